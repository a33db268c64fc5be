#include "scan/line_integrals.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "prepare/kind.h"
#include "scan/flat_field.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    ogmct_context *context;
    const ogmct_scan_options *options;
    const ogmct_frames *frames;
    ogmct_exposure *exposure;
    const ogmct_layout *layout; /* of the rows */
    ogmct_sinogram all;         /* every row's views, one after the other */
    size_t field_size;
    float *flat, *dark;
} reading;

bool ogmct_read_sinograms(ogmct_context *context, const ogmct_scan *scan, ogmct_dataset *stack,
                          ogmct_selection rows, float *sinograms)
{
    ogmct_layout layout = ogmct_narrow_layout(&scan->layout, rows);
    bool by_sinogram = ogmct_has_sinogram_pages(&scan->options->frames, stack);
    ogmct_selection pages = by_sinogram ? layout.rows : layout.views,
                    lines = by_sinogram ? layout.views : layout.rows;
    size_t columns = layout.detector.columns, rays = ogmct_ray_count(&layout.detector);
    for (size_t page = 0; page < pages.count; page++)
        if (!ogmct_dataset_read_floats(stack, ogmct_selected(pages, page), lines,
                                       sinograms + page * (by_sinogram ? rays : columns),
                                       by_sinogram ? columns : rays, context->error) ||
            !ogmct_tell(context, OGMCT_EVENT_PROGRESS, "reading page %zu of %zu", page + 1,
                        pages.count))
            return false;
    return true;
}

static bool read_fields(const reading *work)
{
    const ogmct_frames *frames = work->frames;
    ogmct_error *error = work->context->error;
    return (!frames->flats ||
            ogmct_average_field("data.flats", frames->flats, work->layout, work->flat, error)) &&
           (!frames->darks ||
            ogmct_average_field("data.darks", frames->darks, work->layout, work->dark, error));
}

static bool settle_kind(const reading *work)
{
    const ogmct_reading_options *given = &work->options->reading;
    ogmct_exposure *exposure = work->exposure;
    exposure->kind = given->kind;
    if (given->kind != OGMCT_UNKNOWN_KIND)
        return !exposure->has_flat || given->kind != OGMCT_ATTENUATION ||
               ogmct_warn(work->context,
                          "the flats have no effect, because data.kind is attenuation");
    ogmct_verdict verdict =
        exposure->has_flat ? (ogmct_verdict){OGMCT_COUNTS, "there are flats"}
        : !isnan(given->open_level)
            ? (ogmct_verdict){OGMCT_COUNTS, "data.open_level is given"}
            : ogmct_guess_kind(work->all, work->frames->projections->sample.kind != OGMCT_FLOAT);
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
static bool settle_open_level(const reading *work)
{
    ogmct_exposure *exposure = work->exposure;
    double stated = work->options->reading.open_level;
    bool is_guessed = isnan(stated) && !exposure->has_flat && exposure->kind == OGMCT_COUNTS;
    exposure->open_level = !isnan(stated) ? stated
                           : is_guessed   ? ogmct_measure_levels(work->all, false).plateau
                                          : 1;
    return !is_guessed || work->options->cleaning.air.text ||
           ogmct_warn(
               work->context,
               "there are no flats, so air is taken to count %.6g; give data.flats or prepare.air",
               exposure->open_level);
}

static float highest_of(const float *values, size_t count)
{
    float highest = 0;
#pragma omp simd reduction(max : highest)
    for (size_t i = 0; i < count; i++)
        highest = values[i] > highest ? values[i] : highest;
    return highest;
}

static bool settle_exposure(const reading *work)
{
    ogmct_exposure *exposure = work->exposure;
    if (exposure->is_known)
        return true;
    /* Some writers store one frame of zeros where no flat was taken. */
    *exposure = (ogmct_exposure){true, .has_flat = ogmct_norm(work->field_size, work->flat) != 0,
                                 .converter_limit = 1023};
    double highest = ogmct_max(highest_of(work->all.values, work->all.views * work->all.columns),
                               highest_of(work->flat, work->field_size));
    while (exposure->converter_limit < ogmct_min(highest, 65535))
        exposure->converter_limit = 4 * exposure->converter_limit + 3;
    return settle_kind(work) && settle_open_level(work);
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

static void convert_row(const reading *work, size_t row, ogmct_tally *tally)
{
    ogmct_sinogram sinogram = ogmct_sinogram_of(&work->layout->detector, work->all.values, row);
    if (work->exposure->kind == OGMCT_ATTENUATION) {
        ogmct_mark_not_finite(sinogram, tally);
        return;
    }
    float *flat = work->flat + row * sinogram.columns;
    double saturation = find_saturation(work, sinogram, flat);
    for (size_t i = 0; !work->exposure->has_flat && i < sinogram.columns; i++)
        flat[i] = (float)work->exposure->open_level;
    ogmct_take_logarithm(sinogram, flat, work->dark + row * sinogram.columns, saturation, tally);
}

bool ogmct_read_line_integrals(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                               float *sinograms)
{
    ogmct_layout layout = ogmct_narrow_layout(&scan->layout, rows);
    const ogmct_geometry *detector = &layout.detector;
    for (size_t row = 0; row < rows.count; row++)
        scan->tallies[ogmct_selected(rows, row)] = (ogmct_tally){.all = ogmct_ray_count(detector)};
    if (!scan->frames.projections)
        return ogmct_phantom_scan(context, &scan->phantom, &scan->layout, rows, sinograms,
                                  scan->tallies);

    size_t size = rows.count * detector->columns;
    reading work = {context,
                    scan->options,
                    &scan->frames,
                    &scan->exposure,
                    &layout,
                    {sinograms, rows.count * detector->views, detector->columns},
                    size,
                    ogmct_allocate(size, sizeof(float), context->error),
                    ogmct_allocate(size, sizeof(float), context->error)};
    bool is_read =
        work.flat && work.dark && read_fields(&work) &&
        (ogmct_read_sinograms(context, scan, scan->frames.projections, rows, sinograms) ||
         ogmct_blame(context->error, "data.projections")) &&
        settle_exposure(&work);
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < (is_read ? rows.count : 0); row++)
        convert_row(&work, row, &scan->tallies[ogmct_selected(rows, row)]);
    free(work.flat);
    free(work.dark);
    return is_read;
}
