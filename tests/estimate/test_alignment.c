#include "ogmct.h"
#include "support/instrument.h"

#define AUTO "run scan.ini --quiet --set geometry.center=auto"
#define QUICK AUTO " --set solver.methods=fbp --set output.report=no"

static double found(const char *key)
{
    return read_json_number("out/summary.json", key);
}

static bool is_reversed(void)
{
    return strstr(read_bytes("out/summary.json", NULL), "\"direction\": \"reversed\"");
}

/* Root mean squares of what out/shifts.txt leaves of the true shifts. */
static ogmct_shift shifts_left(const ogmct_shift *shifts, size_t views)
{
    ogmct_shift left = {0};
    char *text = strchr(read_bytes("out/shifts.txt", NULL), '\n');
    for (size_t view = 0; view < views; view++) {
        left.across += pow(strtod(text, &text) - shifts[view].across, 2) / (double)views;
        left.along += pow(strtod(text, &text) - shifts[view].along, 2) / (double)views;
    }
    return (ogmct_shift){sqrt(left.across), sqrt(left.along)};
}

TEST(shaking_views_are_followed_and_the_run_repeats)
{
    for (uint64_t seed = 1; seed <= 3; seed++) {
        ogmct_geometry geometry =
            detector_of(seed == 3 ? OGMCT_FAN : OGMCT_PARALLEL, 120, seed == 1 ? 180 : 360, 1, 96);
        geometry.center += 2.3;
        ogmct_shapes body = random_body(seed, 33, 0);
        const ogmct_shift *shifts = random_shifts(seed, &geometry, 1.5, 0);
        write_scan(&geometry, measure(&body, &geometry, shifts));
        assert_string_equal(ogmct(QUICK).err, "");
        assert_at_most(shifts_left(shifts, 120).across, 0.1);
        assert_near(found("center"), geometry.center, 0.15);
        assert_relative(found("shift_columns"), 1.5, 0.25);
        assert_at_most(found("misfit"), found("misfit_before") / 4);
    }
    ogmct("run out/config.ini --out again --threads 3");
    assert_true(is_same_content("again/fbp.tif", "out/fbp.tif"));
    assert_false(exists("again/shifts.txt"));
    ogmct("run out/config.ini --set output.report=yes");
    assert_contains(read_bytes("out/report.html", NULL), "shift in columns");
}

TEST(drift_is_followed_too)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 120, 360, 1, 96);
    ogmct_shapes body = random_body(4, 33, 0);
    ogmct_shift shifts[120];
    for (size_t view = 0; view < 120; view++)
        shifts[view] =
            (ogmct_shift){1.5 * sin(2 * geometry.angles[view]) + cos(3 * geometry.angles[view])};
    write_scan(&geometry, measure(&body, &geometry, shifts));
    ogmct(QUICK);
    assert_at_most(shifts_left(shifts, 120).across, 0.15);
}

TEST(shifts_along_the_axis_do_not_bend_those_across_it)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 90, 180, 44, 64);
    for (uint64_t seed = 3; seed <= 5; seed++) {
        ogmct_shapes body = random_body(seed, 22, 17);
        const ogmct_shift *shifts = random_shifts(seed, &geometry, 1, 1);
        write_scan(&geometry, measure(&body, &geometry, shifts));
        ogmct(QUICK);
        assert_at_most(shifts_left(shifts, 90).across, 0.02);
        assert_near(found("center"), geometry.center, 0.025);
    }
}

TEST(a_tilt_and_shifts_both_ways_are_found_together)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 64, 180, 36, 48);
    ogmct_shapes body = random_body(5, 16, 13);
    write_scan(&geometry, measure(&body, &geometry, NULL));
    ogmct(AUTO);
    double sound = image_error(&body, &geometry);

    ogmct_geometry faulty = geometry;
    faulty.tilt = 3 * OGMCT_DEGREE;
    faulty.center -= 1.4;
    const ogmct_shift *shifts = random_shifts(5, &geometry, 1, 0.8);
    write_scan(&faulty, measure(&body, &faulty, shifts));
    assert_string_equal(ogmct(AUTO).err, "");
    assert_near(found("tilt"), 3, 0.4);
    assert_at_most(shifts_left(shifts, 64).across, 0.1);
    assert_at_most(shifts_left(shifts, 64).along, 0.1);
    assert_at_most(image_error(&body, &geometry), 1.15 * sound);

    ogmct(QUICK " --set geometry.tilt=0.5 --set geometry.shifts=none --out given");
    assert_near(read_json_number("given/summary.json", "tilt"), 0.5, 0);
    assert_false(exists("given/shifts.txt"));
}

TEST(a_cones_direction_row_and_tilt_are_found)
{
    ogmct_geometry geometry = detector_of(OGMCT_CONE, 48, -360, 44, 40);
    geometry.center += 1.2;
    geometry.center_row += 5;
    geometry.tilt = -2 * OGMCT_DEGREE;
    ogmct_shapes body = random_body(6, 13, 11);
    write_scan(&geometry, measure(&body, &geometry, NULL));
    assert_string_equal(ogmct(QUICK " --set geometry.angle_range=360").err, "");
    assert_true(is_reversed());
    assert_near(found("center_row"), geometry.center_row, 1);
    /* An eighth of a column, in the end rows. */
    assert_near(found("tilt"), -2, 0.33);
    assert_near(found("center"), geometry.center, 0.1);
    assert_false(exists("out/shifts.txt"));
    ogmct("run out/config.ini --out again");
    assert_true(is_same_content("again/fbp.tif", "out/fbp.tif"));
}

TEST(a_given_tilt_counts_in_rows_far_from_the_middle)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 60, 360, 64, 40);
    geometry.tilt = 3 * OGMCT_DEGREE;
    ogmct_shapes body = random_body(7, 13, 0);
    write_scan(&geometry, measure(&body, &geometry, NULL));
    ogmct(QUICK " --set geometry.tilt=3 --set data.rows=4:8");
    assert_near(found("center"), geometry.center, 0.1);
    assert_string_equal(ogmct("run scan.ini --quiet --set solver.methods=fbp --set geometry.tilt=3 "
                              "--set data.rows=2:4")
                            .err,
                        "");
}

TEST(the_axis_is_found_on_less_than_half_a_turn)
{
    for (uint64_t seed = 1; seed <= 3; seed++) {
        ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 60, 30 + 40 * (double)seed, 1, 96);
        geometry.center -= 4.4;
        ogmct_shapes body = random_body(seed, 33, 0);
        write_scan(&geometry, measure(&body, &geometry, NULL));
        ogmct(QUICK);
        assert_near(found("center"), geometry.center, 0.25);
    }
}

TEST(a_sound_scan_is_left_as_it_is)
{
    for (uint64_t seed = 1; seed <= 12; seed++) {
        ogmct_beam beam = seed % 6 == 0 ? OGMCT_CONE : seed % 6 == 3 ? OGMCT_FAN : OGMCT_PARALLEL;
        bool is_tall = seed % 2 == 0;
        ogmct_geometry geometry = detector_of(beam, is_tall ? 40 : 90,
                                              beam == OGMCT_PARALLEL && seed % 3 == 1 ? 180 : 360,
                                              is_tall ? 20 : 1, is_tall ? 32 : 80);
        ogmct_shapes body = random_body(seed, 0.35 * (double)geometry.columns, is_tall ? 8 : 0);
        if (seed > 6) {
            body.items[0].x = body.items[0].y = 0;
            body.items[0].b = body.items[0].a;
            body.count = seed > 8 ? 1 : body.count;
        }
        write_scan(&geometry, measure(&body, &geometry, NULL));
        assert_string_equal(ogmct(QUICK).err, "");
        assert_false(exists("out/shifts.txt") || is_reversed());
        assert_near(found("tilt"), 0, 0);
        assert_near(found("center_row"), geometry.center_row, 0);
        assert_near(found("center"), geometry.center, 0.15);
        assert_near(found("shift_columns"), 0, 0);
    }
}

static int stop_at_first_iteration(void *context, const ogmct_event *event)
{
    (void)context;
    return event->method && event->iteration == 1;
}

TEST(a_resumed_run_keeps_the_shifts_that_it_found)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 60, 180, 1, 48);
    ogmct_shapes body = random_body(8, 16, 0);
    write_scan(&geometry, measure(&body, &geometry, random_shifts(8, &geometry, 1, 0)));
    ogmct(AUTO " --out whole");
    ogmct_job *job = ogmct_job_create();
    ogmct_job_read_config(job, "scan.ini");
    ogmct_job_set(job, "geometry.center", "auto");
    ogmct_job_observe(job, stop_at_first_iteration, NULL);
    assert_int_equal(ogmct_job_run(job), OGMCT_CANCELLED);
    ogmct_job_destroy(job);
    assert_null(
        strstr(ogmct("run scan.ini --set geometry.center=auto --resume").err, "have moved"));
    assert_true(is_same_content("out/fast.tif", "whole/fast.tif"));
    assert_true(is_same_content("out/shifts.txt", "whole/shifts.txt"));
    assert_false(exists("out/checkpoint"));
    ogmct("run out/config.ini --out again");
    assert_true(is_same_content("again/fast.tif", "whole/fast.tif"));
}

int main(void)
{
    return RUN_CASES(
        CASE(shaking_views_are_followed_and_the_run_repeats), CASE(drift_is_followed_too),
        CASE(shifts_along_the_axis_do_not_bend_those_across_it),
        CASE(a_tilt_and_shifts_both_ways_are_found_together),
        CASE(a_cones_direction_row_and_tilt_are_found),
        CASE(a_given_tilt_counts_in_rows_far_from_the_middle),
        CASE(the_axis_is_found_on_less_than_half_a_turn), CASE(a_sound_scan_is_left_as_it_is),
        CASE(a_resumed_run_keeps_the_shifts_that_it_found));
}
