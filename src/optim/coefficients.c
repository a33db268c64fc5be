#include "optim/coefficients.h"

#include "base/memory.h"
#include "optim/theta.h"

bool ogmct_coefficients_create(size_t n, ogmct_coefficients *h, ogmct_error *error)
{
    *h =
        (ogmct_coefficients){n, ogmct_allocate(ogmct_product(n, n + 1) / 2, sizeof(double), error)};
    return h->values != NULL;
}

static void fill_heavy_ball(ogmct_coefficients *h, ogmct_heavy_ball ball)
{
    for (size_t i = 0; i < h->n; i++) {
        double *next = ogmct_coefficient_row(h, i + 1);
        for (size_t k = 0; k < i; k++)
            next[k] = ball.beta * ogmct_coefficient_row(h, i)[k];
        next[i] = ball.alpha;
    }
}

/* In both forms, `weight` is 1 for FGM and 2 for OGM, which also takes the larger last step. */
static void fill_first_form(ogmct_coefficients *h, int weight)
{
    double theta = 1;
    for (size_t i = 0; i < h->n; i++) {
        double next_theta = ogmct_next_theta(theta, weight == 2 && i + 1 == h->n);
        double *next = ogmct_coefficient_row(h, i + 1);
        for (size_t k = 0; k < i; k++)
            next[k] = (theta - 1) / next_theta * (ogmct_coefficient_row(h, i)[k] - (k + 1 == i));
        next[i] = 1 + (weight * theta - 1) / next_theta;
        theta = next_theta;
    }
}

/* A column at a time, so that the sum over its earlier rows is at hand. */
static void fill_second_form(ogmct_coefficients *h, int weight)
{
    double theta_k = 1;
    for (size_t k = 0; k < h->n; k++) {
        double theta = theta_k, column_sum = 0;
        for (size_t i = k; i < h->n; i++) {
            theta = ogmct_next_theta(theta, weight == 2 && i + 1 == h->n);
            column_sum += ogmct_coefficient_row(h, i + 1)[k] =
                i == k ? 1 + (weight * theta_k - 1) / theta
                       : (weight * theta_k - column_sum) / theta;
        }
        theta_k = ogmct_next_theta(theta_k, false);
    }
}

bool ogmct_coefficients_generate(ogmct_recipe recipe, ogmct_heavy_ball heavy_ball, size_t n,
                                 ogmct_coefficients *h, ogmct_error *error)
{
    if (!ogmct_coefficients_create(n, h, error))
        return false;
    if (recipe == OGMCT_H_GM || recipe == OGMCT_H_HEAVY_BALL)
        fill_heavy_ball(h, recipe == OGMCT_H_GM ? (ogmct_heavy_ball){1, 0} : heavy_ball);
    else if (recipe == OGMCT_H_FGM1 || recipe == OGMCT_H_OGM1)
        fill_first_form(h, recipe == OGMCT_H_OGM1 ? 2 : 1);
    else
        fill_second_form(h, recipe == OGMCT_H_OGM2 ? 2 : 1);
    return true;
}

void ogmct_coefficients_end_plainly(ogmct_coefficients *h)
{
    for (size_t k = 0; k < h->n; k++)
        ogmct_coefficient_row(h, h->n)[k] = k + 1 == h->n;
}

double ogmct_coefficient_sum(const ogmct_coefficients *h, size_t rows)
{
    double sum = 0;
    for (size_t i = 0; i < rows * (rows + 1) / 2; i++)
        sum += h->values[i];
    return sum;
}
