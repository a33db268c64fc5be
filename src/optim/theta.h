/* The sequences t and θ of FGM and OGM, and the guarantees that follow from them. */
#ifndef OGMCT_OPTIM_THETA_H
#define OGMCT_OPTIM_THETA_H

#include <math.h>
#include <stdbool.h>
#include <stddef.h>

/* The larger last step is what makes OGM's bound tight at x_N. FGM never takes it. */
static inline double ogmct_next_theta(double theta, bool is_last)
{
    return (1 + sqrt(1 + (is_last ? 8 : 4) * theta * theta)) / 2;
}

/* t_n, which is also θ_n before the last step. */
double ogmct_t(size_t n);

/* Each is the C in f - f* ≤ L R² / C after n ≥ 1 steps, where R = ‖x_0 - x*‖. */
double ogmct_gm_guarantee(size_t n);    /* 4n + 2, by Drori and Teboulle */
double ogmct_fgm_y_guarantee(size_t n); /* 2 t_{n-1}², at y_n */
double ogmct_fgm_x_guarantee(size_t n); /* 2 t_n², at x_n */
double ogmct_ogm_guarantee(size_t n);   /* 2 θ_n², at x_n if that step is the last */

#endif
