/* Where a projector works, and how its arrays are cut up there. */
#ifndef OGMCT_OPERATORS_PROCESSOR_H
#define OGMCT_OPERATORS_PROCESSOR_H

#include "device/device.h"
#include "operators/kernels/kernel.h"

typedef struct {
    const ogmct_kernel *kernel;
    ogmct_device *device;   /* borrowed; NULL for the CPU, which needs none of the rest */
    size_t slices_in_piece; /* of every image of a problem, at any resolution */
} ogmct_processor;

/* Whether a device's buffers can hold the work on one slice, and on one view. */
bool ogmct_fits_device(const ogmct_device *device, const ogmct_geometry *geometry);

/* The geometry must fit. */
ogmct_processor ogmct_processor_for(const ogmct_kernel *kernel, ogmct_device *device,
                                    const ogmct_geometry *geometry);

/* For slices of `width` entries. */
static inline ogmct_tiling ogmct_slice_tiling(const ogmct_processor *processor,
                                              const ogmct_geometry *geometry, size_t width)
{
    return (ogmct_tiling){1, ogmct_slice_count(geometry), width, processor->slices_in_piece};
}

static inline ogmct_tiling ogmct_image_tiling(const ogmct_processor *processor,
                                              const ogmct_geometry *geometry)
{
    return ogmct_slice_tiling(processor, geometry, ogmct_pixel_count(geometry));
}

/* For the compact sinograms of so many of the views. */
ogmct_tiling ogmct_data_tiling(const ogmct_processor *processor, const ogmct_geometry *geometry,
                               size_t views);

/* From one plane of an image's running integrals to the next. */
static inline size_t ogmct_integral_stride(size_t size)
{
    return (ogmct_pieces(size, 16) | 1) * 16;
}

#endif
