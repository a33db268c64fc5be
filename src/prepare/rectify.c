#include "prepare/rectify.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <math.h>
#include <stdlib.h>

/* Four neighbours along one side of the detector. Linear interpolation would blur. */
typedef struct {
    size_t at[4];
    float shares[4];
    bool is_inside;
} cubic;

typedef struct {
    cubic rows, columns;
} stencil;

typedef struct {
    float value, weight;
} reading;

size_t ogmct_row_binning(const ogmct_geometry *raw, size_t binning)
{
    return raw->rows < binning ? 1 : binning;
}

ogmct_geometry ogmct_rectified(const ogmct_geometry *raw, size_t binning)
{
    size_t row_binning = ogmct_row_binning(raw, binning);
    ogmct_geometry binned = *raw;
    binned.tilt = 0;
    binned.columns /= binning;
    binned.rows /= row_binning;
    binned.pitch *= (double)binning;
    binned.row_pitch *= (double)row_binning;
    binned.center = (raw->center - ((double)binning - 1) / 2) / (double)binning;
    binned.center_row = (raw->center_row - ((double)row_binning - 1) / 2) / (double)row_binning;
    return binned;
}

/* Where the tilted detector has a point of the upright one: its row, then its column. */
static void tilt_point(const ogmct_geometry *raw, double row, double column, double tilted[2])
{
    double u = (column - raw->center) * raw->pitch, v = (row - raw->center_row) * raw->row_pitch;
    double sine = sin(raw->tilt), shrink = cos(raw->tilt) - 1;
    tilted[0] = row + (v * shrink - u * sine) / raw->row_pitch;
    tilted[1] = column + (u * shrink + v * sine) / raw->pitch;
}

ogmct_range ogmct_raw_rows(const ogmct_geometry *raw, size_t binning, ogmct_range rows)
{
    size_t row_binning = ogmct_row_binning(raw, binning);
    ogmct_range upright = {rows.begin * row_binning, rows.end * row_binning};
    double low = (double)upright.begin, high = (double)upright.end, tilted[2];
    for (int corner = 0; raw->tilt != 0 && corner < 4; corner++) {
        tilt_point(raw, (double)(corner < 2 ? upright.begin : upright.end - 1),
                   corner % 2 ? (double)raw->columns - 1 : 0, tilted);
        low = ogmct_min(low, floor(tilted[0]) - 1);
        high = ogmct_max(high, floor(tilted[0]) + 3);
    }
    return (ogmct_range){(size_t)ogmct_max(low, 0), (size_t)ogmct_min(high, (double)raw->rows)};
}

/* Catmull and Rom's. */
static cubic place_cubic(double position, size_t count)
{
    double whole = floor(position);
    float t = (float)(position - whole), s = 1 - t;
    cubic near = {.shares = {-t * s * s / 2, s * (1 + t - 1.5F * t * t), t * (1 + s - 1.5F * s * s),
                             -s * t * t / 2},
                  .is_inside = position >= -0.5 && position <= (double)count - 0.5};
    for (int i = 0; i < 4; i++)
        near.at[i] = (size_t)ogmct_clamp(whole + i - 1, 0, (double)count - 1);
    return near;
}

static reading interpolate(const ogmct_measurements *raw, const stencil *near, size_t view)
{
    reading found = {0, near->rows.is_inside && near->columns.is_inside ? INFINITY : 0};
    for (int down = 0; down < 4; down++) {
        size_t first = (near->rows.at[down] * raw->geometry.views + view) * raw->geometry.columns;
        for (int right = 0; near->rows.shares[down] != 0 && right < 4; right++) {
            size_t ray = first + near->columns.at[right];
            float share = near->rows.shares[down] * near->columns.shares[right];
            found.value += share * raw->data[ray];
            if (share > 0.1F && raw->weights[ray] < found.weight)
                found.weight = raw->weights[ray];
        }
    }
    return found;
}

static reading average_bin(const ogmct_measurements *raw, const stencil *stencils, size_t count,
                           size_t view)
{
    double all = 0, good = 0, good_count = 0, weight = 0;
    for (size_t i = 0; i < count; i++) {
        reading one = interpolate(raw, &stencils[i], view);
        all += one.value;
        good += one.weight > 0 ? one.value : 0;
        good_count += one.weight > 0;
        weight += one.weight;
    }
    return (reading){(float)(good_count > 0 ? good / good_count : all / (double)count),
                     (float)(weight / (double)count)};
}

bool ogmct_rectify_row(const ogmct_measurements *raw, size_t first_row, size_t row_binning,
                       size_t binning, float *data, float *weights, ogmct_error *error)
{
    const ogmct_geometry *geometry = &raw->geometry;
    size_t columns = geometry->columns / binning, per_bin = row_binning * binning;
    stencil *stencils = ogmct_allocate(columns * per_bin, sizeof *stencils, error);
    if (!stencils)
        return false;
    for (size_t column = 0; column < columns * binning; column++)
        for (size_t row = 0; row < row_binning; row++) {
            double tilted[2];
            tilt_point(geometry, (double)(first_row + row), (double)column, tilted);
            stencils[column * row_binning + row] = (stencil){
                place_cubic(tilted[0], geometry->rows), place_cubic(tilted[1], geometry->columns)};
        }
#pragma omp parallel for schedule(static)
    for (size_t view = 0; view < geometry->views; view++)
        for (size_t column = 0; column < columns; column++) {
            reading mean = average_bin(raw, stencils + column * per_bin, per_bin, view);
            data[view * columns + column] = mean.value;
            weights[view * columns + column] = mean.weight;
        }
    free(stencils);
    return true;
}

void ogmct_measurements_release(ogmct_measurements *rows)
{
    free(rows->data);
    free(rows->weights);
    rows->data = rows->weights = NULL;
}

bool ogmct_measurements_allocate(ogmct_measurements *rows, ogmct_geometry geometry,
                                 ogmct_error *error)
{
    size_t bytes = ogmct_ray_count(&geometry) * sizeof(float);
    *rows = (ogmct_measurements){geometry, ogmct_allocate(geometry.rows, bytes, error),
                                 ogmct_allocate(geometry.rows, bytes, error)};
    return rows->data && rows->weights;
}
