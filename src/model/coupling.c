#include "model/coupling.h"

#include "base/numeric.h"
#include "geometry/visibility.h"

#include <math.h>

double ogmct_data_gain(const ogmct_geometry *geometry, double frequency)
{
    double bin = geometry->pitch / ogmct_magnification(geometry);
    return pow(geometry->pixel, 3) / bin * (double)geometry->views /
           (OGMCT_PI * hypot(frequency, 0.35 / (double)ogmct_longest_side(geometry)));
}

/* A wave that is held in its own slice with a stiffness of m falls by exp(-κ) in each slice,
 * where m = 2 b (cosh κ - 1). The data hold the long waves, as far as the views resolve them, and
 * the penalty within the slice holds the short ones. */
double ogmct_coupling_length(const ogmct_geometry *scan, const ogmct_penalty *penalty,
                             double weight)
{
    ogmct_geometry seeing = *scan, *geometry = &seeing;
    seeing.views = (size_t)ogmct_views_per_voxel(scan);
    ogmct_penalty alone = *penalty;
    alone.materials.count = 0;
    double across = ogmct_penalty_stiffness(&alone, 0, 0);
    alone.interslice = alone.directional = 0;
    if (across == 0)
        return 0;
    double resolved = (double)geometry->views / (OGMCT_PI * (double)ogmct_longest_side(geometry)) /
                      (geometry->beam == OGMCT_PARALLEL ? 1 : 2);
    double weakest = INFINITY;
    for (int step = 0; step < 100; step++) {
        double frequency = 0.5 * pow(0.9, step),
               roughness = ogmct_penalty_stiffness(&alone, 2 * OGMCT_PI * frequency, 0);
        double held = frequency < resolved ? weight * ogmct_data_gain(geometry, frequency) : 0;
        weakest = ogmct_min(weakest, held + roughness);
    }
    return 1 / acosh(1 + 2 * weakest / across);
}
