#include "projector/kernel_choice.h"

#include <stdlib.h>

const ogmct_kernel *ogmct_choose_kernel(ogmct_task *task)
{
    const ogmct_kernel *kernel = ogmct_kernel_find(getenv("OGMCT_KERNEL"), task->error);
    if (!kernel)
        ogmct_error_prefix(task->error, "OGMCT_KERNEL: ");
    return kernel;
}

bool ogmct_project_once(ogmct_task *task, const ogmct_geometry *geometry, const float *image,
                        float *sinograms)
{
    const ogmct_kernel *kernel = ogmct_choose_kernel(task);
    ogmct_projector *projector =
        kernel ? ogmct_projector_create(geometry, kernel, task->error) : NULL;
    if (!projector)
        return false;
    ogmct_project(projector, image, sinograms);
    ogmct_projector_destroy(projector);
    return true;
}
