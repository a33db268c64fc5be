#include "report/sweep_sheet.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "report/markup.h"

#include <png.h>
#include <stdlib.h>
#include <string.h>

enum { SIDE = 384, GAP = 8, CAPTION = 28, ACROSS = 4 };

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

static bool write_picture(FILE *stream, const float *slice, size_t size, const float window[2],
                          ogmct_error *error)
{
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .width = (png_uint_32)size,
                       .height = (png_uint_32)size,
                       .format = PNG_FORMAT_GRAY};
    png_alloc_size_t length = 2 * size * size + 1024;
    unsigned char *greys = ogmct_allocate(size * size + length, 1, error);
    if (!greys)
        return false;
    for (size_t j = 0; j < size * size; j++)
        greys[j] = (unsigned char)ogmct_clamp(
            256 * (slice[j] - window[0]) / (window[1] - window[0]), 0, 255);
    bool is_written =
        png_image_write_to_memory(&image, greys + size * size, &length, 0, greys, 0, NULL);
    if (is_written)
        write_base64(stream, greys + size * size, length);
    free(greys);
    return is_written || ogmct_fail(error, "cannot make a PNG: %s", image.message);
}

bool ogmct_sweep_sheet(FILE *stream, const void *content, ogmct_error *error)
{
    const ogmct_sweep *sweep = content;
    size_t pixels = sweep->size * sweep->size, across = ogmct_min_size(sweep->count, ACROSS);
    float *sorted = ogmct_allocate(pixels, sizeof *sorted, error);
    if (!sorted)
        return false;
    memcpy(sorted, sweep->exhibits[sweep->count / 2].slice, pixels * sizeof *sorted);
    const float window[] = {ogmct_quantile(sorted, pixels, 0.005),
                            ogmct_quantile(sorted, pixels, 0.995)};
    free(sorted);

    size_t height = GAP + ogmct_pieces(sweep->count, across) * (SIDE + CAPTION) + CAPTION;
    fprintf(stream,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%zu\" height=\"%zu\" "
            "font-family=\"Helvetica, Arial, sans-serif\" "
            "font-size=\"14\">\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
            GAP + across * (SIDE + GAP), height);
    for (size_t i = 0; i < sweep->count; i++) {
        size_t x = GAP + i % across * (SIDE + GAP), y = GAP + i / across * (SIDE + CAPTION);
        fprintf(
            stream,
            "<image x=\"%zu\" y=\"%zu\" width=\"%d\" height=\"%d\" href=\"data:image/png;base64,",
            x, y, SIDE, SIDE);
        if (!write_picture(stream, sweep->exhibits[i].slice, sweep->size, window, error))
            return false;
        fprintf(stream, "\"/>\n<text x=\"%zu\" y=\"%zu\">", x, y + SIDE + 18);
        ogmct_write_escaped(stream, sweep->exhibits[i].label);
        fputs("</text>\n", stream);
    }
    fprintf(stream,
            "<text x=\"%d\" y=\"%zu\" font-size=\"12\">Black is %.3g, and white is "
            "%.3g.</text>\n</svg>\n",
            GAP, height - 10, window[0], window[1]);
    return true;
}
