#include "io/tiff_writer.h"

#include "base/number.h"
#include "io/tiff_file.h"

#include <errno.h>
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

static void describe(TIFF *tiff, const ogmct_tiff_image *image)
{
    char unit[64], description[256];
    write_unit(image->unit, unit, sizeof unit);
    int used = snprintf(description, sizeof description, "ImageJ=1.54f\nunit=%s\n", unit);
    if (image->pages > 1)
        snprintf(description + used, sizeof description - (size_t)used,
                 "images=%zu\nslices=%zu\nspacing=%s\n", image->pages, image->pages,
                 ogmct_exact_text(image->spacing).text);
    TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, description);
}

static bool write_directory(TIFF *tiff, const ogmct_tiff_image *image, size_t page)
{
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, (uint32_t)image->columns);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, (uint32_t)image->rows);
    TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, 1);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 32);
    TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_IEEEFP);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, (uint32_t)image->rows);
    if (image->pixel > 0) {
        TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE);
        TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 1 / image->pixel);
        TIFFSetField(tiff, TIFFTAG_YRESOLUTION, 1 / image->pixel);
    }
    if (image->pixel > 0 && page == 0)
        describe(tiff, image);
    return TIFFDeferStrileArrayWriting(tiff) && TIFFWriteCheck(tiff, 0, "ogmct") &&
           TIFFWriteDirectory(tiff);
}

/* Each call adds to the page's one strip. */
static bool write_values(TIFF *tiff, const ogmct_tiff_image *image, size_t page)
{
    size_t rows_at_once = image->row_stride == image->columns ? image->rows : 1;
    for (size_t row = 0; row < image->rows; row += rows_at_once) {
        const float *values = image->values + page * image->page_stride + row * image->row_stride;
        if (TIFFWriteRawStrip(tiff, 0, (void *)values,
                              (tmsize_t)(rows_at_once * image->columns * sizeof *values)) < 0)
            return false;
    }
    return TIFFForceStrileArrayWriting(tiff);
}

/* ImageJ and tifffile take the pages of a stack to follow each other with no gap. So all the
 * directories come first, and each is then told where its values went. */
static bool write_pages(TIFF *tiff, const ogmct_tiff_image *image)
{
    for (size_t page = 0; page < image->pages; page++)
        if (!write_directory(tiff, image, page))
            return false;
    for (size_t page = 0; page < image->pages; page++)
        if (!(page == 0 ? TIFFSetDirectory(tiff, 0) : TIFFReadDirectory(tiff)) ||
            !write_values(tiff, image, page))
            return false;
    return true;
}

bool ogmct_tiff_write(FILE *stream, const void *content, ogmct_error *error)
{
    const ogmct_tiff_image *image = content;
    double bytes = (double)image->pages * (4.0 * (double)(image->rows * image->columns) + 1024);
    errno = 0;
    ogmct_tiff_file file;
    bool is_written = ogmct_tiff_file_open(&file, fileno(stream), bytes < 4.2e9 ? "wc" : "wc8") &&
                      write_pages(file.tiff, image);
    if (!is_written)
        ogmct_error_set(error, false, "cannot write: %s", errno ? strerror(errno) : file.cause);
    ogmct_tiff_file_close(&file);
    return is_written;
}
