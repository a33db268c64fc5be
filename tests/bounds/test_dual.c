#include "bounds/dual.h"
#include "support/steps.h"

/* The points of the paper's two feasibility lemmas. */
static ogmct_dual_point lemma_point(size_t n, bool is_ogm)
{
    double *theta = sequence_of(n, is_ogm), *lambda = new_doubles(n + 1), *tau = new_doubles(n + 1);
    double gamma = pow(theta[n], -2), weight = is_ogm ? 2 : 1;
    for (size_t i = 0; i < n; i++) {
        lambda[i + 1] = weight * theta[i] * theta[i] * gamma;
        tau[i] = weight * theta[i] * gamma;
    }
    tau[n] = 1 / theta[n];
    return (ogmct_dual_point){lambda, tau, gamma};
}

/* By Cholesky's method; -1 if the matrix is not positive semidefinite. */
static int semidefinite_rank(double *m, size_t order)
{
    int rank = 0;
    for (size_t p = 0; p < order; p++) {
        double pivot = m[ogmct_packed(p, p)];
        rank += pivot > 1e-11;
        for (size_t i = p; i < order; i++) {
            if (pivot <= 1e-11 && fabs(m[ogmct_packed(i, p)]) > 1e-11)
                return -1;
            for (size_t k = p + 1; pivot > 1e-11 && k <= i; k++)
                m[ogmct_packed(i, k)] -= m[ogmct_packed(i, p)] * m[ogmct_packed(k, p)] / pivot;
        }
    }
    return rank;
}

static int rank_at(ogmct_recipe recipe, size_t n, ogmct_dual_point point)
{
    double *matrix = new_doubles(ogmct_packed(n + 2, 0));
    ogmct_dual_matrix(steps_of(recipe, n), &point, matrix);
    return semidefinite_rank(matrix, n + 2);
}

TEST(the_lemmas_points_are_feasible_and_ogms_has_rank_one)
{
    for (ogmct_recipe recipe = OGMCT_H_FGM1; recipe <= OGMCT_H_OGM2; recipe++)
        for (size_t n = 1; n <= 30; n++) {
            bool is_ogm = recipe >= OGMCT_H_OGM1;
            ogmct_dual_point point = lemma_point(n, is_ogm);
            assert_near(point.tau[0], point.lambda[1], 1e-14);
            assert_near(point.lambda[n] + point.tau[n], 1, 1e-14);
            for (size_t i = 1; i < n; i++)
                assert_near(point.lambda[i] - point.lambda[i + 1] + point.tau[i], 0, 1e-14);
            assert_int_equal(rank_at(recipe, n, point), is_ogm ? 1 : n + 1);
            point.gamma *= 0.999;
            assert_int_equal(rank_at(recipe, n, point), -1);
        }
}

static double dual_bound(const ogmct_coefficients *h)
{
    if (!ogmct_can_solve_sdp(&problem))
        skip();
    double bound;
    assert_succeeds(ogmct_dual_bound(h, &bound, &problem));
    return bound;
}

TEST(d_is_tight_for_ogm_and_gm_and_improves_on_fgms_bound)
{
    const size_t lengths[] = {1, 2, 5, 10, 20};
    for (size_t i = 0; i < OGMCT_COUNT(lengths); i++) {
        size_t n = lengths[i];
        assert_relative(dual_bound(steps_of(OGMCT_H_OGM1, n)), pow(sequence_of(n, true)[n], -2) / 2,
                        1e-5);
        assert_relative(dual_bound(steps_of(OGMCT_H_GM, n)), 1 / (4 * (double)n + 2), 1e-5);
        ogmct_coefficients *fgm = steps_of(OGMCT_H_FGM1, n);
        const double *t = sequence_of(n, false);
        assert_between(dual_bound(fgm) * 2 * t[n] * t[n], 0.8, 0.99);
        ogmct_coefficients_end_plainly(fgm);
        assert_between(dual_bound(fgm) * 2 * t[n - 1] * t[n - 1], 0.3, 0.99);
    }
}

TEST(d_stays_accurate_at_the_largest_n)
{
    assert_relative(dual_bound(steps_of(OGMCT_H_GM, OGMCT_LARGEST_DUAL_N)),
                    1 / (4.0 * OGMCT_LARGEST_DUAL_N + 2), 1e-8);
    assert_rejects(
        ogmct_dual_bound(steps_of(OGMCT_H_GM, OGMCT_LARGEST_DUAL_N + 1), &(double){0}, &problem),
        "only up to");
}

TEST(d_has_no_bound_for_a_step_that_is_too_long)
{
    assert_relative(dual_bound(&(ogmct_coefficients){1, &(double){1.9}}), 0.9 * 0.9 / 2, 1e-5);
    assert_true(isinf(dual_bound(&(ogmct_coefficients){1, &(double){2.5}})));
}

TEST(rd_recovers_ogms_coefficients)
{
    if (!ogmct_can_solve_sdp(&problem))
        skip();
    for (size_t n = 1; n <= 13; n += 3) {
        ogmct_coefficients h;
        double bound;
        assert_succeeds(ogmct_optimize_coefficients(n, &h, &bound, &problem));
        keep(h.values);
        assert_relative(bound, pow(sequence_of(n, true)[n], -2) / 2, 1e-7);
        for (size_t i = 0; i < n * (n + 1) / 2; i++)
            assert_near(h.values[i], steps_of(OGMCT_H_OGM1, n)->values[i], 1e-6);
    }
}

int main(void)
{
    return RUN_CASES(CASE(the_lemmas_points_are_feasible_and_ogms_has_rank_one),
                     CASE(d_is_tight_for_ogm_and_gm_and_improves_on_fgms_bound),
                     CASE(d_stays_accurate_at_the_largest_n),
                     CASE(d_has_no_bound_for_a_step_that_is_too_long),
                     CASE(rd_recovers_ogms_coefficients));
}
