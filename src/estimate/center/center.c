#include "estimate/center/center.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "estimate/center/half_turn.h"

#include <math.h>
#include <stdlib.h>

/* Centres tried across the detector, then around the best, with steps that shrink to about a
 * hundredth of a column. */
enum { CANDIDATES = 161, FINE_CANDIDATES = 9, REFINEMENTS = 4 };
/* Smoothing by this many columns or more keeps noise from favouring whole and half columns. */
#define LEAST_BLUR 1.5
/* After that, about so many columns are one sample. */
#define COLUMNS_ALIKE 4
/* Of the scan's variance. It makes two stretches of air count as no match, not as a perfect one. */
#define BLANK 1e-4

/* From this span on, there are enough pairs to find an axis as near the detector's end as that
 * part. */
#define WHOLE_TURN (1.6 * OGMCT_PI)
#define WHOLE_TURN_RIM 0.005

/* Each refinement reaches so many of the last one's steps to each side, lest it lose the best at
 * its end. */
#define REFINED_REACH 1.25

typedef struct {
    ogmct_geometry geometry;
    ogmct_even_scan even;
    float *smooth;
    double variance;
    bool minds_overlap; /* not where all that are compared are wide, or alike */
    size_t stride;
} matcher;

typedef struct {
    double count, a, b, squares, differences;
} sums;

static float between(const float *values, size_t index, double share)
{
    return values[index] + (float)share * (values[index + 1] - values[index]);
}

/* Compares a column with its mirror image, at each angle at which that was measured. */
static void compare_column(const matcher *work, size_t column, double mirror, double turn,
                           sums *total)
{
    const ogmct_even_scan *even = &work->even;
    size_t left = ogmct_min_size((size_t)mirror, even->columns - 2);
    double last = (double)even->angles - 1, circle = 2 * OGMCT_PI / even->step,
           ahead = turn / even->step;
    for (size_t angle = 0; angle < even->angles; angle++) {
        double opposite = (double)angle + ahead;
        opposite -= opposite > circle - 1e-6 ? circle : 0;
        if (opposite > last + 1e-6)
            continue;
        size_t before = (size_t)ogmct_clamp(opposite, 0, last - 1);
        const float *view = work->smooth + before * even->columns;
        float pair[] = {between(view, left, mirror - (double)left),
                        between(view + even->columns, left, mirror - (double)left)};
        double a = work->smooth[angle * even->columns + column],
               b = between(pair, 0, opposite - (double)before);
        *total = (sums){total->count + 1, total->a + a, total->b + b,
                        total->squares + a * a + b * b, total->differences + (a - b) * (a - b)};
    }
}

static double mismatch_at(const matcher *work, double center)
{
    ogmct_geometry geometry = work->geometry;
    geometry.center = center;
    sums total = {0};
    for (size_t column = 0; column < geometry.columns; column += work->stride) {
        double mirror = 2 * center - (double)column;
        if (mirror >= 0 && mirror <= (double)geometry.columns - 1)
            compare_column(work, column, mirror,
                           OGMCT_PI - 2 * ogmct_fan_angle(&geometry, (double)column), &total);
    }
    if (total.count < 4)
        return INFINITY;
    double blank = BLANK * work->variance * total.count + 1e-300;
    double spread = total.squares - (total.a * total.a + total.b * total.b) / total.count;
    return (total.differences + blank) / (spread + blank);
}

/* The correlation as Fisher's z, whose standard error does not depend on its size. A narrow overlap
 * may match by chance, so that error is taken off. */
static double evidence_at(const matcher *work, double center)
{
    double overlap = 2 * ogmct_min(center, (double)work->geometry.columns - 1 - center);
    return atanh(ogmct_max(1 - mismatch_at(work, center), -1)) -
           (work->minds_overlap ? sqrt(COLUMNS_ALIKE / ogmct_max(overlap, 1)) : 0);
}

/* The best of `count` evenly spaced centres. */
static double best_of(const matcher *work, double low, double high, size_t count)
{
    double evidence[CANDIDATES], step = (high - low) / (double)(count - 1);
#pragma omp parallel for schedule(dynamic)
    for (size_t i = 0; i < count; i++)
        evidence[i] = evidence_at(work, low + step * (double)i);
    size_t best = 0;
    for (size_t i = 1; i < count; i++)
        best = evidence[i] > evidence[best] ? i : best;
    return low + step * (double)best;
}

static void blur_by(matcher *work, double deviation)
{
    ogmct_smooth_columns(&work->even, deviation, work->smooth);
    work->stride = (size_t)deviation;
}

static bool search(matcher *work, ogmct_center_fit *fit, ogmct_error *error)
{
    const ogmct_even_scan *even = &work->even;
    double width = (double)even->columns - 1, span = even->step * (double)(even->angles - 1);
    bool is_whole = span > WHOLE_TURN;
    double rim = width * (is_whole ? WHOLE_TURN_RIM : OGMCT_CENTER_RIM),
           spacing = (width - 2 * rim) / (CANDIDATES - 1);
    /* An edge moves this far between angles, and must be blurred as much to be interpolated. */
    fit->resolution = ogmct_max(LEAST_BLUR, even->step * width / (is_whole ? 16 : 6));

    blur_by(work, ogmct_max(fit->resolution, spacing / 2));
    work->minds_overlap = is_whole;
    double center = best_of(work, rim, width - rim, CANDIDATES);
    work->minds_overlap = false;
    blur_by(work, fit->resolution);
    for (int round = 0; round < REFINEMENTS; round++, spacing /= 4)
        center = best_of(work, center - REFINED_REACH * spacing, center + REFINED_REACH * spacing,
                         FINE_CANDIDATES);
    if (work->geometry.beam == OGMCT_PARALLEL &&
        !ogmct_center_half_turn(even, rim, width - rim, &center, error))
        return false;
    fit->mismatch = mismatch_at(work, center);
    fit->column = isfinite(fit->mismatch) ? center : NAN;
    fit->given_mismatch = mismatch_at(work, work->geometry.center);
    return true;
}

bool ogmct_fit_center(const ogmct_geometry *geometry, const float *sinograms, ogmct_center_fit *fit,
                      ogmct_error *error)
{
    *fit = (ogmct_center_fit){.column = NAN};
    matcher work = {.geometry = *geometry};
    /* The rows are averaged, so it finds where a tilted axis is in the middle one. */
    double lean = tan(geometry->tilt) * (((double)geometry->rows - 1) / 2 - geometry->center_row) *
                  geometry->row_pitch / geometry->pitch;
    work.geometry.center += lean;
    if (!ogmct_resample_evenly(geometry, sinograms, &work.even, error))
        return false;
    size_t size = work.even.angles * work.even.columns;
    work.smooth = ogmct_allocate(size, sizeof *work.smooth, error);
    bool is_done = work.smooth != NULL;
    if (is_done && size > 0 && geometry->columns >= 8) {
        work.variance = pow(ogmct_deviation(ogmct_moments_of(work.even.values, size)), 2);
        is_done = search(&work, fit, error);
        fit->column -= lean;
    }
    free(work.even.values);
    free(work.smooth);
    return is_done;
}
