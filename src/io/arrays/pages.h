/* An image or a stack to be written, which is fetched a page at a time. */
#ifndef OGMCT_IO_ARRAYS_PAGES_H
#define OGMCT_IO_ARRAYS_PAGES_H

#include "base/phrase.h"
#include "io/arrays/sample.h"

#include <stdio.h>

typedef struct {
    double low, high;
} ogmct_interval;

typedef enum { OGMCT_UINT16, OGMCT_UINT8, OGMCT_INT8 } ogmct_integer_type;

/* A stored integer n stands for offset + scale × n. A scale of 0 keeps float32. */
typedef struct {
    double scale, offset;
    ogmct_integer_type type;
} ogmct_value_scale;

typedef struct {
    size_t count, rows, columns;
    void *context;
    /* Overwrites page[rows][columns]. */
    bool (*fetch)(void *context, size_t index, float *page, ogmct_error *error);
    double pixel, spacing; /* within a page and between pages; a pixel of 0 is left out */
    const char *unit;
    ogmct_value_scale calibration;
    /* Unless this is NULL, a writer of one file fetches nothing. It leaves room for the pages, one
     * after the other, and says here where that starts. */
    size_t *room_at;
    double origin[3];        /* the first voxel's centre: along the columns, rows and pages */
    ogmct_interval extremes; /* of the values */
    bool is_hounsfield;      /* the values are not per unit */
} ogmct_pages;

ogmct_sample ogmct_stored_sample(const ogmct_pages *pages);

static inline size_t ogmct_stored_size(const ogmct_pages *pages)
{
    return ogmct_stored_sample(pages).bits / 8;
}

/* The one under which that type spans those values. */
ogmct_value_scale ogmct_fit_value_scale(ogmct_integer_type type, ogmct_interval range);

/* The number that is stored for a value. Integers end at their type's limits. */
double ogmct_stored_number(ogmct_value_scale calibration, double value);

/* Overwrites the start of `values` with them as they are to be stored. */
void ogmct_encode_values(ogmct_value_scale calibration, float *values, size_t count);

/* A value that is not finite is an error. The second goes on to encode the page. */
bool ogmct_fetch_page(const ogmct_pages *pages, size_t index, float *page, ogmct_error *error);
bool ogmct_encode_page(const ogmct_pages *pages, size_t index, float *page, ogmct_error *error);

/* The units of the lengths and of the values, in ASCII that adds no line or key to a header. */
ogmct_phrase ogmct_length_unit(const ogmct_pages *pages);
ogmct_phrase ogmct_value_unit(const ogmct_pages *pages);
#define OGMCT_HOUNSFIELD "HU"

/* So many of a format's unit, which is given in metres, make one of the pages'. NaN if that is no
 * known unit. */
double ogmct_unit_ratio(const ogmct_pages *pages, double metres);

/* Writes all the pages after the header that a stream has, or leaves room for them. */
bool ogmct_append_pages(FILE *stream, const ogmct_pages *pages, ogmct_error *error);

/* Writes some pages into the room that starts at that byte of a file, and on to the disk. */
bool ogmct_fill_room(const ogmct_pages *pages, size_t first, size_t count, const char *path,
                     size_t room_at, ogmct_error *error);

bool ogmct_is_all_finite(const float *values, size_t size);

#endif
