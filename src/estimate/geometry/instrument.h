/* The model of the instrument that is fitted to a scan: where its views stood, and what became of
 * the readings. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_INSTRUMENT_H
#define OGMCT_ESTIMATE_GEOMETRY_INSTRUMENT_H

#include "source/layout.h"

enum { OGMCT_DRIFTS = 4 };

typedef struct {
    ogmct_geometry detector; /* the raw one, before the next three act on it */
    double range;            /* multiplies the angles; negative for the other way */
    double cone;             /* multiplies the tangent of the cone's angle */
    /* Slow shifts across the axis, in columns rms. Each is a polynomial in time, less what a move
     * of the axis or of the object would explain. */
    double drifts[OGMCT_DRIFTS];
    ogmct_lag lag;
    /* Every laboratory scan has these. They are fitted so that nothing else is blamed for them. */
    double hardening, scatter;
} ogmct_instrument;

/* An instrument's raw detector in every so many of its views. */
typedef struct {
    ogmct_geometry geometry; /* which borrows the arrays */
    double *angles;
    ogmct_pose *poses;
    ogmct_shift *shifts;
} ogmct_placed_views;

/* The orbit is turned about its middle, and scaled to keep the magnification. On failure too,
 * `views` is to be released. */
bool ogmct_place_views(const ogmct_instrument *instrument, size_t step, ogmct_placed_views *views,
                       ogmct_error *error);
void ogmct_placed_views_release(ogmct_placed_views *views);

static inline bool ogmct_changes_readings(const ogmct_instrument *instrument)
{
    return instrument->lag.fraction != 0 || instrument->hardening != 0 || instrument->scatter != 0;
}

/* Undoes those changes in line integrals from every so many of the layout's views. */
bool ogmct_correct_readings(const ogmct_instrument *instrument, const ogmct_layout *layout,
                            size_t step, const ogmct_geometry *geometry, float *sinograms,
                            ogmct_error *error);

#endif
