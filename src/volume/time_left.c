#include "volume/time_left.h"

#include "base/numeric.h"

#include <math.h>
#include <omp.h>

/* To the default tolerance, on the example scans. */
enum { USUAL_FAST_ITERATIONS = 6 };

double ogmct_likely_iterations(const ogmct_listed_method *method, size_t taken)
{
    double most = (double)method->plan.iterations;
    return method->is_fast && method->plan.tolerance > 0
               ? ogmct_min(ogmct_max(USUAL_FAST_ITERATIONS, 1.2 * (double)taken), most)
               : most;
}

double ogmct_seconds_left(const ogmct_position *position, const ogmct_listed_method *method,
                          size_t iterations, double seconds)
{
    double later_slabs = (double)(position->slabs - position->slab - 1),
           in_slab = omp_get_wtime() - position->slab_begun;
    if (position->last_slab_seconds > 0)
        return later_slabs * position->last_slab_seconds +
               ogmct_max(position->last_slab_seconds - in_slab, 0);
    if (iterations == 0)
        return NAN;
    double solve = seconds / (double)iterations * ogmct_likely_iterations(method, iterations);
    double rest_of_slab = solve * (double)(position->solves - position->solve) - seconds;
    return rest_of_slab + later_slabs * (ogmct_max(in_slab, seconds) + rest_of_slab);
}

ogmct_phrase ogmct_describe_seconds(double seconds)
{
    return seconds < 100    ? ogmct_phrase_of("%.0f s", ceil(seconds))
           : seconds < 6000 ? ogmct_phrase_of("%.0f min", seconds / 60)
                            : ogmct_phrase_of("%.1f h", seconds / 3600);
}
