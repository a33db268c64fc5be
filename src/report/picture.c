#include "report/picture.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"

#include <png.h>
#include <stdlib.h>

enum { SAMPLES = 8192 };

bool ogmct_shrink(const ogmct_picture *picture, size_t longest, ogmct_picture *small,
                  ogmct_error *error)
{
    size_t down = ogmct_pieces(picture->rows, longest),
           across = ogmct_pieces(picture->columns, longest), rows = picture->rows / down,
           columns = picture->columns / across;
    *small = (ogmct_picture){ogmct_allocate(rows, columns * sizeof(float), error), rows, columns,
                             picture->width * (double)(columns * across) / (double)picture->columns,
                             picture->height * (double)(rows * down) / (double)picture->rows};
    for (size_t row = 0; small->values && row < rows * down; row++)
        for (size_t column = 0; column < columns * across; column++)
            small->values[row / down * columns + column / across] +=
                picture->values[row * picture->columns + column] / (float)(down * across);
    return small->values != NULL;
}

ogmct_greys ogmct_fit_greys(const ogmct_picture *picture)
{
    float samples[SAMPLES];
    size_t size = picture->rows * picture->columns, count = ogmct_min_size(size, SAMPLES);
    /* The golden ratio's multiples fall into step with no row length. */
    for (size_t i = 0; i < count; i++)
        samples[i] =
            picture->values[size == count
                                ? i
                                : (size_t)(fmod((double)i * 0.6180339887498949, 1) * (double)size)];
    ogmct_greys greys = {ogmct_quantile(samples, count, 0.005),
                         ogmct_quantile(samples, count, 0.995)};
    bool is_flat = greys.low == greys.high;
    for (size_t i = 0; is_flat && i < size; i++)
        greys = (ogmct_greys){ogmct_min(greys.low, picture->values[i]),
                              ogmct_max(greys.high, picture->values[i])};
    return greys;
}

static void write_base64(FILE *stream, const unsigned char *bytes, size_t size)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t i = 0; i < size; i += 3) {
        unsigned bits = 0;
        for (size_t k = i; k < i + 3; k++)
            bits = bits << 8 | (k < size ? bytes[k] : 0U);
        for (size_t k = 0; k < 4; k++)
            fputc(i + k <= size ? digits[bits >> (18 - 6 * k) & 63] : '=', stream);
    }
}

static bool encode(FILE *stream, const ogmct_shaded *shaded, bool is_url, ogmct_error *error)
{
    const ogmct_picture *picture = shaded->picture;
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)picture->columns,
                       .height = (png_uint_32)picture->rows,
                       .format = PNG_FORMAT_GRAY,
                       .flags = PNG_IMAGE_FLAG_FAST};
    size_t size = picture->rows * picture->columns;
    png_alloc_size_t length = 3 * size + 1024;
    unsigned char *greys = ogmct_allocate(size + length, 1, error);
    if (!greys)
        return false;
    double per_value = 256 / (shaded->greys.high - shaded->greys.low);
    for (size_t j = 0; j < size; j++)
        greys[j] = (unsigned char)ogmct_clamp((picture->values[j] - shaded->greys.low) * per_value,
                                              0, 255);
    bool is_made = png_image_write_to_memory(&image, greys + size, &length, 0, greys, 0, NULL);
    if (is_made && is_url)
        write_base64(stream, greys + size, length);
    else if (is_made)
        fwrite(greys + size, 1, length, stream);
    free(greys);
    return is_made || ogmct_fail(error, "cannot make a PNG: %s", image.message);
}

bool ogmct_write_png(FILE *stream, const void *shaded, ogmct_error *error)
{
    return encode(stream, shaded, false, error);
}

bool ogmct_write_png_url(FILE *stream, const void *shaded, ogmct_error *error)
{
    fputs("data:image/png;base64,", stream);
    return encode(stream, shaded, true, error);
}
