#include "preprocess/rings/rings.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "preprocess/rectify.h"
#include "preprocess/rings/features.h"
#include "preprocess/rings/profile.h"
#include "preprocess/rings/spoke_edges.h"
#include "preprocess/rings/symmetry.h"
#include "preprocess/sinogram/sinogram.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* Fewer views cannot tell a ring from an edge. Slopes reach so many columns to each side. */
enum { LEAST_VIEWS = 8, SLOPE_REACH = 3, AXIS_REACH = 8, ARRAYS = 10 };
/* Columns to each side in which a row is compared with the others' layers: several of those. */
enum { LAYER_REACH = 32 };

/* A ring is strong from this part of the largest mean line integral. */
#define STRONG_OFFSET 0.02
/* So many deviations from 0 are clear, for an offset or for the value at an end of the detector. */
#define CLEAR_DEVIATIONS 3
/* A step is never surer than this part of what a small offset adds to it. That keeps waves longer
 * than the Abel inversion's band for the object. */
#define LEAST_STEP_DEVIATION 0.01
/* A real edge differs from our shapes by about this part of its height. */
#define MISFIT 0.3
/* Offsets are taken only if the views lose this part of their roughness. */
#define LEAST_SMOOTHING 0.5
/* Offsets may be even by chance. The more they exceed so many times the variance of the noise, the
 * more harm it does to leave them, and the clearer layers must be. */
#define USUAL_OFFSETS 25
/* At least this part of the small offsets is found; the object takes the rest. An odd part that is
 * smaller still is chance, and no sign of layers. */
#define LEAST_FOUND (2 / 3.0)
/* Where the object has this share of what is even, no offset is taken. */
#define MOST_SHARE (1 / 3.0)
/* A row may have the layers so many times as strongly as the mean, which rows of air dilute. */
#define STRONGEST_LAYERS 2

/* Each array has a value for each column, or for each step of the Abel inversion. */
typedef struct {
    ogmct_ring_profile profile;
    ogmct_abel abel;
    ogmct_ring_signs signs;
    size_t columns;
    double *steps, *step_variances;
    ogmct_feature_fit fit;
    double *offsets, *spare;
    double *small, *unbanded; /* the offsets and the profile, less bands */
} ring_search;

static double square(double value)
{
    return value * value;
}

/* The value at an end of the detector, if the object clearly goes on beyond it. */
static double value_at_end(const ring_search *search, ogmct_range end)
{
    double value = ogmct_profile_median(&search->profile, search->profile.values, end);
    return square(value) > square(CLEAR_DEVIATIONS) * search->profile.ripple ? value : 0;
}

/* The band of the Abel inversion has to serve only for how the offsets differ from those found so
 * far. */
static void invert_profile(ring_search *search)
{
    size_t columns = search->columns, seam = search->abel.seam;
    double ends[] = {value_at_end(search, (ogmct_range){0, 3}),
                     value_at_end(search, (ogmct_range){columns - 3, columns})};
    for (size_t c = 0; c < columns; c++)
        search->spare[c] = search->profile.values[c] - search->offsets[c] - ends[c >= seam];
    ogmct_abel_invert(&search->abel, search->spare, search->steps);
    search->steps[seam] += ends[1] - ends[0];
    ogmct_abel_add_inverse(&search->abel, search->offsets, search->steps);
}

/* A round object has none. The Abel inversion takes it for steps that fall as 1 / radius. */
static double slope_at_axis(const ring_search *search)
{
    size_t seam = search->abel.seam,
           reach = ogmct_min_size(AXIS_REACH, ogmct_min_size(seam, search->columns - seam));
    double moment = 0, squares = 0;
    for (size_t c = seam - reach; c < seam + reach; c++) {
        double place = (double)c + 0.5 - (double)seam;
        moment += place * (search->profile.values[c] - search->offsets[c]);
        squares += place * place;
    }
    return moment / squares;
}

/* Near the edges and slopes that the last fit found, others are to be expected. */
static double variance_from_fit(const ring_search *search, size_t column)
{
    /* Of a step's square, at 0, 1 and 2 columns from it: an edge's place is known only so well. */
    static const double shares[] = {0.4, 0.25, 0.05};
    size_t seam = search->abel.seam, step = ogmct_step_of(&search->abel, column);
    ogmct_range side =
        step < seam ? (ogmct_range){0, seam} : (ogmct_range){seam + 1, search->columns + 1};
    ogmct_range near = ogmct_around(step, OGMCT_COUNT(shares) - 1, side);
    double edges = 0, slope = ogmct_profile_median(&search->profile, search->fit.steps,
                                                   ogmct_around(step, SLOPE_REACH, side));
    for (size_t i = near.begin; i < near.end; i++)
        edges += shares[i < step ? step - i : i - step] * square(search->fit.steps[i]);
    return (search->signs.is_one_sided[column] ? 0 : square(MISFIT) * edges) + square(slope);
}

static void find_step_variances(ring_search *search)
{
    const ogmct_abel *abel = &search->abel;
    double slope = slope_at_axis(search), *variances = search->step_variances;
    for (size_t c = 0; c < search->columns; c++) {
        size_t step = ogmct_step_of(abel, c);
        variances[step] = search->profile.lost.texture[c] + variance_from_fit(search, c) +
                          search->profile.ripple * square(LEAST_STEP_DEVIATION) *
                              square(ogmct_abel_entry(abel, step, c)) +
                          square(slope / (OGMCT_PI * ogmct_max(abel->rims[c], 1)));
    }
    variances[abel->seam] = square(slope) + variances[abel->seam - 1] + variances[abel->seam + 1];
}

/* If the equations were too ill-conditioned to solve, nothing is known. */
static void forget_if_not_finite(const ring_search *search)
{
    for (size_t c = 0; c < search->columns; c++)
        if (!isfinite((float)(search->offsets[c] + search->fit.steps[c])))
            memset(search->steps, 0, (search->columns + 1) * ARRAYS * sizeof(double));
}

/* Where a wall turns back, it dwells on a few columns and may pass for a band. But some views then
 * plainly lack it. */
static void drop_unsteady_bands(const ring_search *search)
{
    double *bands = search->fit.bands;
    for (size_t begin = 0, end = 1; begin < search->columns; begin = end++) {
        while (end < search->columns && bands[begin] != 0 && bands[end] != 0)
            end++;
        if (bands[begin] == 0 ||
            !ogmct_do_views_lack(&search->profile, bands, (ogmct_range){begin, end}))
            continue;
        for (size_t c = begin; c < end; c++)
            bands[c] = search->fit.narrow[c] = 0;
    }
}

static bool share_profile(ring_search *search, ogmct_error *error)
{
    ogmct_feature_problem problem = {&search->abel, search->steps, search->step_variances,
                                     search->profile.variances, &search->signs};
    invert_profile(search);
    for (size_t c = 0; c < search->columns; c++)
        search->unbanded[c] =
            search->profile.values[c] - search->fit.bands[c] + search->fit.narrow[c];
    ogmct_read_signs(&search->signs, search->profile.values, search->unbanded,
                     sqrt(search->profile.ripple), search->fit.steps, search->fit.narrow);
    find_step_variances(search);
    if (!ogmct_fit_features(&problem, &search->fit, error))
        return false;
    drop_unsteady_bands(search);
    /* The noise's share is not taken off, since some of it is the trace of real edges. */
    for (size_t c = 0; c < search->columns; c++) {
        double believed = search->profile.offset_variance > 0
                              ? 1 - search->profile.noises[c] / search->profile.variances[c]
                              : 0;
        search->offsets[c] = search->fit.bands[c] + believed * search->fit.offsets[c];
    }
    forget_if_not_finite(search);
    return true;
}

static double largest_offset(const ring_search *search)
{
    double largest = 0;
    for (size_t c = 0; c < search->columns; c++)
        largest = ogmct_max(largest, fabs(search->offsets[c]));
    return largest;
}

/* An edge that the spokes may have missed gets its share of the small offsets. The fit knows
 * nothing of it, or the streaks of a band would hide the band. */
static void spare_hidden_edges(const ring_search *search)
{
    const double *variances = search->profile.variances, *bands = search->fit.bands;
    for (size_t c = 0; c < search->columns; c++) {
        double entry = ogmct_abel_entry(&search->abel, ogmct_step_of(&search->abel, c), c),
               hidden = search->profile.lost.edges[c] / square(entry);
        search->offsets[c] -= (search->offsets[c] - bands[c]) * hidden / (variances[c] + hidden);
    }
}

/* Gives back as much of the other rows' layers as this one's offsets hold, so a row that has none
 * gets none. */
static void keep_shared_layers(const ring_search *search, ogmct_layers layers)
{
    ogmct_range all = {0, search->columns};
    double *lost = search->spare, *taken = search->small,
           shift = round(layers.center - search->signs.center);
    for (size_t c = 0; c < all.end; c++) {
        double own = (double)c + shift;
        lost[c] = own >= 0 && own < (double)all.end ? layers.lost[(size_t)own] : 0;
        taken[c] = search->offsets[c];
    }
    for (size_t c = 0; c < all.end; c++) {
        ogmct_range near = ogmct_around(c, LAYER_REACH, all);
        double overlap = 0, power = 0;
        for (size_t i = near.begin; i < near.end; i++) {
            overlap += lost[i] * taken[i];
            power += lost[i] * lost[i];
        }
        search->offsets[c] -= ogmct_clamp(overlap / power, 0, STRONGEST_LAYERS) * lost[c];
    }
}

/* Layers around the axis may be too close together to be fitted one by one. They show on both sides
 * of it, and there the data stay as they are, but for bands that no layer could cast. */
static void spare_layers(const ring_search *search, ogmct_layers layers)
{
    const ogmct_feature_fit *fit = &search->fit;
    double price = layers.price +
                   ogmct_max(log(ogmct_offsets_over_noise(&search->profile) / USUAL_OFFSETS), 0);
    float *shares = search->profile.sorted;
    for (size_t c = 0; c < search->columns; c++) {
        search->small[c] = search->offsets[c] - fit->bands[c];
        search->unbanded[c] = search->profile.values[c] - fit->bands[c];
    }
    ogmct_find_even_part(
        (ogmct_profile){search->unbanded, search->small, search->columns, search->signs.center,
                        LEAST_FOUND * layers.least, price},
        (ogmct_even_part){search->spare, search->steps, search->step_variances, shares});
    for (size_t c = 0; c < search->columns; c++) {
        double sure = fit->bands[c] - (search->signs.is_one_sided[c] ? 0 : fit->narrow[c]);
        double spared = ogmct_min(shares[c] / MOST_SHARE, 1);
        search->offsets[c] -= (search->offsets[c] - sure) * spared;
    }
}

static bool are_real(const ring_search *search)
{
    bool is_clear = false;
    for (size_t c = 0; c < search->columns; c++)
        is_clear |=
            square(search->offsets[c]) > square(CLEAR_DEVIATIONS) * search->profile.noises[c];
    return is_clear && ogmct_smoothing_by(&search->profile, search->offsets) >= LEAST_SMOOTHING;
}

/* Each fit learns from the one before where the object's edges are. Rings that are strong enough to
 * hide edges in the slice call for a second slice, made without them. */
static bool find_offsets(ring_search *search, ogmct_error *error)
{
    if (!ogmct_measure_profile(&search->profile, search->offsets, error) ||
        !share_profile(search, error))
        return false;
    if (largest_offset(search) == 0)
        return true;
    if (!share_profile(search, error))
        return false;
    return largest_offset(search) < STRONG_OFFSET * search->profile.largest ||
           (ogmct_measure_profile(&search->profile, search->offsets, error) &&
            share_profile(search, error));
}

static bool open_search(ring_search *search, const ogmct_geometry *row, const float *data,
                        ogmct_error *error)
{
    size_t columns = row->columns;
    *search = (ring_search){.columns = columns,
                            .steps = ogmct_allocate(columns + 1, ARRAYS * sizeof(double), error)};
    double **others[ARRAYS - 1] = {
        &search->step_variances, &search->fit.steps,  &search->fit.offsets,
        &search->fit.bands,      &search->fit.narrow, &search->offsets,
        &search->small,          &search->unbanded,   &search->spare};
    for (size_t i = 0; search->steps && i < OGMCT_COUNT(others); i++)
        *others[i] = search->steps + (i + 1) * (columns + 1);
    return search->steps && ogmct_profile_open(&search->profile, row, data, error) &&
           ogmct_abel_open(&search->abel, search->profile.polar.distances, columns, error) &&
           ogmct_signs_open(&search->signs, &search->abel, row->center, error);
}

static void release_search(ring_search *search)
{
    ogmct_profile_release(&search->profile);
    ogmct_abel_release(&search->abel);
    ogmct_signs_release(&search->signs);
    free(search->steps);
}

static bool correct_row(const ogmct_geometry *row, ogmct_layers layers, float *data,
                        ogmct_tally *tally, ogmct_error *error)
{
    if (row->views < LEAST_VIEWS || row->columns < OGMCT_FEWEST_COLUMNS ||
        !(row->center > 0 && row->center < (double)row->columns - 1))
        return true;
    ring_search search;
    bool is_done = open_search(&search, row, data, error);
    /* Outside these limits, squares would leave the range of a float. */
    if (is_done && search.profile.largest > 1e-12 && search.profile.largest < 1e12)
        is_done = find_offsets(&search, error);
    if (is_done && largest_offset(&search) > 0)
        spare_hidden_edges(&search);
    if (is_done && layers.lost)
        keep_shared_layers(&search, layers);
    if (is_done && largest_offset(&search) > 0)
        spare_layers(&search, layers);
    if (is_done && !are_real(&search))
        memset(search.offsets, 0, row->columns * sizeof *search.offsets);
    for (size_t view = 0; is_done && view < row->views; view++)
        for (size_t c = 0; c < row->columns; c++)
            data[view * row->columns + c] -= (float)search.offsets[c];
    for (size_t c = 0; is_done && c < row->columns; c++)
        tally->ring_squares += search.offsets[c] * search.offsets[c] / (double)row->columns;
    release_search(&search);
    return is_done;
}

bool ogmct_remove_rings(const ogmct_geometry *geometry, ogmct_layers layers, float *sinograms,
                        ogmct_tally *tallies, ogmct_error *error)
{
    bool is_done = true;
#pragma omp parallel for schedule(dynamic)
    for (size_t i = 0; i < geometry->rows; i++) {
        ogmct_geometry row = *geometry;
        row.rows = 1;
        row.center = ogmct_center_in_row(geometry, i);
        ogmct_tally *tally = tallies ? &tallies[i] : &(ogmct_tally){0};
        ogmct_error own;
        tally->ring_rows = 1;
        if (!correct_row(&row, layers, sinograms + i * ogmct_ray_count(geometry), tally, &own)) {
#pragma omp critical(ring_failure)
            *error = own, is_done = false;
        }
    }
    return is_done;
}

double ogmct_rings_bytes(const ogmct_geometry *geometry, double rows)
{
    size_t columns = geometry->columns;
    double each = sizeof(float) * (double)ogmct_ray_count(geometry) + ogmct_profile_bytes(columns) +
                  ogmct_max(ogmct_edges_bytes(columns), ogmct_features_bytes(columns)) +
                  ((double)columns + 1) * (ARRAYS + OGMCT_ABEL_REACH + 7) * sizeof(double);
    return each * ogmct_min(rows, omp_get_max_threads());
}
