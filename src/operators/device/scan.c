#include "operators/device/scan.h"

/* The work within a slice is that of about so many more slices. */
enum { SLICES_OF_SET_UP = 4, MOST_VIEWS = 1 << 14 };

static bool list_supports(ogmct_device_scan *scan, bool of_columns, ogmct_error *error)
{
    size_t count = ogmct_line_count(scan->geometry, of_columns),
           middle = ogmct_line_length(scan->geometry, of_columns) / 2;
    ogmct_device_support *supports = scan->supports[of_columns] =
        ogmct_device_allocate(scan->device, count, sizeof *supports, error);
    for (size_t line = 0; supports && line < count; line++) {
        ogmct_range used = ogmct_line_support(scan->geometry, of_columns, line);
        supports[line] = (ogmct_device_support){(float)used.begin - (float)middle,
                                                (float)used.end - (float)middle};
    }
    return supports != NULL;
}

bool ogmct_device_scan_open(ogmct_device_scan *scan, const ogmct_geometry *geometry,
                            const ogmct_view_subsets *subsets, const ogmct_processor *processor,
                            ogmct_error *error)
{
    ogmct_device *device = processor->device;
    *scan = (ogmct_device_scan){geometry,
                                subsets,
                                processor,
                                device,
                                ogmct_image_tiling(processor, geometry),
                                ogmct_data_tiling(processor, geometry, 0).planes_in_piece};
    if (!ogmct_fits_device(device, geometry))
        return ogmct_fail(error, "%s has too little memory for one slice or view",
                          device->name.text);
    return list_supports(scan, false, error) && list_supports(scan, true, error);
}

void ogmct_device_scan_release(ogmct_device_scan *scan)
{
    ogmct_device_free(scan->device, scan->supports[0]);
    ogmct_device_free(scan->device, scan->supports[1]);
}

ogmct_operand ogmct_support_table(const ogmct_device_scan *scan, bool of_columns)
{
    return OGMCT_TABLE(scan->supports[of_columns], ogmct_line_count(scan->geometry, of_columns));
}

size_t ogmct_views_in_launch(const ogmct_device_scan *scan, size_t piece, double cost)
{
    double voxels = (double)scan->image.width *
                    (double)(ogmct_planes_in(&scan->image, piece) + SLICES_OF_SET_UP);
    return (size_t)ogmct_clamp(scan->device->limits.work / (cost * voxels), 1, MOST_VIEWS);
}
