/* The margin, what is solved for under a mask, and the region that is written. */
#include "support/instrument.h"

enum { SIZE = 48, PIXELS = SIZE * SIZE };

static const char *const run = "run scan.ini --set output.report=no";

static void scan(ogmct_shapes shapes, const ogmct_geometry *geometry)
{
    write_scan(geometry, measure(&shapes, geometry, NULL));
}

static double margin_used(void)
{
    return strtod(strstr(read_bytes("out/config.ini", NULL), "\nmargin = ") + 10, NULL);
}

static void assert_support(const char *word)
{
    assert_contains(read_bytes("out/config.ini", NULL), text_of("\nsupport = %s", word));
}

static void assert_repeats(void)
{
    ogmct("run out/config.ini --out again");
    assert_true(is_same_content("out/fast.tif", "again/fast.tif"));
}

static float *write_mask(ogmct_shapes shapes, const ogmct_geometry *geometry)
{
    float *mask = drawing_of(&shapes, geometry);
    for (size_t j = 0; j < PIXELS; j++)
        mask[j] = mask[j] != 0 ? 1 : 0;
    write_floats("mask.npy", SIZE, SIZE, mask);
    return mask;
}

static double masked_error(ogmct_shapes shapes, const ogmct_geometry *geometry, const float *mask)
{
    float *truth = drawing_of(&shapes, geometry);
    const float *image = read_array("out/fast.tif").values;
    for (size_t j = 0; j < PIXELS; j++) {
        require(mask[j] != 0 || image[j] == 0, "pixel %zu lies outside the mask", j);
        truth[j] *= mask[j];
    }
    return relative_error(PIXELS, image, truth);
}

TEST(the_margin_reaches_a_post_and_little_further)
{
    const ogmct_geometry scans[] = {detector_of(OGMCT_PARALLEL, 72, 180, 1, SIZE),
                                    detector_of(OGMCT_FAN, 72, 360, 1, SIZE),
                                    detector_of(OGMCT_CONE, 60, 360, 3, SIZE)};
    for (size_t i = 0; i < OGMCT_COUNT(scans); i++) {
        ogmct_shapes body = random_body(i, 17, 0);
        scan(body, &scans[i]);
        ogmct("%s", run);
        assert_near(margin_used(), 0, 0);
        double clean = image_error(&body, &scans[i]), away = 46 - 4 * (double)i;
        scan(with_disc(body, 0.6 * away, 0.8 * away, 3, 0.06), &scans[i]);
        ogmct("%s", run);
        assert_between(SIZE / 2.0 + margin_used(), away, 1.2 * (away + 3));
        assert_at_most(image_error(&body, &scans[i]), 1.15 * clean);
    }
    assert_repeats();
}

TEST(the_margin_works_under_a_true_mask)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 72, 180, 1, SIZE);
    ogmct_shapes body = random_body(4, 17, 0);
    const float *mask = write_mask(body, &geometry);
    scan(body, &geometry);
    ogmct("%s --set image.mask=mask.npy", run);
    assert_support("mask");
    double clean = masked_error(body, &geometry, mask);
    scan(with_disc(body, 26, 26, 3, 0.08), &geometry);
    ogmct("%s --set image.mask=mask.npy", run);
    assert_support("rig");
    assert_at_most(masked_error(body, &geometry, mask), 1.15 * clean);
    assert_repeats();
}

TEST(a_true_mask_makes_up_for_missing_directions)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 45, 90, 1, SIZE);
    ogmct_shapes body = random_body(5, 17, 0);
    write_mask(body, &geometry);
    scan(body, &geometry);
    ogmct("%s --set image.mask=mask.npy --set image.support=all", run);
    double cropped = image_error(&body, &geometry);
    assert_null(strstr(ogmct("%s --set image.mask=mask.npy", run).err, "image.mask"));
    assert_at_most(image_error(&body, &geometry), 0.9 * cropped);
}

TEST(a_mask_that_cuts_the_object_crops_it_or_draws_a_warning)
{
    ogmct_geometry geometry = detector_of(OGMCT_FAN, 72, 360, 1, SIZE);
    ogmct_shapes body = random_body(6, 17, 0);
    const float *mask = write_mask(disc(5, 2, 8, 1), &geometry);
    scan(body, &geometry);
    ogmct("%s --set image.mask=mask.npy", run);
    assert_at_most(masked_error(body, &geometry, mask), 0.08);
    assert_repeats();
    const char *warned = ogmct("%s --set image.mask=mask.npy --set image.margin=0", run).err;
    assert_contains(warned, "warning: image.mask leaves out part of the object");
    assert_between(masked_error(body, &geometry, mask), 0.5, INFINITY);
}

TEST(a_wide_slab_over_120_degrees_keeps_its_value)
{
    for (int lean = 0; lean <= 15; lean += 15) {
        ogmct_geometry geometry = detector_of(lean ? OGMCT_FAN : OGMCT_PARALLEL, 50, 100, 1, SIZE);
        double angle = lean * OGMCT_DEGREE;
        ogmct_shape plate = {0, 0, lean ? 60 : 500, 5, cos(angle), sin(angle), 0.04};
        ogmct_shapes slab = {&plate, 1, plate.a};
        const float *mask = write_mask(slab, &geometry);
        set_angles(&geometry, 50, lean - 60, 120 / 50.0);
        const float *projections = measure(&slab, &geometry, NULL);
        set_angles(&geometry, 50, 0, 120 / 50.0);
        write_scan(&geometry, projections);
        ogmct("%s --set image.mask=mask.npy --set geometry.angle_start=%d", run, lean - 60);
        assert_support("slab");
        assert_at_most(masked_error(slab, &geometry, mask), 0.3);
        assert_relative(ring_of(read_array("out/fast.tif").values, SIZE, 0, 0, 0, 4).mean, 0.04,
                        0.2);
    }
}

static void assert_is_part(const char *path, array whole, size_t top, size_t left, size_t rows,
                           size_t columns)
{
    array part = read_array(path);
    assert_int_equal(part.frames, whole.frames);
    assert_int_equal(part.rows, rows);
    assert_int_equal(part.columns, columns);
    for (size_t row = 0; row < part.frames * rows; row++)
        assert_memory_equal(part.values + row * columns,
                            whole.values +
                                (row / rows * whole.rows + top + row % rows) * whole.columns + left,
                            columns * sizeof(float));
}

TEST(a_region_is_that_part_of_the_whole_in_every_format)
{
    write_stack_config();
    const char *stack = "run stack.ini --set solver.methods=fast --set solver.iterations=1 --set "
                        "solver.slab=8 --set image.margin=2";
    ogmct("%s --out whole", stack);
    array whole = read_array("whole/fast.tif");
    ogmct("%s --set image.region=3:20,~9:14", stack);
    assert_is_part("out/fast.tif", whole, 9, 3, 5, 17);
    assert_int_equal(read_array("out/fast.png").columns, 17);
    assert_repeats();
    ogmct("%s --set image.region=20:,:7 --set output.format=hdf5", stack);
    assert_is_part("out/fast.h5:/volume", whole, 0, 20, 7, 4);
    ogmct("%s --set image.region=:,5:6 --set output.format=folder", stack);
    assert_is_part("out/fast", whole, 5, 0, 1, 24);
}

TEST(a_region_has_its_own_error_and_range)
{
    write_small_config();
    const char *small = "run small.ini --set solver.methods=fbp --set image.region=10:22,12:19";
    ogmct("simulate small.ini --out in");
    ogmct("%s", small);
    const float *whole = read_array("in/truth.tif").values;
    float truth[12 * 7], low = INFINITY, high = -INFINITY;
    for (size_t j = 0; j < OGMCT_COUNT(truth); j++)
        truth[j] = whole[(12 + j / 12) * 32 + 10 + j % 12];
    assert_relative(read_json_number("out/summary.json", "methods.fbp.error"),
                    relative_error(OGMCT_COUNT(truth), read_array("out/fbp.tif").values, truth),
                    1e-4);
    ogmct("%s --set output.type=uint16", small);
    array stored = read_array("out/fbp.tif");
    for (size_t j = 0; j < stored.count; j++) {
        low = fminf(low, stored.values[j]);
        high = fmaxf(high, stored.values[j]);
    }
    assert_between((high - low) / read_json_number("out/summary.json", "methods.fbp.scale"), 65000,
                   65535.1);
}

TEST(a_bad_region_is_refused)
{
    write_small_config();
    assert_refused("image.region takes in row 32, but the image has only 32",
                   "run small.ini --set image.region=0:4,0:33");
    assert_refused("takes in column 40", "run small.ini --set image.region=40:,:");
    const char *const texts[] = {"0:4", "4:4,0:4", "0:4:2,0:4", "0:4,0:4,0:4", "-1:4,0:4", "3,4"};
    for (size_t i = 0; i < OGMCT_COUNT(texts); i++)
        assert_refused("x0:x1, y0:y1", "run small.ini --set image.region=%s", texts[i]);
}

TEST(liquid_in_a_wide_tube_keeps_its_value_and_the_margin_does_not_set_delta)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 72, 180, 1, SIZE);
    scan(in_tube(with_disc(disc(1, 0, 14, 0.02), 0, 0, 46, 0.004), 46, 2, 0.01), &geometry);
    ogmct("%s", run);
    assert_relative(ring_of(read_array("out/fast.tif").values, SIZE, 1, 0, 17, 21).mean, 0.004,
                    0.2);
    double delta = read_json_number("out/summary.json", "delta");
    ogmct("%s --set image.margin=2 --set solver.methods=fbp --set penalty.prior=filters", run);
    assert_relative(read_json_number("out/summary.json", "delta"), delta, 0.02);
}

TEST(a_post_on_the_field_s_rim_leaves_no_bright_arc)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 72, 360, 1, SIZE);
    scan(with_disc(disc(0, 0, 14, 0.04), 0, 23, 2.2, 0.04), &geometry);
    ogmct("%s", run);
    assert_between(margin_used(), 2, 8);
    assert_at_most(ring_of(read_array("out/fast.tif").values, SIZE, 0, 23.5, 0, 1).mean, 0.048);
}

/* A wider grid absorbs more of the scatter, with nothing there. */
TEST(scatter_does_not_widen_the_margin)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 72, 360, 1, SIZE);
    ogmct_shapes shapes = with_ellipse(disc(2, 0, 23, 0.01), 0, 0, 18, 6, 0.15);
    float *y = measure(&shapes, &geometry, NULL);
    for (size_t i = 0; i < ogmct_data_size(&geometry); i++)
        y[i] = -logf(0.85F * expf(-y[i]) + 0.15F);
    write_scan(&geometry, y);
    ogmct("%s --set solver.methods=fbp", run);
    assert_between(margin_used(), 1, 10);
}

int main(void)
{
    return RUN_CASES(CASE(the_margin_reaches_a_post_and_little_further),
                     CASE(the_margin_works_under_a_true_mask),
                     CASE(a_true_mask_makes_up_for_missing_directions),
                     CASE(a_mask_that_cuts_the_object_crops_it_or_draws_a_warning),
                     CASE(a_wide_slab_over_120_degrees_keeps_its_value),
                     CASE(a_region_is_that_part_of_the_whole_in_every_format),
                     CASE(a_region_has_its_own_error_and_range), CASE(a_bad_region_is_refused),
                     CASE(liquid_in_a_wide_tube_keeps_its_value_and_the_margin_does_not_set_delta),
                     CASE(a_post_on_the_field_s_rim_leaves_no_bright_arc),
                     CASE(scatter_does_not_widen_the_margin));
}
