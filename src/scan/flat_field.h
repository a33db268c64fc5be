/* The mean flat and dark fields of a scan. */
#ifndef OGMCT_SCAN_FLAT_FIELD_H
#define OGMCT_SCAN_FLAT_FIELD_H

#include "io/arrays/dataset.h"
#include "scan/layout.h"

/* Rejects frames that do not fit the detector. `frames` may be NULL, and `key` names them. */
bool ogmct_check_field(const char *key, const ogmct_dataset *frames, const ogmct_layout *layout,
                       bool has_sinogram_pages, ogmct_error *error);

/* Overwrites mean[row][column], for the rows selected. A stray hit in one frame is left out. */
bool ogmct_average_field(const char *key, ogmct_dataset *frames, const ogmct_layout *layout,
                         float *mean, ogmct_error *error);

#endif
