#include "model/plane_means.h"

#include "base/memory.h"

#include <string.h>

enum { RUN = 1024 };

void ogmct_smooth_planes(float *planes, size_t size, size_t count, const float *below,
                         const float *above)
{
    below = below ? below : planes;
    above = above ? above : planes + (count - 1) * size;
#pragma omp parallel for schedule(static)
    for (size_t first = 0; first < size; first += RUN) {
        size_t length = ogmct_min_size(RUN, size - first);
        float before[RUN];
        memcpy(before, below + first, length * sizeof *before);
        for (size_t plane = 0; plane < count; plane++) {
            float *own = planes + plane * size + first;
            const float *after = plane + 1 < count ? own + size : above + first;
#pragma omp simd
            for (size_t i = 0; i < length; i++) {
                float mean = (before[i] + own[i] + after[i]) / 3;
                before[i] = own[i];
                own[i] = mean;
            }
        }
    }
}
