#include "align/axis_tilt.h"

#include "align/residual.h"

#define SPACING (15 * OGMCT_DEGREE)
#define STEEPEST (85 * OGMCT_DEGREE)
/* A parabola's points move the detector's ends by this many pixels. Nearer ones would show how far
 * each fit has got. */
#define PIXELS_APART 0.5

enum { CANDIDATES = 10, MOST_PARABOLAS = 5 };

typedef struct {
    ogmct_level level;
    const ogmct_kernel *kernel;
    const ogmct_geometry *detector;
    ogmct_error *error;
} search;

/* At exactly 0 it would be a circle, with another grid and projector. */
static bool square_at(const search *work, double tilt, double *square)
{
    ogmct_geometry tilted = *work->detector;
    tilted.axis_tilt = tilt == 0 ? 1e-9 : tilt;
    ogmct_reprojection fit;
    bool is_fitted =
        ogmct_reproject(&fit, work->level, &tilted, work->kernel, OGMCT_FULL_STEPS, work->error);
    *square = is_fitted ? pow(ogmct_misfit(&fit), 2) : NAN;
    ogmct_reprojection_release(&fit);
    return is_fitted;
}

/* Walks downhill until the least of three is in the middle, and then takes their parabola's. */
static bool descend(const search *work, double step, double *tilt)
{
    double squares[3];
    for (int i = 0; i < 3; i++)
        if (!square_at(work, *tilt + (i - 1) * step, &squares[i]))
            return false;
    for (int round = 1; round < MOST_PARABOLAS && squares[1] > ogmct_min(squares[0], squares[2]) &&
                        fabs(*tilt) + 2 * step < STEEPEST;
         round++) {
        int way = squares[2] < squares[0] ? 1 : -1;
        *tilt += way * step;
        squares[1 - way] = squares[1];
        squares[1] = squares[1 + way];
        if (!square_at(work, *tilt + way * step, &squares[1 + way]))
            return false;
    }
    double bend = squares[0] - 2 * squares[1] + squares[2];
    *tilt += bend > 0 ? step * ogmct_clamp((squares[0] - squares[2]) / (2 * bend), -1, 1) : 0;
    return true;
}

bool ogmct_guess_axis_tilt(ogmct_level level, const ogmct_kernel *kernel, ogmct_geometry *detector,
                           ogmct_error *error)
{
    search work = {level, kernel, detector, error};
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

bool ogmct_refine_axis_tilt(ogmct_level level, const ogmct_kernel *kernel, ogmct_geometry *detector,
                            ogmct_error *error)
{
    double tilt = detector->axis_tilt,
           columns = (double)ogmct_level_geometry(level, detector).columns;
    bool is_found =
        descend(&(search){level, kernel, detector, error}, 2 * PIXELS_APART / columns, &tilt);
    detector->axis_tilt = tilt;
    return is_found;
}
