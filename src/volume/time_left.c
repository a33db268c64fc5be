#include "volume/time_left.h"

#include "base/numeric.h"

#include <math.h>
#include <omp.h>

/* Of an FBP from the minimiser. */
#define USUAL_FIRST_DISTANCE 0.3

/* To the default tolerance, on the example scans. */
enum { USUAL_FAST_ITERATIONS = 6, USUAL_ITERATIONS = 300 };

void ogmct_follow_approach(ogmct_approach *approach, const ogmct_progress *now)
{
    double distance = now->distance / now->norm;
    if (!(distance > 0 && isfinite(distance)))
        return;
    approach->latest.iteration = (double)now->iteration;
    approach->latest.distance =
        approach->latest.distance > 0 ? ogmct_min(distance, approach->latest.distance) : distance;
    if (approach->latest.iteration < 2 * approach->middle.iteration)
        return;
    approach->early = approach->middle;
    if (approach->early.distance == 0)
        approach->early.distance = USUAL_FIRST_DISTANCE;
    approach->middle = approach->latest;
}

double ogmct_likely_iterations(const ogmct_listed_method *method, size_t taken,
                               const ogmct_approach *approach)
{
    double most = (double)method->plan.iterations, tolerance = method->plan.tolerance;
    if (tolerance == 0)
        return most;
    double rate = log(approach->early.distance / approach->latest.distance) /
                  (approach->latest.iteration - approach->early.iteration),
           usual = (method->is_fast ? USUAL_FAST_ITERATIONS : USUAL_ITERATIONS) * log(tolerance) /
                   log(1e-3),
           likely = rate > 0 ? approach->latest.iteration +
                                   log(approach->latest.distance / tolerance) / rate
                             : ogmct_max(usual, 1.2 * (double)taken);
    return ogmct_min(ogmct_max(likely, (double)taken + 1), most);
}

double ogmct_seconds_left(const ogmct_position *position, const ogmct_listed_method *method,
                          const ogmct_approach *approach, size_t iterations, double seconds)
{
    double later_slabs = (double)(position->slabs - position->slab - 1),
           in_slab = omp_get_wtime() - position->slab_begun;
    if (position->last_slab_seconds > 0)
        return later_slabs * position->last_slab_seconds +
               ogmct_max(position->last_slab_seconds - in_slab, 0);
    if (iterations == 0)
        return NAN;
    double solve =
        seconds / (double)iterations * ogmct_likely_iterations(method, iterations, approach);
    double rest_of_slab = solve * (double)(position->solves - position->solve) - seconds;
    return rest_of_slab + later_slabs * (ogmct_max(in_slab, seconds) + rest_of_slab);
}

ogmct_phrase ogmct_describe_seconds(double seconds)
{
    return seconds < 100    ? ogmct_phrase_of("%.0f s", ceil(seconds))
           : seconds < 6000 ? ogmct_phrase_of("%.0f min", seconds / 60)
                            : ogmct_phrase_of("%.1f h", seconds / 3600);
}
