#include "preprocess/starvation.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "preprocess/sinogram/statistics.h"

#include <math.h>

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

size_t ogmct_pool_starved_rays(ogmct_sinogram sinogram, const ogmct_geometry *geometry,
                               float *scratch)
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
