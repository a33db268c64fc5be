#include "io/formats/png_reader.h"

#include "base/memory.h"

#include <errno.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* Deflate packs no tighter than this. */
enum { BEST_COMPRESSION = 1032 };

typedef struct {
    ogmct_dataset base;
    unsigned char *pixels;
    ogmct_error *error; /* while opening */
} png_dataset;

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    (void)frame, (void)error;
    size_t width = base->sample.bits / 8;
    for (size_t i = 0; i < rows.count; i++)
        ogmct_decode_samples(base->sample,
                             ((png_dataset *)base)->pixels +
                                 ogmct_selected(rows, i) * base->columns * width,
                             width, base->columns, values + i * base->columns);
    return true;
}

static void release(ogmct_dataset *base)
{
    free(((png_dataset *)base)->pixels);
}

static void on_error(png_structp png, const char *message)
{
    png_dataset *image = png_get_error_ptr(png);
    ogmct_error_set(image->error, true, "%s: the PNG is truncated or damaged: %s", image->base.name,
                    message);
    png_longjmp(png, 1);
}

static void on_warning(png_structp png, const char *message)
{
    (void)png, (void)message;
}

static bool decode(png_dataset *image, png_structp png, png_infop info, size_t file_size)
{
    png_read_info(png, info);
    size_t shape[] = {png_get_image_height(png, info), png_get_image_width(png, info)};
    if (png_get_rowbytes(png, info) * shape[0] / BEST_COMPRESSION > file_size)
        png_error(png, "it is too short for its size");
    if (png_get_color_type(png, info) & PNG_COLOR_MASK_COLOR) {
        png_set_palette_to_rgb(png);
        png_set_rgb_to_gray(png, PNG_ERROR_ACTION_NONE, -1, -1);
    }
    png_set_packing(png);
    png_set_strip_alpha(png);
    int passes = png_set_interlace_handling(png);
    png_read_update_info(png, info);

    image->base.sample =
        (ogmct_sample){OGMCT_UNSIGNED, png_get_bit_depth(png, info), !ogmct_is_big_endian()};
    size_t row_size = png_get_rowbytes(png, info);
    if (ogmct_dataset_set_shape(&image->base, 2, shape, image->error))
        image->pixels = ogmct_allocate(shape[0], row_size, image->error);
    for (int pass = 0; image->pixels && pass < passes; pass++)
        for (size_t row = 0; row < shape[0]; row++)
            png_read_row(png, image->pixels + row * row_size, NULL);
    return image->pixels != NULL;
}

/* libpng reports errors by longjmp, so no local variable here may change after the setjmp. */
static bool try_decode(png_dataset *image, png_structp png, png_infop info, FILE *stream)
{
    struct stat status;
    if (!info || fstat(fileno(stream), &status) != 0)
        return ogmct_fail(image->error, "%s: cannot read: %s", image->base.name, strerror(errno));
    if (setjmp(png_jmpbuf(png)))
        return false;
    png_init_io(png, stream);
    return decode(image, png, info, (size_t)status.st_size);
}

ogmct_dataset *ogmct_png_open(const char *path, ogmct_error *error)
{
    png_dataset *image = ogmct_dataset_create(sizeof *image, path, error);
    if (!image)
        return NULL;
    image->base.read = read_rows;
    image->base.release = release;
    image->error = error;

    FILE *stream = fopen(path, "rbe");
    bool is_read = stream || ogmct_reject(error, "%s: cannot read: %s", path, strerror(errno));
    if (stream) {
        png_structp png =
            png_create_read_struct(PNG_LIBPNG_VER_STRING, image, on_error, on_warning);
        png_infop info = png_create_info_struct(png);
        is_read = try_decode(image, png, info, stream);
        png_destroy_read_struct(&png, &info, NULL);
        fclose(stream);
    }
    if (is_read)
        return &image->base;
    ogmct_dataset_close(&image->base);
    return NULL;
}
