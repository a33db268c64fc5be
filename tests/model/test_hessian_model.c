#include "base/sum.h"
#include "model/hessian_model.h"
#include "model/tile.h"
#include "support/scans.h"

static ogmct_terms terms_of(const ogmct_geometry *scan, uint64_t seed, double least_weight)
{
    ogmct_random random = ogmct_random_stream(seed, 4);
    return (ogmct_terms){new_projector(scan, NULL), NULL,
                         random_floats(&random, ogmct_data_size(scan), least_weight, 1)};
}

static float *stand_in_times(const ogmct_terms *terms, const float *v)
{
    const ogmct_geometry *scan = ogmct_projector_geometry(terms->projector);
    size_t size = ogmct_image_size(scan);
    float *zeros = new_floats(size), *product = new_floats(size);
    ogmct_hessian_model *model = ogmct_hessian_model_create(terms, &problem);
    assert_succeeds(model);
    ogmct_hessian_model_prepare(model, v, zeros, product);
    for (size_t row = 0; row < size / scan->width; row++)
        ogmct_hessian_model_row(model, row / scan->height, row % scan->height, zeros,
                                product + row * scan->width);
    ogmct_hessian_model_destroy(model);
    return product;
}

TEST(the_stand_in_is_symmetric_and_not_negative)
{
    for (uint64_t seed = 0; seed < 75; seed++) {
        ogmct_geometry scan = seed % 2 ? random_scan(seed, 200) : random_stack(seed, 30);
        scan = seed < 45 ? scan : random_window(scan, seed);
        ogmct_terms terms = terms_of(&scan, seed, 0);
        ogmct_random random = ogmct_random_stream(seed, 5);
        size_t size = ogmct_image_size(&scan);
        float *u = random_floats(&random, size, -1, 1), *v = random_floats(&random, size, -1, 1);
        float *mu = stand_in_times(&terms, u), *mv = stand_in_times(&terms, v);
        assert_near(ogmct_dot(size, v, mu), ogmct_dot(size, u, mv),
                    1e-5 * ogmct_norm(size, mu) * ogmct_norm(size, v));
        assert_between(ogmct_dot(size, u, mu), 0, INFINITY);
        ogmct_projector_destroy(terms.projector);
    }
}

/* A wave of that many cycles for each pixel, under a bell, alike in all slices. */
static float *ripple(const ogmct_geometry *scan, double frequency, double angle)
{
    float *image = new_floats(ogmct_image_size(scan)), *pixel = image;
    double size = (double)scan->width;
    for (size_t row = 0; row < ogmct_slice_count(scan) * scan->width; row++)
        for (size_t column = 0; column < scan->width; column++) {
            double x = (double)column - 0.55 * size, y = (double)(row % scan->width) - 0.45 * size;
            *pixel++ = (float)(exp(-40 * (x * x + y * y) / (size * size)) *
                               cos(2 * OGMCT_PI * frequency * (x * cos(angle) + y * sin(angle))));
        }
    return image;
}

TEST(the_stand_in_has_about_the_curvature_of_the_data_term_at_every_scale)
{
    for (ogmct_beam beam = OGMCT_PARALLEL; beam <= OGMCT_FAN_ARC; beam++) {
        ogmct_geometry scan = plain_scan(beam, 100 + beam, 0.7 + 0.2 * (double)beam, 400);
        ogmct_terms terms = terms_of(&scan, beam, 0.5);
        for (int octave = 0; octave < 7; octave++) {
            const float *v = ripple(&scan, ldexp(0.4, -octave), octave),
                        *av = projections_of(&scan, NULL, v);
            double curvature = 0;
            for (size_t i = 0; i < ogmct_data_size(&scan); i++)
                curvature += (double)terms.weights[i] * av[i] * av[i];
            double ratio =
                       ogmct_dot(ogmct_image_size(&scan), v, stand_in_times(&terms, v)) / curvature,
                   factor = octave == 0 ? 2.5 : 1.5;
            assert_between(ratio, 1 / factor, factor);
        }
        ogmct_projector_destroy(terms.projector);
    }
}

/* At the nearest point, the shift is the stiffness times the mean's move. */
TEST(a_tiles_shift_meets_the_condition_for_a_minimum)
{
    for (uint64_t seed = 0; seed < 400; seed++) {
        ogmct_random random = ogmct_random_stream(seed, 6);
        size_t rows = seed % 3 ? OGMCT_TILE : 1 + seed % OGMCT_TILE,
               columns = seed % 5 ? OGMCT_TILE : 7;
        float *starts = random_floats(&random, rows * columns, 0, 1),
              drift = (float)uniform(&random, -2, 2),
              *targets = random_floats(&random, rows * columns, drift - 0.5, drift + 1.5);
        ogmct_box box = {seed % 4 < 2 ? 0 : -INFINITY, seed % 2 ? 1 : INFINITY};
        ogmct_tile_step tile = {targets, columns, rows, columns,
                                .stiffness = pow(10, uniform(&random, -2, 3))};
        for (size_t j = 0; j < rows * columns; j++) {
            targets[j] = j % 9 == 8 ? NAN : targets[j];
            tile.free_count += !isnan(targets[j]);
            tile.descent += isnan(targets[j]) ? 0 : targets[j] - starts[j];
        }
        float shift = ogmct_tile_shift(&tile, box);
        double move = 0;
        for (size_t j = 0; j < rows * columns; j++)
            move += isnan(targets[j]) ? 0 : ogmct_within(box, targets[j] - shift) - starts[j];
        assert_near(shift, tile.stiffness * move / tile.free_count, 1e-4 * (1 + tile.stiffness));
    }
}

int main(void)
{
    return RUN_CASES(CASE(the_stand_in_is_symmetric_and_not_negative),
                     CASE(the_stand_in_has_about_the_curvature_of_the_data_term_at_every_scale),
                     CASE(a_tiles_shift_meets_the_condition_for_a_minimum));
}
