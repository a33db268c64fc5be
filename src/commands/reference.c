#include "commands/reference.h"

#include "base/memory.h"
#include "base/sum.h"
#include "config/config.h"
#include "io/image_file.h"
#include "io/system/budget.h"
#include "io/system/input.h"
#include "solve/solve.h"

#include <stdlib.h>

static bool check_comparable(ogmct_task *task, const ogmct_grid *grid)
{
    if (task->settings.of[OGMCT_PENALTY_BETA].value.count > 1)
        return ogmct_reject(task->error,
                            "it is a sweep, which has several costs; run one penalty.beta alone");
    if (ogmct_image_size(&grid->solved) > ogmct_image_size(&grid->kept))
        return ogmct_reject(task->error,
                            "its images are cropped, so their cost is unknown; run with %s",
                            grid->margin ? "image.margin = 0" : "image.overhang = no");
    return ogmct_check_footprint(task, &grid->solved, 6.25, 4);
}

static bool measure(ogmct_task *task, ogmct_setup *setup, ogmct_dataset *file,
                    ogmct_reference *reference)
{
    size_t size = ogmct_image_size(&setup->geometry);
    float *image = ogmct_allocate(size, sizeof *image, task->error);
    float *gradient = ogmct_allocate(size, sizeof *gradient, task->error);
    bool is_ready = image && gradient && ogmct_read_image(task, file, &setup->geometry, image) &&
                    ogmct_bound_lipschitz(task, setup) &&
                    ogmct_setup_start(task, setup, setup->fbp);
    if (is_ready) {
        ogmct_apply_mask(&setup->geometry, image);
        *reference = (ogmct_reference){
            ogmct_cost_objective(setup->cost).evaluate(setup->cost, image, gradient),
            ogmct_distance(size, image, setup->fbp), ogmct_setup_lipschitz(setup),
            ogmct_is(&task->settings, OGMCT_SOLVER_RESTART, "none") &&
                ogmct_is(&task->settings, OGMCT_SOLVER_PRECONDITIONER, "none")};
    }
    free(image);
    free(gradient);
    return is_ready;
}

static bool set_up_again(ogmct_task *task, ogmct_dataset *file, ogmct_reference *reference)
{
    ogmct_survey survey;
    ogmct_setup setup = {0};
    bool is_done = ogmct_survey_open(task, &survey) && ogmct_survey_scan(task, &survey) &&
                   check_comparable(task, &survey.grid) &&
                   ogmct_setup_load(task, &survey, &(ogmct_slabs){&survey.grid, 1}, 0, &setup) &&
                   ogmct_setup_model(task, true, NULL, &setup) &&
                   measure(task, &setup, file, reference);
    ogmct_setup_release(&setup);
    ogmct_survey_release(&survey);
    return is_done;
}

bool ogmct_measure_reference(ogmct_task *task, const char *log_path, ogmct_reference *reference)
{
    ogmct_dataset *file = ogmct_open_setting(task, OGMCT_COMPARE_REFERENCE);
    char *path = ogmct_format(task->error, "%.*sconfig.ini",
                              (int)(ogmct_base_name(log_path) - log_path), log_path);
    ogmct_settings own = task->settings;
    bool is_done = ogmct_settings_preset(&task->settings, task->error) && file && path;
    if (is_done && !(ogmct_config_read(&task->settings, path, task->error) &&
                     set_up_again(task, file, reference))) {
        ogmct_cite_origin(&task->settings, task->error);
        ogmct_error_prefix(task->error, "setting up the run of %s again: ", log_path);
        is_done = false;
    }
    ogmct_settings_release(&task->settings);
    task->settings = own;
    ogmct_dataset_close(file);
    free(path);
    return is_done;
}
