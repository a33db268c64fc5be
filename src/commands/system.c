/* A and its transpose for callers, whose projections are [view][row][column]. */
#include "base/memory.h"
#include "commands/commands.h"
#include "io/system/threads.h"
#include "operators/kernel_choice.h"
#include "operators/projector.h"

#include <stdlib.h>
#include <string.h>

struct ogmct_system {
    ogmct_geometry geometry;
    double *angles;
    ogmct_pose *poses;
    double *lifts;
    ogmct_projector *projector;
    float *sinograms;
};

void ogmct_system_destroy(ogmct_system *system)
{
    if (!system)
        return;
    ogmct_projector_destroy(system->projector);
    free(system->angles);
    free(system->poses);
    free(system->lifts);
    free(system->sinograms);
    free(system);
}

static bool build(ogmct_task *task, ogmct_layout *layout, ogmct_system *system)
{
    ogmct_search finds = ogmct_calibration_options_of(&task->settings).finds;
    if (ogmct_asked_key(&finds))
        return ogmct_reject_setting(task->error, "%s is auto, but a system matrix needs its %s",
                                    ogmct_asked_key(&finds),
                                    finds.of[OGMCT_FIT_CENTER] == OGMCT_ASKED ? "column" : "value");
    *system =
        (ogmct_system){layout->geometry, layout->angles.radians, layout->poses, layout->lifts};
    layout->poses = NULL;
    layout->angles.radians = layout->lifts = NULL;
    system->geometry.is_masked = false;
    const ogmct_kernel *kernel = ogmct_choose_kernel(task->error);
    if (!kernel || !ogmct_check_footprint(task, &system->geometry, 0, 1))
        return false;
    system->projector = ogmct_projector_create(&system->geometry, kernel, task->error);
    system->sinograms =
        ogmct_allocate(ogmct_data_size(&system->geometry), sizeof(float), task->error);
    return system->projector && system->sinograms;
}

bool ogmct_command_system(ogmct_task *task)
{
    ogmct_scan scan;
    ogmct_system *system =
        ogmct_open_scan(task, NULL, &scan) ? ogmct_allocate(1, sizeof *system, task->error) : NULL;
    bool is_built = system && build(task, &scan.layout, system);
    ogmct_scan_release(&scan);
    if (is_built)
        *(ogmct_system **)task->request = system;
    else
        ogmct_system_destroy(system);
    return is_built;
}

void ogmct_system_shapes(const ogmct_system *system, size_t image[3], size_t projections[3])
{
    const ogmct_geometry *geometry = &system->geometry;
    memcpy(image, (size_t[]){ogmct_slice_count(geometry), geometry->height, geometry->width},
           3 * sizeof *image);
    memcpy(projections, (size_t[]){geometry->views, geometry->rows, geometry->columns},
           3 * sizeof *projections);
}

/* from[outer][inner][columns] becomes to[inner][outer][columns]. */
static void swap_axes(size_t outer, size_t inner, size_t columns, const float *from, float *to)
{
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < outer * inner; i++)
        memcpy(to + (i % inner * outer + i / inner) * columns, from + i * columns,
               columns * sizeof *to);
}

void ogmct_system_project(ogmct_system *system, const float *image, float *projections)
{
    const ogmct_geometry *geometry = &system->geometry;
    ogmct_fit_threads("");
    ogmct_project(system->projector, image, system->sinograms);
    swap_axes(geometry->rows, geometry->views, geometry->columns, system->sinograms, projections);
}

void ogmct_system_back_project(ogmct_system *system, const float *projections, float *image)
{
    const ogmct_geometry *geometry = &system->geometry;
    ogmct_fit_threads("");
    swap_axes(geometry->views, geometry->rows, geometry->columns, projections, system->sinograms);
    ogmct_back_project(system->projector, system->sinograms, image);
}
