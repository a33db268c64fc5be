#include "preprocess/rings/abel.h"
#include "preprocess/rings/polar.h"
#include "preprocess/rings/rings.h"
#include "preprocess/rings/signs.h"
#include "preprocess/sinogram/sinogram.h"
#include "support/instrument.h"

enum { COLUMNS = 96, VIEWS = 120, KINDS_OF_SCAN = 5 };

/* Half a turn, a whole one, a fan, a curved fan, and an offset detector. */
static ogmct_geometry scan_of_kind(int kind)
{
    static const ogmct_beam beams[] = {OGMCT_PARALLEL, OGMCT_PARALLEL, OGMCT_FAN, OGMCT_FAN_ARC,
                                       OGMCT_PARALLEL};
    ogmct_geometry scan =
        detector_of(beams[kind], VIEWS, kind ? 360 : 180, 1, kind == 4 ? 60 : COLUMNS);
    scan.center = kind == 4 ? 12.3 : scan.center + 0.4 * kind + 0.8;
    return scan;
}

/* The offsets that are found in a row that has those. */
static double *offsets_found(const ogmct_shapes *shapes, ogmct_geometry scan, const double *offsets)
{
    size_t size = ogmct_ray_count(&scan);
    const float *clean = measure(shapes, &scan, scan.shifts);
    ogmct_measurements row = {scan, new_floats(size)};
    for (size_t i = 0; i < size; i++)
        row.data[i] = clean[i] + (float)offsets[i % scan.columns];
    assert_succeeds(ogmct_remove_rings(&row.geometry, (ogmct_layers){0}, row.data, NULL, &problem));
    double *found = new_doubles(scan.columns);
    for (size_t c = 0; c < scan.columns; c++)
        found[c] = (double)(clean[c] + (float)offsets[c]) - row.data[c];
    return found;
}

/* By their differences from column to column, since it is those that make rings. */
static double part_left(const ogmct_shapes *shapes, ogmct_geometry scan, const double *offsets)
{
    const double *found = offsets_found(shapes, scan, offsets);
    double left = 0, all = 0;
    for (size_t c = 1; c < scan.columns; c++) {
        left += pow(offsets[c] - offsets[c - 1] - (found[c] - found[c - 1]), 2);
        all += pow(offsets[c] - offsets[c - 1], 2);
    }
    return sqrt(left / all);
}

static double *dense_offsets(uint64_t seed, double largest)
{
    ogmct_random random = ogmct_random_stream(seed, 2);
    double *offsets = new_doubles(COLUMNS);
    for (size_t c = 0; c < COLUMNS; c++)
        offsets[c] = uniform(&random, -largest, largest);
    return offsets;
}

static double *with_band(double *offsets, size_t first, size_t width, double offset)
{
    for (size_t c = first; c < first + width; c++)
        offsets[c] += offset;
    return offsets;
}

TEST(the_polar_slice_has_the_value_of_a_disc_off_the_axis)
{
    for (int kind = 0; kind < KINDS_OF_SCAN; kind++) {
        ogmct_geometry scan = scan_of_kind(kind);
        ogmct_shapes shapes = disc(0, 22, 12, 0.02);
        ogmct_polar polar;
        assert_succeeds(ogmct_polar_open(&polar, &scan, &problem));
        ogmct_polar_reconstruct(&polar, line_integrals_of(&shapes, &scan), new_doubles(COLUMNS));
        const float *circle = polar.image + (size_t)22 * OGMCT_SPOKES;
        double inside = circle[OGMCT_SPOKES / 4], outside = circle[3 * OGMCT_SPOKES / 4];
        double *means[] = {new_doubles(COLUMNS), new_doubles(COLUMNS)};
        ogmct_polar_mean_residuals(&polar, line_integrals_of(&shapes, &scan), means);
        ogmct_polar_release(&polar);
        assert_near(inside, 0.02, 6e-4);
        assert_near(outside, 0, 6e-4);
        /* Its projection gives back the data, which reach 0.48. */
        for (size_t c = 0; c < scan.columns; c++)
            assert_near((means[0][c] + means[1][c]) / 2, 0, 0.01);
    }
}

TEST(peeling_the_shadow_of_a_disc_gives_one_step_on_each_side)
{
    double distances[40], profile[40], steps[41];
    for (size_t c = 0; c < 40; c++) {
        distances[c] = (double)c - 19.5;
        profile[c] = 0;
        for (int i = 0; i < 100; i++)
            profile[c] += 0.02 * sqrt(ogmct_max(144 - pow(distances[c] - 0.495 + 0.01 * i, 2), 0));
    }
    ogmct_abel abel;
    assert_succeeds(ogmct_abel_open(&abel, distances, 40, &problem));
    ogmct_abel_invert(&abel, profile, steps);
    ogmct_abel_release(&abel);
    for (size_t i = 0; i <= 40; i++)
        assert_near(steps[i], i == 8 || i == 32 ? 1 : 0, 5e-3);
}

TEST(an_offset_in_every_column_goes)
{
    for (int kind = 0; kind < KINDS_OF_SCAN; kind++) {
        ogmct_shapes body = random_body((uint64_t)kind, 36, 0);
        assert_at_most(part_left(&body, scan_of_kind(kind), dense_offsets((uint64_t)kind, 0.05)),
                       0.2);
    }
}

TEST(wide_bands_go)
{
    for (int kind = 0; kind < KINDS_OF_SCAN; kind++) {
        ogmct_shapes body = random_body((uint64_t)kind, 36, 0);
        double *offsets = with_band(with_band(new_doubles(COLUMNS), 22, 8, 0.05), 36, 20, -0.06);
        assert_at_most(part_left(&body, scan_of_kind(kind), offsets), 0.3);
    }
}

/* Their four jumps could be paired otherwise, but for the one that would then lie within a band. */
TEST(noise_does_not_join_two_bands_across_the_axis)
{
    double distances[COLUMNS];
    for (size_t c = 0; c < COLUMNS; c++)
        distances[c] = (double)c - 47.3;
    ogmct_abel abel;
    assert_succeeds(ogmct_abel_open(&abel, distances, COLUMNS, &problem));
    const double *none = new_doubles(COLUMNS + 1);
    size_t joined = 0, found = 0;
    for (uint64_t seed = 0; seed < 200; seed++) {
        double *profile =
            with_band(with_band(dense_offsets(seed, 0.006), 22, 8, 0.05), 66, 8, -0.05);
        ogmct_ring_signs signs;
        assert_succeeds(ogmct_signs_open(&signs, &abel, 47.3, &problem));
        ogmct_read_signs(&signs, profile, profile, 0.0035, none, none);
        joined += ogmct_largest_offset(&signs, (ogmct_range){30, 74}) > 0;
        found += ogmct_largest_offset(&signs, (ogmct_range){22, 30}) > 0;
        ogmct_signs_release(&signs);
    }
    ogmct_abel_release(&abel);
    assert_int_equal(joined, 0);
    assert_true(found >= 190);
}

TEST(rings_at_the_axis_go)
{
    ogmct_shapes body = random_body(1, 36, 0);
    ogmct_geometry scan = scan_of_kind(0);
    assert_at_most(part_left(&body, scan, with_band(new_doubles(COLUMNS), 48, 1, -0.08)), 0.15);
    assert_at_most(part_left(&body, scan, with_band(new_doubles(COLUMNS), 50, 1, 0.08)), 0.15);
    assert_at_most(part_left(&body, scan, with_band(new_doubles(COLUMNS), 44, 9, 0.05)), 0.15);
}

TEST(offsets_are_found_where_the_views_have_moved)
{
    ogmct_shapes body = random_body(2, 36, 0);
    ogmct_geometry scan = scan_of_kind(0);
    scan.shifts = random_shifts(1, &scan, 2, 0);
    assert_at_most(part_left(&body, scan, dense_offsets(1, 0.02)), 0.25);
}

/* The noise of a column's mean is 0.001 to 0.002. The shadows of the walls are 0.07 to 1 high. */
TEST(round_objects_on_the_axis_are_left_alone)
{
    for (uint64_t seed = 0; seed < 30; seed++) {
        ogmct_random random = ogmct_random_stream(seed, 3);
        double radius = uniform(&random, 32, 42), wall = uniform(&random, 0.7, 4);
        ogmct_shapes objects[] = {
            in_tube(random_body(seed, 22, 0), radius, wall, uniform(&random, 0.005, 0.03)),
            with_disc(random_body(seed, 36, 0), 0, 0, wall / 2, 0.1),
            in_tube(with_disc(disc(0, 0, radius, 0.015), 0, 0, 9, -0.004), radius - 9, wall, 0.01)};
        ogmct_geometry scan = scan_of_kind((int)(seed % KINDS_OF_SCAN));
        const double *found = offsets_found(&objects[seed % 3], scan, new_doubles(COLUMNS));
        for (size_t c = 0; c < scan.columns; c++)
            assert_near(found[c], 0, 0.008);
    }
}

TEST(a_tube_and_a_wire_stay_while_the_rings_around_them_go)
{
    ogmct_shapes shapes = with_disc(in_tube(random_body(1, 22, 0), 40, 1.5, 0.03), 0, 0, 1.2, 0.1);
    for (int kind = 0; kind < 3; kind++) {
        double *offsets = with_band(with_band(dense_offsets(1, 0.006), 26, 1, 0.1), 74, 7, -0.1);
        const double *found = offsets_found(&shapes, scan_of_kind(kind), offsets);
        for (size_t c = 0; c < COLUMNS; c++)
            assert_near(found[c], offsets[c], 0.03);
    }
}

TEST(a_row_that_cannot_be_judged_stays_as_it_is)
{
    ogmct_shapes body = random_body(1, 36, 0);
    ogmct_geometry scans[] = {detector_of(OGMCT_PARALLEL, 5, 180, 1, COLUMNS),
                              detector_of(OGMCT_PARALLEL, VIEWS, 180, 1, 9), scan_of_kind(1)};
    scans[2].center = -3;
    for (size_t i = 0; i < OGMCT_COUNT(scans); i++) {
        const double *found = offsets_found(&body, scans[i], dense_offsets(1, 0.05));
        for (size_t c = 0; c < scans[i].columns; c++)
            assert_true(found[c] == 0);
    }
}

TEST(any_geometry_and_any_values_give_finite_data)
{
    for (uint64_t seed = 0; seed < 60; seed++) {
        ogmct_random random = ogmct_random_stream(seed, 4);
        ogmct_geometry scan = random_scan(seed, 60);
        scan.center = seed % 4 ? scan.center : seed % 8 ? 0.01 : (double)scan.columns - 1.01;
        size_t size = ogmct_data_size(&scan);
        double scale = pow(10, uniform(&random, -14, 14));
        ogmct_measurements rows = {scan,
                                   random_floats(&random, size, seed % 3 ? -scale : scale, scale)};
        for (size_t i = 0; seed % 5 == 0 && i < size; i += 1 + seed % 3)
            rows.data[i] = NAN;
        assert_succeeds(
            ogmct_remove_rings(&rows.geometry, (ogmct_layers){0}, rows.data, NULL, &problem));
        for (size_t i = 0; i < size; i++)
            if (seed % 5 || i % (1 + seed % 3))
                assert_at_most(fabsf(rows.data[i]), 10 * scale);
    }
}

/* Their shadows are 0.03 to 0.3 high, and lie too close together to be fitted one by one. */
TEST(layers_stay_on_the_axis_and_beside_it)
{
    for (uint64_t seed = 0; seed < 20; seed++) {
        ogmct_random random = ogmct_random_stream(seed, 5);
        double period = uniform(&random, 4, 7), value = uniform(&random, 0.004, 0.015),
               aside = (double)(seed % 3) * 0.9;
        ogmct_shapes roll = disc(0, aside, 42, 0.006);
        for (int layer = 0; 38 - layer * period > 6; layer++)
            roll = with_disc(with_disc(roll, 0, aside, 38 - layer * period, value), 0, aside,
                             38 - (layer + 0.45) * period, -value);
        ogmct_geometry scan = scan_of_kind((int)(seed % 4));
        const double *offsets = dense_offsets(seed, 0.008),
                     *found = offsets_found(&roll, scan, offsets);
        double taken = 0;
        for (size_t c = 0; c < COLUMNS; c++)
            taken += pow(found[c] - offsets[c], 2) / COLUMNS;
        /* Leaving every offset in gives 0.0046. */
        assert_at_most(sqrt(taken), 0.006);
    }
}

TEST(a_bare_wire_beside_the_axis_is_no_band)
{
    for (int i = 0; i < 8; i++) {
        ogmct_shapes wire = disc(0.5 * cos(i), 0.5 * sin(i), 0.8 + 0.05 * i, 0.4);
        const double *found =
            offsets_found(&wire, scan_of_kind(0), dense_offsets((uint64_t)i, 0.003));
        for (size_t c = 0; c < COLUMNS; c++)
            assert_near(found[c], 0, 0.02);
    }
}

/* In half a turn, nearly all views show it on the same side of the axis. Its shadow is five times
 * the offsets' deviation. */
TEST(a_pore_beside_the_axis_keeps_its_shadow)
{
    double kept = 0;
    enum { PLACES = 60 };
    for (uint64_t seed = 0; seed < PLACES; seed++) {
        double turn = (double)seed, x = 1.5 * cos(turn), y = 1.5 * sin(turn);
        ogmct_shapes pore = disc(x, y, 1.5, -0.006),
                     rod = with_disc(disc(3, -1, 36, 0.008), x, y, 1.5, -0.006);
        ogmct_geometry scan = scan_of_kind(0);
        const double *offsets = dense_offsets(seed, 0.006),
                     *found = offsets_found(&rod, scan, offsets);
        const float *shadow = line_integrals_of(&pore, &scan);
        double taken = 0, whole = 0;
        for (size_t i = 0; i < ogmct_ray_count(&scan); i++) {
            taken += shadow[i] * (found[i % COLUMNS] - offsets[i % COLUMNS]);
            whole += shadow[i] * shadow[i];
        }
        kept += (1 - taken / whole) / PLACES;
    }
    assert_between(kept, 0.95, 1.05);
}

TEST(the_core_of_a_cable_is_no_band)
{
    for (uint64_t seed = 0; seed < 200; seed++) {
        ogmct_random random = ogmct_random_stream(seed, 6);
        double radius = uniform(&random, 3, 10), height = uniform(&random, 0.05, 0.2);
        ogmct_shapes cable = with_disc(disc(0, 0, 40, 0.002), 0, 0, radius, height / 2 / radius);
        ogmct_geometry scan = scan_of_kind((int)(seed % 2));
        scan.center += uniform(&random, -0.5, 0.5);
        const double *offsets = dense_offsets(seed, 0.005),
                     *found = offsets_found(&cable, scan, offsets);
        size_t axis = (size_t)scan.center;
        assert_near(found[axis], offsets[axis], height / 4);
    }
}

/* Its shadow turns back within half a turn, and dwells on two columns there. */
TEST(a_thin_wall_beside_the_axis_is_no_band)
{
    for (int i = 0; i < 24; i++) {
        double x = 2 * cos(i), y = 2 * sin(i), radius = 24 + 0.37 * i;
        ogmct_shapes tube = with_disc(disc(x, y, radius, 0.012), x, y, radius - 1.05, -0.012);
        const double *offsets = dense_offsets((uint64_t)i, 0.003),
                     *found = offsets_found(&tube, scan_of_kind(0), offsets);
        for (size_t c = 0; c < COLUMNS; c++)
            assert_near(found[c], offsets[c], 0.015);
    }
}

TEST(exact_line_integrals_stay_as_they_are)
{
    for (uint64_t seed = 0; seed < 12; seed++) {
        ogmct_geometry scan =
            detector_of(OGMCT_PARALLEL, 32 + 12 * seed, seed % 3 ? 180 : 360, 1, COLUMNS);
        ogmct_shapes shapes = seed % 2 ? random_body(seed, 36, 0) : disc(6, -4, 19, 0.02);
        size_t size = ogmct_ray_count(&scan);
        ogmct_measurements row = {scan, line_integrals_of(&shapes, &scan)};
        assert_succeeds(
            ogmct_remove_rings(&row.geometry, (ogmct_layers){0}, row.data, NULL, &problem));
        assert_memory_equal(row.data, line_integrals_of(&shapes, &scan), size * sizeof(float));
    }
}

TEST(the_shadow_of_a_uniform_polar_slice_has_no_dip_at_the_axis)
{
    ogmct_geometry scan = detector_of(OGMCT_PARALLEL, VIEWS, 360, 1, 560);
    ogmct_polar polar;
    assert_succeeds(ogmct_polar_open(&polar, &scan, &problem));
    for (size_t i = 0; i < polar.radii * OGMCT_SPOKES; i++)
        polar.image[i] = 1;
    double *means[] = {new_doubles(560), new_doubles(560)}, radius = (double)polar.radii;
    ogmct_polar_mean_residuals(&polar, new_floats(ogmct_ray_count(&scan)), means);
    ogmct_polar_release(&polar);
    for (size_t c = 240; c < 320; c++)
        assert_near(-means[0][c], 2 * sqrt(radius * radius - pow((double)c - scan.center, 2)),
                    0.15);
}

int main(void)
{
    return RUN_CASES(
        CASE(the_polar_slice_has_the_value_of_a_disc_off_the_axis),
        CASE(peeling_the_shadow_of_a_disc_gives_one_step_on_each_side),
        CASE(an_offset_in_every_column_goes), CASE(wide_bands_go), CASE(rings_at_the_axis_go),
        CASE(noise_does_not_join_two_bands_across_the_axis),
        CASE(offsets_are_found_where_the_views_have_moved),
        CASE(round_objects_on_the_axis_are_left_alone),
        CASE(a_tube_and_a_wire_stay_while_the_rings_around_them_go),
        CASE(a_row_that_cannot_be_judged_stays_as_it_is),
        CASE(any_geometry_and_any_values_give_finite_data),
        CASE(layers_stay_on_the_axis_and_beside_it), CASE(the_core_of_a_cable_is_no_band),
        CASE(a_bare_wire_beside_the_axis_is_no_band), CASE(a_thin_wall_beside_the_axis_is_no_band),
        CASE(exact_line_integrals_stay_as_they_are), CASE(a_pore_beside_the_axis_keeps_its_shadow),
        CASE(the_shadow_of_a_uniform_polar_slice_has_no_dip_at_the_axis));
}
