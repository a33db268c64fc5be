/* MRC files: MRC2014, and the older ones of IMOD, SerialEM and FEI. */
#ifndef OGMCT_IO_SCANNERS_MRC_FILE_H
#define OGMCT_IO_SCANNERS_MRC_FILE_H

#include "io/arrays/dataset.h"

/* The part that lists the angles of the extended header. */
#define OGMCT_MRC_ANGLES "/angles"

/* What the header lacks is NaN. */
typedef struct {
    double pitch, row_pitch; /* metres */
    double dark_level;       /* what no electron reads */
    double axis_angle;       /* degrees from the vertical, by SerialEM's label */
} ogmct_mrc_facts;

bool ogmct_read_mrc_facts(const char *path, ogmct_mrc_facts *facts, ogmct_error *error);

/* `part` is NULL for the frames, in the order in which they are stored. */
ogmct_dataset *ogmct_mrc_open(const char *path, const char *part, ogmct_error *error);

#endif
