/* The gradient method.
 *
 *     x_{i+1} = x_i - f'(x_i) / L
 *
 * f(x_n) - f* ≤ L R² / (4n + 2), for every n. */
#include "optim/method.h"

static ogmct_mix step(ogmct_iterate *at)
{
    at->steps->accelerate(at->steps, ogmct_descent_of(at, 0, 0), NULL, at->y);
    return (ogmct_mix){.new_x = 1};
}

const ogmct_method ogmct_gm = {.name = "gm", .step = step, .guarantee = ogmct_gm_guarantee};
