/* Splits a coarse scan into what some image could give in a geometry, and the residual. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_REPROJECTION_H
#define OGMCT_ESTIMATE_GEOMETRY_REPROJECTION_H

#include "estimate/geometry/instrument.h"
#include "estimate/geometry/resolution.h"
#include "operators/fbp/ramp.h"
#include "operators/projector.h"

typedef struct {
    ogmct_resolution resolution;
    const ogmct_kernel *kernel;
    ogmct_placed_views views;
    ogmct_geometry geometry; /* upright, with a grid for all that the rays may cross */
    size_t size;             /* of each set of sinograms */
    float *data, *residual;
    float *image;    /* whose projections are the data less the residual */
    double variance; /* of the data's noise */
    bool is_cut;     /* the detector's ends, or under a tilted axis any edge, are not all air */
    /* For residual.c. */
    bool ignores_offsets; /* of the pixels: the norm leaves out what all views have in common */
    struct {
        double square, amount;
    } * view_sums;
    ogmct_projector *projector;
    ogmct_ramp *ramp;
    float *mask, *move, *filtered_move, *filtered, *gradient, *direction;
} ogmct_reprojection;

/* Straightens the coarse scan as the instrument says, and finds the residual. Borrows the scan. On
 * failure too, `fit` is to be released; it must not move until then. */
bool ogmct_reproject(ogmct_reprojection *fit, ogmct_resolution resolution,
                     const ogmct_instrument *instrument, const ogmct_kernel *kernel,
                     size_t most_steps, ogmct_error *error);
void ogmct_reprojection_release(ogmct_reprojection *fit);

/* The first half of that: it fills in only the data and their geometry, with no grid. */
bool ogmct_straighten(ogmct_reprojection *fit, ogmct_resolution resolution,
                      const ogmct_instrument *instrument, ogmct_error *error);

/* The upright detector that it makes of a raw one, with the same angles and poses. */
ogmct_geometry ogmct_resolution_geometry(ogmct_resolution resolution,
                                         const ogmct_geometry *detector);

/* Straightens it again, by other shifts alone. The residual is then from the same image. */
bool ogmct_reprojection_shift(ogmct_reprojection *fit, const ogmct_instrument *instrument,
                              ogmct_error *error);

/* Overwrites `projections` with the image's, from the orbit of another instrument. */
bool ogmct_project_from(const ogmct_reprojection *fit, const ogmct_instrument *instrument,
                        float *projections, ogmct_error *error);

/* The memory that one takes, with a wide grid, and with so many further sets of sinograms. Beyond
 * the two of the axis, those need a second projector. */
double ogmct_reprojection_bytes(ogmct_resolution resolution, const ogmct_geometry *detector,
                                size_t patterns);

#endif
