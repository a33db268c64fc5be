/* Algorithm FO of the paper, for any coefficients.
 *
 *     x_{i+1} = x_i - Σ_{k≤i} h_{i+1,k} f'(x_k) / L
 *
 * It keeps every gradient. dual.h bounds it numerically. */
#include "optim/method.h"

static ogmct_mix step(ogmct_iterate *at)
{
    const double *h = ogmct_coefficient_row(at->parameters.h, at->i + 1);
    float *gradients = at->extra;
    at->steps->copy(at->steps, gradients + at->i * at->size, at->gradient, at->size);
    at->steps->combine(at->steps, at->size, at->x, 1, at->x, -at->step, at->i + 1, h, gradients);
    at->steps->copy(at->steps, at->y, at->x, at->size);
    return (ogmct_mix){.new_x = 1};
}

const ogmct_method ogmct_fo = {.name = "fo", .step = step, .arrays_per_step = 1};
