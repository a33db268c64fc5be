#include "solve/method_list.h"

#include "base/memory.h"
#include "base/number.h"
#include "io/text/triangle_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define FAST_TOLERANCE 1e-3

bool ogmct_load_coefficients(const ogmct_coefficient_options *options, size_t n,
                             ogmct_coefficients *h, ogmct_error *error)
{
    *h = (ogmct_coefficients){0};
    if (options->path) {
        h->values = ogmct_triangle_read(options->path, &h->n, error);
        return h->values || ogmct_blame(error, "solver.coefficients");
    }
    if (n > OGMCT_MOST_TRIANGLE_ROWS)
        return ogmct_reject_setting(error, "solver.coefficients can have at most %d rows, not %zu",
                                    OGMCT_MOST_TRIANGLE_ROWS, n);
    return ogmct_coefficients_generate(options->recipe, options->heavy_ball, n, h, error);
}

static bool plan_fo(ogmct_context *context, const ogmct_coefficient_options *options,
                    ogmct_coefficients *h, ogmct_plan *plan)
{
    if (!options->is_given)
        return ogmct_reject_setting(context->error,
                                    "solver.methods has fo, which needs solver.coefficients");
    if (!ogmct_load_coefficients(options, plan->iterations, h, context->error))
        return false;
    plan->parameters.h = h;
    plan->iterations = ogmct_min_size(plan->iterations, h->n);
    return plan->iterations == h->n ||
           ogmct_warn(context,
                      "fo uses only %zu of its %zu rows of coefficients; raise solver.iterations",
                      plan->iterations, h->n);
}

static bool check_bounds(ogmct_context *context, const ogmct_solver_options *options,
                         const ogmct_listed_method *listed)
{
    const ogmct_method *method = listed->plan.method;
    const char *key = isinf(options->low) ? "image.max" : "image.min";
    if (isinf(options->low) && isinf(options->high))
        return true;
    if (options->low > options->high)
        return ogmct_reject_setting(context->error, "image.min is above image.max");
    if (listed->is_direct)
        return ogmct_note(
            context,
            "fbp is not an iterative method, and takes no notice of image.min and image.max");
    if (method && !method->is_confined)
        return ogmct_reject_setting(
            context->error, "%s is a bound, which %s cannot honour; use fast, pogm or fista", key,
            method->name);
    return listed->preconditioning != OGMCT_FFT_STEPS ||
           ogmct_reject_setting(context->error,
                                "%s is a bound, which the fft preconditioner cannot honour; use "
                                "the diagonal one, or fast",
                                key);
}

/* Rounded inwards, so that the image keeps the bounds as they were given. */
static ogmct_box box_of(double low, double high)
{
    return (ogmct_box){(float)low < low ? nextafterf((float)low, INFINITY) : (float)low,
                       (float)high > high ? nextafterf((float)high, -INFINITY) : (float)high};
}

static ogmct_listed_method plan_method(const ogmct_solver_options *options, size_t index)
{
    const ogmct_method *method = ogmct_method_find(options->names[index].text);
    bool is_fast = strcmp(options->names[index].text, "fast") == 0,
         has_momentum = method && method->has_momentum;
    ogmct_listed_method listed = {options->names[index],
                                  is_fast,
                                  !method && !is_fast,
                                  .preconditioning =
                                      has_momentum ? options->preconditioning : OGMCT_PLAIN_STEPS,
                                  .stops_at_noise = is_fast && isnan(options->tolerance),
                                  .is_last = index + 1 == options->count};
    if (!listed.is_direct)
        listed.plan = (ogmct_plan){.method = method,
                                   .iterations = options->iterations,
                                   .tolerance = !isnan(options->tolerance) ? options->tolerance
                                                : is_fast                  ? FAST_TOLERANCE
                                                                           : 0,
                                   .parameters = {options->coefficients.heavy_ball,
                                                  .box = box_of(options->low, options->high)},
                                   .restart = has_momentum ? options->restart : OGMCT_RESTART_NONE};
    return listed;
}

static void add_solves(const ogmct_solver_options *options, const ogmct_listed_method *method,
                       ogmct_method_list *list)
{
    if (options->beta_count < 2 || method->is_direct) {
        list->solves[list->solve_count++] = (ogmct_solve){method, method->name, NAN};
        return;
    }
    for (size_t i = 0; i < options->beta_count; i++)
        list->solves[list->solve_count++] =
            (ogmct_solve){method,
                          ogmct_phrase_of("%s.beta-%s", method->name.text,
                                          ogmct_exact_text(options->betas[i]).text),
                          options->betas[i], .is_swept = true, .is_warm = i > 0};
}

bool ogmct_list_methods(ogmct_context *context, const ogmct_solver_options *options,
                        ogmct_method_list *list)
{
    *list = (ogmct_method_list){.solves = ogmct_allocate(options->count * (options->beta_count + 1),
                                                         sizeof(ogmct_solve), context->error),
                                .converges = true};
    for (; list->solves && list->count < options->count; list->count++) {
        ogmct_listed_method *method = &list->methods[list->count];
        *method = plan_method(options, list->count);
        ogmct_plan *plan = &method->plan;
        if (!check_bounds(context, options, method) ||
            (plan->method == &ogmct_fo &&
             !plan_fo(context, &options->coefficients, &list->h, plan)))
            return false;
        list->needs_lipschitz |= ogmct_steps_by_lipschitz(method);
        list->iterates |= plan->iterations > 0;
        list->converges &= plan->iterations == 0 || plan->tolerance > 0;
        add_solves(options, method, list);
    }
    return list->solves != NULL;
}

void ogmct_method_list_release(ogmct_method_list *list)
{
    free(list->h.values);
    free(list->solves);
}
