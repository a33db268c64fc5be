#include "estimate/padding/quick_fit.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "model/diagonal.h"
#include "optim/minimize.h"

#include <stdlib.h>

/* At its full step, POGM would leave the image's mean swinging. */
#define DAMPING 1.2

enum { ITERATIONS = 60, WIDEST_GRID = 5 * OGMCT_COARSE_COLUMNS };

static size_t binning_of(const ogmct_geometry *fine)
{
    return ogmct_pieces(fine->columns, OGMCT_COARSE_COLUMNS);
}

/* Still with the angles and the image of the fine one. */
static ogmct_geometry coarse_detector(const ogmct_geometry *fine)
{
    ogmct_geometry coarse = ogmct_in_plane(*fine);
    size_t binning = binning_of(fine);
    coarse.rows = ogmct_min_size(fine->rows, OGMCT_COARSE_ROWS);
    coarse.views = ogmct_min_size(fine->views, OGMCT_COARSE_VIEWS);
    coarse.columns = fine->columns / binning;
    coarse.pitch *= (double)binning;
    coarse.center = (fine->center + 0.5) / (double)binning - 0.5;
    return coarse;
}

/* Pixels about as wide as the columns, over the kept image and that margin. */
static ogmct_geometry with_grid(ogmct_geometry coarse, const ogmct_geometry *kept, size_t margin)
{
    double side = (double)(kept->size + 2 * margin) * kept->pixel;
    coarse.size = (size_t)ogmct_clamp(ceil(side * ogmct_magnification(&coarse) / coarse.pitch), 1,
                                      WIDEST_GRID);
    coarse.pixel = side / (double)coarse.size;
    coarse.is_masked = kept->is_masked;
    return coarse;
}

static size_t coarse_row(const ogmct_coarse_fit *coarse, size_t row)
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

static void take_means(const ogmct_coarse_fit *coarse, size_t binning)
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
                   const ogmct_kernel *kernel, ogmct_coarse_fit *coarse, ogmct_error *error)
{
    const ogmct_geometry *fine = &sample->geometry;
    *coarse = (ogmct_coarse_fit){kept, kernel, fine->rows};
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

void ogmct_coarse_fit_release(ogmct_coarse_fit *coarse)
{
    ogmct_measurements_release(&coarse->rows);
    free(coarse->masks);
}

bool ogmct_coarse_add_mask(ogmct_coarse_fit *coarse, size_t row, const float *mask,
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
        coarse->outlines[own] = ogmct_outline_of(joined, coarse->kept->size);
    return true;
}

/* A coarse pixel is free if any part of it is, so that a true support fits. `scale` is its side in
 * kept pixels. */
static void mark_added(const ogmct_outline *outline, ogmct_support_kind support,
                       const ogmct_geometry *grid, double scale, unsigned char *is_free)
{
    double middle = ((double)grid->size - 1) / 2;
    for (size_t row = 0; row < grid->size; row++) {
        ogmct_range used = ogmct_support(grid, row);
        for (size_t column = used.begin; column < used.end; column++)
            is_free[row * grid->size + column] =
                ogmct_adds_point(support, outline, ((double)column - middle) * scale,
                                 ((double)row - middle) * scale, scale);
    }
}

void ogmct_mark_coarse_mask(const float *mask, size_t size, size_t margin, size_t coarse_size,
                            unsigned char *is_free)
{
    size_t side = size + 2 * margin;
    for (size_t j = 0; j < size * size; j++)
        for (size_t corner = 0; mask[j] != 0 && corner < 4; corner++) {
            size_t row = (j / size + margin + corner / 2) * coarse_size / side,
                   column = (j % size + margin + corner % 2) * coarse_size / side;
            if (row < coarse_size && column < coarse_size)
                is_free[row * coarse_size + column] = 1;
        }
}

static void mark_free(const ogmct_coarse_fit *coarse, ogmct_support_kind support, size_t margin,
                      const ogmct_geometry *grid, unsigned char *is_free)
{
    const ogmct_geometry *kept = coarse->kept;
    for (size_t row = 0; row < grid->rows; row++, is_free += ogmct_pixel_count(grid)) {
        mark_added(&coarse->outlines[row], coarse->masks ? support : OGMCT_SUPPORT_ALL, grid,
                   grid->pixel / kept->pixel, is_free);
        if (coarse->masks && support != OGMCT_SUPPORT_ALL)
            ogmct_mark_coarse_mask(coarse->masks + row * ogmct_pixel_count(kept), kept->size,
                                   margin, grid->size, is_free);
    }
}

static double attenuation_of(const float *image, size_t size)
{
    double mass = 0;
    for (size_t j = 0; j < size; j++)
        mass += image[j];
    return mass > 0 ? ogmct_dot(size, image, image) / mass : 0;
}

/* Without the bound, wild values in the wrong places would explain almost anything.  */
static bool minimize(const ogmct_terms *terms, float *projected, double *attenuation,
                     ogmct_error *error)
{
    const ogmct_geometry *grid = ogmct_projector_geometry(terms->projector);
    float *image = ogmct_allocate(ogmct_image_size(grid), sizeof *image, error);
    ogmct_cost *cost = image ? ogmct_cost_create(terms, error) : NULL;
    ogmct_diagonal diagonal = {0};
    bool is_done = cost && ogmct_cost_allow_mixing(cost, error) &&
                   ogmct_diagonal_measure(cost, NULL, &diagonal, error);
    if (is_done) {
        ogmct_objective objective = ogmct_cost_objective(cost);
        ogmct_plan plan = {&ogmct_pogm,
                           DAMPING,
                           ITERATIONS,
                           .parameters = {.box = {0, INFINITY, terms->is_free}},
                           .precondition = ogmct_diagonal_precondition,
                           .preconditioner = &diagonal};
        is_done = ogmct_minimize(&objective, &plan, image, &(ogmct_outcome){0}, error);
    }
    if (is_done) {
        ogmct_project(terms->projector, image, projected);
        *attenuation = attenuation_of(image, ogmct_image_size(grid));
    }
    ogmct_diagonal_release(&diagonal);
    ogmct_cost_destroy(cost);
    free(image);
    return is_done;
}

/* Coarse pixels miss every edge, which would hide a faint post. So the residual is smoothed, around
 * ray i. Returns whether the image casts a shadow there. */
static bool smooth_residual(const ogmct_measurements *rows, const float *projected, size_t i,
                            double *residual)
{
    static const double taps[] = {1 / 16.0, 4 / 16.0, 6 / 16.0, 4 / 16.0, 1 / 16.0};
    size_t columns = rows->geometry.columns;
    bool is_shaded = false;
    *residual = 0;
    for (size_t tap = 0, j = i - 2; tap < OGMCT_COUNT(taps); tap++, j++)
        if (i % columns + tap - 2 < columns) {
            *residual += taps[tap] * sqrtf(rows->weights[j]) * (projected[j] - rows->data[j]);
            is_shaded |= projected[j] > 1e-3F * fabsf(rows->data[j]);
        }
    return is_shaded;
}

static double find_misfit(const ogmct_measurements *rows, const float *projected, bool skips_air)
{
    double misfit = 0, signal = 0, residual;
    for (size_t i = 0; i < ogmct_data_size(&rows->geometry); i++) {
        if (smooth_residual(rows, projected, i, &residual) || !skips_air)
            misfit += residual * residual;
        signal += (double)rows->weights[i] * rows->data[i] * rows->data[i];
    }
    return signal > 0 ? sqrt(misfit / signal) : 0;
}

bool ogmct_fit_quickly(const ogmct_measurements *rows, const ogmct_kernel *kernel,
                       const unsigned char *is_free, bool skips_air, ogmct_quick_fit *fit,
                       ogmct_error *error)
{
    ogmct_terms terms = {ogmct_projector_create(&rows->geometry, kernel, error),
                         rows->data,
                         rows->weights,
                         {{OGMCT_QUADRATIC, 1}},
                         is_free};
    float *projected = ogmct_allocate(ogmct_data_size(&rows->geometry), sizeof *projected, error);
    bool is_done =
        terms.projector && projected && minimize(&terms, projected, &fit->attenuation, error);
    fit->misfit = is_done ? find_misfit(rows, projected, skips_air) : INFINITY;
    free(projected);
    ogmct_projector_destroy(terms.projector);
    return is_done;
}

bool ogmct_coarse_misfit(const ogmct_coarse_fit *coarse, ogmct_support_kind support, size_t margin,
                         double *misfit, ogmct_error *error)
{
    ogmct_measurements rows = coarse->rows;
    rows.geometry = with_grid(rows.geometry, coarse->kept, margin);
    unsigned char *is_free = ogmct_allocate(ogmct_image_size(&rows.geometry), 1, error);
    ogmct_quick_fit fit = {INFINITY};
    if (is_free)
        mark_free(coarse, support, margin, &rows.geometry, is_free);
    bool is_done =
        is_free && ogmct_fit_quickly(&rows, coarse->kernel, is_free,
                                     coarse->masks && support == OGMCT_SUPPORT_MASK, &fit, error);
    *misfit = fit.misfit;
    free(is_free);
    return is_done;
}

/* The method holds six images; the sinograms are y, w, the cost's two and the projection. */
double ogmct_quick_fit_bytes(const ogmct_geometry *grid)
{
    return 6.25 * ogmct_image_bytes(grid) + 5 * ogmct_data_bytes(grid) +
           ogmct_projector_bytes(grid, OGMCT_DIRECT, 1);
}

double ogmct_coarse_fit_bytes(const ogmct_geometry *kept, bool has_mask, size_t margin)
{
    ogmct_geometry grid = with_grid(coarse_detector(kept), kept, margin);
    return ogmct_quick_fit_bytes(&grid) +
           (has_mask ? sizeof(float) * (double)(grid.rows * ogmct_pixel_count(kept)) : 0);
}
