#include "base/numeric.h"
#include "preprocess/rectify.h"
#include "support/check.h"

enum { SIDE = 32, MIDDLE = SIDE / 2, FRINGE = 5 };

static double wave(double row, double column)
{
    /* Four pixels long, both ways. */
    return cos(90 * OGMCT_DEGREE * row) + cos(90 * OGMCT_DEGREE * column);
}

static double slope(double row, double column)
{
    return 1 + 0.1 * row - 0.05 * column;
}

typedef double pattern(double row, double column);
typedef struct {
    float data[SIDE], weights[SIDE];
} one_row;

/* The middle row of one view. Rows that `ogmct_raw_rows` does not ask for are NaN. */
static one_row rectified(ogmct_geometry detector, pattern *shown)
{
    ogmct_range needed = ogmct_raw_rows(&detector, (ogmct_range){MIDDLE, MIDDLE + 1});
    float data[SIDE][SIDE], weights[SIDE][SIDE];
    for (size_t row = 0; row < SIDE; row++)
        for (size_t column = 0; column < SIDE; column++) {
            bool is_read = row >= needed.begin && row < needed.end;
            data[row][column] = is_read ? (float)shown((double)row, (double)column) : NAN;
            weights[row][column] = 1;
        }
    one_row made;
    assert_succeeds(ogmct_rectify_row(
        &(ogmct_measurements){detector, (float *)data, (float *)weights},
        (ogmct_range){MIDDLE, MIDDLE + 1}, 1, SIDE, made.data, made.weights, &problem));
    return made;
}

static ogmct_geometry one_view(void)
{
    return (ogmct_geometry){.views = 1, .rows = SIDE, .columns = SIDE, .pitch = 1, .row_pitch = 1};
}

TEST(undoing_a_shift_keeps_slopes_and_fine_detail)
{
    for (int step = -20; step <= 20; step++) {
        ogmct_shift shift = {.across = 0.1 * step, .along = -0.07 * step};
        ogmct_geometry detector = one_view();
        detector.shifts = &shift;
        one_row waves = rectified(detector, wave), slopes = rectified(detector, slope);
        for (int column = FRINGE; column < SIDE - FRINGE; column++) {
            double row = MIDDLE + shift.along, at = column + shift.across;
            assert_near(slopes.data[column], slope(row, at), 1e-5);
            /* Four points would lose 12% of each wave. */
            assert_near(waves.data[column], wave(row, at), 0.04);
        }
    }
}

int main(void)
{
    return RUN_CASES(CASE(undoing_a_shift_keeps_slopes_and_fine_detail));
}
