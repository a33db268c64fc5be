#include "prepare/stripes.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"

#include <math.h>
#include <string.h>

enum {
    MEDIAN_REACH = 5, /* so stripes of up to five columns are found */
    LONG_REACH = 12,  /* of the parabolas */
    SHORT_REACH = 4,
    TWIN_REACH = 2,
    MOST_SECTORS = 7,
    LEAST_SECTOR = 8 /* views */
};
/* A stripe stands out at this many times the usual stripe. */
#define PROMINENT 3.5
/* A spike sits on a kink if taking it away leaves this much of it. */
#define KINK 0.15F

static ogmct_range around(size_t column, size_t reach, size_t columns)
{
    return (ogmct_range){column > reach ? column - reach : 0,
                         ogmct_min_size(column + reach + 1, columns)};
}

/* Near an end the window shrinks on both sides, so that a slope passes through unchanged. */
static float median_around(const float *values, size_t count, size_t i)
{
    float window[2 * MEDIAN_REACH + 1];
    size_t reach = ogmct_min_size(MEDIAN_REACH, ogmct_min_size(i, count - 1 - i));
    memcpy(window, values + i - reach, (2 * reach + 1) * sizeof *window);
    return ogmct_median(window, 2 * reach + 1);
}

/* Collects, over the views, a column less a mix of two others. Returns how many are good. */
static size_t collect(ogmct_sinogram sinogram, size_t column, size_t a, size_t b, float share_of_a,
                      float *values)
{
    size_t count = 0;
    for (const float *y = sinogram.values; y < sinogram.values + sinogram.views * sinogram.columns;
         y += sinogram.columns) {
        values[count] = y[column] - y[b] - share_of_a * (y[a] - y[b]);
        count += isnan(values[count]) ? 0 : 1;
    }
    return count;
}

/* How much a column strays, from view to view, from the line between two others. */
static float unrest(ogmct_sinogram sinogram, size_t column, size_t left, size_t right,
                    float *scratch)
{
    size_t count = collect(sinogram, column, left, right,
                           (float)(right - column) / (float)(right - left), scratch);
    return count ? ogmct_quantile(scratch, count, 0.8) - ogmct_quantile(scratch, count, 0.2) : 0;
}

/* Whether a column lies between its neighbours in nearly all views, give or take some slack. */
static bool is_on_flank(ogmct_sinogram sinogram, size_t column, float slack)
{
    size_t outside = 0;
    for (size_t view = 0; view < sinogram.views; view++) {
        const float *y = sinogram.values + view * sinogram.columns + column;
        outside += y[0] > fmaxf(y[-1], y[1]) + slack || y[0] < fminf(y[-1], y[1]) - slack;
    }
    return outside <= sinogram.views / 10;
}

/* Whether a column's neighbours lose what it gains, as they do when a thin wall sways. */
static bool is_traded(ogmct_sinogram sinogram, size_t column, float own_unrest, float *scratch)
{
    size_t count = 0;
    for (size_t view = 0; view < sinogram.views; view++) {
        const float *y = sinogram.values + view * sinogram.columns + column;
        scratch[count] = y[-1] + y[0] + y[1] - 1.5F * (y[-2] + y[2]);
        count += isnan(scratch[count]) ? 0 : 1;
    }
    return count > 0 && ogmct_quantile(scratch, count, 0.8) - ogmct_quantile(scratch, count, 0.2) <
                            0.75F * own_unrest;
}

void ogmct_mark_erratic_columns(ogmct_sinogram sinogram, bool spares_walls, float *scratch,
                                ogmct_tally *tally)
{
    ogmct_levels levels = ogmct_measure_levels(sinogram, false);
    float *unrests = scratch + sinogram.views, least = (float)(0.01 * (levels.high - levels.low));
    for (size_t c = 0; c < sinogram.columns; c++)
        unrests[c] =
            c > 0 && c + 1 < sinogram.columns ? unrest(sinogram, c, c - 1, c + 1, scratch) : 0;
    for (size_t c = 2; sinogram.views >= 16 && c + 2 < sinogram.columns; c++) {
        float third = unrests[c] / 3;
        /* Without an erratic column its neighbours agree; beside an object's edge they do not. */
        if (unrests[c] > least && third > median_around(unrests, sinogram.columns, c) &&
            third > unrest(sinogram, c - 1, c - 2, c + 1, scratch) &&
            third > unrest(sinogram, c + 1, c - 1, c + 2, scratch) &&
            !(spares_walls &&
              (is_on_flank(sinogram, c, third) || is_traded(sinogram, c, unrests[c], scratch))))
            ogmct_mark_column(sinogram, c++, tally); /* its neighbour can no longer be judged */
    }
}

/* Sums the median step from each column to the next. An edge that moves is outvoted, and what stays
 * is a smooth curve with the stripes on it. Dead columns are bridged. */
static void find_profile(ogmct_sinogram sinogram, float *profile, float *scratch)
{
    memset(profile, 0, sinogram.columns * sizeof *profile);
    size_t last = 0;
    while (last < sinogram.columns &&
           collect(sinogram, last, last, last, 0, scratch) <= sinogram.views / 2)
        last++;
    for (size_t column = last + 1; column < sinogram.columns; column++) {
        size_t count = collect(sinogram, column, last, last, 0, scratch);
        profile[column] = profile[last];
        if (count <= sinogram.views / 8)
            continue;
        float step = ogmct_median(scratch, count) / (float)(column - last);
        for (; last < column; last++)
            profile[last + 1] = profile[last] + step;
    }
}

/* What stands out from running medians of the slope and then the level. Kinks leave nothing. */
static void find_spikes(const float *profile, size_t columns, float *spikes, float *scratch)
{
    float *slopes = scratch, *level = scratch + columns;
    for (size_t c = 0; c + 1 < columns; c++)
        slopes[c] = profile[c + 1] - profile[c];
    level[0] = 0;
    for (size_t c = 0; c + 1 < columns; c++)
        level[c + 1] = level[c] + slopes[c] - median_around(slopes, columns - 1, c);
    for (size_t c = 0; c < columns; c++)
        spikes[c] = level[c] - median_around(level, columns, c);
}

/* What a local parabola leaves of a column: the better measure where every column has a stripe. */
static float ripple_at(const float *profile, size_t columns, size_t column, size_t reach)
{
    double m[5] = {0}, y[3] = {0};
    ogmct_range window = around(column, reach, columns);
    for (size_t i = window.begin; i < window.end; i++) {
        double t = ((double)i - (double)column) / ((double)reach + 1), term = 1 - t * t;
        for (int power = 0; power < 5; power++, term *= t) {
            m[power] += term;
            y[power % 3] += power < 3 ? term * (profile[i] - profile[column]) : 0;
        }
    }
    double a = m[2] * m[4] - m[3] * m[3], b = m[2] * m[3] - m[1] * m[4],
           c = m[1] * m[3] - m[2] * m[2];
    return (float)(-(a * y[0] + b * y[1] + c * y[2]) / (a * m[0] + b * m[1] + c * m[2]));
}

/* Whether the mirror image of a column shows a feature of about that size. */
static bool has_twin(const float *spikes, size_t columns, double center, size_t column, float least)
{
    double mirror = round(2 * center - (double)column);
    if (mirror < 0 || mirror >= (double)columns)
        return false;
    ogmct_range window = around((size_t)mirror, TWIN_REACH, columns);
    for (size_t i = window.begin; i < window.end; i++)
        if (fabsf(spikes[i]) > least / 2 && spikes[i] / spikes[column] > 0.25F &&
            spikes[i] / spikes[column] < 4)
            return true;
    return false;
}

static float usual_size(const float *values, size_t count, float *scratch)
{
    for (size_t i = 0; i < count; i++)
        scratch[i] = fabsf(values[i]);
    return (float)OGMCT_DEVIATION_PER_MEDIAN * ogmct_median(scratch, count);
}

typedef struct {
    size_t sectors, columns;
    float *profiles, *estimates; /* [sector][column] */
    float *spare;
} survey;

/* A stripe is the same in every sector of the scan, and an edge that lingers on a column is not. So
 * this takes each column's median over the sectors, and less of it the more they disagree. */
static void find_agreement(const survey *scan, float *agreed)
{
    for (size_t c = 0; c < scan->columns; c++) {
        float values[MOST_SECTORS];
        for (size_t sector = 0; sector < scan->sectors; sector++)
            values[sector] = scan->estimates[sector * scan->columns + c];
        float median = ogmct_median(values, scan->sectors);
        for (size_t sector = 0; sector < scan->sectors; sector++)
            values[sector] = fabsf(values[sector] - median);
        float doubt = ogmct_median(values, scan->sectors);
        agreed[c] = fabsf(median) > doubt ? median - doubt * doubt / median : 0;
    }
}

static void agree_on_ripples(const survey *scan, size_t reach, float *ripples)
{
    for (size_t i = 0; i < scan->sectors * scan->columns; i++)
        scan->estimates[i] = ripple_at(scan->profiles + i - i % scan->columns, scan->columns,
                                       i % scan->columns, reach);
    find_agreement(scan, ripples);
}

static void agree_on_spikes(const survey *scan, float *spikes)
{
    for (size_t first = 0; first < scan->sectors * scan->columns; first += scan->columns)
        find_spikes(scan->profiles + first, scan->columns, scan->estimates + first, scan->spare);
    find_agreement(scan, spikes);
}

static void take_off(const survey *scan, float sign, const float *offsets)
{
    for (size_t i = 0; i < scan->sectors * scan->columns; i++)
        scan->profiles[i] -= sign * offsets[i % scan->columns];
}

static float largest_near(const float *values, size_t columns, size_t column, size_t reach)
{
    float largest = 0;
    ogmct_range window = around(column, reach, columns);
    for (size_t i = window.begin; i < window.end; i++)
        largest = fmaxf(largest, fabsf(values[i]));
    return largest;
}

/* Stripes that stand out. A spike is spared if it is on the axis, where it could be a wire; if it
 * is only part of a larger kink; or if it is on a kink of any size and has a twin. */
static void find_prominent(const survey *scan, double center, float *offsets, float *spikes,
                           float *ripples)
{
    size_t columns = scan->columns;
    agree_on_spikes(scan, spikes);
    agree_on_ripples(scan, SHORT_REACH, ripples);
    float prominent = (float)PROMINENT * usual_size(ripples, columns, scan->spare);
    for (size_t c = 0; c < columns; c++)
        offsets[c] = fabsf(spikes[c]) > prominent ? spikes[c] : 0;
    take_off(scan, 1, offsets);
    agree_on_ripples(scan, LONG_REACH, ripples);
    take_off(scan, -1, offsets);
    for (size_t c = 0; c < columns; c++) {
        if (offsets[c] == 0)
            continue;
        float kink = largest_near(ripples, columns, c, SHORT_REACH) /
                     largest_near(spikes, columns, c, TWIN_REACH);
        bool is_on_axis = fabs((double)c - center) < TWIN_REACH;
        if (is_on_axis || kink > 1 ||
            (kink > KINK && has_twin(spikes, columns, center, c, prominent)))
            offsets[c] = 0;
    }
    take_off(scan, 1, offsets);
}

/* A long parabola measures faint stripes best, but is bent by a kink anywhere in its reach. There a
 * short one serves, and right at the kink none. */
static void add_faint(const survey *scan, float *offsets, float *long_ripples, float *short_ripples)
{
    size_t columns = scan->columns;
    agree_on_ripples(scan, LONG_REACH, long_ripples);
    agree_on_ripples(scan, SHORT_REACH, short_ripples);
    float usual = usual_size(short_ripples, columns, scan->spare), *bends = scan->spare;
    for (size_t c = 0; c < columns; c++)
        bends[c] = long_ripples[c] - short_ripples[c];
    for (size_t c = 0; c < columns; c++) {
        bool is_bent = largest_near(bends, columns, c, LONG_REACH / 2) > PROMINENT / 2 * usual;
        float ripple = is_bent ? short_ripples[c] : long_ripples[c];
        offsets[c] += fabsf(short_ripples[c]) < PROMINENT * usual ? ripple : 0;
    }
}

void ogmct_remove_stripes(ogmct_sinogram sinogram, double center, float *scratch)
{
    size_t columns = sinogram.columns,
           sectors = ogmct_min_size(MOST_SECTORS, sinogram.views / LEAST_SECTOR);
    if (columns < 2 * (size_t)MEDIAN_REACH + 1 || sectors == 0)
        return;
    float *offsets = scratch, *first = offsets + columns, *second = first + columns,
          *profiles = second + columns;
    survey scan = {sectors, columns, profiles, profiles + sectors * columns,
                   profiles + 2 * sectors * columns};
    for (size_t sector = 0; sector < sectors; sector++) {
        size_t begin = sector * sinogram.views / sectors,
               end = (sector + 1) * sinogram.views / sectors;
        find_profile((ogmct_sinogram){sinogram.values + begin * columns, end - begin, columns},
                     profiles + sector * columns, scan.spare);
    }
    find_prominent(&scan, center, offsets, first, second);
    add_faint(&scan, offsets, first, second);
    for (size_t view = 0; view < sinogram.views; view++)
        for (size_t c = 0; c < columns; c++)
            sinogram.values[view * columns + c] -= offsets[c];
}
