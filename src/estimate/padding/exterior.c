#include "estimate/padding/exterior.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "estimate/padding/deblock.h"
#include "model/binned_scan.h"
#include "model/rough_solve.h"
#include "operators/fourier/fourier.h"
#include "operators/limits.h"

#include <stdlib.h>
#include <string.h>

/* Views are merged if they are within so many radians over the coarse side. The rim then moves by
 * a pixel and a half. */
#define MERGED_ARC 3

typedef struct {
    const ogmct_exterior *given;
    ogmct_geometry seen; /* the coarse grid, by the whole detector */
    ogmct_merged_views views;
    ogmct_measurements binned;
    float *image;
    ogmct_error *error;
} coarse_solve;

size_t ogmct_pixels_in_column(const ogmct_geometry *geometry)
{
    return (size_t)ogmct_max(
        round(geometry->pitch / ogmct_magnification(geometry) / geometry->pixel), 1);
}

size_t ogmct_coarsening_of(const ogmct_grid *grid)
{
    return grid->coarsening ? grid->coarsening
                            : OGMCT_COARSENING * ogmct_pixels_in_column(&grid->whole);
}

/* A grid with a window is in whole coarse pixels already. Any other gets one more on each side, so
 * that their circle holds its own. */
static ogmct_geometry coarse_grid(const ogmct_grid *grid, ogmct_geometry scan, ogmct_halo beyond)
{
    const ogmct_geometry *whole = &grid->whole;
    size_t factor = ogmct_coarsening_of(grid), added = grid->coarsening ? 0 : 2;
    scan.slices += beyond.before + beyond.after;
    scan.center_slice += (double)beyond.before;
    return ogmct_stretched(ogmct_with_slices_of(scan, whole), factor,
                           (ogmct_sides){ogmct_pieces(whole->width, factor) + added,
                                         ogmct_pieces(whole->height, factor) + added});
}

bool ogmct_allows_exterior(const ogmct_grid *grid)
{
    ogmct_geometry seen = coarse_grid(grid, grid->solved, (ogmct_halo){0}),
                   binned = ogmct_rebinned(seen, ogmct_columns_in_bin(&seen), 1);
    return ogmct_check_geometry(&seen, &(ogmct_error){0}) &&
           ogmct_check_geometry(&binned, &(ogmct_error){0});
}

static double merged_arc(const ogmct_geometry *seen)
{
    return MERGED_ARC / (double)ogmct_longest_side(seen);
}

static ogmct_geometry binned_detector(const ogmct_geometry *seen, size_t views)
{
    ogmct_geometry binned = ogmct_rebinned(*seen, ogmct_columns_in_bin(seen), 1);
    binned.views = views;
    return binned;
}

static ogmct_projector_kind kind_for(const ogmct_geometry *geometry)
{
    return ogmct_suits_fourier(geometry) ? OGMCT_FOURIER : OGMCT_DIRECT;
}

/* A mean by the weights would lean towards the brighter rays. So it is plain, and has the weight
 * that its variance gives it. */
static void bin_line(const coarse_solve *work, const ogmct_measurements *rows, size_t line)
{
    const ogmct_geometry *binned = &work->binned.geometry, *seen = &work->seen;
    size_t row = line / binned->views, across = ogmct_columns_in_bin(seen);
    const size_t *group = work->views.starts + line % binned->views;
    for (size_t column = 0; column < binned->columns; column++) {
        double sum = 0, variance = 0, count = 0;
        for (size_t member = group[0]; member < group[1]; member++) {
            size_t first =
                (row * seen->views + work->views.views[member]) * seen->columns + column * across;
            for (size_t i = first; i < first + across; i++)
                if (rows->weights[i] > 0) {
                    sum += rows->data[i];
                    variance += 1 / (double)rows->weights[i];
                    count++;
                }
        }
        double scale =
            count > 0 ? ogmct_lengthening(binned, (double)ogmct_coarsening_of(work->given->grid),
                                          row, column) /
                            count
                      : 0;
        work->binned.data[line * binned->columns + column] = (float)(scale * sum);
        work->binned.weights[line * binned->columns + column] =
            count > 0 ? (float)(1 / (scale * scale * variance)) : 0;
    }
}

static bool bin_rows(coarse_solve *work, const ogmct_measurements *rows)
{
    if (!ogmct_merge_views(&work->seen, merged_arc(&work->seen), &work->views, work->error))
        return false;
    ogmct_geometry binned = binned_detector(&work->seen, work->views.count);
    binned.angles = work->views.angles;
    if (!ogmct_measurements_allocate(&work->binned, binned, work->error))
        return false;
#pragma omp parallel for schedule(static)
    for (size_t line = 0; line < binned.rows * binned.views; line++)
        bin_line(work, rows, line);
    return true;
}

static bool solve_coarsely(const coarse_solve *work)
{
    const ogmct_exterior *given = work->given;
    const ogmct_geometry *binned = &work->binned.geometry;
    ogmct_error *error = work->error;
    ogmct_fbp_options fbp = given->fbp;
    fbp.projector = kind_for(binned);
    unsigned char *is_free = ogmct_allocate(ogmct_image_size(binned), 1, error);
    ogmct_terms terms = {
        ogmct_projector_create_of_kind(binned, given->kernel, fbp.projector, error),
        work->binned.data,
        work->binned.weights,
        given->penalty,
        is_free,
        given->subdomain};
    terms.penalty.interslice = ogmct_crosses_slices(binned) ? terms.penalty.interslice : 0;
    if (is_free)
        ogmct_mark_support(binned, is_free);
    ogmct_cost *cost = is_free && terms.projector &&
                               ogmct_fbp(terms.projector, fbp, terms.data, work->image, error)
                           ? ogmct_cost_create(&terms, error)
                           : NULL;
    bool is_solved =
        cost && ogmct_solve_roughly(cost, (ogmct_box){given->low, given->high, is_free},
                                    given->noise, work->image, error);
    ogmct_cost_destroy(cost);
    ogmct_projector_destroy(terms.projector);
    free(is_free);
    return is_solved;
}

/* In coarse pixels. */
static ogmct_region window_of(const coarse_solve *work)
{
    const ogmct_grid *grid = work->given->grid;
    ogmct_region fine = ogmct_shared_region(&grid->whole, &grid->solved);
    size_t factor = grid->coarsening;
    return factor ? (ogmct_region){{fine.columns.begin / factor, fine.columns.end / factor},
                                   {fine.rows.begin / factor, fine.rows.end / factor}}
                  : (ogmct_region){{0, work->seen.width}, {0, work->seen.height}};
}

static void clear_window(const coarse_solve *work)
{
    ogmct_region window = window_of(work);
    ogmct_halo beyond = work->given->beyond;
    for (size_t slice = beyond.before; slice + beyond.after < ogmct_slice_count(&work->seen);
         slice++)
        for (size_t row = window.rows.begin; row < window.rows.end; row++)
            memset(work->image + (slice * work->seen.height + row) * work->seen.width +
                       window.columns.begin,
                   0, ogmct_length(window.columns) * sizeof *work->image);
}

/* Onto every ray, since the exterior's finer waves change quickly from view to view. */
static bool project_exterior(const coarse_solve *work, float *sinograms)
{
    ogmct_projector *projector =
        ogmct_projector_create(&work->seen, work->given->kernel, work->error);
    ogmct_exchange exchange = {0};
    bool is_ready = projector &&
                    ogmct_exchange_open(&exchange, &work->given->subdomain, projector, work->error);
    if (is_ready)
        ogmct_exchange_project(&exchange, projector, 0, work->image, sinograms);
    ogmct_exchange_release(&exchange);
    ogmct_projector_destroy(projector);
    return is_ready;
}

static void take_from(const coarse_solve *work, const float *data, float *sinograms)
{
    const ogmct_geometry *seen = &work->seen;
    enum { RUN = 64 };
#pragma omp parallel for schedule(static) collapse(2)
    for (size_t row = 0; row < seen->rows; row++)
        for (size_t first = 0; first < seen->columns; first += RUN) {
            size_t count = ogmct_min_size(RUN, seen->columns - first);
            float scales[RUN];
            for (size_t i = 0; i < count; i++)
                scales[i] = (float)(1 / ogmct_lengthening(
                                            seen, (double)ogmct_coarsening_of(work->given->grid),
                                            row, first + i));
            for (size_t view = 0; view < seen->views; view++)
                for (size_t i = 0, j = (row * seen->views + view) * seen->columns + first;
                     i < count; i++, j++)
                    sinograms[j] = data[j] - scales[i] * sinograms[j];
        }
}

float *ogmct_subtract_exterior(const ogmct_exterior *exterior, const ogmct_geometry *window,
                               const ogmct_measurements *rows, ogmct_error *error)
{
    coarse_solve work = {exterior, coarse_grid(exterior->grid, *window, exterior->beyond),
                         .error = error};
    work.image = ogmct_allocate(ogmct_image_size(&work.seen), sizeof *work.image, error);
    bool is_solved = work.image && bin_rows(&work, rows) && solve_coarsely(&work);
    ogmct_measurements_release(&work.binned);
    ogmct_merged_views_release(&work.views);
    float *interior =
        is_solved ? ogmct_allocate(ogmct_data_size(window), sizeof *interior, error) : NULL;
    if (interior)
        clear_window(&work);
    bool is_projected =
        interior && project_exterior(&work, interior) && ogmct_deblock(&work.seen, interior, error);
    if (is_projected)
        take_from(&work, rows->data, interior);
    free(work.image);
    if (is_projected)
        return interior;
    free(interior);
    return NULL;
}

double ogmct_exterior_bytes(const ogmct_grid *grid, const ogmct_geometry *window, ogmct_halo beyond)
{
    if (grid->coarsening + beyond.before + beyond.after == 0)
        return 0;
    ogmct_geometry seen = coarse_grid(grid, *window, beyond),
                   binned =
                       binned_detector(&seen, ogmct_most_merged_views(&seen, merged_arc(&seen)));
    ogmct_fbp_options fbp = {OGMCT_RAMP, grid->cut_radius, {true, true}, kind_for(&binned)};
    double solving = 2 * ogmct_data_bytes(&binned) + (double)ogmct_image_size(&binned) +
                     ogmct_projector_bytes(&binned, fbp.projector, 1) +
                     ogmct_max(ogmct_fbp_bytes(&binned, fbp), ogmct_rough_solve_bytes(&binned)),
           projecting = ogmct_data_bytes(&seen) + ogmct_projector_bytes(&seen, OGMCT_DIRECT, 1);
    return ogmct_image_bytes(&seen) + ogmct_max(solving, projecting);
}
