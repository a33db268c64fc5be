/* What the benchmarks' programs share. */
#ifndef BENCH_SUPPORT_H
#define BENCH_SUPPORT_H

#include "base/random.h"
#include "operators/projector.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static ogmct_error failure;

static inline void check(bool is_done)
{
    if (!is_done) {
        fprintf(stderr, "%s\n", failure.message);
        exit(1);
    }
}

static inline void *checked(void *made)
{
    check(made != NULL);
    return made;
}

static inline size_t count_in(const char *text)
{
    return strtoul(text, NULL, 10);
}

/* Uniform from `low` to 1, with a stream for each line of that width. */
static inline void fill_at_random(float *values, size_t lines, size_t width, double low,
                                  uint64_t seed)
{
#pragma omp parallel for schedule(static)
    for (size_t line = 0; line < lines; line++) {
        ogmct_random random = ogmct_random_stream(seed, line);
        for (size_t i = 0; i < width; i++)
            values[line * width + i] = (float)(low + (1 - low) * ogmct_random_uniform(&random));
    }
}

/* A whole turn of a cone that magnifies twice, with 8 more columns than the image and voxels of 1.
 */
static inline ogmct_geometry laboratory_cone(size_t size, size_t slices, size_t rows, size_t views,
                                             double degrees)
{
    double *angles = checked(ogmct_allocate(views, sizeof *angles, &failure)),
           radius = (double)size / 2 / tan(degrees * OGMCT_DEGREE);
    for (size_t view = 0; view < views; view++)
        angles[view] = 2 * OGMCT_PI * (double)view / (double)views;
    return (ogmct_geometry){OGMCT_CONE,
                            views,
                            size + 8,
                            rows,
                            angles,
                            2,
                            2,
                            ((double)size + 7) / 2,
                            ((double)rows - 1) / 2,
                            .source_origin = radius,
                            .source_detector = 2 * radius,
                            .width = size,
                            .height = size,
                            .pixel = 1,
                            .slices = slices,
                            .center_slice = ((double)slices - 1) / 2};
}

/* NULL for "cpu". */
static inline ogmct_device *device_named(const char *name)
{
    ogmct_device_request request = {strcmp(name, "cuda") == 0 ? &ogmct_cuda : &ogmct_opencl};
    return strcmp(name, "cpu") == 0 ? NULL : checked(ogmct_device_open(&request, &failure));
}

static inline ogmct_projector *projector_on(ogmct_device *device, const ogmct_geometry *scan)
{
    const ogmct_kernel *kernel = ogmct_kernel_find(NULL, &failure);
    return checked(ogmct_projector_create_on(
        scan, device ? ogmct_processor_for(kernel, device, scan) : (ogmct_processor){kernel}, 1,
        &failure));
}

#endif
