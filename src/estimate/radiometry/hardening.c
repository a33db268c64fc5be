#include "estimate/radiometry/hardening.h"

#include "base/least_squares.h"
#include "base/memory.h"
#include "base/statistics.h"
#include "base/sum.h"
#include "operators/fbp/fbp.h"
#include "operators/fbp/redundancy.h"
#include "operators/kernel_choice.h"
#include "preprocess/sinogram/rebin.h"
#include "preprocess/sinogram/shadow.h"

#include <stdlib.h>

/* So few columns leave little noise, which would bend the fit. */
enum { COLUMNS = 112, REACH = 2, ROUNDS = 8, LEAST_PIXELS = 100 };
/* A pixel is within a material if those around it differ by less than this part of its attenuation.
 */
#define EVEN 0.2
/* A material's pixels lie within this part of its attenuation at first, and then ever nearer. */
#define FIRST_SPREAD 0.35
#define LEAST_SPREAD 0.04
#define CLEAR_GAIN 0.4
/* The darkest rays are corrected by at least this part of them, and draw a warning from that. */
#define LEAST_STRENGTH 0.02
#define PLAIN_STRENGTH 0.1

/* The darkest rays are those at this quantile, so that a stray one does not count. */
#define DARKEST 0.98

typedef struct {
    double coefficient; /* c */
    double strength;    /* how much it raises the darkest rays, as a part of them */
    bool is_clear;      /* it explains much of the material's unevenness */
} hardening;

/* Images of y and of y², and the pixels that lie within the object and away from any edge. */
typedef struct {
    ogmct_geometry geometry;
    float *images[2];
    size_t *inner, count;
    double attenuation;
} cupping;

/* A cone's row is taken for a fan. */
static ogmct_geometry coarse_row(const ogmct_geometry *sample, size_t *across)
{
    ogmct_geometry row = *sample;
    *across = ogmct_pieces(sample->columns, COLUMNS + COLUMNS / 4);
    row = ogmct_in_plane(row);
    row.rows = 1;
    row = ogmct_rectified(&row, *across);
    row.pixel = row.pitch / ogmct_magnification(&row);
    double side = 2 * ogmct_max(row.center + 0.5, (double)row.columns - 0.5 - row.center);
    side = ogmct_min(side, 2 * ogmct_widest_half_side(&row) / row.pixel);
    ogmct_set_square(&row, (size_t)ogmct_clamp(side, 1, 2 * (double)row.columns));
    row.is_masked = true;
    return row;
}

double ogmct_hardening_bytes(const ogmct_geometry *sample)
{
    ogmct_geometry row = coarse_row(sample, &(size_t){0});
    return sizeof(float) * (double)ogmct_ray_count(sample) + 2 * ogmct_data_bytes(&row) +
           5 * ogmct_image_bytes(&row) + ogmct_projector_bytes(&row, OGMCT_DIRECT, 1) +
           ogmct_fbp_bytes(&row, (ogmct_fbp_options){OGMCT_HANN});
}

static const float *darkest_row(const ogmct_measurements *sample)
{
    size_t rays = ogmct_ray_count(&sample->geometry);
    const float *darkest = sample->data;
    for (const float *row = darkest + rays; row < sample->data + sample->geometry.rows * rays;
         row += rays)
        darkest = ogmct_norm(rays, row) > ogmct_norm(rays, darkest) ? row : darkest;
    return darkest;
}

static bool reconstruct(ogmct_projector *projector, const ogmct_fine_row *fine, size_t across,
                        float *image, ogmct_error *error)
{
    ogmct_measurements coarse;
    bool is_done =
        ogmct_measurements_allocate(&coarse, *ogmct_projector_geometry(projector), error) &&
        ogmct_downsample_row(fine, across, 1, &coarse, error) &&
        ogmct_fbp(projector, (ogmct_fbp_options){OGMCT_HANN}, coarse.data, image, error);
    ogmct_measurements_release(&coarse);
    return is_done;
}

/* Also gives the line integral of the darkest rays. */
static bool reconstruct_powers(const ogmct_measurements *sample, size_t across, const cupping *work,
                               double *darkest, ogmct_error *error)
{
    size_t rays = ogmct_ray_count(&sample->geometry);
    const float *y = darkest_row(sample);
    float *squares = ogmct_allocate(rays, sizeof *squares, error);
    for (size_t i = 0; squares && i < rays; i++)
        squares[i] = y[i] * y[i];
    const ogmct_kernel *kernel = squares ? ogmct_choose_kernel(error) : NULL;
    ogmct_projector *projector =
        kernel ? ogmct_projector_create(&work->geometry, kernel, error) : NULL;
    bool is_done =
        projector &&
        reconstruct(projector, &(ogmct_fine_row){0, 1, sample->geometry.columns, 1, y, y}, across,
                    work->images[0], error) &&
        reconstruct(projector, &(ogmct_fine_row){0, 1, sample->geometry.columns, 1, squares, y},
                    across, work->images[1], error);
    *darkest = is_done ? sqrtf(ogmct_quantile(squares, rays, DARKEST)) : 0;
    ogmct_projector_destroy(projector);
    free(squares);
    return is_done;
}

static bool is_inner(const cupping *work, size_t pixel, double attenuation)
{
    size_t size = work->geometry.width;
    double low = INFINITY, high = -INFINITY;
    for (size_t row = 0; row <= 2 * (size_t)REACH; row++)
        for (size_t column = 0; column <= 2 * (size_t)REACH; column++) {
            double value = work->images[0][pixel + (row - REACH) * size + column - REACH];
            low = ogmct_min(low, value);
            high = ogmct_max(high, value);
        }
    return low > attenuation / 3 && high - low < EVEN * high;
}

/* The main material is the one that most of those pixels have. */
static void find_inner_pixels(cupping *work, float *scratch)
{
    size_t size = work->geometry.width, pixels = size * size;
    double mass = 0;
    for (size_t pixel = 0; pixel < pixels; pixel++)
        mass += work->images[0][pixel];
    double attenuation = ogmct_dot(pixels, work->images[0], work->images[0]) / mass;
    for (size_t row = REACH; mass > 0 && row + REACH < size; row++)
        for (size_t pixel = row * size + REACH; pixel + REACH < (row + 1) * size; pixel++)
            if (is_inner(work, pixel, attenuation)) {
                scratch[work->count] = work->images[0][pixel];
                work->inner[work->count++] = pixel;
            }
    work->attenuation = work->count ? ogmct_median(scratch, work->count) : 0;
}

/* Tukey's weight, for a pixel's distance from the material's attenuation. */
static double weight_of(double distance, double spread)
{
    return ogmct_max(1 - pow(distance / spread, 2), 0);
}

/* Looks for the mix of the two images that is 1 throughout the material. */
static hardening flatten(const cupping *work)
{
    double mix[2] = {1 / work->attenuation, 0}, gain = 0, pixels = 0;
    for (int round = 0; round < ROUNDS; round++) {
        double spread = FIRST_SPREAD * pow(LEAST_SPREAD / FIRST_SPREAD, round / (ROUNDS - 1.0));
        ogmct_small_system fit = {2};
        for (const size_t *pixel = work->inner; pixel < work->inner + work->count; pixel++) {
            double first = work->images[0][*pixel], second = work->images[1][*pixel],
                   weight = weight_of(mix[0] * first + mix[1] * second - 1, spread);
            ogmct_add_equation(&fit, (const double[]){weight * first, weight * second}, weight);
        }
        ogmct_small_solution best = ogmct_solve_small(&fit);
        double taken = best.stiffness[1] * pow(best.values[1], 2);
        gain = taken / (taken + best.residual);
        pixels = fit.squares;
        mix[0] = best.values[0];
        mix[1] = best.values[1];
    }
    bool is_fitted = pixels >= LEAST_PIXELS && mix[0] > 0;
    return (hardening){is_fitted ? mix[1] / mix[0] : 0,
                       .is_clear = is_fitted && mix[1] > 0 && gain > CLEAR_GAIN};
}

static bool measure(const ogmct_measurements *sample, hardening *found, ogmct_error *error)
{
    size_t across;
    cupping work = {coarse_row(&sample->geometry, &across)};
    size_t pixels = ogmct_pixel_count(&work.geometry);
    float *room = ogmct_allocate(3 * pixels, sizeof *room, error);
    work.images[0] = room;
    work.images[1] = room ? room + pixels : NULL;
    work.inner = ogmct_allocate(pixels, sizeof *work.inner, error);
    double darkest;
    bool is_done = room && work.inner && reconstruct_powers(sample, across, &work, &darkest, error);
    if (is_done) {
        find_inner_pixels(&work, room + 2 * pixels);
        *found = flatten(&work);
        found->strength = found->coefficient * darkest;
    }
    free(room);
    free(work.inner);
    return is_done;
}

/* FBP cups by itself where a part of the object or some directions are not seen. */
static bool find_obstacle(const ogmct_measurements *sample, const char **obstacle,
                          ogmct_error *error)
{
    ogmct_shadow shadow;
    bool misses_directions, is_offset;
    if (!ogmct_measure_shadow(&sample->geometry, sample->data, &shadow, error) ||
        !ogmct_misses_directions(&sample->geometry, &misses_directions, error) ||
        !ogmct_is_offset_scan(&sample->geometry, &is_offset, error))
        return false;
    const ogmct_shadow_side *sides = shadow.sides;
    bool is_cut = is_offset ? sides[sides[1].seen > sides[0].seen].is_cut
                            : sides[0].is_cut || sides[1].is_cut;
    *obstacle = !ogmct_is_circle(&sample->geometry) ? "no row of this orbit sees one slice"
                : misses_directions                 ? "the scan misses some directions"
                : is_cut                            ? "the object is wider than the detector"
                                                    : NULL;
    return true;
}

static bool hint(ogmct_context *context, hardening found)
{
    return found.strength < PLAIN_STRENGTH ||
           ogmct_warn(context,
                      "the object is cupped as by beam hardening, with its thickest parts %.0f%% "
                      "too light; prepare.hardening = auto corrects that",
                      100 * found.strength / (1 + found.strength));
}

bool ogmct_estimate_hardening(ogmct_context *context, const ogmct_scan *scan,
                              const ogmct_measurements *sample, double *coefficient)
{
    const ogmct_correction_options *given = &scan->options->corrections;
    if (!given->fits_hardening &&
        (given->hardening_terms > 0 || !ogmct_is_measured(scan) || ogmct_retrieves_phase(scan)))
        return true;
    const char *obstacle;
    hardening found = {0};
    if (!find_obstacle(sample, &obstacle, context->error) ||
        (!obstacle && !measure(sample, &found, context->error)))
        return false;
    bool is_found = found.is_clear && found.strength > LEAST_STRENGTH;
    if (!given->fits_hardening)
        return !is_found || hint(context, found);
    if (obstacle)
        return ogmct_warn(
            context,
            "prepare.hardening is auto, but %s, so nothing is corrected; give the polynomial",
            obstacle);
    if (!is_found)
        return ogmct_note(context, "the object shows no clear beam hardening");
    *coefficient = found.coefficient;
    return ogmct_note(context, "beam hardening is corrected by y + %.4g y^2", found.coefficient);
}
