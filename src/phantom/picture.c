#include "phantom/picture.h"

#include "base/numeric.h"

/* An interval, in the picture's pixels. */
typedef struct {
    double low, high;
} span;

static span cover(size_t index, double axis, size_t side, double ratio)
{
    double low = ((double)index - 0.5 - axis) * ratio + (double)side / 2;
    return (span){ogmct_clamp(low, 0, (double)side), ogmct_clamp(low + ratio, 0, (double)side)};
}

static double overlap(span covered, size_t index)
{
    return ogmct_min(covered.high, (double)index + 1) - ogmct_max(covered.low, (double)index);
}

void ogmct_picture_draw(const float *picture, size_t side, double pixel,
                        const ogmct_geometry *geometry, float *slice)
{
    double ratio = geometry->pixel / pixel;
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < ogmct_pixel_count(geometry); i++) {
        span rows = cover(i / geometry->width, ogmct_axis_row(geometry), side, ratio),
             columns = cover(i % geometry->width, ogmct_axis_column(geometry), side, ratio);
        double sum = 0;
        for (size_t row = (size_t)rows.low; (double)row < rows.high; row++)
            for (size_t column = (size_t)columns.low; (double)column < columns.high; column++)
                sum += overlap(rows, row) * overlap(columns, column) * picture[row * side + column];
        slice[i] = (float)(sum / (ratio * ratio));
    }
}
