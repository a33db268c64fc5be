/* The formats that a run's images can be written in. */
#ifndef OGMCT_OUTPUT_IMAGE_FORMAT_H
#define OGMCT_OUTPUT_IMAGE_FORMAT_H

#include "output/options.h"

typedef struct {
    const char *ending; /* follows the label in the image's name */
    const char *proof;  /* follows that, in the name of a file that every such image has */
    /* One of the two, for ogmct_pages. */
    ogmct_writer *write;
    ogmct_maker *make;
    /* The values that were written from those pages; or NULL. */
    ogmct_dataset *(*reopen)(const char *path, const ogmct_pages *pages, ogmct_error *error);
    /* Only for a folder: what may be in it, and how some pages get into the room left for them. */
    ogmct_name_test *is_part;
    bool (*fill)(const ogmct_pages *pages, size_t first, size_t count, const char *path,
                 ogmct_error *error);
} ogmct_format_info;

/* For OGMCT_TIFF and all after it. */
const ogmct_format_info *ogmct_format_info_of(ogmct_image_format format);

#endif
