/* Geometries and projectors for tests. */
#ifndef TESTS_SUPPORT_SCANS_H
#define TESTS_SUPPORT_SCANS_H

#include "operators/projector.h"
#include "phantom/shapes.h"
#include "support/check.h"

/* Even views over half a turn, or a whole one in a fan, which magnifies twice from three image
 * widths away. The detector covers the image's corners, with bins of 1 at the axis. */
ogmct_geometry plain_scan(ogmct_beam beam, size_t size, double pixel, size_t views);

/* The 512 problem, and its twins in the fans. */
ogmct_geometry scan_512(ogmct_beam beam);

void set_angles(ogmct_geometry *geometry, size_t views, double start_degrees, double step_degrees);

/* Odd sizes, axes off centre, ratios from 1/4 to 4, sources near and far, and angles that include
 * exact multiples of 45°. */
ogmct_geometry random_scan(uint64_t seed, size_t largest);

/* The same with many rows; and with cones of up to 20° on each side, whose rows are from 1/5 to 5
 * slices high. */
ogmct_geometry random_stack(uint64_t seed, size_t largest);
ogmct_geometry random_cone(uint64_t seed, size_t largest);

/* A rectangle anywhere within the scan's slices. */
ogmct_geometry random_window(ogmct_geometry scan, uint64_t seed);

/* NULL for the fastest kernel. */
ogmct_projector *new_projector(const ogmct_geometry *geometry, const char *kernel);

float *projections_of(const ogmct_geometry *geometry, const char *kernel, const float *image);
float *back_projection_of(const ogmct_geometry *geometry, const char *kernel,
                          const float *sinograms);

typedef struct {
    double column, row;
} detector_place;

/* The centre of mass of one view. */
detector_place shadow_centre(const ogmct_geometry *geometry, const float *sinograms, size_t view);

/* Of one slice, dense: [ray][pixel]. */
double *matrix_of(const ogmct_geometry *geometry);

ogmct_shapes disc(double x, double y, double radius, double value);

/* The shapes and one more: an ellipse with those half-axes, a disc, or a tube on the axis. */
ogmct_shapes with_ellipse(ogmct_shapes shapes, double x, double y, double a, double b,
                          double value);
ogmct_shapes with_disc(ogmct_shapes shapes, double x, double y, double radius, double value);
ogmct_shapes in_tube(ogmct_shapes shapes, double radius, double wall, double value);

ogmct_shapes shipped_phantom(const char *name, double width, double scale);
float *drawing_of(const ogmct_shapes *shapes, const ogmct_geometry *geometry);
float *line_integrals_of(const ogmct_shapes *shapes, const ogmct_geometry *geometry);

typedef struct {
    double mean, deviation;
} region;

/* The pixels of a square image that lie between two radii from (x, y), all in pixels. */
region ring_of(const float *image, size_t size, double x, double y, double inner, double outer);

#endif
