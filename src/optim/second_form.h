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
    float step = at->step, long_step = (float)weight * step, share = (float)(1 / next_theta);
    float *x = at->x, *y = at->y, *z = at->extra, *gradient = at->gradient;
    const float *last_z = at->theta == 1 ? x : z;

    OGMCT_FOR_EACH_ENTRY
    for (size_t j = 0; j < at->size; j++) {
        y[j] = x[j] - step * gradient[j];
        z[j] = last_z[j] - long_step * gradient[j];
        x[j] = y[j] + share * (z[j] - y[j]);
    }
    at->theta = next_theta;
}

#endif
