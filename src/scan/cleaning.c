#include "scan/cleaning.h"

#include "base/memory.h"
#include "io/image_file.h"
#include "prepare/gaps.h"
#include "prepare/outliers.h"
#include "prepare/stripes.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

static float *new_scratch(ogmct_task *task, const ogmct_geometry *geometry)
{
    return ogmct_allocate((size_t)omp_get_max_threads(),
                          ogmct_stripe_scratch(geometry->views, geometry->columns) * sizeof(float),
                          task->error);
}

static float *own_part(float *scratch, const ogmct_geometry *geometry)
{
    return scratch +
           (size_t)omp_get_thread_num() * ogmct_stripe_scratch(geometry->views, geometry->columns);
}

static bool resolve_auto(ogmct_task *task, ogmct_key key, const char *word)
{
    return !ogmct_is(&task->settings, key, "auto") ||
           ogmct_settings_resolve(&task->settings, key, word, task->error);
}

static bool is_raw(const ogmct_task *task, const ogmct_scan *scan)
{
    return scan->source.projections && !ogmct_is(&task->settings, OGMCT_DATA_KIND, "attenuation");
}

static bool is_counted(const ogmct_task *task, const ogmct_scan *scan)
{
    return scan->source.projections ? is_raw(task, scan)
                                    : ogmct_number_of(&task->settings, OGMCT_PHANTOM_PHOTONS) > 0;
}

/* Line integrals from a file have been prepared by someone else, and simulated ones need nothing.
 */
static bool settle_steps(ogmct_task *task, const ogmct_scan *scan)
{
    return resolve_auto(task, OGMCT_PREPARE_OUTLIERS, is_raw(task, scan) ? "yes" : "no") &&
           resolve_auto(task, OGMCT_PREPARE_STRIPES, is_raw(task, scan) ? "yes" : "no") &&
           resolve_auto(task, OGMCT_DATA_WEIGHTS, is_counted(task, scan) ? "transmission" : "none");
}

/* A measurement that is given no weight may hold anything, and must not sway the steps to come. */
static bool read_weight_file(ogmct_task *task, const ogmct_scan *scan, ogmct_selection rows,
                             const ogmct_measurements *raw)
{
    if (!scan->weight_file)
        return true;
    ogmct_layout layout = ogmct_narrow_layout(&scan->layout, rows);
    if (!ogmct_read_sinograms(task, scan->weight_file, &layout, raw->weights))
        return ogmct_blame(task->error, "data.weights");
    for (size_t i = 0; i < ogmct_data_size(&raw->geometry); i++)
        raw->data[i] = raw->weights[i] == 0 ? NAN : raw->data[i];
    return true;
}

bool ogmct_mark_faults(ogmct_task *task, ogmct_scan *scan, ogmct_selection rows,
                       const ogmct_measurements *raw)
{
    const ogmct_geometry *geometry = &raw->geometry;
    float *scratch = settle_steps(task, scan) && read_weight_file(task, scan, rows, raw)
                         ? new_scratch(task, geometry)
                         : NULL;
    if (!scratch)
        return false;
#pragma omp parallel for schedule(dynamic)
    for (size_t row = 0; row < geometry->rows; row++) {
        ogmct_sinogram sinogram = ogmct_sinogram_of(geometry, raw->data, row);
        ogmct_tally *tally = &scan->tallies[ogmct_selected(rows, row)];
        if (scan->air.count > 0)
            ogmct_level_air(sinogram, scan->air, own_part(scratch, geometry));
        if (ogmct_count_of(&task->settings, OGMCT_PREPARE_STRIPES)) {
            ogmct_mark_failing_columns(sinogram, tally);
            ogmct_mark_erratic_columns(sinogram, own_part(scratch, geometry), tally);
        }
        if (ogmct_count_of(&task->settings, OGMCT_PREPARE_OUTLIERS))
            ogmct_mark_outliers(sinogram, geometry, is_counted(task, scan), tally);
    }
    free(scratch);
    return true;
}

static bool remove_stripes(ogmct_task *task, const ogmct_measurements *raw)
{
    const ogmct_geometry *geometry = &raw->geometry;
    if (!ogmct_count_of(&task->settings, OGMCT_PREPARE_STRIPES))
        return true;
    float *scratch = new_scratch(task, geometry);
    if (!scratch)
        return false;
    double lean = tan(geometry->tilt) * geometry->row_pitch / geometry->pitch;
#pragma omp parallel for schedule(dynamic)
    for (size_t row = 0; row < geometry->rows; row++)
        ogmct_remove_stripes(ogmct_sinogram_of(geometry, raw->data, row),
                             geometry->center + lean * ((double)row - geometry->center_row),
                             own_part(scratch, geometry));
    free(scratch);
    return true;
}

static bool find_weights(ogmct_task *task, const ogmct_scan *scan, const ogmct_measurements *raw)
{
    const ogmct_geometry *geometry = &raw->geometry;
    bool is_transmission = ogmct_is(&task->settings, OGMCT_DATA_WEIGHTS, "transmission");
    size_t size = ogmct_data_size(geometry), faulty = size;
#pragma omp parallel for schedule(static) reduction(min : faulty)
    for (size_t i = 0; i < size; i++) {
        float weight = is_transmission     ? expf(-raw->data[i])
                       : scan->weight_file ? raw->weights[i]
                                           : 1;
        raw->weights[i] = isnan(raw->data[i]) ? 0 : weight;
        if (!(raw->weights[i] >= 0 && raw->weights[i] < INFINITY))
            faulty = ogmct_min_size(faulty, i);
    }
    return faulty == size ||
           ogmct_reject_setting(task->error,
                                "data.weights gives %g at view %zu, column %zu; a weight must be "
                                "finite and not negative",
                                raw->weights[faulty], faulty / geometry->columns % geometry->views,
                                faulty % geometry->columns);
}

static bool correct_hardening(ogmct_task *task, const ogmct_measurements *raw)
{
    const ogmct_value *polynomial = &task->settings.of[OGMCT_PREPARE_HARDENING].value;
    size_t size = ogmct_data_size(&raw->geometry);
    if (polynomial->count == 0)
        return true;
    ogmct_apply_polynomial(raw->data, size, polynomial->items, polynomial->count);
    return ogmct_is_all_finite(raw->data, size) ||
           ogmct_reject_setting(task->error, "prepare.hardening gives values that are not finite");
}

bool ogmct_finish_cleaning(ogmct_task *task, ogmct_scan *scan, const ogmct_measurements *raw)
{
    if (!remove_stripes(task, raw) || !find_weights(task, scan, raw))
        return false;
    ogmct_fill_gaps(&raw->geometry, raw->data);
    return correct_hardening(task, raw);
}
