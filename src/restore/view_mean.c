#include "restore/view_mean.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "restore/pixel_drift.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* An offset beyond so many deviations is a defect, which no shrinking would make into noise. */
#define LARGEST_OFFSET 3

enum { RUNS = 8, PROFILES = 4 + 2 * RUNS };

/* Each has a value for each column. */
typedef struct {
    double *weights; /* their sum over the views */
    double *means;   /* of y - Ax */
    double *spare;
    float *sorted;
} view_means;

/* Of means over the views, in the unit in which noise is the same in all columns. */
static double deviation_of(view_means own, const double *means, size_t columns)
{
    for (size_t c = 0; c < columns; c++)
        own.sorted[c] = (float)(fabs(means[c]) * sqrt(own.weights[c]));
    return OGMCT_DEVIATION_PER_MEDIAN * ogmct_median(own.sorted, columns);
}

/* For one row of W(y - Ax). Returns the deviation that noise gives a mean of weight 1. */
static double average_views(const ogmct_terms *terms, size_t row, const float *residual,
                            view_means own)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    size_t columns = geometry->columns;
    for (size_t c = 0; c < columns; c++)
        own.weights[c] = own.means[c] = own.spare[c] = 0;
    for (size_t view = 0; view < geometry->views; view++)
        for (size_t c = 0, i = (row * geometry->views + view) * columns; c < columns; c++, i++) {
            own.weights[c] += terms->weights[i];
            own.means[c] += residual[i];
            own.spare[c] += view % 2 ? residual[i] : -residual[i];
        }
    for (size_t c = 0; c < columns; c++) {
        own.means[c] = own.weights[c] > 0 ? own.means[c] / own.weights[c] : 0;
        own.spare[c] = own.weights[c] > 0 ? own.spare[c] / own.weights[c] : 0;
    }
    return deviation_of(own, own.spare, columns);
}

/* Of the runs' means. Behind metal a run has next to no weight, and any mean. So they are
 * ranked, and the middle two runs' worth of weight is averaged. */
static double weighted_median(const double *sums, const double *weights, size_t stride)
{
    double total = 0, found = 0;
    for (size_t at = 0; at < RUNS * stride; at += stride)
        total += weights[at];
    for (size_t at = 0; at < RUNS * stride; at += stride) {
        double below = 0;
        for (size_t other = 0; other < RUNS * stride; other += stride) {
            double order = sums[other] * weights[at] - sums[at] * weights[other];
            below += order < 0 || (order == 0 && other < at) ? weights[other] : 0;
        }
        double share = ogmct_min(below + weights[at], (0.5 + 1.0 / RUNS) * total) -
                       ogmct_max(below, (0.5 - 1.0 / RUNS) * total);
        found += share > 0 ? sums[at] / weights[at] * share / (2.0 / RUNS * total) : 0;
    }
    return found;
}

/* Overwrites the means with their medians over some runs of views. What pixels miss of an edge
 * dwells on a column in only a few of those, and taking it from all would make a ring. */
static void take_medians(const ogmct_terms *terms, size_t row, const float *residual, double *room,
                         double *means)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    size_t columns = geometry->columns;
    double *sums = room, *weights = room + RUNS * columns;
    memset(room, 0, 2 * columns * RUNS * sizeof *room);
    for (size_t view = 0, i = row * ogmct_ray_count(geometry); view < geometry->views; view++)
        for (size_t c = 0, at = view * RUNS / geometry->views * columns; c < columns; c++, i++) {
            sums[at + c] += residual[i];
            weights[at + c] += terms->weights[i];
        }
    for (size_t c = 0; c < columns; c++)
        means[c] = weighted_median(sums + c, weights + c, columns);
}

/* Removing rings leaves their long waves and those at the axis, which the usual mean does not show.
 */
static void shrink_row(const ogmct_terms *terms, size_t row, double rings, double *room,
                       float *residual)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    size_t columns = geometry->columns, first = row * ogmct_ray_count(geometry);
    ogmct_shrink_pixel_drift(geometry, terms->weights + first, residual + first, room);
    view_means own = {room, room + columns, room + 2 * columns, (float *)(room + 3 * columns)};
    double noise = average_views(terms, row, residual, own),
           usual = ogmct_max(deviation_of(own, own.means, columns), noise);
    take_medians(terms, row, residual, room + 4 * columns, own.means);
    for (size_t c = 0; c < columns; c++) {
        double root = sqrt(own.weights[c]), offsets = ogmct_max(usual, rings * root);
        if (root * offsets > 0)
            own.means[c] -=
                noise / root *
                ogmct_clamp(own.means[c] * root / offsets, -LARGEST_OFFSET, LARGEST_OFFSET);
    }
    for (size_t i = first, view = 0; view < geometry->views; view++)
        for (size_t c = 0; c < columns; c++, i++)
            residual[i] -= terms->weights[i] * (float)own.means[c];
}

bool ogmct_shrink_view_means(const ogmct_terms *terms, double rings, float *residual,
                             ogmct_error *error)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    size_t n = geometry->columns;
    double *room =
        ogmct_allocate((size_t)omp_get_max_threads(), PROFILES * n * sizeof *room, error);
    if (!room)
        return false;
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < geometry->rows; row++)
        shrink_row(terms, row, rings, room + (size_t)omp_get_thread_num() * PROFILES * n, residual);
    free(room);
    return true;
}
