#include "estimate/padding/mask.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "io/image_file.h"

#include <stdint.h>
#include <stdlib.h>

/* A mask that comes within so many pixels of the rim is taken to end there for want of room. */
#define RIM_PIXELS 1.5
/* Of the image's side. A thicker mask has no clear direction. */
#define THICKEST_SLAB 0.85

bool ogmct_slice_reader_open(ogmct_slice_reader *reader, const ogmct_input *input, bool is_mask,
                             ogmct_geometry shape, ogmct_error *error)
{
    *reader = (ogmct_slice_reader){input, ogmct_input_open(input, NULL, error), NULL, SIZE_MAX};
    if (!reader->file)
        return false;
    if (is_mask && reader->file->frames == 1)
        shape.rows = shape.slices = 1;
    if (!ogmct_check_image(reader->file, &shape, error))
        return ogmct_blame(error, input->key);
    reader->slice = ogmct_allocate(ogmct_pixel_count(&shape), sizeof *reader->slice, error);
    return reader->slice != NULL;
}

void ogmct_slice_reader_close(ogmct_slice_reader *reader)
{
    ogmct_dataset_close(reader->file);
    free(reader->slice);
}

bool ogmct_slice_reader_seek(ogmct_slice_reader *reader, size_t index, ogmct_error *error)
{
    size_t held = reader->index;
    reader->index = ogmct_min_size(index, reader->file->frames - 1);
    return reader->index == held ||
           ogmct_read_slice(reader->file, reader->index, reader->slice, error) ||
           ogmct_blame(error, reader->input->key);
}

typedef struct {
    const ogmct_geometry *kept;
    const float *values;
    double rim;
} mask_slice;

/* Whether a pixel is in the mask and within the rim. The square's corners would skew a slab. */
static bool locate(mask_slice mask, size_t pixel, double *x, double *y)
{
    size_t row = pixel / mask.kept->width;
    *x = (double)(pixel % mask.kept->width) - ogmct_axis_column(mask.kept);
    *y = (double)row - ogmct_axis_row(mask.kept);
    return mask.values[pixel] != 0 && *x * *x + *y * *y <= mask.rim * mask.rim;
}

/* That of the principal axis. */
static double longest_direction(mask_slice mask)
{
    double n = 0, sx = 0, sy = 0, xx = 0, xy = 0, yy = 0, x, y;
    for (size_t j = 0; j < ogmct_pixel_count(mask.kept); j++)
        if (locate(mask, j, &x, &y)) {
            n++;
            sx += x;
            sy += y;
            xx += x * x;
            xy += x * y;
            yy += y * y;
        }
    return atan2(2 * (n * xy - sx * sy), (n * xx - sx * sx) - (n * yy - sy * sy)) / 2;
}

ogmct_outline ogmct_outline_of(const ogmct_geometry *kept, const float *values)
{
    mask_slice mask = {kept, values, (double)ogmct_enclosing_square(*kept).width / 2};
    double angle = longest_direction(mask), rim = mask.rim, furthest = 0, x, y;
    ogmct_outline outline = {rim, false, {-sin(angle), cos(angle)}, {INFINITY, -INFINITY}};
    for (size_t j = 0; j < ogmct_pixel_count(mask.kept); j++)
        if (locate(mask, j, &x, &y)) {
            double depth = x * outline.normal[0] + y * outline.normal[1];
            outline.faces[0] = ogmct_min(outline.faces[0], depth - 0.5);
            outline.faces[1] = ogmct_max(outline.faces[1], depth + 0.5);
            furthest = ogmct_max(furthest, x * x + y * y);
        }
    outline.meets_rim = sqrt(furthest) > rim - RIM_PIXELS;
    if (!outline.meets_rim || outline.faces[1] - outline.faces[0] > THICKEST_SLAB * 2 * rim)
        outline.faces[0] = INFINITY;
    return outline;
}

bool ogmct_adds_point(ogmct_support_kind support, const ogmct_outline *outline, double x, double y,
                      double slack)
{
    double depth = x * outline->normal[0] + y * outline->normal[1];
    bool is_beyond = sqrt(x * x + y * y) + slack > outline->rim,
         is_between = depth + slack > outline->faces[0] && depth - slack < outline->faces[1];
    return support == OGMCT_SUPPORT_ALL || (support == OGMCT_SUPPORT_RIG && is_beyond) ||
           (support == OGMCT_SUPPORT_SLAB && is_beyond && is_between);
}
