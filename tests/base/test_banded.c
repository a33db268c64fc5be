#include "base/banded.h"
#include "support/check.h"

enum { SIZE = 23, REACH = 4, WIDER = 9 };

static ogmct_banded new_banded(size_t reach)
{
    return (ogmct_banded){SIZE, reach, new_doubles(SIZE * (reach + 1))};
}

/* Its diagonal dominates, so it is positive definite. */
static ogmct_banded random_matrix(void)
{
    ogmct_random random = ogmct_random_stream(1, 0);
    ogmct_banded matrix = new_banded(REACH);
    for (size_t i = 0; i < SIZE; i++)
        for (size_t k = 0; k <= REACH && i + k < SIZE; k++)
            ogmct_banded_row(&matrix, i)[k] = uniform(&random, -1, 1) + (k ? 0 : 2 * REACH + 1);
    return matrix;
}

static size_t apart(size_t i, size_t j)
{
    return i < j ? j - i : i - j;
}

TEST(solving_gives_the_inverse_and_inverting_gives_its_band)
{
    ogmct_banded matrix = random_matrix(), factors = random_matrix(), inverse = new_banded(WIDER);
    ogmct_banded_factor(&factors);
    ogmct_banded_invert(&factors, &inverse);
    for (size_t column = 0; column < SIZE; column++) {
        double x[SIZE] = {0};
        x[column] = 1;
        ogmct_banded_solve(&factors, x);
        for (size_t i = 0; i < SIZE; i++) {
            double product = 0;
            for (size_t j = 0; j < SIZE; j++)
                product += apart(i, j) <= REACH ? ogmct_banded_at(&matrix, i, j) * x[j] : 0;
            assert_near(product, i == column ? 1 : 0, 1e-13);
            if (apart(i, column) <= WIDER)
                assert_near(ogmct_banded_at(&inverse, i, column), x[i], 1e-13);
        }
    }
}

int main(void)
{
    return RUN_CASES(CASE(solving_gives_the_inverse_and_inverting_gives_its_band));
}
