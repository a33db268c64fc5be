#include "preprocess/pipeline.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "io/arrays/pages.h"
#include "io/formats/archive.h"
#include "preprocess/bad_columns.h"
#include "preprocess/flat_field.h"
#include "preprocess/lag.h"
#include "preprocess/outliers.h"
#include "preprocess/rings/rings.h"
#include "preprocess/sinogram/gaps.h"
#include "preprocess/starvation.h"
#include "preprocess/tally_log.h"
#include "preprocess/weights.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

/* Some rows on their way. */
typedef struct {
    ogmct_context *context;
    const ogmct_scan *scan;
    const ogmct_corrections *corrections;
    ogmct_layout layout;
    const ogmct_geometry *geometry;
    const ogmct_measurements *rows;
    ogmct_tally *tallies; /* for each row */
    float *scratch;       /* for each thread */
} batch;

static size_t scratch_size(const ogmct_geometry *geometry)
{
    return geometry->views + 3 * geometry->columns;
}

static float *own_scratch(const batch *work)
{
    return work->scratch + (size_t)omp_get_thread_num() * scratch_size(work->geometry);
}

static bool for_each_row(const batch *work,
                         void (*correct)(const batch *, ogmct_sinogram, size_t row))
{
#pragma omp parallel for schedule(dynamic)
    for (size_t row = 0; row < work->geometry->rows; row++)
        correct(work, ogmct_sinogram_of(work->geometry, work->rows->data, row), row);
    return true;
}

static void start_tally(const batch *work, ogmct_sinogram sinogram, size_t row)
{
    ogmct_tally *tally = &work->tallies[row];
    size_t rays = ogmct_ray_count(work->geometry);
    tally->all = (double)rays;
    tally->checksum = ogmct_checksum(0, sinogram.values, rays * sizeof(float));
    if (work->scan->weight_file)
        tally->checksum =
            ogmct_checksum(tally->checksum, work->rows->weights + row * rays, rays * sizeof(float));
}

static bool read_stack(const batch *work, const char *key, ogmct_dataset *stack, float *values)
{
    return ogmct_read_stack(work->context, work->scan, stack, &work->layout, values) ||
           ogmct_blame(work->context->error, key);
}

static bool read_values(const batch *work, const ogmct_layout *whole, ogmct_selection rows)
{
    const ogmct_scan *scan = work->scan;
    return (ogmct_is_measured(scan)
                ? read_stack(work, "data.projections", scan->frames.projections, work->rows->data)
                : ogmct_phantom_scan(work->context, &scan->phantom, whole, rows, work->rows->data,
                                     work->tallies)) &&
           (!scan->weight_file ||
            read_stack(work, "data.weights", scan->weight_file, work->rows->weights)) &&
           for_each_row(work, start_tally);
}

static void take_as_linear(const batch *work, ogmct_sinogram sinogram, size_t row)
{
    const ogmct_exposure *exposure = &work->corrections->exposure;
    float level = exposure->kind == OGMCT_SIGNAL ? (float)exposure->open_level : 0;
    for (float *y = sinogram.values; y < sinogram.values + sinogram.views * sinogram.columns; y++) {
        work->tallies[row].not_finite += !isfinite(*y);
        *y = isfinite(*y) ? *y - level : NAN;
    }
}

/* A measurement that data.weights leaves out may hold anything, and must not sway what follows. */
static bool take_line_integrals(const batch *work)
{
    const ogmct_exposure *exposure = &work->corrections->exposure;
    float *data = work->rows->data;
    bool is_done = !ogmct_is_measured(work->scan) || ogmct_is_linear(exposure->kind)
                       ? for_each_row(work, take_as_linear)
                       : ogmct_flat_field(work->scan, exposure, &work->layout, data, work->tallies,
                                          work->context->error);
    for (size_t i = 0; work->scan->weight_file && i < ogmct_data_size(work->geometry); i++)
        data[i] = work->rows->weights[i] == 0 ? NAN : data[i];
    return is_done;
}

/* By the table of levels, and then by the median of any columns that are named as air. A view in
 * which those are all bad keeps the median of the one before. */
static void level_air(const batch *work, ogmct_sinogram sinogram, size_t row)
{
    (void)row;
    const float *levels = work->corrections->air.of;
    ogmct_selection air = work->scan->air_columns;
    float *scratch = own_scratch(work), rest = 0;
    for (size_t view = 0; view < sinogram.views; view++) {
        float *y = sinogram.values + view * sinogram.columns,
              level = levels ? levels[ogmct_view_at(&work->layout, view)] : 0;
        for (size_t i = 0; i < air.count; i++)
            scratch[i] = y[ogmct_selected(air, i)] - level;
        float median = ogmct_known_quantile(scratch, air.count, 0.5);
        rest = isnan(median) ? rest : median;
        for (size_t column = 0; column < sinogram.columns; column++)
            y[column] -= level + rest;
    }
}

static void mark_bad_columns(const batch *work, ogmct_sinogram sinogram, size_t row)
{
    ogmct_mark_failing_columns(sinogram, &work->tallies[row]);
    ogmct_mark_erratic_columns(sinogram, own_scratch(work), &work->tallies[row]);
}

static void mark_outliers(const batch *work, ogmct_sinogram sinogram, size_t row)
{
    ogmct_mark_outliers(sinogram, work->geometry, work->corrections->is_counted,
                        &work->tallies[row]);
}

static void undo_lag(const batch *work, ogmct_sinogram sinogram, size_t row)
{
    (void)row;
    ogmct_undo_lag(work->corrections->lag, &work->layout, 1, sinogram, own_scratch(work));
}

static void pool_starved_rays(const batch *work, ogmct_sinogram sinogram, size_t row)
{
    work->tallies[row].pooled =
        (double)ogmct_pool_starved_rays(sinogram, work->geometry, own_scratch(work));
}

static void level_row(const batch *work, ogmct_sinogram sinogram, size_t row)
{
    float offset = work->corrections->row_offsets[ogmct_selected(work->layout.rows, row)];
    for (size_t i = 0; i < sinogram.views * sinogram.columns; i++)
        sinogram.values[i] -= offset;
}

static bool remove_rings(const batch *work)
{
    if (work->corrections->row_offsets)
        for_each_row(work, level_row);
    return ogmct_remove_rings(work->geometry, work->corrections->layers, work->rows->data,
                              work->tallies, work->context->error);
}

static bool weigh(const batch *work)
{
    bool is_weighed =
        ogmct_find_weights(work->corrections->weighting, work->rows, work->context->error);
    ogmct_fill_gaps(work->geometry, work->rows->data);
    return is_weighed;
}

/* y becomes c[0] y + c[1] y² + ... */
static bool correct_hardening(const batch *work)
{
    const ogmct_correction_options *given = &work->scan->options->corrections;
    const double fitted[] = {1, work->corrections->fitted_hardening},
                 *c = fitted[1] != 0 ? fitted : given->hardening;
    size_t terms = fitted[1] != 0 ? OGMCT_COUNT(fitted) : given->hardening_terms,
           size = ogmct_data_size(work->geometry);
    float *y = work->rows->data;
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < size; i++) {
        double sum = 0;
        for (size_t power = terms; power > 0; power--)
            sum = (sum + c[power - 1]) * y[i];
        y[i] = (float)sum;
    }
    return ogmct_is_all_finite(y, size) ||
           ogmct_reject_setting(work->context->error,
                                "prepare.hardening gives values that are not finite");
}

static bool apply(const batch *work, ogmct_stage stage)
{
    switch (stage) {
    case OGMCT_STAGE_FLAT_FIELD:
        return take_line_integrals(work);
    case OGMCT_STAGE_AIR:
        return for_each_row(work, level_air);
    case OGMCT_STAGE_BAD_COLUMNS:
        return for_each_row(work, mark_bad_columns);
    case OGMCT_STAGE_OUTLIERS:
        return for_each_row(work, mark_outliers);
    case OGMCT_STAGE_LAG:
        return for_each_row(work, undo_lag);
    case OGMCT_STAGE_STARVATION:
        return for_each_row(work, pool_starved_rays);
    case OGMCT_STAGE_RINGS:
        return remove_rings(work);
    case OGMCT_STAGE_WEIGHTS:
        return weigh(work);
    default:
        return correct_hardening(work);
    }
}

bool ogmct_preprocess(ogmct_context *context, const ogmct_loader *loader, ogmct_selection rows,
                      ogmct_stage first, ogmct_stage end, const ogmct_measurements *values)
{
    batch work = {context,
                  loader->scan,
                  &loader->corrections,
                  ogmct_narrow_layout(&loader->layout, rows),
                  &work.layout.detector,
                  values,
                  ogmct_allocate(rows.count, sizeof(ogmct_tally), context->error),
                  ogmct_allocate((size_t)omp_get_max_threads(),
                                 scratch_size(&values->geometry) * sizeof(float), context->error)};
    bool is_going = work.tallies && work.scratch;
    for (size_t row = 0; is_going && loader->log && first > OGMCT_STAGE_READ && row < rows.count;
         row++)
        work.tallies[row] = *ogmct_logged_tally(loader, ogmct_selected(rows, row));
    for (ogmct_stage stage = first; is_going && stage < end; stage++)
        is_going = stage == OGMCT_STAGE_READ
                       ? read_values(&work, &loader->layout, rows)
                       : !loader->corrections.applies[stage] || apply(&work, stage);
    for (size_t row = 0; is_going && loader->log && row < rows.count; row++)
        *ogmct_logged_tally(loader, ogmct_selected(rows, row)) = work.tallies[row];
    free(work.tallies);
    free(work.scratch);
    return is_going;
}

bool ogmct_read_rows(ogmct_context *context, const ogmct_loader *loader, ogmct_selection rows,
                     ogmct_stage end, ogmct_measurements *values)
{
    return ogmct_measurements_allocate(values, ogmct_select_rows(loader->layout.detector, rows),
                                       context->error) &&
           ogmct_preprocess(context, loader, rows, OGMCT_STAGE_READ, end, values);
}

/* Besides the data and the weights, the flat and the dark take 12 floats a pixel to average, and
 * flats at several times 2 more. */
double ogmct_reading_bytes(const ogmct_loader *loader, double rows)
{
    const ogmct_geometry *detector = &loader->layout.detector;
    return sizeof(float) * rows * (double)detector->columns *
               (2 * (double)detector->views + (loader->scan->light.group_count > 1 ? 14 : 12)) +
           (loader->corrections.applies[OGMCT_STAGE_RINGS] ? ogmct_rings_bytes(detector, rows) : 0);
}
