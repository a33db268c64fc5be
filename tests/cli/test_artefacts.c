/* Raw scans with metal, starved rays, dead columns, and air that is a little off. */
#include "phantom/noise.h"
#include "support/instrument.h"

enum { SIZE = 64, PIXELS = SIZE * SIZE, VIEWS = 90, RAYS = VIEWS * SIZE };

static const char *const run = "run scan.ini --set output.report=no --set data.kind=transmission "
                               "--set data.weights=auto --set prepare.stripes=no";

/* A ray that counts no photon reads 0. */
static void write_raw(const ogmct_geometry *geometry, float *y, double photons)
{
    size_t size = ogmct_data_size(geometry);
    ogmct_add_photon_noise(y, size, photons, 1, 0);
    for (size_t i = 0; i < size; i++)
        y[i] = exp(-(double)y[i]) * photons < 0.75 ? 0 : expf(-y[i]);
    write_scan(geometry, y);
}

static const float *image_of(const char *settings)
{
    ogmct("%s %s", run, settings);
    return read_array("out/fast.tif").values;
}

#define PAIRS "--set penalty.prior=pairs"

static ogmct_shapes with_pins(ogmct_shapes body, double value)
{
    body.items[1] = disc(-7, -2, 2.5, value).items[0];
    body.items[2] = disc(8, 4, 2.5, value).items[0];
    return body;
}

static double error_around_pins(const float *image, const float *truth)
{
    float *near = new_floats(PIXELS);
    for (size_t row = 0; row < SIZE; row++)
        for (size_t column = 0; column < SIZE; column++) {
            double x = (double)column - 31.5, y = 31.5 - (double)row;
            bool is_pin = hypot(x + 7, y + 2) < 5 || hypot(x - 8, y - 4) < 5;
            near[row * SIZE + column] = (is_pin ? truth : image)[row * SIZE + column];
        }
    return relative_error(PIXELS, near, truth);
}

TEST(metal_leaves_the_body_its_strength_and_does_not_streak)
{
    const ogmct_geometry scans[] = {detector_of(OGMCT_PARALLEL, VIEWS, 180, 1, SIZE),
                                    detector_of(OGMCT_FAN, VIEWS, 360, 1, SIZE)};
    for (size_t i = 0; i < OGMCT_COUNT(scans); i++) {
        ogmct_shapes shapes = with_pins(random_body(i, 25, 0), 0);
        const float *truth = drawing_of(&shapes, &scans[i]);
        write_raw(&scans[i], line_integrals_of(&shapes, &scans[i]), 1e4);
        image_of(PAIRS);
        double beta = read_json_number("out/summary.json", "beta"),
               delta = read_json_number("out/summary.json", "delta");
        shapes = with_pins(shapes, 2);
        write_raw(&scans[i], line_integrals_of(&shapes, &scans[i]), 1e4);
        double error = error_around_pins(image_of(PAIRS), truth);
        assert_relative(read_json_number("out/summary.json", "beta"), beta, 0.25);
        assert_relative(read_json_number("out/summary.json", "delta"), delta, 0.25);
        assert_at_most(error,
                       0.8 * error_around_pins(image_of(PAIRS " --set prepare.metal=no"), truth));
        const float *image = image_of("");
        assert_at_most(error_around_pins(image, truth), error);
        /* No ray is left behind a pin, but it must still stand out from the body. */
        const float *whole = drawing_of(&shapes, &scans[i]);
        double faintest = INFINITY;
        for (size_t j = 0; j < PIXELS; j++)
            faintest = whole[j] > 1.9 ? fmin(faintest, image[j]) : faintest;
        assert_between(faintest, 0.2, 2);
    }
}

TEST(starved_rays_streak_less_in_fbp)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, VIEWS, 180, 1, SIZE);
    ogmct_shapes thick = {&(ogmct_shape){0, 0, 28, 14, 1, 0, 0.13}, 1, 28};
    const float *truth = drawing_of(&thick, &geometry);
    write_raw(&geometry, line_integrals_of(&thick, &geometry), 1e3);
    ogmct("%s --set solver.methods=fbp", run);
    ogmct("%s --set solver.methods=fbp --set prepare.starvation=no --out plain", run);
    assert_at_most(relative_error(PIXELS, read_array("out/fbp.tif").values, truth),
                   0.85 * relative_error(PIXELS, read_array("plain/fbp.tif").values, truth));
}

/* Scatter makes the views disagree, so that there are residuals. */
static void write_scattered(const ogmct_geometry *geometry, size_t dead_column)
{
    ogmct_shapes body = {&(ogmct_shape){0, 0, 29, 16, 1, 0, 0.05}, 1, 29};
    float *y = line_integrals_of(&body, geometry);
    for (size_t i = 0; i < RAYS; i++)
        y[i] = i % SIZE == dead_column ? 50 : -logf(0.8F * expf(-y[i]) + 0.2F);
    write_raw(geometry, y, 1e5);
}

TEST(a_dead_column_leaves_no_arc)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, VIEWS, 180, 1, SIZE);
    write_scattered(&geometry, SIZE);
    const float *sound = image_of("");
    write_scattered(&geometry, 38);
    assert_at_most(relative_error(PIXELS, image_of(""), sound),
                   0.5 * relative_error(PIXELS, image_of("--set prepare.bridges=no"), sound));
}

static void write_off_center(ogmct_shapes shapes)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, VIEWS, 180, 1, SIZE);
    geometry.center = 35.5;
    float *y = line_integrals_of(&shapes, &geometry);
    for (size_t i = 0; i < RAYS; i++)
        y[i] += 0.04F * (float)pow(1 - (double)(i % SIZE) / SIZE, 4);
    write_raw(&geometry, y, 1e5);
}

/* The norm of the air on the side that the detector's nearer end sweeps. */
static double upper_rim_of(const float *image)
{
    double sum = 0;
    for (size_t row = 0; row < SIZE / 2; row++)
        for (size_t column = 0; column < SIZE; column++)
            if (hypot((double)row - 31.5, (double)column - 31.5) > 23)
                sum += pow(image[row * SIZE + column], 2);
    return sqrt(sum);
}

TEST(air_that_is_off_leaves_no_half_ring)
{
    write_off_center(random_body(3, 18, 0));
    const char *uncorrected =
        "--set geometry.center=35.5 --set prepare.air=none --set prepare.stripes=no";
    const float *image = image_of(uncorrected),
                *ringed = image_of(text_of("%s --set image.support=mask", uncorrected));
    assert_at_most(upper_rim_of(image), 0.5 * upper_rim_of(ringed));
}

TEST(something_beyond_the_nearer_end_is_kept)
{
    ogmct_shapes shapes = random_body(3, 18, 0);
    shapes.items[1] = disc(0, 29, 2.5, 0.05).items[0];
    write_off_center(shapes);
    assert_relative(ring_of(image_of("--set geometry.center=35.5"), SIZE, 0, 29, 0, 1.5).mean, 0.05,
                    0.2);
}

/* Its steep rays are all that there is of it. */
TEST(a_dense_tube_is_not_taken_for_metal)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 30, 180, 1, SIZE);
    ogmct_shapes tube = {(ogmct_shape[]){{0, 0, 27, 27, 1, 0, 0.1}, {0, 0, 25, 25, 1, 0, -0.1}}, 2,
                         27};
    write_raw(&geometry, line_integrals_of(&tube, &geometry), 1e3);
    image_of("");
    assert_contains(read_bytes("out/config.ini", NULL), "\nmetal = no");
}

TEST(clean_scans_come_to_no_harm)
{
    for (uint64_t seed = 0; seed < 6; seed++) {
        ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, VIEWS, 180, 1, SIZE);
        geometry.center = 34;
        ogmct_shapes body = seed < 2 ? disc(0, 0, 24, seed ? 0.1 : 0.02) : random_body(seed, 24, 0);
        const float *truth = drawing_of(&body, &geometry);
        write_raw(&geometry, line_integrals_of(&body, &geometry), seed % 2 ? 1e4 : 1e3);
        const float *plain = image_of("--set geometry.center=34 --set image.support=mask --set "
                                      "image.margin=0 --set data.weights=transmission");
        assert_at_most(relative_error(PIXELS, image_of("--set geometry.center=34"), truth),
                       1.03 * relative_error(PIXELS, plain, truth));
    }
}

TEST(a_shield_a_plate_a_wire_and_grains_are_not_taken_for_metal)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, VIEWS, 180, 1, SIZE);
    const ogmct_shapes objects[] = {
        with_disc(in_tube(disc(0, 0, 28, 0.005), 21, 1.5, 0.12), 0, 0, 3, 0.12),
        with_ellipse((ogmct_shapes){0}, 1, 2, 26, 1.5, 0.06), disc(3, 1, 2, 0.05),
        with_disc(with_disc(disc(0, 0, 28, 0.008), -7, -2, 2, 0.3), 8, 4, 2, 0.3)};
    for (size_t i = 0; i < OGMCT_COUNT(objects); i++) {
        write_raw(&geometry, line_integrals_of(&objects[i], &geometry), 3e3);
        ogmct("%s " PAIRS " --set prepare.metal=no --out plain", run);
        image_of(PAIRS);
        assert_true(is_same_content("out/fast.tif", "plain/fast.tif"));
    }
}

TEST(without_metal_the_pins_set_the_strength)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, VIEWS, 180, 1, SIZE);
    ogmct_shapes shapes = with_pins(random_body(0, 25, 0), 2);
    write_raw(&geometry, line_integrals_of(&shapes, &geometry), 1e4);
    image_of(PAIRS);
    double delta = read_json_number("out/summary.json", "delta");
    assert_contains(read_bytes("out/summary.json", NULL), "\"metal\"");
    image_of(PAIRS " --set prepare.metal=no");
    assert_between(read_json_number("out/summary.json", "delta"), 3 * delta, INFINITY);
    assert_null(strstr(read_bytes("out/summary.json", NULL), "\"metal\""));
}

int main(void)
{
    return RUN_CASES(CASE(metal_leaves_the_body_its_strength_and_does_not_streak),
                     CASE(starved_rays_streak_less_in_fbp), CASE(a_dead_column_leaves_no_arc),
                     CASE(air_that_is_off_leaves_no_half_ring),
                     CASE(something_beyond_the_nearer_end_is_kept),
                     CASE(a_dense_tube_is_not_taken_for_metal), CASE(clean_scans_come_to_no_harm),
                     CASE(a_shield_a_plate_a_wire_and_grains_are_not_taken_for_metal),
                     CASE(without_metal_the_pins_set_the_strength));
}
