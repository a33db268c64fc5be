/* The second step: what holds for the whole volume, however it is cut up. A sample of the rows
 * settles the axis, the grid and the penalty's strength. */
#ifndef OGMCT_ESTIMATE_CALIBRATION_H
#define OGMCT_ESTIMATE_CALIBRATION_H

#include "estimate/geometry/alignment.h"
#include "estimate/padding/exterior.h"
#include "estimate/sample.h"
#include "operators/fbp/fbp.h"
#include "preprocess/row_store.h"

typedef struct {
    const ogmct_calibration_options *options;
    const ogmct_scan *scan;
    ogmct_loader loader;   /* with the corrections and the geometry that were found */
    ogmct_row_store store; /* for slabs that share rows; they open it */
    const ogmct_kernel *kernel;
    ogmct_device *device; /* borrowed, for the solves alone; NULL for the CPU */
    bool holds_driver;    /* which stays in memory, even if its device is not taken */
    ogmct_grid grid;
    ogmct_survey survey;
    ogmct_region typical;         /* of the plain grid's whole slice; empty unless that is large */
    ogmct_penalty penalty;        /* with a sweep's first β */
    ogmct_penalty coarse_penalty; /* of a window's or a lean slab's exterior */
    double weight;                /* of a typical ray */
    double noise;                 /* the deviation of √w × a ray's noise */
    double noise_cost;            /* the data term that noise alone would leave in the whole scan */
    double rings;                 /* the root mean square of the offsets taken from the sample */
    /* If the sample is the whole problem, that takes these over. Otherwise they are NULL. */
    ogmct_measurements sample;
    float *fbp, *interior;
    double fbp_seconds;
} ogmct_calibration;

/* The scan as it was described, which is enough to reckon memory by. Borrows the options and the
 * scan. On failure too, `calibration` is to be released. */
bool ogmct_calibration_start(const ogmct_calibration_options *options, const ogmct_scan *scan,
                             ogmct_calibration *calibration, ogmct_error *error);
void ogmct_calibration_release(ogmct_calibration *calibration);

/* Frees only the sample and what was made of it. */
void ogmct_drop_sample(ogmct_calibration *calibration);

/* Fills in all that the data must tell. */
bool ogmct_calibrate(ogmct_context *context, ogmct_calibration *calibration);

/* The most memory that it takes with the scan's own, for the grid as far as that is known. */
double ogmct_calibration_bytes(const ogmct_calibration *calibration);

/* On the CPU, and the same for every slab. */
ogmct_projector_kind ogmct_projector_kind_for(const ogmct_calibration *calibration);

/* Of that kind, for some of the rows. Borrows the geometry. */
ogmct_projector *ogmct_projector_for(const ogmct_calibration *calibration,
                                     const ogmct_geometry *geometry, ogmct_error *error);

/* The projector of every slab: on the calibration's device, if it has one. */
ogmct_projector_kind ogmct_solving_kind(const ogmct_calibration *calibration);
ogmct_projector *ogmct_solving_projector(const ogmct_calibration *calibration,
                                         const ogmct_geometry *geometry, ogmct_error *error);

ogmct_fbp_options ogmct_fbp_options_of(const ogmct_calibration *calibration);

ogmct_exterior ogmct_exterior_of(const ogmct_calibration *calibration);

/* Returns a new image, or NULL; and adds to `*seconds`. */
float *ogmct_timed_fbp(ogmct_projector *projector, ogmct_fbp_options options, const float *data,
                       double *seconds, ogmct_error *error);

#endif
