#include "scan/scan.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "io/image_file.h"
#include "scan/flat_field.h"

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
           ogmct_reject_setting(
               task->error,
               "data.weights has %zu views of %zu x %zu, but the scan has %zu of %zu x %zu",
               own.views, own.rows, own.columns, whole.views, whole.rows, whole.columns);
}

bool ogmct_scan_open(ogmct_task *task, const ogmct_dataset *image, ogmct_scan *scan)
{
    *scan =
        (ogmct_scan){.has_specimen = ogmct_text_of(&task->settings, OGMCT_PHANTOM_FILE) != NULL};
    ogmct_extent found = {0};
    if (ogmct_text_of(&task->settings, OGMCT_DATA_PROJECTIONS)) {
        if (!ogmct_source_open(task, &scan->source))
            return false;
        found = ogmct_extent_of(task, scan->source.projections);
    }
    if (scan->has_specimen && !ogmct_specimen_read(task, &scan->specimen))
        return false;
    ogmct_image_extent given = image ? (ogmct_image_extent){image->columns, image->frames}
                                     : (ogmct_image_extent){scan->specimen.side, 0};
    if (!ogmct_plan_layout(task, &scan->source, found, given, &scan->layout))
        return false;
    scan->tallies = ogmct_allocate(scan->layout.detector.rows, sizeof *scan->tallies, task->error);
    return scan->tallies &&
           (!scan->has_specimen ||
            ogmct_specimen_fit(task, &scan->specimen, &scan->layout.detector)) &&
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
    free(scan->tallies);
}

/* A picture is also projected, and a table of shapes grows by doubling. */
double ogmct_scan_bytes(const ogmct_scan *scan)
{
    const ogmct_source *source = &scan->source;
    const ogmct_specimen *specimen = &scan->specimen;
    double picture = specimen->picture ? 24 * pow((double)specimen->side + 128, 2) +
                                             32 * (double)ogmct_ray_count(&scan->layout.detector)
                                       : 0;
    return ogmct_dataset_bytes(source->projections) + ogmct_dataset_bytes(source->flats) +
           ogmct_dataset_bytes(source->darks) + ogmct_dataset_bytes(scan->weight_file) + picture +
           2.0 * (double)(specimen->shapes.count * sizeof(ogmct_shape));
}

typedef struct {
    double all, bad, starved;
    char causes[256];
} verdict;

static verdict judge(const ogmct_scan *scan, ogmct_range rows, const ogmct_team *team)
{
    double counts[7] = {0};
    for (const ogmct_tally *row = scan->tallies + rows.begin; row < scan->tallies + rows.end;
         row++) {
        const size_t own[] = {row->not_finite, row->not_positive, row->saturated, row->dead,
                              row->outliers,   row->starved,      row->all};
        for (size_t i = 0; i < OGMCT_COUNT(counts); i++)
            counts[i] += (double)own[i];
    }
    for (size_t i = 0; i < OGMCT_COUNT(counts); i++)
        counts[i] = ogmct_team_sum(team, counts[i]);
    verdict found = {counts[6], counts[0] + counts[1] + counts[2] + counts[3] + counts[4],
                     counts[5]};
    snprintf(found.causes, sizeof found.causes,
             "%.0f not finite, %.0f zero or negative, %.0f saturated, %.0f in dead pixels, %.0f "
             "outliers",
             counts[0], counts[1], counts[2], counts[3], counts[4]);
    return found;
}

bool ogmct_report_faults(ogmct_task *task, const ogmct_scan *scan, ogmct_range rows)
{
    verdict found = judge(scan, rows, task->context->team);
    return (found.starved == 0 ||
            ogmct_warn(task->context,
                       "%.0f of %.0f rays counted no photon, and were given half of one; lower "
                       "phantom.scale or raise phantom.photons",
                       found.starved, found.all)) &&
           (found.bad == 0 ||
            ogmct_warn(task->context, "%.0f of %.0f measurements get weight 0: %s", found.bad,
                       found.all, found.causes));
}

bool ogmct_check_usable(ogmct_task *task, const ogmct_scan *scan)
{
    verdict found = judge(scan, (ogmct_range){0, scan->layout.detector.rows}, NULL);
    return found.bad < found.all ||
           ogmct_reject_setting(task->error, "data.projections has no usable measurement: %s",
                                found.causes);
}
