#include "preprocess/sinogram/shadow.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "preprocess/sinogram/statistics.h"

#include <math.h>
#include <stdlib.h>

/* A ray is in the shadow above this part of the highest, and this many deviations of the noise. */
#define FAINTEST 0.05
#define DEVIATIONS 4
/* A thin post crosses an end in few views, and is faint beside the object. */
#define FAINTEST_CROSSING 0.015

/* How far a cut object is taken to go, over the field. The fainter it is at the end, the less that
 * matters to the image: the second is what is allowed for its part of the highest shadow. */
#define WIDEST_GUESS 2
#define WIDTH_PER_SHADE 3

/* The slope at an end is taken over one of so many parts of the detector. */
enum { OUTER_PARTS = 10 };

/* Sectors of the scan are averaged apart, since an object may stick out in only some. */
enum { SECTORS = 12 };

/* Keeps the guess finite where the end is as dark as the middle. */
#define DARKEST_END 0.99

/* `darkest` gets each column's highest mean over a sector of any row. */
static void find_darkest(const ogmct_geometry *geometry, const float *sinograms, double *means,
                         double *darkest)
{
    size_t views = geometry->views, columns = geometry->columns,
           sector = ogmct_pieces(views, SECTORS);
    for (size_t row = 0; row < geometry->rows; row++)
        for (size_t first = 0; first < views; first += sector) {
            size_t start = ogmct_min_size(first, views - sector);
            for (size_t view = start; view < start + sector; view++)
                for (size_t column = 0; column < columns; column++)
                    means[column] +=
                        sinograms[(row * views + view) * columns + column] / (double)sector;
            for (size_t column = 0; column < columns; column++) {
                darkest[column] = ogmct_max(darkest[column], means[column]);
                means[column] = 0;
            }
        }
}

/* The least of three neighbours, so that a stripe does not count. */
static double shade(const double *darkest, size_t columns, bool from_last, size_t inward)
{
    double least = INFINITY;
    for (size_t i = inward; i < ogmct_min_size(inward + 3, columns); i++)
        least = ogmct_min(least, darkest[from_last ? columns - 1 - i : i]);
    return least;
}

/* Over the field's, for a shadow that is cut. A uniform disc of radius R casts p = 2μ √(R² - s²).
 * That gives R from the shadow's height at the end, which is too little if the middle is denser;
 * and from its slope there, which holds for whatever surrounds the middle. */
static double guess_width(const ogmct_geometry *geometry, const double *darkest, bool is_last,
                          double highest)
{
    size_t columns = geometry->columns, inward = ogmct_pieces(columns, OUTER_PARTS);
    double end = shade(darkest, columns, is_last, 0),
           inner = shade(darkest, columns, is_last, inward),
           seen = is_last ? (double)columns - 0.5 - geometry->center : geometry->center + 0.5,
           nearer = ogmct_max(1 - (double)inward / seen, 0),
           left = ogmct_min(end / highest, DARKEST_END),
           by_slope =
               inner > end ? sqrt(1 + (1 - nearer * nearer) / (pow(inner / end, 2) - 1)) : INFINITY;
    return ogmct_min(
        ogmct_max(1 / sqrt(1 - left * left), ogmct_min(by_slope, 1 + WIDTH_PER_SHADE * left)),
        WIDEST_GUESS);
}

static ogmct_shadow_side measure_side(const ogmct_geometry *geometry, const double *darkest,
                                      bool is_last, double highest, double threshold)
{
    size_t columns = geometry->columns, inward = 0;
    while (inward < columns && !(shade(darkest, columns, is_last, inward) > threshold))
        inward++;
    double end = is_last ? (double)columns - 0.5 : -0.5,
           rim = end + (is_last ? -1 : 1) * (double)inward;
    ogmct_shadow_side side = {.seen = ogmct_radius_seen(geometry, is_last), .is_cut = inward == 0};
    side.reach = inward < columns ? ogmct_ray_distance(geometry, rim) : 0;
    if (side.is_cut)
        side.reach = side.seen * guess_width(geometry, darkest, is_last, highest);
    return side;
}

/* The most, in any row, of the part of the views in which the three end columns are above that. */
static double share_above(const ogmct_geometry *geometry, const float *sinograms, bool is_last,
                          double threshold)
{
    size_t columns = geometry->columns, width = ogmct_min_size(3, columns), most = 0;
    for (size_t row = 0; row < geometry->rows; row++) {
        size_t count = 0;
        for (size_t view = 0; view < geometry->views; view++) {
            const float *y = sinograms + (row * geometry->views + view) * columns +
                             (is_last ? columns - width : 0);
            count += y[0] > threshold && y[width / 2] > threshold && y[width - 1] > threshold;
        }
        most = count > most ? count : most;
    }
    return (double)most / (double)geometry->views;
}

/* Returns a value for each column, to be freed; or NULL. */
static double *new_darkest(const ogmct_geometry *geometry, const float *sinograms,
                           ogmct_error *error)
{
    double *darkest = ogmct_allocate(2 * geometry->columns, sizeof *darkest, error);
    if (darkest)
        find_darkest(geometry, sinograms, darkest + geometry->columns, darkest);
    return darkest;
}

bool ogmct_measure_shadow(const ogmct_geometry *geometry, const float *sinograms,
                          ogmct_shadow *shadow, ogmct_error *error)
{
    size_t columns = geometry->columns;
    double *darkest = new_darkest(geometry, sinograms, error);
    if (!darkest)
        return false;
    double highest = 0;
    for (size_t column = 0; column < columns; column++)
        highest = ogmct_max(highest, shade(darkest, columns, false, column));
    ogmct_sinogram all = {(float *)sinograms, geometry->rows * geometry->views, columns};
    double above_noise = DEVIATIONS * ogmct_sinogram_statistics(all, false).noise,
           threshold = ogmct_max(FAINTEST * highest, above_noise),
           crossing = ogmct_max(FAINTEST_CROSSING * highest, above_noise);
    *shadow = (ogmct_shadow){.darkest = highest, .faintest = threshold, .above_noise = above_noise};
    for (int end = 0; end < 2; end++) {
        ogmct_shadow_side *side = &shadow->sides[end];
        *side = measure_side(geometry, darkest, end == 1, highest, threshold);
        side->cut_share = share_above(geometry, sinograms, end == 1, threshold);
        side->is_crossed = share_above(geometry, sinograms, end == 1, crossing) > 0;
    }
    free(darkest);
    return true;
}

bool ogmct_measure_reach(const ogmct_geometry *geometry, const float *sinograms, double faintest,
                         double *reach, ogmct_error *error)
{
    double *darkest = new_darkest(geometry, sinograms, error);
    if (!darkest)
        return false;
    *reach = ogmct_max(measure_side(geometry, darkest, false, INFINITY, faintest).reach,
                       measure_side(geometry, darkest, true, INFINITY, faintest).reach);
    free(darkest);
    return true;
}
