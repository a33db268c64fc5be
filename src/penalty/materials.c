#include "penalty/materials.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <math.h>

enum { RUN = 512 };

/* Each pixel's t, and its derivative. */
typedef struct {
    size_t count;
    _Alignas(64) float distances[RUN], slopes[RUN];
} run;

static inline void measure(const ogmct_materials *materials, const float *pixels, run *own)
{
    float lowest = (float)materials->values[0],
          highest = (float)materials->values[materials->count - 1];
#pragma omp simd
    for (size_t j = 0; j < own->count; j++) {
        own->distances[j] = pixels[j] - (pixels[j] < lowest ? lowest : highest);
        own->slopes[j] = 1;
    }
    for (size_t i = 1; i < materials->count; i++) {
        float p = (float)materials->values[i - 1], q = (float)materials->values[i],
              scale = 1 / (q - p);
#pragma omp simd
        for (size_t j = 0; j < own->count; j++) {
            float x = pixels[j], part = (x - p) * scale, distance = part * (q - x),
                  slope = 1 - 2 * part;
            bool is_between = (x >= p) & (x < q);
            own->distances[j] = is_between ? distance : own->distances[j];
            own->slopes[j] = is_between ? slope : own->slopes[j];
        }
    }
}

OGMCT_CLONED double ogmct_materials_add(const ogmct_materials *materials, double delta,
                                        const ogmct_band *band)
{
    size_t width = band->around->geometry->width,
           total = materials->count > 0 ? ogmct_length(band->rows) * width : 0;
    float scale = (float)(1 / delta), pull = (float)(materials->weight * delta);
    double sum = 0;
    run own;
    for (size_t done = 0; done < total; done += RUN) {
        own.count = ogmct_min_size(RUN, total - done);
        measure(materials, band->around->image + band->rows.begin * width + done, &own);
#pragma omp simd reduction(+ : sum)
        for (size_t j = 0; j < own.count; j++) {
            float u = own.distances[j] * scale, root = sqrtf(1 + u * u);
            sum += u * u / (1 + root);
            own.slopes[j] *= pull * u / root;
        }
#pragma omp simd
        for (size_t j = 0; j < (band->gradient ? own.count : 0); j++)
            band->gradient[done + j] += own.slopes[j];
    }
    return materials->weight * delta * delta * sum;
}
