#include "io/arrays/dataset.h"

#include "base/memory.h"
#include "base/utf8.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BATCH = OGMCT_LONGEST_SIDE };

void *ogmct_dataset_create(size_t size, const char *name, ogmct_error *error)
{
    ogmct_dataset *dataset = ogmct_allocate(1, size, error);
    if (!dataset)
        return NULL;
    dataset->name = ogmct_format(error, "%s", name);
    if (dataset->name)
        return dataset;
    free(dataset);
    return NULL;
}

bool ogmct_dataset_set_shape(ogmct_dataset *dataset, int rank, const size_t *shape,
                             ogmct_error *error)
{
    if (rank < 1 || rank > 3)
        return ogmct_reject(error, "%s: the array has %d dimensions; only 1 to 3 can be read",
                            dataset->name, rank);
    dataset->rank = rank;
    dataset->frames = rank == 3 ? shape[0] : 1;
    dataset->rows = rank >= 2 ? shape[rank - 2] : 1;
    dataset->columns = shape[rank - 1];
    for (int axis = 0; axis < rank; axis++)
        if (shape[axis] == 0 || shape[axis] > OGMCT_LONGEST_SIDE)
            return ogmct_reject(error, "%s: the shape is %s, but each side must be from 1 to %d",
                                dataset->name, ogmct_dataset_shape(dataset).text,
                                OGMCT_LONGEST_SIDE);
    return true;
}

void ogmct_dataset_caveat(ogmct_dataset *dataset, const char *format, ...)
{
    static const char also[] = ". Also, ", more[] = ". And there is more";
    char text[sizeof dataset->caveat - sizeof more], *all = dataset->caveat;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    ogmct_make_printable(text);
    size_t used = strlen(all), room = sizeof dataset->caveat - used;
    if (strstr(all, text) || strstr(all, more))
        return;
    if (used > 0 && strlen(also) + strlen(text) + sizeof more > room)
        snprintf(all + used, room, "%s", more);
    else
        snprintf(all + used, room, "%s%s", used > 0 ? also : "", text);
}

void ogmct_dataset_close(ogmct_dataset *dataset)
{
    if (!dataset)
        return;
    if (dataset->release)
        dataset->release(dataset);
    free(dataset->name);
    free(dataset);
}

/* A frame as it is stored and as it is decoded, and a batch of its rows as doubles. */
double ogmct_dataset_bytes(const ogmct_dataset *dataset)
{
    if (!dataset)
        return 0;
    double values = (double)dataset->rows * (double)dataset->columns;
    return (double)dataset->cache_bytes + values * (double)dataset->sample.bits / 4 +
           (double)sizeof(double) * (values < BATCH ? values : BATCH);
}

bool ogmct_dataset_read_floats(ogmct_dataset *dataset, size_t frame, ogmct_selection rows,
                               float *values, size_t stride, ogmct_error *error)
{
    size_t columns = dataset->columns, batch = ogmct_min_size(rows.count, BATCH / columns);
    double *exact = ogmct_allocate(batch, columns * sizeof *exact, error);
    bool is_read = exact != NULL;
    for (size_t done = 0; is_read && done < rows.count; done += batch) {
        ogmct_selection part = {ogmct_selected(rows, done),
                                ogmct_min_size(batch, rows.count - done), rows.step};
        is_read = dataset->read(dataset, frame, part, exact, error);
        for (size_t row = 0; row < part.count; row++)
            for (size_t column = 0; column < columns; column++)
                values[(done + row) * stride + column] = (float)exact[row * columns + column];
    }
    free(exact);
    return is_read;
}

ogmct_shape_text ogmct_dataset_shape(const ogmct_dataset *dataset)
{
    ogmct_shape_text shape;
    size_t sizes[] = {dataset->frames, dataset->rows, dataset->columns}, used = 0;
    for (int axis = 3 - dataset->rank; axis < 3; axis++)
        used += (size_t)snprintf(shape.text + used, sizeof shape.text - used, "%zu%s", sizes[axis],
                                 axis < 2 ? " x " : "");
    return shape;
}
