/* What was found of the instrument, as the settings would say it. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_FINDINGS_H
#define OGMCT_ESTIMATE_GEOMETRY_FINDINGS_H

#include "estimate/geometry/fit.h"
#include "preprocess/corrections.h"

/* Rounded, so that the numbers in config.ini are short and still exact. `stated` is the layout's.
 */
ogmct_alignment ogmct_alignment_found(const ogmct_layout *layout, const ogmct_instrument *stated,
                                      const ogmct_fit *fit);
ogmct_lag ogmct_lag_found(const ogmct_instrument *found);

/* The setting that would give a parameter its value, as in "geometry.feed = 8". */
ogmct_phrase ogmct_name_setting(const ogmct_loader *loader, const ogmct_instrument *stated,
                                const ogmct_fit *fit, ogmct_parameter parameter);

/* The values of data.gaps and prepare.lag. */
ogmct_phrase ogmct_spell_gaps(const ogmct_gaps *gaps);
ogmct_phrase ogmct_spell_lag(ogmct_lag lag);

#endif
