/* What the best image leaves unexplained, beside what it would leave of a sound scan. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_MISFIT_H
#define OGMCT_ESTIMATE_GEOMETRY_MISFIT_H

#include "base/numeric.h"
#include "estimate/geometry/reprojection.h"

/* All relative to the data, as in residual.h. */
typedef struct {
    double left;
    double noise, grid; /* what each would leave by itself */
    double response;    /* what scatter and hardening may leave in a sound scan */
    /* The radians that the views cover, times the part of the shadow whose mirror image is on the
     * detector. With less, an image can take up more of any fault. */
    double coverage;
    /* Half a turn fits nearly any data, but with an image that is negative in places. These are the
     * negative parts of the image, and of the data themselves, as from noise or phase contrast. */
    double negative_image, negative_data;
} ogmct_misfit;

bool ogmct_measure_misfit(ogmct_reprojection *fit, ogmct_misfit *misfit, ogmct_error *error);

static inline double ogmct_expected_misfit(ogmct_misfit misfit)
{
    return hypot(misfit.noise, misfit.grid);
}

/* Fewer directions fit any data better, so misfits compare only by what is expected of them. */
static inline double ogmct_excess_of(ogmct_misfit misfit)
{
    return misfit.left > 0 ? misfit.left / ogmct_expected_misfit(misfit) : 0;
}

/* Whether there may be a fault to find. The noise is known only to within this factor. */
static inline bool ogmct_is_notable(ogmct_misfit misfit)
{
    return ogmct_excess_of(misfit) > 1.3;
}

/* Sound scans leave up to this factor more than is expected. */
#define OGMCT_TOLERATED_EXCESS 2

/* Whether a sound scan may leave that much, scatter and hardening included. */
static inline bool ogmct_is_tolerable(ogmct_misfit misfit)
{
    return misfit.left <=
           hypot(OGMCT_TOLERATED_EXCESS * ogmct_expected_misfit(misfit), misfit.response);
}

/* The ringing of a thin wall leaves so much of an image negative. */
#define OGMCT_LEAST_NEGATIVE 0.03

/* Whether the image is more negative than a sound scan's, if that measures all lines through it. */
static inline bool ogmct_is_too_negative(ogmct_misfit misfit)
{
    double expected = hypot(ogmct_expected_misfit(misfit), misfit.negative_data);
    return misfit.negative_image > hypot(OGMCT_TOLERATED_EXCESS * expected,
                                         ogmct_max(misfit.response, OGMCT_LEAST_NEGATIVE));
}

/* Radians: a little less than half a turn. */
#define OGMCT_LEAST_COVERAGE (0.95 * OGMCT_PI)

static inline bool ogmct_has_opposite_rays(ogmct_misfit misfit)
{
    return misfit.coverage >= OGMCT_LEAST_COVERAGE;
}

/* An image can explain nearly any data that have no opposite rays. So unless it is asked for, the
 * range is not shortened by a factor below this. */
static inline double ogmct_least_range(ogmct_misfit misfit)
{
    return ogmct_min(OGMCT_LEAST_COVERAGE / misfit.coverage, 0.99);
}

/* The part of the data's square in columns whose mirror image about that one is on the detector. */
double ogmct_mirrored_part(const ogmct_reprojection *fit, double center);

#endif
