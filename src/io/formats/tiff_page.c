#include "io/formats/tiff_page.h"

#include "base/memory.h"

#include <stdint.h>
#include <stdlib.h>

/* A compressed block is decoded whole. Its header alone must not make us reserve more than this,
 * nor believe in tighter packing than any codec reaches on a blank image. */
#define LARGEST_BLOCK ((size_t)1 << 31)
#define BEST_COMPRESSION 50000

static size_t short_field(TIFF *tiff, uint32_t tag)
{
    uint16_t value = 0;
    TIFFGetFieldDefaulted(tiff, tag, &value);
    return value;
}

static size_t long_field(TIFF *tiff, uint32_t tag)
{
    uint32_t value = 0;
    TIFFGetFieldDefaulted(tiff, tag, &value);
    return value;
}

static bool find_sample(TIFF *tiff, ogmct_sample *sample, ogmct_error *error)
{
    size_t channels = short_field(tiff, TIFFTAG_SAMPLESPERPIXEL);
    size_t format = short_field(tiff, TIFFTAG_SAMPLEFORMAT);
    if (channels != 1)
        return ogmct_reject(
            error, "this is a colour image, with %zu samples per pixel; convert it to grey",
            channels);
    *sample = (ogmct_sample){.kind = format == SAMPLEFORMAT_IEEEFP ? OGMCT_FLOAT
                                     : format == SAMPLEFORMAT_INT  ? OGMCT_SIGNED
                                                                   : OGMCT_UNSIGNED,
                             .bits = short_field(tiff, TIFFTAG_BITSPERSAMPLE)};
    bool is_packed = sample->kind != OGMCT_FLOAT && sample->bits > 0 && sample->bits < 32;
    if (format > SAMPLEFORMAT_VOID || !(is_packed || ogmct_sample_is_standard(*sample)))
        return ogmct_reject(error, "samples of format %zu with %zu bits cannot be read", format,
                            sample->bits);
    return true;
}

static size_t block_row_size(const ogmct_tiff_page *page)
{
    return ogmct_pieces(page->block_columns * page->sample.bits, 8);
}

static bool check_blocks(TIFF *tiff, size_t file_size, const ogmct_tiff_page *page,
                         ogmct_error *error)
{
    size_t needed = ogmct_product(page->rows, ogmct_pieces(page->columns * page->sample.bits, 8));
    size_t block_size = ogmct_product(page->block_rows, block_row_size(page));
    size_t packing = page->is_compressed ? BEST_COMPRESSION : 1;
    if (needed / packing > file_size || block_size / BEST_COMPRESSION > file_size)
        return ogmct_reject(error,
                            "the file is truncated: its %zu bytes cannot hold %zu x %zu values",
                            file_size, page->rows, page->columns);
    if (block_size == 0 || block_size > LARGEST_BLOCK)
        return ogmct_reject(error, "a strip or tile must have from 1 byte to 2 GiB");

    uint32_t blocks = page->is_tiled ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff);
    for (uint32_t i = 0; i < blocks; i++) {
        uint64_t offset = TIFFGetStrileOffset(tiff, i), size = TIFFGetStrileByteCount(tiff, i);
        if (size == 0 || offset > file_size || size > file_size - offset)
            return ogmct_reject(error,
                                "the file is truncated: %s %u of %u is not within its %zu bytes",
                                page->is_tiled ? "tile" : "strip", i + 1, blocks, file_size);
    }
    return true;
}

bool ogmct_tiff_page_inspect(ogmct_tiff_file *file, size_t file_size, ogmct_tiff_page *page,
                             ogmct_error *error)
{
    TIFF *tiff = file->tiff;
    size_t compression = short_field(tiff, TIFFTAG_COMPRESSION);
    *page = (ogmct_tiff_page){.rows = long_field(tiff, TIFFTAG_IMAGELENGTH),
                              .columns = long_field(tiff, TIFFTAG_IMAGEWIDTH),
                              .is_tiled = TIFFIsTiled(tiff),
                              .is_compressed = compression != COMPRESSION_NONE};
    page->block_columns = page->is_tiled ? long_field(tiff, TIFFTAG_TILEWIDTH) : page->columns;
    page->block_rows = page->is_tiled
                           ? long_field(tiff, TIFFTAG_TILELENGTH)
                           : ogmct_min_size(long_field(tiff, TIFFTAG_ROWSPERSTRIP), page->rows);
    if (!TIFFIsCODECConfigured((uint16_t)compression))
        return ogmct_reject(error, "this libtiff lacks compression scheme %zu", compression);
    if (!find_sample(tiff, &page->sample, error))
        return false;

    /* The tag has its usual type only under a codec that knows it; otherwise it means nothing. */
    const TIFFField *predictor = TIFFFindField(tiff, TIFFTAG_PREDICTOR, TIFF_ANY);
    if (!ogmct_sample_is_standard(page->sample) && predictor && !TIFFFieldPassCount(predictor) &&
        short_field(tiff, TIFFTAG_PREDICTOR) == PREDICTOR_HORIZONTAL)
        page->has_differences = TIFFSetField(tiff, TIFFTAG_PREDICTOR, PREDICTOR_NONE);
    return check_blocks(tiff, file_size, page, error);
}

/* Packed samples run from the top bit down, but libtiff turns 24-bit ones to the machine's order.
 */
static uint32_t packed_sample(const unsigned char *bytes, size_t bits, size_t index)
{
    if (bits == 24 && !ogmct_is_big_endian())
        return bytes[3 * index] | (uint32_t)bytes[3 * index + 1] << 8 |
               (uint32_t)bytes[3 * index + 2] << 16;
    size_t first = index * bits, end = ogmct_pieces(first + bits, 8);
    uint64_t window = 0;
    for (size_t byte = first / 8; byte < end; byte++)
        window = window << 8 | bytes[byte];
    return (uint32_t)(window >> (8 * end - first - bits));
}

static void decode_row(const ogmct_tiff_page *page, const unsigned char *bytes, size_t count,
                       double *values)
{
    size_t bits = page->sample.bits;
    if (ogmct_sample_is_standard(page->sample)) {
        ogmct_decode_samples(page->sample, bytes, bits / 8, count, values);
        return;
    }
    uint32_t range = (uint32_t)1 << bits, value = 0;
    for (size_t i = 0; i < count; i++) {
        value = ((page->has_differences ? value : 0) + packed_sample(bytes, bits, i)) & (range - 1);
        bool is_negative = page->sample.kind == OGMCT_SIGNED && value >= range / 2;
        values[i] = (double)value - (is_negative ? range : 0);
    }
}

static bool read_block(ogmct_tiff_file *file, const ogmct_tiff_page *page, size_t top, size_t left,
                       unsigned char *bytes, ogmct_error *error)
{
    TIFF *tiff = file->tiff;
    size_t rows =
        page->is_tiled ? page->block_rows : ogmct_min_size(page->block_rows, page->rows - top);
    tmsize_t size = (tmsize_t)(rows * block_row_size(page));
    tmsize_t decoded =
        page->is_tiled
            ? TIFFReadEncodedTile(tiff, TIFFComputeTile(tiff, (uint32_t)left, (uint32_t)top, 0, 0),
                                  bytes, size)
            : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, (uint32_t)top, 0), bytes, size);
    return decoded == size ||
           ogmct_reject(error, "the data are damaged at row %zu: %s", top, file->cause);
}

bool ogmct_tiff_page_read(ogmct_tiff_file *file, const ogmct_tiff_page *page, ogmct_selection rows,
                          double *values, ogmct_error *error)
{
    /* Not cleared, so that it takes up memory only as far as the data really go. */
    size_t row_size = block_row_size(page);
    unsigned char *bytes = malloc(page->block_rows * row_size);
    bool is_read = bytes || ogmct_fail(error, "out of memory");

    for (size_t first = 0, end = 0; is_read && first < rows.count; first = end) {
        size_t top = ogmct_selected(rows, first) / page->block_rows * page->block_rows;
        while (end < rows.count && ogmct_selected(rows, end) < top + page->block_rows)
            end++;
        for (size_t left = 0; is_read && left < page->columns; left += page->block_columns) {
            is_read = read_block(file, page, top, left, bytes, error);
            for (size_t i = first; is_read && i < end; i++)
                decode_row(page, bytes + (ogmct_selected(rows, i) - top) * row_size,
                           ogmct_min_size(page->block_columns, page->columns - left),
                           values + i * page->columns + left);
        }
    }
    free(bytes);
    return is_read;
}
