/* The projector, with the kernel that the environment asks for. */
#ifndef OGMCT_OPERATORS_KERNEL_CHOICE_H
#define OGMCT_OPERATORS_KERNEL_CHOICE_H

#include "operators/projector.h"

/* The one that OGMCT_KERNEL names, else the fastest; or NULL. */
const ogmct_kernel *ogmct_choose_kernel(ogmct_error *error);

bool ogmct_project_once(const ogmct_geometry *geometry, const float *image, float *sinograms,
                        ogmct_error *error);

#endif
