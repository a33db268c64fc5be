#include "io/formats/raw.h"

#include "base/memory.h"
#include "io/system/file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

typedef struct {
    ogmct_dataset base;
    int file;
    size_t size, offset;
    unsigned char *row;    /* C order: one row's bytes */
    unsigned char *mapped; /* Fortran order: the file, since one row is spread through all of it */
} raw_dataset;

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    const raw_dataset *raw = (raw_dataset *)base;
    size_t width = base->sample.bits / 8, row_size = base->columns * width;
    for (size_t i = 0; i < rows.count; i++, values += base->columns) {
        size_t row = ogmct_selected(rows, i);
        if (raw->mapped)
            ogmct_decode_samples(base->sample,
                                 raw->mapped + raw->offset + (row * base->frames + frame) * width,
                                 base->frames * base->rows * width, base->columns, values);
        else if (ogmct_read_at(raw->file, base->name,
                               raw->offset + (frame * base->rows + row) * row_size, row_size,
                               raw->row, error))
            ogmct_decode_samples(base->sample, raw->row, width, base->columns, values);
        else
            return false;
    }
    return true;
}

static void release(ogmct_dataset *base)
{
    raw_dataset *raw = (raw_dataset *)base;
    if (raw->mapped)
        munmap(raw->mapped, raw->size);
    if (raw->file >= 0)
        close(raw->file);
    free(raw->row);
}

static bool start_reading(raw_dataset *raw, bool is_fortran, ogmct_error *error)
{
    const ogmct_dataset *base = &raw->base;
    size_t row_size = base->columns * base->sample.bits / 8;
    size_t needed = ogmct_product(base->frames * base->rows, row_size);
    size_t held = raw->size > raw->offset ? raw->size - raw->offset : 0;
    if (held < needed)
        return ogmct_reject(error,
                            "%s: the file is truncated: %s values take %zu bytes, and it holds %zu",
                            base->name, ogmct_dataset_shape(base).text, needed, held);
    if (!is_fortran) {
        raw->row = ogmct_allocate(row_size, 1, error);
        return raw->row != NULL;
    }
    void *mapped = mmap(NULL, raw->size, PROT_READ, MAP_PRIVATE, raw->file, 0);
    if (mapped == MAP_FAILED)
        return ogmct_reject(error, "%s: cannot read: %s", base->name, strerror(errno));
    raw->mapped = mapped;
    return true;
}

ogmct_dataset *ogmct_raw_open(const char *path, const ogmct_raw_layout *layout, ogmct_error *error)
{
    raw_dataset *raw = ogmct_dataset_create(sizeof *raw, path, error);
    if (!raw)
        return NULL;
    raw->base.sample = layout->sample;
    raw->base.read = read_rows;
    raw->base.release = release;
    raw->offset = layout->offset;
    raw->file = ogmct_open_file(path, &raw->size, error);
    if (raw->file >= 0 && ogmct_dataset_set_shape(&raw->base, layout->rank, layout->shape, error) &&
        start_reading(raw, layout->is_fortran, error))
        return &raw->base;
    ogmct_dataset_close(&raw->base);
    return NULL;
}
