#include "bounds/worst_case.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <stdlib.h>

double ogmct_hardest_knee(const ogmct_coefficients *h)
{
    return 1 / (2 * ogmct_max(ogmct_coefficient_sum(h, h->n), 0) + 1);
}

typedef struct {
    size_t dimensions;
    double knee;
} huber;

/* Entry j of the unit vector along (1, 2, 3 ...). The start is 0 rather than the minimiser: floats
 * are finest there, and momentum magnifies the first steps' rounding most. */
static double minimiser(const huber *f, size_t j)
{
    double d = (double)f->dimensions;
    return (double)(j + 1) / sqrt(d * (d + 1) * (2 * d + 1) / 6);
}

static double evaluate(void *context, const float *x, float *gradient)
{
    const huber *f = context;
    double squares = 0;
    for (size_t j = 0; j < f->dimensions; j++)
        squares += pow(x[j] - minimiser(f, j), 2);
    double distance = sqrt(squares), scale = distance > f->knee ? f->knee / distance : 1;
    for (size_t j = 0; j < f->dimensions; j++)
        gradient[j] = (float)(scale * (x[j] - minimiser(f, j)));
    return distance > f->knee ? f->knee * (distance - f->knee / 2) : squares / 2;
}

static bool remember(void *context, const ogmct_progress *now)
{
    *(ogmct_excess *)context = (ogmct_excess){now->cost_x, now->cost};
    return true;
}

bool ogmct_run_on_huber(ogmct_plan plan, double knee, size_t dimensions, ogmct_excess *excess,
                        ogmct_error *error)
{
    ogmct_objective f = {dimensions, &(huber){dimensions, knee}, evaluate, NULL};
    plan.lipschitz = 1;
    plan.observe = remember;
    plan.context = excess;
    ogmct_outcome outcome;
    float *x = ogmct_allocate(dimensions, sizeof *x, error);
    bool is_done = x && ogmct_minimize(&f, &plan, x, &outcome, error);
    free(x);
    return is_done;
}
