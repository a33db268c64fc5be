#include "optim/divergence.h"
#include "optim/svrg.h"
#include "support/check.h"

enum { SIZE = 12 };

static const char *const methods[] = {"gm",   "heavy-ball", "fgm1", "fgm2", "ogm1",
                                      "ogm2", "fista",      "pogm", "fast"};

/* A Huber function of each entry, with curvatures from 1 down, so L = 1. */
typedef struct {
    float knee, minimiser;
    double offset;
    bool is_gradient_reversed;
} bowl;

static double evaluate(void *context, const float *x, float *gradient)
{
    const bowl *f = context;
    double sum = f->offset;
    for (size_t j = 0; j < SIZE; j++) {
        float curvature = 1 / (float)(1 + j * j), distance = x[j] - f->minimiser;
        double slope = ogmct_clamp(distance, -f->knee, f->knee);
        sum += curvature * slope * (distance - slope / 2);
        /* By way of a large term, so that it is rounded as a real one is. */
        gradient[j] = (curvature * (float)slope + 3) - 3;
        gradient[j] *= f->is_gradient_reversed ? -1 : 1;
    }
    return sum;
}

static void estimate(void *context, size_t part, const float *x, float *gradient)
{
    (void)part;
    evaluate(context, x, gradient);
}

static const unsigned char all_free[SIZE] = {1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
static ogmct_error caveat;
static ogmct_outcome outcome;

static ogmct_plan plan_of(const char *method, double lipschitz, size_t iterations)
{
    return (ogmct_plan){
        ogmct_method_find(method), lipschitz, iterations,
        .parameters = {.heavy_ball = {1, 0.5}, .box = {-INFINITY, INFINITY, all_free}}};
}

/* If it succeeds, it has the same bits as when nothing watches. */
static bool minimize(bowl f, ogmct_plan plan, float start)
{
    float x[SIZE], plain[SIZE], steps[SIZE];
    for (size_t j = 0; j < SIZE; j++) {
        x[j] = plain[j] = start;
        steps[j] = (float)(1 / plan.lipschitz);
    }
    ogmct_objective objective = {SIZE, &f, evaluate, .parts = 1, .estimate = estimate};
    if (!ogmct_minimize_watched(&objective, &plan, plan.method ? NULL : steps, x, &outcome, &caveat,
                                &problem))
        return false;
    assert_succeeds(plan.method
                        ? ogmct_minimize(&objective, &plan, plain, &outcome, &problem)
                        : ogmct_minimize_svrg(&objective, &plan, steps, plain, &outcome, &problem));
    assert_memory_equal(x, plain, sizeof x);
    return true;
}

static void assert_silent(bowl f, ogmct_plan plan, float start)
{
    assert_succeeds(minimize(f, plan, start));
    assert_string_equal(caveat.message, "");
}

TEST(the_true_constant_raises_no_alarm)
{
    const bowl bowls[] = {{INFINITY, 0}, {INFINITY, 1e4F}, {0.1F, 1, -1e6}, {INFINITY, 1, 5}};
    const size_t lengths[] = {0, 1, 2, 5, 13, 300};
    for (size_t m = 0; m < OGMCT_COUNT(methods); m++)
        for (size_t b = 0; b < OGMCT_COUNT(bowls); b++)
            for (size_t n = 0; n < OGMCT_COUNT(lengths); n++) {
                ogmct_plan plan = plan_of(methods[m], 1, lengths[n]);
                assert_silent(bowls[b], plan, -2);
                assert_silent(bowls[b], plan, bowls[b].minimiser * 1.000001F);
            }
}

TEST(a_heavy_ball_that_swings_raises_no_alarm)
{
    for (size_t iterations = 1; iterations < 60; iterations++) {
        ogmct_plan plan = plan_of("heavy-ball", 1, iterations);
        plan.parameters.heavy_ball = (ogmct_heavy_ball){2, 1};
        assert_silent((bowl){INFINITY, 1}, plan, 0);
    }
}

TEST(every_method_that_diverges_is_refused_with_a_bound_on_the_constant)
{
    for (size_t m = 0; m + 1 < OGMCT_COUNT(methods); m++) {
        assert_rejects(minimize((bowl){INFINITY, 1}, plan_of(methods[m], 0.25, 20), 0),
                       "the method diverged");
        const char *bound = strstr(problem.message, "at least ");
        assert_non_null(bound);
        assert_between(strtod(bound + strlen("at least "), NULL), 0.99, 1);
        assert_false(minimize((bowl){INFINITY, 1}, plan_of(methods[m], 0.25, 1000), 0));
        assert_contains(problem.message, "the Lipschitz constant is given as 0.25");
    }
    assert_rejects(minimize((bowl){INFINITY, 1}, plan_of("ogm1", 0.99, 500), 0), "diverged");
}

TEST(a_method_that_stalls_below_its_start_is_doubted)
{
    assert_succeeds(minimize((bowl){0.1F, 1}, plan_of("gm", 0.1, 200), -20));
    assert_contains(caveat.message, "given as 0.1");
    assert_succeeds(minimize((bowl){INFINITY, 1}, plan_of("fast", 1e-6, 5), 0));
    assert_contains(caveat.message, "given as 1e-06");
    ogmct_plan boxed = plan_of("fista", 0.1, 50);
    boxed.parameters.box = (ogmct_box){0, 1.5F, all_free};
    assert_succeeds(minimize((bowl){INFINITY, 1}, boxed, 0));
    assert_contains(caveat.message, "may be far from the minimiser");
}

TEST(a_method_that_gets_over_a_small_constant_is_left_alone)
{
    assert_silent((bowl){INFINITY, 1}, plan_of("gm", 0.6, 1000), 0);
    assert_silent((bowl){INFINITY, 1}, plan_of("fast", 0.1, 100), 0);
}

TEST(fast_recovers_from_steps_that_overflow)
{
    assert_silent((bowl){INFINITY, 1}, plan_of("fast", 1e-6, 100), 0);
    assert_at_most(outcome.cost, 1e-8);
}

TEST(a_runaway_with_another_cause_does_not_blame_the_constant)
{
    ogmct_plan plan = plan_of("heavy-ball", 1, 30);
    plan.parameters.heavy_ball.alpha = 4;
    assert_rejects(minimize((bowl){INFINITY, 1}, plan, 0), "the steps of heavy-ball");
    assert_rejects(minimize((bowl){INFINITY, 1, 0, true}, plan_of("gm", 1, 30), 0),
                   "check the gradient");
    assert_null(strstr(problem.message, "given as"));
}

int main(void)
{
    return RUN_CASES(CASE(the_true_constant_raises_no_alarm),
                     CASE(a_heavy_ball_that_swings_raises_no_alarm),
                     CASE(every_method_that_diverges_is_refused_with_a_bound_on_the_constant),
                     CASE(a_method_that_stalls_below_its_start_is_doubted),
                     CASE(a_method_that_gets_over_a_small_constant_is_left_alone),
                     CASE(fast_recovers_from_steps_that_overflow),
                     CASE(a_runaway_with_another_cause_does_not_blame_the_constant));
}
