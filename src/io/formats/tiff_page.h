/* One page of a TIFF: its layout, and its rows from strips or tiles. */
#ifndef OGMCT_IO_FORMATS_TIFF_PAGE_H
#define OGMCT_IO_FORMATS_TIFF_PAGE_H

#include "io/arrays/dataset.h"
#include "io/formats/tiff_file.h"

typedef struct {
    size_t rows, columns;
    ogmct_sample sample;
    size_t block_rows, block_columns; /* of a tile or a strip */
    bool is_tiled, is_compressed;
    bool has_differences; /* a predictor that libtiff leaves to us */
} ogmct_tiff_page;

/* Describes the current page, and checks it against the size of the file. Errors do not name the
 * file. */
bool ogmct_tiff_page_inspect(ogmct_tiff_file *file, size_t file_size, ogmct_tiff_page *page,
                             ogmct_error *error);

/* Decodes only the blocks that hold the rows. */
bool ogmct_tiff_page_read(ogmct_tiff_file *file, const ogmct_tiff_page *page, ogmct_selection rows,
                          double *values, ogmct_error *error);

#endif
