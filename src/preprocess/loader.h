/* Loads any part of a scan as the cost takes it: corrected, rectified and binned, with y and w
 * finite and w not negative. A value does not depend on which others are loaded with it. */
#ifndef OGMCT_PREPROCESS_LOADER_H
#define OGMCT_PREPROCESS_LOADER_H

#include "preprocess/pipeline.h"

/* Some rows and views of the layout's geometry. On failure too, `loaded` is to be released. */
bool ogmct_load_part(ogmct_context *context, const ogmct_loader *loader, ogmct_selection rows,
                     ogmct_range views, ogmct_measurements *loaded);

/* The same in all views. */
bool ogmct_load_rows(ogmct_context *context, const ogmct_loader *loader, ogmct_selection rows,
                     ogmct_measurements *loaded);

/* The most memory that each takes, the result included. */
double ogmct_part_bytes(const ogmct_loader *loader, size_t rows, size_t views);
double ogmct_rows_bytes(const ogmct_loader *loader, size_t rows);

#endif
