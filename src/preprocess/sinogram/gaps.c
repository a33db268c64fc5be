#include "preprocess/sinogram/gaps.h"

#include <math.h>

/* Interpolates across each run of bad values; at an end, repeats the nearest good one. Returns
 * whether there was any good one. */
static bool bridge(float *values, size_t count, size_t stride)
{
    for (size_t first = 0; first < count; first++) {
        if (isfinite(values[first * stride]))
            continue;
        size_t end = first + 1;
        while (end < count && !isfinite(values[end * stride]))
            end++;
        if (first == 0 && end == count)
            return false;
        double left = values[(first > 0 ? first - 1 : end) * stride];
        double right = end < count ? values[end * stride] : left;
        for (size_t i = first; i < end; i++)
            values[i * stride] = (float)(left + (right - left) * (double)(i + 1 - first) /
                                                    (double)(end + 1 - first));
    }
    return true;
}

static void fill_sinogram(const ogmct_geometry *geometry, float *sinogram)
{
    bool has_lost_view = false;
    for (size_t view = 0; view < geometry->views; view++)
        has_lost_view |= !bridge(sinogram + view * geometry->columns, geometry->columns, 1);
    for (size_t column = 0; has_lost_view && column < geometry->columns; column++)
        if (!bridge(sinogram + column, geometry->views, geometry->columns))
            for (size_t view = 0; view < geometry->views; view++)
                sinogram[view * geometry->columns + column] = 0;
}

void ogmct_fill_gaps(const ogmct_geometry *geometry, float *sinograms)
{
#pragma omp parallel for schedule(dynamic)
    for (size_t row = 0; row < geometry->rows; row++)
        fill_sinogram(geometry, sinograms + row * ogmct_ray_count(geometry));
}
