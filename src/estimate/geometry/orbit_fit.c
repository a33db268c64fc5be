#include "estimate/geometry/orbit_fit.h"

#include "estimate/geometry/residual.h"

/* Tilts are tried this far apart, which is within the width of the misfit's valley. */
#define SPACING (15 * OGMCT_DEGREE)
#define STEEPEST (85 * OGMCT_DEGREE)
/* A parabola's points move the detector's ends by this many pixels. Nearer ones would show how far
 * each fit has got. */
#define PIXELS_APART 0.5

/* In octaves. */
#define FEED_SPACING 0.2
#define FURTHEST_FEED 1.5

/* So many tilts cover all usual ones, and so many steps reach the next of them. */
enum { CANDIDATES = 10, MOST_TILT_STEPS = 4 };

/* Its parameter is the tilt in radians, or the octaves by which the feed grows. */
typedef struct {
    ogmct_resolution resolution;
    const ogmct_kernel *kernel;
    const ogmct_geometry *detector;
    ogmct_error *error;
    bool is_of_feed;
    bool has_bottom; /* the last descent ended between two worse points */
} orbit_search;

/* At a tilt of exactly 0 it would be a circle, with another grid and projector. */
static bool square_at(const orbit_search *work, double parameter, double *square)
{
    ogmct_geometry moved = *work->detector;
    if (work->is_of_feed)
        moved.feed *= exp2(parameter);
    else
        moved.axis_tilt = parameter == 0 ? 1e-9 : parameter;
    ogmct_reprojection fit;
    bool is_fitted = ogmct_reproject(&fit, work->resolution, &moved, work->kernel, OGMCT_FULL_STEPS,
                                     work->error);
    *square = is_fitted ? pow(ogmct_misfit(&fit), 2) : NAN;
    ogmct_reprojection_release(&fit);
    return is_fitted;
}

static bool may_go_on(const orbit_search *work, int steps, double next)
{
    return work->is_of_feed ? next < FURTHEST_FEED : steps < MOST_TILT_STEPS && next < STEEPEST;
}

/* Walks downhill until the least of three is in the middle, and then takes their parabola's. */
static bool descend(orbit_search *work, double step, double *parameter)
{
    double squares[3];
    for (int i = 0; i < 3; i++)
        if (!square_at(work, *parameter + (i - 1) * step, &squares[i]))
            return false;
    for (int steps = 0; squares[1] > ogmct_min(squares[0], squares[2]) &&
                        may_go_on(work, steps, fabs(*parameter) + 2 * step);
         steps++) {
        int way = squares[2] < squares[0] ? 1 : -1;
        *parameter += way * step;
        squares[1 - way] = squares[1];
        squares[1] = squares[1 + way];
        if (!square_at(work, *parameter + way * step, &squares[1 + way]))
            return false;
    }
    work->has_bottom = squares[1] <= ogmct_min(squares[0], squares[2]);
    double bend = squares[0] - 2 * squares[1] + squares[2];
    *parameter += bend > 0 ? step * ogmct_clamp((squares[0] - squares[2]) / (2 * bend), -1, 1) : 0;
    return true;
}

bool ogmct_guess_axis_tilt(ogmct_resolution resolution, const ogmct_kernel *kernel,
                           ogmct_geometry *detector, ogmct_error *error)
{
    orbit_search work = {resolution, kernel, detector, error};
    double best = 0, least = INFINITY;
    for (int i = 0; i < CANDIDATES; i++) {
        double tilt = (i - (CANDIDATES - 1) / 2.0) * SPACING, square;
        if (!square_at(&work, tilt, &square))
            return false;
        best = square < least ? tilt : best;
        least = ogmct_min(square, least);
    }
    bool is_found = descend(&work, SPACING / 3, &best);
    detector->axis_tilt = best;
    return is_found;
}

bool ogmct_refine_axis_tilt(ogmct_resolution resolution, const ogmct_kernel *kernel,
                            ogmct_geometry *detector, ogmct_error *error)
{
    double tilt = detector->axis_tilt,
           columns = (double)ogmct_resolution_geometry(resolution, detector).columns;
    bool is_found = descend(&(orbit_search){resolution, kernel, detector, error},
                            2 * PIXELS_APART / columns, &tilt);
    detector->axis_tilt = tilt;
    return is_found;
}

/* Turns that lie further apart disagree less whatever the fault, so a mere slope shows nothing. */
bool ogmct_guess_feed(ogmct_resolution resolution, const ogmct_kernel *kernel,
                      const ogmct_geometry *detector, double *factor, ogmct_error *error)
{
    orbit_search work = {resolution, kernel, detector, error, .is_of_feed = true};
    double octaves = 0;
    bool is_tried = descend(&work, FEED_SPACING, &octaves);
    *factor = work.has_bottom ? exp2(octaves) : 1;
    return is_tried;
}
