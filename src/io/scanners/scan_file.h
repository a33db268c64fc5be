/* Recognises the HDF5 layouts that describe a whole scan: Data Exchange and NXtomo. */
#ifndef OGMCT_IO_SCANNERS_SCAN_FILE_H
#define OGMCT_IO_SCANNERS_SCAN_FILE_H

#include "base/error.h"

typedef struct {
    char text[1024];
} ogmct_inner_path;

/* What the file lacks is "" or NaN. */
typedef struct {
    const char *layout;
    ogmct_inner_path projections, flats, darks, image_key, angles;
    double angle_start, angle_step; /* degrees, for a file with no list of angles */
    double pitch, row_pitch;        /* metres, at the object */
} ogmct_scan_file;

/* For a file in neither layout, the error names the datasets that could be projections. */
bool ogmct_scan_file_describe(const char *path, ogmct_scan_file *scan, ogmct_error *error);

#endif
