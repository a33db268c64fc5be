#include "base/numeric.h"
#include "estimate/padding/hull.h"
#include "support/instrument.h"

#define RUN "run scan.ini --set output.report=no --set image.min=0 --set penalty.prior=pairs "
#define SOLID 0.02

enum { SIZE = 96, PIXELS = SIZE * SIZE, HOLES = 4 };

static ogmct_shapes holed_disc(double x, double y, double radius)
{
    ogmct_shapes shapes = {keep(calloc(1 + HOLES, sizeof(ogmct_shape))), 1 + HOLES, 47};
    shapes.items[0] = disc(x, y, radius, SOLID).items[0];
    for (int i = 1; i <= HOLES; i++)
        shapes.items[i] = disc(x + 0.5 * radius * cos(1.6 * i), y + 0.5 * radius * sin(1.6 * i),
                               0.17 * radius, -SOLID)
                              .items[0];
    return shapes;
}

static ogmct_geometry arc_of(ogmct_beam beam, double start, size_t degrees)
{
    ogmct_geometry geometry = detector_of(beam, degrees, 180, 1, SIZE);
    set_angles(&geometry, degrees, start, 1);
    return geometry;
}

static ogmct_shadows shadows_of(const ogmct_shapes *shapes, const ogmct_geometry *geometry,
                                ogmct_support_kind support)
{
    ogmct_grid *grid = keep(malloc(sizeof *grid));
    *grid = (ogmct_grid){*geometry, *geometry, *geometry, .faintest = 0.08, .support = support};
    ogmct_random random = ogmct_random_stream(1, 1);
    return (ogmct_shadows){grid, *geometry, measure(shapes, geometry, NULL),
                           random_floats(&random, ogmct_data_size(geometry), 1, 1)};
}

TEST(a_disc_is_fitted_from_any_short_arc)
{
    for (uint64_t seed = 0; seed < 8; seed++) {
        ogmct_random random = ogmct_random_stream(seed, 1);
        double x = 6 * ogmct_random_uniform(&random) - 3, y = 6 * ogmct_random_uniform(&random) - 3;
        ogmct_geometry geometry = arc_of(seed % 2 ? OGMCT_FAN : OGMCT_PARALLEL,
                                         360 * ogmct_random_uniform(&random), 30 + 5 * seed);
        ogmct_shapes shapes = holed_disc(x, y, 38);
        ogmct_shadows shadows = shadows_of(&shapes, &geometry, OGMCT_SUPPORT_DISC);
        ogmct_disc found;
        assert_true(ogmct_fit_disc(&shadows, &found));
        assert_at_most(hypot(found.x - x, found.y - y), 0.7);
        assert_near(found.radius, 38, 0.4);
        assert_relative(found.rim, SOLID, 0.04);
    }
}

TEST(the_support_holds_the_whole_object_and_little_else)
{
    for (uint64_t seed = 0; seed < 8; seed++) {
        ogmct_geometry geometry =
            arc_of(seed % 2 ? OGMCT_FAN : OGMCT_PARALLEL, 47.0 * (double)seed, 130);
        ogmct_shapes shapes = {
            &(ogmct_shape){3, -4, 36, 20, cos((double)seed), sin((double)seed), SOLID}, 1, 42};
        ogmct_shadows shadows =
            shadows_of(&shapes, &geometry, seed % 4 < 2 ? OGMCT_SUPPORT_DISC : OGMCT_SUPPORT_HULL);
        assert_false(ogmct_fit_disc(&shadows, &(ogmct_disc){0}));
        unsigned char *is_free = memset(keep(malloc(PIXELS)), 1, PIXELS);
        ogmct_keep_to_shadows(&shadows, is_free);
        const float *truth = drawing_of(&shapes, &geometry);
        double area = 0;
        for (size_t j = 0; j < PIXELS; j++) {
            assert_true(is_free[j] || truth[j] == 0);
            area += is_free[j];
        }
        assert_at_most(area, 1.4 * OGMCT_PI * 36 * 20);
    }
}

static double error_with(const ogmct_shapes *shapes, const ogmct_geometry *geometry,
                         const char *settings)
{
    ogmct(RUN "--set geometry.center=47.5 --set solver.tolerance=1e-2 %s", settings);
    return image_error(shapes, geometry);
}

#define DISC "--set image.support=disc "
#define DIRECTIONAL DISC "--set penalty.directional=10 "

TEST(each_aid_lowers_the_error_wherever_the_arc_starts)
{
    for (int turn = 0; turn < 2; turn++) {
        ogmct_geometry geometry = arc_of(turn ? OGMCT_FAN : OGMCT_PARALLEL, turn ? 205 : 105, 50);
        ogmct_shapes shapes = holed_disc(2, -3, 38);
        write_scan(&geometry, measure(&shapes, &geometry, NULL));
        double plain = error_with(&shapes, &geometry, ""),
               held = error_with(&shapes, &geometry, DISC),
               aimed = error_with(&shapes, &geometry, DIRECTIONAL "--set penalty.sharpness=2"),
               drawn = error_with(&shapes, &geometry,
                                  DIRECTIONAL "--set penalty.sharpness=2 --set penalty.materials=2 "
                                              "--set penalty.material_weight=3");
        assert_at_most(held, 0.8 * plain);
        assert_at_most(aimed, held);
        assert_at_most(drawn, 0.7 * aimed);
    }
    ogmct("run out/config.ini --out again");
    assert_true(is_same_content("out/fast.tif", "again/fast.tif"));
}

/* Moves shrink and grow by turns here, which once passed for convergence. */
TEST(fast_does_not_stop_far_from_the_minimiser_of_a_short_arc)
{
    ogmct_geometry geometry = arc_of(OGMCT_FAN, 0, 30);
    ogmct_shapes shapes = holed_disc(2, -3, 38);
    write_scan(&geometry, measure(&shapes, &geometry, NULL));
    const char *run =
        RUN DISC "--set geometry.center=47.5 --set image.max=0.0195 --set penalty.sharpness=2 "
                 "--set solver.iterations=300 --set solver.tolerance";
    ogmct("%s=1e-4 --out converged", run);
    for (int percent = 1; percent <= 4; percent++) {
        ogmct("%s=%g", run, percent / 400.0);
        assert_at_most(worst_slice_error("out/fast.tif", "converged/fast.tif"),
                       3 * percent / 400.0);
    }
}

TEST(three_materials_are_found_from_few_views)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 24, 180, 1, SIZE);
    ogmct_shapes shapes = holed_disc(2, -3, 38);
    shapes.items[1].value = shapes.items[2].value = 1.5 * SOLID;
    write_scan(&geometry, measure(&shapes, &geometry, NULL));
    char *found = strstr(ogmct(RUN "--set penalty.prior=filters --set penalty.materials=3").err,
                         "materials are 0, ");
    assert_non_null(found);
    assert_relative(strtod(found + strlen("materials are 0, "), &found), SOLID, 0.03);
    assert_relative(strtod(found + 1, NULL), 2.5 * SOLID, 0.05);
}

TEST(what_cannot_be_done_is_refused_or_warned_of)
{
    write_small_config();
    write_cone_config();
    const char *counts[] = {"1", "2.5", "9", "0,~1,~2,~3,~4,~5,~6,~7,~8"};
    for (size_t i = 0; i < OGMCT_COUNT(counts); i++)
        assert_refused("from 2 to 8 materials", "run small.ini --set penalty.materials=%s",
                       counts[i]);
    assert_refused("must rise", "run small.ini --set penalty.materials=0.1,~0.1");
    assert_refused("parallel and fan", "run cone.ini --set image.support=hull");
    assert_contains(ogmct("run small.ini --quiet " DISC).err, "no disc casts");
}

int main(void)
{
    return RUN_CASES(CASE(a_disc_is_fitted_from_any_short_arc),
                     CASE(the_support_holds_the_whole_object_and_little_else),
                     CASE(each_aid_lowers_the_error_wherever_the_arc_starts),
                     CASE(fast_does_not_stop_far_from_the_minimiser_of_a_short_arc),
                     CASE(three_materials_are_found_from_few_views),
                     CASE(what_cannot_be_done_is_refused_or_warned_of));
}
