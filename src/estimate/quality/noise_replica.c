#include "estimate/quality/noise_replica.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/random.h"

#include <stdlib.h>

/* The variance, in squared columns, by which FBP blurs a view before the width of a pixel does. */
#define COLUMN_BLUR (1.0 / 6)
/* A block of a sinogram has one deviation, from so many of its views and columns. */
enum { VIEWS_IN_BLOCK = 8, COLUMNS_IN_BLOCK = 16, MOST_SECTORS = 16, MOST_STRIPS = 24, SPAN = 4 };

/* The derivative of a Gaussian. It has the gain of FBP's ramp under that blur, but is short. */
typedef struct {
    size_t count;
    float *taps; /* their squares add up to 1 */
} band;

typedef struct {
    ogmct_ordered_sinograms measured;
    size_t sectors, strips; /* blocks along the views, and along the detector */
} blocks;

/* `variance` is in squared columns. The taps are NULL on failure. */
static band make_band(double variance, ogmct_error *error)
{
    band made = {2 * (size_t)ceil(3 * sqrt(variance))};
    made.taps = ogmct_allocate(made.count, sizeof *made.taps, error);
    double squares = 0;
    for (size_t i = 0; made.taps && i < made.count; i++) {
        double x = (double)i - ((double)made.count - 1) / 2;
        made.taps[i] = (float)(x * exp(-x * x / (2 * variance)));
        squares += made.taps[i] * made.taps[i];
    }
    for (size_t i = 0; made.taps && i < made.count; i++)
        made.taps[i] /= (float)sqrt(squares);
    return made;
}

static ogmct_range share_of(size_t total, size_t parts, size_t part)
{
    return (ogmct_range){part * total / parts, (part + 1) * total / parts};
}

static ogmct_range ranks_of(const blocks *all, size_t block)
{
    return share_of(all->measured.geometry->views, all->sectors,
                    block / all->strips % all->sectors);
}

static ogmct_range columns_of(const blocks *all, size_t block)
{
    return share_of(all->measured.geometry->columns, all->strips, block % all->strips);
}

static size_t row_of(const blocks *all, size_t block)
{
    return block / all->strips / all->sectors;
}

static const float *view_at(const ogmct_ordered_sinograms *measured, size_t row, size_t rank)
{
    return measured->data +
           (row * measured->stride + measured->order[rank].index) * measured->geometry->columns;
}

/* The first of `count` places around one of a range's samples, which all lie within `total`. */
static size_t window_at(ogmct_range range, size_t samples, size_t sample, size_t count,
                        size_t total)
{
    size_t middle = range.begin + (2 * sample + 1) * ogmct_length(range) / (2 * samples);
    return ogmct_min_size(middle - ogmct_min_size(middle, count / 2), total - count);
}

/* Of four neighbouring views within the band: their third difference, and the energy of the two
 * slower changes. In noise these are independent, but an edge that passes raises both. */
typedef struct {
    float fastest, slower;
} changes;

static changes changes_at(band filter, const float *const views[SPAN], size_t first)
{
    float v[SPAN] = {0};
    for (size_t view = 0; view < SPAN; view++)
        for (size_t i = 0; i < filter.count; i++)
            v[view] += filter.taps[i] * views[view][first + i];
    float slope = 3 * (v[3] - v[0]) + v[2] - v[1], bend = v[0] - v[1] - v[2] + v[3];
    return (changes){(v[3] - v[0] - 3 * (v[2] - v[1])) / sqrtf(20),
                     slope * slope / 20 + bend * bend / 4};
}

/* That of white noise which is as strong within the band, from the calmest third of the block. */
static float deviation_in(const blocks *all, size_t block, band filter)
{
    enum { SAMPLES = VIEWS_IN_BLOCK * COLUMNS_IN_BLOCK };
    const ogmct_geometry *geometry = all->measured.geometry;
    float sizes[SAMPLES], calmest[SAMPLES / 3];
    ogmct_ranked unrest[SAMPLES];
    for (size_t j = 0; j < SAMPLES; j++) {
        size_t rank = window_at(ranks_of(all, block), VIEWS_IN_BLOCK, j / COLUMNS_IN_BLOCK, SPAN,
                                geometry->views),
               first = window_at(columns_of(all, block), COLUMNS_IN_BLOCK, j % COLUMNS_IN_BLOCK,
                                 filter.count + 2, geometry->columns);
        const float *views[SPAN];
        for (size_t i = 0; i < SPAN; i++)
            views[i] = view_at(&all->measured, row_of(all, block), rank + i);
        changes own = changes_at(filter, views, first + 1);
        sizes[j] = fabsf(own.fastest);
        unrest[j] = (ogmct_ranked){changes_at(filter, views, first).slower + own.slower +
                                       changes_at(filter, views, first + 2).slower,
                                   j};
    }
    ogmct_sort_ranked(unrest, SAMPLES);
    for (size_t j = 0; j < OGMCT_COUNT(calmest); j++)
        calmest[j] = sizes[unrest[j].index];
    return (float)OGMCT_DEVIATION_PER_MEDIAN * ogmct_median(calmest, OGMCT_COUNT(calmest));
}

/* Random signs will do, since a pixel adds up many. */
static void fill_block(const blocks *all, size_t block, float deviation, size_t step,
                       float *replica)
{
    const ogmct_geometry *geometry = all->measured.geometry;
    ogmct_random random = ogmct_random_stream(0, block);
    ogmct_range ranks = ranks_of(all, block), columns = columns_of(all, block);
    replica += row_of(all, block) * ogmct_pieces(geometry->views, step) * geometry->columns;
    for (size_t view = ogmct_pieces(ranks.begin, step); view * step < ranks.end; view++)
        for (size_t i = columns.begin; i < columns.end; i++)
            replica[view * geometry->columns + i] =
                copysignf(deviation, (float)(ogmct_random_uniform(&random) - 0.5));
}

bool ogmct_replicate_noise(ogmct_ordered_sinograms measured, size_t step, double blur,
                           float *replica, double *excess, ogmct_error *error)
{
    const ogmct_geometry *geometry = measured.geometry;
    double bin = geometry->pitch / ogmct_magnification(geometry), pixel = geometry->pixel / bin,
           variance = COLUMN_BLUR + pixel * pixel / 12,
           strips = (double)geometry->columns / COLUMNS_IN_BLOCK / ogmct_max(pixel, 1);
    blocks all = {measured,
                  (size_t)ogmct_clamp((double)geometry->views / VIEWS_IN_BLOCK, 1, MOST_SECTORS),
                  (size_t)ogmct_clamp(strips, 1, MOST_STRIPS)};
    size_t count = geometry->rows * all.sectors * all.strips;
    band fine = make_band(variance, error),
         coarse = make_band(variance + pow(blur / bin, 2), error);
    float *ratios = ogmct_allocate(count, sizeof *ratios, error);
    bool is_ready = fine.taps && coarse.taps && ratios;
#pragma omp parallel for schedule(static)
    for (size_t block = 0; block < (is_ready ? count : 0); block++) {
        float deviation = deviation_in(&all, block, fine);
        ratios[block] = deviation > 0 ? deviation_in(&all, block, coarse) / deviation : NAN;
        fill_block(&all, block, deviation, step, replica);
    }
    *excess = is_ready ? ogmct_known_quantile(ratios, count, 0.5) : NAN;
    free(fine.taps);
    free(coarse.taps);
    free(ratios);
    return is_ready;
}
