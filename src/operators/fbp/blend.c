#include "operators/fbp/blend.h"

#include "base/numeric.h"

/* Of the step between two parts. */
#define FADING 0.1

/* Of the part at height `own`, against the one at `other`. */
static double share_against(double z, double own, double other)
{
    double rise = ogmct_clamp(0.5 + ((z - other) / (own - other) - 0.5) / FADING, 0, 1);
    return rise * rise * (3 - 2 * rise);
}

static double share_of(const ogmct_geometry *stack, ogmct_range views, size_t slice)
{
    const double *lifts = stack->lifts;
    double z = ogmct_slice_height(stack, (double)slice), own = lifts[views.begin];
    return (views.begin > 0 ? share_against(z, own, lifts[views.begin - 1]) : 1) *
           (views.end < stack->views ? share_against(z, own, lifts[views.end]) : 1);
}

ogmct_range ogmct_slices_of_part(const ogmct_geometry *stack, ogmct_range views)
{
    ogmct_range slices = {0, stack->slices};
    while (slices.begin < slices.end && share_of(stack, views, slices.begin) == 0)
        slices.begin++;
    while (slices.begin < slices.end && share_of(stack, views, slices.end - 1) == 0)
        slices.end--;
    return slices;
}

void ogmct_blend_part(const ogmct_geometry *stack, ogmct_range views, const float *own,
                      float *image)
{
    ogmct_range slices = ogmct_slices_of_part(stack, views);
    size_t pixels = ogmct_pixel_count(stack);
#pragma omp parallel for schedule(static)
    for (size_t slice = slices.begin; slice < slices.end; slice++) {
        float share = (float)share_of(stack, views, slice);
        for (size_t i = 0; i < pixels; i++)
            image[slice * pixels + i] += share * own[(slice - slices.begin) * pixels + i];
    }
}
