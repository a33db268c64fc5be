#include "preview/slice_selection.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <stdlib.h>
#include <string.h>

/* A row counts as shadowed from this part of the darkest one's shadow. */
#define FAINT 0.1

enum { PROBED_VIEWS = 8, PROBED_ROWS = 64, DETAIL_SIDE = 224, STEPS_IN_A_SIDE = 4 };

static double shadow_in(const ogmct_measurements *raw, size_t row)
{
    size_t rays = ogmct_ray_count(&raw->geometry);
    double sum = 0;
    for (const float *y = raw->data + row * rays; y < raw->data + (row + 1) * rays; y++)
        sum += *y > 0 ? *y : 0;
    return sum;
}

static ogmct_range shadowed_rows(const ogmct_measurements *raw)
{
    double darkest = 0;
    for (size_t row = 0; row < raw->geometry.rows; row++)
        darkest = ogmct_max(darkest, shadow_in(raw, row));
    ogmct_range rows = {0, raw->geometry.rows};
    while (shadow_in(raw, rows.begin) < FAINT * darkest)
        rows.begin++;
    while (shadow_in(raw, rows.end - 1) < FAINT * darkest)
        rows.end--;
    return rows;
}

bool ogmct_select_slices(ogmct_context *context, const ogmct_loader *loader,
                         ogmct_selection *slices)
{
    const ogmct_layout *layout = &loader->layout;
    size_t step = ogmct_pieces(layout->detector.rows, PROBED_ROWS),
           binning = ogmct_row_binning(&layout->detector, layout->binning);
    ogmct_loader thinned;
    ogmct_measurements raw = {0};
    bool is_read = ogmct_thin_loader(loader, ogmct_pieces(layout->detector.views, PROBED_VIEWS),
                                     &thinned, context->error) &&
                   ogmct_read_rows(context, &thinned,
                                   (ogmct_selection){step / 2, layout->detector.rows / step, step},
                                   OGMCT_RAW, &raw);
    if (is_read) {
        ogmct_range probes = shadowed_rows(&raw);
        size_t end =
                   ogmct_min_size(ogmct_pieces(probes.end * step, binning), layout->geometry.rows),
               begin = ogmct_min_size(probes.begin * step / binning, end - 1),
               apart = (end - begin + 1) / 4;
        *slices = apart > 0 ? (ogmct_selection){(begin + end) / 2 - apart,
                                                OGMCT_MOST_SELECTED_SLICES, apart}
                            : (ogmct_selection){begin, end - begin, 1};
    }
    ogmct_measurements_release(&raw);
    ogmct_layout_release(&thinned.layout);
    return is_read;
}

/* In both directions, so that a stretch of the object's outline alone does not win. */
static double edges_in(const ogmct_picture *picture, size_t top, size_t left, size_t rows,
                       size_t columns)
{
    double across = 0, down = 0;
    for (size_t row = top + 1; row < top + rows; row++)
        for (size_t column = left + 1; column < left + columns; column++) {
            const float *at = picture->values + row * picture->columns + column;
            across += fabsf(*at - at[-1]);
            down += fabsf(*at - *(at - picture->columns));
        }
    return across * down;
}

static size_t detail_side(size_t side)
{
    return side > 3 * DETAIL_SIDE / 2 ? DETAIL_SIDE : side;
}

ogmct_detail ogmct_find_detail(const ogmct_picture *picture)
{
    size_t rows = detail_side(picture->rows), columns = detail_side(picture->columns);
    double height = (double)picture->rows, width = (double)picture->columns, most = 0;
    ogmct_detail best = {0, 0, (double)columns / width, (double)rows / height};
    for (size_t top = 0; top + rows <= picture->rows; top += DETAIL_SIDE / STEPS_IN_A_SIDE)
        for (size_t left = 0; left + columns <= picture->columns;
             left += DETAIL_SIDE / STEPS_IN_A_SIDE) {
            double edges = edges_in(picture, top, left, rows, columns);
            if (edges > most)
                best = (ogmct_detail){(double)left / width, (double)top / height, best.width,
                                      best.height};
            most = ogmct_max(most, edges);
        }
    return best;
}

static ogmct_range range_of(double start, double length, size_t side)
{
    double first = ogmct_min(round(start * (double)side), (double)side - 1);
    return (ogmct_range){(size_t)first, (size_t)ogmct_clamp(round((start + length) * (double)side),
                                                            first + 1, (double)side)};
}

bool ogmct_cut_out(const ogmct_picture *picture, ogmct_detail detail, ogmct_picture *part,
                   ogmct_error *error)
{
    ogmct_range down = range_of(detail.top, detail.height, picture->rows),
                across = range_of(detail.left, detail.width, picture->columns);
    size_t rows = ogmct_length(down), columns = ogmct_length(across);
    *part = (ogmct_picture){ogmct_allocate(rows, columns * sizeof(float), error), rows, columns,
                            picture->width * (double)columns / (double)picture->columns,
                            picture->height * (double)rows / (double)picture->rows};
    for (size_t row = 0; part->values && row < rows; row++)
        memcpy(part->values + row * columns,
               picture->values + (down.begin + row) * picture->columns + across.begin,
               columns * sizeof(float));
    return part->values != NULL;
}
