#include "model/hessian_model.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "model/binned_scan.h"
#include "model/pyramid.h"

#include <float.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_LEVELS = 12 };
/* A pair of neighbours, by its upper row and its left column. */
enum { RIGHT, DOWN, FALLING, RISING, PAIRS };
/* The shares of the image itself and of each Laplacian, fitted to the gain of AᵀA. */
#define FINEST_GAIN 0.4
#define OCTAVE_GAIN 0.45
/* The pyramid goes on until the binned scan has no more pixels times views than so many slices have
 * pixels. */
#define BINNED_WORK 4
/* K is the largest within this part of the image. Rays that graze an object weigh far more than the
 * mean, and a stand-in that is too soft anywhere slows the whole image. */
#define DILATION 0.035
/* By how much of K the weight of one direction may differ from it. */
#define MOST_CONTRAST 0.9

typedef struct {
    size_t size;
    float gain;
    float *weights;          /* K: [slice][band of the image][size] */
    float *values, *product; /* the level's y - x, and its own and all coarser levels' part of M */
} level;

struct ogmct_stand_in {
    const ogmct_geometry *geometry;
    size_t slices, bands, depth;
    level levels[MOST_LEVELS + 1]; /* from the image to levels[depth] */
    ogmct_binned_scan binned;
    const float *y, *x;
    float *own_scratch; /* for an image so small that the levels do not fit into one */
    float *rows;        /* one for each thread */
};

static ogmct_geometry binned_geometry(const ogmct_stand_in *plan)
{
    return ogmct_binned_geometry(plan->geometry, (size_t)1 << plan->depth,
                                 plan->levels[plan->depth].size);
}

/* The part of a wave that a column passes on, by its cycles for each column. */
static double column_response(double cycles)
{
    return 1 / (1 + 4 * cycles * cycles + 8 * pow(cycles, 4));
}

static ogmct_stand_in lay_out(const ogmct_geometry *geometry)
{
    ogmct_stand_in plan = {geometry, ogmct_slice_count(geometry),
                           ogmct_pieces(geometry->size, OGMCT_BAND), .levels = {{geometry->size}}};
    for (double work = INFINITY; plan.depth < MOST_LEVELS &&
                                 work > BINNED_WORK * (double)ogmct_pixel_count(geometry) &&
                                 (plan.depth == 0 || plan.levels[plan.depth].size > 16);) {
        plan.levels[plan.depth + 1].size = ogmct_halved_size(plan.levels[plan.depth].size);
        plan.depth++;
        ogmct_geometry binned = binned_geometry(&plan);
        work = (double)ogmct_pixel_count(&binned) * (double)binned.views;
    }
    double column = geometry->pitch / ogmct_magnification(geometry) / geometry->pixel;
    for (size_t i = 0; i <= plan.depth; i++) {
        double frequency = ldexp(0.33, -(int)i);
        plan.levels[i].gain =
            (float)((i ? ldexp(OCTAVE_GAIN, 3 * (int)i) : FINEST_GAIN) *
                    column_response(frequency * column) / column_response(frequency));
    }
    return plan;
}

static size_t level_size(const ogmct_stand_in *stand_in, size_t index)
{
    return stand_in->slices * stand_in->levels[index].size * stand_in->levels[index].size;
}

/* Only the first level's product is read after the scratch has been given back. */
static size_t scratch_size(const ogmct_stand_in *stand_in)
{
    size_t size = level_size(stand_in, 1);
    for (size_t i = 2; i <= stand_in->depth; i++)
        size += 2 * level_size(stand_in, i);
    return size;
}

static size_t row_size(const ogmct_stand_in *stand_in)
{
    return 2 * ogmct_pieces(stand_in->geometry->size + OGMCT_PYRAMID_SPARE, 16) * 16;
}

static float *own_row(const ogmct_stand_in *stand_in)
{
    return stand_in->rows + (size_t)omp_get_thread_num() * row_size(stand_in);
}

/* Where the middle of pixel i of one level lies among the pixels of another. */
static double position_in(const ogmct_stand_in *stand_in, size_t other, size_t own, double i)
{
    double from_middle = i - ((double)stand_in->levels[own].size - 1) / 2;
    return from_middle * (double)((size_t)1 << own) / (double)((size_t)1 << other) +
           ((double)stand_in->levels[other].size - 1) / 2;
}

static size_t nearest(double position, size_t count)
{
    return (size_t)ogmct_clamp(position + 0.5, 0, (double)count - 1);
}

const float *ogmct_stand_in_weights(const ogmct_stand_in *stand_in, size_t slice, size_t band)
{
    return stand_in->levels[0].weights +
           (slice * stand_in->bands + band) * stand_in->geometry->size;
}

/* The pairs' weights that give a wave across each direction the weight of the rays along it, as far
 * as the second harmonic. */
static void weigh_pairs(double mean, double cosine, double sine, float *weights, size_t stride)
{
    double contrast = ogmct_min(2, MOST_CONTRAST * mean / (hypot(cosine, sine) + DBL_MIN)),
           least = (1 - MOST_CONTRAST) / 2 * mean;
    cosine *= contrast;
    sine *= contrast;
    weights[RIGHT * stride] = (float)ogmct_max(mean + cosine - fabs(sine), least);
    weights[DOWN * stride] = (float)ogmct_max(mean - cosine - fabs(sine), least);
    weights[FALLING * stride] = (float)ogmct_max(sine, 0);
    weights[RISING * stride] = (float)ogmct_max(-sine, 0);
}

static void spread_weights(const ogmct_stand_in *stand_in, size_t index, const float *moments)
{
    const level *own = &stand_in->levels[index];
    size_t last = stand_in->depth, size = stand_in->levels[last].size,
           image = level_size(stand_in, last);
    double scale = ldexp(stand_in->geometry->pixel, -2 * (int)last),
           first = position_in(stand_in, last, index, 0),
           step = position_in(stand_in, last, index, 1) - first;
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < stand_in->slices * stand_in->bands; i++) {
        size_t top = i % stand_in->bands * OGMCT_BAND,
               bottom = ogmct_min_size(top + OGMCT_BAND, stand_in->geometry->size) - 1;
        size_t row = nearest(position_in(stand_in, last, 0, (double)(top + bottom) / 2), size);

        const float *means = moments + (i / stand_in->bands * size + row) * size;
        for (size_t j = 0; j < own->size; j++) {
            const float *at = means + nearest(first + step * (double)j, size);
            double mean = scale * *at;
            if (index == 0)
                own->weights[i * own->size + j] = (float)mean;
            else
                weigh_pairs(mean, scale * at[image], scale * at[2 * image],
                            own->weights + i * PAIRS * own->size + j, own->size);
        }
    }
}

/* Each pixel of `to` is the largest within `reach` along a row of `from`, which is transposed on
 * the way. */
static void dilate_and_turn(size_t slices, size_t size, size_t reach, const float *from, float *to)
{
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < slices * size; row++)
        for (size_t j = 0; j < size; j++) {
            float largest = 0;
            for (size_t k = j - ogmct_min_size(j, reach); k <= j + reach && k < size; k++)
                largest = from[row * size + k] > largest ? from[row * size + k] : largest;
            to[(row - row % size + j) * size + row % size] = largest;
        }
}

static bool find_weights(ogmct_stand_in *stand_in, ogmct_error *error)
{
    size_t size = stand_in->levels[stand_in->depth].size,
           reach = (size_t)ogmct_max(round((double)size * DILATION), 1);
    float *moments =
        ogmct_allocate(level_size(stand_in, stand_in->depth), 3 * sizeof *moments, error);
    if (!moments)
        return false;
    ogmct_binned_moments(&stand_in->binned, moments);
    dilate_and_turn(stand_in->slices, size, reach, moments, stand_in->levels[1].product);
    dilate_and_turn(stand_in->slices, size, reach, stand_in->levels[1].product, moments);
    for (size_t index = 0; index <= stand_in->depth; index++)
        spread_weights(stand_in, index, moments);
    free(moments);
    return true;
}

static bool allocate(ogmct_stand_in *stand_in, ogmct_error *error)
{
    stand_in->rows =
        ogmct_allocate((size_t)omp_get_max_threads(), row_size(stand_in) * sizeof(float), error);
    stand_in->levels[1].product = ogmct_allocate(level_size(stand_in, 1), sizeof(float), error);
    bool is_complete = stand_in->rows && stand_in->levels[1].product;
    for (level *own = stand_in->levels; is_complete && own <= stand_in->levels + stand_in->depth;
         own++) {
        own->weights = ogmct_allocate(
            stand_in->slices * stand_in->bands,
            (own == stand_in->levels ? 1 : PAIRS) * own->size * sizeof(float), error);
        is_complete = own->weights != NULL;
    }
    if (!is_complete || scratch_size(stand_in) <= level_size(stand_in, 0))
        return is_complete;
    stand_in->own_scratch = ogmct_allocate(scratch_size(stand_in), sizeof(float), error);
    return stand_in->own_scratch != NULL;
}

ogmct_stand_in *ogmct_stand_in_create(const ogmct_terms *terms, ogmct_error *error)
{
    ogmct_stand_in *stand_in = ogmct_allocate(1, sizeof *stand_in, error);
    if (!stand_in)
        return NULL;
    *stand_in = lay_out(ogmct_projector_geometry(terms->projector));
    size_t last = stand_in->depth;
    if (allocate(stand_in, error) &&
        ogmct_bin_scan(terms, (size_t)1 << last, stand_in->levels[last].size, &stand_in->binned,
                       error) &&
        find_weights(stand_in, error))
        return stand_in;
    ogmct_stand_in_destroy(stand_in);
    return NULL;
}

void ogmct_stand_in_destroy(ogmct_stand_in *stand_in)
{
    if (!stand_in)
        return;
    ogmct_binned_scan_release(&stand_in->binned);
    for (size_t i = 0; i <= stand_in->depth; i++)
        free(stand_in->levels[i].weights);
    free(stand_in->levels[1].product);
    free(stand_in->own_scratch);
    free(stand_in->rows);
    free(stand_in);
}

double ogmct_stand_in_bytes(const ogmct_geometry *geometry)
{
    ogmct_stand_in plan = lay_out(geometry);
    ogmct_geometry binned = binned_geometry(&plan);
    double half = (double)plan.levels[1].size,
           slice = half * half + (1 + PAIRS) * (double)plan.bands *
                                     ((double)geometry->size + 6 * (double)plan.depth);
    return ogmct_binned_scan_bytes(&binned) +
           sizeof(float) *
               ((double)plan.slices * slice + (double)row_size(&plan) * omp_get_max_threads());
}

static void halve(const ogmct_stand_in *stand_in, size_t index)
{
    const level *own = &stand_in->levels[index], *finer = own - 1;
#pragma omp for schedule(static)
    for (size_t i = 0; i < stand_in->slices * own->size; i++) {
        size_t first = i / own->size * finer->size * finer->size;
        ogmct_halve_row((index == 1 ? stand_in->y : finer->values) + first,
                        index == 1 ? stand_in->x + first : NULL, finer->size, i % own->size,
                        own_row(stand_in), own->values + i * own->size);
    }
}

static const float *weights_at(const ogmct_stand_in *stand_in, size_t index, size_t slice,
                               size_t row)
{
    const level *own = &stand_in->levels[index];
    size_t band = nearest(position_in(stand_in, 0, index, (double)row), stand_in->geometry->size) /
                  OGMCT_BAND;
    return own->weights + (slice * stand_in->bands + band) * PAIRS * own->size;
}

/* The pairs between a row and one next to it: those straight across, and those that lead to the
 * right and to the left from this row. */
static inline void add_pairs(size_t size, float gain, const float *values, const float *other,
                             const float *straight, const float *to_right, const float *to_left,
                             float *product)
{
    size_t last = size - 1;
#pragma omp simd
    for (size_t j = 1; j < last; j++)
        product[j] += gain * (straight[j] * (values[j] - other[j]) +
                              to_right[j] * (values[j] - other[j + 1]) +
                              to_left[j - 1] * (values[j] - other[j - 1]));
    product[0] +=
        gain * (straight[0] * (values[0] - other[0]) + to_right[0] * (values[0] - other[1]));
    product[last] += gain * (straight[last] * (values[last] - other[last]) +
                             to_left[last - 1] * (values[last] - other[last - 1]));
}

OGMCT_CLONED static void add_laplacian(const ogmct_stand_in *stand_in, size_t index, size_t slice,
                                       size_t row)
{
    const level *own = &stand_in->levels[index];
    size_t size = own->size, first = (slice * size + row) * size;
    const float *values = own->values + first, *weights = weights_at(stand_in, index, slice, row);
    float *product = own->product + first, gain = own->gain;
    if (row > 0) {
        const float *above = values - size, *upper = weights_at(stand_in, index, slice, row - 1);
        add_pairs(size, gain, values, above, upper + DOWN * size, upper + RISING * size,
                  upper + FALLING * size, product);
    }
    if (row + 1 < size)
        add_pairs(size, gain, values, values + size, weights + DOWN * size,
                  weights + FALLING * size, weights + RISING * size, product);
    const float *right = weights + RIGHT * size;
#pragma omp simd
    for (size_t j = 1; j < size - 1; j++)
        product[j] += gain * (right[j] * (values[j] - values[j + 1]) +
                              right[j - 1] * (values[j] - values[j - 1]));
    product[0] += gain * right[0] * (values[0] - values[1]);
    product[size - 1] += gain * right[size - 2] * (values[size - 1] - values[size - 2]);
}

static void take_coarser(const ogmct_stand_in *stand_in, size_t index, size_t slice, size_t row,
                         float *out)
{
    const level *own = &stand_in->levels[index], *coarser = own + 1;
    ogmct_double_row(coarser->product + slice * coarser->size * coarser->size, own->size, row,
                     own_row(stand_in), out);
}

static void finish_level(const ogmct_stand_in *stand_in, size_t index)
{
    const level *own = &stand_in->levels[index];
#pragma omp for schedule(static)
    for (size_t i = 0; i < stand_in->slices * own->size; i++) {
        if (index < stand_in->depth)
            take_coarser(stand_in, index, i / own->size, i % own->size,
                         own->product + i * own->size);
        add_laplacian(stand_in, index, i / own->size, i % own->size);
    }
}

void ogmct_stand_in_prepare(ogmct_stand_in *stand_in, const float *y, const float *x,
                            float *scratch)
{
    stand_in->y = y;
    stand_in->x = x;
    scratch = stand_in->own_scratch ? stand_in->own_scratch : scratch;
    for (size_t i = 1; i <= stand_in->depth; i++) {
        stand_in->levels[i].values = scratch;
        scratch += level_size(stand_in, i);
        if (i > 1) {
            stand_in->levels[i].product = scratch;
            scratch += level_size(stand_in, i);
        }
    }
#pragma omp parallel
    for (size_t i = 1; i <= stand_in->depth; i++)
        halve(stand_in, i);
    const level *last = &stand_in->levels[stand_in->depth];
    ogmct_binned_hessian(&stand_in->binned, last->values, last->product);
#pragma omp parallel
    for (size_t i = stand_in->depth; i > 0; i--)
        finish_level(stand_in, i);
}

OGMCT_CLONED void ogmct_stand_in_row(const ogmct_stand_in *stand_in, size_t slice, size_t row,
                                     const float *base, float *out)
{
    size_t size = stand_in->geometry->size, first = (slice * size + row) * size;
    const float *y = stand_in->y + first, *x = stand_in->x + first,
                *weights = ogmct_stand_in_weights(stand_in, slice, row / OGMCT_BAND);
    float gain = stand_in->levels[0].gain;
    take_coarser(stand_in, 0, slice, row, out);
#pragma omp simd
    for (size_t j = 0; j < size; j++)
        out[j] += base[first + j] + gain * weights[j] * (y[j] - x[j]);
}
