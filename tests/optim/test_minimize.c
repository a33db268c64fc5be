#include "optim/minimize.h"
#include "support/check.h"

/* The paper's φ in one dimension, with L = 1. */
typedef struct {
    double knee;
    size_t gradients;
} huber;

static double huber_value(const huber *f, float x)
{
    double size = fabsf(x);
    return size < f->knee ? size * size / 2 : f->knee * (size - f->knee / 2);
}

static double evaluate_huber(void *context, const float *x, float *gradient)
{
    huber *f = context;
    f->gradients++;
    *gradient = (float)ogmct_clamp(*x, -f->knee, f->knee);
    return huber_value(f, *x);
}

static double evaluate_both(void *context, const float *x, const float *y, ogmct_mix mix,
                            float *gradient, double *cost_y)
{
    (void)mix;
    *cost_y = huber_value(context, *y);
    return evaluate_huber(context, x, gradient);
}

static bool remember(void *context, const ogmct_progress *now)
{
    *(ogmct_progress *)context = *now;
    return true;
}

TEST(ogm1_attains_its_bound_on_the_worst_function)
{
    /* N and 2 θ_N², from the paper's formulas. */
    const double cases[][2] = {{1, 8},         {2, 16.1566},   {5, 53.7978},
                               {10, 159.0716}, {20, 525.0903}, {80, 6983.1333}};
    for (size_t i = 0; i < OGMCT_COUNT(cases); i++) {
        huber f = {2 / cases[i][1], 0};
        ogmct_progress last;
        ogmct_plan plan = {&ogmct_ogm1, 1, (size_t)cases[i][0], .observe = remember,
                           .context = &last};
        ogmct_outcome outcome;
        assert_succeeds(ogmct_minimize(&(ogmct_objective){1, &f, evaluate_huber, evaluate_both},
                                       &plan, &(float){1}, &outcome, &problem));
        assert_relative(last.cost_x, 1 / cases[i][1], 1e-4);
        assert_int_equal(f.gradients, plan.iterations + 1);
    }
}

TEST(two_steps_come_out_as_by_hand_and_the_cheaper_point_is_returned)
{
    /* f = x²/2 with L = 2, from 1. With g the golden ratio, θ_1 = g. */
    double g = (1 + sqrt(5)) / 2, t2 = (1 + sqrt(1 + 4 * g * g)) / 2,
           theta2 = (1 + sqrt(1 + 8 * g * g)) / 2;
    double x1 = 0.5 - 0.5 / g, y2 = x1 / 2, x2 = y2 + ((g - 1) * (y2 - 0.5) - g * y2) / theta2;
    const struct {
        const ogmct_method *method;
        double x, y;
    } cases[] = {{&ogmct_fgm1, 0.25 - 0.25 * (g - 1) / t2, 0.25}, {&ogmct_ogm1, x2, y2}};
    for (size_t i = 0; i < OGMCT_COUNT(cases); i++) {
        ogmct_progress last;
        ogmct_plan plan = {cases[i].method, 2, 2, .observe = remember, .context = &last};
        ogmct_outcome outcome;
        float x = 1;
        assert_succeeds(ogmct_minimize(&(ogmct_objective){1, &(huber){9, 0}, evaluate_huber}, &plan,
                                       &x, &outcome, &problem));
        assert_relative(last.cost_x, cases[i].x * cases[i].x / 2, 1e-5);
        assert_relative(last.cost, cases[i].y * cases[i].y / 2, 1e-5);
        assert_relative(x, fabs(cases[i].x) < fabs(cases[i].y) ? cases[i].x : cases[i].y, 1e-5);
        assert_relative(outcome.cost, (double)x * x / 2, 1e-12);
    }
}

TEST(divergence_is_an_error)
{
    ogmct_outcome outcome;
    assert_false(ogmct_minimize(&(ogmct_objective){1, &(huber){INFINITY, 0}, evaluate_huber},
                                &(ogmct_plan){&ogmct_ogm1, 0.3, 1000}, &(float){1}, &outcome,
                                &problem));
    assert_contains(problem.message, "not finite");
    assert_false(problem.is_input);
}

static bool stop_at_three(void *context, const ogmct_progress *now)
{
    (void)context;
    return now->iteration < 3;
}

TEST(an_observer_can_cancel)
{
    ogmct_outcome outcome;
    assert_succeeds(ogmct_minimize(&(ogmct_objective){1, &(huber){0.01, 0}, evaluate_huber},
                                   &(ogmct_plan){&ogmct_fgm1, 1, 50, .observe = stop_at_three},
                                   &(float){1}, &outcome, &problem));
    assert_int_equal(outcome.stop, OGMCT_STOP_CANCELLED);
    assert_int_equal(outcome.iterations, 3);
}

int main(void)
{
    return RUN_CASES(CASE(ogm1_attains_its_bound_on_the_worst_function),
                     CASE(two_steps_come_out_as_by_hand_and_the_cheaper_point_is_returned),
                     CASE(divergence_is_an_error), CASE(an_observer_can_cancel));
}
