#include "volume/time_left.h"

#include "base/numeric.h"

#include <math.h>
#include <omp.h>

/* To the default tolerance, on the example scans. */
enum { USUAL_FAST_ITERATIONS = 12 };

double ogmct_likely_iterations(const ogmct_entry *entry, size_t taken)
{
    double most = (double)entry->plan.iterations;
    return entry->is_fast && entry->plan.tolerance > 0
               ? ogmct_min(ogmct_max(USUAL_FAST_ITERATIONS, 1.2 * (double)taken), most)
               : most;
}

double ogmct_seconds_left(const ogmct_pace *pace, const ogmct_entry *entry, size_t iterations,
                          double seconds)
{
    double later_slabs = (double)(pace->slabs - pace->slab - 1),
           in_slab = omp_get_wtime() - pace->slab_begun;
    if (pace->last_slab_seconds > 0)
        return later_slabs * pace->last_slab_seconds +
               ogmct_max(pace->last_slab_seconds - in_slab, 0);
    if (iterations == 0)
        return NAN;
    double solve = seconds / (double)iterations * ogmct_likely_iterations(entry, iterations);
    double rest_of_slab = solve * (double)(pace->solves - pace->solve) - seconds;
    return rest_of_slab + later_slabs * (ogmct_max(in_slab, seconds) + rest_of_slab);
}

ogmct_phrase ogmct_describe_seconds(double seconds)
{
    ogmct_phrase phrase;
    if (seconds < 100)
        snprintf(phrase.text, sizeof phrase.text, "%.0f s", ceil(seconds));
    else if (seconds < 6000)
        snprintf(phrase.text, sizeof phrase.text, "%.0f min", seconds / 60);
    else
        snprintf(phrase.text, sizeof phrase.text, "%.1f h", seconds / 3600);
    return phrase;
}
