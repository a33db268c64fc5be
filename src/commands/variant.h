/* A run within a preview or a batch, under other settings. At first the user hears only its
 * progress. */
#ifndef OGMCT_COMMANDS_VARIANT_H
#define OGMCT_COMMANDS_VARIANT_H

#include "commands/reconstruction.h"
#include "preview/coarseness.h"

/* It starts as zeros, and must not move once it is begun. */
typedef struct {
    ogmct_context context;
    ogmct_task task;
    ogmct_reconstruction run;
} ogmct_variant;

/* With a copy of the settings, which the caller may then change. */
bool ogmct_variant_begin(ogmct_variant *variant, const ogmct_task *parent,
                         const ogmct_settings *settings);

/* Leaves zeros. */
void ogmct_variant_release(ogmct_variant *variant);

/* As a run would, but a large scan's geometry is then searched in only some of its rows. */
bool ogmct_open_for_preview(ogmct_reconstruction *run);
bool ogmct_skips_rows(const ogmct_scan *scan);

/* Of an open scan, with no search and no check. */
bool ogmct_calibrate_variant(ogmct_variant *variant, bool measures_misfit);

#endif
