#include "preprocess/paganin.h"

#include "base/fft.h"
#include "base/memory.h"
#include "base/numeric.h"
#include "preprocess/sinogram/gaps.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* A kernel falls by e within its blur, and is cut off after so many. */
#define BLURS 12
/* Sampling gives it a tail of alternating signs too. What is cut off from that has this norm. */
#define TAIL 2e-5
enum { LEAST_REACH = 4 };

/* A spectrum is `size` floats: a row's frequencies as complex pairs, or a real factor for each,
 * written twice. */
struct ogmct_paganin {
    ogmct_paganin_shape shape;
    ogmct_selection wanted;
    size_t reach, size;
    size_t period; /* of the extended frame, in rows */
    ogmct_fft *fft;
    float *taps;    /* a spectrum for each distance up to the reach */
    size_t *widths; /* the floats of each that are not all 0 */
    /* For each row wanted: what the first and the last row weigh with their extensions, and what
     * the rows that were left out would have. */
    float *edges, *lost;
    float *sums; /* [view][row wanted] */
    bool *is_dead;
};

/* nabu's choice: a multiple of 4 with no prime factor above 7. It matters on a small frame, whose
 * far edge then comes within reach. */
static size_t period_of(size_t count)
{
    for (size_t period = 4 * ogmct_pieces(count, 2);; period += 4) {
        size_t rest = period;
        for (size_t factor = 2; factor <= 7; factor++)
            while (rest % factor == 0)
                rest /= factor;
        if (rest == 1)
            return period;
    }
}

/* The pixel that a place in the extended frame repeats. Places start `period` before the frame. */
static size_t source_of(size_t place, size_t count, size_t period)
{
    size_t before = (period - count) / 2, shifted = (place + before) % period;
    return shifted < before ? 0 : ogmct_min_size(shifted - before, count - 1);
}

/* At a frequency across with that gain, the blur is shorter. The tail's taps are `kink` / n². */
static size_t reach_of(double blur, double gain, size_t count)
{
    double square = blur * blur * gain,
           kink = 2 * gain * square / pow(1 + OGMCT_PI * OGMCT_PI * square, 2),
           reach = ogmct_max(BLURS * sqrt(square), cbrt(2 * pow(kink / TAIL, 2) / 3));
    return ogmct_min_size((size_t)ogmct_clamp(ceil(reach), LEAST_REACH, 1e9), period_of(count) / 2);
}

size_t ogmct_paganin_reach(ogmct_paganin_shape shape)
{
    return reach_of(shape.along, 1, shape.rows);
}

static size_t length_of(ogmct_paganin_shape shape)
{
    return ogmct_min_size(
        ogmct_fft_length(shape.columns + 2 * reach_of(shape.across, 1, shape.columns)),
        period_of(shape.columns));
}

double ogmct_paganin_bytes(ogmct_paganin_shape shape, double wanted)
{
    double spectra = wanted * ((double)shape.views + 3) + (double)ogmct_paganin_reach(shape) + 4 +
                     omp_get_max_threads();
    return sizeof(float) * (spectra * (double)(length_of(shape) + 2) +
                            (3 + omp_get_max_threads()) * (double)period_of(shape.rows));
}

/* (2π f blur)², for frequency k of a period. */
static double squared(double blur, size_t k, size_t period)
{
    return pow(2 * OGMCT_PI * blur * (double)k / (double)period, 2);
}

/* The mean square along the axis is in closed form, but few rows can only be averaged. */
double ogmct_paganin_noise_gain(ogmct_paganin_shape shape)
{
    double sum = 0;
    for (size_t k = 0; k < shape.columns; k++) {
        double gain = 1 / (1 + squared(shape.across, 2 * k + 1, 4 * shape.columns)),
               end = OGMCT_PI * shape.along * sqrt(gain);
        sum += gain * gain *
               ogmct_max((1 / (1 + end * end) + atan(end) / end) / 2, 1 / (double)shape.rows);
    }
    return sqrt(sum / (double)shape.columns);
}

/* At frequency k across, of what does not change along the axis. */
static double gain_at(const ogmct_paganin *filter, size_t k)
{
    return 1 / (1 + squared(filter->shape.across, k, filter->fft->length));
}

/* The last tap takes all that is cut off, so that the kernel keeps its sum. */
static void find_kernel(const ogmct_paganin *filter, const ogmct_fft *along, size_t k)
{
    float *kernel = ogmct_fft_buffer(along, 0);
    double gain = gain_at(filter, k), rest = gain;
    for (size_t j = 0; j <= filter->period / 2; j++) {
        kernel[2 * j] = (float)(1 / (1 / gain + squared(filter->shape.along, j, filter->period)));
        kernel[2 * j + 1] = 0;
    }
    ogmct_fft_inverse(along, kernel);
    size_t reach = reach_of(filter->shape.along, gain, filter->shape.rows);
    for (size_t n = 0; n <= reach; n++) {
        float *tap = filter->taps + n * filter->size + 2 * k;
        tap[0] = tap[1] = n < reach ? kernel[n] / (float)filter->period : (float)(rest / 2);
        rest -= (n > 0 ? 2.0 : 1.0) * tap[0];
        filter->widths[n] = 2 * k + 2;
    }
}

static void add_floats(float *restrict sums, const float *restrict values, size_t count)
{
    for (size_t i = 0; i < count; i++)
        sums[i] += values[i];
}

static void sum_edges(const ogmct_paganin *filter, size_t index)
{
    size_t rows = filter->shape.rows,
           middle = filter->period + ogmct_selected(filter->wanted, index);
    for (size_t place = middle - filter->reach; place <= middle + filter->reach; place++) {
        size_t row = source_of(place, rows, filter->period),
               n = place > middle ? place - middle : middle - place;
        if (row == 0 || row + 1 == rows)
            add_floats(filter->edges + (2 * index + (row > 0)) * filter->size,
                       filter->taps + n * filter->size, filter->widths[n]);
    }
}

static bool plan(ogmct_paganin *filter, ogmct_error *error)
{
    size_t bytes = filter->size * sizeof(float), wanted = filter->wanted.count;
    filter->fft = ogmct_fft_create(1, filter->size - 2, error);
    filter->taps = ogmct_allocate(filter->reach + 1, bytes, error);
    filter->widths = ogmct_allocate(filter->reach + 1, sizeof(size_t), error);
    filter->edges = ogmct_allocate(2 * wanted, bytes, error);
    filter->lost = ogmct_allocate(wanted, bytes, error);
    filter->sums = ogmct_allocate(ogmct_product(filter->shape.views, wanted), bytes, error);
    filter->is_dead = ogmct_allocate(filter->shape.rows, sizeof(bool), error);
    ogmct_fft *along = ogmct_fft_create(1, filter->period, error);
    bool is_planned = filter->fft && filter->taps && filter->widths && filter->edges &&
                      filter->lost && filter->sums && filter->is_dead && along;
    for (size_t k = 0; is_planned && k < filter->size / 2; k++)
        find_kernel(filter, along, k);
    for (size_t index = 0; is_planned && index < wanted; index++)
        sum_edges(filter, index);
    ogmct_fft_destroy(along);
    return is_planned;
}

ogmct_paganin *ogmct_paganin_create(ogmct_paganin_shape shape, ogmct_selection wanted,
                                    ogmct_error *error)
{
    ogmct_paganin *filter = ogmct_allocate(1, sizeof *filter, error);
    if (!filter)
        return NULL;
    *filter = (ogmct_paganin){shape, wanted, ogmct_paganin_reach(shape), length_of(shape) + 2,
                              period_of(shape.rows)};
    if (plan(filter, error))
        return filter;
    ogmct_paganin_destroy(filter);
    return NULL;
}

void ogmct_paganin_destroy(ogmct_paganin *filter)
{
    if (!filter)
        return;
    ogmct_fft_destroy(filter->fft);
    free(filter->taps);
    free(filter->widths);
    free(filter->edges);
    free(filter->lost);
    free(filter->sums);
    free(filter->is_dead);
    free(filter);
}

typedef struct {
    const float *factors;
    size_t width; /* 0 beyond the reach */
} weighting;

/* Of a row of the detector, in one that is wanted. */
static weighting weighting_of(const ogmct_paganin *filter, size_t row, size_t index)
{
    size_t wanted = ogmct_selected(filter->wanted, index),
           n = row > wanted ? row - wanted : wanted - row;
    if (row == 0 || row + 1 == filter->shape.rows) {
        const float *edge = filter->edges + (2 * index + (row > 0)) * filter->size;
        return (weighting){edge, edge[0] != 0 || n <= filter->reach ? filter->size : 0};
    }
    return n <= filter->reach ? (weighting){filter->taps + n * filter->size, filter->widths[n]}
                              : (weighting){0};
}

bool ogmct_paganin_needs(const ogmct_paganin *filter, size_t row)
{
    for (size_t index = 0; index < filter->wanted.count; index++)
        if (weighting_of(filter, row, index).width > 0)
            return true;
    return false;
}

OGMCT_CLONED static void add_weighted(float *restrict sums, const float *restrict spectrum,
                                      weighting weights)
{
#pragma omp simd
    for (size_t i = 0; i < weights.width; i++)
        sums[i] += weights.factors[i] * spectrum[i];
}

static void add_line(const ogmct_paganin *filter, size_t row, size_t view, const float *line)
{
    size_t columns = filter->shape.columns, length = filter->fft->length,
           turn = length - (length - columns) / 2;
    float *buffer = ogmct_fft_buffer(filter->fft, omp_get_thread_num());
    for (size_t column = 0; column < columns; column++)
        buffer[column] = expf(-line[column]);
    for (size_t place = columns; place < length; place++)
        buffer[place] = buffer[place < turn ? columns - 1 : 0];
    ogmct_fft_forward(filter->fft, buffer);
    for (size_t index = 0; index < filter->wanted.count; index++)
        add_weighted(filter->sums + (view * filter->wanted.count + index) * filter->size, buffer,
                     weighting_of(filter, row, index));
}

static void note_if_dead(const ogmct_paganin *filter, size_t row, const float *sinogram)
{
    for (size_t i = 0; i < filter->shape.views * filter->shape.columns; i++)
        if (!isnan(sinogram[i]))
            return;
    filter->is_dead[row] = true;
    for (size_t index = 0; index < filter->wanted.count; index++) {
        weighting weights = weighting_of(filter, row, index);
        add_floats(filter->lost + index * filter->size, weights.factors, weights.width);
    }
}

void ogmct_paganin_add(ogmct_paganin *filter, size_t first, size_t count, float *sinograms)
{
    size_t views = filter->shape.views, columns = filter->shape.columns;
    for (size_t row = 0; row < count; row++)
        note_if_dead(filter, first + row, sinograms + row * views * columns);
    ogmct_fill_gaps(&(ogmct_geometry){.views = views, .columns = columns, .rows = count},
                    sinograms);
#pragma omp parallel for schedule(static) num_threads(filter->fft->threads)
    for (size_t view = 0; view < views; view++)
        for (size_t row = 0; row < count; row++)
            if (!filter->is_dead[first + row])
                add_line(filter, first + row, view, sinograms + (row * views + view) * columns);
}

/* The other rows make up for those that were left out. */
static void make_up(const ogmct_paganin *filter, const float *lost, float *spectrum)
{
    for (size_t i = 0; lost[0] != 0 && i < filter->size; i++)
        spectrum[i] /= (float)ogmct_max(1 - lost[i] / gain_at(filter, i / 2), 1e-3);
}

static void finish_line(const ogmct_paganin *filter, size_t index, size_t view, float *line)
{
    float *buffer = ogmct_fft_buffer(filter->fft, omp_get_thread_num());
    memcpy(buffer, filter->sums + (view * filter->wanted.count + index) * filter->size,
           filter->size * sizeof *buffer);
    make_up(filter, filter->lost + index * filter->size, buffer);
    ogmct_fft_inverse(filter->fft, buffer);
    for (size_t column = 0; column < filter->shape.columns; column++) {
        float passed = buffer[column] / (float)filter->fft->length;
        line[column] =
            !isnan(line[column]) && passed > 1e-30F && passed < 1e30F ? -logf(passed) : NAN;
    }
}

void ogmct_paganin_finish(const ogmct_paganin *filter, float *sinograms)
{
    size_t views = filter->shape.views;
#pragma omp parallel for schedule(static) num_threads(filter->fft->threads)
    for (size_t line = 0; line < filter->wanted.count * views; line++)
        finish_line(filter, line / views, line % views, sinograms + line * filter->shape.columns);
}
