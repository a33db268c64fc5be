#include "operators/device/scan.h"

/* The work within a slice is that of about so many more slices. */
enum { SLICES_OF_SET_UP = 4, MOST_VIEWS = 1 << 14 };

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
    scan->supports = ogmct_device_allocate(device, geometry->size, sizeof *scan->supports, error);
    size_t middle = geometry->size / 2;
    for (size_t line = 0; scan->supports && line < geometry->size; line++) {
        ogmct_range used = ogmct_support(geometry, line);
        scan->supports[line] = (ogmct_device_support){(float)used.begin - (float)middle,
                                                      (float)used.end - (float)middle};
    }
    return scan->supports != NULL;
}

void ogmct_device_scan_release(ogmct_device_scan *scan)
{
    ogmct_device_free(scan->device, scan->supports);
}

size_t ogmct_views_in_launch(const ogmct_device_scan *scan, size_t piece, double cost)
{
    double voxels = (double)scan->image.width *
                    (double)(ogmct_planes_in(&scan->image, piece) + SLICES_OF_SET_UP);
    return (size_t)ogmct_clamp(scan->device->limits.work / (cost * voxels), 1, MOST_VIEWS);
}
