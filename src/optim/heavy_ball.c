/* Polyak's heavy-ball method.
 *
 *     x_{i+1} = x_i - α f'(x_i) / L + β (x_i - x_{i-1})
 *
 * The paper has no analytical bound for it. */
#include "optim/method.h"

static ogmct_mix step(ogmct_iterate *at)
{
    float step = (float)at->parameters.heavy_ball.alpha * at->step;
    float beta = (float)at->parameters.heavy_ball.beta;
    float *x = at->x, *y = at->y, *gradient = at->gradient, *last_move = at->extra;

    OGMCT_FOR_EACH_ENTRY
    for (size_t j = 0; j < at->size; j++) {
        last_move[j] = beta * last_move[j] - step * gradient[j];
        y[j] = x[j] += last_move[j];
    }
    return (ogmct_mix){.new_x = 1};
}

const ogmct_method ogmct_heavy_ball_method = {.name = "heavy-ball", .step = step, .arrays = 1};
