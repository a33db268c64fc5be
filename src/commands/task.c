#include "commands/task.h"

#include "estimate/inspection.h"
#include "estimate/sample.h"

bool ogmct_open_scan(ogmct_task *task, const ogmct_dataset *image, ogmct_scan *scan)
{
    *scan = (ogmct_scan){0};
    if (!ogmct_read_scan_options(task->context, &task->settings, task->config_path, &task->scan))
        return false;
    task->scan.layout.is_grid_shared = task->operand_count > 0;
    if (image) {
        task->scan.layout.usual_size = (ogmct_sides){image->columns, image->rows};
        task->scan.layout.usual_slices = image->frames;
    }
    return ogmct_inspect_scan(task->context, &task->scan, scan);
}

const ogmct_directory *ogmct_open_directory(ogmct_task *task)
{
    task->output = ogmct_output_options_of(&task->settings, task->config_path, task->error);
    task->output.directory.operands = task->operands;
    task->output.directory.operand_count = task->operand_count;
    return &task->output.directory;
}

bool ogmct_check_footprint(const ogmct_task *task, const ogmct_geometry *geometry, double images,
                           double sinograms)
{
    ogmct_phrase what = ogmct_phrase_of("%s%s", ogmct_describe_size(geometry).text,
                                        geometry->rows > 1 ? "; data.rows selects fewer rows" : "");
    double bytes = images * ogmct_image_bytes(geometry) + sinograms * ogmct_data_bytes(geometry) +
                   ogmct_projector_bytes(geometry, OGMCT_DIRECT, 1);
    return ogmct_check_budget(&task->scan.budget, bytes, what.text, task->error);
}

bool ogmct_find_geometry(ogmct_task *task, const ogmct_scan *scan, ogmct_loader *loader)
{
    if (!ogmct_loader_open(scan, loader, task->error))
        return false;
    ogmct_calibration_options options = ogmct_calibration_options_of(&task->settings);
    const char *key = ogmct_asked_key(&options.finds);
    if (!key)
        return true;
    if (!scan->frames.projections)
        return ogmct_warn(
            task->context,
            "%s is auto, but there are no data.projections to find it in, so its default is taken",
            key);
    ogmct_measurements sample = {0};
    ogmct_survey survey = {0};
    bool is_found =
        ogmct_check_budget(&task->scan.budget,
                           ogmct_scan_bytes(scan) + ogmct_sample_bytes(&options, loader),
                           "it searches the scan's geometry", task->error) &&
        ogmct_estimate_corrections(task->context, &options.finds, loader, &sample, &survey);
    ogmct_survey_release(&survey);
    ogmct_measurements_release(&sample);
    return is_found;
}
