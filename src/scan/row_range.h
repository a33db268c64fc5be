/* Some rows of a scan in memory, as the cost takes them: y and w finite, and w not negative. */
#ifndef OGMCT_SCAN_ROW_RANGE_H
#define OGMCT_SCAN_ROW_RANGE_H

#include "prepare/rectify.h"
#include "scan/scan.h"

/* Rows from all over the scan, at most so many, stand for the whole wherever one choice is made for
 * all. They depend on nothing but the scan, so neither does the choice. */
enum { OGMCT_SAMPLE_ROWS = 16 };
ogmct_selection ogmct_sample_of(size_t rows);

/* Comes first: it loads the sample, and on the way settles the exposure and the centre. On failure
 * too, `sample` is to be released. */
bool ogmct_load_sample(ogmct_task *task, ogmct_scan *scan, ogmct_measurements *sample);

/* `rows` are among those of the layout's geometry. On failure too, `band` is to be released. */
bool ogmct_load_band(ogmct_task *task, ogmct_scan *scan, ogmct_selection rows,
                     ogmct_measurements *band);
void ogmct_band_release(ogmct_measurements *band);

/* The most memory that each takes, the result included. */
double ogmct_sample_bytes(const ogmct_scan *scan);
double ogmct_band_bytes(const ogmct_scan *scan, size_t rows);

#endif
