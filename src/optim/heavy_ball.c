/* Polyak's heavy-ball method.
 *
 *     x_{i+1} = x_i - α f'(x_i) / L + β (x_i - x_{i-1})
 *
 * The paper has no analytical bound for it. */
#include "optim/method.h"

static ogmct_mix step(ogmct_iterate *at)
{
    ogmct_heavy_ball own = at->parameters.heavy_ball;
    float *move = at->extra;
    ogmct_add_up(at, move, own.beta, move, -own.alpha * at->step, at->gradient);
    ogmct_add_up(at, at->x, 1, at->x, 1, move);
    at->steps->copy(at->steps, at->y, at->x, at->size);
    return (ogmct_mix){.new_x = 1};
}

const ogmct_method ogmct_heavy_ball_method = {.name = "heavy-ball", .step = step, .arrays = 1};
