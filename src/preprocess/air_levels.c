#include "preprocess/air_levels.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "estimate/radiometry/air.h"
#include "estimate/radiometry/drift.h"
#include "io/text/table.h"
#include "preprocess/flat_field.h"
#include "preprocess/pipeline.h"

#include <stdlib.h>

#define LARGEST_LEVEL 80

static bool take_table(const double *table, size_t count, ogmct_air_levels *levels,
                       ogmct_error *error)
{
    if (count != levels->views)
        return ogmct_reject_setting(error,
                                    "prepare.levels has %zu values, but the scan has %zu views",
                                    count, levels->views);
    if (ogmct_counts_rows(table, count, 1))
        return ogmct_reject_setting(
            error, "prepare.levels only counts the views; is its column of levels empty?");
    for (size_t view = 0; view < count; view++) {
        if (!(fabs(table[view]) <= LARGEST_LEVEL))
            return ogmct_reject_setting(
                error, "prepare.levels has %g for view %zu, but a level is -log(beam / flat)",
                table[view], view);
        levels->of[view] = (float)table[view];
    }
    return true;
}

bool ogmct_open_levels(ogmct_scan *scan, ogmct_error *error)
{
    const ogmct_input *source = &scan->options->cleaning.levels;
    size_t views = scan->layout.whole.views, count;
    if (!source->locator)
        return true;
    scan->levels = (ogmct_air_levels){ogmct_allocate(views, sizeof(float), error), views, true};
    double *table = scan->levels.of ? ogmct_read_list(source, &ogmct_air_level, &count,
                                                      &(ogmct_phrase){""}, error)
                                    : NULL;
    bool is_read = table && take_table(table, count, &scan->levels, error);
    free(table);
    return is_read;
}

/* Views that are not selected get levels too, so that the table fits any selection. */
static bool keep_levels(ogmct_scan *scan, const float *found, ogmct_error *error)
{
    const ogmct_layout *layout = &scan->layout;
    size_t views = layout->whole.views;
    float *all = ogmct_allocate(views, sizeof *all, error);
    if (!all)
        return false;
    for (size_t view = 0; view < views; view++)
        all[view] = NAN;
    for (size_t view = 0; view < layout->detector.views; view++)
        all[ogmct_view_at(layout, view)] = found[view];
    ogmct_bridge_views(all, views);
    scan->levels = (ogmct_air_levels){all, views, true, true};
    return true;
}

static bool tell_levels(ogmct_context *context, const ogmct_scan *scan, ogmct_air air)
{
    double low = INFINITY, high = -INFINITY;
    for (size_t view = 0; view < scan->levels.views; view++) {
        low = ogmct_min(low, scan->levels.of[view]);
        high = ogmct_max(high, scan->levels.of[view]);
    }
    bool is_in_counts = scan->exposure.kind == OGMCT_COUNTS && !scan->exposure.has_flat;
    double full = is_in_counts ? scan->exposure.open_level : 100;
    ogmct_phrase range = low == high ? ogmct_phrase_of("%.4g", full * exp(-low))
                                     : ogmct_phrase_of("from %.4g to %.4g", full * exp(-high),
                                                       full * exp(-low)),
                 source =
                     air.verdict == OGMCT_TOTALS_DRIFT
                         ? ogmct_phrase_of("each view's total")
                         : ogmct_phrase_of("the air in %.0f%% of the detector", 100 * air.share);
    return ogmct_note(context, "going by %s, the beam is %s%s; the views are levelled", source.text,
                      range.text, is_in_counts ? " counts" : "% of the flat");
}

/* A steady level is no reason to overrule the one that the user has stated. */
static bool is_applied(const ogmct_scan *scan, ogmct_air_verdict verdict)
{
    bool is_stated = !scan->exposure.has_flat && !isnan(scan->options->reading.open_level) &&
                     scan->options->cleaning.levelling != OGMCT_YES;
    return verdict > (is_stated ? OGMCT_AIR_IS_OFF : OGMCT_AIR_READS_0);
}

/* What data.weights leaves out may hold anything. */
static bool find_air(ogmct_context *context, const ogmct_scan *scan, ogmct_selection rows,
                     const float *sinograms, float *levels, ogmct_air *air)
{
    ogmct_geometry geometry = ogmct_select_rows(scan->layout.detector, rows);
    size_t size = scan->weight_file ? ogmct_data_size(&geometry) : 0;
    float *kept = ogmct_allocate(size, sizeof *kept, context->error);
    bool is_found =
        kept && (size == 0 || ogmct_read_sinograms(context, scan, scan->weight_file, rows, kept) ||
                 ogmct_blame(context->error, "data.weights"));
    for (size_t i = 0; is_found && i < size; i++)
        kept[i] = kept[i] == 0 ? NAN : sinograms[i];
    is_found =
        is_found && ogmct_find_air(&geometry, size ? kept : sinograms,
                                   !scan->exposure.is_level_guessed, levels, air, context->error);
    free(kept);
    return is_found;
}

static bool settle_levels(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                          const float *sinograms)
{
    ogmct_air air;
    float *found = ogmct_allocate(scan->layout.detector.views, sizeof *found, context->error);
    bool is_settled = found && find_air(context, scan, rows, sinograms, found, &air);
    if (is_settled && is_applied(scan, air.verdict))
        is_settled = keep_levels(scan, found, context->error) && tell_levels(context, scan, air);
    free(found);
    return is_settled;
}

static bool settle(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                   const float *sinograms)
{
    if (scan->levels.is_known)
        return true;
    scan->levels.is_known = true;
    return (ogmct_cleaning_in_use(scan).levelling != OGMCT_YES ||
            settle_levels(context, scan, rows, sinograms)) &&
           (!scan->exposure.is_level_guessed || scan->levels.of || scan->air.count > 0 ||
            ogmct_warn(
                context,
                "there are no flats, so air is taken to count %.6g; give data.flats or prepare.air",
                scan->exposure.open_level));
}

void ogmct_subtract_levels(const ogmct_scan *scan, size_t rows, float *sinograms)
{
    const ogmct_layout *layout = &scan->layout;
    size_t views = layout->detector.views, columns = layout->detector.columns;
#pragma omp parallel for schedule(static)
    for (size_t line = 0; line < (scan->levels.of ? rows * views : 0); line++) {
        float level = scan->levels.of[ogmct_view_at(layout, line % views)];
        for (size_t column = 0; column < columns; column++)
            sinograms[line * columns + column] -= level;
    }
}

bool ogmct_read_levelled(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                         float *sinograms)
{
    if (!ogmct_read_line_integrals(context, scan, rows, sinograms) ||
        !settle(context, scan, rows, sinograms))
        return false;
    ogmct_subtract_levels(scan, rows.count, sinograms);
    return true;
}

bool ogmct_write_levels(FILE *stream, const void *content, ogmct_error *error)
{
    (void)error;
    const ogmct_air_levels *levels = content;
    fputs("# What air reads in each view, as a line integral.\n", stream);
    for (size_t view = 0; view < levels->views; view++)
        fprintf(stream, "%.9g\n", levels->of[view]);
    return true;
}
