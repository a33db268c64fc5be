#include "phantom/noise.h"
#include "support/instrument.h"

static const char *warnings_of(const char *settings)
{
    return ogmct("run scan.ini --quiet --set solver.methods=fbp --set output.report=no %s",
                 settings)
        .err;
}

static float *scan_body(const ogmct_geometry *geometry, uint64_t seed)
{
    ogmct_shapes body = random_body(seed, 0.35 * (double)geometry->columns,
                                    geometry->rows > 1 ? 0.4 * (double)geometry->rows : 0);
    float *projections = measure(&body, geometry, NULL);
    write_scan(geometry, projections);
    assert_string_equal(warnings_of(""), "");
    return projections;
}

TEST(wrong_angles_are_named_with_the_right_ones)
{
    for (uint64_t seed = 1; seed <= 3; seed++) {
        ogmct_geometry whole = detector_of(OGMCT_PARALLEL, 120, 360, 1, 64),
                       half = detector_of(OGMCT_PARALLEL, 120, 180, 1, 64),
                       fan = detector_of(OGMCT_FAN, 120, -360, 1, 64);
        scan_body(&whole, seed);
        assert_contains(warnings_of("--set geometry.angle_range=180"),
                        "times better with geometry.angle_range = 360");
        assert_contains(warnings_of("--set geometry.angle_range=180 --set geometry.center=auto"),
                        "geometry.angle_range = 360");
        assert_string_equal(warnings_of("--set geometry.angle_range="), "");
        assert_near(read_json_number("out/summary.json", "angle_range"), 360, 0);
        scan_body(&half, seed);
        assert_contains(warnings_of("--set geometry.angle_range=360"),
                        "geometry.angle_range = 180");
        scan_body(&fan, seed);
        assert_contains(warnings_of("--set geometry.angle_range= --set geometry.direction=given"),
                        "geometry.direction = reversed");
    }
}

TEST(a_last_view_that_repeats_the_first_is_noticed)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 49, 367.5, 16, 48);
    ogmct_shapes body = random_body(1, 10, 0);
    for (size_t i = 0; i < body.count; i++)
        body.items[i].x += 10;
    write_scan(&geometry, measure(&body, &geometry, NULL));
    assert_contains(warnings_of("--set geometry.angle_range=360"),
                    "geometry.angle_inclusive = yes");
    assert_string_equal(
        warnings_of("--set geometry.angle_range=360 --set geometry.angle_inclusive=yes"), "");
}

/* Writes scan.npy with two of the axes [view][row][column] swapped. */
static void swap_axes(const ogmct_geometry *geometry, const float *projections, int first)
{
    size_t shape[] = {geometry->views, geometry->rows, geometry->columns},
           strides[] = {shape[1] * shape[2], shape[2], 1}, order[] = {0, 1, 2};
    order[first]++;
    order[first + 1]--;
    float *swapped = new_floats(ogmct_data_size(geometry)), *to = swapped;
    for (size_t i = 0; i < shape[order[0]]; i++)
        for (size_t j = 0; j < shape[order[1]]; j++)
            for (size_t k = 0; k < shape[order[2]]; k++)
                *to++ = projections[i * strides[order[0]] + j * strides[order[1]] +
                                    k * strides[order[2]]];
    write_npy("scan.npy", "<f4",
              text_of("(%zu, %zu, %zu)", shape[order[0]], shape[order[1]], shape[order[2]]),
              swapped, ogmct_data_size(geometry) * sizeof(float));
}

TEST(frames_that_are_read_the_wrong_way_are_noticed)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 60, 180, 44, 48);
    const float *projections = scan_body(&geometry, 2);
    swap_axes(&geometry, projections, 1);
    assert_contains(warnings_of(""), "data.axis = horizontal");
    swap_axes(&geometry, projections, 0);
    assert_contains(warnings_of(""), "data.layout = sinograms");
}

TEST(an_axis_or_shifts_that_were_not_looked_for_are_suggested)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 90, 120, 1, 64);
    scan_body(&geometry, 3);
    assert_contains(warnings_of("--set geometry.center=37"), "the data put the axis at column 31.");
    geometry = detector_of(OGMCT_FAN, 120, 360, 1, 64);
    scan_body(&geometry, 3);
    assert_contains(warnings_of("--set geometry.center=32.6"),
                    "geometry.center = auto, which is about 31.5");

    ogmct_shapes body = random_body(3, 22, 0);
    write_scan(&geometry, measure(&body, &geometry, random_shifts(3, &geometry, 1, 0)));
    assert_contains(warnings_of("--set geometry.shifts=none"), "geometry.shifts = auto");

    geometry = detector_of(OGMCT_PARALLEL, 60, 360, 32, 40);
    geometry.tilt = 4 * OGMCT_DEGREE;
    body = random_body(3, 14, 14);
    write_scan(&geometry, measure(&body, &geometry, NULL));
    assert_contains(warnings_of("--set geometry.tilt=0"), "geometry.tilt = auto");
}

TEST(views_out_of_order_fit_no_geometry_and_the_fit_says_so)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 90, 180, 1, 64);
    const float *projections = scan_body(&geometry, 4);
    ogmct("run scan.ini");
    assert_between(read_json_number("out/summary.json", "fit"), 0.6, 1.5);

    float *shuffled = new_floats(90 * 64);
    for (size_t view = 0; view < 90; view++)
        memcpy(shuffled + view * 64, projections + view * 37 % 90 * 64, 64 * sizeof(float));
    write_scan(&geometry, shuffled);
    assert_contains(ogmct("run scan.ini").err, "None of the usual settings makes them fit");
    assert_between(read_json_number("out/summary.json", "fit"), 3, INFINITY);
    assert_contains(read_bytes("out/report.html", NULL),
                    "The data do not fit this geometry, so do not trust the images.");
}

TEST(a_fault_left_uncorrected_is_not_taken_for_frames_on_their_side)
{
    ogmct("simulate raw-scan --faults jitter,drift --set phantom.rays=1");
    const char *warnings =
        ogmct("run out/scan.h5 --set geometry.center=middle --set "
              "solver.methods=fbp --set prepare.air=none --set geometry.shifts=none --dry-run")
            .err;
    assert_contains(warnings, "better with geometry.");
    assert_null(strstr(warnings, "data.axis"));
}

/* Its views are all alike, and with so little noise the grid's own misfit is nearly all that is
 * left. */
TEST(a_dense_round_object_gets_no_faults)
{
    for (uint64_t seed = 0; seed < 12; seed++) {
        ogmct_geometry geometry = detector_of(seed % 3 ? OGMCT_PARALLEL : OGMCT_FAN, 90,
                                              seed % 3 == 1 ? 120
                                              : seed % 3    ? 180
                                                            : 220,
                                              1, 128);
        ogmct_shapes rod = disc(0.1 * (double)seed, -0.2, 40 + (double)seed, 0.05);
        float *y = line_integrals_of(&rod, &geometry);
        ogmct_add_photon_noise(y, ogmct_data_size(&geometry), 1e7, seed, 0);
        write_scan(&geometry, y);
        const char *told = ogmct("run scan.ini --set solver.methods=fbp --dry-run").err;
        assert_null(strstr(told, "have moved"));
        assert_null(strstr(told, "do not fit"));
    }
}

/* It grows by that part during the scan. */
static void scan_swelling_body(const ogmct_geometry *geometry, uint64_t seed, double growth)
{
    ogmct_shapes body = random_body(seed, 0.3 * (double)geometry->columns, 0);
    float *y = new_floats(ogmct_data_size(geometry));
    for (size_t view = 0; view < geometry->views; view++) {
        ogmct_geometry one = ogmct_select_views(*geometry, (ogmct_range){view, view + 1});
        one.pitch /= 1 + growth * ((double)view / (double)geometry->views - 0.5);
        assert_succeeds(ogmct_shapes_project(&body, &one, 3, y + view * one.columns, &problem));
    }
    ogmct_add_photon_noise(y, ogmct_data_size(geometry), 2e4, seed, 0);
    write_scan(geometry, y);
}

TEST(data_that_fit_only_a_negative_image_do_not_fit)
{
    ogmct_geometry half = detector_of(OGMCT_PARALLEL, 120, 180, 1, 96);
    scan_swelling_body(&half, 1, 0.15);
    assert_contains(warnings_of(""), "of the image that explains them is negative");
}

TEST(a_whole_turn_that_fits_nothing_is_not_taken_for_half_of_one)
{
    ogmct_geometry whole = detector_of(OGMCT_FAN, 120, 360, 1, 96);
    for (uint64_t seed = 1; seed <= 4; seed++) {
        scan_swelling_body(&whole, seed, 0.1);
        assert_contains(warnings_of("--set geometry.angle_range="), "do not fit");
        assert_between(read_json_number("out/summary.json", "angle_range"), 300, 420);
    }
}

int main(void)
{
    return RUN_CASES(CASE(a_fault_left_uncorrected_is_not_taken_for_frames_on_their_side),
                     CASE(wrong_angles_are_named_with_the_right_ones),
                     CASE(a_last_view_that_repeats_the_first_is_noticed),
                     CASE(frames_that_are_read_the_wrong_way_are_noticed),
                     CASE(an_axis_or_shifts_that_were_not_looked_for_are_suggested),
                     CASE(views_out_of_order_fit_no_geometry_and_the_fit_says_so),
                     CASE(a_dense_round_object_gets_no_faults),
                     CASE(data_that_fit_only_a_negative_image_do_not_fit),
                     CASE(a_whole_turn_that_fits_nothing_is_not_taken_for_half_of_one));
}
