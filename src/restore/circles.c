#include "restore/circles.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "preprocess/rings/symmetry.h"
#include "restore/view_mean.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* Under this part of the data's own bend, a residual is what pixels miss of a strong edge. */
#define LEAST_SHARE 0.15
/* Columns. With less, the two sides would differ by where their samples fall. */
#define LEAST_BLUR 0.7
/* Undoes that blur, and those of moving the views and moving them back. */
#define SHARPENING 0.6
/* Removing rings leaves about this much of their even part, and none of the odd. */
#define RINGS_LEFT 0.4

/* The middle is tried in half columns, up to so many each way. Views are averaged in sectors. */
enum { HALVES = 6, SECTORS = 24, GROUPS = 6, PROFILES = 8 + GROUPS };

typedef struct {
    const ogmct_terms *terms;
    const ogmct_geometry *geometry;
    size_t row;
    ogmct_view_means all;
    double *sectors; /* [sector][column], which add up to the mean */
    double *data, *moved, *clear, *even;
    double *groups;         /* [group][column] */
    double shares[SECTORS]; /* of the views */
    double cosines[SECTORS], sines[SECTORS];
} circle_search;

static void average_sectors(circle_search *work, const float *residual)
{
    const ogmct_geometry *geometry = work->geometry;
    size_t columns = geometry->columns;
    memset(work->sectors, 0, SECTORS * columns * sizeof *work->sectors);
    memset(work->data, 0, columns * sizeof *work->data);
    for (size_t view = 0; view < geometry->views; view++) {
        double turns = geometry->angles[view] / (2 * OGMCT_PI);
        size_t sector = (size_t)((turns - floor(turns)) * SECTORS) % SECTORS;
        double *sums = work->sectors + sector * columns;
        work->shares[sector] += 1 / (double)geometry->views;
        for (size_t c = 0, i = (work->row * geometry->views + view) * columns; c < columns;
             c++, i++) {
            sums[c] += residual[i];
            work->data[c] += work->terms->data[i];
        }
    }
    for (size_t c = 0; c < columns; c++)
        work->data[c] = work->data[c] / (double)geometry->views - work->all.means[c];
    for (size_t i = 0; i < SECTORS * columns; i++)
        work->sectors[i] = work->all.weights[i % columns] > 0
                               ? work->sectors[i] / work->all.weights[i % columns]
                               : 0;
    for (size_t sector = 0; sector < SECTORS; sector++) {
        work->cosines[sector] = cos(2 * OGMCT_PI * ((double)sector + 0.5) / SECTORS);
        work->sines[sector] = sin(2 * OGMCT_PI * ((double)sector + 0.5) / SECTORS);
    }
}

/* Adds a profile's values from so many columns further on. The quadratic spline blurs noise about
 * alike at every shift, so that no middle is favoured. */
static void add_shifted(const double *values, size_t columns, double shift, double *sums)
{
    ptrdiff_t whole = lround(shift), count = (ptrdiff_t)columns;
    double part = shift - (double)whole, before = (0.5 - part) * (0.5 - part) / 2,
           after = (0.5 + part) * (0.5 + part) / 2;
    for (ptrdiff_t c = whole < 1 ? 1 - whole : 0; c < count && c + whole + 1 < count; c++)
        sums[c] += before * values[c + whole - 1] + (1 - before - after) * values[c + whole] +
                   after * values[c + whole + 1];
}

/* Leaves the mean about that point in `moved`, and returns how well its two sides agree. Roots
 * are summed, so that many faint layers outweigh one strong rim. */
static double average_about(const circle_search *work, double x, double y)
{
    size_t columns = work->geometry->columns;
    double agreement = 0;
    memset(work->moved, 0, columns * sizeof *work->moved);
    for (size_t sector = 0; sector < SECTORS; sector++)
        add_shifted(work->sectors + sector * columns, columns,
                    x * work->cosines[sector] + y * work->sines[sector], work->moved);
    for (size_t c = 0; c < columns; c++) {
        double mirror = round(4 * work->geometry->center - 2 * (double)c) / 2;
        double product = mirror >= 0 && mirror + 1 < (double)columns
                             ? work->moved[c] * (work->moved[(size_t)mirror] +
                                                 work->moved[(size_t)(mirror + 0.5)])
                             : 0;
        agreement += copysign(sqrt(fabs(product)), product);
    }
    return agreement;
}

static void find_middle(const circle_search *work, ogmct_circles *found)
{
    double most = 0;
    for (int down = -HALVES; down <= HALVES; down++)
        for (int right = -HALVES; right <= HALVES; right++) {
            double agreement = down * down + right * right <= HALVES * HALVES
                                   ? average_about(work, right / 2.0, down / 2.0)
                                   : 0;
            if (agreement > most)
                *found = (ogmct_circles){right / 2.0, down / 2.0, found->profile};
            most = ogmct_max(agreement, most);
        }
}

/* Overwrites `moved` with the median over groups of directions. The flank of an ellipse is in only
 * one or two of them, and must not become a whole circle. */
static void take_median_about(const circle_search *work, double x, double y)
{
    size_t columns = work->geometry->columns;
    double shares[GROUPS] = {0};
    memset(work->groups, 0, GROUPS * columns * sizeof *work->groups);
    for (size_t sector = 0; sector < SECTORS; sector++) {
        size_t group = sector * 2 * GROUPS / SECTORS % GROUPS;
        shares[group] += work->shares[sector];
        add_shifted(work->sectors + sector * columns, columns,
                    x * work->cosines[sector] + y * work->sines[sector],
                    work->groups + group * columns);
    }
    for (size_t c = 0; c < columns; c++) {
        float means[GROUPS];
        for (size_t group = 0; group < GROUPS; group++)
            means[group] =
                shares[group] > 0 ? (float)(work->groups[group * columns + c] / shares[group]) : 0;
        work->moved[c] = ogmct_median(means, GROUPS);
    }
}

/* From 0 where pixels could miss that much of the edges within two columns, to 1. */
static double clearance(const circle_search *work, size_t column)
{
    double lost = 0, bend = 0;
    for (size_t c = column > 2 ? column - 2 : 1; c <= column + 2 && c + 1 < work->geometry->columns;
         c++) {
        lost = ogmct_max(lost, fabs(work->moved[c]));
        bend = ogmct_max(bend, fabs(work->data[c - 1] - 2 * work->data[c] + work->data[c + 1]));
    }
    return ogmct_clamp(lost / (LEAST_SHARE * bend) - 1, 0, 1);
}

static bool search_row(circle_search *work, const float *residual, double rings,
                       ogmct_circles *found)
{
    const ogmct_geometry *geometry = work->geometry;
    size_t columns = geometry->columns;
    double noise = ogmct_average_views(work->terms, work->row, residual, work->all), weight = 0;
    average_sectors(work, residual);
    find_middle(work, found);
    take_median_about(work, found->x, found->y);
    for (size_t c = 0; c < columns; c++) {
        size_t mirror =
            (size_t)ogmct_clamp(round(2 * geometry->center - (double)c), 0, (double)columns - 1);
        work->clear[c] = work->moved[c] * ogmct_min(clearance(work, c), clearance(work, mirror));
        weight += work->all.weights[c] / (double)columns;
    }
    ogmct_find_even_part((ogmct_profile){work->clear, columns, geometry->center, LEAST_BLUR,
                                         hypot(RINGS_LEFT * rings, noise / sqrt(weight))},
                         (ogmct_even_part){work->even, work->all.spare, work->all.sorted});
    bool has_any = false;
    for (size_t c = 0; c < columns; c++) {
        size_t before = c - (c > 0), after = c + (c + 1 < columns);
        found->profile[c] = work->even[c] + SHARPENING * (2 * work->even[c] - work->even[before] -
                                                          work->even[after]);
        has_any |= work->even[c] != 0;
    }
    return has_any;
}

ogmct_circles *ogmct_find_circles(const ogmct_terms *terms, const float *residual, double rings,
                                  bool *has_any, ogmct_error *error)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    size_t n = geometry->columns, each = (PROFILES + SECTORS) * n;
    double *room = ogmct_allocate((size_t)omp_get_max_threads(), each * sizeof *room, error);
    ogmct_circles *found =
        room ? ogmct_allocate(geometry->rows, sizeof *found + n * sizeof(double), error) : NULL;
    size_t rows = found ? geometry->rows : 0;
    bool is_found = false;
#pragma omp parallel for schedule(static) reduction(|| : is_found)
    for (size_t row = 0; row < rows; row++) {
        double *at = room + (size_t)omp_get_thread_num() * each;
        circle_search work = {terms,
                              geometry,
                              row,
                              {at, at + n, at + 2 * n, (float *)(at + 3 * n)},
                              at + PROFILES * n,
                              at + 4 * n,
                              at + 5 * n,
                              at + 6 * n,
                              at + 7 * n,
                              at + 8 * n};
        found[row].profile = (double *)(found + rows) + row * n;
        is_found = search_row(&work, residual, rings, &found[row]) || is_found;
    }
    *has_any = is_found;
    free(room);
    return found;
}

double ogmct_circles_bytes(const ogmct_geometry *geometry)
{
    return sizeof(double) * ((double)geometry->columns + 3) *
           ((double)geometry->rows + omp_get_max_threads() * (PROFILES + SECTORS));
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
