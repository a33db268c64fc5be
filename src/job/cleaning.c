#include "job/cleaning.h"

#include "base/memory.h"
#include "base/sum.h"
#include "job/arrays.h"
#include "job/axis.h"
#include "prepare/gaps.h"
#include "prepare/outliers.h"
#include "prepare/stripes.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    ogmct_task *task;
    ogmct_scan *scan;
    const ogmct_geometry *geometry;
    bool is_counted, removes_outliers, removes_stripes;
    ogmct_tally tally;
    float *scratch;
} cleaning;

static float *own_scratch(const cleaning *work)
{
    return work->scratch + (size_t)omp_get_thread_num() *
                               ogmct_stripe_scratch(work->geometry->views, work->geometry->columns);
}

static bool resolve_auto(ogmct_task *task, ogmct_key key, const char *word)
{
    return !ogmct_is(&task->settings, key, "auto") ||
           ogmct_settings_resolve(&task->settings, key, word, task->error);
}

/* Line integrals from a file have been prepared by someone else, and simulated ones need nothing.
 */
static bool settle_steps(cleaning *work)
{
    ogmct_task *task = work->task;
    const ogmct_settings *settings = &task->settings;
    bool is_measured = work->scan->source.projections != NULL;
    bool is_raw = is_measured && !ogmct_is(settings, OGMCT_DATA_KIND, "attenuation");
    work->is_counted = is_measured ? is_raw : ogmct_number_of(settings, OGMCT_PHANTOM_PHOTONS) > 0;
    if (!resolve_auto(task, OGMCT_PREPARE_OUTLIERS, is_raw ? "yes" : "no") ||
        !resolve_auto(task, OGMCT_PREPARE_STRIPES, is_raw ? "yes" : "no") ||
        !resolve_auto(task, OGMCT_DATA_WEIGHTS, work->is_counted ? "transmission" : "none"))
        return false;
    work->removes_outliers = ogmct_number_of(settings, OGMCT_PREPARE_OUTLIERS) != 0;
    work->removes_stripes = ogmct_number_of(settings, OGMCT_PREPARE_STRIPES) != 0;
    return true;
}

/* A measurement that is given no weight may hold anything, and must not sway the steps to come. */
static bool read_weight_file(ogmct_task *task, ogmct_scan *scan)
{
    if (!scan->weight_file)
        return true;
    if (!ogmct_read_sinograms(task, scan->weight_file, &scan->layout, scan->weights))
        return ogmct_blame_file(&task->settings, OGMCT_DATA_WEIGHTS, task->error);
    for (size_t i = 0; i < ogmct_data_size(&scan->layout.geometry); i++)
        scan->data[i] = scan->weights[i] == 0 ? NAN : scan->data[i];
    return true;
}

static void mark_faults(cleaning *work)
{
    const ogmct_geometry *geometry = work->geometry;
#pragma omp parallel for schedule(dynamic)
    for (size_t row = 0; row < geometry->rows; row++) {
        ogmct_sinogram sinogram = ogmct_sinogram_of(geometry, work->scan->data, row);
        ogmct_tally own = {0};
        if (work->scan->air.count > 0)
            ogmct_level_air(sinogram, work->scan->air, own_scratch(work));
        if (work->removes_stripes) {
            ogmct_mark_failing_columns(sinogram, &own);
            ogmct_mark_erratic_columns(sinogram, own_scratch(work), &own);
        }
        if (work->removes_outliers)
            ogmct_mark_outliers(sinogram, geometry, work->is_counted, &own);
        ogmct_add_tally(&work->tally, &own);
    }
}

static bool report_faults(const cleaning *work)
{
    const ogmct_tally *tally = &work->tally;
    size_t size = ogmct_data_size(work->geometry);
    size_t bad =
        tally->not_finite + tally->not_positive + tally->saturated + tally->dead + tally->outliers;
    char causes[256];
    snprintf(
        causes, sizeof causes,
        "%zu not finite, %zu zero or negative, %zu saturated, %zu in dead pixels, %zu outliers",
        tally->not_finite, tally->not_positive, tally->saturated, tally->dead, tally->outliers);
    if (bad == size)
        return ogmct_reject_setting(&work->task->settings, OGMCT_DATA_PROJECTIONS,
                                    work->task->error, "has no usable measurement: %s", causes);
    return bad == 0 ||
           ogmct_warn(work->task, "%zu of %zu measurements get weight 0: %s", bad, size, causes);
}

/* The centre is found on a copy with its gaps filled. */
static bool find_center(const cleaning *work)
{
    ogmct_scan *scan = work->scan;
    size_t size = ogmct_data_size(work->geometry);
    float *filled = ogmct_allocate(size, sizeof *filled, work->task->error);
    if (!filled)
        return false;
    memcpy(filled, scan->data, size * sizeof *filled);
    ogmct_fill_gaps(work->geometry, filled);
    bool is_found = ogmct_settle_center(work->task, filled, &scan->layout.geometry);
    free(filled);
    return is_found;
}

static bool center_and_destripe(const cleaning *work)
{
    const ogmct_geometry *geometry = work->geometry;
    ogmct_scan *scan = work->scan;
    /* A simulation cannot disagree with the centre that it was given. */
    if ((scan->source.projections ||
         ogmct_is(&work->task->settings, OGMCT_GEOMETRY_CENTER, "auto")) &&
        !find_center(work))
        return false;
#pragma omp parallel for schedule(dynamic) if (work->removes_stripes)
    for (size_t row = 0; row < geometry->rows; row++)
        if (work->removes_stripes)
            ogmct_remove_stripes(ogmct_sinogram_of(geometry, scan->data, row), geometry->center,
                                 own_scratch(work));
    return true;
}

static bool find_weights(ogmct_task *task, ogmct_scan *scan)
{
    const ogmct_settings *settings = &task->settings;
    const ogmct_geometry *geometry = &scan->layout.geometry;
    bool is_transmission = ogmct_is(settings, OGMCT_DATA_WEIGHTS, "transmission");
    size_t size = ogmct_data_size(geometry);
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < size; i++) {
        float weight = is_transmission     ? expf(-scan->data[i])
                       : scan->weight_file ? scan->weights[i]
                                           : 1;
        scan->weights[i] = isnan(scan->data[i]) ? 0 : weight;
    }
    for (size_t i = 0; i < size; i++)
        if (!(scan->weights[i] >= 0 && scan->weights[i] < INFINITY))
            return ogmct_reject_setting(
                settings, OGMCT_DATA_WEIGHTS, task->error,
                "gives %g at view %zu, column %zu; a weight must be finite and not negative",
                scan->weights[i], i / geometry->columns % geometry->views, i % geometry->columns);
    return ogmct_norm(size, scan->weights) > 0 ||
           ogmct_reject_setting(settings, OGMCT_DATA_WEIGHTS, task->error,
                                "gives 0 to every measurement");
}

static bool correct_hardening(ogmct_task *task, ogmct_scan *scan)
{
    const ogmct_value *polynomial = &task->settings.of[OGMCT_PREPARE_HARDENING].value;
    size_t size = ogmct_data_size(&scan->layout.geometry);
    if (polynomial->count == 0)
        return true;
    ogmct_apply_polynomial(scan->data, size, polynomial->items, polynomial->count);
    return ogmct_is_all_finite(scan->data, size) ||
           ogmct_reject_setting(&task->settings, OGMCT_PREPARE_HARDENING, task->error,
                                "gives values that are not finite");
}

bool ogmct_clean_scan(ogmct_task *task, ogmct_scan *scan, ogmct_tally tally)
{
    const ogmct_geometry *geometry = &scan->layout.geometry;
    cleaning work = {task, scan, geometry, .tally = tally};
    work.scratch = ogmct_allocate(
        (size_t)omp_get_max_threads(),
        ogmct_stripe_scratch(geometry->views, geometry->columns) * sizeof(float), task->error);
    bool is_clean = work.scratch && settle_steps(&work) && read_weight_file(task, scan);
    if (is_clean)
        mark_faults(&work);
    is_clean =
        is_clean && report_faults(&work) && center_and_destripe(&work) && find_weights(task, scan);
    free(work.scratch);
    if (is_clean)
        ogmct_fill_gaps(geometry, scan->data);
    return is_clean && correct_hardening(task, scan);
}
