#include "base/memory.h"
#include "base/sum.h"
#include "penalty/bank.h"
#include "penalty/penalty.h"
#include "support/scans.h"

#include <omp.h>

static double huber(double t, double delta)
{
    return fabs(t) <= delta ? t * t / 2 : delta * (fabs(t) - delta / 2);
}

/* Of a place that is counted from 1. */
static size_t within(size_t place, size_t count)
{
    return ogmct_min_size(place ? place - 1 : 0, count - 1);
}

/* The twins at the lower right corner of a pixel, from their taps written out as in the header's
 * picture. */
static double twins_at(const ogmct_twins *twins, bool are_twists, const double *x, size_t pixel,
                       ogmct_sides sides)
{
    static const int rectangles[4][4] = {
        {-1, 2, 2, -1}, {1, 0, 0, 1}, {1, 0, 0, 1}, {-1, 2, 2, -1}};
    double first = 0, second = 0;
    for (size_t row = 0; row < 4; row++)
        for (size_t column = 0; column < 4; column++) {
            int own = rectangles[row][column];
            double right = column < 2 ? -1 : 1, down = row < 2 ? -1 : 1,
                   value = x[within(pixel / sides.width + row, sides.height) * sides.width +
                             within(pixel % sides.width + column, sides.width)];
            first += own < 0 ? 0 : twins->first[own] * value * (are_twists ? right * down : right);
            second += own < 0 ? 0 : twins->second[own] * value * (are_twists ? right * down : down);
        }
    return twins->weights[0] * huber(first + second, twins->delta) +
           twins->weights[1] * huber(first - second, twins->delta);
}

static double hyperbola(double t, double delta)
{
    return delta * (hypot(delta, t) - delta);
}

static double plain_value(const ogmct_bank *bank, const ogmct_geometry *grid, const double *x)
{
    size_t slices = grid->rows, size = grid->width, height = grid->height;
    const ogmct_pairs *pairs = &bank->pairs;
    double sum = 0, delta = pairs->potential.delta;
    require(size > 0 && height > 0, "the image is empty");
    for (size_t j = 0; j < slices * height * size; j++) {
        size_t row = j / size % height, column = j % size;
        bool has_right = column + 1 < size, has_below = row + 1 < height;
        double straight = (has_right ? hyperbola(x[j] - x[j + 1], delta) : 0) +
                          (has_below ? hyperbola(x[j] - x[j + size], delta) : 0),
               diagonal = has_right && has_below ? hyperbola(x[j] - x[j + size + 1], delta) +
                                                       hyperbola(x[j + 1] - x[j + size], delta)
                                                 : 0,
               across = j / size / height + 1 < slices
                            ? hyperbola(x[j] - x[j + height * size], delta)
                            : 0;
        sum += pairs->straight * (straight + pairs->diagonal * diagonal + pairs->across * across);
        for (size_t i = 0; has_right && has_below && i <= bank->filters.count; i++)
            sum += twins_at(i ? &bank->filters.slopes[i - 1] : &bank->filters.twists, i == 0,
                            x + j - j % (height * size), j % (height * size),
                            (ogmct_sides){size, height});
    }
    return sum;
}

static ogmct_penalty random_filters(ogmct_random *random)
{
    return (ogmct_penalty){{OGMCT_HYPERBOLA, 0.05 + 0.4 * ogmct_random_uniform(random)},
                           2.5,
                           1.5 * ogmct_random_uniform(random),
                           OGMCT_FILTERS,
                           ogmct_random_uniform(random)};
}

static double evaluate(const ogmct_penalty *penalty, const ogmct_geometry *grid, const float *x,
                       float *gradient)
{
    return ogmct_penalty_evaluate(penalty, &(ogmct_neighbourhood){grid, x},
                                  (ogmct_range){0, grid->rows}, gradient);
}

/* The sizes are below a window, at one, beyond a band, and beyond a run. */
TEST(the_filters_are_as_defined_and_their_gradient_matches_finite_differences)
{
    const size_t sizes[][2] = {{1, 1}, {3, 3}, {4, 4},   {11, 11}, {37, 37}, {520, 520},
                               {2, 9}, {9, 2}, {13, 40}, {40, 5},  {513, 3}, {514, 3}};
    for (size_t seed = 0; seed < OGMCT_COUNT(sizes); seed++) {
        ogmct_random random = ogmct_random_stream(seed, 1);
        ogmct_penalty penalty = random_filters(&random);
        ogmct_bank bank =
            ogmct_learned_bank(penalty.beta, &penalty.potential, penalty.blend, penalty.interslice);
        ogmct_geometry grid = {.width = sizes[seed][0],
                               .height = sizes[seed][1],
                               .rows = sizes[seed][0] > 100 ? 1 : 3};
        size_t count = ogmct_image_size(&grid);
        float *x = random_floats(&random, count, 0, 1), *gradient = new_floats(count),
              *way = random_floats(&random, count, -1, 1);
        double *moved = new_doubles(count), values[3], slope = 0,
               found = evaluate(&penalty, &grid, x, gradient);
        for (int side = -1; side <= 1; side++) {
            for (size_t j = 0; j < count; j++)
                moved[j] = x[j] + 1e-5 * side * way[j];
            values[side + 1] = plain_value(&bank, &grid, moved);
        }
        for (size_t j = 0; j < count; j++)
            slope += (double)gradient[j] * way[j];
        assert_relative(found, values[1], 1e-5);
        assert_near(slope, (values[2] - values[0]) / 2e-5, 1e-4 * sqrt((double)count));
    }
}

/* At a blend of 1 the pairs hardly count. An edge has half of a pixel's corners. */
TEST(a_speck_at_the_edge_of_a_slice_is_not_free)
{
    ogmct_penalty penalty = {{OGMCT_HYPERBOLA, 0.1}, 1, 0, OGMCT_FILTERS, 1};
    ogmct_geometry grid = {.width = 9, .height = 9, .rows = 1};
    double costs[81];
    for (size_t j = 0; j < 81; j++) {
        float x[81] = {0};
        x[j] = 1;
        costs[j] = evaluate(&penalty, &grid, x, NULL);
    }
    for (size_t j = 0; j < 81; j++)
        assert_at_most(costs[40] / 8, costs[j]);
}

TEST(bands_of_any_height_give_the_same_gradient_and_threads_the_same_bits)
{
    ogmct_random random = ogmct_random_stream(7, 1);
    ogmct_penalty penalty = random_filters(&random);
    ogmct_geometry grid = {.width = 45, .height = 45, .rows = 3};
    size_t count = ogmct_image_size(&grid), rows = grid.rows * grid.width;
    float *x = random_floats(&random, count, 0, 1), *whole = new_floats(count),
          *again = new_floats(count);
    int threads = omp_get_max_threads();
    omp_set_num_threads(3);
    double value = evaluate(&penalty, &grid, x, whole);
    omp_set_num_threads(1);
    assert_near(evaluate(&penalty, &grid, x, again), value, 0);
    omp_set_num_threads(threads);
    assert_memory_equal(whole, again, count * sizeof *whole);
    for (size_t height = 1; height < 20; height += 3) {
        float *rough = new_floats(count);
        for (size_t row = 0; row < rows; row += height)
            ogmct_penalty_add_slopes(&penalty, &(ogmct_neighbourhood){&grid, x},
                                     (ogmct_range){row, ogmct_min_size(row + height, rows)},
                                     rough + row * grid.width);
        assert_at_most(relative_error(count, rough, whole), 1e-4);
    }
}

TEST(an_image_costs_the_same_when_it_is_mirrored_turned_or_raised)
{
    ogmct_random random = ogmct_random_stream(8, 1);
    ogmct_geometry grid = {.width = 20, .height = 20, .rows = 1};
    for (int trial = 0; trial < 4; trial++) {
        ogmct_penalty penalty = random_filters(&random);
        float *x = random_floats(&random, 400, 0, 1), *mirrored = new_floats(400),
              *turned = new_floats(400);
        for (size_t j = 0; j < 400; j++) {
            mirrored[j] = x[j / 20 * 20 + 19 - j % 20];
            turned[j] = 3 + x[j % 20 * 20 + j / 20];
        }
        double value = evaluate(&penalty, &grid, x, NULL);
        assert_relative(evaluate(&penalty, &grid, mirrored, NULL), value, 1e-5);
        assert_relative(evaluate(&penalty, &grid, turned, NULL), value, 1e-5);
    }
}

/* By power iteration, on values so small that every potential is quadratic. */
static double largest_eigenvalue(const ogmct_penalty *penalty, ogmct_random *random)
{
    ogmct_geometry grid = {.width = 32, .height = 32, .rows = 10};
    size_t count = ogmct_image_size(&grid);
    float *v = random_floats(random, count, -1e-5, 1e-5), *product = new_floats(count);
    double eigenvalue = 0;
    for (int pass = 0; pass < 60; pass++) {
        memset(product, 0, count * sizeof *product);
        evaluate(penalty, &grid, v, product);
        eigenvalue = ogmct_norm(count, product) / ogmct_norm(count, v);
        for (size_t j = 0; j < count; j++)
            v[j] = product[j] / (float)eigenvalue;
    }
    return eigenvalue;
}

TEST(the_lipschitz_constant_is_a_close_bound)
{
    ogmct_random random = ogmct_random_stream(9, 1);
    for (int trial = 0; trial < 4; trial++) {
        ogmct_penalty penalty = random_filters(&random);
        penalty.directional = 3 * (trial % 2);
        penalty.direction = trial;
        assert_between(largest_eigenvalue(&penalty, &random) / ogmct_penalty_lipschitz(&penalty),
                       0.92, 1);
    }
}

/* A ramp steps only along its own direction. */
TEST(the_directional_term_weighs_the_step_along_its_direction)
{
    ogmct_geometry grid = {.width = 13, .height = 13, .rows = 1};
    float ramp[169];
    for (size_t row = 0; row < 13; row++)
        for (size_t column = 0; column < 13; column++)
            ramp[row * 13 + column] =
                (float)(0.01 * (cos(0.7) * (double)column - sin(0.7) * (double)row));
    for (int turn = 0; turn < 6; turn++) {
        ogmct_penalty plain = {{OGMCT_HYPERBOLA, 1},
                               2,
                               .prior = turn % 2 ? OGMCT_FILTERS : OGMCT_PAIRS,
                               .blend = 0.3},
                      aimed = plain;
        aimed.directional = 5;
        aimed.direction = 0.7 + turn * 0.6;
        assert_near(evaluate(&aimed, &grid, ramp, NULL) - evaluate(&plain, &grid, ramp, NULL),
                    144 * 2 * 5 * pow(0.01 * cos(turn * 0.6), 2) / 2, 1e-6);
    }
}

TEST(materials_cost_nothing_at_their_values_and_their_slope_is_within_its_bound)
{
    ogmct_geometry grid = {.width = 1, .height = 1, .rows = 1};
    ogmct_penalty penalty = {{OGMCT_HYPERBOLA, 0.1}, 2, .materials = {3, {0, 0.25, 1}, 3}};
    float last_slope = 0;
    double last_value = 0;
    for (int step = -256; step <= 1280; step++) {
        float x = (float)step / 1024, slope = 0;
        double value = evaluate(&penalty, &grid, &x, &slope);
        assert_true((value == 0) == (step == 0 || step == 256 || step == 1024));
        if (step > -256) {
            assert_near((value - last_value) * 1024, (slope + last_slope) / 2, 2e-4);
            assert_at_most(fabsf(slope - last_slope) * 1024, 2 * 3 * 1.0001);
        }
        last_value = value;
        last_slope = slope;
    }
}

int main(void)
{
    return RUN_CASES(
        CASE(the_filters_are_as_defined_and_their_gradient_matches_finite_differences),
        CASE(a_speck_at_the_edge_of_a_slice_is_not_free),
        CASE(bands_of_any_height_give_the_same_gradient_and_threads_the_same_bits),
        CASE(an_image_costs_the_same_when_it_is_mirrored_turned_or_raised),
        CASE(the_lipschitz_constant_is_a_close_bound),
        CASE(the_directional_term_weighs_the_step_along_its_direction),
        CASE(materials_cost_nothing_at_their_values_and_their_slope_is_within_its_bound));
}
