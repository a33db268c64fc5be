#include "preprocess/rings/spoke_edges.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"

#include <stdlib.h>
#include <string.h>

/* An edge is a step of this many deviations of the noise. */
#define EDGE_PER_NOISE 3
/* Undoes the blur of the interpolations to the spokes and back. */
#define SHARPENING 0.3F
/* Noise and texture are correlated over about so many pixels along a circle. */
#define GRAIN 3.0
/* An edge that was taken for the usual step has about so many times the power of what it left. */
#define HIDDEN_EDGE 200

/* Rounds of marking edges, and the radii to each side over which noise and lost steps are pooled.
 */
enum { MARKING_ROUNDS = 2, NOISE_REACH = 8, VARIANCE_REACH = 2, SPOKES = OGMCT_SPOKES };
enum { ARCS = 4 };
enum { BEFORE = 1, AFTER = 2, EDGE = 4 };

/* Each neighbour's part in a blur: the binomial one for finding edges, and a wider one for long
 * waves. */
#define EDGE_BLUR 0.25F
#define WAVE_BLUR 0.3F

typedef struct {
    size_t radii;
    float *steps;          /* [radius][spoke]: from the next radius in to this one */
    float *smooth;         /* the same, blurred along the spokes */
    unsigned char *marks;  /* the sides that touch there, and whether it is an edge */
    float *noises;         /* for each radius */
    float *lost_variances; /* [radius][side] */
} edge_search;

static size_t outward(const edge_search *search, size_t radius)
{
    return ogmct_min_size(radius + 1, search->radii - 1);
}

static size_t inward(size_t radius)
{
    return radius ? radius - 1 : 0;
}

static ogmct_range around(const edge_search *search, size_t radius, size_t reach)
{
    return (ogmct_range){radius > reach ? radius - reach : 0,
                         ogmct_min_size(radius + reach + 1, search->radii)};
}

static void find_steps(const ogmct_polar *polar, edge_search *search)
{
    for (size_t r = 0; r < search->radii; r++)
        for (size_t k = 0; k < SPOKES; k++) {
            search->steps[r * SPOKES + k] =
                polar->image[r * SPOKES + k] - polar->image[outward(search, r) * SPOKES + k];
            search->marks[r * SPOKES + k] = (ogmct_polar_is_touched(polar, 0, r, k) ? BEFORE : 0) |
                                            (ogmct_polar_is_touched(polar, 1, r, k) ? AFTER : 0);
        }
}

/* Of the steps on one side that are not edges. */
static float usual_step(const float *steps, const unsigned char *marks, int side, bool is_median)
{
    float values[SPOKES];
    size_t count = 0;
    double sum = 0;
    for (size_t k = 0; k < SPOKES; k++)
        if ((marks[k] & (side | EDGE)) == side)
            sum += values[count++] = steps[k];
    return is_median && count ? ogmct_median(values, count) : (float)(sum / ((double)count + 1));
}

static void subtract_usual_steps(edge_search *search, bool is_median)
{
    for (size_t r = 0; r < search->radii; r++) {
        float *steps = search->steps + r * SPOKES;
        const unsigned char *marks = search->marks + r * SPOKES;
        float before = usual_step(steps, marks, BEFORE, is_median),
              after = usual_step(steps, marks, AFTER, is_median),
              levels[] = {0, before, after, (before + after) / 2};
        for (size_t k = 0; k < SPOKES; k++)
            steps[k] -= levels[marks[k] & (BEFORE | AFTER)];
    }
}

/* `to` is `from` with `part` of each neighbour along the spoke in place of as much of itself. */
static void blur(const edge_search *search, const float *from, float part, float *to)
{
    for (size_t r = 0; r < search->radii; r++) {
        const float *here = from + r * SPOKES, *in = from + inward(r) * SPOKES,
                    *out = from + outward(search, r) * SPOKES;
        for (size_t k = 0; k < SPOKES; k++)
            to[r * SPOKES + k] = here[k] + part * (in[k] + out[k] - 2 * here[k]);
    }
}

static void measure_noises(edge_search *search)
{
    for (size_t r = 0; r < search->radii; r++) {
        float sizes[SPOKES / 2];
        for (size_t k = 0; k < SPOKES / 2; k++)
            sizes[k] = fabsf(search->smooth[r * SPOKES + 2 * k + r % 2]);
        search->noises[r] = (float)OGMCT_DEVIATION_PER_MEDIAN * ogmct_median(sizes, SPOKES / 2);
    }
}

/* An edge that runs along a circle inflates that circle's own figure. */
static float noise_near(const edge_search *search, size_t radius)
{
    float window[2 * NOISE_REACH + 1];
    ogmct_range near = around(search, radius, NOISE_REACH);
    memcpy(window, search->noises + near.begin, ogmct_length(near) * sizeof *window);
    return ogmct_median(window, ogmct_length(near));
}

/* An edge takes its neighbours with it, which hold its tails. */
static void mark_edges(edge_search *search, float *spare)
{
    blur(search, search->steps, EDGE_BLUR, spare);
    blur(search, spare, EDGE_BLUR, search->smooth);
    measure_noises(search);
    for (size_t r = 0; r < search->radii; r++) {
        float least = (float)EDGE_PER_NOISE * noise_near(search, r);
        const float *here = search->smooth + r * SPOKES, *in = search->smooth + inward(r) * SPOKES,
                    *out = search->smooth + outward(search, r) * SPOKES;
        unsigned char *marks = search->marks + r * SPOKES;
        for (size_t k = 0; k < SPOKES; k++) {
            bool is_edge = fabsf(here[k]) > least || fabsf(in[k]) > least || fabsf(out[k]) > least;
            marks[k] = (unsigned char)((marks[k] & ~EDGE) | (is_edge ? EDGE : 0));
        }
    }
}

/* Of so many steps around a circle. */
static double independent_steps(size_t radius, double touched)
{
    double arc = 2 * OGMCT_PI * ((double)radius + 1) * touched / SPOKES;
    return ogmct_min(touched, arc / GRAIN) + 1;
}

/* Layers that run around a point beside the axis are too faint to be edges, but their steps last
 * over long arcs. Their mean around the circle is as large as what the arcs differ by, beyond
 * what noise and texture would give. */
static float arc_variance_at(const edge_search *search, size_t radius, int side)
{
    const unsigned char *marks = search->marks + radius * SPOKES;
    size_t touched = 0, seen = 0;
    double sums[ARCS] = {0}, steps = 0, arcs = 0;
    for (size_t k = 0; k < SPOKES; k++)
        touched += (marks[k] & side) != 0;
    for (size_t k = 0; k < SPOKES; k++)
        if (marks[k] & side) {
            double step = marks[k] & EDGE ? 0 : search->steps[radius * SPOKES + k];
            sums[seen++ * ARCS / touched] += step / (double)touched;
            steps += step * step / (double)touched;
        }
    for (size_t arc = 0; arc < ARCS; arc++)
        arcs += ARCS * sums[arc] * sums[arc];
    return (float)(arcs - ARCS * steps / independent_steps(radius, (double)touched));
}

/* A small circle has few independent steps. An edge may then cross most of them, and be taken for
 * the usual step; the chance of that falls steeply with their number. */
static float hidden_variance_at(const edge_search *search, size_t radius, int side)
{
    double touched = 0, squares = 0;
    for (size_t i = radius * SPOKES; i < (radius + 1) * SPOKES; i++) {
        touched += (search->marks[i] & side) != 0;
        squares += (double)search->steps[i] * search->steps[i] / SPOKES;
    }
    return (float)(HIDDEN_EDGE * squares * exp(-independent_steps(radius, touched)));
}

/* Leaves the edges in `steps`, and in `smooth` the long waves of the rest, scaled so that white
 * noise keeps its variance. Only those waves can be taken for wide rings. */
static void part_edges(edge_search *search, float *spare)
{
    enum { BLURS = 3 };
    const float gain = 2.5F;
    for (size_t i = 0; i < search->radii * SPOKES; i++) {
        bool is_edge = search->marks[i] & EDGE;
        search->smooth[i] = is_edge ? 0 : gain * search->steps[i];
        search->steps[i] = is_edge ? search->steps[i] : 0;
    }
    for (int i = 0; i < BLURS; i++) {
        blur(search, search->smooth, WAVE_BLUR, spare);
        blur(search, spare, WAVE_BLUR, search->smooth);
    }
}

/* The variance of the mean of the steps that are not edges. */
static float lost_variance_at(const edge_search *search, size_t radius, int side)
{
    double touched = 0, plain = 0, squares = 0;
    for (size_t i = radius * SPOKES; i < (radius + 1) * SPOKES; i++)
        if (search->marks[i] & side) {
            touched++;
            plain += !(search->marks[i] & EDGE);
            squares += (double)search->smooth[i] * search->smooth[i];
        }
    return (float)(squares * touched /
                   ((plain + 1) * (plain + 1) * independent_steps(radius, touched)));
}

static void pool_for_columns(const ogmct_polar *polar, const edge_search *search, double *variances)
{
    for (size_t c = 0; c < polar->row->columns; c++) {
        double distance = polar->distances[c];
        ogmct_range near = around(search, (size_t)fabs(distance), VARIANCE_REACH);
        variances[c] = 0;
        for (size_t r = near.begin; r < near.end; r++)
            variances[c] +=
                search->lost_variances[2 * r + (distance >= 0)] / (double)ogmct_length(near);
    }
}

/* Leaves only the edges in `steps`. */
static void find_lost_variances(const ogmct_polar *polar, edge_search *search,
                                ogmct_lost_variances lost)
{
    for (size_t i = 0; i < 2 * search->radii; i++)
        search->lost_variances[i] = hidden_variance_at(search, i / 2, i % 2 ? AFTER : BEFORE);
    pool_for_columns(polar, search, lost.edges);
    for (size_t i = 0; i < 2 * search->radii; i++)
        search->lost_variances[i] = arc_variance_at(search, i / 2, i % 2 ? AFTER : BEFORE);
    part_edges(search, polar->image);
    for (size_t i = 0; i < 2 * search->radii; i++)
        search->lost_variances[i] = fmaxf(search->lost_variances[i],
                                          lost_variance_at(search, i / 2, i % 2 ? AFTER : BEFORE));
    pool_for_columns(polar, search, lost.texture);
}

static void sum_steps(const edge_search *search, float *image)
{
    blur(search, search->steps, -SHARPENING, image);
    for (size_t i = (search->radii - 1) * SPOKES; i-- > 0;)
        image[i] += image[i + SPOKES];
}

bool ogmct_keep_edges(ogmct_polar *polar, ogmct_lost_variances lost, ogmct_error *error)
{
    size_t radii = polar->radii;
    edge_search search = {radii,
                          ogmct_allocate(radii, SPOKES * sizeof(float), error),
                          ogmct_allocate(radii, SPOKES * sizeof(float), error),
                          ogmct_allocate(radii, SPOKES, error),
                          ogmct_allocate(radii, sizeof(float), error),
                          ogmct_allocate(radii, 2 * sizeof(float), error)};
    bool is_ready =
        search.steps && search.smooth && search.marks && search.noises && search.lost_variances;
    if (is_ready) {
        find_steps(polar, &search);
        subtract_usual_steps(&search, true);
        for (int round = 0; round < MARKING_ROUNDS; round++) {
            mark_edges(&search, polar->image);
            subtract_usual_steps(&search, false);
        }
        find_lost_variances(polar, &search, lost);
        sum_steps(&search, polar->image);
    }
    free(search.steps);
    free(search.smooth);
    free(search.marks);
    free(search.noises);
    free(search.lost_variances);
    return is_ready;
}

double ogmct_edges_bytes(size_t columns)
{
    return (double)columns * ((2 * SPOKES + 3) * sizeof(float) + SPOKES);
}
