/* Splits a coarse scan into what some image could give in a geometry, and the residual. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_REPROJECTION_H
#define OGMCT_ESTIMATE_GEOMETRY_REPROJECTION_H

#include "estimate/geometry/resolution.h"
#include "operators/fbp/ramp.h"
#include "operators/projector.h"

typedef struct {
    ogmct_resolution resolution;
    ogmct_geometry geometry; /* upright, with a grid for all that the rays may cross */
    size_t size;             /* of each set of sinograms */
    float *data, *residual;
    double variance; /* of their noise */
    bool is_cut;     /* the detector's ends, or under a tilted axis any edge, are not all air */
                     /* For residual.c. */
    double *angles;
    ogmct_pose *poses;
    ogmct_shift *shifts;
    struct {
        double square, amount;
    } * view_sums;
    ogmct_projector *projector;
    ogmct_ramp *ramp;
    float *mask, *move, *filtered_move, *filtered, *gradient, *direction;
} ogmct_reprojection;

/* Straightens the coarse scan as `detector`, the raw one's geometry, says, and finds the residual.
 * Borrows the scan. On failure too, `fit` is to be released; it must not move until then. */
bool ogmct_reproject(ogmct_reprojection *fit, ogmct_resolution resolution,
                     const ogmct_geometry *detector, const ogmct_kernel *kernel, size_t most_steps,
                     ogmct_error *error);
void ogmct_reprojection_release(ogmct_reprojection *fit);

/* The first half of that: it fills in only the data and their geometry, with no grid. */
bool ogmct_straighten(ogmct_reprojection *fit, ogmct_resolution resolution,
                      const ogmct_geometry *detector, ogmct_error *error);

/* The sizes that it gives. Its angles and poses are still the first of the raw detector's. */
ogmct_geometry ogmct_resolution_geometry(ogmct_resolution resolution,
                                         const ogmct_geometry *detector);

/* Straightens it again, by other shifts alone. The residual is then from the same image. */
bool ogmct_reprojection_shift(ogmct_reprojection *fit, const ogmct_geometry *detector,
                              ogmct_error *error);

/* The memory that one takes, with a wide grid, and with so many further sets of sinograms. */
enum { OGMCT_PATTERNS = 3 };
double ogmct_reprojection_bytes(ogmct_resolution resolution, const ogmct_geometry *detector);

/* Overwrites `slopes` with those of the fitted projections, for each unit of length. */
void ogmct_find_slopes(const ogmct_reprojection *fit, bool is_along, float *slopes);

#endif
