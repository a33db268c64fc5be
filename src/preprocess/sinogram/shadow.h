/* How far the object reaches, going by its shadow on the detector. */
#ifndef OGMCT_PREPROCESS_SINOGRAM_SHADOW_H
#define OGMCT_PREPROCESS_SINOGRAM_SHADOW_H

#include "base/error.h"
#include "geometry/geometry.h"

/* One side of the axis. Both distances are from the axis, in the geometry's unit. */
typedef struct {
    double seen;      /* to the detector's outermost ray */
    double reach;     /* to the object's rim; a guess, of at most twice `seen`, if it is cut */
    bool is_cut;      /* the shadow runs off the detector */
    double cut_share; /* the part of the views in which it does */
    bool is_crossed;  /* even something faint does, in some view */
} ogmct_shadow_side;

typedef struct {
    ogmct_shadow_side sides[2]; /* of the first column, then of the last */
    double darkest, faintest;   /* the most that it has, and the least that counts as shadow */
    double above_noise;         /* the least that could */
} ogmct_shadow;

/* The sinograms are finite. */
bool ogmct_measure_shadow(const ogmct_geometry *geometry, const float *sinograms,
                          ogmct_shadow *shadow, ogmct_error *error);

/* The further of its two reaches, where `faintest` counts as shadow and a cut one ends there. */
bool ogmct_measure_reach(const ogmct_geometry *geometry, const float *sinograms, double faintest,
                         double *reach, ogmct_error *error);

#endif
