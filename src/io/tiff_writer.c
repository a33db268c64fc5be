#include "io/tiff_writer.h"

#include "base/memory.h"
#include "base/number.h"
#include "io/tiff_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* TIFF text is ASCII, and ImageJ reads "um" as micrometres. A unit must not add lines or keys. */
static void write_unit(const char *unit, char *out, size_t size)
{
    size_t used = 0;
    for (; *unit && used + 1 < size; unit++) {
        bool is_micro = strncmp(unit, "\u00B5", 2) == 0 || strncmp(unit, "\u03BC", 2) == 0;
        bool is_plain = *unit >= ' ' && *unit <= '~' && *unit != '=' && *unit != '\\';
        out[used++] = (char)(is_micro ? 'u' : is_plain ? *unit : '_');
        unit += is_micro;
    }
    out[used] = '\0';
}

/* There is no "images=" line: with it, ImageJ would take the pages to follow without a gap. */
static void describe(TIFF *tiff, const ogmct_tiff_image *image)
{
    char unit[64], description[256];
    write_unit(image->unit, unit, sizeof unit);
    int used = snprintf(description, sizeof description, "ImageJ=1.54f\nunit=%s\n", unit);
    if (image->pages > 1)
        snprintf(description + used, sizeof description - (size_t)used, "slices=%zu\nspacing=%s\n",
                 image->pages, ogmct_exact_text(image->spacing).text);
    TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, description);
}

static bool write_page(TIFF *tiff, const ogmct_tiff_image *image, size_t page, float *row)
{
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, (uint32_t)image->columns);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, (uint32_t)image->rows);
    TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, 1);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 32);
    TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, (uint32_t)ogmct_pieces(1 << 16, image->columns));
    if (image->pixel > 0) {
        TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE);
        TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 1 / image->pixel);
        TIFFSetField(tiff, TIFFTAG_YRESOLUTION, 1 / image->pixel);
    }
    if (image->pixel > 0 && page == 0)
        describe(tiff, image);

    for (size_t i = 0; i < image->rows; i++) {
        memcpy(row, image->values + page * image->page_stride + i * image->row_stride,
               image->columns * sizeof *row);
        if (TIFFWriteScanline(tiff, row, (uint32_t)i, 0) < 0)
            return false;
    }
    return TIFFWriteDirectory(tiff);
}

bool ogmct_tiff_write(FILE *stream, const void *content, ogmct_error *error)
{
    const ogmct_tiff_image *image = content;
    /* libtiff may change the row that it is given. */
    float *row = ogmct_allocate(image->columns, sizeof *row, error);
    if (!row)
        return false;
    double bytes = (double)image->pages * (4.0 * (double)(image->rows * image->columns) + 1024);

    errno = 0;
    ogmct_tiff_file file;
    bool is_written = ogmct_tiff_file_open(&file, fileno(stream), bytes < 4.2e9 ? "w" : "w8");
    for (size_t page = 0; is_written && page < image->pages; page++)
        is_written = write_page(file.tiff, image, page, row);
    if (!is_written)
        ogmct_error_set(error, false, "cannot write: %s", errno ? strerror(errno) : file.cause);
    ogmct_tiff_file_close(&file);
    free(row);
    return is_written;
}
