#include "base/memory.h"
#include "base/number.h"
#include "base/statistics.h"
#include "base/sum.h"
#include "base/utf8.h"
#include "support/check.h"

TEST(sizes_that_overflow_are_not_allocated)
{
    assert_true(ogmct_product(ogmct_product(1ULL << 40, 1ULL << 40), 3) == SIZE_MAX);
    assert_null(ogmct_allocate(SIZE_MAX / 4 + 2, 4, &problem));
    assert_contains(problem.message, "out of memory");
}

TEST(a_long_sum_loses_nothing)
{
    /* A float sum of ones stalls at 2^24. */
    size_t count = (1 << 24) + 12345;
    float *ones = new_floats(count);
    for (size_t i = 0; i < count; i++)
        ones[i] = 1;
    assert_near(ogmct_dot(count, ones, ones), (double)count, 0);
}

TEST(poisson_counts_have_the_right_moments)
{
    const double means[] = {0.3, 4, 9.9, 10, 37, 2e4, 1e12}, draws = 100000;
    for (size_t i = 0; i < OGMCT_COUNT(means); i++) {
        double mean = means[i], moments[3] = {0};
        for (uint64_t stream = 0; stream < (uint64_t)draws; stream++) {
            ogmct_random random = ogmct_random_stream(i, stream);
            double score = (ogmct_random_poisson(&random, mean) - mean) / sqrt(mean);
            for (int power = 0; power < 3; power++)
                moments[power] += pow(score, power + 1) / draws;
        }
        assert_near(moments[0], 0, 0.015);
        assert_near(moments[1], 1, 0.03);
        assert_near(moments[2], 1 / sqrt(mean), 0.05 + 0.05 / mean);
    }
}

TEST(numbers_read_back_exactly)
{
    ogmct_random random = ogmct_random_stream(1, 0);
    for (int i = 0; i < 1000; i++) {
        double number = uniform(&random, -1, 1) * pow(10, uniform(&random, -30, 30)), read;
        assert_true(ogmct_parse_number(ogmct_exact_text(number).text, &read));
        assert_true(read == number);
    }
    assert_string_equal(ogmct_exact_text(0.2).text, "0.2");
}

TEST(only_finite_decimal_numbers_are_numbers)
{
    const char *wrong[] = {"",      "nan",   "inf",     "1e999", "0x10",
                           "1.5mm", "1,2,3", "1,234.5", "-",     "1 2"};
    double number;
    for (size_t i = 0; i < OGMCT_COUNT(wrong); i++)
        require(!ogmct_parse_number(wrong[i], &number), "took '%s'", wrong[i]);
    assert_true(ogmct_parse_number("-0,25", &number) && number == -0.25);
}

TEST(quantiles_match_counting)
{
    ogmct_random random = ogmct_random_stream(2, 0);
    for (size_t count = 1; count < 60; count++) {
        float *values = random_floats(&random, count, 0, 9);
        for (size_t i = 0; i < count; i++)
            values[i] = floorf(values[i]);
        size_t rank = (size_t)uniform(&random, 0, (double)count), below = 0, not_above = 0;
        float found =
            ogmct_quantile(values, count, count > 1 ? (double)rank / (double)(count - 1) : 0);
        for (size_t i = 0; i < count; i++) {
            below += values[i] < found;
            not_above += values[i] <= found;
        }
        assert_true(below <= rank && rank < not_above);
    }
}

TEST(unprintable_bytes_become_question_marks)
{
    char text[] = "a\n\x1B[0m \xC3\xA9 \xFF \xC0\x80 \xED\xA0\x80 \xC2\x9B \xE2\x82";
    ogmct_make_printable(text);
    assert_string_equal(text, "a?\?[0m \xC3\xA9 ? ?? ??? ?? ??");
}

int main(void)
{
    return RUN_CASES(CASE(sizes_that_overflow_are_not_allocated), CASE(a_long_sum_loses_nothing),
                     CASE(poisson_counts_have_the_right_moments), CASE(numbers_read_back_exactly),
                     CASE(only_finite_decimal_numbers_are_numbers), CASE(quantiles_match_counting),
                     CASE(unprintable_bytes_become_question_marks));
}
