#include "base/numeric.h"
#include "restore/tile.h"
#include "support/check.h"

static double at_nearest(const float *tile, ogmct_sides sides, int row, int column)
{
    return tile[(size_t)ogmct_clamp(row, 0, (double)sides.height - 1) * sides.width +
                (size_t)ogmct_clamp(column, 0, (double)sides.width - 1)];
}

static double blurred_at(const float *tile, ogmct_sides sides, double deviation, size_t pixel)
{
    int reach = (int)lround(2.5 * deviation), row = (int)(pixel / sides.width),
        column = (int)(pixel % sides.width);
    double sum = 0, total = 0;
    for (int down = -reach; down <= reach; down++)
        for (int right = -reach; right <= reach; right++) {
            double weight = exp(-(down * down + right * right) / (2 * deviation * deviation));
            sum += weight * at_nearest(tile, sides, row + down, column + right);
            total += weight;
        }
    return sum / total;
}

/* The widths are on either side of each size of block. */
TEST(a_blur_is_gaussian_on_tiles_of_any_width)
{
    const size_t widths[] = {1, 5, 15, 16, 17, 63, 64, 65, 130, OGMCT_TILE};
    for (size_t i = 0; i < OGMCT_COUNT(widths); i++) {
        ogmct_random random = ogmct_random_stream(i, 0);
        ogmct_sides sides = {widths[i], (size_t)uniform(&random, 1, 12)};
        size_t area = sides.width * sides.height;
        double deviation = uniform(&random, 0.3, 8);
        float *tile = new_floats(area), *blurred = new_floats(area);
        for (size_t j = 0; j < area; j++)
            tile[j] = (float)uniform(&random, -1, 1);
        ogmct_blur_tile(sides, deviation, tile, blurred);
        for (size_t j = 0; j < area; j++)
            assert_near(blurred[j], blurred_at(tile, sides, deviation, j), 1e-5);
    }
}

int main(void)
{
    return RUN_CASES(CASE(a_blur_is_gaussian_on_tiles_of_any_width));
}
