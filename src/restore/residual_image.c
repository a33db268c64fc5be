#include "restore/residual_image.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <omp.h>
#include <string.h>

/* Pixels between a slice and its periodic copy. */
enum { PADDING = 16 };
/* A view shows a crack that lies within one of so many sectors of half a turn. */
enum { SECTORS = 16 };
/* Aᵀ√W is smooth, so where a pass is dear it is taken from about so many views. */
enum { AMPLE_VIEWS = 64 };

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

void ogmct_whiten_residual(const ogmct_terms *terms, float *residual)
{
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < ogmct_data_size(ogmct_projector_geometry(terms->projector)); i++)
        residual[i] = terms->weights[i] > 0 ? residual[i] / sqrtf(terms->weights[i]) : 0;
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
        for (size_t c = 0; c < columns; c++)
            roots[line * columns + c] = share * sqrtf(imager->terms->weights[from * columns + c]);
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

/* Aᵀ√W A multiplies a wave of f cycles in a pixel by about pixel × Aᵀ√W / (π f). */
bool ogmct_find_gains(const ogmct_imager *imager, float *room, float *gains, ogmct_error *error)
{
    const ogmct_geometry *geometry = imager->geometry;
    float factor = (float)(OGMCT_PI * part_of_directions(geometry) / geometry->pixel /
                           (double)(imager->fft->rows * imager->fft->length * imager->fft->length));
    if (!sum_roots(imager, room, gains, error))
        return false;
#pragma omp parallel for schedule(static)
    for (size_t j = 0; j < ogmct_image_size(geometry); j++)
        gains[j] = imager->terms->is_free[j] && isnormal(factor / gains[j]) && gains[j] > 0
                       ? factor / gains[j]
                       : 0;
    return true;
}

bool ogmct_imager_open(ogmct_imager *imager, const ogmct_terms *terms, ogmct_error *error)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    *imager =
        (ogmct_imager){terms, geometry,
                       ogmct_fft_create(padded(geometry->height), padded(geometry->width), error)};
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

static void sharpen_slice(const ogmct_imager *imager, size_t slice, float *image)
{
    size_t width = imager->geometry->width, height = imager->geometry->height,
           length = imager->fft->length;
    const unsigned char *is_free = imager->terms->is_free + slice * height * width;
    float *buffer = ogmct_fft_buffer(imager->fft, omp_get_thread_num()),
          *pixels = image + slice * height * width;
    memset(buffer, 0, imager->fft->rows * (length + 2) * sizeof *buffer);
    for (size_t row = 0; row < height; row++)
        for (size_t i = 0; i < width; i++)
            buffer[row * (length + 2) + i] = is_free[row * width + i] ? pixels[row * width + i] : 0;
    ogmct_fft_forward(imager->fft, buffer);
    apply_ramp(imager->fft->rows, length, buffer);
    ogmct_fft_inverse(imager->fft, buffer);
    for (size_t row = 0; row < height; row++)
        memcpy(pixels + row * width, buffer + row * (length + 2), width * sizeof *pixels);
}

void ogmct_image_residual(const ogmct_imager *imager, const float *residual, float *image)
{
    ogmct_back_project(imager->terms->projector, residual, image);
#pragma omp parallel for schedule(static)
    for (size_t slice = 0; slice < ogmct_slice_count(imager->geometry); slice++)
        sharpen_slice(imager, slice, image);
}
