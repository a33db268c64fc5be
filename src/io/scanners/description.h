/* What a scanner's file says of its scan, whoever made the scanner. */
#ifndef OGMCT_IO_SCANNERS_DESCRIPTION_H
#define OGMCT_IO_SCANNERS_DESCRIPTION_H

#include "base/error.h"

#include <limits.h>

typedef struct {
    char text[PATH_MAX];
} ogmct_locator;

/* What the file lacks is "" or NaN. Angles are in degrees, and signs are those of our frame. */
typedef struct {
    const char *layout; /* its name; NULL if the file has none that is known */
    ogmct_locator projections, flats, darks, image_key, angles;
    double open_level; /* what air reads, in frames that are counts with no flats */
    bool is_counts;
    double angle_start, angle_step;        /* for a file with no list of angles */
    double views;                          /* that were planned with that step */
    double metres;                         /* in the unit of the lengths below */
    double pitch, row_pitch;               /* in parallel beam, at the object */
    double source_origin, source_detector; /* of a cone */
    double center_row, tilt;
} ogmct_description;

/* A vendor's layout. Each has a file of its own, and a line in the table of scanners.c. */
typedef struct {
    const char *layout;
    /* Of a text file that lies beside the frames; NULL for a layout within HDF5. */
    const char *ending;
    /* Fills in what the file has. It leaves `projections` empty for a file of another layout. */
    bool (*describe)(const char *path, ogmct_description *scan, ogmct_error *error);
} ogmct_scanner;

#endif
