#include "calibrate/shadow.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "prepare/sinogram.h"

#include <math.h>
#include <stdlib.h>

/* A ray is in the shadow above this part of the highest, and this many deviations of the noise. */
#define FAINTEST 0.05
#define DEVIATIONS 4

/* Sectors of the scan are averaged apart, since an object may stick out in only some. */
enum { SECTORS = 12 };

static double distance_from_axis(const ogmct_geometry *geometry, double column)
{
    ogmct_ray ray = ogmct_ray_at(geometry, 0, column);
    return fabs(ray.x * ray.dy - ray.y * ray.dx);
}

/* `darkest` gets each column's highest mean over a sector of any row. */
static void find_darkest(const ogmct_geometry *geometry, const float *sinograms, double *means,
                         double *darkest)
{
    size_t views = geometry->views, columns = geometry->columns,
           sector = ogmct_pieces(views, SECTORS);
    for (size_t row = 0; row < geometry->rows; row++)
        for (size_t first = 0; first < views; first += sector) {
            size_t start = ogmct_min_size(first, views - sector);
            for (size_t view = start; view < start + sector; view++)
                for (size_t column = 0; column < columns; column++)
                    means[column] +=
                        sinograms[(row * views + view) * columns + column] / (double)sector;
            for (size_t column = 0; column < columns; column++) {
                darkest[column] = ogmct_max(darkest[column], means[column]);
                means[column] = 0;
            }
        }
}

/* The least of three neighbours, so that a stripe does not count. */
static double shade(const double *darkest, size_t columns, bool from_last, size_t inward)
{
    double least = INFINITY;
    for (size_t i = inward; i < ogmct_min_size(inward + 3, columns); i++)
        least = ogmct_min(least, darkest[from_last ? columns - 1 - i : i]);
    return least;
}

static ogmct_shadow_side measure_side(const ogmct_geometry *geometry, const double *darkest,
                                      bool is_last, double highest, double threshold)
{
    size_t columns = geometry->columns, inward = 0;
    while (inward < columns && !(shade(darkest, columns, is_last, inward) > threshold))
        inward++;
    double end = is_last ? (double)columns - 0.5 : -0.5,
           rim = end + (is_last ? -1 : 1) * (double)inward;
    ogmct_shadow_side side = {.seen = distance_from_axis(geometry, end), .is_cut = inward == 0};
    side.reach = inward < columns ? distance_from_axis(geometry, rim) : 0;
    if (side.is_cut) {
        /* As if the object were a uniform disc. */
        double left = ogmct_min(shade(darkest, columns, is_last, 0) / highest, 0.99);
        side.reach = side.seen * ogmct_min(1 / sqrt(1 - left * left), 2);
    }
    return side;
}

bool ogmct_measure_shadow(const ogmct_geometry *geometry, const float *sinograms,
                          ogmct_shadow *shadow, ogmct_error *error)
{
    size_t columns = geometry->columns;
    double *darkest = ogmct_allocate(2 * columns, sizeof *darkest, error);
    if (!darkest)
        return false;
    find_darkest(geometry, sinograms, darkest + columns, darkest);
    double highest = 0;
    for (size_t column = 0; column < columns; column++)
        highest = ogmct_max(highest, shade(darkest, columns, false, column));
    ogmct_sinogram all = {(float *)sinograms, geometry->rows * geometry->views, columns};
    double threshold =
        ogmct_max(FAINTEST * highest, DEVIATIONS * ogmct_measure_levels(all, false).noise);
    *shadow = (ogmct_shadow){.darkest = highest, .faintest = threshold};
    for (int side = 0; side < 2; side++)
        shadow->sides[side] = measure_side(geometry, darkest, side == 1, highest, threshold);
    free(darkest);
    return true;
}
