#include "io/arrays/transposed.h"

#include "base/memory.h"
#include "io/system/spool.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A run in one piece reads a frame no more often than this, and needs no scratch file. */
enum { FREE_READS = 3, SPOOLED = 255, BATCH = 16 };

typedef struct {
    ogmct_dataset base;
    ogmct_dataset *stack;
    size_t first, end;
    size_t value_size; /* of a float, if that holds every sample; else of a double */
    char *frame;       /* the one read last, transposed */
    size_t frame_index;
    double *batch;        /* some stored rows */
    unsigned char *reads; /* of each frame, or SPOOLED */
    int spool;
    bool has_tried_spool;
} turned;

static size_t row_bytes(const turned *data)
{
    return data->base.columns * data->value_size;
}

static size_t spool_offset(const turned *data, size_t frame, size_t row)
{
    return (frame * (data->end - data->first) + row - data->first) * row_bytes(data);
}

static void transpose_batch(const turned *data, ogmct_selection stored)
{
    for (size_t row = 0; row < data->base.rows; row++)
        for (size_t i = 0; i < stored.count; i++) {
            double value = data->batch[i * data->base.rows + row];
            size_t at = row * data->base.columns + stored.start + i;
            if (data->value_size == sizeof(float))
                ((float *)data->frame)[at] = (float)value;
            else
                ((double *)data->frame)[at] = value;
        }
}

static bool load_frame(turned *data, size_t frame, ogmct_error *error)
{
    data->frame_index = SIZE_MAX;
    for (size_t start = 0; start < data->stack->rows; start += BATCH) {
        ogmct_selection stored = {start, ogmct_min_size(BATCH, data->stack->rows - start), 1};
        if (!data->stack->read(data->stack, frame, stored, data->batch, error))
            return false;
        transpose_batch(data, stored);
    }
    data->frame_index = frame;
    return true;
}

/* Without the scratch file, reading is only slower. */
static void count_read(turned *data, size_t frame)
{
    if (data->reads[frame] < FREE_READS)
        data->reads[frame]++;
    if (data->reads[frame] != FREE_READS)
        return;
    size_t bytes = (data->end - data->first) * row_bytes(data);
    if (!data->has_tried_spool)
        data->spool = ogmct_spool_open((double)data->base.frames * (double)bytes);
    data->has_tried_spool = true;
    if (data->spool >= 0 && ogmct_spool_write(data->spool, spool_offset(data, frame, data->first),
                                              data->frame + data->first * row_bytes(data), bytes))
        data->reads[frame] = SPOOLED;
}

static void widen_row(const turned *data, const void *row, double *values)
{
    ogmct_decode_samples((ogmct_sample){OGMCT_FLOAT, 8 * data->value_size}, row, data->value_size,
                         data->base.columns, values);
}

static bool read_spool(turned *data, size_t frame, ogmct_selection rows, double *values)
{
    if (data->reads[frame] != SPOOLED || rows.start < data->first ||
        ogmct_selected(rows, rows.count - 1) >= data->end)
        return false;
    data->frame_index = SIZE_MAX;
    for (size_t i = 0; i < rows.count; i++) {
        if (!ogmct_spool_read(data->spool, spool_offset(data, frame, ogmct_selected(rows, i)),
                              data->frame, row_bytes(data)))
            return false;
        widen_row(data, data->frame, values + i * data->base.columns);
    }
    return true;
}

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    turned *data = (turned *)base;
    if (frame != data->frame_index) {
        if (read_spool(data, frame, rows, values))
            return true;
        if (!load_frame(data, frame, error))
            return false;
        if (rows.count < data->end - data->first)
            count_read(data, frame);
    }
    for (size_t i = 0; i < rows.count; i++)
        widen_row(data, data->frame + ogmct_selected(rows, i) * row_bytes(data),
                  values + i * base->columns);
    return true;
}

static void release(ogmct_dataset *base)
{
    turned *data = (turned *)base;
    ogmct_dataset_close(data->stack);
    free(data->frame);
    free(data->batch);
    free(data->reads);
    if (data->spool >= 0)
        close(data->spool);
}

static bool allocate_buffers(turned *data, ogmct_error *error)
{
    ogmct_dataset *base = &data->base;
    data->frame = ogmct_allocate(base->rows, row_bytes(data), error);
    data->batch = ogmct_allocate(base->rows, BATCH * sizeof(double), error);
    data->reads = ogmct_allocate(base->frames, 1, error);
    base->cache_bytes += base->rows * (row_bytes(data) + BATCH * sizeof(double)) + base->frames;
    return data->frame && data->batch && data->reads;
}

ogmct_dataset *ogmct_transposed(ogmct_dataset *stack, size_t first, size_t end, ogmct_error *error)
{
    turned *data = stack ? ogmct_dataset_create(sizeof *data, stack->name, error) : NULL;
    if (!data) {
        ogmct_dataset_close(stack);
        return NULL;
    }
    bool fits_float = stack->sample.bits <= (stack->sample.kind == OGMCT_FLOAT ? 32 : 24);
    end = ogmct_min_size(end, stack->columns);
    *data = (turned){{data->base.name, stack->frames, stack->columns, stack->rows,
                      stack->rank == 3 ? 3 : 2, stack->sample, stack->cache_bytes,
                      .read = read_rows, .release = release},
                     stack,
                     ogmct_min_size(first, end),
                     end,
                     fits_float ? sizeof(float) : sizeof(double),
                     .frame_index = SIZE_MAX,
                     .spool = -1};
    if (allocate_buffers(data, error))
        return &data->base;
    ogmct_dataset_close(&data->base);
    return NULL;
}
