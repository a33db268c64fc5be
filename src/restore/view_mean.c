#include "restore/view_mean.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"

#include <omp.h>
#include <stdlib.h>

/* An offset beyond so many deviations is a defect, which no shrinking would make into noise. */
#define LARGEST_OFFSET 3

enum { PROFILES = 4 };

/* Of means over the views, in the unit in which noise is the same in all columns. */
static double deviation_of(ogmct_view_means own, const double *means, size_t columns)
{
    for (size_t c = 0; c < columns; c++)
        own.sorted[c] = (float)(fabs(means[c]) * sqrt(own.weights[c]));
    return OGMCT_DEVIATION_PER_MEDIAN * ogmct_median(own.sorted, columns);
}

double ogmct_average_views(const ogmct_terms *terms, size_t row, const float *residual,
                           ogmct_view_means own)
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

static void whiten_row(const ogmct_terms *terms, size_t row, ogmct_view_means own, float *residual)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    size_t columns = geometry->columns;
    double noise = ogmct_average_views(terms, row, residual, own),
           offsets = deviation_of(own, own.means, columns),
           kept = offsets > noise ? noise / offsets : 1;
    for (size_t c = 0; c < columns; c++) {
        double most = own.weights[c] > 0 ? LARGEST_OFFSET * offsets / sqrt(own.weights[c]) : 0;
        own.means[c] -= kept * ogmct_clamp(own.means[c], -most, most);
    }
    for (size_t i = row * ogmct_ray_count(geometry), view = 0; view < geometry->views; view++)
        for (size_t c = 0; c < columns; c++, i++)
            residual[i] -= terms->weights[i] * (float)own.means[c];
}

bool ogmct_whiten_view_means(const ogmct_terms *terms, float *residual, ogmct_error *error)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    size_t n = geometry->columns;
    double *room =
        ogmct_allocate((size_t)omp_get_max_threads(), PROFILES * n * sizeof *room, error);
    if (!room)
        return false;
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < geometry->rows; row++) {
        double *at = room + (size_t)omp_get_thread_num() * PROFILES * n;
        whiten_row(terms, row, (ogmct_view_means){at, at + n, at + 2 * n, (float *)(at + 3 * n)},
                   residual);
    }
    free(room);
    return true;
}
