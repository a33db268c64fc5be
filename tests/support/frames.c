#include "support/frames.h"

#include "io/formats/tiff_writer.h"
#include "io/system/output.h"

static bool fetch_counts(void *counts, size_t index, float *page, ogmct_error *error)
{
    (void)index, (void)error;
    const array *frame = counts;
    for (size_t i = 0; i < frame->count; i++)
        page[i] = 50000 * expf(-frame->values[i]);
    return true;
}

void write_counts(const char *path, size_t rows, size_t columns, const float *line_integrals)
{
    array frame = {.count = rows * columns, .values = (float *)line_integrals};
    assert_succeeds(ogmct_write_file(
        path, ogmct_tiff_write,
        &(ogmct_pages){1, rows, columns, &frame, fetch_counts, .calibration = {1, 0}}, &problem));
}

void write_mirrored_views(const ogmct_shapes *body, const ogmct_geometry *geometry,
                          const char *prefix, int digits)
{
    size_t columns = geometry->columns, size = geometry->rows * columns;
    float *scan = measure(body, geometry, NULL), *frame = new_floats(size);
    for (size_t view = 0; view < geometry->views; view++) {
        for (size_t i = 0; i < size; i++)
            frame[i] = scan[view * size + i + columns - 1 - 2 * (i % columns)];
        write_counts(text_of("%s%0*zu.tif", prefix, digits, view + 1), geometry->rows, columns,
                     frame);
    }
}
