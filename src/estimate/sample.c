#include "estimate/sample.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "estimate/geometry/center_match.h"
#include "estimate/radiometry/hardening.h"
#include "estimate/single_slice.h"
#include "preprocess/phase.h"
#include "source/fingerprint.h"

static ogmct_selection spread_over(size_t rows, size_t most)
{
    size_t step = ogmct_pieces(rows, most), count = ogmct_pieces(rows, step);
    return (ogmct_selection){(rows - 1 - (count - 1) * step) / 2, count, step};
}

ogmct_selection ogmct_sample_of(size_t rows)
{
    return spread_over(rows, OGMCT_SAMPLE_ROWS);
}

/* The longer a scan is, the fewer of its rows are read in all views at once. */
static ogmct_selection sample_rows(const ogmct_layout *layout, size_t rows)
{
    return spread_over(rows, (size_t)ogmct_max(OGMCT_SAMPLE_ROWS / (double)layout->segments, 1));
}

static bool is_rebinned(const ogmct_geometry *geometry)
{
    return !ogmct_is_circle(geometry) && ogmct_has_slice_sinograms(geometry);
}

ogmct_geometry ogmct_largest_sample(const ogmct_layout *layout)
{
    ogmct_geometry sample = layout->geometry;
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
static bool check_contents(ogmct_context *context, ogmct_scan *scan,
                           const ogmct_measurements *sample)
{
    size_t rows = scan->layout.detector.rows, at_once = sample->geometry.rows;
    bool is_read = true, is_empty = scan->frames.projections &&
                                    scan->exposure.kind == OGMCT_ATTENUATION && is_blank(sample);
    for (size_t first = 0; is_read && is_empty && first < rows; first += at_once) {
        ogmct_measurements raw;
        is_read = ogmct_read_raw_rows(
            context, scan, (ogmct_selection){first, ogmct_min_size(at_once, rows - first), 1},
            &raw);
        is_empty = is_read && is_blank(&raw);
        ogmct_measurements_release(&raw);
    }
    return is_read &&
           (!is_empty ||
            ogmct_reject_setting(context->error,
                                 "data.projections shows nothing: every line integral is 0"));
}

static bool reload(ogmct_context *context, ogmct_scan *scan, ogmct_ssrb_slices slices,
                   ogmct_measurements *sample)
{
    ogmct_measurements_release(sample);
    return slices.count > 0
               ? ogmct_load_ssrb(context, scan, slices, sample)
               : ogmct_load_rows(context, scan,
                                 sample_rows(&scan->layout, scan->layout.geometry.rows), sample);
}

bool ogmct_load_sample(ogmct_context *context, const ogmct_calibration_options *options,
                       ogmct_scan *scan, ogmct_measurements *sample, ogmct_misfits *misfits)
{
    const ogmct_layout *layout = &scan->layout;
    ogmct_center_fit match;
    ogmct_selection rows = sample_rows(layout, layout->detector.rows);
    if (!ogmct_read_raw_rows(context, scan, rows, sample))
        return false;
    scan->sample_fingerprint = ogmct_fingerprint_rows(0, scan->tallies, rows);
    if (!ogmct_check_usable(scan, context->error) || !check_contents(context, scan, sample) ||
        !ogmct_match_center(context, options->finds.center, scan, sample, &match) ||
        !ogmct_align(context, &options->finds, &match, darkest_segment(layout, sample), scan,
                     misfits))
        return false;
    sample->geometry = ogmct_select_rows(layout->detector, rows);
    if ((ogmct_retrieves_phase(scan) || layout->detector.shifts) &&
        !ogmct_foresee_noise(scan, sample, context->error))
        return false;
    ogmct_ssrb_slices slices = is_rebinned(&layout->geometry)
                                   ? ogmct_choose_ssrb_slices(&layout->geometry, sample)
                                   : (ogmct_ssrb_slices){0};
    if (!(ogmct_is_rectified(layout) || ogmct_retrieves_phase(scan) ||
                  !ogmct_is_circle(&layout->geometry)
              ? reload(context, scan, slices, sample)
              : ogmct_finish_cleaning(scan, sample, context->error)))
        return false;
    if (!(ogmct_norm(ogmct_data_size(&sample->geometry), sample->weights) > 0))
        return ogmct_reject_setting(context->error, "data.weights gives 0 to every measurement");
    return ogmct_settle_hardening(context, scan, sample) &&
           (scan->fitted_hardening[0] == 0 || reload(context, scan, slices, sample));
}

/* The search for the centre takes a copy of the rows, or half as many again and their copy. */
double ogmct_sample_bytes(const ogmct_calibration_options *options, const ogmct_scan *scan)
{
    const ogmct_layout *layout = &scan->layout;
    double raw =
               ogmct_raw_rows_bytes(scan, (double)sample_rows(layout, layout->detector.rows).count),
           matching = 2 * raw + 4096 * (double)layout->detector.columns;
    double trials =
        ogmct_max(ogmct_alignment_bytes(&options->finds, scan), ogmct_hardening_bytes(scan));
    return ogmct_max(
        raw + ogmct_max(matching, trials),
        is_rebinned(&layout->geometry)
            ? ogmct_ssrb_bytes(scan)
            : ogmct_rows_bytes(scan, sample_rows(layout, layout->geometry.rows).count));
}
