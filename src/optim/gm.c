/* The gradient method.
 *
 *     x_{i+1} = x_i - f'(x_i) / L
 *
 * f(x_n) - f* ≤ L R² / (4n + 2), for every n. */
#include "optim/method.h"

static ogmct_mix step(ogmct_iterate *at)
{
    float *x = at->x, *y = at->y, *gradient = at->gradient, step = at->step;

    OGMCT_FOR_EACH_ENTRY
    for (size_t j = 0; j < at->size; j++)
        y[j] = x[j] -= step * gradient[j];
    return (ogmct_mix){.new_x = 1};
}

const ogmct_method ogmct_gm = {.name = "gm", .step = step, .guarantee = ogmct_gm_guarantee};
