#include "preprocess/corrections.h"

#include "base/memory.h"
#include "source/segments.h"

#include <stdlib.h>

static bool is_on(ogmct_switch given, bool by_default)
{
    return given == OGMCT_AUTO ? by_default : given == OGMCT_YES;
}

/* Line integrals from a file keep the detector's offsets and the beam's level, but no longer tell
 * how many photons were counted. Simulated ones need no correction. */
ogmct_corrections ogmct_stated_corrections(const ogmct_scan *scan, ogmct_exposure exposure)
{
    const ogmct_correction_options *given = &scan->options->corrections;
    bool is_measured = ogmct_is_measured(scan),
         has_counts = is_measured && !ogmct_is_linear(exposure.kind),
         is_counted = is_measured ? has_counts : scan->options->phantom.photons > 0,
         reweighs = has_counts && given->weighting == OGMCT_WEIGHTS_AUTO;
    return (ogmct_corrections){exposure,
                               {[OGMCT_STAGE_READ] = true,
                                [OGMCT_STAGE_FLAT_FIELD] = true,
                                [OGMCT_STAGE_AIR] = scan->air_levels || scan->air_columns.count > 0,
                                [OGMCT_STAGE_BAD_COLUMNS] = is_on(given->stripes, is_measured),
                                [OGMCT_STAGE_OUTLIERS] = is_on(given->outliers, has_counts),
                                [OGMCT_STAGE_LAG] = is_measured && given->lag.fraction > 0,
                                [OGMCT_STAGE_STARVATION] = is_on(given->starvation, reweighs),
                                [OGMCT_STAGE_RINGS] = is_on(given->stripes, is_measured),
                                [OGMCT_STAGE_WEIGHTS] = true,
                                [OGMCT_STAGE_HARDENING] = given->hardening_terms > 0},
                               is_counted,
                               {scan->air_levels, scan->layout.whole.views},
                               given->weighting != OGMCT_WEIGHTS_AUTO ? given->weighting
                               : is_counted                           ? OGMCT_WEIGHTS_TRANSMISSION
                                                                      : OGMCT_WEIGHTS_NONE,
                               .weighs_bridges = is_on(given->bridges, reweighs),
                               .metal = given->metal == OGMCT_AUTO && !reweighs ? OGMCT_NO
                                                                                : given->metal,
                               .lag = given->lag};
}

bool ogmct_loader_open(const ogmct_scan *scan, ogmct_loader *loader, ogmct_error *error)
{
    const ogmct_layout *layout = &scan->layout;
    *loader =
        (ogmct_loader){scan, .corrections = ogmct_stated_corrections(scan, (ogmct_exposure){0}),
                       .log = ogmct_allocate(1, sizeof(ogmct_tally_log), error)};
    return loader->log && ogmct_layout_copy(layout, 1, &loader->layout, error) &&
           (loader->log->rows =
                ogmct_allocate(layout->segments, layout->whole.rows * sizeof(ogmct_tally), error));
}

void ogmct_loader_release(ogmct_loader *loader)
{
    ogmct_layout_release(&loader->layout);
    free(loader->corrections.air.were_found ? loader->corrections.air.of : NULL);
    free(loader->corrections.row_offsets);
    free(loader->corrections.layers.lost);
    free(loader->log ? loader->log->rows : NULL);
    free(loader->log);
}

ogmct_loader ogmct_loader_of_segment(const ogmct_loader *loader, size_t index)
{
    return (ogmct_loader){loader->scan, ogmct_layout_of_segment(&loader->layout, index),
                          loader->corrections, loader->log, loader->segment + index};
}

bool ogmct_thin_loader(const ogmct_loader *loader, size_t step, ogmct_loader *thinned,
                       ogmct_error *error)
{
    *thinned = (ogmct_loader){loader->scan, .corrections = loader->corrections};
    return ogmct_layout_copy(&loader->layout, step, &thinned->layout, error);
}
