#include "estimate/sample.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "estimate/center/center_match.h"
#include "estimate/parts.h"
#include "estimate/radiometry/exposure.h"
#include "estimate/radiometry/hardening.h"
#include "estimate/radiometry/layers.h"
#include "estimate/radiometry/row_gains.h"
#include "estimate/single_slice.h"
#include "preprocess/phase.h"
#include "preprocess/sinogram/statistics.h"
#include "preprocess/tally_log.h"
#include "source/segments.h"

#include <stdlib.h>

ogmct_selection ogmct_sample_of(size_t rows)
{
    return ogmct_spread_over(rows, OGMCT_SAMPLE_ROWS);
}

/* The longer a scan is, the fewer of its rows are read in all views at once. */
static ogmct_selection sample_rows(const ogmct_layout *layout, size_t rows)
{
    return ogmct_spread_over(rows,
                             (size_t)ogmct_max(OGMCT_SAMPLE_ROWS / (double)layout->segments, 1));
}

static bool is_rebinned(const ogmct_geometry *geometry)
{
    return ogmct_orbit_of(geometry) == OGMCT_HELIX && ogmct_has_slice_sinograms(geometry);
}

ogmct_geometry ogmct_largest_sample(const ogmct_layout *layout)
{
    ogmct_geometry sample = layout->geometry;
    if (sample.lifts)
        return ogmct_part_planes(layout);
    if (is_rebinned(&sample))
        return ogmct_largest_ssrb(&sample);
    sample.rows = sample_rows(layout, sample.rows).count;
    return ogmct_is_circle(&sample) ? ogmct_in_plane(sample) : sample;
}

static size_t darkest_segment(const ogmct_layout *layout, const ogmct_measurements *raw)
{
    size_t darkest = 0;
    double most = 0;
    for (size_t index = 0; layout->segments > 1 && index < layout->segments; index++) {
        double shadow = ogmct_mass_in_views(raw, ogmct_segment_at(layout, index));
        darkest = shadow > most ? index : darkest;
        most = ogmct_max(shadow, most);
    }
    return darkest;
}

static bool is_blank(const ogmct_measurements *raw)
{
    for (size_t i = 0; i < ogmct_data_size(&raw->geometry); i++)
        if (fabsf(raw->data[i]) > 0)
            return false;
    return true;
}

/* Counts that are all 0 have been refused as unusable. A small object may lie between the sample's
 * rows, so a blank sample has the others read too. */
static bool check_contents(ogmct_context *context, const ogmct_loader *loader,
                           const ogmct_measurements *sample)
{
    size_t rows = loader->layout.detector.rows, at_once = sample->geometry.rows;
    bool is_read = true, is_empty = ogmct_is_measured(loader->scan) &&
                                    ogmct_is_linear(loader->corrections.exposure.kind) &&
                                    is_blank(sample);
    for (size_t first = 0; is_read && is_empty && first < rows; first += at_once) {
        ogmct_measurements raw;
        is_read = ogmct_read_rows(
            context, loader, (ogmct_selection){first, ogmct_min_size(at_once, rows - first), 1},
            OGMCT_RAW, &raw);
        is_empty = is_read && is_blank(&raw);
        ogmct_measurements_release(&raw);
    }
    return is_read &&
           (!is_empty ||
            ogmct_reject_setting(context->error,
                                 "data.projections shows nothing: every line integral is 0"));
}

static bool reload(ogmct_context *context, const ogmct_loader *loader, ogmct_ssrb_slices slices,
                   ogmct_measurements *sample)
{
    ogmct_measurements_release(sample);
    if (loader->layout.lifts)
        return ogmct_load_part_planes(context, loader, sample);
    return slices.count > 0
               ? ogmct_load_ssrb(context, loader, slices, sample)
               : ogmct_load_rows(context, loader,
                                 sample_rows(&loader->layout, loader->layout.geometry.rows),
                                 sample);
}

/* Spoils the raw rows. Binning hardly lowers noise that is already smooth. */
static bool foresee_noise(ogmct_context *context, const ogmct_loader *loader, ogmct_selection rows,
                          const ogmct_measurements *raw, double *noise)
{
    const ogmct_layout *layout = &loader->layout;
    bool retrieves_phase = ogmct_retrieves_phase(loader->scan),
         is_counted = loader->corrections.weighting == OGMCT_WEIGHTS_TRANSMISSION;
    if (!retrieves_phase && !layout->detector.shifts && layout->detector.slant == 0)
        return true;
    if (retrieves_phase &&
        !ogmct_preprocess(context, loader, rows, OGMCT_RAW, OGMCT_STAGE_WEIGHTS, raw))
        return false;
    size_t bin = layout->binning * ogmct_row_binning(&layout->detector, layout->binning);
    *noise = ogmct_sinogram_statistics(ogmct_all_sinograms(&raw->geometry, raw->data), is_counted)
                 .noise *
             ogmct_min(ogmct_phase_noise_gain(loader->scan), 1 / sqrt((double)bin));
    return true;
}

/* Raw rows need no second reading if each is a row of the geometry. */
static bool finish_sample(ogmct_context *context, ogmct_loader *loader, ogmct_selection rows,
                          ogmct_measurements *sample)
{
    const ogmct_layout *layout = &loader->layout;
    ogmct_ssrb_slices slices = is_rebinned(&layout->geometry)
                                   ? ogmct_choose_ssrb_slices(&layout->geometry, sample)
                                   : (ogmct_ssrb_slices){0};
    if (!(ogmct_is_rectified(layout) || ogmct_retrieves_phase(loader->scan) ||
                  !ogmct_is_circle(&layout->geometry)
              ? reload(context, loader, slices, sample)
              : ogmct_preprocess(context, loader, rows, OGMCT_RAW, OGMCT_STAGE_COUNT, sample)))
        return false;
    if (!(ogmct_norm(ogmct_data_size(&sample->geometry), sample->weights) > 0))
        return ogmct_reject_setting(context->error, "data.weights gives 0 to every measurement");
    ogmct_corrections *corrections = &loader->corrections;
    if (!ogmct_estimate_hardening(context, loader->scan, sample, &corrections->fitted_hardening))
        return false;
    corrections->applies[OGMCT_STAGE_HARDENING] |= corrections->fitted_hardening != 0;
    return corrections->fitted_hardening == 0 || reload(context, loader, slices, sample);
}

static bool align(ogmct_context *context, const ogmct_search *finds, ogmct_loader *loader,
                  const ogmct_measurements *raw, ogmct_fit_report *report)
{
    size_t darkest = darkest_segment(&loader->layout, raw);
    ogmct_center_fit match;
    if (loader->layout.lifts)
        return ogmct_align_parts(context, finds, darkest, loader, report);
    return ogmct_match_center(context, finds->of[OGMCT_FIT_CENTER], loader, raw, &match) &&
           ogmct_align(context, finds, &match, raw, darkest, loader, report);
}

bool ogmct_estimate_corrections(ogmct_context *context, const ogmct_search *finds,
                                ogmct_loader *loader, ogmct_measurements *sample,
                                ogmct_survey *survey)
{
    const ogmct_layout *layout = &loader->layout;
    ogmct_selection rows = sample_rows(layout, layout->detector.rows);
    if (!ogmct_estimate_exposure(context, loader, rows, sample))
        return false;
    *survey = (ogmct_survey){.fingerprint =
                                 ogmct_fingerprint_rows(loader, rows, ogmct_segment_at(layout, 0))};
    if (!ogmct_check_usable(loader, context->error) || !check_contents(context, loader, sample) ||
        !align(context, finds, loader, sample, &survey->fit) ||
        !ogmct_estimate_row_gains(context, loader) || !ogmct_estimate_layers(context, loader))
        return false;
    sample->geometry = ogmct_select_rows(layout->detector, rows);
    return foresee_noise(context, loader, rows, sample, &survey->filtered_noise) &&
           finish_sample(context, loader, rows, sample);
}

void ogmct_survey_release(ogmct_survey *survey)
{
    free(survey->fit.verdict.residual.values);
}

/* The search for the centre takes a copy of the rows, or half as many again and their copy. */
double ogmct_sample_bytes(const ogmct_calibration_options *options, const ogmct_loader *loader)
{
    const ogmct_layout *layout = &loader->layout;
    double raw = ogmct_reading_bytes(loader,
                                     (double)sample_rows(layout, layout->detector.rows).count),
           matching = 2 * raw + 4096 * (double)layout->detector.columns;
    ogmct_geometry largest = ogmct_largest_sample(layout);
    double trials = ogmct_max(
        (layout->lifts ? ogmct_parts_bytes : ogmct_alignment_bytes)(&options->finds, loader),
        ogmct_max(ogmct_hardening_bytes(&largest),
                  ogmct_max(ogmct_layers_bytes(loader), ogmct_row_gains_bytes(loader))));
    return ogmct_max(
        raw + ogmct_max(matching, trials),
        is_rebinned(&layout->geometry)
            ? ogmct_ssrb_bytes(loader)
            : ogmct_rows_bytes(loader, sample_rows(layout, layout->geometry.rows).count));
}
