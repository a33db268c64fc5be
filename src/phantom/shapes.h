/* A phantom of shapes whose values add, with exact line integrals. */
#ifndef OGMCT_PHANTOM_SHAPES_H
#define OGMCT_PHANTOM_SHAPES_H

#include "base/error.h"
#include "geometry/geometry.h"

enum { OGMCT_MOST_CLIPS = 12 };

/* Keeps the points p with (p - centre) · (x, y) < distance; (x, y) is a unit vector. */
typedef struct {
    double x, y, distance;
} ogmct_clip;

/* An ellipse, cut by straight lines. A rectangle is one that is cut on all four sides. Along z it
 * runs on without end, or is a cylinder or an ellipsoid. */
typedef struct {
    double x, y;         /* the centre */
    double a, b;         /* half axes */
    double cosine, sine; /* the direction of a */
    double value;
    ogmct_clip clips[OGMCT_MOST_CLIPS];
    size_t clip_count;
    double z, c; /* the middle and half the height; a c of 0 has no end */
    bool is_ellipsoid;
} ogmct_shape;

typedef struct {
    ogmct_shape *items;
    size_t count;
    double extent; /* the shapes' coordinates run from -extent to extent */
} ogmct_shapes;

/* Rescales the coordinates to a cube of side `width`, and multiplies the values by `scale`. */
void ogmct_shapes_fit(ogmct_shapes *shapes, double width, double scale);
void ogmct_shapes_stretch_z(ogmct_shapes *shapes, double factor);

bool ogmct_shapes_vary_along_z(const ogmct_shapes *shapes);

/* Overwrites the sinograms with the mean integral along `rays` lines, spread evenly over the width
 * and the height of each detector pixel. */
bool ogmct_shapes_project(const ogmct_shapes *shapes, const ogmct_geometry *geometry, size_t rays,
                          float *sinograms, ogmct_error *error);

/* Overwrites the image with the mean over each voxel. */
bool ogmct_shapes_draw(const ogmct_shapes *shapes, const ogmct_geometry *geometry, float *image,
                       ogmct_error *error);

#endif
