/* Nesterov's fast gradient method: Algorithm FGM1 of the paper.
 *
 *     y_{i+1} = x_i - f'(x_i) / L
 *     x_{i+1} = y_{i+1} + (t_i - 1) / t_{i+1} (y_{i+1} - y_i)
 *
 * f(y_n) - f* ≤ L R² / (2 t_{n-1}²) and f(x_n) - f* ≤ L R² / (2 t_n²), for every n. */
#include "optim/method.h"

static ogmct_mix step(ogmct_iterate *at)
{
    double t = at->theta, next_t = ogmct_next_theta(t, false);
    ogmct_descent descent = ogmct_descent_of(at, (t - 1) / next_t, 0);
    at->steps->accelerate(at->steps, descent, NULL, at->y);
    at->theta = next_t;
    return ogmct_momentum_mix(descent.momentum, 0);
}

const ogmct_method ogmct_fgm1 = {
    .name = "fgm1", .step = step, .guarantee = ogmct_fgm_y_guarantee, .has_momentum = true};
