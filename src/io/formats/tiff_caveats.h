/* What a TIFF records that bears on the image, and is not applied. */
#ifndef OGMCT_IO_FORMATS_TIFF_CAVEATS_H
#define OGMCT_IO_FORMATS_TIFF_CAVEATS_H

#include "io/formats/tiff_description.h"
#include "io/formats/tiff_page.h"

/* Adds to the dataset's caveat for the tags of the current page. */
void ogmct_check_tiff_page(TIFF *tiff, const ogmct_tiff_page *page, ogmct_dataset *dataset);

/* The same for the description of a file that has `images`. Channels that take turns with the
 * frames are an error, which does not name the file. */
bool ogmct_check_tiff_stack(const ogmct_tiff_description *stack, size_t images,
                            ogmct_dataset *dataset, ogmct_error *error);

#endif
