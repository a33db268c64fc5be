#include "support/instrument.h"
#include "support/orbits.h"

#define LOOK                                                                                       \
    "run scan.ini --set solver.methods=ogm1 --set solver.iterations=0 --set penalty.prior=pairs "

static double found(const char *name)
{
    return read_json_number("out/summary.json", name);
}

/* Some are long, and the others take the sanitizers through the same code. */
static void skip_if_sanitized(void)
{
#ifdef OGMCT_SANITIZED
    skip();
#endif
}

static ogmct_geometry helix_of(size_t views, double turns)
{
    ogmct_geometry scan = detector_of(OGMCT_CONE, views, 360 * turns, 10, 32);
    scan.feed = 8;
    scan.zero_angle = scan.angles[views - 1] / 2;
    return scan;
}

TEST(a_helix_shows_its_centre_direction_and_feed)
{
    ogmct_geometry scan = helix_of(200, 4);
    ogmct_shapes body = random_body(1, 13, 15);
    scan.center += 1.7;
    write_scan(&scan, measure(&body, &scan, NULL));
    const char *given = "--set geometry.center=17.2 --set geometry.feed=";
    assert_string_equal(ogmct(LOOK "%s8 --quiet", given).err, "");
    assert_contains(ogmct(LOOK "%s-8", given).err, "better with geometry.feed = 8");
    assert_contains(ogmct(LOOK "--set geometry.feed=8 --set geometry.center=middle").err,
                    "geometry.center = auto, which is about 17.2");
    assert_contains(ogmct(LOOK "--set geometry.feed=-8 --set geometry.angle_range=-1440 --set "
                               "geometry.center=auto --set geometry.shifts=none")
                        .err,
                    "turns the other way");
    assert_near(found("center"), 17.2, 0.1);
}

TEST(a_feed_of_the_wrong_size_is_named_with_the_right_one)
{
    skip_if_sanitized();
    ogmct_geometry scan = helix_of(120, 3);
    ogmct_shapes body = random_body(1, 13, 11);
    write_scan(&scan, measure(&body, &scan, NULL));
    const double wrong[] = {5, 10};
    for (size_t i = 0; i < OGMCT_COUNT(wrong); i++) {
        const char *hint = "better with geometry.feed = ",
                   *warning = ogmct(LOOK "--set geometry.feed=%g --dry-run", wrong[i]).err;
        assert_contains(warning, hint);
        assert_near(strtod(strstr(warning, hint) + strlen(hint), NULL), 8, 0.4);
    }
}

TEST(shifts_are_found_all_along_a_helix)
{
    ogmct_geometry scan = helix_of(150, 3);
    ogmct_shapes body = random_body(2, 13, 22);
    const ogmct_shift *shifts = random_shifts(2, &scan, 0.8, 0);
    write_scan(&scan, measure(&body, &scan, shifts));
    ogmct(LOOK "--set geometry.feed=8 --set geometry.shifts=auto");
    const char *line = strchr(read_bytes("out/shifts.txt", NULL), '\n');
    double squares[2] = {0};
    for (size_t view = 0; view < scan.views; view++, line = strchr(line + 1, '\n'))
        squares[2 * view / scan.views] += pow(strtod(line, NULL) - shifts[view].across, 2) / 75;
    assert_at_most(sqrt(squares[0]), 0.25);
    assert_at_most(sqrt(squares[1]), 0.25);
}

TEST(the_angle_of_a_laminography_is_found_with_its_centre)
{
    ogmct_geometry scan = detector_of(OGMCT_CONE, 32, 360, 22, 32);
    ogmct_shapes body = random_body(3, 13, 5);
    scan.axis_tilt = -26 * OGMCT_DEGREE;
    scan.center -= 1.2;
    write_scan(&scan, measure(&body, &scan, NULL));
    ogmct(LOOK "--set geometry.axis_tilt=auto --set geometry.center=auto --set geometry.tilt=0 "
               "--set geometry.shifts=none");
    assert_near(found("axis_tilt"), -26, 0.7);
    assert_near(found("center"), 14.3, 0.1);
    assert_string_equal(ogmct("run out/config.ini --out again --quiet").err, "");
    assert_true(is_same_content("again/ogm1.tif", "out/ogm1.tif"));
    const int wrong[] = {26, -20};
    for (size_t i = 0; i < OGMCT_COUNT(wrong); i++) {
        const char *hint = "geometry.axis_tilt = auto, which is about ",
                   *warning = ogmct(LOOK "--set geometry.axis_tilt=%d --set geometry.center=14.3 "
                                         "--set image.margin=0 --dry-run",
                                    wrong[i])
                                  .err;
        assert_contains(warning, hint);

        assert_near(strtod(strstr(warning, hint) + strlen(hint), NULL), -26, 1);
    }
}

TEST(a_wrong_axis_tilt_is_named_on_a_helix_too)
{
    skip_if_sanitized();
    ogmct_geometry scan = detector_of(OGMCT_CONE, 64, 720, 22, 32);
    ogmct_shapes body = random_body(3, 13, 5);
    scan.axis_tilt = -26 * OGMCT_DEGREE;
    scan.feed = 3;
    scan.zero_angle = scan.angles[scan.views - 1] / 2;
    write_scan(&scan, measure(&body, &scan, NULL));
    const char *given = "--set geometry.feed=3 --set image.margin=0 --set geometry.axis_tilt=";
    assert_string_equal(ogmct(LOOK "%s-26 --dry-run --quiet", given).err, "");
    assert_contains(ogmct(LOOK "%s-20 --dry-run", given).err, "geometry.axis_tilt = auto");
}

TEST(a_laminography_that_does_not_fit_is_not_blamed_on_how_its_frames_are_read)
{
    skip_if_sanitized();
    ogmct_geometry scan = detector_of(OGMCT_PARALLEL, 48, 360, 28, 32);
    ogmct_shapes body = random_body(3, 11, 4);
    scan.axis_tilt = 35 * OGMCT_DEGREE;
    scan.center -= 1.7;
    write_scan(&scan, measure(&body, &scan, NULL));
    assert_contains(
        ogmct(LOOK "--set geometry.axis_tilt=35 --set geometry.center=middle --dry-run").err,
        "geometry.center = auto, which is about 13.8");
    write_scan(&scan, measure(&body, &scan, random_shifts(3, &scan, 1.5, 0)));
    const char *warning = ogmct(LOOK "--set geometry.axis_tilt=35 --set geometry.center=13.8 --set "
                                     "geometry.shifts=none --set image.margin=0 --dry-run")
                              .err;
    assert_contains(warning, "the data do not fit this geometry");
    assert_null(strstr(warning, "better with data."));
}

TEST(a_table_may_be_off_in_its_centre)
{
    ogmct_geometry scan = detector_of(OGMCT_PARALLEL, 30, 360, 24, 24);
    ogmct_shapes body = random_body(4, 9, 8);
    ogmct_random random = ogmct_random_stream(4, 0);
    tumble(&scan, &random);
    write_vectors("views.txt", &scan);
    scan.center += 1.4;
    write_scan(&scan, measure(&body, &scan, NULL));
    ogmct(LOOK "--set geometry.vectors=views.txt --set geometry.center=auto --set geometry.tilt=0 "
               "--set geometry.shifts=none");
    assert_near(found("center"), 12.9, 0.1);
}

int main(void)
{
    return RUN_CASES(
        CASE(a_helix_shows_its_centre_direction_and_feed),
        CASE(a_feed_of_the_wrong_size_is_named_with_the_right_one),
        CASE(shifts_are_found_all_along_a_helix),
        CASE(the_angle_of_a_laminography_is_found_with_its_centre),
        CASE(a_wrong_axis_tilt_is_named_on_a_helix_too),
        CASE(a_laminography_that_does_not_fit_is_not_blamed_on_how_its_frames_are_read),
        CASE(a_table_may_be_off_in_its_centre));
}
