#include "restore/segment.h"
#include "support/check.h"

enum { SIDE = 64, INSET = 3 };

static size_t column_in(ogmct_segment line, size_t row)
{
    return (size_t)(line.column + line.slope * (double)row + 0.5);
}

TEST(a_seed_grows_into_the_line_that_it_lies_on)
{
    ogmct_segment line = {20, 0.3, {10, 46}};
    float *values = new_floats((size_t)SIDE * SIDE);
    for (size_t row = line.rows.begin; row < line.rows.end; row++)
        for (size_t x = 0; x < SIDE; x++)
            values[row * SIDE + x] = -(float)exp(-pow((double)x - 20 - 0.3 * (double)row, 2));
    ogmct_segment found = ogmct_fit_segment((ogmct_segment_tile){values, {SIDE, SIDE}, INSET, 0.6},
                                            (ogmct_segment){22, 0.24, {19, 37}, -1});
    assert_near((double)found.rows.begin, 10, 2);
    assert_near((double)found.rows.end, 46, 2);
    assert_near(found.slope, 0.3, 0.02);
    assert_between(found.mean, -1, -0.85);
}

TEST(a_segment_stays_on_the_tile_and_has_the_mean_of_its_pixels)
{
    ogmct_random random = ogmct_random_stream(3, 0);
    float *values = new_floats((size_t)SIDE * SIDE);
    for (size_t j = 0; j < (size_t)SIDE * SIDE; j++)
        values[j] = (float)uniform(&random, -1, 1);
    for (int trial = 0; trial < 500; trial++) {
        size_t top = (size_t)uniform(&random, 0, SIDE - 17);
        ogmct_segment seed = {uniform(&random, -20, 80),
                              uniform(&random, -1, 1),
                              {top, top + 18},
                              1},
                      found = ogmct_fit_segment(
                          (ogmct_segment_tile){values, {SIDE, SIDE}, INSET, 1.3}, seed);
        double sum = 0;
        for (size_t row = found.rows.begin; row < found.rows.end; row++) {
            assert_true(row < SIDE);
            assert_between((double)column_in(found, row), INSET, SIDE - INSET - 1);
            sum += values[row * SIDE + column_in(found, row)];
        }
        assert_near(sum, found.mean * (double)ogmct_length(found.rows), 1e-4);
    }
}

int main(void)
{
    return RUN_CASES(CASE(a_seed_grows_into_the_line_that_it_lies_on),
                     CASE(a_segment_stays_on_the_tile_and_has_the_mean_of_its_pixels));
}
