#include "job/readings.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "job/arrays.h"
#include "job/fields.h"
#include "prepare/kind.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    ogmct_task *task;
    const ogmct_source *source;
    const ogmct_layout *layout;
    ogmct_sinogram all; /* every row's views, one after the other */
    size_t field_size;
    float *flat, *dark;
    bool has_flat;
} reading;

static bool read_fields(reading *work)
{
    const ogmct_source *source = work->source;
    if ((source->flats && !ogmct_average_field(work->task, OGMCT_DATA_FLATS, source->flats,
                                               work->layout, work->flat)) ||
        (source->darks && !ogmct_average_field(work->task, OGMCT_DATA_DARKS, source->darks,
                                               work->layout, work->dark)))
        return false;
    /* Some writers store one frame of zeros where no flat was taken. */
    work->has_flat = ogmct_norm(work->field_size, work->flat) != 0;
    return true;
}

static bool settle_kind(const reading *work)
{
    ogmct_task *task = work->task;
    ogmct_settings *settings = &task->settings;
    if (!ogmct_is(settings, OGMCT_DATA_KIND, "auto"))
        return !work->has_flat || !ogmct_is(settings, OGMCT_DATA_KIND, "attenuation") ||
               ogmct_warn(task, "the flats have no effect, because data.kind is attenuation");
    ogmct_verdict verdict =
        work->has_flat
            ? (ogmct_verdict){OGMCT_COUNTS, "there are flats"}
            : ogmct_guess_kind(work->all, work->source->projections->sample.kind != OGMCT_FLOAT);
    if (verdict.kind == OGMCT_UNKNOWN_KIND)
        return ogmct_reject_setting(
            settings, OGMCT_DATA_PROJECTIONS, task->error,
            "could be of any kind (%s); set data.kind to counts, transmission or attenuation",
            verdict.reason);
    ogmct_phrase word = ogmct_word_at(ogmct_key_info_of(OGMCT_DATA_KIND), (int)verdict.kind);
    return ogmct_settings_resolve(settings, OGMCT_DATA_KIND, word.text, task->error) &&
           ogmct_note(task, "data.kind is %s: %s", word.text, verdict.reason);
}

/* With no flat, transmission is 1 in air, and counts are as high there as they get. */
static bool stand_in_for_flat(reading *work)
{
    const ogmct_settings *settings = &work->task->settings;
    bool is_counted = ogmct_is(settings, OGMCT_DATA_KIND, "counts");
    double level = is_counted ? ogmct_measure_levels(work->all, false).plateau : 1;
    for (size_t i = 0; i < work->field_size; i++)
        work->flat[i] = (float)level;
    return !is_counted || !ogmct_is(settings, OGMCT_PREPARE_AIR, "none") ||
           ogmct_warn(
               work->task,
               "there are no flats, so air is taken to count %.6g; give data.flats or prepare.air",
               level);
}

/* An integer type's largest value, or that of a narrower converter if the readings stop at it. */
static double find_saturation(const reading *work)
{
    const ogmct_settings *settings = &work->task->settings;
    ogmct_sample sample = work->source->projections->sample;
    if (ogmct_word_of(settings, OGMCT_DATA_SATURATION) == OGMCT_NO_WORD)
        return ogmct_number_of(settings, OGMCT_DATA_SATURATION);
    if (ogmct_is(settings, OGMCT_DATA_SATURATION, "none") || sample.kind == OGMCT_FLOAT)
        return INFINITY;
    double highest = 0;
    for (size_t i = 0; i < work->all.views * work->all.columns; i++)
        highest = ogmct_max(highest, work->all.values[i]);
    for (size_t i = 0; i < work->field_size; i++)
        highest = ogmct_max(highest, work->flat[i]);
    if (highest == 1023 || highest == 4095 || highest == 16383 || highest == 65535)
        return highest;
    return ldexp(1, (int)sample.bits - (sample.kind == OGMCT_SIGNED)) - 1;
}

static bool convert(reading *work, ogmct_tally *tally)
{
    if (ogmct_is(&work->task->settings, OGMCT_DATA_KIND, "attenuation")) {
        ogmct_mark_not_finite(work->all, tally);
        return true;
    }
    double saturation = find_saturation(work);
    if (!work->has_flat && !stand_in_for_flat(work))
        return false;
    const ogmct_geometry *geometry = &work->layout->geometry;
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < geometry->rows; row++) {
        ogmct_tally own = {0};
        size_t first = row * geometry->columns;
        ogmct_take_logarithm(ogmct_sinogram_of(geometry, work->all.values, row), work->flat + first,
                             work->dark + first, saturation, &own);
        ogmct_add_tally(tally, &own);
    }
    return true;
}

bool ogmct_read_line_integrals(ogmct_task *task, const ogmct_source *source,
                               const ogmct_layout *layout, float *sinograms, ogmct_tally *tally)
{
    const ogmct_geometry *geometry = &layout->geometry;
    size_t size = geometry->rows * geometry->columns;
    reading work = {task,
                    source,
                    layout,
                    {sinograms, geometry->rows * geometry->views, geometry->columns},
                    size,
                    ogmct_allocate(size, sizeof(float), task->error),
                    ogmct_allocate(size, sizeof(float), task->error)};
    bool is_done = work.flat && work.dark && read_fields(&work) &&
                   (ogmct_read_sinograms(task, source->projections, layout, sinograms) ||
                    ogmct_blame_file(&task->settings, OGMCT_DATA_PROJECTIONS, task->error)) &&
                   settle_kind(&work) && convert(&work, tally);
    free(work.flat);
    free(work.dark);
    return is_done;
}
