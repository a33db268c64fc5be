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
    /* The terms of z_{i+1} that are known a step ahead: u_i - (z_i - x_i) / ζ_i. */
    float *past = at->extra;
    at->steps->accelerate_in_box(at->steps,
                                 ogmct_descent_of(at, (theta - 1) / next_theta, theta / next_theta),
                                 at->parameters.box, NULL, past);
    at->steps->copy(at->steps, at->y, at->x, at->size);
    at->theta = next_theta;
    return (ogmct_mix){.new_x = 1};
}

const ogmct_method ogmct_pogm = {
    .name = "pogm", .step = step, .arrays = 1, .has_momentum = true, .is_confined = true};
