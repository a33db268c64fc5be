/* Images and sinograms between files and memory. */
#ifndef OGMCT_IO_IMAGE_FILE_H
#define OGMCT_IO_IMAGE_FILE_H

#include "io/arrays/dataset.h"
#include "io/arrays/pages.h"
#include "io/source.h"
#include "scan/layout.h"

/* A dataset's sizes as a scan: one page is a sinogram, and more go by data.layout. */
ogmct_extent ogmct_extent_of(const ogmct_task *task, const ogmct_dataset *dataset);

/* Reads the layout's selection into sinograms[row][view][column]. */
bool ogmct_read_sinograms(ogmct_task *task, ogmct_dataset *dataset, const ogmct_layout *layout,
                          float *sinograms);

/* Both reject an image that has not the geometry's shape, and the second also one with values that
 * are not finite. Errors name only the file. */
bool ogmct_check_image(ogmct_task *task, const ogmct_dataset *dataset,
                       const ogmct_geometry *geometry);
bool ogmct_read_image(ogmct_task *task, ogmct_dataset *dataset, const ogmct_geometry *geometry,
                      float *image);

/* The same check for the image that a key names. A mask may have one slice for all. */
bool ogmct_check_setting_image(ogmct_task *task, ogmct_key key, const ogmct_dataset *dataset,
                               const ogmct_geometry *geometry);

/* One slice of an image that has been checked. */
bool ogmct_read_slice(ogmct_task *task, ogmct_dataset *dataset, size_t slice, float *pixels);

/* An image's shape and voxel size, for the caller to give a source. */
ogmct_pages ogmct_pages_of(const ogmct_task *task, const ogmct_geometry *geometry);

/* Both write `stem`.tif, unless a value is not finite. */
bool ogmct_write_image(ogmct_task *task, const char *stem, const ogmct_geometry *geometry,
                       const float *image);
bool ogmct_write_projections(ogmct_task *task, const char *stem, const ogmct_geometry *geometry,
                             const float *sinograms);

#endif
