#include "preprocess/weights.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "operators/fbp/redundancy.h"
#include "preprocess/sinogram/statistics.h"

#include <math.h>

/* In columns. Across more, interpolation misses whole features. */
enum { WIDEST_BRIDGE = 3 };
/* Interpolation misses by about this part of the change in slope from one side to the other. */
#define MISS_PER_TURN 0.25
/* Noise alone can make it seem to miss by this many deviations. */
#define UNSEEN_DEVIATIONS 2

/* Ordinary edges have second differences below this. Pixels miss by this part of the excess. */
#define ORDINARY_BEND 0.5
#define MISS_PER_BEND 0.1
/* With less weight, the penalty would wear the metal away. Its pull grows with the noise. */
#define LEAST_WEIGHT_PER_NOISE 0.3
#define LEAST_NOISE 1e-3

bool ogmct_find_weights(ogmct_weighting weighting, const ogmct_measurements *raw,
                        ogmct_error *error)
{
    const ogmct_geometry *geometry = &raw->geometry;
    size_t size = ogmct_data_size(geometry), faulty = size;
#pragma omp parallel for schedule(static) reduction(min : faulty)
    for (size_t i = 0; i < size; i++) {
        float weight = weighting == OGMCT_WEIGHTS_TRANSMISSION ? expf(-raw->data[i])
                       : weighting == OGMCT_WEIGHTS_FILE       ? raw->weights[i]
                                                               : 1;
        raw->weights[i] = isnan(raw->data[i]) ? 0 : weight;
        if (!(raw->weights[i] >= 0 && raw->weights[i] < INFINITY))
            faulty = ogmct_min_size(faulty, i);
    }
    return faulty == size ||
           ogmct_reject_setting(error,
                                "data.weights gives %g at view %zu, column %zu; a weight must be "
                                "finite and not negative",
                                raw->weights[faulty], faulty / geometry->columns % geometry->views,
                                faulty % geometry->columns);
}

static bool is_dead(ogmct_sinogram weights, size_t column)
{
    for (size_t view = 0; view < weights.views; view++)
        if (weights.values[view * weights.columns + column] != 0)
            return false;
    return true;
}

/* `y` and `w` are one view, which has two columns on each side of the gap. */
static void weigh_bridge(const float *y, ogmct_range gap, double noise, float *w)
{
    size_t left = gap.begin - 1, right = gap.end;
    double slope = (y[right] - y[left]) / (double)(right - left),
           turn = fabs(y[left] - y[left - 1] - slope) + fabs(y[right + 1] - y[right] - slope),
           miss = MISS_PER_TURN * turn * (double)ogmct_length(gap),
           weight = ogmct_min(w[left], w[right]);
    double unseen = pow(UNSEEN_DEVIATIONS * noise, 2),
           variance = ogmct_max(weight * miss * miss, unseen);
    for (size_t i = gap.begin; i < gap.end && variance > 0; i++)
        w[i] = (float)(weight * unseen / variance);
}

static void weigh_bridges(ogmct_sinogram data, ogmct_sinogram weights)
{
    double noise = NAN;
    for (ogmct_range gap = {0, 0}; gap.begin < data.columns; gap.begin = ++gap.end) {
        while (gap.end < data.columns && is_dead(weights, gap.end))
            gap.end++;
        if (gap.end == gap.begin || ogmct_length(gap) > WIDEST_BRIDGE || gap.begin < 2 ||
            gap.end + 2 > data.columns)
            continue;
        noise = isnan(noise) ? ogmct_sinogram_statistics(data, true).noise : noise;
        for (size_t first = 0; first < data.views * data.columns; first += data.columns)
            weigh_bridge(data.values + first, gap, noise, weights.values + first);
    }
}

/* 0 at and beyond the detector's ends. */
static float bend_at(const float *y, size_t columns, size_t i)
{
    return i > 0 && i < columns - 1 ? fabsf(y[i - 1] - 2 * y[i] + y[i + 1]) : 0;
}

static void downweight_view(const float *y, size_t columns, double noise, float *weights)
{
    float before = 0, own = 0;
    for (size_t i = 0; i < columns; i++) {
        float after = bend_at(y, columns, i + 1);
        double excess = ogmct_max(ogmct_max(before, own), after) - ORDINARY_BEND, w = weights[i];
        double miss = MISS_PER_BEND * excess / noise;
        if (excess > 0)
            weights[i] = (float)ogmct_max(w / (1 + w * miss * miss),
                                          ogmct_min(w, LEAST_WEIGHT_PER_NOISE * noise));
        before = own;
        own = after;
    }
}

static void downweight_metal(ogmct_sinogram data, float *weights)
{
    double noise = ogmct_max(ogmct_sinogram_statistics(data, true).noise, LEAST_NOISE);
    for (size_t first = 0; first < data.views * data.columns; first += data.columns)
        downweight_view(data.values + first, data.columns, noise, weights + first);
}

static void fade_short_side(const ogmct_geometry *geometry, float *weights)
{
    for (size_t column = 0; column < geometry->columns; column++) {
        float presence = (float)ogmct_column_presence(geometry, (double)column);
        for (size_t i = column; presence < 1 && i < ogmct_ray_count(geometry);
             i += geometry->columns)
            weights[i] *= presence;
    }
}

void ogmct_refine_weights(const ogmct_corrections *corrections, const ogmct_measurements *rows)
{
#pragma omp parallel for schedule(dynamic)
    for (size_t row = 0; row < rows->geometry.rows; row++) {
        ogmct_sinogram data = ogmct_sinogram_of(&rows->geometry, rows->data, row),
                       weights = ogmct_sinogram_of(&rows->geometry, rows->weights, row);
        if (corrections->weighs_bridges)
            weigh_bridges(data, weights);
        if (corrections->fades_short_side)
            fade_short_side(&rows->geometry, weights.values);
        if (corrections->metal == OGMCT_YES)
            downweight_metal(data, weights.values);
    }
}

/* How far within that part's rows a height on the axis lies, in rows; 0 beyond them. */
static double depth_in_part(const ogmct_geometry *stack, double lift, double z)
{
    double row =
        stack->center_row + 0.5 + (z - lift) * ogmct_magnification(stack) / stack->row_pitch;
    return ogmct_max(ogmct_min(row, (double)stack->rows - row), 0);
}

static double share_of_part(const ogmct_geometry *stack, double lift, double z)
{
    double all = 0;
    for (size_t view = 0; view < stack->views; view = ogmct_part_from(stack, view).end)
        all += depth_in_part(stack, stack->lifts[view], z);
    return all > 0 ? depth_in_part(stack, lift, z) / all : 1;
}

void ogmct_share_overlaps(const ogmct_geometry *whole, const ogmct_measurements *rows)
{
    const ogmct_geometry *own = &rows->geometry;
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < own->rows; row++)
        for (ogmct_range views = {0}; own->lifts && views.end < own->views;) {
            views = ogmct_part_from(own, views.end);
            double lift = own->lifts[views.begin], z = lift + ((double)row - own->center_row) *
                                                                  own->row_pitch /
                                                                  ogmct_magnification(own);
            float share = (float)share_of_part(whole, lift, z),
                  *weights = rows->weights + row * ogmct_ray_count(own);
            for (size_t i = views.begin * own->columns; i < views.end * own->columns; i++)
                weights[i] *= share;
        }
}
