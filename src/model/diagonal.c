#include "model/diagonal.h"

#include "base/memory.h"

#include <float.h>

/* The sums are right to about 1e-6 of the largest nearby, and OGM has no margin of its own. */
#define MARGIN 1.001
#define LEAST_PART 1e-5

bool ogmct_diagonal_measure(ogmct_cost *cost, ogmct_subsets *subsets, ogmct_diagonal *diagonal,
                            ogmct_error *error)
{
    const ogmct_terms *terms = ogmct_cost_terms(cost);
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    size_t size = ogmct_image_size(geometry);
    ogmct_device *device = ogmct_device_of(terms);
    *diagonal = (ogmct_diagonal){terms, ogmct_device_allocate(device, size, sizeof(float), error)};
    float *sums = diagonal->steps;
    float *ones = sums ? ogmct_device_allocate(device, size, sizeof *ones, error) : NULL;
    if (!ones)
        return false;
#pragma omp parallel for simd
    for (size_t j = 0; j < size; j++)
        ones[j] = !terms->is_free || terms->is_free[j] ? 1 : 0;
    if (subsets)
        ogmct_subsets_largest_hessian(subsets, ones, sums);
    else
        ogmct_cost_data_hessian(cost, ones, sums);
    ogmct_device_free(device, ones);
    ogmct_device_reclaim(device, sums, size * sizeof *sums);

    float largest = 0;
#pragma omp parallel for simd reduction(max : largest)
    for (size_t j = 0; j < size; j++)
        largest = sums[j] > largest ? sums[j] : largest;
    diagonal->largest = ogmct_team_max(terms->subdomain.team, MARGIN * largest);
    double rest =
        ogmct_penalty_lipschitz(&terms->penalty) + LEAST_PART * diagonal->largest + FLT_MIN;
#pragma omp parallel for simd
    for (size_t j = 0; j < size; j++)
        sums[j] = !terms->is_free || terms->is_free[j]
                      ? (float)(1 / (MARGIN * ogmct_max(sums[j], 0) + rest))
                      : 0;
    return ogmct_device_is_well(device, error);
}

void ogmct_diagonal_release(ogmct_diagonal *diagonal)
{
    if (diagonal->terms)
        ogmct_device_free(ogmct_device_of(diagonal->terms), diagonal->steps);
}

void ogmct_diagonal_precondition(void *context, const float *gradient, float *direction)
{
    const ogmct_diagonal *diagonal = context;
    ogmct_cost_steps_for(diagonal->terms)
        ->multiply(diagonal->terms, diagonal->steps, gradient, direction);
}
