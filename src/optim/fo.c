/* Algorithm FO of the paper, for any coefficients.
 *
 *     x_{i+1} = x_i - Σ_{k≤i} h_{i+1,k} f'(x_k) / L
 *
 * It keeps every gradient. dual.h bounds it numerically. */
#include "base/memory.h"
#include "optim/method.h"

#include <string.h>

enum { RUN = 1024 };

static ogmct_mix step(ogmct_iterate *at)
{
    const double *h = ogmct_coefficient_row(at->parameters.h, at->i + 1);
    float *gradients = at->extra;
    memcpy(gradients + at->i * at->size, at->gradient, at->size * sizeof *gradients);

#pragma omp parallel for schedule(static) if (at->size > 4 * (size_t)RUN)
    for (size_t first = 0; first < at->size; first += RUN) {
        size_t count = ogmct_min_size(RUN, at->size - first);
        double sums[RUN];
        memset(sums, 0, count * sizeof *sums);
        for (size_t k = 0; k <= at->i; k++)
            for (size_t j = 0; j < count; j++)
                sums[j] += h[k] * gradients[k * at->size + first + j];
        for (size_t j = 0; j < count; j++)
            at->y[first + j] = at->x[first + j] -= (float)(at->step * sums[j]);
    }
    return (ogmct_mix){.new_x = 1};
}

const ogmct_method ogmct_fo = {.name = "fo", .step = step, .arrays_per_step = 1};
