#include "preprocess/rectify.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

/* With fewer, views that are moved by different fractions of a pixel are blurred differently. */
enum { SPLINE_POINTS = 6 };

/* A bad neighbour with a smaller share than this leaves a reading its weight. */
#define LEAST_SHARE 0.1F

/* Neighbours along one side of the detector. Linear interpolation would blur. */
typedef struct {
    size_t at[SPLINE_POINTS];
    float shares[SPLINE_POINTS];
    int count;
    bool is_inside;
} neighbours;

typedef struct {
    neighbours rows, columns;
} stencil;

typedef struct {
    float value, weight;
} reading;

double ogmct_largest_row_shift(const ogmct_geometry *raw)
{
    double largest = 0;
    for (size_t view = 0; raw->shifts && view < raw->views; view++)
        largest = ogmct_max(largest, fabs(raw->shifts[view].along) / raw->row_pitch);
    return largest;
}

ogmct_range ogmct_raw_rows(const ogmct_geometry *raw, ogmct_range upright)
{
    double low = (double)upright.begin, high = (double)upright.end,
           shift = ogmct_largest_row_shift(raw), reach = SPLINE_POINTS / 2.0;
    ogmct_warp warp = ogmct_warp_of(raw);
    for (int corner = 0; (raw->tilt != 0 || raw->slant != 0 || shift > 0) && corner < 4; corner++) {
        double row = ogmct_warp_point(&warp, (double)(corner < 2 ? upright.begin : upright.end - 1),
                                      corner % 2 ? (double)ogmct_rectified(raw, 1).columns - 1 : 0,
                                      (ogmct_shift){0})
                         .row;
        low = ogmct_min(low, floor(row - shift) - reach + 1);
        high = ogmct_max(high, floor(row + shift) + reach + 1);
    }
    return (ogmct_range){(size_t)ogmct_max(low, 0), (size_t)ogmct_min(high, (double)raw->rows)};
}

/* The natural cubic spline through six points, at the fraction t between the middle two. */
static neighbours spline_shares(float t)
{
    float s = 1 - t, bow = t * s / 209;
    return (neighbours){.shares = {bow * (26 - 19 * t), bow * (114 * t - 156),
                                   s + bow * (206 - 247 * t), t + bow * (206 - 247 * s),
                                   bow * (114 * s - 156), bow * (26 - 19 * s)},
                        .count = SPLINE_POINTS};
}

static neighbours place(double position, size_t length)
{
    double whole = floor(position);
    float t = (float)(position - whole);
    neighbours near = t == 0 ? (neighbours){.shares = {1}, .count = 1} : spline_shares(t);
    int before = (near.count - 1) / 2;
    for (int i = 0; i < near.count; i++)
        near.at[i] = (size_t)ogmct_clamp(whole + i - before, 0, (double)length - 1);
    near.is_inside = position >= -0.5 && position <= (double)length - 0.5;
    return near;
}

static reading interpolate(const ogmct_measurements *raw, const stencil *near, size_t view)
{
    reading found = {0, near->rows.is_inside && near->columns.is_inside ? INFINITY : 0};
    for (int down = 0; down < near->rows.count; down++) {
        size_t first = (near->rows.at[down] * raw->geometry.views + view) * raw->geometry.columns;
        for (int right = 0; right < near->columns.count; right++) {
            size_t ray = first + near->columns.at[right];
            float share = near->rows.shares[down] * near->columns.shares[right];
            found.value += share * raw->data[ray];
            if (fabsf(share) > LEAST_SHARE && raw->weights[ray] < found.weight)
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

/* A stencil for each raw pixel of the row's bins. */
static void place_stencils(const ogmct_geometry *raw, ogmct_range rows, size_t columns,
                           ogmct_shift shift, stencil *stencils)
{
    ogmct_warp warp = ogmct_warp_of(raw);
    for (size_t column = 0; column < columns; column++)
        for (size_t row = rows.begin; row < rows.end; row++, stencils++) {
            ogmct_raw_point point = ogmct_warp_point(&warp, (double)row, (double)column, shift);
            *stencils = (stencil){place(point.row, raw->rows), place(point.column, raw->columns)};
            stencils->columns.is_inside &= !point.is_in_gap;
        }
}

bool ogmct_rectify_row(const ogmct_measurements *raw, ogmct_range rows, size_t binning,
                       size_t columns, float *data, float *weights, ogmct_error *error)
{
    const ogmct_geometry *geometry = &raw->geometry;
    size_t per_bin = ogmct_length(rows) * binning,
           sets = geometry->shifts ? (size_t)omp_get_max_threads() : 1;
    stencil *stencils = ogmct_allocate(sets * columns * per_bin, sizeof *stencils, error);
    if (!stencils)
        return false;
    place_stencils(geometry, rows, columns * binning, (ogmct_shift){0}, stencils);
#pragma omp parallel for schedule(static)
    for (size_t view = 0; view < geometry->views; view++) {
        stencil *own =
            stencils + (geometry->shifts ? (size_t)omp_get_thread_num() * columns * per_bin : 0);
        if (geometry->shifts)
            place_stencils(geometry, rows, columns * binning, geometry->shifts[view], own);
        for (size_t column = 0; column < columns; column++) {
            reading mean = average_bin(raw, own + column * per_bin, per_bin, view);
            data[view * columns + column] = mean.value;
            weights[view * columns + column] = mean.weight;
        }
    }
    free(stencils);
    return true;
}
