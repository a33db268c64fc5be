#include "preprocess/starvation.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "preprocess/sinogram/statistics.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

/* A ray is starved where those around it count fewer photons than this, and at most this part of
 * the beam. The count is lowered until at most this part of the rays are: a scan that is dim all
 * over would only be blurred. */
#define FEW_PHOTONS 10
#define MOST_PASSED 0.02
#define MOST_STARVED 0.15
/* A reading of this many times as much lies beyond the shadow's edge. */
#define BRIGHTER 3
/* A view is pooled with the next unless the field's rim moves by more columns between them. */
#define FURTHEST_MOVE 3

/* Ordinary edges have second differences below this. Pixels miss by this part of the excess. */
#define ORDINARY_BEND 0.5
#define MISS_PER_BEND 0.1
/* With less weight, the penalty would wear the metal away. Its pull grows with the noise. */
#define LEAST_WEIGHT_PER_NOISE 0.3
#define LEAST_NOISE 1e-3

/* The transmissions of a view, and of those beside it that are near enough. */
typedef struct {
    const float *views[3];
    size_t count, columns;
    float starved;
} neighbourhood;

/* NaN unless the ray is starved. The good readings decide that, so a dead patch starves none. */
static float pooled_transmission(const neighbourhood *near, size_t column)
{
    float good[9], sum = 0, rays = 0;
    size_t count = 0, end = ogmct_min_size(column + 2, near->columns);
    for (size_t view = 0; view < near->count; view++)
        for (size_t i = column > 0 ? column - 1 : 0; i < end; i++) {
            float passed = near->views[view][i];
            rays += passed > BRIGHTER * near->starved ? 0 : 1;
            sum += passed <= BRIGHTER * near->starved ? passed : 0;
            if (!isnan(passed))
                good[count++] = passed;
        }
    return count > 0 && ogmct_median(good, count) < near->starved ? sum / rays : NAN;
}

static size_t pool_view(const neighbourhood *near, float *y)
{
    size_t count = 0;
    for (size_t column = 0; column < near->columns; column++) {
        bool is_dim = near->views[0][column] <= BRIGHTER * near->starved;
        float passed = is_dim ? pooled_transmission(near, column) : NAN;
        y[column] = passed > 0 ? -logf(passed) : y[column];
        count += passed > 0;
    }
    return count;
}

static bool is_near(const ogmct_geometry *geometry, size_t view, size_t other)
{
    return other < geometry->views &&
           fabs(remainder(geometry->angles[other] - geometry->angles[view], 2 * OGMCT_PI)) *
                   (double)geometry->columns / 2 <=
               FURTHEST_MOVE;
}

static float *held_view(float *scratch, size_t columns, size_t view)
{
    return scratch + view % 3 * columns;
}

static void hold_view(ogmct_sinogram sinogram, size_t view, float *scratch)
{
    for (size_t i = 0; view < sinogram.views && i < sinogram.columns; i++)
        held_view(scratch, sinogram.columns, view)[i] =
            expf(-sinogram.values[view * sinogram.columns + i]);
}

static double share_below(ogmct_sinogram sinogram, double passed)
{
    size_t size = sinogram.views * sinogram.columns, count = 0;
    float limit = (float)-log(passed);
    for (size_t i = 0; i < size; i++)
        count += sinogram.values[i] > limit;
    return (double)count / (double)size;
}

/* The transmission below which a ray is starved; 0 if none is. */
static float find_starved(ogmct_sinogram sinogram)
{
    double photon = pow(ogmct_sinogram_statistics(sinogram, true).noise, 2);
    for (int photons = FEW_PHOTONS; photons > 0; photons /= 2) {
        double passed = ogmct_min(photons * photon, MOST_PASSED),
               share = share_below(sinogram, passed);
        if (share <= MOST_STARVED)
            return share > 0 ? (float)passed : 0;
    }
    return 0;
}

static size_t pool_sinogram(ogmct_sinogram sinogram, const ogmct_geometry *geometry, float *scratch)
{
    size_t columns = sinogram.columns, count = 0;
    float starved = find_starved(sinogram);
    if (starved == 0)
        return 0;
    hold_view(sinogram, 0, scratch);
    for (size_t view = 0; view < sinogram.views; view++) {
        hold_view(sinogram, view + 1, scratch);
        neighbourhood near = {{held_view(scratch, columns, view)}, 1, columns, starved};
        const size_t others[] = {view - 1, view + 1};
        for (size_t i = 0; i < 2; i++)
            if (is_near(geometry, view, others[i]))
                near.views[near.count++] = held_view(scratch, columns, others[i]);
        count += pool_view(&near, sinogram.values + view * columns);
    }
    return count;
}

bool ogmct_pool_starved_rays(const ogmct_geometry *geometry, float *sinograms, size_t *pooled,
                             ogmct_error *error)
{
    size_t each = 3 * geometry->columns, count = 0;
    float *scratch = ogmct_allocate((size_t)omp_get_max_threads(), each * sizeof *scratch, error);
    if (!scratch)
        return false;
#pragma omp parallel for schedule(dynamic) reduction(+ : count)
    for (size_t row = 0; row < geometry->rows; row++)
        count += pool_sinogram(ogmct_sinogram_of(geometry, sinograms, row), geometry,
                               scratch + (size_t)omp_get_thread_num() * each);
    *pooled += count;
    free(scratch);
    return true;
}

/* 0 at and beyond the detector's ends. */
static float bend_at(const float *y, size_t columns, size_t i)
{
    return i > 0 && i < columns - 1 ? fabsf(y[i - 1] - 2 * y[i] + y[i + 1]) : 0;
}

static void downweight_view(const float *y, size_t columns, double noise, float *weights)
{
    float before = 0, own = 0;
    for (size_t i = 0; i < columns; i++) {
        float after = bend_at(y, columns, i + 1);
        double excess = ogmct_max(ogmct_max(before, own), after) - ORDINARY_BEND, w = weights[i];
        double miss = MISS_PER_BEND * excess / noise;
        if (excess > 0)
            weights[i] = (float)ogmct_max(w / (1 + w * miss * miss),
                                          ogmct_min(w, LEAST_WEIGHT_PER_NOISE * noise));
        before = own;
        own = after;
    }
}

void ogmct_downweight_metal_edges(const ogmct_geometry *geometry, const float *sinograms,
                                  float *weights)
{
    size_t columns = geometry->columns, rays = ogmct_ray_count(geometry);
#pragma omp parallel for schedule(dynamic)
    for (size_t row = 0; row < geometry->rows; row++) {
        ogmct_sinogram own = ogmct_sinogram_of(geometry, (float *)sinograms, row);
        double noise = ogmct_max(ogmct_sinogram_statistics(own, true).noise, LEAST_NOISE);
        for (size_t first = 0; first < rays; first += columns)
            downweight_view(own.values + first, columns, noise, weights + row * rays + first);
    }
}
