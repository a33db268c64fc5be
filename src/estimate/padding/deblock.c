#include "estimate/padding/deblock.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <omp.h>
#include <stdlib.h>

/* In pixels: a Gaussian of this deviation stops the waves that are finer than they can hold. */
#define BLUR 0.4
/* In deviations. */
#define TAIL 3.5

/* The Gaussian, less as much of its second difference as takes back its own variance and that of
 * two pixels: the one that the object was averaged over, and the one that was projected. `width` is
 * a pixel's in columns, beyond a column's own. */
static void find_taps(double width, size_t reach, float *taps)
{
    double deviation = BLUR * width, total = 0, variance = 0, gaussian[3] = {0};
    for (size_t i = 0; i <= 2 * reach; i++) {
        double square = pow((double)i - (double)reach, 2),
               value = exp(-square / (2 * deviation * deviation));
        total += value;
        variance += value * square;
    }
    double sharpening = (variance / total + width * width / 6) / 2;
    for (size_t i = 0; i <= 2 * reach; i++) {
        for (int k = 0; k < 3; k++)
            gaussian[k] = exp(-pow(((double)i - (double)reach + k - 1) / deviation, 2) / 2) / total;
        taps[i] = (float)(gaussian[1] - sharpening * (gaussian[0] - 2 * gaussian[1] + gaussian[2]));
    }
}

/* Beyond the detector's ends, the last values go on. */
OGMCT_CLONED static void filter_view(const float *taps, size_t reach, size_t columns, float *view,
                                     float *padded)
{
    for (size_t i = 0; i < reach; i++) {
        padded[i] = view[0];
        padded[reach + columns + i] = view[columns - 1];
    }
    for (size_t c = 0; c < columns; c++)
        padded[reach + c] = view[c];
    /* By differences, so that an even shadow stays exactly as it is. */
    for (size_t i = 0; i <= 2 * reach; i++)
#pragma omp simd
        for (size_t c = 0; c < columns; c++)
            view[c] += taps[i] * (padded[c + i] - padded[reach + c]);
}

bool ogmct_deblock(const ogmct_geometry *geometry, float *sinograms, ogmct_error *error)
{
    double columns = geometry->pixel * ogmct_magnification(geometry) / geometry->pitch;
    if (!(columns > 1))
        return true;
    double width = sqrt(columns * columns - 1);
    size_t reach = (size_t)(TAIL * BLUR * width) + 2, length = geometry->columns + 2 * reach;
    float *taps = ogmct_allocate((size_t)omp_get_max_threads() + 1, length * sizeof *taps, error);
    if (!taps)
        return false;
    find_taps(width, reach, taps);
#pragma omp parallel for schedule(static)
    for (size_t line = 0; line < geometry->rows * geometry->views; line++)
        filter_view(taps, reach, geometry->columns, sinograms + line * geometry->columns,
                    taps + ((size_t)omp_get_thread_num() + 1) * length);
    free(taps);
    return true;
}
