/* Images from files, in the shape of a geometry. */
#ifndef OGMCT_IO_IMAGE_FILE_H
#define OGMCT_IO_IMAGE_FILE_H

#include "geometry/geometry.h"
#include "io/arrays/dataset.h"

/* Rejects an image that has another shape, or is in Hounsfield units. Errors name only the file. */
bool ogmct_check_image(const ogmct_dataset *dataset, const ogmct_geometry *geometry,
                       ogmct_error *error);

/* One slice of an image that has been checked. Its values must be finite. */
bool ogmct_read_slice(ogmct_dataset *dataset, size_t slice, float *pixels, ogmct_error *error);

/* Both, for all slices. */
bool ogmct_read_image(ogmct_dataset *dataset, const ogmct_geometry *geometry, float *image,
                      ogmct_error *error);

#endif
