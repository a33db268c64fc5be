/* Figures of the part of a slab's image that is written. */
#include "problem/problem.h"

#include "base/numeric.h"
#include "base/sum.h"

#include <math.h>

/* One of the written rows, which are counted through the slab's kept slices. */
typedef struct {
    const float *pixels;
    const unsigned char *is_free;
    ogmct_range used; /* the columns within the circle, if there is one */
} kept_row;

static kept_row kept_row_at(const ogmct_problem *problem, const float *image, size_t index)
{
    const ogmct_grid *grid = &problem->calibration->grid;
    size_t rows = ogmct_written_shape(grid).rows,
           slice = problem->slab.kept.begin - problem->slab.slices.begin + index / rows;
    ogmct_written_row row = ogmct_written_row_at(grid, index % rows);
    size_t first = slice * ogmct_pixel_count(&grid->solved) + row.start;
    return (kept_row){image + first, problem->is_free + first, row.used};
}

static inline float written_value(kept_row row, size_t column)
{
    float pixel = row.pixels[column];
    bool is_used = column - row.used.begin < ogmct_length(row.used),
         is_shown = row.is_free[column] == OGMCT_IN_MASK;
    return is_used && is_shown ? pixel : 0;
}

typedef struct {
    const ogmct_problem *problem;
    const float *image;
} comparison;

OGMCT_CLONED static double squared_errors(const void *context, size_t begin, size_t end)
{
    const comparison *work = context;
    size_t size = ogmct_written_shape(&work->problem->calibration->grid).columns;
    double sum = 0;
    for (size_t index = begin; index < end; index++) {
        kept_row row = kept_row_at(work->problem, work->image, index);
        const float *truth = work->problem->truth + index * size;
#pragma omp simd reduction(+ : sum)
        for (size_t i = 0; i < size; i++) {
            double difference = written_value(row, i) - truth[i];
            sum += difference * difference;
        }
    }
    return sum;
}

double ogmct_distance_to_truth(const ogmct_problem *problem, const float *image)
{
    if (!problem->truth)
        return 0;
    ogmct_device_fetch(problem->calibration->device, image,
                       ogmct_image_size(&problem->geometry) * sizeof *image);
    size_t rows =
        ogmct_length(problem->slab.kept) * ogmct_written_shape(&problem->calibration->grid).rows;
    return sqrt(ogmct_team_sum(problem->terms.subdomain.team,
                               ogmct_sum(rows, 16, squared_errors, &(comparison){problem, image})));
}

void ogmct_find_written_range(const ogmct_problem *problem, const float *image, double *lowest,
                              double *highest)
{
    ogmct_image_shape shape = ogmct_written_shape(&problem->calibration->grid);
    float low = INFINITY, high = -INFINITY;
#pragma omp parallel for reduction(min : low) reduction(max : high)
    for (size_t index = 0; index < ogmct_length(problem->slab.kept) * shape.rows; index++) {
        kept_row row = kept_row_at(problem, image, index);
        for (size_t i = 0; i < shape.columns; i++) {
            float value = written_value(row, i);
            low = value < low ? value : low;
            high = value > high ? value : high;
        }
    }
    *lowest = -ogmct_team_max(problem->terms.subdomain.team, -low);
    *highest = ogmct_team_max(problem->terms.subdomain.team, high);
}
