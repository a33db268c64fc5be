#include "optim/power.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"

#include <math.h>
#include <stdlib.h>

/* Products come in float, right to about 1e-6 of the largest nearby. No entry of v may be so small
 * against the largest that such an error would sway its ratio. */
#define SMALLEST_ENTRY 1e-3
#define ROUNDING_MARGIN 1e-4

static void tighten(const ogmct_matrix *matrix, float *v, const float *product,
                    ogmct_eigenvalue *bounds)
{
    size_t size = matrix->size;
    float ratio = 0, largest = 0;
#pragma omp parallel for simd reduction(max : ratio, largest)
    for (size_t j = 0; j < size; j++) {
        ratio = product[j] / v[j] > ratio ? product[j] / v[j] : ratio;
        largest = product[j] > largest ? product[j] : largest;
    }
    ratio = (float)ogmct_team_max(matrix->team, ratio);
    largest = (float)ogmct_team_max(matrix->team, largest);
    double grown = ogmct_team_norm(matrix->team, ogmct_norm(size, product));
    /* For a symmetric H, no vector grows by more than the largest eigenvalue. */
    bounds->lower =
        ogmct_max(bounds->lower, grown / ogmct_team_norm(matrix->team, ogmct_norm(size, v)));
    bounds->upper = ogmct_min(bounds->upper, ratio * (1 + ROUNDING_MARGIN));
    bounds->iterations++;
#pragma omp parallel for simd
    for (size_t j = 0; j < size; j++)
        v[j] = (float)ogmct_max(product[j] / largest, SMALLEST_ENTRY);
}

bool ogmct_bound_eigenvalue(const ogmct_matrix *matrix, double gap, size_t most_iterations,
                            ogmct_eigenvalue *bounds, ogmct_error *error)
{
    float *v = ogmct_allocate(matrix->size, sizeof *v, error);
    float *product = ogmct_allocate(matrix->size, sizeof *product, error);
    bool is_going = v && product;
    for (size_t j = 0; is_going && j < matrix->size; j++)
        v[j] = 1;

    *bounds = (ogmct_eigenvalue){.upper = INFINITY};
    while (is_going && bounds->upper > (1 + gap) * bounds->lower &&
           bounds->iterations < most_iterations) {
        is_going = matrix->multiply(matrix->context, v, product, error);
        if (is_going)
            tighten(matrix, v, product, bounds);
        if (is_going && !isfinite(bounds->lower))
            is_going = ogmct_fail(error, "power iteration met a value that is not finite");
    }
    free(v);
    free(product);
    return is_going;
}
