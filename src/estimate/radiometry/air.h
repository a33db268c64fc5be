/* What a ray through air reads in each view, as far as the data clearly show it. */
#ifndef OGMCT_ESTIMATE_RADIOMETRY_AIR_H
#define OGMCT_ESTIMATE_RADIOMETRY_AIR_H

#include "base/error.h"
#include "geometry/geometry.h"

typedef enum {
    OGMCT_NO_AIR,       /* the data do not say */
    OGMCT_AIR_READS_0,  /* there is nothing to correct */
    OGMCT_AIR_IS_OFF,   /* by the same in all views */
    OGMCT_AIR_DRIFTS,   /* from view to view */
    OGMCT_TOTALS_DRIFT, /* there is too little air, but each view must add up to the same */
} ogmct_air_verdict;

typedef struct {
    ogmct_air_verdict verdict;
    double share; /* of the detector that sees air */
} ogmct_air;

/* From some rows of line integrals, in which the bad ones are NaN. `has_zero` is false if the level
 * of air was only guessed, for want of a flat. For the last three verdicts, it overwrites `levels`
 * with one for each view. Its arrays take at most as much memory as the rows. */
bool ogmct_find_air(const ogmct_geometry *geometry, const float *sinograms, bool has_zero,
                    float *levels, ogmct_air *found, ogmct_error *error);

#endif
