#include "model/hessian_model.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "geometry/visibility.h"
#include "model/octaves.h"
#include "model/pyramid.h"

#include <float.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* A pair of neighbours, by its upper row and its left column. */
enum { RIGHT, DOWN, FALLING, RISING, PAIRS = OGMCT_OCTAVE_PAIRS };
/* The shares of the image itself and of each Laplacian, fitted to the gain of AᵀA. */
#define FINEST_GAIN 0.4
#define OCTAVE_GAIN 0.45
/* The pyramid goes on until the binned scan has no more pixels times views than so many slices have
 * pixels. */
#define BINNED_WORK 4
/* The waves that a cone misses have up to about 0.1 cycles a pixel within a slice. Only the binned
 * scan knows of them, so it is no coarser than this. */
enum { DEPTH_IN_A_CONE = 2 };
/* K is the largest within this part of the image. Rays that graze an object weigh far more than the
 * mean, and a model that is too soft anywhere slows the whole image. */
#define DILATION 0.035
/* By how much of K the weight of one direction may differ from it. */
#define MOST_CONTRAST 0.9

typedef ogmct_octave octave;

static ogmct_geometry binned_geometry(const ogmct_hessian_model *plan)
{
    return ogmct_binned_geometry(plan->geometry, (size_t)1 << plan->depth,
                                 plan->octaves[plan->depth].shape);
}

/* The part of a wave that a column passes on, by its cycles for each column. */
static double column_response(double cycles)
{
    return 1 / (1 + 4 * cycles * cycles + 8 * pow(cycles, 4));
}

static bool goes_deeper(const ogmct_hessian_model *plan)
{
    ogmct_geometry binned = binned_geometry(plan);
    if (plan->depth == OGMCT_MOST_OCTAVES || ogmct_longest_side(&binned) <= 16)
        return false;
    return ogmct_is_cone(binned.beam) ? plan->depth < DEPTH_IN_A_CONE
                                      : (double)ogmct_pixel_count(&binned) * (double)binned.views >
                                            BINNED_WORK * (double)ogmct_pixel_count(plan->geometry);
}

static ogmct_hessian_model lay_out(const ogmct_geometry *geometry)
{
    ogmct_hessian_model plan = {geometry, ogmct_slice_count(geometry),
                                ogmct_pieces(geometry->height, OGMCT_BAND),
                                .octaves = {{{geometry->width, geometry->height}}}};
    do {
        ogmct_sides finer = plan.octaves[plan.depth++].shape;
        plan.octaves[plan.depth].shape =
            (ogmct_sides){ogmct_halved_size(finer.width), ogmct_halved_size(finer.height)};
    } while (goes_deeper(&plan));
    double column = geometry->pitch / ogmct_magnification(geometry) / geometry->pixel;
    for (size_t i = 0; i <= plan.depth; i++) {
        double frequency = ldexp(0.33, -(int)i);
        plan.octaves[i].gain =
            (float)((i ? ldexp(OCTAVE_GAIN, 3 * (int)i) : FINEST_GAIN) *
                    column_response(frequency * column) / column_response(frequency));
    }
    return plan;
}

ogmct_range ogmct_rows_modelled(const ogmct_geometry *geometry, ogmct_range slices)
{
    ogmct_hessian_model plan = lay_out(geometry);
    ogmct_geometry binned = binned_geometry(&plan);
    return ogmct_rows_seeing(&binned, slices);
}

static size_t octave_size(const ogmct_hessian_model *model, size_t index)
{
    return model->slices * ogmct_octave_pixels(&model->octaves[index]);
}

/* Only the first level's product is read after the scratch has been given back. */
static size_t scratch_size(const ogmct_hessian_model *model)
{
    size_t size = octave_size(model, 1);
    for (size_t i = 2; i <= model->depth; i++)
        size += 2 * octave_size(model, i);
    return size;
}

static size_t row_size(const ogmct_hessian_model *model)
{
    return 2 * ogmct_pieces(model->geometry->width + OGMCT_PYRAMID_SPARE, 16) * 16;
}

static float *own_row(const ogmct_hessian_model *model)
{
    return model->rows + (size_t)omp_get_thread_num() * row_size(model);
}

/* Where the middle of pixel i of one level lies among the pixels of another, whose are `ratio`
 * times as small. Each has so many along that side. */
static double position_in(size_t other, size_t own, double ratio, double i)
{
    return (i - ((double)own - 1) / 2) * ratio + ((double)other - 1) / 2;
}

static size_t nearest(double position, size_t count)
{
    return (size_t)ogmct_clamp(position + 0.5, 0, (double)count - 1);
}

const float *ogmct_hessian_model_weights(const ogmct_hessian_model *model, size_t slice,
                                         size_t band)
{
    return model->octaves[0].weights + (slice * model->bands + band) * model->geometry->width;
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

static void spread_weights(const ogmct_hessian_model *model, size_t index, const float *moments)
{
    const octave *own = &model->octaves[index];
    size_t last = model->depth, image = octave_size(model, last), width = own->shape.width,
           height = model->geometry->height;
    ogmct_sides coarse = model->octaves[last].shape;
    double scale = ldexp(model->geometry->pixel, -2 * (int)last),
           step = ldexp(1, (int)index - (int)last),
           first = position_in(coarse.width, width, step, 0);
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < model->slices * model->bands; i++) {
        size_t top = i % model->bands * OGMCT_BAND,
               bottom = ogmct_min_size(top + OGMCT_BAND, height) - 1,
               row = nearest(position_in(coarse.height, height, ldexp(1, -(int)last),
                                         (double)(top + bottom) / 2),
                             coarse.height);
        const float *means = moments + (i / model->bands * coarse.height + row) * coarse.width;
        for (size_t j = 0; j < width; j++) {
            const float *at = means + nearest(first + step * (double)j, coarse.width);
            double mean = scale * *at;
            if (index == 0)
                own->weights[i * width + j] = (float)mean;
            else
                weigh_pairs(mean, scale * at[image], scale * at[2 * image],
                            own->weights + i * PAIRS * width + j, width);
        }
    }
}

/* Each pixel of `to` is the largest within `reach` along a row of `from`, which has that shape and
 * is transposed on the way. */
static void dilate_and_turn(size_t slices, ogmct_sides shape, size_t reach, const float *from,
                            float *to)
{
    size_t width = shape.width, height = shape.height;
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < slices * height; row++)
        for (size_t j = 0; j < width; j++) {
            float largest = 0;
            for (size_t k = j - ogmct_min_size(j, reach); k <= j + reach && k < width; k++)
                largest = from[row * width + k] > largest ? from[row * width + k] : largest;
            to[(row / height * width + j) * height + row % height] = largest;
        }
}

static bool find_weights(ogmct_hessian_model *model, ogmct_error *error)
{
    ogmct_sides shape = model->octaves[model->depth].shape, turned = {shape.height, shape.width};
    size_t reach =
        (size_t)ogmct_max(round(sqrt((double)(shape.width * shape.height)) * DILATION), 1);
    float *moments = ogmct_allocate(octave_size(model, model->depth), 3 * sizeof *moments, error);
    if (!moments)
        return false;
    ogmct_binned_moments(&model->binned, moments);
    dilate_and_turn(model->slices, shape, reach, moments, model->octaves[1].product);
    dilate_and_turn(model->slices, turned, reach, model->octaves[1].product, moments);
    for (size_t index = 0; index <= model->depth; index++)
        spread_weights(model, index, moments);
    free(moments);
    return true;
}

static bool allocate(ogmct_hessian_model *model, ogmct_error *error)
{
    model->rows =
        ogmct_allocate((size_t)omp_get_max_threads(), row_size(model) * sizeof(float), error);
    model->octaves[1].product = ogmct_allocate(octave_size(model, 1), sizeof(float), error);
    bool is_complete = model->rows && model->octaves[1].product;
    for (octave *own = model->octaves; is_complete && own <= model->octaves + model->depth; own++) {
        own->weights = ogmct_allocate(
            model->slices * model->bands,
            (own == model->octaves ? 1 : PAIRS) * own->shape.width * sizeof(float), error);
        is_complete = own->weights != NULL;
    }
    if (!is_complete || scratch_size(model) <= octave_size(model, 0))
        return is_complete;
    model->own_scratch = ogmct_allocate(scratch_size(model), sizeof(float), error);
    return model->own_scratch != NULL;
}

ogmct_hessian_model *ogmct_hessian_model_create(const ogmct_terms *terms, ogmct_error *error)
{
    ogmct_hessian_model *model = ogmct_allocate(1, sizeof *model, error);
    if (!model)
        return NULL;
    *model = lay_out(ogmct_projector_geometry(terms->projector));
    size_t last = model->depth;
    if (allocate(model, error) &&
        ogmct_bin_scan(terms, (size_t)1 << last, model->octaves[last].shape, &model->binned,
                       error) &&
        find_weights(model, error))
        return model;
    ogmct_hessian_model_destroy(model);
    return NULL;
}

void ogmct_hessian_model_destroy(ogmct_hessian_model *model)
{
    if (!model)
        return;
    ogmct_binned_scan_release(&model->binned);
    for (size_t i = 0; i <= model->depth; i++)
        free(model->octaves[i].weights);
    free(model->octaves[1].product);
    free(model->own_scratch);
    free(model->rows);
    free(model);
}

double ogmct_hessian_model_bytes(const ogmct_geometry *geometry)
{
    ogmct_hessian_model plan = lay_out(geometry);
    ogmct_geometry binned = binned_geometry(&plan);
    double slice =
        (double)ogmct_octave_pixels(&plan.octaves[1]) +
        (1 + PAIRS) * (double)plan.bands * ((double)geometry->width + 6 * (double)plan.depth);
    return ogmct_binned_scan_bytes(&binned) +
           sizeof(float) *
               ((double)plan.slices * slice + (double)row_size(&plan) * omp_get_max_threads());
}

static void halve(const ogmct_hessian_model *model, size_t index)
{
    const octave *own = &model->octaves[index], *finer = own - 1;
    size_t height = own->shape.height;
#pragma omp for schedule(static)
    for (size_t i = 0; i < model->slices * height; i++) {
        size_t first = i / height * ogmct_octave_pixels(finer);
        ogmct_halve_row((index == 1 ? model->y : finer->values) + first,
                        index == 1 ? model->x + first : NULL, finer->shape, i % height,
                        own_row(model), own->values + i * own->shape.width);
    }
}

static const float *weights_at(const ogmct_hessian_model *model, size_t index, size_t slice,
                               size_t row)
{
    const octave *own = &model->octaves[index];
    size_t height = model->geometry->height,
           band = nearest(position_in(height, own->shape.height, (double)((size_t)1 << index),
                                      (double)row),
                          height) /
                  OGMCT_BAND;
    return own->weights + (slice * model->bands + band) * PAIRS * own->shape.width;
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

OGMCT_CLONED static void add_laplacian(const ogmct_hessian_model *model, size_t index, size_t slice,
                                       size_t row)
{
    const octave *own = &model->octaves[index];
    size_t size = own->shape.width, first = (slice * own->shape.height + row) * size;
    const float *values = own->values + first, *weights = weights_at(model, index, slice, row);
    float *product = own->product + first, gain = own->gain;
    if (row > 0) {
        const float *above = values - size, *upper = weights_at(model, index, slice, row - 1);
        add_pairs(size, gain, values, above, upper + DOWN * size, upper + RISING * size,
                  upper + FALLING * size, product);
    }
    if (row + 1 < own->shape.height)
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

static void take_coarser(const ogmct_hessian_model *model, size_t index, size_t slice, size_t row,
                         float *out)
{
    const octave *own = &model->octaves[index], *coarser = own + 1;
    ogmct_double_row(coarser->product + slice * ogmct_octave_pixels(coarser), own->shape, row,
                     own_row(model), out);
}

static void finish_octave(const ogmct_hessian_model *model, size_t index)
{
    const octave *own = &model->octaves[index];
    size_t height = own->shape.height;
#pragma omp for schedule(static)
    for (size_t i = 0; i < model->slices * height; i++) {
        if (index < model->depth)
            take_coarser(model, index, i / height, i % height, own->product + i * own->shape.width);
        add_laplacian(model, index, i / height, i % height);
    }
}

void ogmct_hessian_model_prepare(ogmct_hessian_model *model, const float *y, const float *x,
                                 float *scratch)
{
    model->y = y;
    model->x = x;
    scratch = model->own_scratch ? model->own_scratch : scratch;
    for (size_t i = 1; i <= model->depth; i++) {
        model->octaves[i].values = scratch;
        scratch += octave_size(model, i);
        if (i > 1) {
            model->octaves[i].product = scratch;
            scratch += octave_size(model, i);
        }
    }
#pragma omp parallel
    for (size_t i = 1; i <= model->depth; i++)
        halve(model, i);
    const octave *last = &model->octaves[model->depth];
    ogmct_binned_hessian(&model->binned, last->values, last->product);
#pragma omp parallel
    for (size_t i = model->depth; i > 0; i--)
        finish_octave(model, i);
}

OGMCT_CLONED void ogmct_hessian_model_row(const ogmct_hessian_model *model, size_t slice,
                                          size_t row, const float *base, float *out)
{
    size_t size = model->geometry->width, first = (slice * model->geometry->height + row) * size;
    const float *y = model->y + first, *x = model->x + first,
                *weights = ogmct_hessian_model_weights(model, slice, row / OGMCT_BAND);
    float gain = model->octaves[0].gain;
    take_coarser(model, 0, slice, row, out);
#pragma omp simd
    for (size_t j = 0; j < size; j++)
        out[j] += base[first + j] + gain * weights[j] * (y[j] - x[j]);
}
