/* Flat-field correction, with the flats interpolated in time. */
#ifndef OGMCT_PREPROCESS_FLAT_FIELD_H
#define OGMCT_PREPROCESS_FLAT_FIELD_H

#include "preprocess/corrections.h"

/* Replaces each reading of the layout's rows by -log((reading - dark) / (flat - dark)), or by NaN
 * where that means nothing. `tallies` has one for each row. */
bool ogmct_flat_field(const ogmct_scan *scan, const ogmct_exposure *exposure,
                      const ogmct_layout *layout, float *sinograms, ogmct_tally *tallies,
                      ogmct_error *error);

#endif
