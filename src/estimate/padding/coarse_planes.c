#include "estimate/padding/coarse_planes.h"

#include "base/memory.h"

#include <stdlib.h>

/* Wider grids get coarser pixels, which bounds the time. */
enum { WIDEST_GRID = 5 * OGMCT_COARSE_COLUMNS };

static size_t binning_of(const ogmct_geometry *fine)
{
    return ogmct_pieces(fine->columns, OGMCT_COARSE_COLUMNS);
}

/* Still with the angles and the image of the fine one. */
static ogmct_geometry coarse_detector(const ogmct_geometry *fine)
{
    ogmct_geometry coarse = ogmct_rebinned(ogmct_in_plane(*fine), binning_of(fine), 1);
    coarse.rows = ogmct_min_size(fine->rows, OGMCT_COARSE_ROWS);
    coarse.views = ogmct_min_size(fine->views, OGMCT_COARSE_VIEWS);
    return coarse;
}

static size_t coarse_row(const ogmct_coarse_planes *coarse, size_t row)
{
    return row * coarse->rows.geometry.rows / coarse->sample_rows;
}

/* Both start at those indices. */
static void add_view(const ogmct_measurements *sample, size_t first, const ogmct_measurements *sums,
                     size_t into)
{
    size_t binning = binning_of(&sample->geometry);
    for (size_t i = 0; i < sums->geometry.columns * binning; i++) {
        sums->data[into + i / binning] += sample->data[first + i];
        sums->weights[into + i / binning] += sample->weights[first + i];
    }
}

static void take_means(const ogmct_coarse_planes *coarse, size_t binning)
{
    size_t rays = ogmct_ray_count(&coarse->rows.geometry), terms[OGMCT_COARSE_ROWS] = {0};
    for (size_t row = 0; row < coarse->sample_rows; row++)
        terms[coarse_row(coarse, row)] += binning;
    for (size_t i = 0; i < ogmct_data_size(&coarse->rows.geometry); i++) {
        size_t count = terms[i / rays];
        coarse->rows.data[i] /= (float)count;
        coarse->rows.weights[i] /= (float)count;
    }
}

bool ogmct_coarsen(const ogmct_measurements *sample, const ogmct_geometry *kept,
                   const ogmct_kernel *kernel, ogmct_coarse_planes *coarse, ogmct_error *error)
{
    const ogmct_geometry *fine = &sample->geometry;
    *coarse = (ogmct_coarse_planes){kept, kernel, fine->rows};
    ogmct_geometry geometry = coarse_detector(fine);
    geometry.angles = coarse->angles;
    if (!ogmct_measurements_allocate(&coarse->rows, geometry, error))
        return false;
    for (size_t view = 0; view < geometry.views; view++) {
        size_t chosen = view * (fine->views - 1) / (geometry.views > 1 ? geometry.views - 1 : 1);
        coarse->angles[view] = fine->angles[chosen];
        for (size_t row = 0; row < fine->rows; row++)
            add_view(sample, (row * fine->views + chosen) * fine->columns, &coarse->rows,
                     (coarse_row(coarse, row) * geometry.views + view) * geometry.columns);
    }
    take_means(coarse, binning_of(fine));
    return true;
}

void ogmct_coarse_planes_release(ogmct_coarse_planes *coarse)
{
    ogmct_measurements_release(&coarse->rows);
    free(coarse->masks);
}

bool ogmct_coarse_add_mask(ogmct_coarse_planes *coarse, size_t row, const float *mask,
                           ogmct_error *error)
{
    size_t pixels = ogmct_pixel_count(coarse->kept), own = coarse_row(coarse, row);
    if (!coarse->masks)
        coarse->masks = ogmct_allocate(coarse->rows.geometry.rows, pixels * sizeof(float), error);
    if (!coarse->masks)
        return false;
    float *joined = coarse->masks + own * pixels;
    for (size_t j = 0; j < pixels; j++)
        joined[j] = mask[j] != 0 ? 1 : joined[j];
    if (coarse_row(coarse, row + 1) != own)
        coarse->outlines[own] = ogmct_outline_of(coarse->kept, joined);
    return true;
}

/* A coarse pixel is free if any part of it is, so that a true support fits. `scale` is its side in
 * kept pixels. */
static void mark_added(const ogmct_outline *outline, ogmct_support_kind support,
                       const ogmct_geometry *grid, double scale, unsigned char *is_free)
{
    double middle = ((double)grid->width - 1) / 2;
    for (size_t row = 0; row < grid->width; row++) {
        ogmct_range used = ogmct_support(grid, row);
        for (size_t column = used.begin; column < used.end; column++)
            is_free[row * grid->width + column] =
                ogmct_adds_point(support, outline, ((double)column - middle) * scale,
                                 ((double)row - middle) * scale, scale);
    }
}

static void mark_free(const ogmct_coarse_planes *coarse, ogmct_support_kind support,
                      const ogmct_geometry *grid, unsigned char *is_free)
{
    const ogmct_geometry *kept = coarse->kept;
    for (size_t row = 0; row < grid->rows; row++, is_free += ogmct_pixel_count(grid)) {
        mark_added(&coarse->outlines[row], coarse->masks ? support : OGMCT_SUPPORT_ALL, grid,
                   grid->pixel / kept->pixel, is_free);
        if (coarse->masks && support != OGMCT_SUPPORT_ALL)
            ogmct_mark_coarse_mask(kept, coarse->masks + row * ogmct_pixel_count(kept), grid,
                                   is_free);
    }
}

bool ogmct_fit_planes(const ogmct_coarse_planes *coarse, ogmct_padding padding,
                      ogmct_quick_fit *fit, ogmct_error *error)
{
    ogmct_measurements rows = coarse->rows;
    rows.geometry =
        ogmct_with_coarse_grid(rows.geometry, coarse->kept, padding.margin, WIDEST_GRID);
    unsigned char *is_free = ogmct_allocate(ogmct_image_size(&rows.geometry), 1, error);
    if (!is_free)
        return false;
    mark_free(coarse, padding.support, &rows.geometry, is_free);
    bool is_done =
        ogmct_fit_quickly(&rows, coarse->kernel, is_free,
                          coarse->masks && padding.support == OGMCT_SUPPORT_MASK, fit, error);
    free(is_free);
    return is_done;
}

double ogmct_coarse_planes_bytes(const ogmct_geometry *kept, bool has_mask, size_t margin)
{
    ogmct_geometry grid = ogmct_with_coarse_grid(coarse_detector(kept), kept, margin, WIDEST_GRID);
    return ogmct_quick_fit_bytes(&grid) +
           (has_mask ? sizeof(float) * (double)(grid.rows * ogmct_pixel_count(kept)) : 0);
}
