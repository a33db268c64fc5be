#include "job/scan.h"

#include "base/memory.h"
#include "job/arrays.h"
#include "job/cleaning.h"
#include "job/fields.h"
#include "job/readings.h"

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
        if (!ogmct_source_open(task, &scan->source))
            return false;
        found = ogmct_extent_of(task, scan->source.projections);
    }
    if (scan->has_specimen && !ogmct_specimen_read(task, &scan->specimen))
        return false;
    return ogmct_plan_layout(task, &scan->source, found,
                             image ? image->columns : scan->specimen.side, &scan->layout) &&
           (!scan->has_specimen ||
            ogmct_specimen_fit(task, &scan->specimen, &scan->layout.geometry)) &&
           open_weights(task, scan) &&
           ogmct_check_field(task, OGMCT_DATA_FLATS, scan->source.flats, &scan->layout) &&
           ogmct_check_field(task, OGMCT_DATA_DARKS, scan->source.darks, &scan->layout) &&
           (ogmct_is(&task->settings, OGMCT_PREPARE_AIR, "none") ||
            ogmct_select_part(task, OGMCT_PREPARE_AIR, scan->layout.whole.columns, &scan->air));
}

void ogmct_scan_release(ogmct_scan *scan)
{
    ogmct_layout_release(&scan->layout);
    ogmct_source_release(&scan->source);
    ogmct_dataset_close(scan->weight_file);
    ogmct_specimen_release(&scan->specimen);
    free(scan->data);
    free(scan->weights);
    free(scan->truth);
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

static bool read_measured(ogmct_task *task, ogmct_scan *scan, ogmct_tally *tally)
{
    return allocate(task, ogmct_data_size(&scan->layout.geometry), &scan->data) &&
           ogmct_read_line_integrals(task, &scan->source, &scan->layout, scan->data, tally) &&
           (!scan->has_specimen ||
            (draw_truth(task, scan) &&
             ogmct_warn(
                 task,
                 "data.projections is given, so phantom.file serves only to measure the error")));
}

bool ogmct_scan_load(ogmct_task *task, ogmct_scan *scan)
{
    ogmct_tally tally = {0};
    return (scan->source.projections ? read_measured(task, scan, &tally)
                                     : ogmct_scan_simulate(task, scan)) &&
           allocate(task, ogmct_data_size(&scan->layout.geometry), &scan->weights) &&
           ogmct_clean_scan(task, scan, tally);
}
