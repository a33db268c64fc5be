#include "operators/fourier/spokes.h"

#include "base/fft.h"
#include "base/memory.h"
#include "base/numeric.h"

#include <complex.h>
#include <stdlib.h>

/* In cells. A tile stays in the first-level cache. */
enum { TILE_LINES = 32, TILE_ALONG = 96 };
/* Columns, for the ringing beyond the end of a shadow. */
enum { SHADOW_MARGIN = 8 };
#define CELL ((int64_t)1 << 32)

ogmct_spoke_sizes ogmct_spoke_sizes_of(const ogmct_geometry *geometry)
{
    double size = (double)ogmct_longest_side(geometry), last = (double)geometry->columns - 1;
    double radius = (ogmct_image_radius(geometry) + geometry->pixel) / geometry->pitch,
           reach = ogmct_max(geometry->center, last - geometry->center);
    ogmct_spoke_sizes sizes = {
        ogmct_fastest_fft_length((size_t)ogmct_max(ceil(OGMCT_OVERSAMPLING * size), 16)),
        ogmct_fastest_fft_length((size_t)ogmct_max(radius + reach + SHADOW_MARGIN, last + 1))};
    sizes.tile_lines = sizes.grid / 2 / TILE_LINES + 1;
    sizes.tiles_along = ogmct_pieces(sizes.grid, TILE_ALONG);
    return sizes;
}

size_t ogmct_tiles_of_a_colour(const ogmct_spoke_sizes *sizes)
{
    return ogmct_pieces(sizes->tile_lines, 2) * ogmct_pieces(sizes->tiles_along, 2);
}

/* A frequency as a part of 2⁶⁴, which wraps around as the spectrum does. */
static uint64_t in_turns(double cycles)
{
    return (uint64_t)(int64_t)ldexp(cycles - round(cycles), 63) << 1;
}

static int64_t position_of(uint64_t turns, size_t grid)
{
    uint64_t half_phase = ((uint64_t)1 << (63 - OGMCT_PHASE_BITS)) / grid;
    return (int64_t)(((turns + half_phase) >> 32) * grid);
}

static int64_t step_of(uint64_t turns, size_t grid)
{
    return (int64_t)turns / CELL * (int64_t)grid;
}

/* How many points lie in the same stretch of `side` cells as the first, and before cell `end`. */
static size_t count_within(int64_t position, int64_t step, int64_t side, size_t end)
{
    int64_t low = position / (side * CELL) * side, high = low + side;
    high = high < (int64_t)end ? high : (int64_t)end;
    int64_t room = step > 0 ? high * CELL - 1 - position : position - low * CELL;
    return step == 0 ? SIZE_MAX : (size_t)(room / llabs(step)) + 1;
}

/* The run that starts at that sample of a spoke, whose samples are `steps` apart along x and down.
 */
static ogmct_spoke_run run_from(const ogmct_spoke_sizes *sizes, const uint64_t steps[2],
                                size_t sample)
{
    bool is_folded = sample * steps[0] > (uint64_t)1 << 63;
    uint64_t across = is_folded ? -steps[0] : steps[0], along = is_folded ? -steps[1] : steps[1];
    ogmct_spoke_run run = {position_of(sample * across, sizes->grid),
                           position_of(sample * along, sizes->grid), step_of(across, sizes->grid),
                           step_of(along, sizes->grid), .is_conjugate = is_folded};
    size_t count =
        ogmct_min_size(count_within(run.line, run.line_step, TILE_LINES, sizes->grid / 2 + 1),
                       count_within(run.along, run.along_step, TILE_ALONG, sizes->grid));
    run.count = (uint32_t)ogmct_min_size(count, sizes->period - sample);
    return run;
}

static size_t tile_of(const ogmct_spokes *spokes, const ogmct_spoke_run *run)
{
    size_t line = (size_t)(run->line / CELL) / TILE_LINES,
           along = (size_t)(run->along / CELL) / TILE_ALONG;
    return (line % 2 * 2 + along % 2) * spokes->tiles +
           line / 2 * ogmct_pieces(spokes->sizes.tiles_along, 2) + along / 2;
}

/* Adds each run to its tile's entry in `ends`. Once there is room, it also puts the run there. */
static void sort_runs(const ogmct_spokes *spokes, const ogmct_geometry *geometry, size_t *ends)
{
    const ogmct_spoke_sizes *sizes = &spokes->sizes;
    double step = geometry->pixel / geometry->pitch / (double)sizes->period;
    for (size_t view = 0; view < geometry->views; view++) {
        const uint64_t steps[] = {in_turns(step * cos(geometry->angles[view])),
                                  in_turns(-step * sin(geometry->angles[view]))};
        for (size_t sample = 0; sample < sizes->period;) {
            ogmct_spoke_run run = run_from(sizes, steps, sample);
            size_t place = ends[tile_of(spokes, &run)]++;
            run.first = view * sizes->period + sample;
            if (spokes->runs)
                spokes->runs[place] = run;
            sample += run.count;
        }
    }
}

/* Without the care for infinities that the operator takes. */
static inline double complex times(double complex a, double complex b)
{
    return creal(a) * creal(b) - cimag(a) * cimag(b) +
           (creal(a) * cimag(b) + cimag(a) * creal(b)) * I;
}

/* As in the direct projector, a pixel's shadow is as wide as the pixel is along the lines. The
 * spectrum's origin is the middle pixel, and a view's is column 0. */
static void find_factors(const ogmct_geometry *geometry, const ogmct_spoke_sizes *sizes,
                         double angle, float *factors)
{
    double ratio = geometry->pixel / geometry->pitch, column = OGMCT_PI / (double)sizes->period,
           pixel = column * ratio * ogmct_max(fabs(cos(angle)), fabs(sin(angle)));
    double x = floor((double)geometry->width / 2) - ogmct_axis_column(geometry),
           y = ogmct_axis_row(geometry) - floor((double)geometry->height / 2),
           origin = geometry->center + ratio * (x * cos(angle) + y * sin(angle));
    double scale = geometry->pixel * ratio / (double)sizes->period;
    const double complex turns[] = {cexp(column * I), cexp(pixel * I),
                                    cexp(-2 * column * origin * I)};
    double complex at[] = {1, 1, 1};
    for (size_t m = 0; m < sizes->period; m++) {
        double gain =
            m ? scale * cimag(at[0]) * cimag(at[1]) / (column * pixel * (double)m * (double)m)
              : scale;
        factors[2 * m] = (float)(gain * creal(at[2]));
        factors[2 * m + 1] = (float)(gain * cimag(at[2]));
        for (int i = 0; i < 3; i++)
            at[i] = times(at[i], turns[i]);
    }
}

bool ogmct_spokes_build(ogmct_spokes *spokes, const ogmct_geometry *geometry, ogmct_error *error)
{
    ogmct_spoke_sizes sizes = ogmct_spoke_sizes_of(geometry);
    size_t tiles = ogmct_tiles_of_a_colour(&sizes), all = OGMCT_TILE_COLOURS * tiles;
    *spokes = (ogmct_spokes){
        sizes, ogmct_allocate(geometry->views, 2 * sizes.period * sizeof(float), error),
        .starts = ogmct_allocate(all + 2, sizeof(size_t), error), .tiles = tiles};
    if (!spokes->factors || !spokes->starts)
        return false;
#pragma omp parallel for schedule(static)
    for (size_t view = 0; view < geometry->views; view++)
        find_factors(geometry, &sizes, geometry->angles[view],
                     spokes->factors + 2 * view * sizes.period);

    /* A counting sort. Filling a tile moves its entry from its start to that of the next. */
    sort_runs(spokes, geometry, spokes->starts + 2);
    for (size_t tile = 0; tile < all; tile++)
        spokes->starts[tile + 2] += spokes->starts[tile + 1];
    spokes->runs = ogmct_allocate(spokes->starts[all + 1], sizeof *spokes->runs, error);
    if (spokes->runs)
        sort_runs(spokes, geometry, spokes->starts + 1);
    return spokes->runs != NULL;
}

void ogmct_spokes_release(ogmct_spokes *spokes)
{
    free(spokes->factors);
    free(spokes->runs);
    free(spokes->starts);
}

double ogmct_spokes_bytes(const ogmct_geometry *geometry)
{
    ogmct_spoke_sizes sizes = ogmct_spoke_sizes_of(geometry);
    double runs =
        ((double)sizes.grid / TILE_LINES + 4) * ogmct_max(geometry->pixel / geometry->pitch, 1);
    return (double)geometry->views *
           (2 * sizeof(float) * (double)sizes.period + runs * sizeof(ogmct_spoke_run));
}
