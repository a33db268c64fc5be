/* An array of numbers in a file of any format, read a few rows at a time. */
#ifndef OGMCT_IO_ARRAYS_DATASET_H
#define OGMCT_IO_ARRAYS_DATASET_H

#include "base/error.h"
#include "base/selection.h"
#include "io/arrays/sample.h"

/* The longest side of any array, and the most frames. */
enum { OGMCT_LONGEST_SIDE = 1 << 20 };

typedef struct ogmct_dataset ogmct_dataset;

/* A format's own state follows this in a larger struct. */
struct ogmct_dataset {
    char *name;
    size_t frames, rows, columns;
    int rank; /* 1, 2 or 3: the leading sizes beyond it are 1 */
    ogmct_sample sample;
    size_t cache_bytes; /* that it may keep beyond a frame */
    char unit[32];      /* as the file names it, or "" */
    char caveat[1536];  /* all that is odd and that the user should hear of, or "" */
    /* Overwrites values[rows.count][columns] with the values. One that was never written is NaN. */
    bool (*read)(ogmct_dataset *dataset, size_t frame, ogmct_selection rows, double *values,
                 ogmct_error *error);
    void (*release)(ogmct_dataset *dataset);
};

/* For formats: a zeroed struct of `size` bytes that starts with a named dataset. */
void *ogmct_dataset_create(size_t size, const char *name, ogmct_error *error);

/* For formats: takes a shape from a header, if it is within the limits. */
bool ogmct_dataset_set_shape(ogmct_dataset *dataset, int rank, const size_t *shape,
                             ogmct_error *error);

/* For formats: adds to `caveat`, unless it says that already. */
void ogmct_dataset_caveat(ogmct_dataset *dataset, const char *format, ...) OGMCT_PRINTF(2, 3);

void ogmct_dataset_close(ogmct_dataset *dataset);

/* About the most memory that reading takes; 0 for NULL. */
double ogmct_dataset_bytes(const ogmct_dataset *dataset);

/* Reads rows of a frame as floats, with `stride` floats from each row to the next. Values beyond
 * the range of float become infinite. */
bool ogmct_dataset_read_floats(ogmct_dataset *dataset, size_t frame, ogmct_selection rows,
                               float *values, size_t stride, ogmct_error *error);

typedef struct {
    char text[80];
} ogmct_shape_text;

/* Such as "720 x 768". */
ogmct_shape_text ogmct_dataset_shape(const ogmct_dataset *dataset);

#endif
