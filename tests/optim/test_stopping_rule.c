#include "optim/stopping_rule.h"
#include "support/check.h"

#include <math.h>

/* A point nears 1 from 1.5, and `rate` of its offset is left after each iteration: a negative rate
 * swings. Returns the distance at which it settles. */
static double settled_distance(double rate, double tolerance, size_t held)
{
    ogmct_stopping_rule stopping = {tolerance, 1};
    ogmct_stopping_rule_hold(&stopping, held);
    double offset = 0.5;
    while (!ogmct_has_settled(&stopping, fabs(offset / rate - offset), 1 + offset))
        offset *= rate;
    return fabs(offset);
}

TEST(the_distance_is_near_the_tolerance_at_any_rate)
{
    const double rates[] = {0.5, 0.7, 0.9, 0.99}, tolerances[] = {1e-2, 1e-3, 1e-4};
    for (size_t r = 0; r < 4; r++)
        for (size_t t = 0; t < 3; t++) {
            double distance = settled_distance(rates[r], tolerances[t], 0);
            assert_at_most(distance, 3 * tolerances[t]);
            assert_at_most(tolerances[t], 3 * distance);
        }
}

TEST(a_swinging_point_is_not_kept_far_longer_than_it_needs)
{
    double distance = settled_distance(-0.6, 0.05, 0);
    assert_at_most(distance, 0.05);
    assert_at_most(0.05, 5 * distance);
}

TEST(nothing_settles_while_it_is_held)
{
    assert_at_most(settled_distance(0.5, 0.1, 10), 0.5 / 1024);
}

TEST(one_short_round_after_long_ones_does_not_settle)
{
    const double moves[] = {0, 0.11, 0.13, 0.15, 0.012, 0.013, 0.003, 0.0018, 0.0005};
    ogmct_stopping_rule stopping = {1e-3, 1};
    for (size_t i = 0; i < OGMCT_COUNT(moves); i++)
        assert_int_equal(ogmct_have_rounds_settled(&stopping, moves[i], 1, false),
                         i + 1 == OGMCT_COUNT(moves));
}

/* The gap that is left when a cost of 5 + gap(n) has settled, or NAN if it does not. After n > 4
 * falls, the same distance is worth (4 / n)² as much, so the gap is divided by that. */
static double settled_gap(double rate, double power)
{
    ogmct_stopping_rule stopping = {1e-9, 1, .negligible_gap = 1e-4};
    for (int n = 0; n < 2000; n++) {
        double gap = pow(rate, n) / pow(n + 1, power);
        ogmct_have_rounds_settled(&stopping, 1, 1, false);
        if (ogmct_has_cost_settled(&stopping, 5 + gap))
            return gap * fmax(pow(n / 4.0, 2), 1);
        assert_false(ogmct_has_cost_settled(&stopping, 5 + gap)); /* a round that failed */
    }
    return NAN;
}

TEST(the_cost_settles_near_the_negligible_gap_however_it_falls)
{
    const double laws[][2] = {{0.2, 0}, {0.6, 0}, {0.95, 0}, {1, 3}};
    for (size_t i = 0; i < OGMCT_COUNT(laws); i++)
        assert_between(settled_gap(laws[i][0], laws[i][1]), 2e-6, 2e-4);
    /* A cost falls like this even while the image gets no nearer. */
    assert_true(isnan(settled_gap(1, 2)));
}

int main(void)
{
    return RUN_CASES(CASE(the_distance_is_near_the_tolerance_at_any_rate),
                     CASE(a_swinging_point_is_not_kept_far_longer_than_it_needs),
                     CASE(the_cost_settles_near_the_negligible_gap_however_it_falls),
                     CASE(nothing_settles_while_it_is_held),
                     CASE(one_short_round_after_long_ones_does_not_settle));
}
