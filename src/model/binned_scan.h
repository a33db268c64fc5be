/* A scan on a circle with wider pixels and columns and fewer views, but the same slices and rows.
 * For images that are smooth within each slice, its AᵀWA is the whole scan's, whatever the geometry
 * and the weights. So it knows of the waves along z that a cone leaves unmeasured. */
#ifndef OGMCT_MODEL_BINNED_SCAN_H
#define OGMCT_MODEL_BINNED_SCAN_H

#include "model/cost.h"
#include "model/merged_views.h"

typedef struct {
    ogmct_geometry geometry;
    ogmct_merged_views views;
    float *weights; /* each the sum of those that it stands for */
    float *projections;
    ogmct_projector *projector;
    ogmct_exchange exchange;
    double stretch; /* of z, in a cone, so that its voxels are cubes again */
} ogmct_binned_scan;

/* The scan of a slice of that shape, whose pixels are `factor` times as wide. A cone is stretched
 * along z, so that it keeps its slices. */
ogmct_geometry ogmct_stretched(ogmct_geometry geometry, size_t factor, ogmct_sides shape);

/* By how much that has lengthened a ray. */
double ogmct_lengthening(const ogmct_geometry *stretched, double factor, size_t row, size_t column);

/* That make a bin about as wide as a pixel. */
size_t ogmct_columns_in_bin(const ogmct_geometry *geometry);

/* The stretched scan, with such bins. The number of views is
 * only about right, and there are no angles. */
ogmct_geometry ogmct_binned_geometry(const ogmct_geometry *geometry, size_t factor,
                                     ogmct_sides shape);

/* Borrows the terms. On failure too, `binned` is to be released; it must not move until then. */
bool ogmct_bin_scan(const ogmct_terms *terms, size_t factor, ogmct_sides shape,
                    ogmct_binned_scan *binned, ogmct_error *error);
void ogmct_binned_scan_release(ogmct_binned_scan *binned);
double ogmct_binned_scan_bytes(const ogmct_geometry *binned);

/* product = AᵀWA v. A team's members call it together. */
void ogmct_binned_hessian(ogmct_binned_scan *binned, const float *v, float *product);

/* Overwrites three images: the back projections of w, w cos 2φ and w sin 2φ, where φ turns from the
 * image's rows towards its columns and is square to the ray. */
void ogmct_binned_moments(ogmct_binned_scan *binned, float *moments);

#endif
