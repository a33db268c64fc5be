/* The proximal OGM of Taylor, Hendrickx and Glineur, with a = (θ_i - 1) / θ_{i+1} and
 * b = θ_i / θ_{i+1}:
 *
 *     u_{i+1} = x_i - f'(x_i) / L
 *     z_{i+1} = u_{i+1} + a (u_{i+1} - u_i) + b (u_{i+1} - x_i) + a (z_i - x_i) / ζ_i
 *     ζ_{i+1} = 1 + a + b
 *     x_{i+1} = P(z_{i+1})
 *
 * x lies in the box and is returned. Where no bound is met, it is OGM1's x. */
#include "optim/method.h"

static ogmct_mix step(ogmct_iterate *at)
{
    double theta = at->theta, next_theta = ogmct_next_theta(theta, at->i + 1 == at->n);
    float a = (float)((theta - 1) / next_theta), b = (float)(theta / next_theta), step = at->step;
    float *x = at->x, *y = at->y, *gradient = at->gradient;
    /* The terms of z_{i+1} that are known a step ahead: u_i - (z_i - x_i) / ζ_i. */
    float *past = at->extra, per_zeta = 1 / (1 + a + b);
    ogmct_box box = at->parameters.box;

    OGMCT_FOR_EACH_ENTRY
    for (size_t j = 0; j < at->size; j++) {
        float descent = -step * gradient[j], u = x[j] + descent;
        float z = u + (a * (u - past[j]) + b * descent);
        y[j] = x[j] = ogmct_confine(box, j, z);
        past[j] = u - (z - x[j]) * per_zeta;
    }
    at->theta = next_theta;
    return (ogmct_mix){.new_x = 1};
}

const ogmct_method ogmct_pogm = {
    .name = "pogm", .step = step, .arrays = 1, .has_momentum = true, .is_confined = true};
