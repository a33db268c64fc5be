#include "support/check.h"
#include "volume/time_left.h"

/* The distance starts at 0.3, and `rate` of it is left after each iteration. */
static double likely_after(size_t taken, double rate, double tolerance, size_t most)
{
    ogmct_approach approach = {0};
    for (size_t i = 1; i <= taken; i++)
        ogmct_follow_approach(
            &approach, &(ogmct_progress){i, .norm = 7, .distance = 7 * 0.3 * pow(rate, (double)i)});
    return ogmct_likely_iterations(
        &(ogmct_listed_method){.plan = {.iterations = most, .tolerance = tolerance}}, taken,
        &approach);
}

TEST(the_iterations_left_go_by_the_tolerance)
{
    const double rates[] = {0.5, 0.9, 0.999}, tolerances[] = {1e-2, 1e-5};
    for (size_t r = 0; r < OGMCT_COUNT(rates); r++)
        for (size_t t = 0; t < OGMCT_COUNT(tolerances); t++) {
            double needed = log(tolerances[t] / 0.3) / log(rates[r]);
            assert_relative(likely_after((size_t)(needed / 3), rates[r], tolerances[t], 1000000000),
                            needed, 0.01);
        }
}

TEST(they_stay_between_those_taken_and_the_most)
{
    assert_near(likely_after(10, 0.999, 1e-5, 100), 100, 0);
    assert_near(likely_after(10, 0.5, 0, 100), 100, 0);
    assert_near(likely_after(20, 0.5, 0.1, 100), 21, 0);
    assert_between(likely_after(50, 1.01, 1e-3, 1000000000), 51, 1e4);
}

int main(void)
{
    return RUN_CASES(CASE(the_iterations_left_go_by_the_tolerance),
                     CASE(they_stay_between_those_taken_and_the_most));
}
