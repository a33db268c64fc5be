/* What the tallies of the rows add up to: the faults found, and a fingerprint of the input. */
#ifndef OGMCT_PREPROCESS_TALLY_LOG_H
#define OGMCT_PREPROCESS_TALLY_LOG_H

#include "preprocess/corrections.h"

/* Of a row that the loader's layout has selected. There is a log. */
static inline ogmct_tally *ogmct_logged_tally(const ogmct_loader *loader, size_t row)
{
    return &loader->log->rows[loader->segment * loader->layout.whole.rows +
                              ogmct_selected(loader->layout.rows, row)];
}

/* Over those rows of the detector, and over the team's others. */
ogmct_tally ogmct_sum_tallies(const ogmct_loader *loader, ogmct_range rows, const ogmct_team *team);

/* Tells of the bad measurements in a total: by a warning, unless they are too few to matter. */
bool ogmct_tell_faults(ogmct_context *context, ogmct_tally total);

/* Both of those, and it keeps the total in the log. */
bool ogmct_report_faults(ogmct_context *context, const ogmct_loader *loader, ogmct_range rows);

/* Rejects a scan in which none of the rows read so far has a usable measurement. */
bool ogmct_check_usable(const ogmct_loader *loader, ogmct_error *error);

/* Of the stored values behind those rows of the detector and those views, once they are loaded. */
uint32_t ogmct_fingerprint_rows(const ogmct_loader *loader, ogmct_selection rows,
                                ogmct_range views);

/* Carries a checksum over the tables that have an entry for each view. */
uint32_t ogmct_fingerprint_views(const ogmct_loader *loader, uint32_t sum);

#endif
