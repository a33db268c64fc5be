#include "optim/theta.h"

enum { MOST_STEPS_TAKEN = 1000 };

double ogmct_t(size_t n)
{
    double t = 1;
    for (size_t i = 0; i < n && i < MOST_STEPS_TAKEN; i++)
        t = ogmct_next_theta(t, false);
    /* From there on each step adds 1/2 + 1/(8t), whose sum is this to within 1e-6 of t. */
    double rest = n > MOST_STEPS_TAKEN ? (double)(n - MOST_STEPS_TAKEN) / 2 : 0;
    return t + rest + log1p(rest / t) / 4;
}

double ogmct_gm_guarantee(size_t n)
{
    return 4 * (double)n + 2;
}

double ogmct_fgm_y_guarantee(size_t n)
{
    return ogmct_fgm_x_guarantee(n - 1);
}

double ogmct_fgm_x_guarantee(size_t n)
{
    double t = ogmct_t(n);
    return 2 * t * t;
}

double ogmct_ogm_guarantee(size_t n)
{
    double theta = ogmct_next_theta(ogmct_t(n - 1), true);
    return 2 * theta * theta;
}
