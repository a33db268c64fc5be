/* The settings of a batch's scans, from those of the whole batch. */
#ifndef OGMCT_CONFIG_BATCH_SETTINGS_H
#define OGMCT_CONFIG_BATCH_SETTINGS_H

#include "output/scan_record.h"
#include "settings/settings.h"

/* Whether the config was a scan's own file. */
bool ogmct_is_scan_config(const ogmct_settings *settings, const char *config_path);

/* Drops the values that the config marks as worked out, but for the grid and the strength: they
 * belong to the scan that it was written for. */
bool ogmct_forget_findings(ogmct_context *context, ogmct_settings *settings,
                           const char *config_path);

/* An image's extent, and those of its sides that the user has left open. */
ogmct_shared_choices ogmct_grid_choices(const ogmct_settings *settings, const ogmct_geometry *image,
                                        const char *unit);

/* One of the grids, grown to hold them all. A side that need not grow is left to the run. */
ogmct_shared_choices ogmct_grid_for_all(const ogmct_shared_choices *grids, size_t count,
                                        size_t own);

/* The grid and the strength, as far as a run has chosen them. */
void ogmct_describe_shared(const ogmct_settings *settings, ogmct_shared_choices *shared);

/* Makes them the settings of one scan. `shared` is all zeros until some scan has chosen. */
bool ogmct_settle_scan(ogmct_settings *settings, const char *scan, const char *directory,
                       bool resumes, const ogmct_shared_choices *shared, ogmct_error *error);

/* For config.ini. */
bool ogmct_record_range(ogmct_settings *settings, ogmct_interval range, ogmct_error *error);

#endif
