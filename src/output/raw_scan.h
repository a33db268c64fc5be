/* A simulated raw scan, as the Data Exchange file scan.h5. */
#ifndef OGMCT_OUTPUT_RAW_SCAN_H
#define OGMCT_OUTPUT_RAW_SCAN_H

#include "output/options.h"
#include "phantom/instrument.h"

bool ogmct_write_raw_scan(const ogmct_output_options *options,
                          const ogmct_simulated_instrument *instrument);

#endif
