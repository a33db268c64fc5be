#include "estimate/geometry/residual.h"

#include "base/memory.h"
#include "base/sum.h"

#include <float.h>
#include <omp.h>

/* A step that takes off less than this part of the residual's square is the last. */
#define LEAST_GAIN 0.02
/* What is left of the part that all views have in common. */
#define COMMON_PART 0.3F

/* The common part is a mean under the mask, since no image is fitted to what that hides. `damped`
 * may be `values`. */
static void damp_common_part(const ogmct_reprojection *fit, float kept, bool is_transposed,
                             const float *values, float *damped)
{
    size_t columns = fit->geometry.columns, rays = ogmct_ray_count(&fit->geometry);
#pragma omp parallel for schedule(static) if (fit->size > 16384)
    for (size_t pixel = 0; pixel < fit->geometry.rows * columns; pixel++) {
        size_t first = pixel / columns * rays + pixel % columns;
        double sum = 0, weight = DBL_MIN;
        for (size_t i = first; i < first + rays; i += columns) {
            sum += is_transposed ? values[i] : fit->mask[i] * values[i];
            weight += fit->mask[i];
        }
        double common = (1 - kept) * sum / weight;
        for (size_t i = first; i < first + rays; i += columns)
            damped[i] = values[i] - (float)(is_transposed ? fit->mask[i] * common : common);
    }
}

/* The norm's matrix: the mask, the filter, and the mask again, between two dampings of the common
 * part. `filtered` may be `values`. */
static void damp_and_filter(const ogmct_reprojection *fit, float kept, const float *values,
                            float *filtered)
{
    size_t columns = fit->geometry.columns;
    if (kept < 1) {
        damp_common_part(fit, kept, false, values, filtered);
        values = filtered;
    }
#pragma omp parallel for schedule(static) if (fit->size > 16384)
    for (size_t first = 0; first < fit->size; first += columns) {
        for (size_t i = first; i < first + columns; i++)
            filtered[i] = fit->mask[i] * values[i];
        ogmct_ramp_apply(fit->ramp, omp_get_thread_num(), filtered + first);
        for (size_t i = first; i < first + columns; i++)
            filtered[i] *= fit->mask[i];
    }
    if (kept < 1)
        damp_common_part(fit, kept, true, filtered, filtered);
}

/* CGLS would converge slowly with a common part that is only damped. */
static void filter(const ogmct_reprojection *fit, const float *values, float *filtered)
{
    damp_and_filter(fit, fit->ignores_offsets ? 0 : 1, values, filtered);
}

static double view_product(const ogmct_geometry *geometry, size_t view, const float *a,
                           const float *b)
{
    double sum = 0;
    for (size_t first = view * geometry->columns; first < ogmct_data_size(geometry);
         first += ogmct_ray_count(geometry))
        for (size_t i = first; i < first + geometry->columns; i++)
            sum += a[i] * b[i];
    return sum;
}

static void measure_patterns(ogmct_reprojection *fit, const ogmct_view_freedom *freedom)
{
    filter(fit, freedom->patterns, fit->filtered);
#pragma omp parallel for schedule(static) if (fit->size > 16384)
    for (size_t view = 0; view < fit->geometry.views; view++)
        fit->view_sums[view].square =
            view_product(&fit->geometry, view, freedom->patterns, fit->filtered);
    for (size_t view = 0; freedom->amounts && view < fit->geometry.views; view++)
        freedom->amounts[view] = 0;
}

static void free_view(ogmct_reprojection *fit, const float *patterns, size_t view, float *values,
                      const float *filtered)
{
    const ogmct_geometry *geometry = &fit->geometry;
    double square = fit->view_sums[view].square,
           amount = square > 0 ? view_product(geometry, view, patterns, filtered) / square : 0;
    fit->view_sums[view].amount = amount;
    for (size_t first = view * geometry->columns; first < fit->size;
         first += ogmct_ray_count(geometry))
        for (size_t i = first; i < first + geometry->columns; i++)
            values[i] -= (float)amount * patterns[i];
}

/* Takes from each view what its pattern explains, leaves the amounts in `view_sums`, and filters
 * the rest. */
static void free_and_filter(ogmct_reprojection *fit, const ogmct_view_freedom *freedom,
                            float *values, float *filtered)
{
    filter(fit, values, filtered);
    if (!freedom)
        return;
#pragma omp parallel for schedule(static) if (fit->size > 16384)
    for (size_t view = 0; view < fit->geometry.views; view++)
        free_view(fit, freedom->patterns, view, values, filtered);
    filter(fit, values, filtered);
}

static void keep_amounts(const ogmct_reprojection *fit, const ogmct_view_freedom *freedom,
                         double scale)
{
    for (size_t view = 0; freedom && freedom->amounts && view < fit->geometry.views; view++)
        freedom->amounts[view] += scale * fit->view_sums[view].amount;
}

/* CGLS: conjugate gradients on the normal equations.  */
void ogmct_remove_projections(ogmct_reprojection *fit, float *values,
                              const ogmct_view_freedom *freedom, size_t most_steps)
{
    size_t voxels = ogmct_image_size(&fit->geometry);
    if (freedom)
        measure_patterns(fit, freedom);
    free_and_filter(fit, freedom, values, fit->filtered);
    keep_amounts(fit, freedom, 1);
    double left = ogmct_dot(fit->size, values, fit->filtered), last_slope = INFINITY;
    for (size_t step = 0; step < most_steps; step++) {
        float *direction = fit->gradient;
        ogmct_back_project(fit->projector, fit->filtered, direction);
        double slope = ogmct_dot(voxels, direction, direction);
        ogmct_add_scaled(step ? voxels : 0, direction, slope / last_slope, fit->direction);
        fit->gradient = fit->direction;
        fit->direction = direction;
        last_slope = slope;
        ogmct_project(fit->projector, direction, fit->move);
        free_and_filter(fit, freedom, fit->move, fit->filtered_move);
        double length = slope / ogmct_dot(fit->size, fit->move, fit->filtered_move);
        if (!(length > 0 && length < INFINITY))
            return;
        ogmct_add_scaled(values == fit->residual ? voxels : 0, fit->image, length, direction);
        ogmct_add_scaled(fit->size, values, -length, fit->move);
        ogmct_add_scaled(fit->size, fit->filtered, -length, fit->filtered_move);
        keep_amounts(fit, freedom, -length);
        left -= length * slope;
        if (!freedom && length * slope < LEAST_GAIN * left)
            break;
    }
}

void ogmct_weigh_residual(const ogmct_reprojection *fit, const float *values, float *weighted)
{
    damp_and_filter(fit, fit->ignores_offsets ? 0 : COMMON_PART, values, weighted);
}

double ogmct_whole_square(ogmct_reprojection *fit, const float *values)
{
    damp_and_filter(fit, 1, values, fit->filtered);
    return ogmct_max(ogmct_dot(fit->size, values, fit->filtered), DBL_MIN);
}

double ogmct_relative_norm(ogmct_reprojection *fit, const float *values)
{
    double whole = ogmct_data_square(fit);
    ogmct_weigh_residual(fit, values, fit->filtered);
    return sqrt(ogmct_max(ogmct_dot(fit->size, values, fit->filtered), 0) / whole);
}
