/* Fits the instrument's parameters at one resolution, by Gauss-Newton steps with the image
 * eliminated (variable projection). A parameter stays at its start unless the data support a move.
 */
#ifndef OGMCT_ESTIMATE_GEOMETRY_FIT_H
#define OGMCT_ESTIMATE_GEOMETRY_FIT_H

#include "estimate/geometry/misfit.h"
#include "estimate/geometry/parameters.h"

typedef struct {
    ogmct_search finds;
    ogmct_instrument start, found;
    bool is_supported[OGMCT_PARAMETER_COUNT];
    bool is_ruled_out[OGMCT_PARAMETER_COUNT]; /* any move that is worth making would have shown */
    /* In each parameter's units: how far it could move unnoticed. 0 if it was not looked at. */
    double uncertainty[OGMCT_PARAMETER_COUNT];
    bool is_surer;       /* a fit sets it if it finds a parameter, or makes one clearly surer */
    ogmct_misfit misfit; /* of what was found */
    bool is_cut;         /* as in reprojection.h */
} ogmct_fit;

/* In the pixels that are solved with: smaller moves are not worth a resampling, and a value that
 * was given is not questioned for less than the second. */
#define OGMCT_LEAST_MOVE 0.1
#define OGMCT_LEAST_QUESTIONED 0.75

/* One instrument fits clearly better than another if it leaves less than this part of its misfit.
 */
#define OGMCT_CLEAR_RATIO 0.8

/* The parameters that are looked at; the centre always is. */
typedef struct {
    bool has_across, has_along; /* those that do not need rows, and those that do */
    bool only_refines;          /* of those, only the ones that are supported */
    /* The fit sets it for a copy with few rows. Moving the orbit along z then mostly changes which
     * slices those rows share, and an image with more freedom always fits better. */
    bool is_thin;
} ogmct_scope;

bool ogmct_fit_parameters(ogmct_resolution resolution, const ogmct_kernel *kernel,
                          ogmct_scope scope, ogmct_fit *fit, ogmct_error *error);

#endif
