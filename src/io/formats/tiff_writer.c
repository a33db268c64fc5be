#include "io/formats/tiff_writer.h"

#include "base/memory.h"
#include "base/number.h"
#include "io/formats/tiff_file.h"
#include "io/system/output.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* cf=0 is ImageJ's straight line, c0 + c1 n. */
static void describe(TIFF *tiff, const ogmct_pages *image, size_t count)
{
    char stack[64] = "", spacing[64] = "", line[96] = "", values[96] = "", description[512];
    if (count > 1)
        snprintf(stack, sizeof stack, "images=%zu\nslices=%zu\n", count, count);
    if (image->count > 1)
        snprintf(spacing, sizeof spacing, "spacing=%s\n", ogmct_exact_text(image->spacing).text);
    if (image->calibration.scale > 0)
        snprintf(line, sizeof line, "cf=0\nc0=%s\nc1=%s\n",
                 ogmct_exact_text(image->calibration.offset).text,
                 ogmct_exact_text(image->calibration.scale).text);
    if (image->calibration.scale > 0 || image->is_hounsfield)
        snprintf(values, sizeof values, "vunit=%s\n", ogmct_value_unit(image).text);
    snprintf(description, sizeof description, "ImageJ=1.54f\nunit=%s\n%s%s%s%s",
             ogmct_length_unit(image).text, stack, spacing, line, values);
    TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, description);
}

/* The pages that go into one file. */
typedef struct {
    const ogmct_pages *image;
    size_t first, count;
} excerpt;

static bool write_directory(TIFF *tiff, const excerpt *part, size_t page)
{
    const ogmct_pages *image = part->image;
    TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, (uint32_t)image->columns);
    TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, (uint32_t)image->rows);
    TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, 1);
    TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 8 * (int)ogmct_stored_size(image));
    TIFFSetField(tiff, TIFFTAG_SAMPLEFORMAT,
                 image->calibration.scale > 0 ? SAMPLEFORMAT_UINT : SAMPLEFORMAT_IEEEFP);
    TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
    TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
    TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, (uint32_t)image->rows);
    if (image->pixel > 0) {
        TIFFSetField(tiff, TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE);
        TIFFSetField(tiff, TIFFTAG_XRESOLUTION, 1 / image->pixel);
        TIFFSetField(tiff, TIFFTAG_YRESOLUTION, 1 / image->pixel);
    }
    if (image->pixel > 0 && page == 0)
        describe(tiff, image, part->count);
    return TIFFDeferStrileArrayWriting(tiff) && TIFFWriteCheck(tiff, 0, "ogmct") &&
           TIFFWriteDirectory(tiff);
}

static bool cannot_write(const ogmct_tiff_file *file, ogmct_error *error)
{
    return ogmct_fail(error, "cannot write: %s", errno ? strerror(errno) : file->cause);
}

/* libtiff has no call for a strip that others will write. It puts one byte at the end of the file,
 * and is then told that there are more. */
static bool leave_room(TIFF *tiff, size_t bytes, size_t *room_at)
{
    uint64_t *counts;
    if (TIFFWriteRawStrip(tiff, 0, &(char){0}, 1) < 0 ||
        !TIFFGetField(tiff, TIFFTAG_STRIPBYTECOUNTS, &counts))
        return false;
    counts[0] = bytes;
    size_t start = TIFFGetStrileOffset(tiff, 0);
    *room_at = TIFFCurrentDirectory(tiff) == 0 ? start : *room_at;
    return ftruncate(TIFFFileno(tiff), (off_t)(start + bytes)) == 0;
}

/* ImageJ and tifffile take the pages of a stack to follow each other with no gap. So all the
 * directories come first, and each is then told where its values went. */
static bool write_pages(const ogmct_tiff_file *file, const excerpt *part, float *values,
                        ogmct_error *error)
{
    TIFF *tiff = file->tiff;
    tmsize_t bytes =
        (tmsize_t)(part->image->rows * part->image->columns * ogmct_stored_size(part->image));
    for (size_t page = 0; page < part->count; page++)
        if (!write_directory(tiff, part, page))
            return cannot_write(file, error);
    for (size_t page = 0; page < part->count; page++) {
        size_t *room_at = part->image->room_at;
        if (!room_at && !ogmct_encode_page(part->image, part->first + page, values, error))
            return false;
        errno = 0;
        if (!(page == 0 ? TIFFSetDirectory(tiff, 0) : TIFFReadDirectory(tiff)) ||
            !(room_at ? leave_room(tiff, (size_t)bytes, room_at)
                      : TIFFWriteRawStrip(tiff, 0, values, bytes) >= 0) ||
            !TIFFForceStrileArrayWriting(tiff))
            return cannot_write(file, error);
    }
    return true;
}

static bool fits_classic(const ogmct_pages *image, size_t count)
{
    return (double)count *
               ((double)(image->rows * image->columns * ogmct_stored_size(image)) + 1024) <
           4.2e9;
}

bool ogmct_fits_classic_tiff(const ogmct_pages *pages)
{
    return fits_classic(pages, pages->count);
}

static bool write_excerpt(FILE *stream, const void *content, ogmct_error *error)
{
    const excerpt *part = content;
    float *values = ogmct_allocate(part->image->rows, part->image->columns * sizeof *values, error);
    if (!values)
        return false;
    errno = 0;
    ogmct_tiff_file file;
    bool is_written = ogmct_tiff_file_open(&file, fileno(stream),
                                           fits_classic(part->image, part->count) ? "wc" : "wc8")
                          ? write_pages(&file, part, values, error)
                          : cannot_write(&file, error);
    ogmct_tiff_file_close(&file);
    free(values);
    return is_written;
}

bool ogmct_tiff_write(FILE *stream, const void *content, ogmct_error *error)
{
    const ogmct_pages *pages = content;
    return write_excerpt(stream, &(excerpt){pages, 0, pages->count}, error);
}

bool ogmct_tiff_fill_folder(const ogmct_pages *pages, size_t first, size_t count, const char *path,
                            ogmct_error *error)
{
    bool is_made = true;
    for (size_t page = first; is_made && page < first + count; page++) {
        char *file =
            ogmct_format(error, "%s/slice_%0*zu.tif", path, pages->count > 100000 ? 7 : 5, page);
        is_made =
            file && ogmct_write_member(file, write_excerpt, &(excerpt){pages, page, 1}, error);
        free(file);
    }
    return is_made && ogmct_sync_folder(path, error);
}

bool ogmct_tiff_make_folder(const char *path, const void *content, ogmct_error *error)
{
    const ogmct_pages *pages = content;
    return (mkdir(path, 0777) == 0 || ogmct_cannot_write(error)) &&
           (pages->room_at || ogmct_tiff_fill_folder(pages, 0, pages->count, path, error));
}
