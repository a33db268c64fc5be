#include "report/curve.h"
#include "support/check.h"

static double power_law(double i)
{
    return 100 / ((i + 1) * (i + 1));
}

static double exponential(double i)
{
    return 100 * exp(-i / 20);
}

static double constant(double i)
{
    return 0 * i;
}

/* How far below the last cost the minimum of 5 + excess(i) is put. */
static double estimated_rest(double excess(double), size_t rows)
{
    ogmct_curve curve = {.log = {keep(calloc(rows, sizeof(ogmct_log_row))), rows}};
    for (size_t i = 0; i < rows; i++)
        curve.log.rows[i] = (ogmct_log_row){.iteration = (double)i, .cost = 5 + excess((double)i)};
    return curve.log.rows[rows - 1].cost - ogmct_estimate_minimum(&curve, 1).value;
}

TEST(the_minimum_is_extrapolated_from_the_curve)
{
    assert_relative(estimated_rest(power_law, 101), power_law(100), 0.05);
    assert_between(estimated_rest(exponential, 101) / exponential(100), 1, 2);
}

TEST(a_flat_or_short_curve_still_lies_above_its_minimum)
{
    assert_between(estimated_rest(constant, 50), 1e-9, 1e-5);
    assert_between(estimated_rest(power_law, 1), 1e-9, 105);
    assert_between(estimated_rest(power_law, 2), 1e-9, 30);
}

int main(void)
{
    return RUN_CASES(CASE(the_minimum_is_extrapolated_from_the_curve),
                     CASE(a_flat_or_short_curve_still_lies_above_its_minimum));
}
