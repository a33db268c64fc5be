/* A slice on spokes around the axis, with a filtered back projection and a projection of its own.
 *
 * It is sharp along a spoke, and blurred from one spoke to the next. That is all that the search
 * for rings needs, and costs a small part of a pass of the projector. Lengths are in columns at the
 * axis. Sample i of a spoke lies at the radius i + 1/2. */
#ifndef OGMCT_PREPROCESS_RINGS_POLAR_H
#define OGMCT_PREPROCESS_RINGS_POLAR_H

#include "base/error.h"
#include "geometry/geometry.h"

/* Enough to tell an edge from a ring, and few enough to cost little. */
enum { OGMCT_SPOKES = 128 };

typedef struct {
    const ogmct_geometry *row;
    size_t radii;
    float *image;      /* [radius][spoke] */
    double *distances; /* of each column's ray from the axis; negative before the axis */
    double *leans;     /* each column's fan angle, in spokes */
    float *counts;     /* of the views that fall on each spoke */
    float *binned;     /* [spoke][column]: the views, averaged */
    float *table, *filtered;
} ogmct_polar;

/* Borrows the geometry of one raw row, whose axis is on the detector. On failure too, `polar` is to
 * be released. */
bool ogmct_polar_open(ogmct_polar *polar, const ogmct_geometry *row, ogmct_error *error);
void ogmct_polar_release(ogmct_polar *polar);
double ogmct_polar_bytes(size_t columns);

/* Overwrites the image with that of a finite sinogram, less an offset for each column. */
void ogmct_polar_reconstruct(ogmct_polar *polar, const float *sinogram, const double *offsets);

/* Overwrites two profiles with the mean of the sinogram less the image's projection: one over the
 * even views, and one over the odd. The image is spoilt. */
void ogmct_polar_mean_residuals(ogmct_polar *polar, const float *sinogram, double *means[2]);

/* Whether some ray on that side of the axis (0 before it, 1 after it) touches the circle of that
 * radius at that spoke. A column's ring shows where its rays do. */
bool ogmct_polar_is_touched(const ogmct_polar *polar, int side, size_t radius, size_t spoke);

#endif
