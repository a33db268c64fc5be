#include "job/scan.h"

#include "base/memory.h"
#include "base/sum.h"
#include "job/arrays.h"
#include "prepare/gaps.h"

#include <math.h>
#include <stdlib.h>

static bool open_weights(ogmct_task *task, ogmct_scan *scan)
{
    if (!ogmct_path_of(&task->settings, OGMCT_DATA_WEIGHTS))
        return true;
    scan->weight_file = ogmct_open_setting(task, OGMCT_DATA_WEIGHTS);
    if (!scan->weight_file)
        return false;
    ogmct_extent own = ogmct_extent_of(task, scan->weight_file), whole = scan->layout.whole;
    return (own.views == whole.views && own.rows == whole.rows && own.columns == whole.columns) ||
           ogmct_reject_setting(&task->settings, OGMCT_DATA_WEIGHTS, task->error,
                                "has %zu views of %zu x %zu, but the scan has %zu of %zu x %zu",
                                own.views, own.rows, own.columns, whole.views, whole.rows,
                                whole.columns);
}

bool ogmct_scan_open(ogmct_task *task, const ogmct_dataset *image, ogmct_scan *scan)
{
    *scan =
        (ogmct_scan){.has_specimen = ogmct_text_of(&task->settings, OGMCT_PHANTOM_FILE) != NULL};
    ogmct_extent found = {.rows = image ? image->frames : 0};
    if (ogmct_text_of(&task->settings, OGMCT_DATA_PROJECTIONS)) {
        scan->projections = ogmct_open_setting(task, OGMCT_DATA_PROJECTIONS);
        if (!scan->projections)
            return false;
        found = ogmct_extent_of(task, scan->projections);
    }
    if (scan->has_specimen && !ogmct_specimen_read(task, &scan->specimen))
        return false;
    return ogmct_plan_layout(task, found, image ? image->columns : scan->specimen.side,
                             &scan->layout) &&
           (!scan->has_specimen ||
            ogmct_specimen_fit(task, &scan->specimen, &scan->layout.geometry)) &&
           open_weights(task, scan);
}

void ogmct_scan_release(ogmct_scan *scan)
{
    ogmct_layout_release(&scan->layout);
    ogmct_dataset_close(scan->projections);
    ogmct_dataset_close(scan->weight_file);
    ogmct_specimen_release(&scan->specimen);
    free(scan->data);
    free(scan->weights);
    free(scan->truth);
}

static bool read_data(ogmct_task *task, ogmct_scan *scan)
{
    const ogmct_settings *settings = &task->settings;
    if (ogmct_is(settings, OGMCT_DATA_KIND, "auto") &&
        scan->projections->sample.kind != OGMCT_FLOAT)
        return ogmct_reject_setting(settings, OGMCT_DATA_PROJECTIONS, task->error,
                                    "holds integers, which are usually counts; if they are line "
                                    "integrals, set data.kind = attenuation");
    if (!ogmct_read_sinograms(task, scan->projections, &scan->layout, scan->data))
        return ogmct_blame_file(settings, OGMCT_DATA_PROJECTIONS, task->error);
    return !scan->has_specimen ||
           ogmct_warn(
               task, "data.projections is given, so phantom.file serves only to measure the error");
}

static bool find_weights(ogmct_task *task, ogmct_scan *scan)
{
    ogmct_settings *settings = &task->settings;
    bool is_counted = !scan->projections && ogmct_number_of(settings, OGMCT_PHANTOM_PHOTONS) > 0;
    if (ogmct_is(settings, OGMCT_DATA_WEIGHTS, "auto") &&
        !ogmct_settings_resolve(settings, OGMCT_DATA_WEIGHTS, is_counted ? "transmission" : "none",
                                task->error))
        return false;
    if (scan->weight_file)
        return ogmct_read_sinograms(task, scan->weight_file, &scan->layout, scan->weights) ||
               ogmct_blame_file(settings, OGMCT_DATA_WEIGHTS, task->error);

    bool is_transmission = ogmct_is(settings, OGMCT_DATA_WEIGHTS, "transmission");
    size_t size = ogmct_data_size(&scan->layout.geometry);
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < size; i++)
        scan->weights[i] = is_transmission ? expf(-scan->data[i]) : 1;
    return true;
}

static bool check_weights(ogmct_task *task, ogmct_scan *scan)
{
    const ogmct_settings *settings = &task->settings;
    const ogmct_geometry *geometry = &scan->layout.geometry;
    size_t size = ogmct_data_size(geometry),
           bad = ogmct_fill_gaps(geometry, scan->data, scan->weights);
    if (bad == size)
        return ogmct_reject_setting(settings, OGMCT_DATA_PROJECTIONS, task->error,
                                    "has no finite value");
    for (size_t i = 0; i < size; i++)
        if (!(scan->weights[i] >= 0 && scan->weights[i] < INFINITY))
            return ogmct_reject_setting(
                settings, OGMCT_DATA_WEIGHTS, task->error,
                "gives %g at view %zu, column %zu; a weight must be finite and not negative",
                scan->weights[i], i / geometry->columns % geometry->views, i % geometry->columns);
    if (ogmct_norm(size, scan->weights) == 0)
        return ogmct_reject_setting(settings, OGMCT_DATA_WEIGHTS, task->error,
                                    "gives 0 to every measurement");
    return bad == 0 ||
           ogmct_warn(task, "%zu of %zu measurements are not finite, and get weight 0", bad, size);
}

static bool allocate(ogmct_task *task, size_t size, float **array)
{
    *array = ogmct_allocate(size, sizeof **array, task->error);
    return *array != NULL;
}

static bool draw_truth(ogmct_task *task, ogmct_scan *scan)
{
    const ogmct_geometry *geometry = &scan->layout.geometry;
    return allocate(task, ogmct_image_size(geometry), &scan->truth) &&
           ogmct_specimen_draw(task, &scan->specimen, geometry, scan->truth);
}

bool ogmct_scan_simulate(ogmct_task *task, ogmct_scan *scan)
{
    const ogmct_geometry *geometry = &scan->layout.geometry;
    return draw_truth(task, scan) && allocate(task, ogmct_data_size(geometry), &scan->data) &&
           ogmct_specimen_scan(task, &scan->specimen, geometry, scan->data) &&
           ogmct_tell(task, OGMCT_EVENT_PROGRESS, "simulated the scan");
}

bool ogmct_scan_load(ogmct_task *task, ogmct_scan *scan)
{
    size_t size = ogmct_data_size(&scan->layout.geometry);
    bool has_data = scan->projections
                        ? allocate(task, size, &scan->data) && read_data(task, scan) &&
                              (!scan->has_specimen || draw_truth(task, scan))
                        : ogmct_scan_simulate(task, scan);
    return has_data && allocate(task, size, &scan->weights) && find_weights(task, scan) &&
           check_weights(task, scan);
}
