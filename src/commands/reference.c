#include "commands/reference.h"

#include "base/memory.h"
#include "base/sum.h"
#include "config/choices.h"
#include "config/config.h"
#include "io/image_file.h"
#include "io/system/file.h"
#include "solve/solve.h"

#include <stdlib.h>

static bool check_comparable(ogmct_task *task, const ogmct_solver_options *solver,
                             const ogmct_grid *grid)
{
    if (solver->beta_count > 1)
        return ogmct_reject(task->error,
                            "it is a sweep, which has several costs; run one penalty.beta alone");
    if (ogmct_image_size(&grid->whole) > ogmct_image_size(&grid->kept))
        return ogmct_reject(task->error,
                            "its images are cropped, so their cost is unknown; run with %s",
                            grid->margin       ? "image.margin = 0"
                            : grid->coarsening ? "image.region = all"
                                               : "image.overhang = no");
    if (ogmct_hides_pixels(grid) || ogmct_written_bytes(grid) < ogmct_image_bytes(&grid->kept))
        return ogmct_reject(
            task->error, "its images are cropped, so their cost is unknown; run with %s",
            ogmct_hides_pixels(grid) ? "image.support = mask" : "image.region = all");
    return ogmct_check_footprint(task, &grid->solved, 6.25, 4);
}

static bool measure(ogmct_task *task, ogmct_problem *problem, ogmct_dataset *file,
                    ogmct_reference *reference)
{
    size_t size = ogmct_image_size(&problem->geometry);
    float *image = ogmct_allocate(size, sizeof *image, task->error);
    float *gradient = ogmct_allocate(size, sizeof *gradient, task->error);
    bool is_ready = image && gradient &&
                    ogmct_read_image(file, &problem->geometry, image, task->error) &&
                    ogmct_bound_lipschitz(task->context, problem) &&
                    ogmct_problem_start(problem, problem->fbp, task->error);
    if (is_ready) {
        ogmct_apply_mask(&problem->geometry, image);
        reference->cost =
            ogmct_cost_objective(problem->cost).evaluate(problem->cost, image, gradient);
        reference->distance = ogmct_distance(size, image, problem->fbp);
        reference->lipschitz = ogmct_problem_lipschitz(problem);
    }
    free(image);
    free(gradient);
    return is_ready;
}

static bool set_up_again(ogmct_task *task, ogmct_dataset *file, ogmct_reference *reference)
{
    ogmct_problem_options problem_options = ogmct_problem_options_of(&task->settings);
    ogmct_solver_options solver = ogmct_solver_options_of(&task->settings);
    reference->is_plain =
        solver.restart == OGMCT_RESTART_NONE && solver.preconditioning == OGMCT_PLAIN_STEPS;
    ogmct_scan scan;
    ogmct_calibration calibration = {0};
    ogmct_problem problem = {0};
    bool is_open = ogmct_open_scan(task, NULL, &scan) &&
                   ogmct_follow_sharpness(task->context, &task->settings);
    ogmct_calibration_options calibration_options = ogmct_calibration_options_of(&task->settings);
    bool is_done =
        is_open &&
        (scan.has_phantom || scan.frames.projections ||
         ogmct_reject(task->error, "it names no data.projections or phantom.file")) &&
        ogmct_calibration_start(&calibration_options, &scan, &calibration, task->error) &&
        ogmct_calibrate(task->context, &calibration) &&
        check_comparable(task, &solver, &calibration.grid) &&
        ogmct_problem_load(task->context, &problem_options, &calibration,
                           &(ogmct_slabs){&calibration.grid, 1}, 0, &problem) &&
        ogmct_problem_build(&problem, true, NULL, task->error) &&
        measure(task, &problem, file, reference);
    ogmct_problem_release(&problem);
    ogmct_calibration_release(&calibration);
    ogmct_scan_release(&scan);
    return is_done;
}

bool ogmct_measure_reference(ogmct_task *task, const char *log_path, ogmct_reference *reference)
{
    ogmct_input image = ogmct_input_of(&task->settings, OGMCT_COMPARE_REFERENCE);
    ogmct_dataset *file = ogmct_input_open(&image, NULL, task->error);
    char *path = ogmct_format(task->error, "%.*sconfig.ini",
                              (int)(ogmct_base_name(log_path) - log_path), log_path);
    ogmct_task run = {task->context, task->error};
    bool is_done = file && path && ogmct_settings_preset(&run.settings, task->error);
    if (is_done && !(ogmct_config_read(&run.settings, path, task->error) &&
                     set_up_again(&run, file, reference))) {
        ogmct_cite_origin(&run.settings, task->error);
        ogmct_error_prefix(task->error, "setting up the run of %s again: ", log_path);
        is_done = false;
    }
    ogmct_settings_release(&run.settings);
    ogmct_dataset_close(file);
    free(path);
    return is_done;
}
