#include "estimate/padding/quick_fit.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "model/diagonal.h"
#include "optim/minimize.h"

#include <stdlib.h>

/* At its full step, POGM would leave the image's mean swinging. */
#define DAMPING 1.2

/* In coarse pixels, so that rounding does not move an edge that lies on one of theirs. */
#define NUDGE 1e-6

/* The same for every grid, so that their misfits compare. */
enum { ITERATIONS = 60 };

ogmct_geometry ogmct_with_coarse_grid(ogmct_geometry coarse, const ogmct_geometry *kept,
                                      size_t margin, size_t widest)
{
    ogmct_geometry square = ogmct_enclosing_square(*kept);
    double side = (double)(square.width + 2 * margin) * kept->pixel;
    ogmct_set_square(&coarse,
                     (size_t)ogmct_clamp(ceil(side * ogmct_magnification(&coarse) / coarse.pitch),
                                         1, (double)widest));
    coarse.pixel = side / (double)coarse.width;
    coarse.is_masked = square.is_masked;
    return coarse;
}

void ogmct_mark_coarse_mask(const ogmct_geometry *kept, const float *mask,
                            const ogmct_geometry *coarse, unsigned char *is_free)
{
    double scale = kept->pixel / coarse->pixel, side = (double)coarse->width,
           left = side / 2 - scale * (ogmct_axis_column(kept) + 0.5) + NUDGE,
           top = side / 2 - scale * (ogmct_axis_row(kept) + 0.5) + NUDGE;
    for (size_t j = 0; j < ogmct_pixel_count(kept); j++)
        for (size_t corner = 0; mask[j] != 0 && corner < 4; corner++) {
            size_t down = j / kept->width + corner / 2, right = j % kept->width + corner % 2;
            double row = top + scale * (double)down, column = left + scale * (double)right;
            if (row >= 0 && row < side && column >= 0 && column < side)
                is_free[(size_t)row * coarse->width + (size_t)column] = 1;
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

/* The method holds six images and a byte for each pixel; the sinograms are y, w, the cost's two and
 * the projection. */
double ogmct_quick_fit_bytes(const ogmct_geometry *grid)
{
    return 6 * ogmct_image_bytes(grid) + (double)ogmct_image_size(grid) +
           5 * ogmct_data_bytes(grid) + ogmct_projector_bytes(grid, OGMCT_DIRECT, 1);
}
