#include "restore/circles.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "model/plane_means.h"
#include "preprocess/rings/abel.h"
#include "preprocess/rings/symmetry.h"
#include "restore/sectors.h"

#include <float.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* Under this part of the data's own bend, a residual is what pixels miss of a strong edge. */
#define LEAST_SHARE 0.12
/* These undo the even part's blur, and those of moving the views and moving them back. */
#define EVEN_SHARPENING 0.3
#define SHARPENING 0.25
/* Removing rings leaves about this much of their even part, and none of the odd. */
#define RINGS_LEFT 0.4
/* In variances of the noise: where a wall's shadow begins to count, or a wire's, and where the two
 * sides' agreement grows no more in proportion. */
#define FAINT_WALL 2
#define FAINT_WIRE 10
#define AMPLE_AGREEMENT 8
/* Of its power: how much a layer may vary with the direction. With twice that it does not count. */
#define LAYER_SCATTER (1 / 3.0)

/* Columns to each side over which power and scatter are measured, and long waves are averaged. */
enum { NEAR = 2, SCATTER_REACH = 4, LONG_WAVE = 12 };
/* The middle is tried in half columns, up to so many each way. */
enum { HALVES = 6, SECTORS = OGMCT_SECTORS, GROUPS = 6, PROFILES = 7 + GROUPS + 2 * SECTORS };

/* Each profile has a value for each column. */
typedef struct {
    const ogmct_geometry *geometry;
    double *odd;
    float *sorted;
    double *lost, *data;                 /* about the middle */
    double *detail, *even, *variances;   /* of the data; and of the noise in a mean */
    double *groups;                      /* [group][column] */
    double *lost_sectors, *data_sectors; /* [sector][column], which add up to the mean */
    double shares[SECTORS];              /* of the views */
    double cosines[SECTORS], sines[SECTORS];
} circle_search;

/* Returns the deviation that noise gives a mean of weight 1. */
static double noise_of(const circle_search *work, const float *sums)
{
    size_t columns = work->geometry->columns;
    const float *weights = sums + OGMCT_SUM_OF_WEIGHTS * columns;
    for (size_t c = 0; c < columns; c++)
        work->sorted[c] = weights[c] > 0
                              ? fabsf(sums[OGMCT_ALTERNATING_SUM * columns + c]) / sqrtf(weights[c])
                              : 0;
    return OGMCT_DEVIATION_PER_MEDIAN * ogmct_median(work->sorted, columns);
}

static void average_sectors(circle_search *work, const float *sums)
{
    const ogmct_geometry *geometry = work->geometry;
    size_t columns = geometry->columns;
    double share = 1 / (double)geometry->views;
    for (size_t view = 0; view < geometry->views; view++)
        work->shares[ogmct_sector_of(geometry->angles[view])] += share;
    for (size_t sector = 0; sector < SECTORS; sector++) {
        work->cosines[sector] = cos(2 * OGMCT_PI * ((double)sector + 0.5) / SECTORS);
        work->sines[sector] = sin(2 * OGMCT_PI * ((double)sector + 0.5) / SECTORS);
        for (size_t c = 0, i = sector * columns; c < columns; c++, i++) {
            double weight = sums[OGMCT_SUM_OF_WEIGHTS * columns + c];
            work->lost_sectors[i] =
                weight > 0 ? sums[OGMCT_RESIDUAL_SECTORS * columns + i] / weight : 0;
            work->data_sectors[i] = share * sums[OGMCT_MEASURED_SECTORS * columns + i];
        }
    }
}

/* The penalty lowers a dense object as a whole. That is even about any middle, and no layer. */
static void drop_long_waves(double *values, size_t columns, double *spare)
{
    memcpy(spare, values, columns * sizeof *spare);
    for (size_t c = 0; c < columns; c++) {
        ogmct_range near = ogmct_around(c, LONG_WAVE, (ogmct_range){0, columns});
        double sum = 0, total = 0;
        for (size_t i = near.begin; i < near.end; i++) {
            double share = LONG_WAVE + 1 - fabs((double)i - (double)c);
            sum += share * spare[i];
            total += share;
        }
        values[c] -= sum / total;
    }
}

static inline double blend(const double *at, double before, double after)
{
    return before * at[-1] + (1 - before - after) * at[0] + after * at[1];
}

/* Adds a profile's values from so many columns further on; its ends go on for ever. The quadratic
 * spline blurs noise about alike at every shift, so that no middle is favoured. */
OGMCT_CLONED static void add_shifted(const double *values, size_t columns, double shift,
                                     double *sums)
{
    if (columns < 3)
        return;
    ptrdiff_t whole = lround(shift), end = (ptrdiff_t)columns,
              first = (ptrdiff_t)ogmct_clamp(1 - (double)whole, 0, (double)end),
              beyond = (ptrdiff_t)ogmct_clamp((double)(end - 1 - whole), 0, (double)end);
    double part = shift - (double)whole, before = (0.5 - part) * (0.5 - part) / 2,
           after = (0.5 + part) * (0.5 + part) / 2;
    for (ptrdiff_t c = 0; c < first; c++)
        sums[c] += blend(values + 1, before, after);
#pragma omp simd
    for (ptrdiff_t c = first; c < beyond; c++)
        sums[c] += blend(values + c + whole, before, after);
    for (ptrdiff_t c = beyond; c < end; c++)
        sums[c] += blend(values + end - 2, before, after);
}

static void average_about(const circle_search *work, const double *sectors, double x, double y,
                          double *mean)
{
    size_t columns = work->geometry->columns;
    memset(mean, 0, columns * sizeof *mean);
    for (size_t sector = 0; sector < SECTORS; sector++)
        add_shifted(sectors + sector * columns, columns,
                    x * work->cosines[sector] + y * work->sines[sector], mean);
}

/* How well the two sides of the mean about that point agree. The logarithm lets many faint layers
 * outweigh one strong rim, and one wall outweigh the noise. */
static double agreement_about(const circle_search *work, double x, double y)
{
    size_t columns = work->geometry->columns;
    const double *lost = work->lost;
    double sum = 0;
    average_about(work, work->lost_sectors, x, y, work->lost);
    for (size_t c = 0; c < columns; c++) {
        double mirror = round(4 * work->geometry->center - 2 * (double)c) / 2;
        double product = mirror >= 0 && mirror + 1 < (double)columns
                             ? lost[c] * (lost[(size_t)mirror] + lost[(size_t)(mirror + 0.5)])
                             : 0;
        sum += copysign(log1p(fabs(product) / (AMPLE_AGREEMENT * work->variances[c])), product);
    }
    return sum;
}

static void find_middle(const circle_search *work, ogmct_circles *found)
{
    double most = 0;
    for (int down = -HALVES; down <= HALVES; down++)
        for (int right = -HALVES; right <= HALVES; right++) {
            double agreement = down * down + right * right <= HALVES * HALVES
                                   ? agreement_about(work, right / 2.0, down / 2.0)
                                   : 0;
            if (agreement > most)
                *found = (ogmct_circles){right / 2.0, down / 2.0, found->profile};
            most = ogmct_max(agreement, most);
        }
}

/* Overwrites `lost` with the median over groups of directions, and `scatters` with their variance
 * beyond the noise's. The flank of an ellipse is in only one or two of them, and must not become a
 * whole circle. */
static void take_median_about(const circle_search *work, double x, double y, double *scatters)
{
    size_t columns = work->geometry->columns;
    double shares[GROUPS] = {0};
    memset(work->groups, 0, GROUPS * columns * sizeof *work->groups);
    for (size_t sector = 0; sector < SECTORS; sector++) {
        size_t group = sector * 2 * GROUPS / SECTORS % GROUPS;
        shares[group] += work->shares[sector];
        add_shifted(work->lost_sectors + sector * columns, columns,
                    x * work->cosines[sector] + y * work->sines[sector],
                    work->groups + group * columns);
    }
    for (size_t c = 0; c < columns; c++) {
        float means[GROUPS];
        for (size_t group = 0; group < GROUPS; group++)
            means[group] =
                shares[group] > 0 ? (float)(work->groups[group * columns + c] / shares[group]) : 0;
        work->lost[c] = ogmct_median(means, GROUPS);
        scatters[c] = -GROUPS * work->variances[c];
        for (size_t group = 0; group < GROUPS; group++)
            scatters[c] += pow(means[group] - work->lost[c], 2) / GROUPS;
    }
}

/* A few grains at one radius are in most groups, but a layer is alike in all. */
static void drop_uneven(const circle_search *work, const double *scatters, double *powers)
{
    ogmct_range all = {0, work->geometry->columns};
    for (size_t c = 0; c < all.end; c++)
        powers[c] = work->lost[c] * work->lost[c];
    for (size_t c = 0; c < all.end; c++) {
        ogmct_range near = ogmct_around(c, SCATTER_REACH, all);
        double scatter = 0, power = DBL_MIN;
        for (size_t i = near.begin; i < near.end; i++) {
            scatter += scatters[i];
            power += powers[i];
        }
        work->lost[c] *= ogmct_clamp(2 - scatter / (LAYER_SCATTER * power), 0, 1);
    }
}

/* From 0 where pixels could miss that much of the edges within two columns, to 1. */
static double clearance(const circle_search *work, size_t column)
{
    double lost = 0, bend = 0;
    for (size_t c = column > 2 ? column - 2 : 1; c <= column + 2 && c + 1 < work->geometry->columns;
         c++) {
        lost = ogmct_max(lost, fabs(work->lost[c]));
        bend = ogmct_max(bend, fabs(work->data[c - 1] - 2 * work->data[c] + work->data[c + 1]));
    }
    return ogmct_clamp(lost / (LEAST_SHARE * bend) - 1, 0, 1);
}

static size_t mirror_of(const circle_search *work, size_t column)
{
    return (size_t)ogmct_clamp(round(2 * work->geometry->center - (double)column), 0,
                               (double)work->geometry->columns - 1);
}

static double power_near(const double *values, size_t columns, size_t column)
{
    ogmct_range near = ogmct_around(column, NEAR, (ogmct_range){0, columns});
    double sum = 0;
    for (size_t c = near.begin; c < near.end; c++)
        sum += values[c] * values[c];
    return sum / (double)ogmct_length(near);
}

/* A lone wall is too narrow for the test of symmetry. Its evidence is all of its shadow, kept or
 * lost, on both sides of the axis. What is lost of it then has only to exceed what rings left.
 * At the axis the two sides are one, so a wire must be clearer. */
static double gain_of_wall(const circle_search *work, size_t column, double left)
{
    size_t columns = work->geometry->columns;
    double noise = ogmct_max(left * left, work->variances[column]),
           shadow = ogmct_min(power_near(work->detail, columns, column),
                              power_near(work->detail, columns, mirror_of(work, column)));
    double least =
        fabs((double)column - work->geometry->center) < 2 * NEAR ? FAINT_WIRE : FAINT_WALL;
    return ogmct_clamp(shadow / (least * noise) - 1, 0, 1) *
           ogmct_max(1 - noise / power_near(work->lost, columns, column), 0);
}

/* One strong rim makes a wide window even, so each part of that must exceed the noise by itself. */
static double gain_of_layers(const circle_search *work, size_t column, double left)
{
    ogmct_range near = ogmct_around(column, LONG_WAVE, (ogmct_range){0, work->geometry->columns});
    double power = 0;
    for (size_t c = near.begin; c < near.end; c++)
        power += work->even[c] * work->even[c] / ogmct_max(left * left, work->variances[c]);
    return ogmct_clamp(2 * (power / (double)ogmct_length(near) / OGMCT_EVEN_VARIANCE - 1), 0, 1);
}

static double sharpened(const double *values, size_t columns, size_t c, double amount)
{
    return values[c] +
           amount * (2 * values[c] - values[c - (c > 0)] - values[c + (c + 1 < columns)]);
}

/* Overwrites `given` with what comes back: the even part of layers, and else each side of a wall.
 * It has room for two more profiles. */
static void choose_given(const circle_search *work, double least_deviation, double *given)
{
    size_t columns = work->geometry->columns;
    double *whitening = given + columns;
    for (size_t c = 0; c < columns; c++) {
        work->detail[c] = ogmct_detail_at(work->data, columns, c);
        given[c] =
            work->lost[c] * ogmct_min(clearance(work, c), clearance(work, mirror_of(work, c)));
        whitening[c] = ogmct_min(least_deviation / sqrt(work->variances[c]), 1);
    }
    ogmct_profile profile = {work->data,      given,
                             columns,         work->geometry->center,
                             least_deviation, .whitening = whitening};
    ogmct_even_part layers = {work->even, work->odd, whitening + columns, work->sorted};
    double left = ogmct_find_even_part(profile, layers);
    for (size_t c = 0; c < columns; c++) {
        double gain = layers.gains[c] * gain_of_layers(work, c, left),
               even = gain * sharpened(layers.even, columns, c, EVEN_SHARPENING);
        given[c] = even + (1 - gain) * gain_of_wall(work, c, left) * (given[c] - even);
    }
}

static bool search_row(circle_search *work, const float *sums, double rings, ogmct_circles *found)
{
    size_t columns = work->geometry->columns;
    const float *weights = sums + OGMCT_SUM_OF_WEIGHTS * columns;
    double noise = noise_of(work, sums), weight = 0, *given = work->groups;
    if (!(noise > 0))
        return false;
    for (size_t c = 0; c < columns; c++) {
        work->variances[c] = noise * noise / weights[c];
        weight += weights[c] / (double)columns;
    }
    average_sectors(work, sums);
    for (size_t sector = 0; sector < SECTORS; sector++)
        drop_long_waves(work->lost_sectors + sector * columns, columns, work->lost);
    find_middle(work, found);
    take_median_about(work, found->x, found->y, work->even);
    drop_uneven(work, work->even, work->detail);
    average_about(work, work->data_sectors, found->x, found->y, work->data);
    choose_given(work, hypot(RINGS_LEFT * rings, noise / sqrt(weight)), given);
    bool has_any = false;
    for (size_t c = 0; c < columns; c++) {
        found->profile[c] = sharpened(given, columns, c, SHARPENING);
        has_any |= given[c] != 0;
    }
    return has_any;
}

/* Offsets that differ from row to row are averaged down, like noise. */
static double in_deep_mean(ogmct_ring_sizes rings)
{
    double shared = pow(ogmct_min(rings.shared, rings.all), 2);
    return sqrt(shared + (rings.all * rings.all - shared) / OGMCT_PLANES_AVERAGED);
}

ogmct_circles *ogmct_find_circles(const ogmct_terms *terms, const float *residual, bool is_deep,
                                  ogmct_ring_sizes rings, bool *has_any, ogmct_error *error)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    size_t n = geometry->columns, each = PROFILES * n;
    float *sums = ogmct_sum_sectors(terms, residual, is_deep, error);
    double *room =
        sums ? ogmct_allocate((size_t)omp_get_max_threads(), each * sizeof *room, error) : NULL;
    ogmct_circles *found =
        room ? ogmct_allocate(geometry->rows, sizeof *found + n * sizeof(double), error) : NULL;
    size_t rows = found ? geometry->rows : 0;
    bool is_found = false;
#pragma omp parallel for schedule(static) reduction(|| : is_found)
    for (size_t row = 0; row < rows; row++) {
        double *at = room + (size_t)omp_get_thread_num() * each;
        circle_search work = {geometry,
                              at,
                              (float *)(at + n),
                              at + 2 * n,
                              at + 3 * n,
                              at + 4 * n,
                              at + 5 * n,
                              at + 6 * n,
                              at + 7 * n,
                              at + (7 + GROUPS) * n,
                              at + (7 + GROUPS + SECTORS) * n};
        found[row].profile = (double *)(found + rows) + row * n;
        is_found = search_row(&work, sums + row * OGMCT_ROW_SUMS * n,
                              is_deep ? in_deep_mean(rings) : rings.all, &found[row]) ||
                   is_found;
    }
    *has_any = is_found;
    free(room);
    free(sums);
    return found;
}

double ogmct_circles_bytes(const ogmct_geometry *geometry)
{
    return ogmct_sectors_bytes(geometry) +
           sizeof(double) * ((double)geometry->columns + 3) *
               (2 * (double)geometry->rows + omp_get_max_threads() * PROFILES);
}

void ogmct_add_circles(const ogmct_terms *terms, const ogmct_circles *circles, float factor,
                       float *sinograms)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    ptrdiff_t columns = (ptrdiff_t)geometry->columns;
#pragma omp parallel for schedule(static)
    for (size_t line = 0; line < geometry->rows * geometry->views; line++) {
        const ogmct_circles *own = &circles[line / geometry->views];
        double angle = geometry->angles[line % geometry->views],
               shift = -own->x * cos(angle) - own->y * sin(angle), part = shift - floor(shift);
        ptrdiff_t whole = (ptrdiff_t)floor(shift), first = (ptrdiff_t)line * columns;
        for (ptrdiff_t c = whole < 0 ? -whole : 0; c < columns && c + whole + 1 < columns; c++)
            sinograms[first + c] +=
                factor * terms->weights[first + c] *
                (float)((1 - part) * own->profile[c + whole] + part * own->profile[c + whole + 1]);
    }
}
