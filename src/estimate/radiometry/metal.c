#include "estimate/radiometry/metal.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "preprocess/sinogram/gaps.h"

#include <stdlib.h>

/* Metal is this many times as dense as the body, and raises the mean attenuation by this factor.
 * Its streaks make the body seem denser at first. */
#define METAL_PER_BODY 10
#define METAL_PER_STREAKED_BODY 6
#define LEAST_SWAY 1.3
/* A ray sees the body if it has this part of a typical shadow, which air that is a little off does
 * not reach, and so many deviations of the noise. */
#define LEAST_BODY_SHADOW 0.05
#define CLEAR_OF_NOISE 4
/* The line integral of a typical ray through metal. Lighter grains leave too little misfit to
 * streak. */
#define LEAST_METAL_SHADOW 3
/* Whatever is above this part of the peak is no body. */
#define DENSE 0.25

/* The FBP's means over squares, in which noise and streaks are smaller; in rising order. */
typedef struct {
    double *means;
    size_t count;
} blocks;

static size_t block_side(const ogmct_geometry *geometry)
{
    size_t size = ogmct_longest_side(geometry);
    return size > 256 ? size / 64 : size > 48 ? 4 : size > 32 ? 3 : size > 16 ? 2 : 1;
}

static size_t block_count(const ogmct_geometry *geometry)
{
    size_t side = block_side(geometry);
    return geometry->rows * ogmct_pieces(geometry->height, side) *
           ogmct_pieces(geometry->width, side);
}

static void sort_blocks(const ogmct_geometry *geometry, const float *fbp, blocks sorted)
{
    size_t width = geometry->width, height = geometry->height, side = block_side(geometry),
           across = ogmct_pieces(width, side), bands = ogmct_pieces(height, side);
#pragma omp parallel for schedule(static) collapse(2)
    for (size_t slice = 0; slice < geometry->rows; slice++)
        for (size_t down = 0; down < bands; down++) {
            size_t top = down * side, band = slice * bands + down;
            const float *pixels = fbp + (slice * height + top) * width;
            for (size_t row = top; row < ogmct_min_size(top + side, height); row++)
                for (size_t column = 0; column < width; column++)
                    sorted.means[band * across + column / side] +=
                        *pixels++ / (double)(side * side);
        }
    qsort(sorted.means, sorted.count, sizeof(double), ogmct_compare_doubles);
}

static blocks below(blocks sorted, double limit)
{
    while (sorted.count > 0 && !(sorted.means[sorted.count - 1] < limit))
        sorted.count--;
    return sorted;
}

/* Half of the attenuation lies below it; noise in air cancels on the way. 0 if there is none. */
static double middle_of_mass(blocks sorted)
{
    double mass = 0, sum = 0;
    for (size_t i = 0; i < sorted.count; i++)
        mass += sorted.means[i];
    for (size_t i = 0; mass > 0 && i < sorted.count; i++) {
        sum += sorted.means[i];
        if (sum >= mass / 2)
            return sorted.means[i];
    }
    return 0;
}

/* The least value of a pixel of metal; infinite if there seems to be none. */
static double find_threshold(blocks sorted)
{
    double peak = sorted.means[sorted.count - 1];
    double body = middle_of_mass(below(sorted, DENSE * peak));
    return body > 0 && peak > METAL_PER_STREAKED_BODY * body
               ? ogmct_min(DENSE * peak, METAL_PER_BODY * body)
               : INFINITY;
}

/* Interpolates across the metal's shadow, which `body` then has no weights in. Returns whether the
 * metal is opaque, and most rays through the object miss it. A tube, a shield or a plate shades
 * most of them, and then there is neither a body to measure nor other rays to trust. */
static bool cut_out(const ogmct_first_image *first, double threshold, double faintest, float *image,
                    const ogmct_measurements *body)
{
    size_t through_metal = 0, through_body = 0;
    double sum = 0, squares = 0;
    for (size_t j = 0; j < ogmct_image_size(&body->geometry); j++)
        image[j] = first->fbp[j] > threshold ? 1 : 0;
    ogmct_project(first->projector, image, body->data);
    for (size_t i = 0; i < ogmct_data_size(&body->geometry); i++) {
        bool is_clear = body->data[i] < OGMCT_GRAZING_LENGTH * body->geometry.pixel;
        double y = is_clear ? 0 : first->rows->data[i];
        sum += y;
        squares += y * y;
        through_metal += !is_clear;
        through_body += is_clear && first->rows->data[i] > faintest;
        body->data[i] = is_clear ? first->rows->data[i] : NAN;
        body->weights[i] = is_clear ? first->rows->weights[i] : 0;
    }
    ogmct_fill_gaps(&body->geometry, body->data);
    return through_body > through_metal && squares > LEAST_METAL_SHADOW * sum;
}

/* Replaces the scales of the whole by the body's, if there is one. */
static bool measure_body(const ogmct_first_image *first, double threshold, ogmct_scales *scales,
                         bool *has_body, ogmct_error *error)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(first->projector);
    double faintest = ogmct_max(LEAST_BODY_SHADOW * scales->shadow, CLEAR_OF_NOISE * scales->noise);
    ogmct_measurements body;
    float *image = ogmct_allocate(ogmct_image_size(geometry), sizeof *image, error);
    bool is_done = ogmct_measurements_allocate(&body, *geometry, error) && image;
    *has_body = is_done && cut_out(first, threshold, faintest, image, &body);
    if (*has_body) {
        is_done = ogmct_fbp(first->projector, first->options, body.data, image, error);
        for (size_t i = 0; i < ogmct_data_size(geometry); i++)
            body.data[i] = body.weights[i] > 0 ? body.data[i] : 0;
        is_done = is_done &&
                  ogmct_measure_scales(geometry, body.data, body.weights, image, scales, error);
    }
    ogmct_measurements_release(&body);
    free(image);
    return is_done;
}

bool ogmct_find_metal(const ogmct_first_image *first, ogmct_scales *scales, bool *has_metal,
                      ogmct_error *error)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(first->projector);
    blocks sorted = {ogmct_allocate(block_count(geometry), sizeof(double), error),
                     block_count(geometry)};
    if (!sorted.means)
        return false;
    sort_blocks(geometry, first->fbp, sorted);
    double peak = sorted.means[sorted.count - 1], threshold = find_threshold(sorted);
    free(sorted.means);
    ogmct_scales body = *scales;
    bool has_body = false;
    if (isfinite(threshold) && !measure_body(first, threshold, &body, &has_body, error))
        return false;
    *has_metal = has_body && peak > METAL_PER_BODY * body.attenuation;
    if (*has_metal && scales->attenuation > LEAST_SWAY * body.attenuation)
        *scales = body;
    return true;
}

double ogmct_metal_bytes(const ogmct_geometry *geometry)
{
    return ogmct_max(2 * sizeof(double) * (double)block_count(geometry),
                     ogmct_image_bytes(geometry) + 2 * ogmct_data_bytes(geometry));
}
