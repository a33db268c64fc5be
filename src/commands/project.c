#include "base/memory.h"
#include "commands/commands.h"
#include "io/image_file.h"
#include "io/locator.h"
#include "operators/kernel_choice.h"
#include "output/image_writer.h"

#include <stdlib.h>

/* The mask confines a reconstruction; an image is projected whole. */
static bool project_image(ogmct_task *task, ogmct_dataset *dataset, ogmct_geometry geometry)
{
    geometry.is_masked = false;
    float *image = ogmct_allocate(ogmct_image_size(&geometry), sizeof *image, task->error);
    float *sinograms = ogmct_allocate(ogmct_data_size(&geometry), sizeof *sinograms, task->error);
    bool is_done = image && sinograms && ogmct_read_image(dataset, &geometry, image, task->error) &&
                   ogmct_reserve_output(ogmct_open_directory(task), "projections", ".tif") &&
                   ogmct_project_once(&geometry, image, sinograms, task->error) &&
                   ogmct_tell(task->context, OGMCT_EVENT_PROGRESS, "writing") &&
                   ogmct_write_projections(&task->output, "projections", &geometry, sinograms);
    free(image);
    free(sinograms);
    return is_done;
}

bool ogmct_command_project(ogmct_task *task)
{
    ogmct_dataset *image = ogmct_dataset_open(task->operands[0], NULL, task->error);
    if (!image)
        return false;
    ogmct_scan scan;
    ogmct_loader loader = {0};
    bool is_done = ogmct_open_scan(task, image, &scan) &&
                   ogmct_find_geometry(task, &scan, &loader) &&
                   ogmct_check_footprint(task, &loader.layout.geometry, 1, 1) &&
                   project_image(task, image, loader.layout.geometry) &&
                   ogmct_print_outputs(&task->output.directory, task->printout, "projections.tif");
    ogmct_loader_release(&loader);
    ogmct_scan_release(&scan);
    ogmct_dataset_close(image);
    return is_done;
}
