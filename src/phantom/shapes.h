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

/* An ellipse, cut by straight lines. A rectangle is one that is cut on all four sides. */
typedef struct {
    double x, y;         /* the centre */
    double a, b;         /* half axes */
    double cosine, sine; /* the direction of a */
    double value;
    ogmct_clip clips[OGMCT_MOST_CLIPS];
    size_t clip_count;
} ogmct_shape;

typedef struct {
    ogmct_shape *items;
    size_t count;
    double extent; /* the shapes' coordinates run from -extent to extent */
} ogmct_shapes;

/* Rescales the coordinates to a square of side `width`, and multiplies the values by `scale`. */
void ogmct_shapes_fit(ogmct_shapes *shapes, double width, double scale);

/* Overwrites a sinogram with the mean integral along `rays` lines, spread evenly over each column.
 */
bool ogmct_shapes_project(const ogmct_shapes *shapes, const ogmct_geometry *geometry, size_t rays,
                          float *sinogram, ogmct_error *error);

/* Overwrites a slice with the mean over each pixel. */
bool ogmct_shapes_draw(const ogmct_shapes *shapes, const ogmct_geometry *geometry, float *slice,
                       ogmct_error *error);

#endif
