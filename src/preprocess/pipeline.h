/* Applies the corrections to rows of the raw detector. Each row is corrected by itself, so it comes
 * out the same in any company. */
#ifndef OGMCT_PREPROCESS_PIPELINE_H
#define OGMCT_PREPROCESS_PIPELINE_H

#include "preprocess/corrections.h"
#include "preprocess/sinogram/sinogram.h"

/* Takes those rows of the loader's detector through the stages from `first` up to `end`, in place.
 */
bool ogmct_preprocess(ogmct_context *context, const ogmct_loader *loader, ogmct_selection rows,
                      ogmct_stage first, ogmct_stage end, const ogmct_measurements *values);

/* The same from the start, into new arrays. On failure too, `values` is to be released. */
bool ogmct_read_rows(ogmct_context *context, const ogmct_loader *loader, ogmct_selection rows,
                     ogmct_stage end, ogmct_measurements *values);

/* The most memory that it takes for so many rows, the result included. */
double ogmct_reading_bytes(const ogmct_loader *loader, double rows);

#endif
