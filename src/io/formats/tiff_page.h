/* One page of a TIFF: its layout, and its rows from strips or tiles. */
#ifndef OGMCT_IO_FORMATS_TIFF_PAGE_H
#define OGMCT_IO_FORMATS_TIFF_PAGE_H

#include "io/arrays/dataset.h"
#include "io/formats/tiff_file.h"

typedef struct {
    size_t planes, rows, columns; /* as stored; most pages have one plane */
    ogmct_sample sample;
    size_t block_planes, block_rows, block_columns; /* of a tile or a strip */
    bool is_tiled, is_compressed;
    bool is_contiguous;   /* its planes follow each other, and libtiff knows only of the first */
    bool has_differences; /* a predictor that libtiff leaves to us */
    /* By its Orientation: whether stored rows and columns count backwards, and then change roles.
     */
    bool has_rows_reversed, has_columns_reversed, is_transposed;
} ogmct_tiff_page;

/* Describes the current page as upright, and checks it against the size of the file. Errors do not
 * name the file. */
bool ogmct_tiff_page_inspect(ogmct_tiff_file *file, size_t file_size, ogmct_tiff_page *page,
                             ogmct_error *error);

/* Gives it the meaning of that value of the Orientation tag. */
void ogmct_tiff_page_orient(ogmct_tiff_page *page, size_t tag);

/* Whether its values lie in the file as they are, in one piece. Only then may it be extended. */
bool ogmct_tiff_page_is_plain(TIFF *tiff, const ogmct_tiff_page *page);

/* Makes it the first of `planes` that follow each other, if the file is long enough. */
bool ogmct_tiff_page_extend(TIFF *tiff, size_t file_size, size_t planes, ogmct_tiff_page *page,
                            ogmct_error *error);

/* The size of its image when upright. */
static inline size_t ogmct_tiff_page_height(const ogmct_tiff_page *page)
{
    return page->is_transposed ? page->columns : page->rows;
}

static inline size_t ogmct_tiff_page_width(const ogmct_tiff_page *page)
{
    return page->is_transposed ? page->rows : page->columns;
}

/* Reads rows of the upright image, and decodes only the blocks that hold them. */
bool ogmct_tiff_page_read(ogmct_tiff_file *file, const ogmct_tiff_page *page, size_t plane,
                          ogmct_selection rows, double *values, ogmct_error *error);

#endif
