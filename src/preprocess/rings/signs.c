#include "preprocess/rings/signs.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"

#include <stdlib.h>

/* In deviations of a column: a jump or a spike that counts, and the least step of an object. */
#define CLEAR_JUMP 3.5
#define CLEAR_SPIKE 4
#define LEAST_STEP 0.3
/* The ends of a band match, and their neighbours are flat, to within this part of its offset and
 * so many deviations, but never more than the last part. */
#define UNEVEN_PART 0.15
#define UNEVEN_NOISE 4.5
#define MOST_UNEVEN 0.4
/* Two features are twins unless one is so many times larger. */
#define TWIN_RATIO 3.0
/* Jumps are noisier. Below this part of one, there is no twin. */
#define FAINT_TWIN 0.4
/* Within so many columns of the axis, a wire that is a little off it has no twin either. */
#define ON_AXIS 1.5

/* An object that is not quite on the axis has its twin a few columns from the mirror image. */
enum { MEDIAN_REACH = 3, MARK_REACH = 2, TWIN_REACH = 5, FLAT_REACH = 2 };
enum { WIDEST_SOFT_BAND = 12 }; /* that needs no sharp ends if it is one-sided */

/* A step of this part of its ends' within a band makes it two bands. */
#define INNER_STEP 0.6

/* A band is no higher than this part of its two jumps together, which blur may have lowered. */
#define HEIGHT_PER_JUMPS 0.7

bool ogmct_signs_open(ogmct_ring_signs *signs, const ogmct_abel *abel, double center,
                      ogmct_error *error)
{
    *signs = (ogmct_ring_signs){abel,
                                center,
                                .jumps = ogmct_allocate(abel->columns + 1, sizeof(double), error),
                                .hidden = ogmct_allocate(abel->columns, sizeof(double), error),
                                .sizes = ogmct_allocate(abel->columns, sizeof(double), error),
                                .is_one_sided = ogmct_allocate(abel->columns, sizeof(bool), error),
                                .has_twin = ogmct_allocate(abel->columns, sizeof(bool), error)};
    return signs->jumps && signs->hidden && signs->sizes && signs->is_one_sided && signs->has_twin;
}

void ogmct_signs_release(ogmct_ring_signs *signs)
{
    free(signs->jumps);
    free(signs->hidden);
    free(signs->sizes);
    free(signs->is_one_sided);
    free(signs->has_twin);
}

static double above_median(const double *values, size_t i, ogmct_range among)
{
    float window[2 * MEDIAN_REACH + 1];
    ogmct_range near = ogmct_around(i, MEDIAN_REACH, among);
    for (size_t k = near.begin; k < near.end; k++)
        window[k - near.begin] = (float)(values[i] - values[k]);
    return ogmct_median(window, ogmct_length(near));
}

/* The largest of some values, as a part of `own`. */
static double largest_like(const double *values, ogmct_range part, double own)
{
    double largest = 0;
    for (size_t i = part.begin; i < part.end; i++)
        largest = ogmct_max(largest, values[i] / own);
    return largest;
}

static ogmct_range side_of(const ogmct_ring_signs *signs, bool is_after)
{
    const ogmct_abel *abel = signs->abel;
    return is_after ? (ogmct_range){abel->seam, abel->columns} : (ogmct_range){0, abel->seam};
}

/* The columns around a column's mirror image. There are none if the detector ends before that. */
static ogmct_range across_from(const ogmct_ring_signs *signs, size_t column, size_t reach)
{
    double mirror = round(2 * signs->center - (double)column);
    if (mirror < 1 || mirror + 2 > (double)signs->abel->columns ||
        fabs((double)column - signs->center) < ON_AXIS)
        return (ogmct_range){0, 0};
    return ogmct_around((size_t)mirror, reach, side_of(signs, column < signs->abel->seam));
}

static void mark(const ogmct_ring_signs *signs, size_t column, size_t reach, bool *marks)
{
    ogmct_range near = ogmct_around(column, reach, side_of(signs, column >= signs->abel->seam));
    for (size_t c = near.begin; c < near.end; c++)
        marks[c] = true;
}

/* Marks the sizes that have no twin, either among them or among some others. */
static void mark_one_sided(ogmct_ring_signs *signs, const double *others, double deviations)
{
    for (size_t c = 0; c < signs->abel->columns; c++) {
        ogmct_range across = across_from(signs, c, TWIN_REACH);
        double own = signs->sizes[c];
        if (fabs(own) > deviations * signs->deviation && ogmct_length(across) > 0 &&
            ogmct_max(largest_like(signs->sizes, across, own), largest_like(others, across, own)) <
                1 / TWIN_RATIO)
            mark(signs, c, MARK_REACH, signs->is_one_sided);
    }
}

static void mark_twins(ogmct_ring_signs *signs, const double *sizes, double least)
{
    for (size_t c = 0; c < signs->abel->columns; c++) {
        ogmct_range across = across_from(signs, c, 1);
        for (size_t i = across.begin; fabs(sizes[c]) > least && i < across.end; i++)
            if (fabs(sizes[i]) > least && sizes[i] / sizes[c] > 1 / TWIN_RATIO &&
                sizes[i] / sizes[c] < TWIN_RATIO)
                mark(signs, c, 1, signs->has_twin);
    }
}

static void find_jumps(ogmct_ring_signs *signs, const double *profile)
{
    ogmct_range inner = {1, signs->abel->columns};
    for (size_t c = inner.begin; c < inner.end; c++)
        signs->sizes[c] = profile[c] - profile[c - 1];
    for (size_t c = inner.begin; c < inner.end; c++)
        signs->jumps[c] = above_median(signs->sizes, c, inner);
}

/* A slope can hide a spike from a median. So twins are also sought in the sum of the jumps, which
 * has none. */
static void read_spikes(ogmct_ring_signs *signs, const double *profile)
{
    ogmct_range all = {0, signs->abel->columns};
    for (size_t c = all.begin; c < all.end; c++)
        signs->sizes[c] = (c ? signs->sizes[c - 1] : 0) + signs->jumps[c];
    for (size_t c = all.begin; c < all.end; c++)
        signs->hidden[c] = above_median(signs->sizes, c, all);
    for (size_t c = all.begin; c < all.end; c++)
        signs->sizes[c] = above_median(profile, c, all);
    mark_one_sided(signs, signs->hidden, CLEAR_SPIKE);
    mark_twins(signs, signs->hidden, CLEAR_SPIKE * signs->deviation);
}

/* A wall may have been taken for a band on one side. */
static void read_fit(ogmct_ring_signs *signs, const double *steps, const double *narrow)
{
    const ogmct_abel *abel = signs->abel;
    for (size_t c = 0; c < abel->columns; c++)
        signs->sizes[c] = fabs(steps[ogmct_step_of(abel, c)]) * sqrt(abel->rims[c]);
    mark_one_sided(signs, narrow, LEAST_STEP);
    mark_twins(signs, narrow, 0);
}

void ogmct_read_signs(ogmct_ring_signs *signs, const double *profile, const double *unbanded,
                      double deviation, const double *steps, const double *narrow)
{
    signs->deviation = deviation;
    find_jumps(signs, unbanded);
    read_spikes(signs, unbanded);
    find_jumps(signs, profile);
    read_fit(signs, steps, narrow);
}

static bool is_flat_around(const ogmct_ring_signs *signs, size_t end, ogmct_range band,
                           double slack)
{
    ogmct_range near = ogmct_around(end, ogmct_min_size(FLAT_REACH, ogmct_length(band)),
                                    (ogmct_range){0, signs->abel->columns});
    for (size_t c = near.begin; c < near.end; c++)
        if (c != band.begin && c != band.end && fabs(signs->jumps[c]) > slack)
            return false;
    return true;
}

/* The two jumps of a spike cancel, and make no step. Those of noise must not add up to hide one. */
static bool has_step_within(const ogmct_ring_signs *signs, ogmct_range band, double least)
{
    ogmct_range inner = {band.begin + 1, band.end};
    for (size_t c = inner.begin; c < inner.end; c++) {
        ogmct_range near = ogmct_around(c, OGMCT_NARROW_BAND, inner);
        double sum = 0;
        for (size_t i = near.begin; fabs(signs->jumps[c]) > least && i < near.end; i++)
            sum += 2 * fabs(signs->jumps[i]) > fabs(signs->jumps[c]) ? signs->jumps[i] : 0;
        if (fabs(sum) > least)
            return true;
    }
    return false;
}

/* Where the shadow of an edge around the axis rises, its mirror image falls. This is by what part
 * of a jump it does, or NaN if that cannot be seen. */
static double twin_part(const ogmct_ring_signs *signs, size_t jump)
{
    ogmct_range across = across_from(signs, jump, TWIN_REACH);
    return ogmct_length(across) > 0 && signs->jumps[jump] != 0
               ? largest_like(signs->jumps, across, -signs->jumps[jump])
               : NAN;
}

/* Two wide bands may meet, so only a narrow one's ends must match closely. */
static bool has_sharp_ends(const ogmct_ring_signs *signs, ogmct_range band, double rise,
                           double fall)
{
    double least = ogmct_min(fabs(rise), fabs(fall)), mismatch = fabs(rise - fall);
    if (rise * fall <= 0 || least <= CLEAR_JUMP * signs->deviation || mismatch > 2 * least ||
        has_step_within(signs, band, INNER_STEP * least))
        return false;
    double first = twin_part(signs, band.begin), last = twin_part(signs, band.end);
    if (first < FAINT_TWIN && last < FAINT_TWIN)
        return true;
    double slack =
        ogmct_min(UNEVEN_PART * least + UNEVEN_NOISE * signs->deviation, MOST_UNEVEN * least);
    return (ogmct_length(band) > OGMCT_NARROW_BAND || mismatch < 1.5 * slack) &&
           is_flat_around(signs, band.begin, band, slack) &&
           is_flat_around(signs, band.end, band, slack);
}

bool ogmct_is_on_axis(const ogmct_ring_signs *signs, ogmct_range band)
{
    return ogmct_length(band) <= OGMCT_NARROW_BAND &&
           (double)band.begin < signs->center + ON_AXIS &&
           (double)band.end - 1 > signs->center - ON_AXIS;
}

/* A narrow band may have one end at the detector's. */
double ogmct_largest_offset(const ogmct_ring_signs *signs, ogmct_range band)
{
    bool is_narrow = ogmct_length(band) <= OGMCT_NARROW_BAND;
    if (is_narrow && (signs->has_twin[band.begin] || signs->has_twin[band.end - 1]))
        return 0;
    if (ogmct_length(band) <= WIDEST_SOFT_BAND && signs->is_one_sided[band.begin] &&
        signs->is_one_sided[band.end - 1])
        return INFINITY;
    double rise = signs->jumps[band.begin], fall = -signs->jumps[band.end];
    rise = is_narrow && band.begin == 0 ? fall : rise;
    fall = is_narrow && band.end == signs->abel->columns ? rise : fall;
    return has_sharp_ends(signs, band, rise, fall)
               ? HEIGHT_PER_JUMPS * fabs(rise + fall) + 2 * signs->deviation
               : 0;
}
