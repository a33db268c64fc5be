/* Oblong images, images off the axis, and regions of interest. */
#include "support/instrument.h"
#include "support/orbits.h"

enum { SIZE = 128, SIDE = 16, LEFT = 70, TOP = 40 };

#define RUN "run scan.ini --set geometry.center=63.5 --set prepare.stripes=no"
#define REGION " --set image.region=70:86,40:56"
#define AS_IMAGE " --set image.size=16 --set image.center=14,16"
#define COARSELY "pixels 4 times as wide"

static ogmct_geometry scan(ogmct_shapes shapes, ogmct_beam beam, size_t views, size_t rows)
{
    ogmct_geometry geometry =
        detector_of(beam, views, beam == OGMCT_PARALLEL ? 180 : 360, rows, SIZE);
    write_scan(&geometry, measure(&shapes, &geometry, NULL));
    return geometry;
}

static float *part_of(array whole, size_t left, size_t top, array like)
{
    float *part = new_floats(like.count);
    for (size_t row = 0; row < like.frames * like.rows; row++)
        memcpy(part + row * like.columns,
               whole.values +
                   (row / like.rows * whole.rows + top + row % like.rows) * whole.columns + left,
               like.columns * sizeof *part);
    return part;
}

static double distance_to_whole(const char *method, size_t left, size_t top)
{
    array found = read_array(text_of("out/%s.tif", method));
    return relative_error(found.count, found.values,
                          part_of(read_array(text_of("whole/%s.tif", method)), left, top, found));
}

static void assert_repeats(void)
{
    ogmct("run out/config.ini --out again");
    assert_true(is_same_content("out/fast.tif", "again/fast.tif"));
}

TEST(a_region_is_within_two_percent_of_the_whole_in_every_beam)
{
    for (ogmct_beam beam = OGMCT_PARALLEL; beam <= OGMCT_CONE; beam++) {
        scan(random_body(beam, 56, beam == OGMCT_CONE ? 30 : 0), beam, 180,
             beam == OGMCT_CONE ? 8 : 1);
        ogmct(RUN " --set solver.methods=fbp,fast --out whole");
        assert_contains(ogmct(RUN " --set solver.methods=fbp,fast" REGION).err, COARSELY);
        assert_at_most(distance_to_whole("fast", LEFT, TOP), 0.02);
        assert_at_most(distance_to_whole("fbp", LEFT, TOP), 1e-3);
        assert_repeats();
        assert_contains(ogmct(RUN AS_IMAGE).err, COARSELY);
        assert_at_most(distance_to_whole("fast", LEFT, TOP), 0.02);
        assert_repeats();
    }
}

TEST(a_small_image_on_the_axis_has_no_halo)
{
    ogmct_shapes body = disc(3, -2, 55, 0.012);
    scan(body, OGMCT_PARALLEL, 120, 1);
    assert_contains(ogmct(RUN " --set image.size=24").err, COARSELY);
    const float *image = read_array("out/fast.tif").values;
    assert_relative(ring_of(image, 24, 0, 0, 0, 6).mean, 0.012, 0.01);
    assert_relative(ring_of(image, 24, 0, 0, 10, 11.5).mean, 0.012, 0.01);
    assert_near(image[0], 0, 0);
}

/* Its shadow is no deeper than one ray's noise. */
TEST(a_faint_exterior_is_not_taken_for_air)
{
    scan(disc(0, 0, 55, 1e-4), OGMCT_PARALLEL, 180, 1);
    ogmct(RUN " --set prepare.air=none" REGION);
    assert_relative(ring_of(read_array("out/fast.tif").values, SIDE, 0, 0, 0, 8).mean, 1e-4, 0.3);
}

TEST(a_region_may_have_finer_pixels_than_the_columns)
{
    ogmct_shapes body = with_disc(random_body(3, 56, 0), 14, 16, 4, 0.02);
    for (size_t views = 30; views <= 180; views += 150) {
        ogmct_geometry fine = scan(body, OGMCT_PARALLEL, views, 1);
        ogmct(RUN " --set image.size=256 --set image.pixel=0.5 --out whole");
        assert_contains(ogmct(RUN AS_IMAGE " --set image.size=48x30 --set image.pixel=0.5").err,
                        views > 30 ? "pixels 8 times as wide" : "pixels 2 times as wide");
        fine = ogmct_with_slices_of(
            fine, &(ogmct_geometry){.width = 48, .height = 30, .middle_x = 14, .middle_y = 16});
        fine.pixel = 0.5;
        array found = read_array("out/fast.tif");
        double whole =
            relative_error(found.count, part_of(read_array("whole/fast.tif"), 132, 81, found),
                           drawing_of(&body, &fine));
        assert_at_most(image_error(&body, &fine), 1.2 * whole);
    }
}

static void assert_solves_whole(const char *settings, const char *reason)
{
    ogmct(RUN " %s --out whole", settings);
    const char *said = ogmct(RUN REGION " %s", settings).err;
    assert_null(strstr(said, COARSELY));
    assert_contains(said, reason);
    assert_at_most(distance_to_whole("fast", LEFT, TOP), 1e-6);
}

TEST(an_exterior_that_would_streak_the_region_is_solved_finely)
{
    ogmct_shapes body = with_disc(random_body(1, 56, 0), -20, -10, 2, 0.5);
    ogmct_geometry geometry = scan(body, OGMCT_PARALLEL, 30, 1);
    assert_solves_whole("", "the views are few");
    set_angles(&geometry, 180, 0, 1);
    write_scan(&geometry, line_integrals_of(&body, &geometry));
    assert_solves_whole("", "well above the noise");
    set_angles(&geometry, 180, 0, 0.5);
    write_scan(&geometry, measure(&body, &geometry, NULL));
    assert_solves_whole("--set solver.iterations=2", "some directions are not measured");
}

TEST(a_plate_in_air_is_solved_on_little_more_than_its_own_pixels)
{
    ogmct_shapes plate =
        with_disc(with_ellipse((ogmct_shapes){0}, 0, 0, 58, 6, 0.015), 20, 1, 3, -0.015);
    ogmct_geometry geometry = scan(plate, OGMCT_PARALLEL, 40, 1);
    ogmct(RUN);
    double square = image_error(&plate, &geometry);
    assert_contains(ogmct(RUN " --set image.size=124x16").err, "image 1 x 28 x 132");
    geometry = ogmct_cropped(geometry, (ogmct_region){{2, 126}, {56, 72}});
    assert_at_most(image_error(&plate, &geometry), 1.1 * square);
    assert_contains(read_bytes("out/config.ini", NULL), "\nsize = 124x16\n");
    assert_repeats();
    assert_contains(ogmct(RUN " --set image.size=124x16 --set image.margin=0").err,
                    "image 1 x 16 x 124");
    /* The filters do not fit on the outermost rows, which are an eighth of these. */
    assert_at_most(image_error(&plate, &geometry), 1.3 * square);
}

/* Only a few rows are looked at before the grid is settled. */
TEST(an_object_between_the_sampled_rows_is_accounted_for)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 90, 180, 64, SIZE);
    ogmct_shapes post = disc(14, 16, 5, 0.02);
    float *projections = measure(&post, &geometry, NULL);
    geometry.rows = 1;
    ogmct_shapes plate = disc(0, 0, 55, 0.01);
    const float *shadow = line_integrals_of(&plate, &geometry);
    for (size_t i = 0; i < ogmct_ray_count(&geometry); i++)
        projections[i / SIZE * 64 * SIZE + i % SIZE] += shadow[i];
    geometry.rows = 64;
    write_scan(&geometry, projections);
    const char *said = ogmct(RUN REGION " --set penalty.interslice=0 --set prepare.air=none").err;
    assert_contains(said, "image 64 x 24 x 2");
    assert_relative(ring_of(read_array("out/fast.tif").values, SIDE, 0, 0, 6.5, 8).mean, 0.01,
                    0.05);
}

TEST(slabs_and_threads_leave_a_region_as_it_is)
{
    scan(random_body(5, 56, 12), OGMCT_CONE, 130, 24);
    ogmct(RUN REGION " --threads 3 --out whole");
    ogmct(RUN REGION " --threads 1");
    assert_true(is_same_content("out/fast.tif", "whole/fast.tif"));
    assert_contains(ogmct(RUN REGION " --set solver.slab=8").err, "in 3 slabs");
    assert_at_most(distance_to_whole("fast", 0, 0), 0.01);
}

TEST(a_mask_and_a_start_have_the_oblong_s_shape)
{
    scan(random_body(2, 56, 0), OGMCT_PARALLEL, 120, 1);
    const char *oblong = RUN " --set image.size=24x10 --set image.center=14,16";
    ogmct("%s --out whole", oblong);
    float mask[10][24] = {{0}};
    array whole = read_array("whole/fast.tif");
    for (size_t j = 0; j < whole.count; j++) {
        mask[j / 24][j % 24] = j % 24 > j / 24 ? 1.0F : 0.0F;
        whole.values[j] *= mask[j / 24][j % 24];
    }
    ogmct("%s --set image.mask=%s", oblong, write_floats("mask.npy", 10, 24, mask[0]));
    assert_at_most(relative_error(whole.count, read_array("out/fast.tif").values, whole.values),
                   0.02);
    ogmct("%s --set solver.start=whole/fast.tif --set solver.iterations=0", oblong);
    assert_near(distance_to_whole("fast", 0, 0), 0, 0);
    assert_refused("the image is 24 x 10, but image.size is 24x10, which has the columns first",
                   "%s --set solver.start=%s", oblong, write_floats("turned.npy", 24, 10, mask[0]));
}

TEST(on_any_orbit_an_oblong_off_the_axis_is_that_part_of_the_square)
{
    write_orbit_configs();
    const char *configs[] = {"helix.ini", "tilted.ini", "free.ini"};
    for (size_t i = 0; i < OGMCT_COUNT(configs); i++) {
        const char *run =
            text_of("run %s --set phantom.width=22 --set image.size=24 --set solver.methods=fast "
                    "--set solver.iterations=8 --set penalty.prior=pairs --set output.report=no",
                    configs[i]);
        ogmct("%s --out whole", run);
        ogmct("%s --set image.size=12x6 --set image.center=2,-1", run);
        assert_at_most(distance_to_whole("fast", 8, 10), 0.03);
    }
}

TEST(the_middle_may_lie_at_any_height_in_a_cone)
{
    ogmct_geometry cone = scan(random_body(4, 56, 14), OGMCT_CONE, 60, 24);
    const char *run = RUN " --set solver.methods=fbp --set image.overhang=no";
    ogmct("%s --out whole", run);
    ogmct("%s --set image.size=16 --set image.slices=4 --set image.center=14,16,-5", run);
    array whole = read_array("whole/fbp.tif"), found = read_array("out/fbp.tif");
    whole.values += 5 * ogmct_pixel_count(&cone);
    assert_at_most(relative_error(found.count, found.values, part_of(whole, LEFT, TOP, found)),
                   1e-3);
    assert_refused("rows miss the volume, whose middle is at z = 90",
                   "%s --set image.center=0,0,90", run);
    assert_refused("reduce image.size, image.center or image.pixel",
                   "%s --set image.center=60,0 --set image.size=320", run);
}

TEST(a_bad_size_or_middle_is_refused)
{
    write_small_config();
    const char *const sizes[] = {"32x", "x32", "32x0", "32x16x4", "32.5x16", "32,~16", "32~16"};
    for (size_t i = 0; i < OGMCT_COUNT(sizes); i++)
        assert_refused("COLUMNSxROWS", "run small.ini --set image.size=%s", sizes[i]);
    const char *const middles[] = {"3", "1,2,3,4", "1,~a", "3~mm,~4~mm"};
    for (size_t i = 0; i < OGMCT_COUNT(middles); i++)
        assert_refused("x, y or x, y, z", "run small.ini --set image.center=%s", middles[i]);
    assert_refused("choose those with data.rows", "run small.ini --set image.center=1,2,3");
    assert_refused("image.center", "run small.ini --set image.center=500,0");
}

int main(void)
{
    return RUN_CASES(
        CASE(a_region_is_within_two_percent_of_the_whole_in_every_beam),
        CASE(a_small_image_on_the_axis_has_no_halo), CASE(a_faint_exterior_is_not_taken_for_air),
        CASE(a_region_may_have_finer_pixels_than_the_columns),
        CASE(an_exterior_that_would_streak_the_region_is_solved_finely),
        CASE(a_plate_in_air_is_solved_on_little_more_than_its_own_pixels),
        CASE(an_object_between_the_sampled_rows_is_accounted_for),
        CASE(slabs_and_threads_leave_a_region_as_it_is),
        CASE(a_mask_and_a_start_have_the_oblong_s_shape),
        CASE(on_any_orbit_an_oblong_off_the_axis_is_that_part_of_the_square),
        CASE(the_middle_may_lie_at_any_height_in_a_cone), CASE(a_bad_size_or_middle_is_refused));
}
