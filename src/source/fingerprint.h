/* Checksums of the input as it is stored. No correction enters them, so they outlast any change of
 * the numerics. */
#ifndef OGMCT_SOURCE_FINGERPRINT_H
#define OGMCT_SOURCE_FINGERPRINT_H

#include "source/scan.h"

/* Adds `count` values for each of those rows of the detector to its tally's checksum. */
void ogmct_fingerprint_readings(ogmct_tally *tallies, ogmct_selection rows, const float *values,
                                size_t count);

/* Carries a checksum over those of some rows of the detector. */
uint32_t ogmct_fingerprint_rows(uint32_t sum, const ogmct_tally *tallies, ogmct_selection rows);

/* Of the readings behind some rows and views of the layout's geometry, which were the last loaded.
 */
uint32_t ogmct_fingerprint_part(const ogmct_scan *scan, ogmct_range rows, ogmct_range views);

/* Of the calibration's sample, and of the tables that have an entry for each view. */
uint32_t ogmct_fingerprint_scan(const ogmct_scan *scan);

/* Tells one scan from another by a few rows of one frame, whatever is selected. */
bool ogmct_identify_scan(ogmct_dataset *projections, uint32_t *identity, ogmct_error *error);

#endif
