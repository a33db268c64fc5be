#include "scan/line_integrals.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "io/image_file.h"
#include "prepare/kind.h"
#include "scan/flat_field.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    ogmct_task *task;
    const ogmct_source *source;
    ogmct_exposure *exposure;
    const ogmct_layout *layout; /* of the rows */
    ogmct_sinogram all;         /* every row's views, one after the other */
    size_t field_size;
    float *flat, *dark;
} reading;

static bool read_fields(const reading *work)
{
    const ogmct_source *source = work->source;
    return (!source->flats || ogmct_average_field(work->task, OGMCT_DATA_FLATS, source->flats,
                                                  work->layout, work->flat)) &&
           (!source->darks || ogmct_average_field(work->task, OGMCT_DATA_DARKS, source->darks,
                                                  work->layout, work->dark));
}

static bool settle_kind(const reading *work)
{
    ogmct_task *task = work->task;
    ogmct_settings *settings = &task->settings;
    if (!ogmct_is(settings, OGMCT_DATA_KIND, "auto"))
        return !work->exposure->has_flat || !ogmct_is(settings, OGMCT_DATA_KIND, "attenuation") ||
               ogmct_warn(task->context,
                          "the flats have no effect, because data.kind is attenuation");
    ogmct_verdict verdict =
        work->exposure->has_flat ? (ogmct_verdict){OGMCT_COUNTS, "there are flats"}
        : !ogmct_is(settings, OGMCT_DATA_OPEN_LEVEL, "auto")
            ? (ogmct_verdict){OGMCT_COUNTS, "data.open_level is given"}
            : ogmct_guess_kind(work->all, work->source->projections->sample.kind != OGMCT_FLOAT);
    if (verdict.kind == OGMCT_UNKNOWN_KIND)
        return ogmct_reject_setting(task->error,
                                    "data.projections could be of any kind (%s); set data.kind to "
                                    "counts, transmission or attenuation",
                                    verdict.reason);
    ogmct_phrase word = ogmct_word_at(ogmct_key_info_of(OGMCT_DATA_KIND), (int)verdict.kind);
    return ogmct_settings_resolve(settings, OGMCT_DATA_KIND, word.text, task->error) &&
           ogmct_note(task->context, "data.kind is %s: %s", word.text, verdict.reason);
}

/* With no flat, transmission is 1 in air, and counts are as high there as they get. */
static bool settle_open_level(const reading *work)
{
    const ogmct_settings *settings = &work->task->settings;
    bool is_stated = !ogmct_is(settings, OGMCT_DATA_OPEN_LEVEL, "auto");
    bool is_guessed =
        !is_stated && !work->exposure->has_flat && ogmct_is(settings, OGMCT_DATA_KIND, "counts");
    work->exposure->open_level = is_stated    ? ogmct_number_of(settings, OGMCT_DATA_OPEN_LEVEL)
                                 : is_guessed ? ogmct_measure_levels(work->all, false).plateau
                                              : 1;
    return !is_guessed || !ogmct_is(settings, OGMCT_PREPARE_AIR, "none") ||
           ogmct_warn(
               work->task->context,
               "there are no flats, so air is taken to count %.6g; give data.flats or prepare.air",
               work->exposure->open_level);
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
    *exposure = (ogmct_exposure){true, ogmct_norm(work->field_size, work->flat) != 0,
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
    const ogmct_settings *settings = &work->task->settings;
    ogmct_sample sample = work->source->projections->sample;
    if (ogmct_word_of(settings, OGMCT_DATA_SATURATION) == OGMCT_NO_WORD)
        return ogmct_number_of(settings, OGMCT_DATA_SATURATION);
    if (ogmct_is(settings, OGMCT_DATA_SATURATION, "none") || sample.kind == OGMCT_FLOAT)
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
    if (ogmct_is(&work->task->settings, OGMCT_DATA_KIND, "attenuation")) {
        ogmct_mark_not_finite(sinogram, tally);
        return;
    }
    float *flat = work->flat + row * sinogram.columns;
    double saturation = find_saturation(work, sinogram, flat);
    for (size_t i = 0; !work->exposure->has_flat && i < sinogram.columns; i++)
        flat[i] = (float)work->exposure->open_level;
    ogmct_take_logarithm(sinogram, flat, work->dark + row * sinogram.columns, saturation, tally);
}

bool ogmct_read_line_integrals(ogmct_task *task, ogmct_scan *scan, ogmct_selection rows,
                               float *sinograms)
{
    ogmct_layout layout = ogmct_narrow_layout(&scan->layout, rows);
    const ogmct_geometry *detector = &layout.detector;
    for (size_t row = 0; row < rows.count; row++)
        scan->tallies[ogmct_selected(rows, row)] = (ogmct_tally){.all = ogmct_ray_count(detector)};
    if (!scan->source.projections)
        return ogmct_specimen_scan(task, &scan->specimen, &scan->layout, rows, sinograms,
                                   scan->tallies);

    size_t size = rows.count * detector->columns;
    reading work = {task,
                    &scan->source,
                    &scan->exposure,
                    &layout,
                    {sinograms, rows.count * detector->views, detector->columns},
                    size,
                    ogmct_allocate(size, sizeof(float), task->error),
                    ogmct_allocate(size, sizeof(float), task->error)};
    bool is_read = work.flat && work.dark && read_fields(&work) &&
                   (ogmct_read_sinograms(task, scan->source.projections, &layout, sinograms) ||
                    ogmct_blame(task->error, "data.projections")) &&
                   settle_exposure(&work);
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < (is_read ? rows.count : 0); row++)
        convert_row(&work, row, &scan->tallies[ogmct_selected(rows, row)]);
    free(work.flat);
    free(work.dark);
    return is_read;
}
