/* Algorithm OGM2 of the paper: FGM2 with twice the weight on every gradient,
 *
 *     z_{i+1} = x_0 - Σ_{k≤i} 2 θ_k f'(x_k) / L.
 *
 * Its x and y are OGM1's, so they obey OGM1's recurrence and bound. */
#include "optim/second_form.h"

static ogmct_mix step(ogmct_iterate *at)
{
    double theta = at->theta, next_theta = ogmct_next_theta(theta, at->i + 1 == at->n);
    ogmct_second_form_step(at, 2 * theta, next_theta);
    return ogmct_momentum_mix((theta - 1) / next_theta, theta / next_theta);
}

const ogmct_method ogmct_ogm2 = {.name = "ogm2",
                                 .step = step,
                                 .arrays = 1,
                                 .guarantee = ogmct_ogm_guarantee,
                                 .has_momentum = true};
