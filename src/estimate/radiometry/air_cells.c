#include "estimate/radiometry/air_cells.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "preprocess/sinogram/statistics.h"

#include <stdlib.h>

/* Cells in a row, and at each of its ends; rounds of finding air and levels in turn; and cells of
 * air that suffice. */
enum { MOST_ACROSS = 128, END_DEPTH = 3, ROUNDS = 2, ENOUGH_AIR = 6 };

/* Parts of the object's contrast. Scatter and glare move real air by the first, even where it is
 * free of noise. What is darker than air by the second is something else. */
#define TOLERANCE 0.03
#define DARKER 0.15
#define STRICT_TOLERANCE 0.004

/* The quantiles of the cells that stand for air and for the darkest shadow, and the part of that
 * from which a cell counts as shaded. */
#define AIR_QUANTILE 0.05
#define DARKEST_QUANTILE 0.995
#define SHADED 0.1

/* Between slits or in a wide holder, at least this part of the steady cells is air. */
#define AIR_BETWEEN 0.25

static float known_mean(const float *values, size_t count)
{
    return (float)ogmct_mean(ogmct_moments_of(values, count));
}

static void fill_cells(const ogmct_geometry *geometry, const float *sinograms,
                       const ogmct_air_cells *cells)
{
#pragma omp parallel for schedule(static)
    for (size_t view = 0; view < cells->views; view++)
        for (size_t cell = 0; cell < cells->count; cell++) {
            size_t row = cell / cells->across, place = cell % cells->across,
                   first = place * geometry->columns / cells->across,
                   end = (place + 1) * geometry->columns / cells->across;
            cells->values[view * cells->count + cell] = known_mean(
                sinograms + (row * cells->views + view) * geometry->columns + first, end - first);
        }
}

/* Puts a value for each end of each row into the scratch, which `values` may be. */
static size_t list_ends(const ogmct_air_cells *cells, const float *values, size_t depth)
{
    size_t ends = 0;
    for (const float *row = values; row < values + cells->count; row += cells->across) {
        float left[END_DEPTH], right[END_DEPTH];
        for (size_t i = 0; i < depth; i++) {
            left[i] = row[i];
            right[i] = row[cells->across - 1 - i];
        }
        cells->scratch[ends++] = ogmct_known_quantile(left, depth, 0.5);
        cells->scratch[ends++] = ogmct_known_quantile(right, depth, 0.5);
    }
    return ogmct_keep_known(cells->scratch, ends);
}

float ogmct_level_at_ends(const ogmct_air_cells *cells, size_t view, size_t depth)
{
    size_t ends = list_ends(cells, cells->values + view * cells->count, depth);
    return ogmct_known_quantile(cells->scratch, ends, OGMCT_BRIGHTEST);
}

static ogmct_cell profile_cell(const ogmct_air_cells *cells, size_t cell)
{
    float *rest = cells->scratch;
    for (size_t view = 0; view < cells->views; view++)
        rest[view] = cells->values[view * cells->count + cell] - cells->levels[view];
    size_t known = ogmct_keep_known(rest, cells->views);
    if (3 * known <= cells->views)
        return (ogmct_cell){NAN, NAN, NAN};
    float mean = known_mean(rest, known), offset = ogmct_median(rest, known);
    for (size_t i = 0; i < known; i++)
        rest[i] = fabsf(rest[i] - offset);
    return (ogmct_cell){offset, (float)OGMCT_DEVIATION_PER_MEDIAN * ogmct_median(rest, known),
                        mean};
}

/* The contrast is the median of the shadow, so that a little metal does not set it. */
static void measure_contrast(ogmct_air_cells *cells)
{
    float *means = cells->scratch;
    for (size_t cell = 0; cell < cells->count; cell++)
        means[cell] = cells->of[cell].mean;
    size_t known = ogmct_keep_known(means, cells->count);
    float base = ogmct_known_quantile(means, known, AIR_QUANTILE);
    float darkest = ogmct_known_quantile(means, known, DARKEST_QUANTILE) - base;
    for (size_t i = 0; i < known; i++)
        means[i] = means[i] - base >= SHADED * darkest ? means[i] - base : NAN;
    cells->contrast = ogmct_known_quantile(means, known, 0.5);
}

static float steady_offset(const ogmct_air_cells *cells, size_t cell)
{
    return cells->of[cell].is_steady ? cells->of[cell].offset : NAN;
}

static void measure_stripes(ogmct_air_cells *cells)
{
    size_t count = 0;
    for (size_t cell = 0; cell < cells->count; cell++)
        if (cell % cells->across >= 2)
            cells->scratch[count++] =
                fabsf(steady_offset(cells, cell - 2) - 2 * steady_offset(cells, cell - 1) +
                      steady_offset(cells, cell));
    double bend = ogmct_known_quantile(cells->scratch, count, 0.5);
    cells->stripes = ogmct_max(OGMCT_DEVIATION_PER_MEDIAN * bend / sqrt(6), 0);
}

static float *list_steady_offsets(const ogmct_air_cells *cells)
{
    for (size_t cell = 0; cell < cells->count; cell++)
        cells->scratch[cell] = steady_offset(cells, cell);
    return cells->scratch;
}

/* That of the ends, unless slits or a wide holder make them darker than what lies between. */
static double find_offset_of_air(const ogmct_air_cells *cells)
{
    double darker = DARKER * cells->contrast + 3 * cells->stripes,
           between = ogmct_known_quantile(list_steady_offsets(cells), cells->count, AIR_BETWEEN);
    size_t ends = list_ends(cells, list_steady_offsets(cells), END_DEPTH);
    double bright = ogmct_known_quantile(cells->scratch, ends, OGMCT_BRIGHTEST);
    for (size_t i = 0; i < ends; i++)
        cells->scratch[i] = cells->scratch[i] <= bright + darker ? cells->scratch[i] : NAN;
    double at_ends = ogmct_known_quantile(cells->scratch, ends, 0.5);
    return between < at_ends - darker ? between : at_ends;
}

/* Leaves their offsets in the scratch. */
static void mark_air(ogmct_air_cells *cells, double offset, double tolerance)
{
    cells->air_count = 0;
    for (ogmct_cell *cell = cells->of; cell < cells->of + cells->count; cell++) {
        cell->is_air = cell->is_steady && fabs(cell->offset - offset) <=
                                              3 * cells->stripes + tolerance * cells->contrast;
        if (cell->is_air)
            cells->scratch[cells->air_count++] = cell->offset;
    }
}

/* A faint holder is kept out if there is enough air without it. The offsets then count from the
 * air's median. */
static void choose_air(ogmct_air_cells *cells)
{
    for (ogmct_cell *cell = cells->of; cell < cells->of + cells->count; cell++)
        cell->is_steady = cell->spread <= 2 * cells->noise + TOLERANCE * cells->contrast;
    measure_stripes(cells);
    double offset = find_offset_of_air(cells);
    mark_air(cells, offset, STRICT_TOLERANCE);
    if (cells->air_count < ENOUGH_AIR)
        mark_air(cells, offset, TOLERANCE);
    float median = cells->air_count ? ogmct_median(cells->scratch, cells->air_count) : 0;
    for (ogmct_cell *cell = cells->of; cell < cells->of + cells->count; cell++)
        cell->offset -= median;
}

/* The position that parts the air into left and right: the middle, or else that of its one side. */
static double find_parting(const ogmct_air_cells *cells)
{
    double sum = 0;
    size_t left = 0;
    for (size_t cell = 0; cell < cells->count; cell++)
        if (cells->of[cell].is_air) {
            sum += ogmct_cell_position(cells, cell);
            left += ogmct_cell_position(cells, cell) < 0;
        }
    return left >= 2 && left + 2 <= cells->air_count ? 0 : sum / (double)cells->air_count;
}

/* Fills the scratch with what each cell, or each of air, takes the level to be. */
static float *list_levels(const ogmct_air_cells *cells, size_t view, bool is_air_alone)
{
    const float *values = cells->values + view * cells->count;
    for (size_t cell = 0; cell < cells->count; cell++)
        cells->scratch[cell] =
            cells->of[cell].is_air || !is_air_alone ? values[cell] - cells->of[cell].offset : NAN;
    return cells->scratch;
}

/* Whatever passes by only darkens, so the level is the mean of the brightest cells that agree. */
static void measure_view(const ogmct_air_cells *cells, size_t view, double window, double parting)
{
    double level =
        ogmct_known_quantile(list_levels(cells, view, true), cells->count, OGMCT_BRIGHTEST);
    const float *each = list_levels(cells, view, true);
    for (int round = 0; round < 3; round++) {
        double sums[2] = {0}, counts[2] = {0};
        for (size_t cell = 0; cell < cells->count; cell++)
            if (fabs(each[cell] - level) <= window) {
                sums[ogmct_cell_position(cells, cell) < parting] += each[cell];
                counts[ogmct_cell_position(cells, cell) < parting]++;
            }
        level = (sums[0] + sums[1]) / (counts[0] + counts[1]);
        bool is_agreed = 3 * (counts[0] + counts[1]) > (double)cells->air_count;
        cells->levels[view] = is_agreed ? (float)level : NAN;
        cells->imbalances[view] =
            is_agreed ? (float)(sums[0] / counts[0] - sums[1] / counts[1]) / 2 : NAN;
    }
}

/* A post may hide all the air at once. But unlike the beam, it leaves the other cells as they were.
 * `gaps` has room for the views. */
static void drop_hidden_views(const ogmct_air_cells *cells, double window, float *gaps)
{
    for (size_t view = 0; view < cells->views; view++)
        gaps[view] = cells->levels[view] -
                     ogmct_known_quantile(list_levels(cells, view, false), cells->count, 0.5);
    ogmct_copy_floats(cells->scratch, gaps, cells->views);
    size_t known = ogmct_keep_known(cells->scratch, cells->views);
    double usual = ogmct_known_quantile(cells->scratch, known, 0.5),
           range = usual - ogmct_known_quantile(cells->scratch, known, OGMCT_BRIGHTEST);
    for (size_t view = 0; view < cells->views; view++)
        if (gaps[view] > usual + 4 * range + 2 * window)
            cells->levels[view] = cells->imbalances[view] = NAN;
}

static void measure_views(ogmct_air_cells *cells)
{
    for (size_t cell = 0; cell < cells->count; cell++)
        cells->scratch[cell] = cells->of[cell].is_air ? cells->of[cell].spread : NAN;
    double spread = ogmct_known_quantile(cells->scratch, cells->count, 0.5),
           window = 3 * spread + STRICT_TOLERANCE * cells->contrast, parting = find_parting(cells);
    cells->level_noise = spread / sqrt((double)cells->air_count);
    for (size_t view = 0; view < cells->views; view++)
        measure_view(cells, view, window, parting);
    drop_hidden_views(cells, window, cells->series);
}

static bool allocate(const ogmct_geometry *geometry, ogmct_air_cells *cells, ogmct_error *error)
{
    size_t views = geometry->views, across = ogmct_min_size(geometry->columns, MOST_ACROSS),
           count = geometry->rows * across;
    *cells = (ogmct_air_cells){views,
                               across,
                               count,
                               ogmct_allocate(views, count * sizeof(float), error),
                               ogmct_allocate(count, sizeof(ogmct_cell), error),
                               .levels = ogmct_allocate(views, sizeof(float), error),
                               .imbalances = ogmct_allocate(views, sizeof(float), error),
                               .series = ogmct_allocate(views, sizeof(float), error),
                               .scratch = ogmct_allocate(views + count, sizeof(float), error)};
    return cells->values && cells->of && cells->levels && cells->imbalances && cells->series &&
           cells->scratch;
}

bool ogmct_find_air_cells(const ogmct_geometry *geometry, const float *sinograms,
                          ogmct_air_cells *cells, ogmct_error *error)
{
    if (!allocate(geometry, cells, error))
        return false;
    fill_cells(geometry, sinograms, cells);
    ogmct_sinogram all = {(float *)sinograms, geometry->rows * geometry->views, geometry->columns};
    ogmct_statistics levels = ogmct_sinogram_statistics(all, false);
    cells->peak = levels.high - levels.low;
    cells->noise = levels.noise * sqrt((double)cells->across / (double)geometry->columns);
    for (size_t view = 0; view < cells->views; view++)
        cells->levels[view] = ogmct_level_at_ends(cells, view, END_DEPTH);
    for (int round = 0; round < ROUNDS && (round == 0 || cells->air_count > 0); round++) {
        for (size_t cell = 0; cell < cells->count; cell++)
            cells->of[cell] = profile_cell(cells, cell);
        if (round == 0)
            measure_contrast(cells);
        choose_air(cells);
        if (cells->air_count > 0)
            measure_views(cells);
    }
    return true;
}

void ogmct_air_cells_release(ogmct_air_cells *cells)
{
    free(cells->values);
    free(cells->of);
    free(cells->levels);
    free(cells->imbalances);
    free(cells->scratch);
    free(cells->series);
}
