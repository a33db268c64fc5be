#include "restore/residual_image.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <float.h>
#include <omp.h>
#include <string.h>

/* Pixels between a slice and its periodic copy. */
enum { PADDING = 16 };
/* A view shows a crack that lies within one of so many sectors of half a turn. */
enum { SECTORS = 16 };
/* Aᵀ√W is smooth, so where a pass is dear it is taken from about so many views. */
enum { AMPLE_VIEWS = 64 };
/* Cycles in a pixel, of the widest spot that is searched for. */
#define SLOWEST_WAVE 0.04

/* Where views are missing, the others weigh that much more. Without this factor, a crack that they
 * see would come back too strong. */
static double part_of_directions(const ogmct_geometry *geometry)
{
    bool is_seen[SECTORS] = {false};
    double seen = 0;
    for (size_t view = 0; view < geometry->views; view++) {
        double turns = geometry->angles[view] / OGMCT_PI;
        size_t sector = (size_t)((turns - floor(turns)) * SECTORS) % SECTORS;
        seen += is_seen[sector] ? 0 : 1;
        is_seen[sector] = true;
    }
    return seen / SECTORS;
}

static size_t padded(size_t side)
{
    return ogmct_fastest_fft_length(side + PADDING);
}

static size_t thinning_of(const ogmct_geometry *geometry)
{
    return ogmct_is_cone(geometry->beam) && ogmct_is_circle(geometry)
               ? ogmct_pieces(geometry->views, AMPLE_VIEWS)
               : 1;
}

static inline float whitening_of(const ogmct_imager *imager, float weight)
{
    return 1 / sqrtf(weight > imager->least_weight ? weight : imager->least_weight);
}

void ogmct_whiten_residual(const ogmct_imager *imager, float *residual)
{
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < ogmct_data_size(imager->geometry); i++)
        residual[i] *= whitening_of(imager, imager->terms->weights[i]);
}

/* Of some views, scaled to stand for all. `chosen` is NULL if they are all. */
static void take_roots(const ogmct_imager *imager, const size_t *chosen, size_t views, float *roots)
{
    const ogmct_geometry *geometry = imager->geometry;
    size_t columns = geometry->columns;
    float share = (float)geometry->views / (float)views;
#pragma omp parallel for schedule(static)
    for (size_t line = 0; line < geometry->rows * views; line++) {
        size_t from = chosen ? line / views * geometry->views + chosen[line % views] : line;
        const float *weights = imager->terms->weights + from * columns;
        for (size_t c = 0; c < columns; c++)
            roots[line * columns + c] = share * weights[c] * whitening_of(imager, weights[c]);
    }
}

/* Overwrites the image with about Aᵀ√W. */
static bool sum_roots(const ogmct_imager *imager, float *room, float *image, ogmct_error *error)
{
    const ogmct_geometry *geometry = imager->geometry;
    if (thinning_of(geometry) == 1) {
        take_roots(imager, NULL, geometry->views, room);
        ogmct_back_project(imager->terms->projector, room, image);
        return true;
    }
    ogmct_projector *thinned =
        ogmct_projector_create_on(geometry, *ogmct_projector_processor(imager->terms->projector),
                                  thinning_of(geometry), error);
    if (!thinned)
        return false;
    const ogmct_view_subsets *subsets = ogmct_projector_subsets(thinned);
    take_roots(imager, subsets->views, ogmct_subset_size(subsets, 0), room);
    ogmct_back_project_subset(thinned, 0, room, image);
    ogmct_projector_destroy(thinned);
    return true;
}

bool ogmct_imager_open(ogmct_imager *imager, const ogmct_terms *terms, double least_weight,
                       ogmct_error *error)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    *imager = (ogmct_imager){
        terms, geometry, ogmct_fft_create(padded(geometry->height), padded(geometry->width), error),
        (float)least_weight + FLT_MIN};
    return imager->fft != NULL;
}

void ogmct_imager_release(ogmct_imager *imager)
{
    ogmct_fft_destroy(imager->fft);
}

double ogmct_imager_bytes(const ogmct_geometry *geometry)
{
    size_t thinning = thinning_of(geometry);
    return (thinning > 1 ? ogmct_projector_bytes(geometry, OGMCT_DIRECT, thinning) : 0) +
           sizeof(float) * (double)(padded(geometry->height) * (padded(geometry->width) + 2)) *
               ogmct_min(omp_get_max_threads(), (double)ogmct_slice_count(geometry));
}

/* Frequencies count cycles in the length of a row. */
OGMCT_CLONED static void apply_ramp(size_t rows, size_t length, float *spectrum)
{
    for (size_t row = 0; row < rows; row++, spectrum += length + 2) {
        float down = (float)(ogmct_min_size(row, rows - row) * length) / (float)rows;
#pragma omp simd
        for (int i = 0; i < (int)length + 2; i++) {
            float right = (float)(i >> 1);
            spectrum[i] *= sqrtf(down * down + right * right);
        }
    }
}

/* Returns the thread's buffer, with the slice's free pixels under the ramp. */
static const float *sharpen_slice(const ogmct_imager *imager, size_t slice, const float *image)
{
    size_t width = imager->geometry->width, height = imager->geometry->height,
           length = imager->fft->length;
    const unsigned char *is_free = imager->terms->is_free + slice * height * width;
    const float *pixels = image + slice * height * width;
    float *buffer = ogmct_fft_buffer(imager->fft, omp_get_thread_num());
    memset(buffer, 0, imager->fft->rows * (length + 2) * sizeof *buffer);
    for (size_t row = 0; row < height; row++)
        for (size_t i = 0; i < width; i++)
            buffer[row * (length + 2) + i] = is_free[row * width + i] ? pixels[row * width + i] : 0;
    ogmct_fft_forward(imager->fft, buffer);
    apply_ramp(imager->fft->rows, length, buffer);
    ogmct_fft_inverse(imager->fft, buffer);
    return buffer;
}

void ogmct_image_residual(const ogmct_imager *imager, const float *residual, float *image)
{
    size_t width = imager->geometry->width, height = imager->geometry->height;
    ogmct_back_project(imager->terms->projector, residual, image);
#pragma omp parallel for schedule(static)
    for (size_t slice = 0; slice < ogmct_slice_count(imager->geometry); slice++) {
        const float *sharp = sharpen_slice(imager, slice, image);
        for (size_t row = 0; row < height; row++)
            memcpy(image + (slice * height + row) * width, sharp + row * (imager->fft->length + 2),
                   width * sizeof *image);
    }
}

/* Aᵀ√W A multiplies a wave of f cycles in a pixel by about pixel × Aᵀ√W / (π f), if Aᵀ√W changes
 * more slowly than the wave. In a sudden dip, as within metal, the ramp mostly brings in what the
 * rays around it have, so those count. */
bool ogmct_find_gains(const ogmct_imager *imager, float *room, float *gains, ogmct_error *error)
{
    const ogmct_geometry *geometry = imager->geometry;
    size_t length = imager->fft->length;
    double of_ramp = (double)(imager->fft->rows * length * length);
    float factor = (float)(OGMCT_PI * part_of_directions(geometry) / geometry->pixel / of_ramp),
          per_dip = (float)(-1 / (SLOWEST_WAVE * of_ramp));
    if (!sum_roots(imager, room, gains, error))
        return false;
#pragma omp parallel for schedule(static)
    for (size_t slice = 0; slice < ogmct_slice_count(geometry); slice++) {
        const float *dips = sharpen_slice(imager, slice, gains);
        for (size_t row = 0, j = slice * ogmct_pixel_count(geometry); row < geometry->height; row++)
            for (size_t i = 0; i < geometry->width; i++, j++) {
                float gain = factor / fmaxf(gains[j], per_dip * dips[row * (length + 2) + i]);
                gains[j] = imager->terms->is_free[j] && isnormal(gain) && gains[j] > 0 ? gain : 0;
            }
    }
    return true;
}
