#include "estimate/radiometry/exposure.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "estimate/radiometry/air.h"
#include "estimate/radiometry/drift.h"
#include "estimate/radiometry/kind.h"
#include "preprocess/sinogram/statistics.h"
#include "source/fields.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

/* The limits of converters of 10 to 16 bits. */
enum { NARROWEST_CONVERTER = 1023, WIDEST_CONVERTER = 65535 };

typedef struct {
    ogmct_context *context;
    const ogmct_scan *scan;
    ogmct_sinogram all;
    ogmct_exposure *exposure;
    size_t field_size;
    float *flat, *dark;
} first_rows;

/* What the user or the file says that air reads, for want of flats; else NaN. */
static double stated_open_level(const first_rows *work)
{
    const ogmct_scan_options *options = work->scan->options;
    bool takes_recorded = options->file.flat_level > 0 && !options->frames.drops_flats &&
                          isnan(options->reading.open_level);
    return takes_recorded ? options->file.flat_level : options->reading.open_level;
}

static bool is_integer(const first_rows *work)
{
    return work->scan->frames.projections->sample.kind != OGMCT_FLOAT;
}

/* Values mean little before they are divided by their flats. */
static bool check_given_kind(const first_rows *work, ogmct_kind kind)
{
    bool has_flat = work->exposure->has_flat;
    const char *objection =
        has_flat
            ? NULL
            : ogmct_object_to_kind(
                  work->all, is_integer(work),
                  kind == OGMCT_TRANSMISSION && stated_open_level(work) > 0 ? OGMCT_COUNTS : kind);
    if (objection)
        return ogmct_warn(work->context, "data.kind is %s, but %s", ogmct_kind_name(kind),
                          objection);
    return !has_flat || !ogmct_is_linear(kind) ||
           ogmct_warn(work->context, "the flats have no effect, because data.kind is %s",
                      ogmct_kind_name(kind));
}

static bool settle_kind(const first_rows *work)
{
    const ogmct_reading_options *given = &work->scan->options->reading;
    ogmct_exposure *exposure = work->exposure;
    exposure->kind = given->kind;
    if (given->kind != OGMCT_SIGNAL && given->open_level < FLT_MIN)
        return ogmct_reject_setting(
            work->context->error,
            "data.open_level is %g, but must be above 0 unless data.kind is signal",
            given->open_level);
    if (given->kind != OGMCT_UNKNOWN_KIND)
        return check_given_kind(work, given->kind);
    ogmct_verdict verdict = exposure->has_flat ? (ogmct_verdict){OGMCT_COUNTS, "there are flats"}
                            : !isnan(given->open_level)
                                ? (ogmct_verdict){OGMCT_COUNTS, "data.open_level is given"}
                            : !isnan(stated_open_level(work))
                                ? (ogmct_verdict){OGMCT_COUNTS, "the file gives the flats' level"}
                                : ogmct_guess_kind(work->all, is_integer(work),
                                                   work->scan->options->file.may_be_signal);
    exposure->kind = verdict.kind;
    if (verdict.kind == OGMCT_UNKNOWN_KIND)
        return ogmct_reject_setting(work->context->error,
                                    "data.projections could be of any kind (%s); set data.kind to "
                                    "counts, transmission, attenuation or signal",
                                    verdict.reason);
    return ogmct_note(work->context, "data.kind is %s: %s", ogmct_kind_name(verdict.kind),
                      verdict.reason);
}

/* These take exp(-y) for the beam that got through. */
static bool check_signal(const ogmct_scan_options *options, ogmct_error *error)
{
    const ogmct_correction_options *given = &options->corrections;
    const char *key = options->phase.delta_beta > 0                    ? "phase.delta_beta"
                      : given->lag.fraction > 0                        ? "prepare.lag"
                      : given->starvation == OGMCT_YES                 ? "prepare.starvation"
                      : given->weighting == OGMCT_WEIGHTS_TRANSMISSION ? "data.weights"
                                                                       : NULL;
    return !key || ogmct_reject_setting(
                       error, "%s is set for a beam that fades, but data.kind is signal", key);
}

/* With no flat, transmission is 1 in air, and counts are as high there as they get. */
static bool settle_open_level(const first_rows *work)
{
    ogmct_exposure *exposure = work->exposure;
    double stated = stated_open_level(work);
    if (exposure->kind == OGMCT_SIGNAL && isnan(stated)) {
        exposure->is_level_guessed = true;
        return ogmct_guess_signal_level(work->all, &exposure->open_level, work->context->error);
    }
    bool is_guessed = isnan(stated) && !exposure->has_flat && exposure->kind == OGMCT_COUNTS;
    exposure->is_level_guessed = is_guessed;
    exposure->open_level = !isnan(stated) ? stated
                           : is_guessed   ? ogmct_sinogram_statistics(work->all, false).plateau
                                          : 1;
    return true;
}

static double recorded_dark_level(const first_rows *work)
{
    const ogmct_scan_options *options = work->scan->options;
    const ogmct_input *darks = &options->frames.darks;
    bool is_own = darks->locator ? ogmct_is_recorded(darks, &options->file.darks)
                                 : !options->frames.drops_darks;
    return is_own && isfinite(options->file.dark_level) &&
                   ogmct_norm(work->field_size, work->dark) == 0
               ? options->file.dark_level
               : 0;
}

/* Where there are flats, it shows only once they have been divided out. */
static bool check_contrast(const first_rows *work)
{
    const char *reason = "the object is brighter than the flats and than its surroundings";
    if (!work->exposure->has_flat || ogmct_is_linear(work->exposure->kind) ||
        !ogmct_is_inverted(work->all))
        return true;
    return work->scan->options->reading.kind == OGMCT_UNKNOWN_KIND
               ? ogmct_reject_setting(work->context->error,
                                      "data.projections are no counts of a beam, as %s; set "
                                      "data.kind",
                                      reason)
               : ogmct_warn(work->context, "data.kind is %s, but %s",
                            ogmct_kind_name(work->exposure->kind), reason);
}

/* Some writers store one frame of zeros where no flat or dark was taken. */
static bool settle_exposure(const first_rows *work)
{
    ogmct_exposure *exposure = work->exposure;
    *exposure = (ogmct_exposure){.has_flat = ogmct_norm(work->field_size, work->flat) != 0,
                                 .dark_level = recorded_dark_level(work),
                                 .converter_limit = NARROWEST_CONVERTER};
    double highest = ogmct_max(ogmct_highest(work->all.values, work->all.views * work->all.columns),
                               ogmct_highest(work->flat, work->field_size));
    while (exposure->converter_limit < ogmct_min(highest, WIDEST_CONVERTER))
        exposure->converter_limit = 4 * exposure->converter_limit + 3;
    return settle_kind(work) && settle_open_level(work) &&
           (exposure->kind != OGMCT_SIGNAL ||
            check_signal(work->scan->options, work->context->error));
}

static bool find_exposure(first_rows *work, const ogmct_layout *layout)
{
    work->field_size = layout->rows.count * layout->detector.columns;
    work->flat = ogmct_allocate(work->field_size, 2 * sizeof(float), work->context->error);
    work->dark = work->flat ? work->flat + work->field_size : NULL;
    bool is_found = work->flat &&
                    ogmct_read_mean_fields(&work->scan->frames, layout, work->flat, work->dark,
                                           work->context->error) &&
                    settle_exposure(work);
    free(work->flat);
    return is_found;
}

static bool tell_levels(ogmct_context *context, const ogmct_corrections *found, ogmct_air air)
{
    double low = INFINITY, high = -INFINITY;
    for (size_t view = 0; view < found->air.views; view++) {
        low = ogmct_min(low, found->air.of[view]);
        high = ogmct_max(high, found->air.of[view]);
    }
    if (found->exposure.kind == OGMCT_SIGNAL)
        return ogmct_note(
            context, "the signal's level is %.6g%s, and is taken off",
            found->exposure.open_level + low,
            low == high ? "" : ogmct_phrase_of(" to %.6g", found->exposure.open_level + high).text);
    bool is_in_counts = found->exposure.kind == OGMCT_COUNTS && !found->exposure.has_flat;
    double full = is_in_counts ? found->exposure.open_level - found->exposure.dark_level : 100;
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

/* Views that are not selected get levels too, so that the table fits any selection. */
static bool keep_levels(ogmct_loader *loader, const float *found, ogmct_error *error)
{
    size_t views = loader->layout.whole.views;
    float *all = ogmct_allocate(views, sizeof *all, error);
    if (!all)
        return false;
    for (size_t view = 0; view < views; view++)
        all[view] = NAN;
    for (size_t view = 0; view < loader->layout.detector.views; view++)
        all[ogmct_view_at(&loader->layout, view)] = found[view];
    ogmct_bridge_views(all, views);
    loader->corrections.air = (ogmct_air_levels){all, views, true};
    loader->corrections.applies[OGMCT_STAGE_AIR] = true;
    return true;
}

/* A steady level is no reason to overrule one that the user has stated. */
static bool find_levels(ogmct_context *context, ogmct_loader *loader, const ogmct_measurements *raw)
{
    const ogmct_scan_options *options = loader->scan->options;
    const ogmct_exposure *exposure = &loader->corrections.exposure;
    ogmct_switch levelling = options->corrections.levelling;
    if (loader->corrections.air.of || levelling == OGMCT_NO ||
        (levelling == OGMCT_AUTO && !ogmct_is_measured(loader->scan)))
        return true;
    bool is_stated =
        !exposure->has_flat && !isnan(options->reading.open_level) && levelling != OGMCT_YES;
    ogmct_air air;
    float *found = ogmct_allocate(raw->geometry.views, sizeof *found, context->error);
    bool is_done = found && ogmct_find_air(&raw->geometry, raw->data, !exposure->is_level_guessed,
                                           found, &air, context->error);
    if (is_done && air.verdict > (is_stated ? OGMCT_AIR_IS_OFF : OGMCT_AIR_READS_0))
        is_done = keep_levels(loader, found, context->error) &&
                  tell_levels(context, &loader->corrections, air);
    free(found);
    return is_done;
}

static bool warn_of_guess(ogmct_context *context, const ogmct_exposure *exposure)
{
    if (exposure->kind == OGMCT_SIGNAL)
        return ogmct_warn(context,
                          "no part of the frames is clearly empty, so the signal's level is taken "
                          "to be %.6g; give data.open_level or prepare.air",
                          exposure->open_level);
    return ogmct_warn(
        context,
        "there are no flats, so air is taken to count %.6g; give data.flats or prepare.air",
        exposure->open_level);
}

bool ogmct_estimate_exposure(ogmct_context *context, ogmct_loader *loader, ogmct_selection rows,
                             ogmct_measurements *raw)
{
    if (!ogmct_read_rows(context, loader, rows, OGMCT_STAGE_FLAT_FIELD, raw))
        return false;
    ogmct_exposure exposure = {0};
    ogmct_layout layout = ogmct_narrow_layout(&loader->layout, rows);
    first_rows work = {context, loader->scan, ogmct_all_sinograms(&raw->geometry, raw->data),
                       &exposure};
    if (ogmct_is_measured(loader->scan) && !find_exposure(&work, &layout))
        return false;
    loader->corrections = ogmct_stated_corrections(loader->scan, exposure);
    return ogmct_preprocess(context, loader, rows, OGMCT_STAGE_FLAT_FIELD, OGMCT_STAGE_AIR, raw) &&
           check_contrast(&work) && find_levels(context, loader, raw) &&
           (!exposure.is_level_guessed || loader->corrections.applies[OGMCT_STAGE_AIR] ||
            warn_of_guess(context, &exposure)) &&
           ogmct_preprocess(context, loader, rows, OGMCT_STAGE_AIR, OGMCT_RAW, raw);
}
