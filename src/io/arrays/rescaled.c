#include "io/arrays/rescaled.h"

#include <math.h>

typedef struct {
    ogmct_dataset base;
    ogmct_dataset *stored;
    double scale, offset;
} rescaled;

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    const rescaled *line = (rescaled *)base;
    if (!line->stored->read(line->stored, frame, rows, values, error))
        return false;
    for (size_t i = 0; i < rows.count * base->columns; i++)
        values[i] = line->offset + line->scale * values[i];
    return true;
}

static void release(ogmct_dataset *base)
{
    ogmct_dataset_close(((rescaled *)base)->stored);
}

/* Integers are taken for counts, which saturate. Only ImageJ's way to store signed ones keeps
 * them so. */
static ogmct_sample sample_after(ogmct_sample stored, double scale, double offset)
{
    if (stored.kind == OGMCT_UNSIGNED && scale == 1 && offset == -ldexp(1, (int)stored.bits - 1))
        return (ogmct_sample){OGMCT_SIGNED, stored.bits};
    return (ogmct_sample){OGMCT_FLOAT, stored.bits > 32 ? 64 : 32};
}

ogmct_dataset *ogmct_rescaled(ogmct_dataset *stored, double scale, double offset,
                              ogmct_error *error)
{
    if (scale == 1 && offset == 0)
        return stored;
    bool is_line = (scale != 0 && isfinite(scale) && isfinite(offset)) ||
                   ogmct_reject(error, "%s: its calibration, %g + %g n, cannot be right",
                                stored->name, offset, scale);
    rescaled *line = is_line ? ogmct_dataset_create(sizeof *line, stored->name, error) : NULL;
    if (!line) {
        ogmct_dataset_close(stored);
        return NULL;
    }
    char *name = line->base.name;
    *line = (rescaled){*stored, stored, scale, offset};
    line->base.name = name;
    line->base.sample = sample_after(stored->sample, scale, offset);
    line->base.read = read_rows;
    line->base.release = release;
    return &line->base;
}
