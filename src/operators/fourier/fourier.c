#include "operators/fourier/fourier.h"

#include "base/fft.h"
#include "base/memory.h"
#include "base/numeric.h"
#include "operators/fourier/cone.h"
#include "operators/fourier/spokes.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum {
    BLOCK = 8,   /* image rows that go together: their values fill a cache line of the grid */
    PADDING = 8, /* cells before and after a line, into which the window reaches */
    TAPS_AFTER = OGMCT_TAPS - 1 - OGMCT_TAPS_BEFORE,
    PIECES_PER_THREAD = 8
};

/* For the automatic choice. The ratio is that of a pixel to a column, either way. */
enum { LEAST_SIZE = 384, LEAST_VIEWS = 48 };
#define WIDEST_RATIO 2.01
/* A fan costs as much with few views as with many. Its rays must not widen much across the image,
 * so the source is at least so many images away. */
enum { LEAST_VIEWS_OF_A_FAN = 600 };
#define NEAREST_SOURCE 1.5

/* A line of the grid has one frequency along x. It holds first a value for each image row, and then
 * their transform. */
typedef struct {
    const ogmct_geometry *geometry;
    ogmct_spokes spokes;
    const ogmct_kernel *kernel;
    ogmct_window_table window;
    float *gains; /* that make up for the window, by the distance from the middle pixel */
    ogmct_transform rows, lines, views;
    size_t line_count, stride; /* with those that the window reaches; in floats */
    size_t batch;              /* slices at once */
    float *grids, *samples;
    int threads;
    size_t buffer_size;
    float *buffers; /* BLOCK + 1 for each thread */
} ogmct_fourier;

/* Some slices on their way. */
typedef struct {
    const ogmct_fourier *fourier;
    size_t first, count;
    const float *from;
    float *to;
    float scale;
} batch;

bool ogmct_suits_fourier(const ogmct_geometry *geometry)
{
    double ratio = geometry->pixel * ogmct_magnification(geometry) / geometry->pitch;
    if (ratio < 1 / WIDEST_RATIO || ratio > WIDEST_RATIO)
        return false;
    if (ogmct_crosses_slices(geometry))
        return ogmct_suits_fourier_cone(geometry);
    if (ogmct_pixel_count(geometry) < (size_t)LEAST_SIZE * LEAST_SIZE)
        return false;
    return geometry->beam == OGMCT_PARALLEL
               ? geometry->views >= LEAST_VIEWS
               : geometry->views >= LEAST_VIEWS_OF_A_FAN &&
                     geometry->source_origin >=
                         NEAREST_SOURCE * sqrt(2) * ogmct_corner_radius(geometry);
}

static ogmct_fourier lay_out(const ogmct_geometry *geometry)
{
    ogmct_spoke_sizes sizes = ogmct_spoke_sizes_of(geometry);
    int threads = omp_get_max_threads();
    size_t wanted =
        ogmct_pieces(PIECES_PER_THREAD * (size_t)threads, ogmct_tiles_of_a_colour(&sizes));
    size_t longest = 2 * (sizes.grid > sizes.period ? sizes.grid : sizes.period);
    /* Strides are odd in cache lines, so that neighbouring lines fall into different sets. */
    return (ogmct_fourier){geometry,
                           {sizes},
                           .line_count = sizes.grid / 2 + OGMCT_TAPS,
                           .stride = (ogmct_pieces(2 * (sizes.grid + 2 * PADDING), 16) | 1) * 16,
                           .batch = ogmct_min_size(wanted, geometry->rows),
                           .threads = threads,
                           .buffer_size = (ogmct_pieces(longest + 2, 16) | 1) * 16};
}

static double count_bytes(const ogmct_geometry *geometry, size_t subsets)
{
    (void)subsets;
    ogmct_fourier plan = lay_out(geometry);
    double slice = (double)plan.line_count * (double)plan.stride +
                   2 * (double)geometry->views * (double)plan.spokes.sizes.period;
    return sizeof plan + ogmct_spokes_bytes(geometry) +
           sizeof(float) * ((double)plan.batch * slice +
                            (double)plan.threads * (BLOCK + 1) * (double)plan.buffer_size);
}

static void destroy(void *state)
{
    ogmct_fourier *fourier = state;
    if (!fourier)
        return;
    ogmct_transform_release(&fourier->rows);
    ogmct_transform_release(&fourier->lines);
    ogmct_transform_release(&fourier->views);
    ogmct_spokes_release(&fourier->spokes);
    free(fourier->gains);
    free(fourier->grids);
    free(fourier->samples);
    free(fourier->buffers);
    free(fourier);
}

static void *create(const ogmct_geometry *geometry, const ogmct_view_subsets *subsets,
                    const ogmct_processor *processor, ogmct_error *error)
{
    (void)subsets;
    ogmct_fourier *fourier = ogmct_allocate(1, sizeof *fourier, error);
    if (!fourier)
        return NULL;
    *fourier = lay_out(geometry);
    fourier->kernel = processor->kernel;
    ogmct_spoke_sizes sizes = fourier->spokes.sizes;
    size_t longest = ogmct_longest_side(geometry);
    fourier->gains = ogmct_allocate(longest, sizeof(float), error);
    fourier->grids = ogmct_allocate(fourier->batch * fourier->line_count,
                                    fourier->stride * sizeof(float), error);
    fourier->samples =
        ogmct_allocate(fourier->batch * geometry->views, 2 * sizes.period * sizeof(float), error);
    fourier->buffers = ogmct_allocate((size_t)fourier->threads * (BLOCK + 1),
                                      fourier->buffer_size * sizeof(float), error);
    if (!fourier->gains || !fourier->grids || !fourier->samples || !fourier->buffers ||
        !ogmct_spokes_build(&fourier->spokes, geometry, error)) {
        destroy(fourier);
        return NULL;
    }
    float *one = fourier->buffers, *other = one + fourier->buffer_size;
    fourier->rows = ogmct_plan_real_transform(sizes.grid, one, other);
    fourier->lines = ogmct_plan_complex_transform(sizes.grid, one, other);
    fourier->views = ogmct_plan_real_transform(sizes.period, one, other);
    ogmct_tabulate_window(&fourier->window);
    for (size_t i = 0, middle = longest / 2; i < longest; i++)
        fourier->gains[i] =
            (float)(1 / ogmct_window_gain(((double)i - (double)middle) / (double)sizes.grid));
    return fourier;
}

static float *buffer_of(const ogmct_fourier *fourier, size_t index)
{
    return fourier->buffers +
           ((size_t)omp_get_thread_num() * (BLOCK + 1) + index) * fourier->buffer_size;
}

/* Lines are counted from the first that the window reaches. */
static float *line_at(const ogmct_fourier *fourier, size_t slice, size_t line)
{
    return fourier->grids + (slice * fourier->line_count + line) * fourier->stride + 2 * PADDING;
}

static float *spoke_at(const batch *work, size_t slice, size_t view)
{
    const ogmct_fourier *fourier = work->fourier;
    return fourier->samples +
           2 * (slice * fourier->geometry->views + view) * fourier->spokes.sizes.period;
}

/* A line beyond frequency 0 or 1/2 is the conjugate of one within. */
typedef struct {
    size_t frequency;
    float sign;
} mirror;

static inline mirror mirror_of(size_t line, size_t grid)
{
    size_t frequency =
        line < OGMCT_TAPS_BEFORE ? line + grid - OGMCT_TAPS_BEFORE : line - OGMCT_TAPS_BEFORE;
    return frequency > grid / 2 ? (mirror){grid - frequency, -1} : (mirror){frequency, 1};
}

static inline void multiply(size_t count, float scale, const float *gains, const float *from,
                            float *to)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        to[i] = scale * gains[i] * from[i];
}

/* For each pixel of a row or a column that is so long. */
static const float *gains_along(const ogmct_fourier *fourier, size_t length)
{
    return fourier->gains + (ogmct_longest_side(fourier->geometry) / 2 - length / 2);
}

/* The middle pixel of a row goes to the transform's origin, so the left half wraps around. */
OGMCT_CLONED static void transform_rows(const batch *work, size_t slice, size_t block)
{
    const ogmct_fourier *fourier = work->fourier;
    size_t width = fourier->geometry->width, height = fourier->geometry->height, middle = width / 2,
           grid = fourier->spokes.sizes.grid, top = block * BLOCK,
           rows = ogmct_min_size(BLOCK, height - top);
    const float *gains = gains_along(fourier, width);
    float *values = buffer_of(fourier, BLOCK), *spectra = buffer_of(fourier, 0);
    for (size_t i = 0; i < rows; i++) {
        const float *pixels = work->from + ((work->first + slice) * height + top + i) * width;
        ogmct_range used = ogmct_support(fourier->geometry, top + i);
        size_t left = middle - used.begin, right = used.end - middle;
        float gain = gains_along(fourier, height)[top + i];
        multiply(right, gain, gains + middle, pixels + middle, values);
        memset(values + right, 0, (grid - left - right) * sizeof *values);
        multiply(left, gain, gains + used.begin, pixels + used.begin, values + grid - left);
        ogmct_transform_forward(&fourier->rows, values, spectra + i * fourier->buffer_size);
    }
    for (size_t line = 0; line < fourier->line_count; line++) {
        mirror source = mirror_of(line, grid);
        float *cells = line_at(fourier, slice, line) + 2 * top;
        for (size_t i = 0; i < rows; i++) {
            memcpy(cells + 2 * i, spectra + i * fourier->buffer_size + 2 * source.frequency,
                   2 * sizeof *cells);
            if (source.sign < 0)
                cells[2 * i + 1] *= -1;
        }
    }
}

/* An inverse real transform counts each frequency twice, except 0 and 1/2. */
OGMCT_CLONED static void restore_rows(const batch *work, size_t slice, size_t block)
{
    const ogmct_fourier *fourier = work->fourier;
    size_t width = fourier->geometry->width, height = fourier->geometry->height, middle = width / 2,
           grid = fourier->spokes.sizes.grid, top = block * BLOCK,
           rows = ogmct_min_size(BLOCK, height - top);
    const float *gains = gains_along(fourier, width);
    float *values = buffer_of(fourier, BLOCK), *spectra = buffer_of(fourier, 0);
    for (size_t frequency = 0; frequency <= grid / 2; frequency++) {
        const float *cells = line_at(fourier, slice, OGMCT_TAPS_BEFORE + frequency) + 2 * top;
        __builtin_prefetch(cells + 16 * fourier->stride);
        for (size_t i = 0; i < rows; i++)
            memcpy(spectra + i * fourier->buffer_size + 2 * frequency, cells + 2 * i,
                   2 * sizeof *cells);
    }
    for (size_t i = 0; i < rows; i++) {
        float *spectrum = spectra + i * fourier->buffer_size;
        for (size_t beyond = 0; beyond < OGMCT_TAPS - 1; beyond++) {
            size_t line = beyond < OGMCT_TAPS_BEFORE ? beyond : beyond + grid / 2 + 1;
            const float *cell = line_at(fourier, slice, line) + 2 * (top + i);
            spectrum[2 * mirror_of(line, grid).frequency] += cell[0];
            spectrum[2 * mirror_of(line, grid).frequency + 1] -= cell[1];
        }
        spectrum[0] *= 2;
        spectrum[grid] *= 2;
        ogmct_transform_inverse(&fourier->rows, spectrum, values);

        float *pixels = work->to + ((work->first + slice) * height + top + i) * width;
        ogmct_range used = ogmct_support(fourier->geometry, top + i);
        size_t left = middle - used.begin;
        float gain = work->scale * gains_along(fourier, height)[top + i];
        memset(pixels, 0, used.begin * sizeof *pixels);
        multiply(left, gain, gains + used.begin, values + grid - left, pixels + used.begin);
        multiply(used.end - middle, gain, gains + middle, values, pixels + middle);
        memset(pixels + used.end, 0, (width - used.end) * sizeof *pixels);
    }
}

static void transform_line(const batch *work, size_t slice, size_t line)
{
    const ogmct_fourier *fourier = work->fourier;
    size_t size = fourier->geometry->height, above = size / 2, grid = fourier->spokes.sizes.grid,
           cell = 2 * sizeof(float);
    float *cells = line_at(fourier, slice, line), *values = buffer_of(fourier, 0);
    memcpy(values, cells + 2 * above, (size - above) * cell);
    memset(values + 2 * (size - above), 0, (grid - size) * cell);
    memcpy(values + 2 * (grid - above), cells, above * cell);
    ogmct_transform_forward(&fourier->lines, values, cells);
    memcpy(cells - 2 * OGMCT_TAPS_BEFORE, cells + 2 * (grid - OGMCT_TAPS_BEFORE),
           OGMCT_TAPS_BEFORE * cell);
    memcpy(cells + 2 * grid, cells, TAPS_AFTER * cell);
}

static void restore_line(const batch *work, size_t slice, size_t line)
{
    const ogmct_fourier *fourier = work->fourier;
    size_t size = fourier->geometry->height, above = size / 2, grid = fourier->spokes.sizes.grid,
           cell = 2 * sizeof(float);
    float *cells = line_at(fourier, slice, line), *values = buffer_of(fourier, 0);
    for (ptrdiff_t i = -2 * OGMCT_TAPS_BEFORE; i < 0; i++)
        (cells + 2 * grid)[i] += cells[i];
    for (size_t i = 0; i < 2 * TAPS_AFTER; i++)
        cells[i] += cells[2 * grid + i];
    ogmct_transform_inverse(&fourier->lines, cells, values);
    memcpy(cells, values + 2 * (grid - above), above * cell);
    memcpy(cells + 2 * above, values, (size - above) * cell);
}

static void clear_line(const batch *work, size_t slice, size_t line)
{
    memset(line_at(work->fourier, slice, line) - 2 * PADDING, 0,
           work->fourier->stride * sizeof(float));
}

static void grid_tile(const batch *work, size_t slice, size_t tile, bool spreads)
{
    const ogmct_fourier *fourier = work->fourier;
    const size_t *start = fourier->spokes.starts + tile;
    ogmct_gridding grid = {&fourier->window, line_at(fourier, slice, OGMCT_TAPS_BEFORE),
                           fourier->stride, spoke_at(work, slice, 0)};
    (spreads ? fourier->kernel->spread
             : fourier->kernel->gather)(grid, fourier->spokes.runs + start[0], start[1] - start[0]);
}

/* Frequencies beyond 1/2 are folded back, as their conjugates. */
OGMCT_CLONED static void restore_view(const batch *work, size_t slice, size_t view)
{
    const ogmct_fourier *fourier = work->fourier;
    const ogmct_geometry *geometry = fourier->geometry;
    size_t period = fourier->spokes.sizes.period;
    const float *factors = fourier->spokes.factors + 2 * view * period,
                *spoke = spoke_at(work, slice, view);
    float *whole = buffer_of(fourier, 2), *spectrum = buffer_of(fourier, 0),
          *values = buffer_of(fourier, 1);
#pragma omp simd
    for (size_t m = 0; m < period; m++) {
        whole[2 * m] = spoke[2 * m] * factors[2 * m] - spoke[2 * m + 1] * factors[2 * m + 1];
        whole[2 * m + 1] = spoke[2 * m] * factors[2 * m + 1] + spoke[2 * m + 1] * factors[2 * m];
    }
    whole[2 * period] = whole[2 * period + 1] = 0;
#pragma omp simd
    for (size_t m = 0; m <= period / 2; m++) {
        spectrum[2 * m] = whole[2 * m] + whole[2 * (period - m)];
        spectrum[2 * m + 1] = whole[2 * m + 1] - whole[2 * (period - m) + 1];
    }
    ogmct_transform_inverse(&fourier->views, spectrum, values);
    memcpy(work->to + ((work->first + slice) * geometry->views + view) * geometry->columns, values,
           geometry->columns * sizeof *values);
}

OGMCT_CLONED static void transform_view(const batch *work, size_t slice, size_t view)
{
    const ogmct_fourier *fourier = work->fourier;
    const ogmct_geometry *geometry = fourier->geometry;
    size_t period = fourier->spokes.sizes.period, columns = geometry->columns;
    const float *factors = fourier->spokes.factors + 2 * view * period;
    float *whole = buffer_of(fourier, 2), *values = buffer_of(fourier, 1),
          *spoke = spoke_at(work, slice, view);
    memcpy(values, work->from + ((work->first + slice) * geometry->views + view) * columns,
           columns * sizeof *values);
    memset(values + columns, 0, (period - columns) * sizeof *values);
    ogmct_transform_forward(&fourier->views, values, whole);
    whole[0] /= 2;
#pragma omp simd
    for (size_t m = period / 2 + 1; m < period; m++) {
        whole[2 * m] = whole[2 * (period - m)];
        whole[2 * m + 1] = -whole[2 * (period - m) + 1];
    }
#pragma omp simd
    for (size_t m = 0; m < period; m++) {
        spoke[2 * m] = whole[2 * m] * factors[2 * m] + whole[2 * m + 1] * factors[2 * m + 1];
        spoke[2 * m + 1] = whole[2 * m + 1] * factors[2 * m] - whole[2 * m] * factors[2 * m + 1];
    }
}

typedef void stage(const batch *work, size_t slice, size_t item);

/* Shares out `count` items of each slice among the threads of the region that calls it. */
static void share_out(stage *run, const batch *work, size_t count)
{
#pragma omp for schedule(static)
    for (size_t i = 0; i < work->count * count; i++)
        run(work, i / count, i % count);
}

static void share_tiles(const batch *work, size_t first, size_t count, bool spreads)
{
#pragma omp for schedule(dynamic)
    for (size_t i = 0; i < work->count * count; i++)
        grid_tile(work, i / count, first + i % count, spreads);
}

static void project(void *state, size_t subset, const float *image, float *sinograms)
{
    (void)subset;
    ogmct_fourier *fourier = state;
    const ogmct_geometry *geometry = fourier->geometry;
#pragma omp parallel num_threads(fourier->threads)
    for (size_t first = 0; first < geometry->rows; first += fourier->batch) {
        batch work = {fourier, first, ogmct_min_size(fourier->batch, geometry->rows - first), image,
                      sinograms};
        share_out(transform_rows, &work, ogmct_pieces(geometry->height, BLOCK));
        share_out(transform_line, &work, fourier->line_count);
        share_tiles(&work, 0, OGMCT_TILE_COLOURS * fourier->spokes.tiles, false);
        share_out(restore_view, &work, geometry->views);
    }
}

static void back_project(void *state, size_t subset, bool for_fbp, const float *sinograms,
                         float *image)
{
    (void)subset;
    ogmct_fourier *fourier = state;
    const ogmct_geometry *geometry = fourier->geometry;
    /* FBP divides by the sum of a pixel's entries in one view. */
    double scale = for_fbp ? geometry->pitch / (geometry->pixel * geometry->pixel) : 1;
#pragma omp parallel num_threads(fourier->threads)
    for (size_t first = 0; first < geometry->rows; first += fourier->batch) {
        batch work = {fourier,   first, ogmct_min_size(fourier->batch, geometry->rows - first),
                      sinograms, image, (float)scale};
        share_out(transform_view, &work, geometry->views);
        share_out(clear_line, &work, fourier->line_count);
        for (size_t colour = 0; colour < OGMCT_TILE_COLOURS; colour++)
            share_tiles(&work, colour * fourier->spokes.tiles, fourier->spokes.tiles, true);
        share_out(restore_line, &work, fourier->line_count);
        share_out(restore_rows, &work, ogmct_pieces(geometry->height, BLOCK));
    }
}

const ogmct_operator ogmct_fourier_operator = {count_bytes, create, destroy, project, back_project};
