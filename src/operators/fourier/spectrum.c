#include "operators/fourier/spectrum.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "operators/fourier/window.h"

#include <complex.h>
#include <string.h>

enum {
    BLOCK = 8,  /* rows or lines that go together: their values fill a cache line */
    MARGIN = 5, /* cells from a point to beyond the corners of its window */
    AHEAD = 12, /* cells or lines, for prefetching */
    IMAGES = OGMCT_BUNCH / 2,
    CELL = 2 * sizeof(float)
};

/* One slice on its way. A line of the plain grid has one frequency along x. It holds first a value
 * for each image row, and then their transform. */
typedef struct {
    const ogmct_geometry *geometry;
    const ogmct_transform *transform;
    ogmct_complex_slice slice;
    size_t period, stride; /* the second is that of lines and of buffers */
    float *buffers;        /* a block's spectra, and then one row's or line's values */
    float *gains;          /* for each column: the real parts, and the imaginary */
    float *grid;
} passage;

ogmct_spectrum ogmct_lay_out_spectrum(const ogmct_geometry *geometry, ogmct_spectral_reach most)
{
    double least = ceil(OGMCT_OVERSAMPLING * (double)ogmct_longest_side(geometry));
    return (ogmct_spectrum){geometry, ogmct_fastest_fft_length((size_t)ogmct_max(least, 16)), most};
}

static ptrdiff_t cells_to(const ogmct_spectrum *spectrum, double cycles)
{
    return (ptrdiff_t)ceil(cycles * (double)spectrum->period) + MARGIN;
}

/* Strides are odd in cache lines, so that neighbouring lines fall into different sets. */
size_t ogmct_folded_stride(const ogmct_spectrum *spectrum)
{
    return (size_t)((cells_to(spectrum, spectrum->most.radius) +
                     cells_to(spectrum, spectrum->most.aside)) |
                    1) *
           OGMCT_BUNCH;
}

size_t ogmct_folded_size(const ogmct_spectrum *spectrum)
{
    return (size_t)(MARGIN + cells_to(spectrum, spectrum->most.radius)) *
           ogmct_folded_stride(spectrum);
}

size_t ogmct_folded_origin(const ogmct_spectrum *spectrum)
{
    return MARGIN * ogmct_folded_stride(spectrum) +
           (size_t)cells_to(spectrum, spectrum->most.aside) * OGMCT_BUNCH;
}

static size_t plain_stride(const ogmct_spectrum *spectrum)
{
    return (ogmct_pieces(spectrum->period, BLOCK) | 1) * 2 * BLOCK;
}

size_t ogmct_spectrum_room(const ogmct_spectrum *spectrum)
{
    return (BLOCK + 2 + spectrum->period) * plain_stride(spectrum);
}

/* Makes up for the window, and has the chirp's factor along that side. */
static float complex gain_at(const passage *own, size_t place, size_t side, double axis)
{
    size_t middle = side / 2;
    return (float complex)(
        cexp(own->slice.chirp * pow((double)place - axis, 2) * I) /
        ogmct_window_gain(((double)place - (double)middle) / (double)own->period));
}

static passage begin(const ogmct_spectrum *spectrum, ogmct_complex_slice slice)
{
    const ogmct_geometry *geometry = spectrum->geometry;
    size_t stride = plain_stride(spectrum);
    passage own = {geometry,
                   &spectrum->transform,
                   slice,
                   spectrum->period,
                   stride,
                   slice.room,
                   slice.room + (BLOCK + 1) * stride,
                   slice.room + (BLOCK + 2) * stride};
    for (size_t i = 0; i < geometry->width; i++) {
        float complex gain = gain_at(&own, i, geometry->width, ogmct_axis_column(geometry));
        own.gains[i] = crealf(gain);
        own.gains[geometry->width + i] = cimagf(gain);
    }
    return own;
}

#define INLINED static inline __attribute__((always_inline))

/* Between some pixels of a row and the values that are transformed, or back. */
INLINED void move_pixels(const passage *own, size_t row, ogmct_range columns, float complex gain,
                         float *values, bool is_back)
{
    size_t width = own->geometry->width;
    float *re = own->slice.parts[0] + row * width + columns.begin,
          *im = own->slice.parts[1] + row * width + columns.begin, a = crealf(gain),
          b = cimagf(gain);
    const float *c = own->gains + columns.begin, *d = c + width;
#pragma omp simd
    for (size_t i = 0; i < ogmct_length(columns); i++) {
        float cosine = a * c[i] - b * d[i], sine = a * d[i] + b * c[i];
        if (is_back) {
            re[i] = cosine * values[2 * i] + sine * values[2 * i + 1];
            im[i] = cosine * values[2 * i + 1] - sine * values[2 * i];
        } else {
            values[2 * i] = cosine * re[i] - sine * im[i];
            values[2 * i + 1] = cosine * im[i] + sine * re[i];
        }
    }
}

/* The middle pixel goes to the transform's origin, so the left half wraps around. */
INLINED void move_row(const passage *own, size_t row, float *values, bool is_back)
{
    size_t width = own->geometry->width, middle = width / 2;
    ogmct_range used = ogmct_support(own->geometry, row);
    size_t left = middle - used.begin, right = used.end - middle;
    float complex gain = gain_at(own, row, own->geometry->height, ogmct_axis_row(own->geometry));
    move_pixels(own, row, (ogmct_range){middle, used.end}, gain, values, is_back);
    move_pixels(own, row, (ogmct_range){used.begin, middle}, gain,
                values + 2 * (own->period - left), is_back);
    if (!is_back)
        memset(values + 2 * right, 0, (own->period - left - right) * CELL);
    for (int part = 0; is_back && part < 2; part++) {
        memset(own->slice.parts[part] + row * width, 0, used.begin * sizeof(float));
        memset(own->slice.parts[part] + row * width + used.end, 0,
               (width - used.end) * sizeof(float));
    }
}

OGMCT_CLONED static void transform_rows(const passage *own, size_t top)
{
    size_t stride = own->stride;
    float *spectra = own->buffers, *values = spectra + BLOCK * stride, *cells = own->grid + 2 * top;
    for (size_t i = 0; i < BLOCK && top + i < own->geometry->height; i++) {
        move_row(own, top + i, values, false);
        ogmct_transform_forward(own->transform, values, spectra + i * stride);
    }
    for (size_t line = 0, period = own->period; line < period; line++, cells += stride) {
        ogmct_prefetch(cells, AHEAD * (ptrdiff_t)stride);
        for (size_t i = 0; i < BLOCK; i++)
            memcpy(cells + 2 * i, spectra + i * stride + 2 * line, CELL);
    }
}

OGMCT_CLONED static void restore_rows(const passage *own, size_t top)
{
    size_t stride = own->stride;
    float *spectra = own->buffers, *values = spectra + BLOCK * stride;
    const float *cells = own->grid + 2 * top;
    for (size_t line = 0, period = own->period; line < period; line++, cells += stride) {
        ogmct_prefetch(cells, AHEAD * (ptrdiff_t)stride);
        for (size_t i = 0; i < BLOCK; i++)
            memcpy(spectra + i * stride + 2 * line, cells + 2 * i, CELL);
    }
    for (size_t i = 0; i < BLOCK && top + i < own->geometry->height; i++) {
        ogmct_transform_inverse(own->transform, spectra + i * stride, values);
        move_row(own, top + i, values, true);
    }
}

static void transform_line(const passage *own, float *cells)
{
    size_t height = own->geometry->height, above = height / 2;
    memcpy(own->buffers, cells + 2 * above, (height - above) * CELL);
    memset(own->buffers + 2 * (height - above), 0, (own->period - height) * CELL);
    memcpy(own->buffers + 2 * (own->period - above), cells, above * CELL);
    ogmct_transform_forward(own->transform, own->buffers, cells);
}

static void restore_line(const passage *own, float *cells)
{
    size_t height = own->geometry->height, above = height / 2;
    ogmct_transform_inverse(own->transform, cells, own->buffers);
    memcpy(cells, own->buffers + 2 * (own->period - above), above * CELL);
    memcpy(cells + 2 * above, own->buffers, (height - above) * CELL);
}

/* Where a frequency and its negative lie on the plain grid: as lines, and within a line. That runs
 * down the image, and so against y. */
typedef struct {
    size_t lines[2], cells[2];
} places;

INLINED places places_of(const passage *own, ptrdiff_t frequency)
{
    ptrdiff_t period = (ptrdiff_t)own->period;
    while (frequency < 0)
        frequency += period;
    while (frequency >= period)
        frequency -= period;
    size_t plus = (size_t)frequency, minus = plus ? own->period - plus : 0;
    return (places){{plus * own->stride, minus * own->stride}, {2 * minus, 2 * plus}};
}

INLINED void fold_cell(float *grid, places a, places b, float *bunch, bool is_back)
{
    const size_t cells[IMAGES] = {a.lines[0] + b.cells[0], b.lines[1] + a.cells[0],
                                  a.lines[1] + b.cells[1], b.lines[0] + a.cells[1],
                                  b.lines[1] + a.cells[1], a.lines[0] + b.cells[1],
                                  b.lines[0] + a.cells[0], a.lines[1] + b.cells[0]};
#pragma GCC unroll 8
    for (size_t i = 0; i < IMAGES; i++)
        if (is_back) {
            grid[cells[i]] += bunch[i];
            grid[cells[i] + 1] += bunch[IMAGES + i];
        } else {
            bunch[i] = grid[cells[i]];
            bunch[IMAGES + i] = grid[cells[i] + 1];
        }
}

/* Only the cells that the slice's points can reach. */
INLINED void fold(const ogmct_spectrum *spectrum, const passage *own, bool is_back)
{
    ptrdiff_t end = cells_to(spectrum, own->slice.reach.radius),
              stride = (ptrdiff_t)ogmct_folded_stride(spectrum);
    float *origin = own->slice.folded + ogmct_folded_origin(spectrum);
    for (ptrdiff_t first = -MARGIN, next = 0; first < end; first = next, next += BLOCK) {
        ptrdiff_t count = (next < end ? next : end) - first,
                  last = first > 0 ? (ptrdiff_t)sqrt((double)(end * end - first * first)) : end - 1;
        places lines[BLOCK];
        for (ptrdiff_t i = 0; i < count; i++)
            lines[i] = places_of(own, first + i);
        for (ptrdiff_t b = -cells_to(spectrum, own->slice.reach.aside); b <= last; b++) {
            places cell = places_of(own, b), soon = places_of(own, b + AHEAD);
            const places *in_turn = &lines[b & (BLOCK - 1)];
            for (size_t i = 0; count == BLOCK && i < 4; i++) {
                __builtin_prefetch(own->grid + soon.lines[i / 2] + lines[BLOCK - 1].cells[i % 2]);
                __builtin_prefetch(own->grid + in_turn->lines[i / 2] + soon.cells[i % 2]);
            }
            for (ptrdiff_t i = 0; i < count; i++) {
                float *bunch = origin + (first + i) * stride + b * OGMCT_BUNCH;
                ogmct_prefetch(bunch, (ptrdiff_t)AHEAD * OGMCT_BUNCH);
                fold_cell(own->grid, lines[i], cell, bunch, is_back);
            }
        }
    }
}

void ogmct_take_spectrum(const ogmct_spectrum *spectrum, ogmct_complex_slice slice)
{
    passage own = begin(spectrum, slice);
    for (size_t top = 0; top < own.geometry->height; top += BLOCK)
        transform_rows(&own, top);
    for (size_t line = 0; line < own.period; line++)
        transform_line(&own, own.grid + line * own.stride);
    fold(spectrum, &own, false);
}

void ogmct_clear_spectrum(const ogmct_spectrum *spectrum, ogmct_complex_slice slice)
{
    memset(slice.folded, 0, ogmct_folded_size(spectrum) * sizeof *slice.folded);
}

void ogmct_invert_spectrum(const ogmct_spectrum *spectrum, ogmct_complex_slice slice)
{
    passage own = begin(spectrum, slice);
    memset(own.grid, 0, own.period * own.stride * sizeof *own.grid);
    fold(spectrum, &own, true);
    for (size_t line = 0; line < own.period; line++)
        restore_line(&own, own.grid + line * own.stride);
    for (size_t top = 0; top < own.geometry->height; top += BLOCK)
        restore_rows(&own, top);
}
