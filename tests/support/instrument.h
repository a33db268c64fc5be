/* Scans of random bodies by an instrument that is not what its settings say. */
#ifndef TESTS_SUPPORT_INSTRUMENT_H
#define TESTS_SUPPORT_INSTRUMENT_H

#include "support/program.h"
#include "support/scans.h"

/* An ellipsoid off the axis with inclusions, about 1.4 at its thickest. A `height` of 0 makes
 * prisms. */
ogmct_shapes random_body(uint64_t seed, double radius, double height);

/* Pixels are 1 at the axis, and the image is as wide as the detector. A fan or a cone magnifies
 * twice, from two detector widths away. */
ogmct_geometry detector_of(ogmct_beam beam, size_t views, double degrees, size_t rows,
                           size_t columns);

/* In columns and rows, less what a shift of the whole object or of the axis would explain. */
ogmct_shift *random_shifts(uint64_t seed, const ogmct_geometry *geometry, double across,
                           double along);

/* Noisy line integrals [view][row][column], with the geometry's tilt. `shifts` may be NULL. */
float *measure(const ogmct_shapes *shapes, const ogmct_geometry *geometry,
               const ogmct_shift *shifts);

/* Writes them as scan.npy, and scan.ini with the beam, its lengths and the angles. */
void write_scan(const ogmct_geometry *geometry, const float *projections);

/* Of out/fast.tif, relative to the shapes. */
double image_error(const ogmct_shapes *shapes, const ogmct_geometry *geometry);

#endif
