/* Nikon's .xtekct files, which describe a cone-beam scan whose TIFFs lie beside them. */
#ifndef OGMCT_IO_SCANNERS_XTEKCT_H
#define OGMCT_IO_SCANNERS_XTEKCT_H

#include "base/error.h"

#include <limits.h>

/* Lengths are in mm and angles in degrees. A field that the file may leave out is then 0. */
typedef struct {
    char frames[PATH_MAX]; /* the pattern of the TIFFs */
    double source_origin, source_detector, pitch, row_pitch;
    double projections, angle_step;
    double white_level;                 /* what air reads */
    double rows, row_offset;            /* the second moves the detector up */
    double axis_top, axis_bottom, roll; /* how the axis leans, in older and in newer files */
} ogmct_xtekct;

/* By its name. */
bool ogmct_is_xtekct(const char *path);
bool ogmct_xtekct_read(const char *path, ogmct_xtekct *scan, ogmct_error *error);

#endif
