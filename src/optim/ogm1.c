/* Kim and Fessler's optimized gradient method: Algorithm OGM1 of the paper.
 *
 *     y_{i+1} = x_i - f'(x_i) / L
 *     x_{i+1} = y_{i+1} + (θ_i - 1) / θ_{i+1} (y_{i+1} - y_i) + θ_i / θ_{i+1} (y_{i+1} - x_i)
 *
 * f(x_N) - f* ≤ L R² / (2 θ_N²), for the last iterate. */
#include "optim/method.h"

static ogmct_mix step(ogmct_iterate *at)
{
    double theta = at->theta, next_theta = ogmct_next_theta(theta, at->i + 1 == at->n);
    ogmct_descent descent = ogmct_descent_of(at, (theta - 1) / next_theta, theta / next_theta);
    at->steps->accelerate(at->steps, descent, NULL, at->y);
    at->theta = next_theta;
    return ogmct_momentum_mix(descent.momentum, descent.overshoot);
}

const ogmct_method ogmct_ogm1 = {
    .name = "ogm1", .step = step, .guarantee = ogmct_ogm_guarantee, .has_momentum = true};
