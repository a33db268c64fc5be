#include "preprocess/sinogram/rebin.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <stdlib.h>

/* Three boxes of that width in a row. Tap 0 is `width` - 1 before a bin's first pixel. */
static float tap_at(size_t width, double tap)
{
    double sum = 0, side = (double)width;
    for (size_t i = 0; i < width; i++)
        sum += ogmct_max(side - fabs(tap - (double)i - (side - 1)), 0);
    return (float)(sum / (side * side * side));
}

/* Beyond the detector, its end row stands in. */
static float row_share(const ogmct_fine_row *fine, size_t down, size_t bin)
{
    float share = 0;
    for (size_t tap = 0; tap < 3 * down - 2; tap++) {
        size_t row = (size_t)ogmct_clamp((double)(bin * down + tap + 1) - (double)down, 0,
                                         (double)fine->rows - 1);
        if (row >= fine->index && row <= fine->index + fine->skipped)
            share += tap_at(down, (double)tap);
    }
    return share;
}

static float bin_at(const float *line, size_t columns, size_t across, const float *taps, size_t bin)
{
    size_t count = 3 * across - 2, after_first = bin * across + 1;
    float sum = 0;
    if (after_first >= across && after_first - across + count <= columns)
        for (size_t tap = 0; tap < count; tap++)
            sum += taps[tap] * line[after_first - across + tap];
    else
        for (size_t tap = 0; tap < count; tap++)
            sum +=
                taps[tap] * line[(size_t)ogmct_clamp((double)(after_first + tap) - (double)across,
                                                     0, (double)columns - 1)];
    return sum;
}

bool ogmct_downsample_row(const ogmct_fine_row *fine, size_t across, size_t down,
                          const ogmct_measurements *coarse, ogmct_error *error)
{
    const ogmct_geometry *geometry = &coarse->geometry;
    size_t own = fine->index / down, rays = ogmct_ray_count(geometry);
    ogmct_range rows =
        ogmct_intersect((ogmct_range){own ? own - 1 : 0, (fine->index + fine->skipped) / down + 2},
                        (ogmct_range){0, geometry->rows});
    float *taps = ogmct_allocate(3 * across + ogmct_length(rows), sizeof *taps, error);
    if (!taps)
        return false;
    float *shares = taps + 3 * across;
    for (size_t tap = 0; tap < 3 * across; tap++)
        taps[tap] = tap_at(across, (double)tap);
    for (size_t row = rows.begin; row < rows.end; row++)
        shares[row - rows.begin] = row_share(fine, down, row);
#pragma omp parallel for schedule(static) if (geometry->views * fine->columns > 8192)
    for (size_t view = 0; view < geometry->views; view++)
        for (size_t column = 0; column < geometry->columns; column++) {
            size_t first = view * fine->view_step * fine->columns;
            float value = bin_at(fine->data + first, fine->columns, across, taps, column),
                  weight = bin_at(fine->weights + first, fine->columns, across, taps, column);
            for (size_t row = rows.begin; row < rows.end; row++) {
                coarse->data[row * rays + view * geometry->columns + column] +=
                    shares[row - rows.begin] * value;
                coarse->weights[row * rays + view * geometry->columns + column] +=
                    shares[row - rows.begin] * weight;
            }
        }
    free(taps);
    return true;
}
