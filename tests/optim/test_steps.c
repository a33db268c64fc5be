/* Arrays in another memory, played by pointers that lie far from any page. */
#include "optim/rounds.h"
#include "optim/svrg.h"
#include "support/check.h"

#include <stdlib.h>
#include <string.h>

enum { SIZE = 50 };

static const ogmct_steps *const host = &ogmct_host_steps;

/* Takes a pointer from either memory to the other. */
static void *across(const void *pointer)
{
    uintptr_t bits = pointer ? (uintptr_t)pointer ^ (uintptr_t)1 << 52 : 0;
    void *other;
    memcpy((void *)&other, &bits, sizeof other);
    return other;
}

static void *allocate(const ogmct_steps *steps, size_t count, size_t bytes, ogmct_error *error)
{
    (void)steps;
    return across(host->allocate(host, count, bytes, error));
}

static void release(const ogmct_steps *steps, void *array)
{
    (void)steps;
    host->release(host, across(array));
}

static void copy(const ogmct_steps *steps, float *to, const float *from, size_t size)
{
    (void)steps;
    host->copy(host, across(to), across(from), size);
}

static void confine(const ogmct_steps *steps, ogmct_box box, size_t size, float *x)
{
    (void)steps;
    host->confine(host, box, size, across(x));
}

static void combine(const ogmct_steps *steps, size_t size, float *out, double keep,
                    const float *from, double scale, size_t count, const double *weights,
                    const float *stack)
{
    (void)steps;
    host->combine(host, size, across(out), keep, across(from), scale, count, weights,
                  across(stack));
}

static double norm(const ogmct_steps *steps, size_t size, const float *a)
{
    (void)steps;
    return host->norm(host, size, across(a));
}

static double distance(const ogmct_steps *steps, size_t size, const float *a, const float *b)
{
    (void)steps;
    return host->distance(host, size, across(a), across(b));
}

static double slope(const ogmct_steps *steps, size_t begin, size_t end, const float *gradient,
                    const float *from, const float *to)
{
    (void)steps;
    return host->slope(host, begin, end, across(gradient), across(from), across(to));
}

static ogmct_descent descent_across(ogmct_descent at)
{
    at.x = across(at.x);
    at.gradient = across(at.gradient);
    return at;
}

static void accelerate(const ogmct_steps *steps, ogmct_descent at, const ogmct_box *box, float *y)
{
    (void)steps;
    host->accelerate(host, descent_across(at), box, across(y));
}

static double accelerate_in_box(const ogmct_steps *steps, ogmct_descent at, ogmct_box box,
                                const float *lengths, float *past)
{
    (void)steps;
    return host->accelerate_in_box(host, descent_across(at), box, across(lengths), across(past));
}

static double climb(const ogmct_steps *steps, ogmct_descent at, const ogmct_box *box,
                    const float *gradient, float *last)
{
    (void)steps;
    return host->climb(host, descent_across(at), box, across(gradient), across(last));
}

static const ogmct_line_search *line_across(const ogmct_line_search *line)
{
    static ogmct_line_search other;
    other = (ogmct_line_search){line->size,
                                line->box,
                                across(line->x),
                                across(line->quadratic_gradient),
                                across(line->trial),
                                across(line->trial_gradient),
                                across(line->whole_gradient),
                                across(line->past)};
    return &other;
}

static double overlap(const ogmct_steps *steps, const ogmct_line_search *line)
{
    (void)steps;
    return host->overlap(host, line_across(line));
}

static double aim(const ogmct_steps *steps, const ogmct_line_search *line, float conjugacy,
                  float reach)
{
    (void)steps;
    return host->aim(host, line_across(line), conjugacy, reach);
}

static double rescale(const ogmct_steps *steps, const ogmct_line_search *line, float factor)
{
    (void)steps;
    return host->rescale(host, line_across(line), factor);
}

static double accept(const ogmct_steps *steps, const ogmct_line_search *line)
{
    (void)steps;
    return host->accept(host, line_across(line));
}

static const ogmct_steps far_steps = {allocate, release,  copy,  confine,    combine,
                                      norm,     distance, slope, accelerate, accelerate_in_box,
                                      climb,    overlap,  aim,   rescale,    accept};

/* f = Σ c (x - t)² / 2, with c from 0.5 to 1 and t from -1 to 1. */
static double curvature(size_t j)
{
    return 0.5 + 0.5 * (double)j / SIZE;
}

static double target(size_t j)
{
    return sin((double)j);
}

static double evaluate(void *context, const float *far_x, float *far_gradient)
{
    (void)context;
    const float *x = across(far_x);
    float *gradient = across(far_gradient);
    double cost = 0;
    for (size_t j = 0; j < SIZE; j++) {
        gradient[j] = (float)(curvature(j) * (x[j] - target(j)));
        cost += gradient[j] * (x[j] - target(j)) / 2;
    }
    return cost;
}

static void estimate(void *context, size_t part, const float *x, float *gradient)
{
    (void)part;
    evaluate(context, x, gradient);
}

static double add_nothing(void *context, const float *x, double quadratic, float *gradient)
{
    (void)context, (void)x, (void)gradient;
    return quadratic;
}

static void propose(void *context, const ogmct_proposal *proposal)
{
    (void)context;
    combine(&far_steps, SIZE, proposal->z, 1, proposal->x, -1, 1, &(double){1}, proposal->gradient);
}

static ogmct_plan plan_for(const ogmct_method *method)
{
    static unsigned char is_free[SIZE];
    memset(is_free, 1, sizeof is_free);
    return (ogmct_plan){method,
                        1.5,
                        200,
                        1e-7,
                        .parameters = {{1, 0.1}, .box = {-2, 2, is_free}},
                        .restart = OGMCT_RESTART_GRADIENT};
}

static void assert_minimiser(const float *x)
{
    for (size_t j = 0; j < SIZE; j++)
        assert_near(x[j], target(j), 1e-4);
}

TEST(the_papers_methods_touch_arrays_only_through_the_table)
{
    const char *names[] = {"gm", "heavy-ball", "fgm1", "fgm2", "ogm1", "ogm2", "fista", "pogm"};
    ogmct_objective f = {SIZE, NULL, evaluate, .steps = &far_steps};
    for (size_t i = 0; i < OGMCT_COUNT(names); i++) {
        ogmct_plan plan = plan_for(ogmct_method_find(names[i]));
        float *x = new_floats(SIZE);
        assert_succeeds(plan.method &&
                        ogmct_minimize(&f, &plan, across(x), &(ogmct_outcome){0}, &problem));
        assert_minimiser(x);
    }
}

TEST(so_do_both_forms_of_fast)
{
    ogmct_plan plan = plan_for(NULL);
    float *x = new_floats(SIZE), *lengths = new_floats(SIZE);
    for (size_t j = 0; j < SIZE; j++)
        lengths[j] = 5; /* far too long, so that it has to retreat */
    ogmct_objective f = {
        SIZE, NULL, evaluate, .parts = 1, .estimate = estimate, .steps = &far_steps};
    assert_succeeds(
        ogmct_minimize_svrg(&f, &plan, across(lengths), across(x), &(ogmct_outcome){0}, &problem));
    assert_minimiser(x);

    x = new_floats(SIZE);
    ogmct_split_objective split = {SIZE,    NULL,        evaluate,           add_nothing,
                                   propose, .rounds = 1, .steps = &far_steps};
    assert_succeeds(
        ogmct_minimize_in_rounds(&split, &plan, across(x), &(ogmct_outcome){0}, &problem));
    assert_minimiser(x);
}

int main(void)
{
    return RUN_CASES(CASE(the_papers_methods_touch_arrays_only_through_the_table),
                     CASE(so_do_both_forms_of_fast));
}
