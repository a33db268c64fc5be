#include "operators/kernel_choice.h"

#include <stdlib.h>

const ogmct_kernel *ogmct_choose_kernel(ogmct_error *error)
{
    const ogmct_kernel *kernel = ogmct_kernel_find(getenv("OGMCT_KERNEL"), error);
    if (!kernel)
        ogmct_error_prefix(error, "OGMCT_KERNEL: ");
    return kernel;
}

bool ogmct_project_once(const ogmct_geometry *geometry, const float *image, float *sinograms,
                        ogmct_error *error)
{
    const ogmct_kernel *kernel = ogmct_choose_kernel(error);
    ogmct_projector *projector = kernel ? ogmct_projector_create(geometry, kernel, error) : NULL;
    if (!projector)
        return false;
    ogmct_project(projector, image, sinograms);
    ogmct_projector_destroy(projector);
    return true;
}
