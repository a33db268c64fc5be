/* A scan and its image grid, as plain data. docs/geometry.md describes the frame. */
#ifndef OGMCT_GEOMETRY_GEOMETRY_H
#define OGMCT_GEOMETRY_GEOMETRY_H

#include <stdbool.h>
#include <stddef.h>

typedef enum { OGMCT_PARALLEL, OGMCT_FAN, OGMCT_FAN_ARC } ogmct_beam;

/* All lengths share one unit. */
typedef struct {
    ogmct_beam beam;
    size_t views, columns;
    size_t rows;          /* each detector row sees one slice */
    const double *angles; /* radians, one for each view; borrowed */
    double pitch;         /* on an arc detector, the length along the arc */
    double row_pitch;
    double center;          /* the column onto which the axis projects */
    double source_origin;   /* fan beams only */
    double source_detector; /* fan beams only */
    size_t size;            /* a slice is size × size */
    double pixel;
    bool is_masked; /* only pixels whose centres lie in the inscribed circle are in use */
} ogmct_geometry;

/* The line through (x, y) along the unit vector (dx, dy). A fan's rays start at its source. */
typedef struct {
    double x, y, dx, dy;
} ogmct_ray;

typedef struct {
    size_t begin, end;
} ogmct_range;

/* In one slice. */
static inline size_t ogmct_pixel_count(const ogmct_geometry *geometry)
{
    return geometry->size * geometry->size;
}

/* In one detector row's sinogram. */
static inline size_t ogmct_ray_count(const ogmct_geometry *geometry)
{
    return geometry->views * geometry->columns;
}

/* In all slices. */
static inline size_t ogmct_image_size(const ogmct_geometry *geometry)
{
    return geometry->rows * ogmct_pixel_count(geometry);
}

/* In all sinograms. */
static inline size_t ogmct_data_size(const ogmct_geometry *geometry)
{
    return geometry->rows * ogmct_ray_count(geometry);
}

/* From the axis to the detector. */
static inline double ogmct_magnification(const ogmct_geometry *geometry)
{
    return geometry->beam == OGMCT_PARALLEL ? 1
                                            : geometry->source_detector / geometry->source_origin;
}

/* The angle in radians from the central ray to the ray that meets `column`; 0 in parallel beam. */
double ogmct_fan_angle(const ogmct_geometry *geometry, double column);

/* The ray that meets the detector at `column`, which may be fractional. */
ogmct_ray ogmct_ray_at(const ogmct_geometry *geometry, size_t view, double column);

/* The columns in use in an image row. By symmetry, also the rows in use in a column. */
ogmct_range ogmct_support(const ogmct_geometry *geometry, size_t row);

/* The longest support among some rows, of which the first is in the image. */
ogmct_range ogmct_widest_support(const ogmct_geometry *geometry, ogmct_range rows);

/* Zeroes the pixels that are not in use. */
void ogmct_apply_mask(const ogmct_geometry *geometry, float *image);

/* The distance from the axis to the image's corners. A source must lie further out. */
double ogmct_corner_radius(const ogmct_geometry *geometry);

#endif
