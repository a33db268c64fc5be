#include "phantom/noise.h"
#include "preprocess/bad_columns.h"
#include "preprocess/outliers.h"
#include "support/scans.h"

typedef struct {
    ogmct_geometry scan;
    size_t size;
    float *clean, *scratch;
    ogmct_sinogram faulty;
} trial;

static trial new_trial(ogmct_shapes shapes)
{
    trial t = {.scan = plain_scan(OGMCT_PARALLEL, 200, 1, 180)};
    t.scan.center -= 2.2;
    t.size = ogmct_ray_count(&t.scan);
    t.clean = line_integrals_of(&shapes, &t.scan);
    ogmct_add_photon_noise(t.clean, t.size, 1e5, 1, 0);
    t.faulty =
        ogmct_sinogram_of(&t.scan, memcpy(new_floats(t.size), t.clean, t.size * sizeof(float)), 0);
    t.scratch = new_floats(t.scan.views + t.scan.columns);
    return t;
}

static trial head_trial(void)
{
    return new_trial(shipped_phantom("shepp-logan", 240, 0.04));
}

TEST(round_objects_on_the_axis_are_left_alone)
{
    /* A rod, a thin tube and a wire. */
    const double radii[] = {90, 60, 58.5, 1}, values[] = {0.01, 0.03, -0.03, 0.1};
    ogmct_shape items[4];
    for (size_t i = 0; i < 4; i++)
        items[i] = *disc(0, 0, radii[i], values[i]).items;
    trial t = new_trial((ogmct_shapes){items, 4, 1});
    ogmct_tally tally = {0};
    ogmct_mark_erratic_columns(t.faulty, t.scratch, &tally);
    ogmct_mark_outliers(t.faulty, &t.scan, true, &tally);
    /* The wire's spike is 0.2 high, and the tube's 0.7. */
    for (size_t i = 0; i < t.size; i++)
        assert_near(t.faulty.values[i], t.clean[i], 0.015);
}

/* Returns how many measurements are dropped. */
static size_t drop_from_swaying_tube(double radius)
{
    ogmct_shape wall[] = {*disc(0.3, 0, radius, 0.04).items,
                          *disc(0.3, 0, radius - 0.5, -0.04).items};
    trial t = new_trial((ogmct_shapes){wall, 2, 1});
    ogmct_tally tally = {0};
    ogmct_mark_erratic_columns(t.faulty, t.scratch, &tally);
    return (size_t)tally.dead;
}

TEST(a_swaying_wall_is_spared)
{
    for (int i = 0; i < 5; i++)
        assert_int_equal(drop_from_swaying_tube(60 + 0.2 * i), 0);
}

TEST(stuck_and_failing_columns_are_dropped_whole)
{
    trial t = head_trial();
    for (size_t view = 0; view < t.scan.views; view++) {
        t.faulty.values[view * t.scan.columns + 120] = 1;
        t.faulty.values[view * t.scan.columns + 200] *= view % 5 ? 1 : NAN;
    }
    ogmct_tally tally = {0};
    ogmct_mark_failing_columns(t.faulty, &tally);
    ogmct_mark_erratic_columns(t.faulty, t.scratch, &tally);
    for (size_t i = 0; i < t.size; i++)
        assert_int_equal(isnan(t.faulty.values[i]) != 0,
                         i % t.scan.columns == 120 || i % t.scan.columns == 200);
    assert_int_equal(tally.dead, 180 + 144);
}

TEST(stray_hits_are_marked_and_a_moving_wire_is_not)
{
    ogmct_shape items[] = {*disc(0, 0, 90, 0.01).items, *disc(70, 20, 0.6, 0.8).items};
    trial t = new_trial((ogmct_shapes){items, 2, 1});
    for (size_t i = 0; i < t.size; i += 997)
        t.faulty.values[i] += i % 2 ? -1.2F : 1.5F;
    ogmct_tally tally = {0};
    ogmct_mark_outliers(t.faulty, &t.scan, true, &tally);
    for (size_t i = 0; i < t.size; i++)
        assert_true(i % 997 == 0 || !isnan(t.faulty.values[i]));
    /* Of 55, one may hide beside the wire. */
    assert_between((double)tally.outliers, 54, 55);
}

TEST(a_crack_seen_edge_on_is_no_outlier)
{
    ogmct_shape items[] = {*disc(0, 0, 90, 0.01).items, *disc(10, 20, 0.5, -0.01).items};
    items[1].a = 25;
    trial t = new_trial((ogmct_shapes){items, 2, 1});
    ogmct_tally tally = {0};
    ogmct_mark_outliers(t.faulty, &t.scan, true, &tally);
    assert_int_equal(tally.outliers, 0);
}

TEST(the_edge_of_a_shield_is_spared_wherever_it_sways)
{
    for (uint64_t seed = 0; seed < 40; seed++) {
        ogmct_random random = ogmct_random_stream(seed, 0);
        double x = uniform(&random, -1, 1), y = uniform(&random, -1, 1),
               radius = uniform(&random, 30, 60);
        trial t = new_trial(
            with_disc(disc(x, y, radius, 0.06), x, y, radius - uniform(&random, 1, 3), -0.06));
        ogmct_tally tally = {0};
        ogmct_mark_erratic_columns(t.faulty, t.scratch, &tally);
        assert_int_equal(tally.dead, 0);
    }
}

TEST(noisy_and_blinking_columns_are_dropped)
{
    trial t = head_trial();
    ogmct_random random = ogmct_random_stream(1, 0);
    for (size_t view = 0; view < t.scan.views; view++) {
        t.faulty.values[view * t.scan.columns + 100] += (float)uniform(&random, -0.2, 0.2);
        t.faulty.values[view * t.scan.columns + 160] += view / 50 % 2 ? 0.3F : 0;
    }
    ogmct_tally tally = {0};
    ogmct_mark_erratic_columns(t.faulty, t.scratch, &tally);
    assert_true(isnan(t.faulty.values[100]) && isnan(t.faulty.values[160]));
    assert_int_equal(tally.dead, 2 * 180);
}

TEST(a_skull_has_no_erratic_column_from_any_number_of_views)
{
    for (int width = 56; width < 124; width++) {
        ogmct_geometry scan = plain_scan(OGMCT_PARALLEL, 128, 1, 1);
        size_t views = (size_t)(24 + width % 5 * 20);
        set_angles(&scan, views, 0, (width % 2 ? 180 : 360) / (double)views);
        ogmct_shapes head = shipped_phantom("shepp-logan", width, 0.06);
        ogmct_tally tally = {0};
        ogmct_mark_erratic_columns(ogmct_sinogram_of(&scan, line_integrals_of(&head, &scan), 0),
                                   new_floats(scan.views + scan.columns), &tally);
        assert_int_equal(tally.dead, 0);
    }
}

int main(void)
{
    return RUN_CASES(CASE(round_objects_on_the_axis_are_left_alone), CASE(a_swaying_wall_is_spared),
                     CASE(stuck_and_failing_columns_are_dropped_whole),
                     CASE(stray_hits_are_marked_and_a_moving_wire_is_not),
                     CASE(a_crack_seen_edge_on_is_no_outlier),
                     CASE(the_edge_of_a_shield_is_spared_wherever_it_sways),
                     CASE(noisy_and_blinking_columns_are_dropped),
                     CASE(a_skull_has_no_erratic_column_from_any_number_of_views));
}
