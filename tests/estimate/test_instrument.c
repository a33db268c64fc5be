#include "phantom/noise.h"
#include "support/instrument.h"

#define QUICK "run scan.ini --quiet --set solver.methods=fbp --set output.report=no "

enum { VIEWS = 120, COLUMNS = 64, SIZE = VIEWS * COLUMNS };

static double found(const char *key)
{
    return read_json_number("out/summary.json", key);
}

static bool says(const char *text)
{
    return strstr(read_bytes("out/config.ini", NULL), text);
}

static double number_after(const char *text, const char *start)
{
    assert_contains(text, start);
    return strtod(strstr(text, start) + strlen(start), NULL);
}

/* Of out/fbp.tif, over that of a sound scan of the same body. */
static double error_over_twin(const ogmct_shapes *body, const ogmct_geometry *geometry)
{
    const float *truth = drawing_of(body, geometry);
    double error =
        relative_error((size_t)COLUMNS * COLUMNS, read_array("out/fbp.tif").values, truth);
    write_scan(geometry, measure(body, geometry, NULL));
    assert_string_equal(ogmct(QUICK "--out twin").err, "");
    return error /
           relative_error((size_t)COLUMNS * COLUMNS, read_array("twin/fbp.tif").values, truth);
}

static void assert_repeats(void)
{
    assert_string_equal(ogmct("run out/config.ini --quiet --out again").err, "");
    assert_true(is_same_content("again/fbp.tif", "out/fbp.tif"));
}

/* Each column is measured by itself, where `place` says that its ray meets a sound detector. */
static float *measure_columns(const ogmct_shapes *body, const ogmct_geometry *geometry,
                              double (*place)(const ogmct_geometry *, double))
{
    float *values = new_floats(SIZE), *own = new_floats(VIEWS);
    for (size_t column = 0; column < COLUMNS; column++) {
        ogmct_geometry one = *geometry;
        one.columns = 1;
        one.center = -place(geometry, (double)column);
        assert_succeeds(ogmct_shapes_project(body, &one, 3, own, &problem));
        for (size_t view = 0; view < VIEWS; view++)
            values[view * COLUMNS + column] = own[view];
    }
    ogmct_add_photon_noise(values, SIZE, 1e5, 1, 0);
    return values;
}

static double slanted(const ogmct_geometry *geometry, double column)
{
    double u = column - geometry->center, slant = 8 * OGMCT_DEGREE;
    return u * cos(slant) / (1 + u * geometry->pitch * sin(slant) / geometry->source_detector);
}

static double with_gap(const ogmct_geometry *geometry, double column)
{
    return column - geometry->center + (column >= 42 ? 2 : 0);
}

TEST(a_slant_is_found_and_undone)
{
    ogmct_geometry fan = detector_of(OGMCT_FAN, VIEWS, 360, 1, COLUMNS);
    ogmct_shapes body = random_body(1, 25, 0);
    write_scan(&fan, measure_columns(&body, &fan, slanted));
    assert_near(number_after(ogmct(QUICK "--set geometry.slant=0").err,
                             "geometry.slant = auto, which is about "),
                8, 0.5);
    assert_near(found("slant"), 0, 0);
    assert_string_equal(ogmct(QUICK).err, "");
    assert_near(found("slant"), 8, 0.5);
    assert_repeats();
    assert_at_most(error_over_twin(&body, &fan), 1.15);
}

TEST(a_gap_between_chips_is_found_and_put_back)
{
    ogmct_geometry fan = detector_of(OGMCT_FAN, VIEWS, 360, 1, COLUMNS);
    ogmct_shapes body = random_body(2, 25, 0);
    write_scan(&fan, measure_columns(&body, &fan, with_gap));
    assert_contains(ogmct(QUICK "--set data.gaps=none").err, "better with data.gaps = 42:2");
    assert_string_equal(ogmct(QUICK).err, "");
    assert_true(says("gaps = 42:2 "));
    assert_near(found("center"), fan.center, 0.1);
    assert_repeats();
    ogmct("prepare scan.ini --set data.gaps=42:2 --out made");
    array weights = read_array("made/weights.tif");
    assert_int_equal(weights.count, VIEWS * (COLUMNS + 2));
    for (size_t column = 40; column < 46; column++)
        assert_int_equal(weights.values[column] == 0, column == 42 || column == 43);
}

TEST(a_lag_is_found_and_undone_whatever_came_before_the_scan)
{
    ogmct_geometry fan = detector_of(OGMCT_FAN, VIEWS, 360, 1, COLUMNS);
    ogmct_shapes body = random_body(3, 25, 0);
    for (int start = 0; start < 2; start++) {
        float *values = new_floats(SIZE);
        assert_succeeds(ogmct_shapes_project(&body, &fan, 3, values, &problem));
        for (size_t column = 0; column < COLUMNS; column++) {
            double late = start ? 1 : expf(-values[column]);
            for (float *y = values + column; y < values + SIZE; y += COLUMNS) {
                late += (expf(-*y) - late) / 8;
                *y = (float)-log(0.8 * expf(-*y) + 0.2 * late);
            }
        }
        ogmct_add_photon_noise(values, SIZE, 1e5, 1, 0);
        write_scan(&fan, values);
        assert_string_equal(ogmct(QUICK "--set prepare.lag=0.2,8").err, "");
        assert_near(number_after(read_bytes("out/config.ini", NULL), "lag = 0.2, 8, "), start, 0.1);
        assert_repeats();
        assert_at_most(error_over_twin(&body, &fan), 1.15);
        /* With no open beam before it, a lag does little but turn the image. */
        write_scan(&fan, values);
        assert_string_equal(ogmct(QUICK).err, "");
        assert_between(found("lag"), start ? 0.17 : 0, 0.23);
        assert_repeats();
    }
}

TEST(a_range_that_is_left_out_is_found_and_one_that_is_given_stays)
{
    const double ranges[] = {408, 235, -200};
    for (size_t i = 0; i < OGMCT_COUNT(ranges); i++) {
        ogmct_geometry fan = detector_of(OGMCT_FAN, VIEWS, ranges[i], 1, COLUMNS);
        ogmct_shapes body = random_body(4 + i, 25, 0);
        write_scan(&fan, measure(&body, &fan, NULL));
        assert_near(number_after(ogmct(QUICK "--set geometry.angle_range=360").err,
                                 "geometry.angle_range = "),
                    fabs(ranges[i]), 2);
        assert_near(found("angle_range"), 360, 0);
        assert_string_equal(ogmct(QUICK "--set geometry.angle_range=").err, "");
        assert_near(found("angle_range"), fabs(ranges[i]), 2);
        assert_int_equal(says("direction = reversed"), ranges[i] < 0);
        assert_repeats();
    }
}

TEST(the_cones_angle_is_found_if_asked_for_and_named_if_wrong)
{
    ogmct_geometry fan = detector_of(OGMCT_FAN, VIEWS, 360, 1, COLUMNS);
    ogmct_shapes body = random_body(7, 25, 0);
    fan.source_detector *= 1.5;
    fan.pitch *= 1.5;
    write_scan(&fan, measure(&body, &fan, NULL));
    assert_relative(number_after(ogmct(QUICK "--set geometry.source_detector=256").err,
                                 "better with geometry.source_detector = "),
                    384, 0.05);
    assert_near(found("source_detector"), 256, 0);
    assert_string_equal(ogmct(QUICK "--set geometry.source_detector=auto").err, "");
    assert_relative(found("source_detector"), 384, 0.05);
    assert_repeats();

    body.count = 1;
    body.items[0] = (ogmct_shape){0, 0, 25, 25, 1, 0, 0.02};
    write_scan(&fan, measure(&body, &fan, NULL));
    assert_contains(ogmct(QUICK "--set geometry.source_detector=auto").err,
                    "cannot settle geometry.source_detector");
}

TEST(errors_of_angle_are_followed)
{
    ogmct_geometry fan = detector_of(OGMCT_FAN, VIEWS, 360, 1, COLUMNS), wobbling = fan;
    ogmct_shapes body = random_body(8, 25, 0);
    ogmct_random random = ogmct_random_stream(8, 2);
    double *angles = new_doubles(VIEWS);
    for (size_t view = 0; view < VIEWS; view++)
        angles[view] = fan.angles[view] + uniform(&random, -5, 5) * OGMCT_DEGREE;
    wobbling.angles = angles;
    write_scan(&fan, measure(&body, &wobbling, NULL));
    assert_string_equal(ogmct(QUICK).err, "");
    assert_relative(found("shift_degrees"), 5 / sqrt(3), 0.2);
    assert_at_most(found("misfit"), found("misfit_before") / 2);
    assert_repeats();
}

TEST(an_axis_that_creeps_during_half_a_turn_is_followed)
{
    ogmct_geometry half = detector_of(OGMCT_PARALLEL, VIEWS, 180, 1, COLUMNS);
    ogmct_shapes body = random_body(9, 23, 0);
    ogmct_shift shifts[VIEWS];
    /* A steady creep of 14 columns, less the move of the object that is most like it. */
    for (size_t view = 0; view < VIEWS; view++)
        shifts[view] = (ogmct_shift){
            14 * ((double)view / VIEWS - 0.5 + 4 / pow(OGMCT_PI, 2) * cos(half.angles[view]))};
    write_scan(&half, measure(&body, &half, shifts));
    assert_string_equal(ogmct(QUICK).err, "");
    assert_relative(found("shift_columns"), 14 * sqrt(1 / 12.0 - 8 / pow(OGMCT_PI, 4)), 0.25);
}

TEST(an_object_that_moves_fits_nothing_and_the_report_shows_where)
{
    ogmct_geometry fan = detector_of(OGMCT_FAN, VIEWS, 360, 1, COLUMNS);
    ogmct_shapes body = random_body(10, 25, 0), other = random_body(11, 22, 0);
    float *values = measure(&body, &fan, NULL);
    write_scan(&fan, values);
    ogmct(QUICK "--set output.report=yes");
    assert_contains(read_bytes("out/summary.json", NULL), "\"verdict\": \"fits\"");
    assert_relative(found("misfit"), found("misfit_expected"), 0.4);
    assert_null(strstr(read_bytes("out/report.html", NULL), "What no image explains"));
    memcpy(values, measure(&other, &fan, NULL), SIZE / 3 * sizeof *values);
    write_scan(&fan, values);
    assert_contains(ogmct(QUICK "--set output.report=yes").err, "None of the usual settings");
    assert_contains(read_bytes("out/report.html", NULL), "What no image explains");
}

TEST(hardening_is_told_from_a_wrong_geometry)
{
    ogmct_geometry fan = detector_of(OGMCT_FAN, VIEWS, 360, 1, COLUMNS);
    ogmct_shapes body = random_body(12, 25, 0);
    body.items[0].b /= 2;
    float *values = new_floats(SIZE);
    assert_succeeds(ogmct_shapes_project(&body, &fan, 3, values, &problem));
    for (float *y = values; y < values + SIZE; y++)
        *y = -logf((expf(-*y) + expf(-6 * *y)) / 2);
    ogmct_add_photon_noise(values, SIZE, 1e6, 1, 0);
    write_scan(&fan, values);
    assert_null(strstr(ogmct(QUICK).err, "do not fit"));
    assert_contains(read_bytes("out/summary.json", NULL), "\"verdict\": \"hardening\"");
    assert_true(says("slant = 0 ") && says("lag = none ") && says("shifts = none "));
}

TEST(an_offset_detector_on_a_short_scan_is_named)
{
    ogmct_shapes body = random_body(13, 45, 0);
    for (int degrees = 200; degrees <= 360; degrees += 160) {
        ogmct_geometry fan = detector_of(OGMCT_FAN, VIEWS, degrees, 1, COLUMNS);
        fan.center = 10;
        write_scan(&fan, measure(&body, &fan, NULL));
        const char *told = ogmct(QUICK "--set geometry.center=10 --dry-run").err;
        assert_int_equal(strstr(told, "44% of the directions are not measured") != NULL,
                         degrees == 200);
    }
}

TEST(a_sweep_gives_each_misfit_with_the_shifts_that_were_found_and_marks_the_best)
{
    ogmct_geometry fan = detector_of(OGMCT_FAN, VIEWS, 360, 1, COLUMNS);
    ogmct_shapes body = random_body(14, 23, 0);
    write_scan(&fan, measure(&body, &fan, random_shifts(14, &fan, 1, 0)));
    ogmct("preview scan.ini --set solver.methods=fbp --set geometry.center=30.5,31.5,32.5");
    const char *page = read_bytes("out/report.html", NULL),
               *best = strstr(page, "center = 31.5, misfit ");
    assert_at_most(number_after(page, "center = 31.5, misfit "),
                   number_after(page, "center = 30.5, misfit ") / 3);
    assert_int_equal(strncmp(strchr(best, '%'), "%, the best", 11), 0);
}

TEST(impossible_faults_are_refused)
{
    ogmct_geometry half = detector_of(OGMCT_PARALLEL, 20, 180, 1, 24);
    ogmct_shapes body = random_body(15, 8, 0);
    write_scan(&half, measure(&body, &half, NULL));
    const char *cases[][2] = {{"geometry.slant=2", "needs a fan or a cone"},
                              {"data.gaps=30:2", "must rise from 1 to at most 23"},
                              {"data.gaps=9:1,5:1", "data.gaps has 5:1"},
                              {"data.gaps=12", "a list of column:width"},
                              {"data.gaps=12:0", "a list of column:width"},
                              {"prepare.lag=0.2", "then at least 1 view"},
                              {"prepare.lag=1.5,8.0", "a fraction below 1"}};
    for (size_t i = 0; i < OGMCT_COUNT(cases); i++)
        assert_refused(cases[i][1], "run scan.ini --set %s", cases[i][0]);
    assert_refused("needs data.projections", "run fan --set geometry.slant=2");
}

int main(void)
{
    return RUN_CASES(
        CASE(a_slant_is_found_and_undone), CASE(a_gap_between_chips_is_found_and_put_back),
        CASE(a_lag_is_found_and_undone_whatever_came_before_the_scan),
        CASE(a_range_that_is_left_out_is_found_and_one_that_is_given_stays),
        CASE(the_cones_angle_is_found_if_asked_for_and_named_if_wrong),
        CASE(errors_of_angle_are_followed),
        CASE(an_axis_that_creeps_during_half_a_turn_is_followed),
        CASE(an_object_that_moves_fits_nothing_and_the_report_shows_where),
        CASE(hardening_is_told_from_a_wrong_geometry),
        CASE(an_offset_detector_on_a_short_scan_is_named),
        CASE(a_sweep_gives_each_misfit_with_the_shifts_that_were_found_and_marks_the_best),
        CASE(impossible_faults_are_refused));
}
