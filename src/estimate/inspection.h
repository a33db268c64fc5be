/* Opens a scan, and finds what a few rows of each frame show before anything else is read. */
#ifndef OGMCT_ESTIMATE_INSPECTION_H
#define OGMCT_ESTIMATE_INSPECTION_H

#include "source/scan.h"

/* As ogmct_scan_open. It also drops the frames that measured nothing, finds how the others were
 * lit, and applies the translations that the file records. */
bool ogmct_inspect_scan(ogmct_context *context, const ogmct_scan_options *options,
                        ogmct_scan *scan);

#endif
