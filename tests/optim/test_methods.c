#include "bounds/worst_case.h"
#include "support/steps.h"

enum { SIZE = 12, TERMS = 20 };

/* f(x) = Σ_k ψ_k(a_k · (x - minimiser)), with Huber, log cosh and quadratic terms. f* = 0. */
typedef struct {
    float *rows, *minimiser, *knees;
    double lipschitz, radius;
} convex;

static double evaluate(void *context, const float *x, float *gradient)
{
    const convex *f = context;
    double cost = 0, sums[SIZE] = {0};
    for (size_t k = 0; k < TERMS; k++) {
        double t = 0, knee = f->knees[k];
        for (size_t j = 0; j < SIZE; j++)
            t += f->rows[k * SIZE + j] * ((double)x[j] - f->minimiser[j]);
        double slope = k % 2 ? ogmct_clamp(t, -knee, knee) : knee * tanh(t / knee),
               u = fabs(t) / knee;
        cost += k % 2 ? slope * (t - slope / 2) : knee * knee * (u + log1p(exp(-2 * u)) - log(2));
        for (size_t j = 0; j < SIZE; j++)
            sums[j] += f->rows[k * SIZE + j] * slope;
    }
    for (size_t j = 0; j < SIZE; j++)
        gradient[j] = (float)sums[j];
    return cost;
}

/* L is the trace of AᵀA. One row outweighs the rest more and more, which makes that nearly tight.
 */
static convex random_convex(uint64_t seed)
{
    ogmct_random random = ogmct_random_stream(seed, 0);
    convex f = {random_floats(&random, (size_t)TERMS * SIZE, -1, 1),
                random_floats(&random, SIZE, -1, 1), new_floats(TERMS)};
    for (size_t i = 0; i < (size_t)TERMS * SIZE; i++) {
        f.rows[i] *= i < SIZE ? 1 : powf(0.3F, (float)(seed % 5));
        f.lipschitz += (double)f.rows[i] * f.rows[i];
    }
    for (size_t k = 0; k < TERMS; k++)
        f.knees[k] = (float)pow(10, uniform(&random, -3, 0.5));
    for (size_t j = 0; j < SIZE; j++)
        f.radius = hypot(f.radius, f.minimiser[j]);
    return f;
}

typedef struct {
    float x[41][SIZE];
    double cost[41], cost_x[41];
} history;

static bool record(void *context, const ogmct_progress *now)
{
    history *path = context;
    memcpy(path->x[now->iteration], now->x, sizeof *path->x);
    path->cost[now->iteration] = now->cost;
    path->cost_x[now->iteration] = now->cost_x;
    return true;
}

static history *history_of(convex *f, const ogmct_method *method, const ogmct_coefficients *h,
                           size_t n)
{
    history *path = keep(calloc(1, sizeof *path));
    ogmct_plan plan = {method,
                       f->lipschitz,
                       n,
                       0,
                       record,
                       path,
                       {test_ball, h, {-9, 9, memset(new_floats(SIZE), 1, SIZE)}}};
    ogmct_outcome outcome;
    assert_succeeds(ogmct_minimize(&(ogmct_objective){SIZE, f, evaluate}, &plan, new_floats(SIZE),
                                   &outcome, &problem));
    return path;
}

TEST(every_form_of_a_method_takes_the_same_steps)
{
    const struct {
        const ogmct_method *first, *second;
        ogmct_recipe recipe;
    } forms[] = {{&ogmct_fgm1, &ogmct_fgm2},
                 {&ogmct_fgm1, &ogmct_fo, OGMCT_H_FGM1},
                 {&ogmct_fgm1, &ogmct_fo, OGMCT_H_FGM2},
                 {&ogmct_ogm1, &ogmct_ogm2},
                 {&ogmct_ogm1, &ogmct_fo, OGMCT_H_OGM1},
                 {&ogmct_ogm1, &ogmct_fo, OGMCT_H_OGM2},
                 {&ogmct_gm, &ogmct_fo, OGMCT_H_GM},
                 {&ogmct_heavy_ball_method, &ogmct_fo, OGMCT_H_HEAVY_BALL}};
    for (size_t n = 1; n <= 40; n += 13)
        for (size_t i = 0; i < OGMCT_COUNT(forms); i++) {
            convex f = random_convex(n);
            history *first = history_of(&f, forms[i].first, NULL, n);
            history *second = history_of(&f, forms[i].second, steps_of(forms[i].recipe, n), n);
            for (size_t step = 1; step <= n; step++)
                assert_at_most(relative_error(SIZE, second->x[step], first->x[step]), 1e-5);
        }
}

TEST(no_method_passes_its_bound_on_random_convex_problems)
{
    const ogmct_method *methods[] = {&ogmct_gm, &ogmct_fgm1, &ogmct_fgm2, &ogmct_ogm1, &ogmct_ogm2};
    double closest = 0;
    for (uint64_t seed = 0; seed < 200; seed++)
        for (size_t i = 0; i < OGMCT_COUNT(methods); i++) {
            convex f = random_convex(seed);
            size_t n = 1 + seed % 37;
            history *path = history_of(&f, methods[i], NULL, n);
            double scale = f.lipschitz * f.radius * f.radius,
                   bound = scale / methods[i]->guarantee(n);
            double cost = i < 3 ? path->cost[n] : path->cost_x[n];
            assert_at_most(cost, bound);
            if (i == 1 || i == 2)
                assert_at_most(path->cost_x[n], scale / ogmct_fgm_x_guarantee(n));
            closest = fmax(closest, cost / bound);
        }
    /* The problems are hard enough to catch a bound that is much too small. */
    assert_between(closest, 0.3, 1);
}

TEST(with_no_bound_in_reach_the_proximal_methods_are_the_plain_ones)
{
    const ogmct_method *pairs[][2] = {{&ogmct_fgm1, &ogmct_fista}, {&ogmct_ogm1, &ogmct_pogm}};
    for (size_t i = 0; i < OGMCT_COUNT(pairs); i++) {
        convex f = random_convex(3);
        history *plain = history_of(&f, pairs[i][0], NULL, 30),
                *proximal = history_of(&f, pairs[i][1], NULL, 30);
        for (size_t step = 1; step <= 30; step++)
            assert_at_most(relative_error(SIZE, proximal->x[step], plain->x[step]), 1e-5);
    }
}

TEST(the_guarantees_are_those_of_the_paper)
{
    const double table[][5] = {{1, 6, 2, 5.2361, 8},
                               {2, 10, 5.2361, 9.6231, 16.1566},
                               {5, 22, 21.7125, 29.3777, 53.7978},
                               {10, 42, 70.6175, 83.5437, 159.0716},
                               {20, 82, 246.3419, 269.5609, 525.0903},
                               {80, 322, 3432.4772, 3516.3382, 6983.1333}};
    for (size_t i = 0; i < OGMCT_COUNT(table); i++) {
        size_t n = (size_t)table[i][0];
        assert_near(ogmct_gm_guarantee(n), table[i][1], 0);
        assert_near(ogmct_fgm_y_guarantee(n), table[i][2], 5e-5);
        assert_near(ogmct_fgm_x_guarantee(n), table[i][3], 5e-5);
        assert_near(ogmct_ogm_guarantee(n), table[i][4], 5e-5);
    }
    assert_relative(ogmct_t(50000), sequence_of(50000, false)[50000], 1e-6);
}

TEST(ogm_attains_its_bound_on_phi_in_any_dimension)
{
    const ogmct_method *methods[] = {&ogmct_ogm1, &ogmct_ogm2};
    for (size_t n = 1; n <= 80; n++)
        for (size_t dimensions = 1; dimensions <= 100; dimensions *= 10)
            for (size_t i = 0; i < OGMCT_COUNT(methods); i++) {
                double knee = pow(sequence_of(n, true)[n], -2);
                ogmct_excess excess;
                assert_succeeds(ogmct_run_on_huber((ogmct_plan){methods[i], .iterations = n}, knee,
                                                   dimensions, &excess, &problem));
                assert_relative(excess.at_x, knee / 2, 1e-4);
            }
}

TEST(the_sums_of_ogms_coefficients_are_those_of_the_appendix)
{
    for (ogmct_recipe recipe = OGMCT_H_OGM1; recipe <= OGMCT_H_OGM2; recipe++)
        for (size_t n = 1; n <= 80; n += 7) {
            const ogmct_coefficients *h = steps_of(recipe, n);
            const double *theta = sequence_of(n, true);
            for (size_t i = 1; i <= n; i++) {
                double sum = ogmct_coefficient_sum(h, i),
                       row = sum - ogmct_coefficient_sum(h, i - 1);
                assert_relative(sum, (theta[i] * theta[i] - 1) / (i < n ? 1 : 2), 1e-12);
                assert_relative(row, i < n ? theta[i] : (theta[n] + 1) / 2, 1e-11);
            }
            assert_relative(ogmct_hardest_knee(h), pow(theta[n], -2), 1e-12);
        }
}

int main(void)
{
    return RUN_CASES(CASE(every_form_of_a_method_takes_the_same_steps),
                     CASE(no_method_passes_its_bound_on_random_convex_problems),
                     CASE(with_no_bound_in_reach_the_proximal_methods_are_the_plain_ones),
                     CASE(the_guarantees_are_those_of_the_paper),
                     CASE(ogm_attains_its_bound_on_phi_in_any_dimension),
                     CASE(the_sums_of_ogms_coefficients_are_those_of_the_appendix));
}
