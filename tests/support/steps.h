/* Step coefficients for tests, and the paper's sequences worked out afresh. */
#ifndef TESTS_SUPPORT_STEPS_H
#define TESTS_SUPPORT_STEPS_H

#include "optim/coefficients.h"
#include "support/check.h"

static const ogmct_heavy_ball test_ball = {0.9, 0.4};

static inline ogmct_coefficients *steps_of(ogmct_recipe recipe, size_t n)
{
    ogmct_coefficients *h = keep(malloc(sizeof *h));
    assert_succeeds(ogmct_coefficients_generate(recipe, test_ball, n, h, &problem));
    keep(h->values);
    return h;
}

/* t_0 to t_n, or θ_0 to θ_n. */
static inline double *sequence_of(size_t n, bool is_ogm)
{
    double *theta = new_doubles(n + 1);
    theta[0] = 1;
    for (size_t i = 1; i <= n; i++)
        theta[i] = 0.5 + sqrt(0.25 + (is_ogm && i == n ? 2 : 1) * theta[i - 1] * theta[i - 1]);
    return theta;
}

#endif
