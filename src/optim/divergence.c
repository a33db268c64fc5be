#include "optim/divergence.h"

#include "base/memory.h"
#include "base/sum.h"
#include "optim/svrg.h"

#include <math.h>
#include <stdlib.h>

/* Rounding may put a gradient off by as much as a move of this part of the point would. */
#define POINT_ROUNDING 1e-4
/* It may put a cost off by this part, and the product of two small differences by its square. */
#define COST_ROUNDING 1e-5
/* No stable method ends so many times further above its start than it ever was below. */
#define RUNAWAY 10

typedef struct {
    const ogmct_objective *f;
    double lipschitz;
    float *last_x, *last_gradient;
    size_t count; /* of gradients */
    double first_cost, least_cost, first_gradient_norm;
    double reach;      /* the largest norm of a point that lowered the cost */
    double steepest;   /* a lower bound on the true L if that is above the given one; else 0 */
    size_t last_steep; /* the count when a gradient last showed that */
} watch;

static void compare_gradients(watch *seen, const float *x, const float *gradient)
{
    size_t size = seen->f->size;
    double move = ogmct_distance(size, x, seen->last_x),
           change = ogmct_distance(size, gradient, seen->last_gradient),
           blur = POINT_ROUNDING * fmax(seen->reach, ogmct_norm(size, x));
    if (isfinite(change) && change > seen->lipschitz * (move + blur) &&
        change * move > COST_ROUNDING * COST_ROUNDING * fabs(seen->least_cost)) {
        seen->steepest = fmax(seen->steepest, change / (move + blur));
        seen->last_steep = seen->count;
    }
}

static void note_gradient(watch *seen, const float *x, const float *gradient)
{
    if (seen->count++ > 0)
        compare_gradients(seen, x, gradient);
    ogmct_copy_floats(seen->last_x, x, seen->f->size);
    ogmct_copy_floats(seen->last_gradient, gradient, seen->f->size);
}

static double evaluate(void *context, const float *x, float *gradient)
{
    watch *seen = context;
    double cost = seen->f->evaluate(seen->f->context, x, gradient);
    if (seen->count == 0) {
        seen->first_cost = cost;
        seen->first_gradient_norm = ogmct_norm(seen->f->size, gradient);
    }
    if (cost < seen->least_cost) {
        seen->least_cost = cost;
        seen->reach = fmax(seen->reach, ogmct_norm(seen->f->size, x));
    }
    if (isfinite(cost))
        note_gradient(seen, x, gradient);
    return cost;
}

static void estimate(void *context, size_t part, const float *x, float *gradient)
{
    watch *seen = context;
    seen->f->estimate(seen->f->context, part, x, gradient);
    note_gradient(seen, x, gradient);
}

/* Puts the proof, if there is one, in front of a message. */
static void blame_lipschitz(const watch *seen, ogmct_error *message)
{
    if (seen->steepest > 0)
        ogmct_error_prefix(message,
                           "the Lipschitz constant is given as %g, but must be at least %g, going "
                           "by the function's gradients: ",
                           seen->lipschitz, seen->steepest);
}

static bool check_cost(const watch *seen, double cost, ogmct_error *error)
{
    double blur = POINT_ROUNDING * seen->reach,
           rounding = COST_ROUNDING * fabs(seen->first_cost) + seen->lipschitz * blur * blur,
           fall = fmax(seen->first_cost - seen->least_cost,
                       seen->first_gradient_norm * seen->first_gradient_norm / seen->lipschitz);
    return cost - seen->first_cost <= rounding + (seen->steepest > 0 ? 0 : RUNAWAY * fall) ||
           ogmct_reject(error, "the method diverged, and the cost rose from %g to %g%s",
                        seen->first_cost, cost,
                        seen->steepest > 0 ? ""
                                           : "; check the gradient, the Lipschitz constant, and "
                                             "the steps of heavy-ball or fo");
}

/* A method may get over too small an L, in which case its last two iterations hardly move. */
static void find_caveat(const watch *seen, size_t iterations, ogmct_error *caveat)
{
    if (seen->steepest == 0 ||
        seen->last_steep + 2 * ogmct_pieces(seen->count, iterations + 1) <= seen->count)
        return;
    ogmct_error_set(caveat, true, "the result may be far from the minimiser");
    blame_lipschitz(seen, caveat);
}

static bool descend(watch *seen, const ogmct_plan *plan, const float *steps, float *x,
                    ogmct_outcome *outcome, ogmct_error *error)
{
    ogmct_objective watched = {seen->f->size, seen, evaluate, .parts = seen->f->parts,
                               .estimate = estimate};
    bool is_done =
        (steps ? ogmct_minimize_svrg(&watched, plan, steps, x, outcome, error)
               : ogmct_minimize(&watched, plan, x, outcome, error)) &&
        (outcome->stop == OGMCT_STOP_CANCELLED || check_cost(seen, outcome->cost, error));
    if (!is_done)
        blame_lipschitz(seen, error);
    return is_done;
}

bool ogmct_minimize_watched(const ogmct_objective *objective, const ogmct_plan *plan,
                            const float *steps, float *x, ogmct_outcome *outcome,
                            ogmct_error *caveat, ogmct_error *error)
{
    *caveat->message = '\0';
    watch seen = {objective, plan->lipschitz, ogmct_allocate(objective->size, sizeof *x, error),
                  ogmct_allocate(objective->size, sizeof *x, error), .least_cost = INFINITY};
    bool is_done =
        seen.last_x && seen.last_gradient && descend(&seen, plan, steps, x, outcome, error);
    if (is_done && outcome->stop != OGMCT_STOP_CANCELLED)
        find_caveat(&seen, outcome->iterations, caveat);
    free(seen.last_x);
    free(seen.last_gradient);
    return is_done;
}
