#include "operators/fbp/fbp.h"
#include "support/scans.h"

static float *fbp_of(const ogmct_geometry *scan, const char *kernel, ogmct_window window,
                     const float *sinogram)
{
    float *image = new_floats(ogmct_image_size(scan));
    ogmct_projector *projector = new_projector(scan, kernel);
    assert_succeeds(ogmct_fbp(projector, (ogmct_fbp_options){window}, sinogram, image, &problem));
    ogmct_projector_destroy(projector);
    return image;
}

/* An ellipse off the axis shows wrong weights that a centred disc would hide. */
static void check_flat(const ogmct_geometry *scan, ogmct_window window)
{
    ogmct_shapes shape = disc(9, -6, 30, 0.02);
    shape.items->b = 18;
    float *image = fbp_of(scan, NULL, window, line_integrals_of(&shape, scan));
    double x = 9 / scan->pixel, y = -6 / scan->pixel;
    region inside = ring_of(image, scan->width, x, y, 0, 13 / scan->pixel);
    assert_relative(inside.mean, 0.02, 0.005);
    assert_at_most(inside.deviation, 0.005 * 0.02);
    region outside = ring_of(image, scan->width, x, y, 34 / scan->pixel, 37 / scan->pixel);
    assert_near(outside.mean, 0, 0.005 * 0.02);
    assert_at_most(outside.deviation, 0.05 * 0.02);
}

TEST(the_level_is_right_for_every_beam_pixel_and_filter)
{
    for (ogmct_beam beam = OGMCT_PARALLEL; beam <= OGMCT_FAN_ARC; beam++)
        for (ogmct_window window = OGMCT_RAMP; window <= OGMCT_HANN; window++) {
            size_t size = (size_t)50 << window;
            ogmct_geometry scan = plain_scan(beam, size, 100 / (double)size, 300);
            scan.source_origin = 100;
            scan.source_detector = 200;
            scan.center -= 2.3;
            check_flat(&scan, window);
        }
}

TEST(each_line_counts_once_in_a_scan_of_any_length)
{
    const struct {
        double start, step;
        size_t views;
    } turns[] = {{0, 1, 360},    {0, 1, 361},   {35, -1, 360}, {100, 0.75, 290},
                 {-20, -1, 270}, {0, 1.5, 360}, {0, 1, 345}};
    for (ogmct_beam beam = OGMCT_PARALLEL; beam <= OGMCT_FAN_ARC; beam++)
        for (size_t i = 0; i < OGMCT_COUNT(turns); i++) {
            ogmct_geometry scan = plain_scan(beam, 100, 1, 1);
            set_angles(&scan, turns[i].views, turns[i].start, turns[i].step);
            check_flat(&scan, OGMCT_RAMP);
        }
}

TEST(uneven_angles_in_any_order_are_weighted_by_their_spacing)
{
    for (ogmct_beam beam = OGMCT_PARALLEL; beam <= OGMCT_FAN_ARC; beam++) {
        ogmct_geometry scan = plain_scan(beam, 100, 1, 400);
        double *angles = new_doubles(400);
        for (size_t view = 0; view < 400; view++)
            angles[view * 37 % 400] = scan.angles[view] + 0.3 * sin(2 * scan.angles[view]);
        scan.angles = angles;
        check_flat(&scan, OGMCT_RAMP);
    }
}

TEST(a_repeated_last_view_changes_nothing)
{
    ogmct_shapes head = shipped_phantom("shepp-logan", 64, 1);
    for (ogmct_beam beam = OGMCT_PARALLEL; beam <= OGMCT_FAN_ARC; beam++) {
        ogmct_geometry scan = plain_scan(beam, 64, 1, 30), longer = scan;
        set_angles(&longer, 31, 0, beam == OGMCT_PARALLEL ? 6 : 12);
        assert_at_most(
            relative_error(ogmct_pixel_count(&scan),
                           fbp_of(&longer, NULL, OGMCT_RAMP, line_integrals_of(&head, &longer)),
                           fbp_of(&scan, NULL, OGMCT_RAMP, line_integrals_of(&head, &scan))),
            1e-4);
    }
}

TEST(the_end_views_of_a_limited_scan_do_not_fill_the_gap)
{
    ogmct_geometry scan = plain_scan(OGMCT_PARALLEL, 64, 1, 1);
    set_angles(&scan, 60, 0, 1);
    ogmct_shapes shape = disc(0, 0, 25, 1);
    float *image = fbp_of(&scan, NULL, OGMCT_RAMP, line_integrals_of(&shape, &scan));
    assert_relative(ring_of(image, 64, 0, 0, 0, 8).mean, 60.0 / 180, 0.01);
}

TEST(smoother_filters_pass_less_noise)
{
    ogmct_geometry scan = plain_scan(OGMCT_PARALLEL, 64, 1, 90);
    ogmct_random random = ogmct_random_stream(1, 0);
    float *noise = random_floats(&random, ogmct_ray_count(&scan), -1, 1);
    double deviations[3];
    for (ogmct_window window = OGMCT_RAMP; window <= OGMCT_HANN; window++)
        deviations[window] = ring_of(fbp_of(&scan, NULL, window, noise), 64, 0, 0, 0, 30).deviation;
    assert_between(deviations[OGMCT_SHEPP_LOGAN] / deviations[OGMCT_RAMP], 0.75, 0.87);
    assert_between(deviations[OGMCT_HANN] / deviations[OGMCT_RAMP], 0.3, 0.45);
}

TEST(every_kernel_gives_the_same_fbp)
{
    const char *kernels[] = {"avx2", "avx512"};
    for (uint64_t seed = 0; seed < 30; seed++) {
        ogmct_geometry scan = random_scan(seed, 120);
        ogmct_random random = ogmct_random_stream(seed, 1);
        float *sinogram = random_floats(&random, ogmct_ray_count(&scan), 0, 1);
        float *expected = fbp_of(&scan, "portable", OGMCT_HANN, sinogram);
        for (size_t i = 0; i < OGMCT_COUNT(kernels); i++)
            if (ogmct_kernel_find(kernels[i], &problem))
                assert_at_most(relative_error(ogmct_pixel_count(&scan),
                                              fbp_of(&scan, kernels[i], OGMCT_HANN, sinogram),
                                              expected),
                               2e-5);
    }
}

int main(void)
{
    return RUN_CASES(CASE(the_level_is_right_for_every_beam_pixel_and_filter),
                     CASE(each_line_counts_once_in_a_scan_of_any_length),
                     CASE(uneven_angles_in_any_order_are_weighted_by_their_spacing),
                     CASE(a_repeated_last_view_changes_nothing),
                     CASE(the_end_views_of_a_limited_scan_do_not_fill_the_gap),
                     CASE(smoother_filters_pass_less_noise), CASE(every_kernel_gives_the_same_fbp));
}
