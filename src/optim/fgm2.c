/* Nesterov's second form: Algorithm FGM2 of the paper, with
 *
 *     z_{i+1} = x_0 - Σ_{k≤i} t_k f'(x_k) / L.
 *
 * Its x and y are FGM1's, so they obey FGM1's recurrence and bounds. */
#include "optim/second_form.h"

static ogmct_mix step(ogmct_iterate *at)
{
    double t = at->theta, next_t = ogmct_next_theta(t, false);
    ogmct_second_form_step(at, t, next_t);
    return ogmct_momentum_mix((t - 1) / next_t, 0);
}

const ogmct_method ogmct_fgm2 = {.name = "fgm2",
                                 .step = step,
                                 .arrays = 1,
                                 .guarantee = ogmct_fgm_y_guarantee,
                                 .has_momentum = true};
