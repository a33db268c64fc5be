#include "geometry/visibility.h"
#include "operators/fbp/fbp.h"
#include "support/scans.h"

/* The detector covers the volume, with rows of 1 at the axis. */
static ogmct_geometry plain_cone(size_t size, size_t views, double widths_away)
{
    ogmct_geometry scan = plain_scan(OGMCT_FAN, size, 1, views);
    scan.beam = OGMCT_CONE;
    scan.source_origin = widths_away * (double)size;
    scan.source_detector = 2 * scan.source_origin;
    scan.row_pitch = 2;
    scan.rows = (size + size / 2) | 1;
    scan.center_row = ((double)scan.rows - 1) / 2;
    scan.slices = size;
    scan.center_slice = ((double)size - 1) / 2;
    return scan;
}

static ogmct_shapes ball(double x, double z, double radius)
{
    ogmct_shapes shapes = disc(x, 0, radius, 1);
    shapes.items->z = z;
    shapes.items->c = radius;
    shapes.items->is_ellipsoid = true;
    return shapes;
}

TEST(the_256_phantom_projects_to_its_line_integrals)
{
    ogmct_geometry scan = plain_cone(256, 3, 2.2);
    set_angles(&scan, 3, 10, 125);
    ogmct_shapes head = shipped_phantom("shepp-logan-3d", 256, 0.03);
    assert_at_most(relative_error(ogmct_data_size(&scan),
                                  projections_of(&scan, NULL, drawing_of(&head, &scan)),
                                  line_integrals_of(&head, &scan)),
                   0.015);
}

TEST(the_exact_integral_through_a_ball_is_its_chord)
{
    ogmct_geometry scan = plain_cone(32, 1, 1.5);
    ogmct_shapes shapes = ball(3, 7, 6);
    float *sinograms = new_floats(ogmct_data_size(&scan));
    assert_succeeds(ogmct_shapes_project(&shapes, &scan, 1, sinograms, &problem));
    for (size_t i = 0; i < ogmct_data_size(&scan); i++) {
        size_t row = i / scan.columns;
        double u = 2 * ((double)(i % scan.columns) - scan.center),
               v = 2 * ((double)row - scan.center_row);
        double along = (3 * u + 48 * 96 + 7 * v) / sqrt(u * u + 96 * 96 + v * v),
               miss = 3 * 3 + 48 * 48 + 7 * 7 - along * along;
        assert_near(sinograms[i], 2 * sqrt(fmax(36 - miss, 0)), 1e-4);
    }
}

TEST(the_central_plane_is_the_fan)
{
    ogmct_geometry cone = plain_cone(33, 17, 1.2), fan = cone;
    fan.beam = OGMCT_FAN;
    fan.rows = 1;
    ogmct_random random = ogmct_random_stream(1, 0);
    float *volume = random_floats(&random, ogmct_image_size(&cone), 0, 1);
    /* Away from the axis the central row is higher than one slice. */
    size_t pixels = ogmct_pixel_count(&cone), rays = ogmct_ray_count(&cone);
    for (size_t slice = 15; slice <= 17; slice += 2)
        memcpy(volume + slice * pixels, volume + 16 * pixels, pixels * sizeof *volume);
    assert_at_most(relative_error(rays, projections_of(&cone, NULL, volume) + cone.rows / 2 * rays,
                                  projections_of(&fan, NULL, volume + 16 * pixels)),
                   1e-5);
}

TEST(a_very_distant_source_gives_the_parallel_beam)
{
    ogmct_geometry cone = plain_cone(24, 11, 1e6);
    cone.rows = 24;
    cone.center_row = 11.5;
    ogmct_geometry parallel = cone;
    parallel.beam = OGMCT_PARALLEL;
    parallel.pitch = 1;
    ogmct_random random = ogmct_random_stream(2, 0);
    float *volume = random_floats(&random, ogmct_image_size(&cone), 0, 1);
    assert_at_most(relative_error(ogmct_data_size(&cone), projections_of(&cone, NULL, volume),
                                  projections_of(&parallel, NULL, volume)),
                   1e-4);
}

TEST(an_off_centre_point_lands_where_the_formulas_say)
{
    ogmct_geometry scan = plain_cone(33, 16, 2);
    scan.pitch = scan.row_pitch = 0.5;
    scan.rows = scan.columns = 200;
    scan.center = 104.3;
    scan.center_row = 90.6;
    float *volume = new_floats(ogmct_image_size(&scan));
    volume[(25 * 33 + 9) * 33 + 26] = 1;
    const double x = 10, y = 7, z = 9;
    const float *sinograms = projections_of(&scan, NULL, volume);
    for (size_t view = 0; view < scan.views; view++) {
        double a = scan.angles[view], ahead = 66 - x * sin(a) + y * cos(a);
        detector_place centre = shadow_centre(&scan, sinograms, view);
        assert_near(centre.column, 104.3 + 132 * (x * cos(a) + y * sin(a)) / ahead / 0.5, 0.07);
        assert_near(centre.row, 90.6 + 132 * z / ahead / 0.5, 0.07);
    }
}

TEST(no_slice_touches_a_row_beyond_those_that_see_it)
{
    for (uint64_t seed = 0; seed < 40; seed++) {
        ogmct_geometry scan = random_cone(seed, 16);
        size_t slice = seed % scan.slices, pixels = ogmct_pixel_count(&scan);
        float *volume = new_floats(ogmct_image_size(&scan));
        for (size_t j = 0; j < pixels; j++)
            volume[slice * pixels + j] = 1;
        const float *sinograms = projections_of(&scan, "portable", volume);
        ogmct_range rows = ogmct_rows_seeing(&scan, (ogmct_range){slice, slice + 1});
        for (size_t i = 0; i < ogmct_data_size(&scan); i++) {
            size_t row = i / ogmct_ray_count(&scan);
            ogmct_range seen = ogmct_slices_seen(&scan, (ogmct_range){row, row + 1});
            assert_true(sinograms[i] == 0 || (row >= rows.begin && row < rows.end &&
                                              slice >= seen.begin && slice < seen.end));
        }
    }
}

static void check_ball(ogmct_geometry scan)
{
    ogmct_shapes shapes = ball(3, 2, 14);
    float *volume = new_floats(ogmct_image_size(&scan));
    ogmct_projector *projector = new_projector(&scan, NULL);
    assert_succeeds(ogmct_fbp(projector, (ogmct_fbp_options){OGMCT_RAMP},
                              line_integrals_of(&shapes, &scan), volume, &problem));
    ogmct_projector_destroy(projector);
    for (size_t slice = 19; slice <= 31; slice += 6) {
        region inside = ring_of(volume + slice * 48 * 48, 48, 3, 0, 0, 8);
        assert_near(inside.mean, 1, 0.01);
        assert_at_most(inside.deviation, 0.01);
    }
}

TEST(fdk_gives_a_ball_its_value_in_full_short_and_offset_scans)
{
    ogmct_geometry scan = plain_cone(48, 120, 3);
    check_ball(scan);
    ogmct_geometry offset = scan;
    offset.columns = 42;
    offset.center = 8.3;
    check_ball(offset);
    set_angles(&scan, 110, 40, -2);
    check_ball(scan);
}

int main(void)
{
    return RUN_CASES(CASE(the_256_phantom_projects_to_its_line_integrals),
                     CASE(the_exact_integral_through_a_ball_is_its_chord),
                     CASE(the_central_plane_is_the_fan),
                     CASE(a_very_distant_source_gives_the_parallel_beam),
                     CASE(an_off_centre_point_lands_where_the_formulas_say),
                     CASE(no_slice_touches_a_row_beyond_those_that_see_it),
                     CASE(fdk_gives_a_ball_its_value_in_full_short_and_offset_scans));
}
