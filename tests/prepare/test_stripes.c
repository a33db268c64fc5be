#include "phantom/noise.h"
#include "prepare/outliers.h"
#include "prepare/stripes.h"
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
    t.scratch = new_floats(ogmct_stripe_scratch(t.scan.views, t.scan.columns));
    return t;
}

static trial head_trial(void)
{
    return new_trial(shipped_phantom("shepp-logan", 240, 0.04));
}

static void add_stripe(const trial *t, size_t column, double offset)
{
    for (size_t i = column; i < t->size; i += t->scan.columns)
        t->faulty.values[i] += (float)offset;
}

static double part_left_by_removal(const trial *t)
{
    double before = relative_error(t->size, t->faulty.values, t->clean);
    ogmct_remove_stripes(t->faulty, t->scan.center, t->scratch);
    return relative_error(t->size, t->faulty.values, t->clean) / before;
}

TEST(strong_stripes_go_even_from_under_the_object)
{
    trial t = head_trial();
    const size_t columns[] = {20, 58, 59, 100, 131, 132, 133, 171, 222, 280};
    for (size_t i = 0; i < OGMCT_COUNT(columns); i++)
        add_stripe(&t, columns[i], columns[i] < 150 ? 0.1 : -0.05);
    assert_at_most(part_left_by_removal(&t), 0.1);
}

TEST(a_faint_stripe_in_every_column_mostly_goes)
{
    trial t = head_trial();
    ogmct_random random = ogmct_random_stream(1, 0);
    for (size_t column = 0; column < t.scan.columns; column++)
        add_stripe(&t, column, uniform(&random, -0.03, 0.03));
    assert_at_most(part_left_by_removal(&t), 0.5);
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
    ogmct_mark_erratic_columns(t.faulty, false, t.scratch, &tally);
    ogmct_mark_outliers(t.faulty, &t.scan, true, &tally);
    ogmct_remove_stripes(t.faulty, t.scan.center, t.scratch);
    /* The wire's spike is 0.2 high, and the tube's 0.7. */
    for (size_t i = 0; i < t.size; i++)
        assert_near(t.faulty.values[i], t.clean[i], 0.015);
}

/* Returns how many measurements are dropped. */
static size_t drop_from_swaying_tube(double radius, bool spares_walls)
{
    ogmct_shape wall[] = {*disc(0.3, 0, radius, 0.04).items,
                          *disc(0.3, 0, radius - 0.5, -0.04).items};
    trial t = new_trial((ogmct_shapes){wall, 2, 1});
    ogmct_tally tally = {0};
    ogmct_mark_erratic_columns(t.faulty, spares_walls, t.scratch, &tally);
    return tally.dead;
}

TEST(a_swaying_wall_can_be_spared)
{
    size_t dropped = 0;
    for (int i = 0; i < 5; i++) {
        dropped += drop_from_swaying_tube(60 + 0.2 * i, false);
        assert_int_equal(drop_from_swaying_tube(60 + 0.2 * i, true), 0);
    }
    assert_true(dropped > 0);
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
    ogmct_mark_erratic_columns(t.faulty, true, t.scratch, &tally);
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

int main(void)
{
    return RUN_CASES(CASE(strong_stripes_go_even_from_under_the_object),
                     CASE(a_faint_stripe_in_every_column_mostly_goes),
                     CASE(round_objects_on_the_axis_are_left_alone),
                     CASE(a_swaying_wall_can_be_spared),
                     CASE(stuck_and_failing_columns_are_dropped_whole),
                     CASE(stray_hits_are_marked_and_a_moving_wire_is_not),
                     CASE(a_crack_seen_edge_on_is_no_outlier));
}
