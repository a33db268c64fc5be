/* Rows from all over the scan stand for the whole wherever one choice is made for all. They depend
 * on nothing but the scan, so neither does the choice. */
#ifndef OGMCT_ESTIMATE_SAMPLE_H
#define OGMCT_ESTIMATE_SAMPLE_H

#include "estimate/geometry/alignment.h"
#include "estimate/options.h"

enum { OGMCT_SAMPLE_ROWS = 16 }; /* at most */
ogmct_selection ogmct_sample_of(size_t rows);

/* Comes before any other rows are loaded: on the way it settles the scan's exposure and its
 * geometry. On failure too, `sample` is to be released. */
bool ogmct_load_sample(ogmct_context *context, const ogmct_calibration_options *options,
                       ogmct_scan *scan, ogmct_measurements *sample, ogmct_misfits *misfits);

/* The most memory that it takes, the result included. */
double ogmct_sample_bytes(const ogmct_calibration_options *options, const ogmct_scan *scan);

/* With as many views and rows as the sample can have. Those of a circle or a helix each stand for
 * one slice. */
ogmct_geometry ogmct_largest_sample(const ogmct_layout *layout);

#endif
