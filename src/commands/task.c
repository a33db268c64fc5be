#include "commands/task.h"

bool ogmct_open_scan(ogmct_task *task, const ogmct_dataset *image, ogmct_scan *scan)
{
    *scan = (ogmct_scan){0};
    if (!ogmct_read_scan_options(task->context, &task->settings, task->config_path, &task->scan))
        return false;
    if (image) {
        task->scan.layout.usual_size = image->columns;
        task->scan.layout.usual_slices = image->frames;
    }
    return ogmct_scan_open(task->context, &task->scan, scan);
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
                   ogmct_projector_bytes(geometry, 1);
    return ogmct_check_budget(&task->scan.budget, bytes, what.text, task->error);
}
