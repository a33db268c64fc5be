/* The step that Algorithms FGM2 and OGM2 share:
 *
 *     y_{i+1} = x_i - f'(x_i) / L
 *     z_{i+1} = z_i - weight f'(x_i) / L,    z_0 = x_0
 *     x_{i+1} = (1 - 1 / θ_{i+1}) y_{i+1} + z_{i+1} / θ_{i+1} */
#ifndef OGMCT_OPTIM_SECOND_FORM_H
#define OGMCT_OPTIM_SECOND_FORM_H

#include "optim/method.h"

static inline void ogmct_second_form_step(ogmct_iterate *at, double weight, double next_theta)
{
    float *z = at->extra;
    ogmct_add_up(at, at->y, 1, at->x, -at->step, at->gradient);
    ogmct_add_up(at, z, 1, at->theta == 1 ? at->x : z, -weight * at->step, at->gradient);
    ogmct_add_up(at, at->x, 1 - 1 / next_theta, at->y, 1 / next_theta, z);
    at->theta = next_theta;
}

#endif
