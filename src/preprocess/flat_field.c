#include "preprocess/flat_field.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "estimate/radiometry/kind.h"
#include "preprocess/sliding_beam.h"
#include "source/fields.h"
#include "source/fingerprint.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    ogmct_context *context;
    const ogmct_scan_options *options;
    const ogmct_frames *frames;
    const ogmct_illumination *light;
    ogmct_exposure *exposure;
    const ogmct_layout *layout; /* of the rows */
    ogmct_sinogram all;         /* every row's views, one after the other */
    size_t field_size;
    float *flat, *dark;
    double *saturations; /* for each row */
    ogmct_selection rows;
    ogmct_tally *tallies; /* for each row of the detector */
} reading;

/* The views from `first` up to the next that was dropped. */
static ogmct_selection run_of_views(const ogmct_layout *layout, size_t first)
{
    ogmct_selection run = {ogmct_view_at(layout, first), 1, layout->views.step};
    while (first + run.count < layout->detector.views &&
           ogmct_view_at(layout, first + run.count) == ogmct_selected(run, run.count))
        run.count++;
    return run;
}

static bool read_sinogram_page(ogmct_dataset *stack, const ogmct_layout *layout, size_t row,
                               float *sinogram, ogmct_error *error)
{
    for (size_t view = 0; view < layout->detector.views;) {
        ogmct_selection run = run_of_views(layout, view);
        if (!ogmct_dataset_read_floats(stack, ogmct_selected(layout->rows, row), run,
                                       sinogram + view * stack->columns, stack->columns, error))
            return false;
        view += run.count;
    }
    return true;
}

bool ogmct_read_sinograms(ogmct_context *context, const ogmct_scan *scan, ogmct_dataset *stack,
                          ogmct_selection rows, float *sinograms)
{
    ogmct_layout layout = ogmct_narrow_layout(&scan->layout, rows);
    bool by_sinogram = ogmct_has_sinogram_pages(&scan->options->frames, stack);
    size_t pages = by_sinogram ? rows.count : layout.detector.views,
           rays = ogmct_ray_count(&layout.detector);
    for (size_t page = 0; page < pages; page++)
        if (!(by_sinogram ? read_sinogram_page(stack, &layout, page, sinograms + page * rays,
                                               context->error)
                          : ogmct_dataset_read_floats(
                                stack, ogmct_view_at(&layout, page), layout.rows,
                                sinograms + page * stack->columns, rays, context->error)) ||
            !ogmct_tell(context, OGMCT_EVENT_PROGRESS, "reading page %zu of %zu", page + 1, pages))
            return false;
    return true;
}

static bool average_flats(const reading *work, ogmct_range which, float *mean)
{
    return ogmct_average_field(
        (ogmct_field){"data.flats", work->frames->flats, work->frames->is_flat_dropped, which},
        work->layout, mean, work->context->error);
}

static bool read_fields(const reading *work)
{
    const ogmct_frames *frames = work->frames;
    ogmct_range flats = {0, ogmct_exposure_count(frames->flats, work->layout)},
                darks = {0, ogmct_exposure_count(frames->darks, work->layout)};
    return (!frames->flats || average_flats(work, flats, work->flat)) &&
           (!frames->darks || ogmct_average_field((ogmct_field){"data.darks", frames->darks,
                                                                frames->is_dark_dropped, darks},
                                                  work->layout, work->dark, work->context->error));
}

/* What the user or the file says that air reads, for want of flats; else NaN. */
static double stated_open_level(const reading *work)
{
    const ogmct_scan_options *options = work->options;
    bool takes_recorded = options->file.flat_level > 0 && !options->frames.drops_flats &&
                          isnan(options->reading.open_level);
    return takes_recorded ? options->file.flat_level : options->reading.open_level;
}

static bool is_integer(const reading *work)
{
    return work->frames->projections->sample.kind != OGMCT_FLOAT;
}

/* Values mean little before they are divided by their flats. */
static bool check_given_kind(const reading *work, ogmct_kind kind)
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
    return !has_flat || kind != OGMCT_ATTENUATION ||
           ogmct_warn(work->context, "the flats have no effect, because data.kind is attenuation");
}

static bool settle_kind(const reading *work)
{
    const ogmct_reading_options *given = &work->options->reading;
    ogmct_exposure *exposure = work->exposure;
    exposure->kind = given->kind;
    if (given->kind != OGMCT_UNKNOWN_KIND)
        return check_given_kind(work, given->kind);
    ogmct_verdict verdict = exposure->has_flat ? (ogmct_verdict){OGMCT_COUNTS, "there are flats"}
                            : !isnan(given->open_level)
                                ? (ogmct_verdict){OGMCT_COUNTS, "data.open_level is given"}
                            : !isnan(stated_open_level(work))
                                ? (ogmct_verdict){OGMCT_COUNTS, "the file gives the flats' level"}
                                : ogmct_guess_kind(work->all, is_integer(work));
    exposure->kind = verdict.kind;
    if (verdict.kind == OGMCT_UNKNOWN_KIND)
        return ogmct_reject_setting(work->context->error,
                                    "data.projections could be of any kind (%s); set data.kind to "
                                    "counts, transmission or attenuation",
                                    verdict.reason);
    return ogmct_note(work->context, "data.kind is %s: %s", ogmct_kind_name(verdict.kind),
                      verdict.reason);
}

/* With no flat, transmission is 1 in air, and counts are as high there as they get. */
static void settle_open_level(const reading *work)
{
    ogmct_exposure *exposure = work->exposure;
    double stated = stated_open_level(work);
    bool is_guessed = isnan(stated) && !exposure->has_flat && exposure->kind == OGMCT_COUNTS;
    exposure->is_level_guessed = is_guessed;
    exposure->open_level = !isnan(stated) ? stated
                           : is_guessed   ? ogmct_sinogram_statistics(work->all, false).plateau
                                          : 1;
}

static float highest_of(const float *values, size_t count)
{
    float highest = 0;
#pragma omp simd reduction(max : highest)
    for (size_t i = 0; i < count; i++)
        highest = values[i] > highest ? values[i] : highest;
    return highest;
}

static double recorded_dark_level(const reading *work)
{
    const ogmct_scan_options *options = work->options;
    const ogmct_input *darks = &options->frames.darks;
    bool is_own = darks->locator ? ogmct_is_recorded(darks, &options->file.darks)
                                 : !options->frames.drops_darks;
    return is_own && options->file.dark_level > 0 && ogmct_norm(work->field_size, work->dark) == 0
               ? options->file.dark_level
               : 0;
}

static bool settle_exposure(const reading *work)
{
    ogmct_exposure *exposure = work->exposure;
    if (exposure->is_known)
        return true;
    /* Some writers store one frame of zeros where no flat or dark was taken. */
    *exposure = (ogmct_exposure){true, .has_flat = ogmct_norm(work->field_size, work->flat) != 0,
                                 .dark_level = recorded_dark_level(work), .converter_limit = 1023};
    double highest = ogmct_max(highest_of(work->all.values, work->all.views * work->all.columns),
                               highest_of(work->flat, work->field_size));
    while (exposure->converter_limit < ogmct_min(highest, 65535))
        exposure->converter_limit = 4 * exposure->converter_limit + 3;
    if (!settle_kind(work))
        return false;
    settle_open_level(work);
    return true;
}

/* An integer type's largest value, or that of a narrower converter if the row's readings stop at
 * it. */
static double find_saturation(const reading *work, ogmct_sinogram row, const float *flat)
{
    ogmct_sample sample = work->frames->projections->sample;
    if (!isnan(work->options->reading.saturation))
        return work->options->reading.saturation;
    if (sample.kind == OGMCT_FLOAT)
        return INFINITY;
    double highest =
        ogmct_max(highest_of(row.values, row.views * row.columns), highest_of(flat, row.columns));
    return highest == work->exposure->converter_limit
               ? highest
               : ldexp(1, (int)sample.bits - (sample.kind == OGMCT_SIGNED)) - 1;
}

/* Some views, and the flats on either side of them. Before the first flats and after the last, the
 * two sides are the same. */
typedef struct {
    ogmct_range views;
    const ogmct_flat_group *earlier, *later;
    const float *earlier_flat, *later_flat;
    float *missed; /* by a plain blend of them; see sliding_beam.h */
} interval;

/* A pixel that is saturated or missing on one side is so in between. */
static void blend_flats(const ogmct_flat_pair *sides, const float *missed, double part,
                        double saturation, float *flat)
{
    const float *earlier = sides->earlier, *later = sides->later;
    for (size_t i = 0; i < sides->columns; i++)
        flat[i] =
            earlier[i] >= saturation || later[i] >= saturation
                ? INFINITY
                : (float)(earlier[i] + part * (later[i] - earlier[i] + (1 - part) * missed[i]));
}

/* With exposures e and the dark taken off, the beam at time t is (1 - t) F0 / e0 + t F1 / e1. That
 * is a blend of F0 and F1, over a mean exposure. */
static void convert_views(const reading *work, const interval *span, size_t row, ogmct_tally *tally)
{
    size_t columns = work->all.columns, start = row * columns;
    float *sinogram = ogmct_sinogram_of(&work->layout->detector, work->all.values, row).values;
    bool is_between = span->earlier != span->later;
    const float *flat = (is_between ? work->flat : span->earlier_flat) + start;
    ogmct_flat_pair sides = {0};
    if (is_between) {
        sides = (ogmct_flat_pair){columns, span->earlier_flat + start, span->later_flat + start,
                                  work->dark + start};
        ogmct_find_slide(&sides, span->missed + start);
    }
    for (size_t view = span->views.begin; view < span->views.end; view++) {
        size_t time = ogmct_view_at(work->layout, view);
        double t = is_between ? ((double)time - span->earlier->time) /
                                    (span->later->time - span->earlier->time)
                              : 0,
               rate = (1 - t) / span->earlier->exposure + t / span->later->exposure;
        if (is_between)
            blend_flats(&sides, span->missed + start, t / span->later->exposure / rate,
                        work->saturations[row], work->flat + start);
        ogmct_sinogram line = {sinogram + view * columns, 1, columns};
        ogmct_take_logarithm(line, flat, work->dark + start, work->saturations[row], tally);
        float offset = (float)log(work->light->exposures[time] * rate);
        for (size_t i = 0;
             work->exposure->kind == OGMCT_COUNTS && !work->light->is_steady && i < columns; i++)
            line.values[i] += offset;
    }
}

static void convert_interval(const reading *work, const interval *span)
{
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < work->rows.count; row++)
        convert_views(work, span, row, &work->tallies[ogmct_selected(work->rows, row)]);
}

/* Holds two mean flats at a time, however many there are. */
static bool convert_in_turn(const reading *work, float *flats[2], float *missed)
{
    const ogmct_flat_group *groups = work->light->groups;
    size_t count = work->light->group_count, views = work->layout->detector.views, view = 0;
    for (size_t next = 0; next <= count && view < views; next++) {
        size_t earlier = next - (next > 0), later = ogmct_min_size(next, count - 1), first = view;
        if (next < count && !average_flats(work, groups[next].flats, flats[next % 2]))
            return false;
        while (view < views &&
               (next == count || (double)ogmct_view_at(work->layout, view) < groups[next].time))
            view++;
        convert_interval(work, &(interval){{first, view},
                                           &groups[earlier],
                                           &groups[later],
                                           flats[earlier % 2],
                                           flats[later % 2],
                                           missed});
    }
    return true;
}

static void prepare_row(const reading *work, size_t row)
{
    ogmct_sinogram sinogram = ogmct_sinogram_of(&work->layout->detector, work->all.values, row);
    float *flat = work->flat + row * sinogram.columns, *dark = work->dark + row * sinogram.columns;
    work->saturations[row] = find_saturation(work, sinogram, flat);
    for (size_t i = 0; !work->exposure->has_flat && i < sinogram.columns; i++)
        flat[i] = (float)work->exposure->open_level;
    for (size_t i = 0; work->exposure->dark_level > 0 && i < sinogram.columns; i++)
        dark[i] = (float)work->exposure->dark_level;
}

static bool convert_counts(const reading *work)
{
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < work->rows.count; row++)
        prepare_row(work, row);
    if (!work->exposure->has_flat || work->light->group_count == 1) {
        const ogmct_flat_group *only =
            work->exposure->has_flat ? work->light->groups : &(ogmct_flat_group){.exposure = 1};
        convert_interval(work,
                         &(interval){{0, work->layout->detector.views}, only, only, work->flat});
        return true;
    }
    float *both = ogmct_allocate(work->field_size, 3 * sizeof *both, work->context->error);
    bool is_converted = both && convert_in_turn(work, (float *[]){both, both + work->field_size},
                                                both + 2 * work->field_size);
    free(both);
    return is_converted;
}

static bool convert(const reading *work)
{
    if (work->exposure->kind != OGMCT_ATTENUATION)
        return convert_counts(work);
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < work->rows.count; row++)
        ogmct_mark_not_finite(ogmct_sinogram_of(&work->layout->detector, work->all.values, row),
                              &work->tallies[ogmct_selected(work->rows, row)]);
    return true;
}

/* Where there are flats, it shows only once they have been divided out. */
static bool check_contrast(const reading *work)
{
    const char *reason = "the object is brighter than the flats and than its surroundings";
    if (!work->exposure->has_flat || work->exposure->kind == OGMCT_ATTENUATION ||
        !ogmct_is_inverted(work->all))
        return true;
    return work->options->reading.kind == OGMCT_UNKNOWN_KIND
               ? ogmct_reject_setting(work->context->error,
                                      "data.projections are no counts of a beam, as %s; set "
                                      "data.kind",
                                      reason)
               : ogmct_warn(work->context, "data.kind is %s, but %s",
                            ogmct_kind_name(work->exposure->kind), reason);
}

static bool simulate(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                     float *sinograms)
{
    if (!ogmct_phantom_scan(context, &scan->phantom, &scan->layout, rows, sinograms, scan->tallies))
        return false;
    ogmct_fingerprint_readings(scan->tallies, rows, sinograms,
                               ogmct_ray_count(&scan->layout.detector));
    return true;
}

static bool read_readings(const reading *work, const ogmct_scan *scan)
{
    if (!read_fields(work))
        return false;
    if (!ogmct_read_sinograms(work->context, scan, scan->frames.projections, work->rows,
                              work->all.values))
        return ogmct_blame(work->context->error, "data.projections");
    ogmct_fingerprint_readings(work->tallies, work->rows, work->all.values,
                               ogmct_ray_count(&work->layout->detector));
    ogmct_fingerprint_readings(work->tallies, work->rows, work->flat, work->all.columns);
    ogmct_fingerprint_readings(work->tallies, work->rows, work->dark, work->all.columns);
    return true;
}

bool ogmct_read_line_integrals(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                               float *sinograms)
{
    ogmct_layout layout = ogmct_narrow_layout(&scan->layout, rows);
    const ogmct_geometry *detector = &layout.detector;
    for (size_t row = 0; row < rows.count; row++)
        scan->tallies[ogmct_selected(rows, row)] = (ogmct_tally){.all = ogmct_ray_count(detector)};
    if (!scan->frames.projections)
        return simulate(context, scan, rows, sinograms);

    size_t size = rows.count * detector->columns;
    reading work = {context,
                    scan->options,
                    &scan->frames,
                    &scan->light,
                    &scan->exposure,
                    &layout,
                    {sinograms, rows.count * detector->views, detector->columns},
                    size,
                    ogmct_allocate(size, sizeof(float), context->error),
                    ogmct_allocate(size, sizeof(float), context->error),
                    ogmct_allocate(rows.count, sizeof(double), context->error),
                    rows,
                    scan->tallies};
    bool is_first = !scan->exposure.is_known;
    bool is_read = work.flat && work.dark && work.saturations && read_readings(&work, scan) &&
                   settle_exposure(&work) && convert(&work) && (!is_first || check_contrast(&work));
    free(work.saturations);
    free(work.flat);
    free(work.dark);
    return is_read;
}
