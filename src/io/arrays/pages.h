/* An image or a stack to be written, which is fetched a page at a time. */
#ifndef OGMCT_IO_ARRAYS_PAGES_H
#define OGMCT_IO_ARRAYS_PAGES_H

#include "base/error.h"

#include <stddef.h>

/* A stored integer n stands for offset + scale × n. */
typedef struct {
    double scale, offset;
} ogmct_value_scale;

typedef struct {
    size_t count, rows, columns;
    void *context;
    /* Overwrites page[rows][columns]. */
    bool (*fetch)(void *context, size_t index, float *page, ogmct_error *error);
    double pixel, spacing; /* within a page and between pages; a pixel of 0 is left out */
    const char *unit;
    ogmct_value_scale calibration; /* for uint16; a scale of 0 keeps float32 */
    /* Unless this is NULL, a writer of one file fetches nothing. It leaves room for the pages, one
     * after the other, and says here where that starts. */
    size_t *room_at;
} ogmct_pages;

static inline size_t ogmct_stored_size(const ogmct_pages *pages)
{
    return pages->calibration.scale > 0 ? 2 : 4;
}

/* The one under which uint16 spans those values. */
ogmct_value_scale ogmct_fit_value_scale(double low, double high);

/* Fetches a page into room for its floats, and leaves it there as it is to be stored. A value that
 * is not finite is an error. */
bool ogmct_encode_page(const ogmct_pages *pages, size_t index, float *page, ogmct_error *error);

/* Writes some pages into the room that starts at that byte of a file, and on to the disk. */
bool ogmct_fill_room(const ogmct_pages *pages, size_t first, size_t count, const char *path,
                     size_t room_at, ogmct_error *error);

bool ogmct_is_all_finite(const float *values, size_t size);

#endif
