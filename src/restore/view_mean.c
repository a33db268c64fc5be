#include "restore/view_mean.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "prepare/symmetry.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* An offset beyond so many deviations is a defect, which no shrinking would make into noise. */
#define LARGEST_OFFSET 3
/* Under this part of the data's own bend, a residual is what pixels miss of a strong edge. */
#define LEAST_SHARE 0.15
/* Columns. With less, the two sides would differ by where their samples fall. */
#define LEAST_BLUR 0.7

/* Each has a value for each column. */
typedef struct {
    double *weights, *means, *noise, *data, *faint, *even;
    float *sorted;
} profiles;

enum { PROFILES = sizeof(profiles) / sizeof(double *) };

static void find_means(const ogmct_terms *terms, size_t row, const float *residual,
                       const profiles *own)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    size_t columns = geometry->columns;
    memset(own->weights, 0, PROFILES * columns * sizeof(double));
    for (size_t view = 0; view < geometry->views; view++)
        for (size_t c = 0, i = (row * geometry->views + view) * columns; c < columns; c++, i++) {
            own->weights[c] += terms->weights[i];
            own->means[c] += residual[i];
            own->noise[c] += view % 2 ? residual[i] : -residual[i];
            own->data[c] += terms->data[i] / (double)geometry->views;
        }
    for (size_t c = 0; c < columns; c++)
        own->means[c] = own->weights[c] > 0 ? own->means[c] / own->weights[c] : 0;
}

/* Of sums over the views, in the unit in which noise is the same in all columns. */
static double deviation_of(const profiles *own, const double *values, bool are_means,
                           size_t columns)
{
    for (size_t c = 0; c < columns; c++)
        own->sorted[c] =
            own->weights[c] > 0
                ? (float)(fabs(values[c]) * pow(own->weights[c], are_means ? 0.5 : -0.5))
                : 0;
    return OGMCT_DEVIATION_PER_MEDIAN * ogmct_median(own->sorted, columns);
}

static double largest_bend(const double *data, size_t columns, size_t column)
{
    double largest = 0;
    for (size_t c = column > 2 ? column - 2 : 1; c <= column + 2 && c + 1 < columns; c++)
        largest = ogmct_max(largest, fabs(data[c - 1] - 2 * data[c] + data[c + 1]));
    return largest;
}

static void find_round(const ogmct_geometry *geometry, const profiles *own)
{
    size_t columns = geometry->columns;
    for (size_t c = 0; c < columns; c++)
        own->data[c] -= own->means[c];
    ogmct_profile means = {own->means, columns, geometry->center, LEAST_BLUR};
    double usual = 0;
    for (size_t c = 0; c < columns; c++)
        usual += own->means[c] * own->means[c] / (double)columns;
    for (size_t c = 0; c < columns; c++) {
        size_t mirror =
            (size_t)ogmct_clamp(round(2 * geometry->center - (double)c), 0, (double)columns - 1);
        double bend = ogmct_max(largest_bend(own->data, columns, c),
                                largest_bend(own->data, columns, mirror));
        own->faint[c] = own->means[c] * ogmct_clamp(sqrt(usual) / (LEAST_SHARE * bend) - 1, 0, 1);
    }
    means.values = own->faint;
    ogmct_find_even_part(means, (ogmct_even_part){own->even, own->noise, own->sorted});
}

static bool part_row(const ogmct_terms *terms, size_t row, const profiles *own, float *residual,
                     float *round)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    size_t columns = geometry->columns;
    find_means(terms, row, residual, own);
    double noise = deviation_of(own, own->noise, false, columns);
    find_round(geometry, own);
    bool has_round = false;
    for (size_t c = 0; c < columns; c++) {
        round[row * columns + c] = (float)own->even[c];
        has_round |= own->even[c] != 0;
        own->faint[c] = own->means[c] - own->even[c];
    }
    double offsets = deviation_of(own, own->faint, true, columns),
           kept = offsets > noise ? noise / offsets : 1;
    for (size_t c = 0; c < columns; c++) {
        double most = own->weights[c] > 0 ? LARGEST_OFFSET * offsets / sqrt(own->weights[c]) : 0;
        own->means[c] -= kept * ogmct_clamp(own->faint[c], -most, most);
    }
    for (size_t i = row * ogmct_ray_count(geometry), view = 0; view < geometry->views; view++)
        for (size_t c = 0; c < columns; c++, i++)
            residual[i] -= terms->weights[i] * (float)own->means[c];
    return has_round;
}

bool ogmct_part_view_means(const ogmct_terms *terms, float *residual, float *round, bool *has_round,
                           ogmct_error *error)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    size_t n = geometry->columns;
    double *room =
        ogmct_allocate((size_t)omp_get_max_threads(), PROFILES * n * sizeof *room, error);
    if (!room)
        return false;
    bool has_any = false;
#pragma omp parallel for schedule(static) reduction(|| : has_any)
    for (size_t row = 0; row < geometry->rows; row++) {
        double *at = room + (size_t)omp_get_thread_num() * PROFILES * n;
        profiles own = {at,         at + n,     at + 2 * n,           at + 3 * n,
                        at + 4 * n, at + 5 * n, (float *)(at + 6 * n)};
        has_any = part_row(terms, row, &own, residual, round) || has_any;
    }
    *has_round = has_any;
    free(room);
    return true;
}

void ogmct_spread_over_views(const ogmct_terms *terms, const float *round, float *sinograms)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    size_t columns = geometry->columns;
#pragma omp parallel for schedule(static)
    for (size_t line = 0; line < geometry->rows * geometry->views; line++)
        for (size_t c = 0; c < columns; c++)
            sinograms[line * columns + c] =
                terms->weights[line * columns + c] * round[line / geometry->views * columns + c];
}
