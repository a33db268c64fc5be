#include "estimate/radiometry/layers.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "estimate/radiometry/flat_noise.h"
#include "preprocess/pipeline.h"
#include "preprocess/rectify.h"
#include "preprocess/rings/polar.h"
#include "preprocess/sinogram/gaps.h"

#include <stdlib.h>

/* The mean of the rows; and that with one row's noise and offsets, added and taken away. */
enum { CLEAR, PLUS, MINUS, TRIALS };
/* The rows' mean has a quarter of their offsets; and two views for each spoke of the search. */
enum { AMPLE_ROWS = 16, AMPLE_VIEWS = 2 * OGMCT_SPOKES };
/* Some rows have offsets that are even about the axis by chance, and would be given false layers.
 * Most real ones show in the rows' mean, so a row's own must raise the log likelihood this much
 * more, and more with each row. */
#define OWN_LAYERS_PRICE 5

static size_t pooled_rows(const ogmct_loader *loader)
{
    return loader->corrections.applies[OGMCT_STAGE_RINGS] && ogmct_is_measured(loader->scan) &&
                   loader->layout.segments == 1
               ? ogmct_spread_over(loader->layout.whole.rows, AMPLE_ROWS).count
               : 1;
}

static size_t view_step(const ogmct_loader *loader)
{
    return ogmct_pieces(loader->layout.detector.views, AMPLE_VIEWS);
}

/* Moves the row's axis to about that column. Interpolation would hide how large the offsets are. */
static void add_row(const ogmct_measurements *raw, size_t row, double center, float factor,
                    float *sums)
{
    const ogmct_geometry *geometry = &raw->geometry;
    size_t columns = geometry->columns;
    double shift = round(ogmct_center_in_row(geometry, row) - center);
    for (size_t view = 0; view < geometry->views; view++) {
        const float *line = raw->data + (row * geometry->views + view) * columns;
        for (size_t c = 0; c < columns; c++)
            sums[view * columns + c] +=
                factor * line[(size_t)ogmct_clamp((double)c + shift, 0, (double)columns - 1)];
    }
}

/* The first of the two neighbours that differ most nearly by their noise and offsets alone. */
static size_t most_alike(const ogmct_measurements *raw)
{
    size_t rays = ogmct_ray_count(&raw->geometry), best = 0;
    double least = INFINITY;
    for (size_t row = 0; row + 1 < raw->geometry.rows; row++) {
        double distance =
            ogmct_distance(rays, raw->data + row * rays, raw->data + (row + 1) * rays);
        best = distance < least ? row : best;
        least = ogmct_min(distance, least);
    }
    return best;
}

static void make_trials(const ogmct_measurements *raw, double center, float *trials)
{
    size_t rows = raw->geometry.rows, rays = ogmct_ray_count(&raw->geometry),
           pair = most_alike(raw);
    /* The mean has its own share of a row's variance already. */
    float noise = sqrtf((1 - 1 / (float)rows) / 2);
    for (size_t row = 0; row < rows; row++)
        add_row(raw, row, center, 1 / (float)rows, trials + CLEAR * rays);
    for (size_t trial = PLUS; trial < TRIALS; trial++) {
        ogmct_copy_floats(trials + trial * rays, trials + CLEAR * rays, rays);
        add_row(raw, pair + (trial == PLUS), center, noise, trials + trial * rays);
        add_row(raw, pair + (trial != PLUS), center, -noise, trials + trial * rays);
    }
}

/* What was added cancels between the two noisy trials, and leaves what they lost of the object. */
static bool compare_trials(const ogmct_measurements *raw, ogmct_layers *layers, ogmct_error *error)
{
    ogmct_geometry geometry = raw->geometry;
    size_t rays = ogmct_ray_count(&geometry);
    geometry.center = layers->center = ogmct_center_in_row(&geometry, geometry.rows / 2);
    geometry.rows = TRIALS;
    geometry.tilt = 0;
    float *trials = ogmct_allocate(rays, TRIALS * sizeof *trials, error);
    if (trials)
        make_trials(raw, geometry.center, trials);
    ogmct_tally tallies[TRIALS] = {0};
    bool is_done = trials && ogmct_remove_rings(&geometry, *layers, trials, tallies, error) &&
                   (layers->lost = ogmct_allocate(geometry.columns, sizeof(float), error));
    for (size_t c = 0; is_done && c < geometry.columns; c++)
        layers->lost[c] =
            trials[CLEAR * rays + c] - (trials[PLUS * rays + c] + trials[MINUS * rays + c]) / 2;
    layers->shared = sqrt(tallies[CLEAR].ring_squares);
    free(trials);
    return is_done;
}

static bool pool_rows(ogmct_context *context, ogmct_loader *loader)
{
    if (pooled_rows(loader) == 1)
        return true;
    ogmct_layers *layers = &loader->corrections.layers;
    layers->price = log((double)pooled_rows(loader)) + OWN_LAYERS_PRICE;
    ogmct_loader thinned;
    ogmct_measurements raw = {0};
    bool is_done = ogmct_thin_loader(loader, view_step(loader), &thinned, context->error);
    ogmct_loader wide = thinned;
    wide.layout = ogmct_widen_layout(&thinned.layout);
    is_done = is_done &&
              ogmct_read_rows(context, &wide, ogmct_spread_over(wide.layout.whole.rows, AMPLE_ROWS),
                              OGMCT_RAW, &raw);
    if (is_done)
        ogmct_fill_gaps(&raw.geometry, raw.data);
    is_done = is_done && compare_trials(&raw, layers, context->error);
    ogmct_measurements_release(&raw);
    ogmct_layout_release(&thinned.layout);
    return is_done;
}

bool ogmct_estimate_layers(ogmct_context *context, ogmct_loader *loader)
{
    ogmct_corrections *corrections = &loader->corrections;
    ogmct_layout wide = ogmct_widen_layout(&loader->layout),
                 spread =
                     ogmct_narrow_layout(&wide, ogmct_spread_over(wide.whole.rows, AMPLE_ROWS));
    return pool_rows(context, loader) &&
           (!corrections->applies[OGMCT_STAGE_RINGS] || !corrections->exposure.has_flat ||
            ogmct_measure_flat_noise(&loader->scan->frames, &spread, &corrections->layers.least,
                                     context->error));
}

double ogmct_layers_bytes(const ogmct_loader *loader)
{
    ogmct_loader thinned = *loader;
    thinned.layout.detector.views = ogmct_pieces(loader->layout.detector.views, view_step(loader));
    return pooled_rows(loader) == 1
               ? 0
               : ogmct_reading_bytes(&thinned, (double)pooled_rows(loader) + TRIALS);
}
