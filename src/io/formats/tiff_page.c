#include "io/formats/tiff_page.h"

#include "base/memory.h"
#include "io/system/file.h"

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
        return ogmct_reject(error,
                            "this is a colour image, with %zu samples (channels) per pixel; "
                            "convert it to grey or, if it "
                            "is a stack from tifffile, write it with photometric='minisblack'",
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

static size_t size_of_block(const ogmct_tiff_page *page)
{
    return ogmct_product(page->block_planes, ogmct_product(page->block_rows, block_row_size(page)));
}

static size_t plane_size(const ogmct_tiff_page *page)
{
    return ogmct_product(page->rows, ogmct_pieces(page->columns * page->sample.bits, 8));
}

static bool check_blocks(TIFF *tiff, size_t file_size, const ogmct_tiff_page *page,
                         ogmct_error *error)
{
    size_t needed = ogmct_product(page->planes, plane_size(page));
    size_t block_size = size_of_block(page);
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

bool ogmct_tiff_page_is_plain(TIFF *tiff, const ogmct_tiff_page *page)
{
    bool is_plain = !page->is_compressed && !page->is_tiled &&
                    ogmct_sample_is_standard(page->sample) &&
                    short_field(tiff, TIFFTAG_FILLORDER) == FILLORDER_MSB2LSB;
    for (uint32_t i = 1; is_plain && i < TIFFNumberOfStrips(tiff); i++)
        is_plain =
            TIFFGetStrileOffset(tiff, i) == TIFFGetStrileOffset(tiff, 0) + i * size_of_block(page);
    return is_plain;
}

bool ogmct_tiff_page_extend(TIFF *tiff, size_t file_size, size_t planes, ogmct_tiff_page *page,
                            ogmct_error *error)
{
    page->is_contiguous = true;
    page->planes = planes;
    page->block_rows = 1;
    page->sample.is_swapped = TIFFIsByteSwapped(tiff);
    return ogmct_product(planes, plane_size(page)) <= file_size - TIFFGetStrileOffset(tiff, 0) ||
           ogmct_reject(error,
                        "the file is truncated: its %zu bytes cannot hold %zu x %zu x %zu values",
                        file_size, planes, page->rows, page->columns);
}

/* libtiff knows of ImageDepth only in tiles. */
static bool check_depth(TIFF *tiff, size_t file_size, ogmct_tiff_page *page, ogmct_error *error)
{
    if (page->planes == 1 || page->is_tiled)
        return true;
    return ogmct_tiff_page_is_plain(tiff, page)
               ? ogmct_tiff_page_extend(tiff, file_size, page->planes, page, error)
               : ogmct_reject(error,
                              "a stack with an ImageDepth of %zu can be read only from tiles, or "
                              "from uncompressed strips in one piece; save it as ordinary pages",
                              page->planes);
}

/* The tag says where the first stored row and column belong: top and left, top and right, bottom
 * and right, bottom and left; then left and top, right and top, right and bottom, left and bottom.
 */
void ogmct_tiff_page_orient(ogmct_tiff_page *page, size_t tag)
{
    page->is_transposed = tag >= ORIENTATION_LEFTTOP;
    page->has_rows_reversed = tag == ORIENTATION_BOTRIGHT || tag == ORIENTATION_BOTLEFT ||
                              tag == ORIENTATION_RIGHTTOP || tag == ORIENTATION_RIGHTBOT;
    page->has_columns_reversed = tag == ORIENTATION_TOPRIGHT || tag == ORIENTATION_BOTRIGHT ||
                                 tag == ORIENTATION_RIGHTBOT || tag == ORIENTATION_LEFTBOT;
}

bool ogmct_tiff_page_inspect(ogmct_tiff_file *file, size_t file_size, ogmct_tiff_page *page,
                             ogmct_error *error)
{
    TIFF *tiff = file->tiff;
    size_t compression = short_field(tiff, TIFFTAG_COMPRESSION);
    *page = (ogmct_tiff_page){.planes = long_field(tiff, TIFFTAG_IMAGEDEPTH),
                              .rows = long_field(tiff, TIFFTAG_IMAGELENGTH),
                              .columns = long_field(tiff, TIFFTAG_IMAGEWIDTH),
                              .is_tiled = TIFFIsTiled(tiff),
                              .is_compressed = compression != COMPRESSION_NONE};
    page->planes += page->planes == 0;
    page->block_planes = page->is_tiled ? long_field(tiff, TIFFTAG_TILEDEPTH) : 1;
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
    return check_blocks(tiff, file_size, page, error) && check_depth(tiff, file_size, page, error);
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

typedef struct {
    ogmct_tiff_file *file;
    const ogmct_tiff_page *page;
    size_t plane;
    ogmct_selection wanted, stored; /* rows of the upright image, and those that hold them */
    unsigned char *bytes;           /* a block */
    double *row;                    /* one of its rows, unless the page is stored upright */
    double *values;
} reading;

/* TIFFReadEncodedTile stops after a tile's first plane. */
static bool read_deep_tile(const reading *work, uint32_t tile)
{
    TIFF *tiff = work->file->tiff;
    tmsize_t size = (tmsize_t)TIFFGetStrileByteCount(tiff, tile);
    void *raw = malloc((size_t)size);
    bool is_read = raw && TIFFReadRawTile(tiff, tile, raw, size) == size &&
                   TIFFReadFromUserBuffer(tiff, tile, raw, size, work->bytes,
                                          (tmsize_t)size_of_block(work->page));
    free(raw);
    return is_read;
}

static bool decode_block(const reading *work, size_t top, size_t left)
{
    TIFF *tiff = work->file->tiff;
    const ogmct_tiff_page *page = work->page;
    size_t rows =
        page->is_tiled ? page->block_rows : ogmct_min_size(page->block_rows, page->rows - top);
    tmsize_t size = (tmsize_t)(rows * block_row_size(page));
    if (!page->is_tiled)
        return TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, (uint32_t)top, 0), work->bytes,
                                    size) == size;
    uint32_t tile = TIFFComputeTile(tiff, (uint32_t)left, (uint32_t)top, (uint32_t)work->plane, 0);
    return page->block_planes > 1 ? read_deep_tile(work, tile)
                                  : TIFFReadEncodedTile(tiff, tile, work->bytes, size) == size;
}

static bool read_block(const reading *work, size_t top, size_t left, ogmct_error *error)
{
    TIFF *tiff = work->file->tiff;
    size_t row_size = block_row_size(work->page), row = work->plane * work->page->rows + top;
    if (work->page->is_contiguous)
        return ogmct_read_at(TIFFFileno(tiff), "its data",
                             TIFFGetStrileOffset(tiff, 0) + row * row_size, row_size, work->bytes,
                             error);
    return decode_block(work, top, left) ||
           ogmct_reject(error, "the data are damaged at row %zu: %s", top, work->file->cause);
}

static size_t counted(size_t index, size_t count, bool is_reversed)
{
    return is_reversed ? count - 1 - index : index;
}

/* Puts `count` values of the i-th stored row that is read, from column `left` on, where they
 * belong. */
static void place_row(const reading *work, size_t i, size_t left, size_t count)
{
    const ogmct_tiff_page *page = work->page;
    size_t line = counted(i, work->stored.count, page->has_rows_reversed);
    for (size_t j = 0; !page->is_transposed && j < count; j++)
        work->values[line * page->columns +
                     counted(left + j, page->columns, page->has_columns_reversed)] = work->row[j];
    for (size_t k = 0; page->is_transposed && k < work->wanted.count; k++) {
        size_t column =
            counted(ogmct_selected(work->wanted, k), page->columns, page->has_columns_reversed);
        if (column >= left && column < left + count)
            work->values[k * page->rows + line] = work->row[column - left];
    }
}

static void take_row(const reading *work, size_t i, size_t top, size_t left)
{
    const ogmct_tiff_page *page = work->page;
    size_t count = ogmct_min_size(page->block_columns, page->columns - left);
    size_t row =
        work->plane % page->block_planes * page->block_rows + ogmct_selected(work->stored, i) - top;
    decode_row(page, work->bytes + row * block_row_size(page), count,
               work->row ? work->row : work->values + i * page->columns + left);
    if (work->row)
        place_row(work, i, left, count);
}

static bool read_blocks(const reading *work, ogmct_error *error)
{
    const ogmct_tiff_page *page = work->page;
    ogmct_selection rows = work->stored;
    for (size_t first = 0, end = 0; first < rows.count; first = end) {
        size_t top = ogmct_selected(rows, first) / page->block_rows * page->block_rows;
        while (end < rows.count && ogmct_selected(rows, end) < top + page->block_rows)
            end++;
        for (size_t left = 0; left < page->columns; left += page->block_columns) {
            if (!read_block(work, top, left, error))
                return false;
            for (size_t i = first; i < end; i++)
                take_row(work, i, top, left);
        }
    }
    return true;
}

static ogmct_selection stored_rows(const ogmct_tiff_page *page, ogmct_selection rows)
{
    if (page->is_transposed)
        return ogmct_select_all(page->rows);
    if (page->has_rows_reversed)
        rows.start = page->rows - 1 - ogmct_selected(rows, rows.count - 1);
    return rows;
}

bool ogmct_tiff_page_read(ogmct_tiff_file *file, const ogmct_tiff_page *page, size_t plane,
                          ogmct_selection rows, double *values, ogmct_error *error)
{
    bool is_upright =
        !page->is_transposed && !page->has_rows_reversed && !page->has_columns_reversed;
    /* The block is not cleared, so that it takes up memory only as far as the data really go. */
    reading work = {file,
                    page,
                    plane,
                    rows,
                    stored_rows(page, rows),
                    malloc(size_of_block(page)),
                    is_upright ? NULL : calloc(page->columns, sizeof(double)),
                    values};
    bool is_read = work.bytes && (is_upright || work.row) ? read_blocks(&work, error)
                                                          : ogmct_fail(error, "out of memory");
    free(work.row);
    free(work.bytes);
    return is_read;
}
