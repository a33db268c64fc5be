#include "preprocess/rings/symmetry.h"
#include "support/check.h"

enum { COLUMNS = 160 };

/* Noise of deviation 1, and between 20 and 60 columns from `middle` a wave of that height. */
static ogmct_even_part parts_of(uint64_t seed, double center, double middle, double height)
{
    ogmct_random random = ogmct_random_stream(seed, 0);
    double *values = new_doubles(COLUMNS);
    for (size_t c = 0; c < COLUMNS; c++) {
        double radius = fabs((double)c - middle);
        values[c] = radius > 20 && radius < 60 ? height * sin(radius) : 0;
        for (int term = 0; term < 12; term++)
            values[c] += uniform(&random, -0.5, 0.5);
    }
    ogmct_even_part parts = {new_doubles(COLUMNS), new_doubles(COLUMNS), new_doubles(COLUMNS),
                             new_floats(COLUMNS)};
    ogmct_find_even_part((ogmct_profile){values, values, COLUMNS, center}, parts);
    return parts;
}

TEST(noise_seldom_has_an_even_part)
{
    int believed = 0;
    for (uint64_t seed = 0; seed < 1000; seed++) {
        const float *gains = parts_of(seed, 78.3, 0, 0).gains;
        float most = 0;
        for (size_t c = 0; c < COLUMNS; c++)
            most = fmaxf(most, gains[c]);
        believed += most > 0.2;
    }
    assert_at_most(believed, 50);
}

TEST(a_wave_on_both_sides_is_found_within_two_columns_of_the_axis)
{
    for (uint64_t seed = 0; seed < 9; seed++) {
        double middle = 78.3 + 0.45 * ((double)seed - 4), along = 0, whole = 0;
        const double *even = parts_of(seed, 78.3, middle, 3).even;
        for (size_t c = 22; c < 55; c++) {
            along += even[c] * 3 * sin(middle - (double)c);
            whole += pow(3 * sin(middle - (double)c), 2);
        }
        /* The blur passes exp(-0.7² / 2) = 0.78 of it. */
        assert_between(along / whole, 0.55, 0.95);
    }
}

/* The wave has less variance than the noise. All waves together show it only half of the time. */
TEST(faint_layers_are_found_by_their_period)
{
    int believed = 0;
    for (uint64_t seed = 0; seed < 100; seed++)
        believed += parts_of(seed, 78.3, 78.3, 1.25).gains[38] > 0.5;
    assert_between(believed, 85, 100);
}

TEST(an_axis_off_the_detector_has_no_even_part)
{
    const double centers[] = {-30, -1, 0, COLUMNS - 1, COLUMNS + 1, 1e9};
    for (size_t i = 0; i < OGMCT_COUNT(centers); i++) {
        const float *gains = parts_of(1, centers[i], 80, 5).gains;
        for (size_t c = 0; c < COLUMNS; c++)
            assert_true(gains[c] == 0);
    }
}

int main(void)
{
    return RUN_CASES(CASE(noise_seldom_has_an_even_part),
                     CASE(a_wave_on_both_sides_is_found_within_two_columns_of_the_axis),
                     CASE(faint_layers_are_found_by_their_period),
                     CASE(an_axis_off_the_detector_has_no_even_part));
}
