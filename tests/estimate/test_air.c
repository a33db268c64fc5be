#include "estimate/radiometry/air.h"
#include "support/instrument.h"

#include "phantom/noise.h"

enum { VIEWS = 120, COLUMNS = 96, SEEDS = 6 };

typedef double beam_level(size_t view);

static double steady(size_t view)
{
    return 0 * (double)view;
}

static double fading(size_t view)
{
    return -log(1 - 0.2 * (double)view / VIEWS);
}

static double topped_up(size_t view)
{
    return 0.002 * (double)(view % 37);
}

static double flickering(size_t view)
{
    return 0.04 * sin((double)(view * view));
}

static double dim(size_t view)
{
    return 0.3 + steady(view);
}

typedef struct {
    ogmct_air_verdict verdict;
    double error; /* root mean square, against the beam */
} finding;

static finding find(ogmct_shapes shapes, double degrees, beam_level *beam, uint64_t seed)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, VIEWS, degrees, 1, COLUMNS);
    set_angles(&geometry, VIEWS, -degrees / 2, degrees / VIEWS);
    float *y = line_integrals_of(&shapes, &geometry), *levels = new_floats(VIEWS);
    for (size_t i = 0; i < VIEWS * COLUMNS; i++)
        y[i] += (float)beam(i / COLUMNS);
    ogmct_add_photon_noise(y, VIEWS * COLUMNS, 1e4, seed, 0);
    y[5] = y[COLUMNS + 1] = NAN;
    ogmct_air air;
    assert_succeeds(ogmct_find_air(&geometry, y, true, levels, &air, &problem));
    double squares = 0;
    for (size_t view = 0; view < VIEWS; view++)
        squares += pow(levels[view] - beam(view), 2);
    return (finding){air.verdict, sqrt(squares / VIEWS)};
}

TEST(every_kind_of_drift_is_found_to_well_within_the_noise_of_a_ray)
{
    beam_level *const beams[] = {fading, topped_up, flickering, dim};
    for (uint64_t seed = 0; seed < SEEDS; seed++)
        for (size_t i = 0; i < OGMCT_COUNT(beams); i++) {
            finding found = find(random_body(seed, 33, 0), 180, beams[i], seed);
            assert_int_equal(found.verdict, beams[i] == dim ? OGMCT_AIR_IS_OFF : OGMCT_AIR_DRIFTS);
            assert_at_most(found.error, 0.004);
        }
}

static ogmct_shapes with_posts(ogmct_shapes body)
{
    return with_ellipse(with_ellipse(body, 68, 15, 8, 8, 0.05), -68, -15, 8, 8, 0.05);
}

TEST(posts_that_hide_the_air_are_not_taken_for_the_beam)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        finding found = find(with_posts(random_body(seed, 33, 0)), 180, fading, seed);
        assert_int_equal(found.verdict, OGMCT_AIR_DRIFTS);
        assert_at_most(found.error, 0.004);
    }
}

TEST(the_totals_serve_for_an_object_that_fills_the_detector)
{
    finding found = find(with_ellipse(random_body(1, 20, 0), 0, 0, 47, 47, 0.015), 180, fading, 1);
    assert_int_equal(found.verdict, OGMCT_TOTALS_DRIFT);
    assert_at_most(found.error, 0.01);
}

TEST(a_steady_beam_is_left_alone_whatever_is_in_it)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        double more = (double)seed / SEEDS;
        ogmct_shapes core = random_body(seed, 20, 0);
        const ogmct_shapes objects[] = {
            random_body(seed, 25 + 20 * more, 0),
            disc(0, 0, 30 + 17 * more, 0.02),
            with_posts(random_body(seed, 33, 0)),
            with_ellipse(with_ellipse(random_body(seed, 40, 0), 75, 15, 19, 19, 0.006), -75, -15,
                         19, 19, 0.006),
            with_ellipse(core, 0, 0, 42, 39, 0.0007), /* a faint holder */
            with_ellipse(with_ellipse(core, 0, 0, 64, 64, 0.02), 0, 0, 61, 61,
                         -0.02),                                /* a wide tube */
            with_ellipse(core, 0, 0, 52 + 30 * more, 30, 0.01), /* out in some views */
            random_body(seed, 65 + 80 * more, 0),
            with_ellipse(core, 0, 0, 52 + 120 * more, 52 + 120 * more, 0.004),
            with_ellipse(random_body(seed, 6, 0), 0, 0, 100 + 900 * more, 7, 0.01)};
        for (size_t i = 0; i < OGMCT_COUNT(objects); i++)
            require(find(objects[i], 180, steady, seed).verdict <= OGMCT_AIR_READS_0,
                    "object %zu was levelled with seed %d", i, (int)seed);
    }
}

TEST(a_tilted_slab_is_no_fading_beam)
{
    ogmct_shapes slab = with_ellipse(random_body(1, 9, 0), 0, 0, 5000, 10, 0.01);
    assert_int_equal(find(slab, 120, steady, 1).verdict, OGMCT_NO_AIR);
    assert_int_equal(find(slab, 120, flickering, 1).verdict, OGMCT_NO_AIR);
}

TEST(a_steady_shade_under_a_tilted_axis_may_be_a_wide_board)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, VIEWS, 360, 1, COLUMNS);
    ogmct_shapes parts = random_body(1, 25, 0);
    float *y = measure(&parts, &geometry, NULL), levels[VIEWS];
    for (size_t i = 0; i < ogmct_data_size(&geometry); i++)
        y[i] += 0.1F;
    ogmct_air air;
    assert_succeeds(ogmct_find_air(&geometry, y, true, levels, &air, &problem));
    assert_int_equal(air.verdict, OGMCT_AIR_IS_OFF);
    geometry.axis_tilt = 45 * OGMCT_DEGREE;
    assert_succeeds(ogmct_find_air(&geometry, y, true, levels, &air, &problem));
    assert_int_equal(air.verdict, OGMCT_AIR_READS_0);
    for (size_t i = 0; i < ogmct_data_size(&geometry); i++)
        y[i] += (float)fading(i / COLUMNS);
    assert_succeeds(ogmct_find_air(&geometry, y, true, levels, &air, &problem));
    assert_near(levels[VIEWS - 1], fading(VIEWS - 1), 0.015);
}

/* Between the core and the ends, the liquid thins as fast as the wall thickens. */
TEST(liquid_in_a_tube_just_wider_than_the_detector_is_no_air)
{
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        ogmct_shapes tube = in_tube(with_disc(disc(1, 0, 28, 0.012), 0, 0, 54, 0.0017), 54,
                                    5 + 0.1 * (double)seed, 0.007);
        assert_in_range(find(tube, 180, steady, seed).verdict, OGMCT_NO_AIR, OGMCT_AIR_READS_0);
    }
}

/* The beam has sagged towards the ends since the flats, by a fifth of what it has lost. */
TEST(a_dim_beam_may_be_smoothly_uneven)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, VIEWS, 180, 1, COLUMNS);
    ogmct_shapes body = random_body(2, 24, 0);
    float *y = line_integrals_of(&body, &geometry), levels[VIEWS];
    for (size_t i = 0; i < VIEWS * COLUMNS; i++)
        y[i] += (float)(0.3 + 0.06 * pow(2.0 * (double)(i % COLUMNS) / COLUMNS - 1, 2));
    ogmct_add_photon_noise(y, VIEWS * COLUMNS, 1e4, 1, 0);
    ogmct_air air;
    assert_succeeds(ogmct_find_air(&geometry, y, true, levels, &air, &problem));
    assert_int_equal(air.verdict, OGMCT_AIR_IS_OFF);
    assert_between(levels[0], 0.31, 0.36);
}

int main(void)
{
    return RUN_CASES(CASE(every_kind_of_drift_is_found_to_well_within_the_noise_of_a_ray),
                     CASE(posts_that_hide_the_air_are_not_taken_for_the_beam),
                     CASE(the_totals_serve_for_an_object_that_fills_the_detector),
                     CASE(a_steady_beam_is_left_alone_whatever_is_in_it),
                     CASE(a_tilted_slab_is_no_fading_beam),
                     CASE(a_steady_shade_under_a_tilted_axis_may_be_a_wide_board),
                     CASE(liquid_in_a_tube_just_wider_than_the_detector_is_no_air),
                     CASE(a_dim_beam_may_be_smoothly_uneven));
}
