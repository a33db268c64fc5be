#include "report/curve.h"

#include "base/numeric.h"

#include <math.h>

/* The two stretches compared end at these parts of the run, and at its end. Under a power law,
 * stretches in geometric progression have gains in geometric progression. */
#define FIRST_STRETCH_STARTS 0.64
#define SECOND_STRETCH_STARTS 0.8
#define SLOWEST_SHRINKING 0.9
/* Costs are no more exact than this. */
#define ROUNDING 1e-7

/* The least cost up to an iteration, which may be fractional. */
static double least_until(const ogmct_cost_log *log, double iteration)
{
    double least = log->rows[0].cost;
    for (size_t i = 1; i < log->count; i++) {
        const ogmct_log_row *row = &log->rows[i];
        double reached = (iteration - row[-1].iteration) / (row->iteration - row[-1].iteration);
        double next = ogmct_min(least, row->cost);
        if (reached < 1)
            return least + ogmct_max(reached, 0) * (next - least);
        least = next;
    }
    return least;
}

static const ogmct_cost_log *best_log(const ogmct_curve *curves, size_t count)
{
    const ogmct_cost_log *best = &curves[0].log;
    for (size_t i = 1; i < count; i++)
        if (least_until(&curves[i].log, INFINITY) < least_until(best, INFINITY))
            best = &curves[i].log;
    return best;
}

double ogmct_least_cost(const ogmct_curve *curves, size_t count)
{
    return least_until(best_log(curves, count), INFINITY);
}

ogmct_minimum ogmct_estimate_minimum(const ogmct_curve *curves, size_t count)
{
    const ogmct_cost_log *best = best_log(curves, count);
    double end = best->rows[best->count - 1].iteration, least = least_until(best, end);
    double between = least_until(best, SECOND_STRETCH_STARTS * end);
    double earlier_gain = least_until(best, FIRST_STRETCH_STARTS * end) - between;
    double gain = between - least;
    double shrinking = gain > 0 ? ogmct_min(gain / earlier_gain, SLOWEST_SHRINKING) : 0;

    double rest = gain * shrinking / (1 - shrinking);
    rest = least > 0 ? ogmct_min(rest, least) : rest;
    rest = ogmct_max(rest, ROUNDING * fabs(least));
    ogmct_minimum minimum = {.value = least - rest};
    snprintf(
        minimum.method, sizeof minimum.method,
        "It is estimated by extrapolating the best curve, to %.2g below the least cost logged; "
        "differences that small are uncertain.",
        rest);
    return minimum;
}
