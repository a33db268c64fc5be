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
    float momentum = (float)((theta - 1) / next_theta), overshoot = (float)(theta / next_theta);
    float *x = at->x, *y = at->y, *gradient = at->gradient, step = at->step;

    OGMCT_FOR_EACH_ENTRY
    for (size_t j = 0; j < at->size; j++) {
        float descent = -step * gradient[j], next_y = x[j] + descent;
        x[j] = next_y + (momentum * (next_y - y[j]) + overshoot * descent);
        y[j] = next_y;
    }
    at->theta = next_theta;
    return ogmct_momentum_mix(momentum, overshoot);
}

const ogmct_method ogmct_ogm1 = {
    .name = "ogm1", .step = step, .guarantee = ogmct_ogm_guarantee, .has_momentum = true};
