#include "operators/processor.h"

#include "device/parameters.h"
#include "geometry/pose.h"
#include "operators/oblique/patch.h"

/* A running integral over more slices would lose digits. */
enum { MOST_SLICES_IN_PIECE = 256 };
/* The table of a view's edges is as large as so many rows, and as so many more columns. */
enum { TABLE_ROWS = 4, TABLE_COLUMNS = 64 };

/* Along the rows or the columns, whichever takes more. */
static size_t integral_plane_bytes(const ogmct_geometry *geometry)
{
    size_t of_rows = ogmct_product(geometry->height, ogmct_integral_stride(geometry->width)),
           of_columns = ogmct_product(geometry->width, ogmct_integral_stride(geometry->height));
    return ogmct_product(of_rows > of_columns ? of_rows : of_columns, sizeof(ogmct_integral));
}

static size_t view_bytes(const ogmct_geometry *geometry)
{
    return ogmct_product(geometry->rows + TABLE_ROWS,
                         (geometry->columns + TABLE_COLUMNS) * sizeof(float));
}

bool ogmct_fits_device(const ogmct_device *device, const ogmct_geometry *geometry)
{
    size_t buffer = device->limits.buffer;
    return integral_plane_bytes(geometry) <= buffer / 3 &&
           ogmct_pixel_count(geometry) <= buffer / sizeof(float) / OGMCT_CORNER_SLOPES &&
           view_bytes(geometry) <= buffer / 2 &&
           (ogmct_is_upright(geometry) || ogmct_largest_screen(geometry) <= buffer / sizeof(float));
}

ogmct_processor ogmct_processor_for(const ogmct_kernel *kernel, ogmct_device *device,
                                    const ogmct_geometry *geometry)
{
    size_t slices = ogmct_min_size(device->limits.buffer / integral_plane_bytes(geometry) - 2,
                                   MOST_SLICES_IN_PIECE);
    return (ogmct_processor){kernel, device,
                             slices < OGMCT_DEVICE_DEPTH ? slices
                                                         : slices - slices % OGMCT_DEVICE_DEPTH};
}

ogmct_tiling ogmct_data_tiling(const ogmct_processor *processor, const ogmct_geometry *geometry,
                               size_t views)
{
    return (ogmct_tiling){geometry->rows, views, geometry->columns,
                          processor->device->limits.buffer / 2 / view_bytes(geometry)};
}
