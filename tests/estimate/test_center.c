#include "estimate/center/center.h"
#include "phantom/noise.h"
#include "support/scans.h"

static ogmct_center_fit fit_of(ogmct_geometry scan, const char *phantom, uint64_t seed)
{
    ogmct_shapes shapes = shipped_phantom(phantom, 170, strcmp(phantom, "forbild") ? 0.06 : 0.018);
    float *sinogram = line_integrals_of(&shapes, &scan);
    ogmct_add_photon_noise(sinogram, ogmct_ray_count(&scan), 5e3, seed, 0);
    scan.center = ((double)scan.columns - 1) / 2;
    ogmct_center_fit fit;
    assert_succeeds(ogmct_fit_center(&scan, sinogram, &fit, &problem));
    return fit;
}

TEST(the_axis_is_found_within_a_quarter_column)
{
    const double ranges[] = {180, 360, -180, 220};
    for (uint64_t seed = 0; seed < 24; seed++) {
        ogmct_random random = ogmct_random_stream(seed, 0);
        ogmct_geometry scan = plain_scan((ogmct_beam)(seed % 3), 170, 1, 1);
        size_t views = (size_t)uniform(&random, 100, 260);
        set_angles(&scan, views + seed / 12, uniform(&random, 0, 360),
                   ranges[seed % 4] / (double)views);
        scan.center += uniform(&random, -0.15, 0.15) * (double)scan.columns;
        ogmct_center_fit fit = fit_of(scan, seed % 5 ? "shepp-logan" : "forbild", seed);
        assert_near(fit.column, scan.center, 0.25);
        assert_at_most(fit.mismatch, 0.1);
    }
}

TEST(a_whole_turn_finds_an_axis_near_the_detectors_end)
{
    for (ogmct_beam beam = OGMCT_PARALLEL; beam <= OGMCT_FAN_ARC; beam++) {
        ogmct_geometry scan = plain_scan(beam, 170, 1, 1);
        set_angles(&scan, 240, 0, 1.5);
        scan.columns = 110;
        scan.center = beam == OGMCT_FAN ? 9.4 : 98.3;
        assert_near(fit_of(scan, "forbild", 1).column, scan.center, 0.25);
    }
}

TEST(a_limited_scan_has_no_opposite_rays)
{
    ogmct_geometry scan = plain_scan(OGMCT_PARALLEL, 170, 1, 1);
    for (size_t views = 1; views < 130; views *= 5) {
        set_angles(&scan, views, 0, 1);
        assert_true(isnan(fit_of(scan, "forbild", 1).column));
    }
}

/* The first and last view of either have little more shadow than noise. */
TEST(half_a_turn_shows_the_axis_of_a_faint_disc_and_of_a_thin_plate)
{
    for (uint64_t seed = 0; seed < 24; seed++) {
        ogmct_geometry scan = plain_scan(OGMCT_PARALLEL, 90, 1, 180);
        ogmct_shapes shapes = seed % 2 ? disc(2, -1, 45, 1.2e-4)
                                       : with_ellipse((ogmct_shapes){0}, 1, 3, 50, 1, 0.008);
        double center = scan.center += (double)(seed % 7) - 3;
        float *sinogram = line_integrals_of(&shapes, &scan);
        ogmct_add_photon_noise(sinogram, ogmct_ray_count(&scan), 5e3, seed, 0);
        ogmct_center_fit fit;
        scan.center = 63;
        assert_succeeds(ogmct_fit_center(&scan, sinogram, &fit, &problem));
        assert_near(fit.column, center, 5);
    }
}

/* In a whole turn, with the rings that the flats' noise leaves: how many of forty scans put the
 * axis over so many columns astray. */
static int count_astray(ogmct_shapes faint, double photons, double columns)
{
    int astray = 0;
    for (uint64_t seed = 0; seed < 40; seed++) {
        ogmct_geometry scan = plain_scan(OGMCT_PARALLEL, 86, 1, 1);
        set_angles(&scan, 240, 0, 1.5);
        float *sinogram = line_integrals_of(&faint, &scan), *flat = new_floats(scan.columns);
        ogmct_add_photon_noise(sinogram, ogmct_ray_count(&scan), photons, seed, 0);
        ogmct_add_photon_noise(flat, scan.columns, 10 * photons, seed + 100, 0);
        for (size_t i = 0; i < ogmct_ray_count(&scan); i++)
            sinogram[i] -= flat[i % scan.columns];
        ogmct_center_fit fit;
        assert_succeeds(ogmct_fit_center(&scan, sinogram, &fit, &problem));
        astray += fabs(fit.column - scan.center) > columns;
    }
    return astray;
}

/* A few columns at the detector's end match their own mirror image by chance. */
TEST(a_whole_turn_of_a_faint_disc_seldom_puts_the_axis_at_the_end)
{
    assert_at_most(count_astray(disc(2, -1, 45, 7e-5), 6e3, 30), 2);
}

TEST(a_whole_turn_of_a_faint_wire_seldom_loses_the_axis)
{
    assert_at_most(count_astray(disc(15, -10, 1, 0.025), 3e3, 2), 2);
}

/* In one view it stands two deviations above the noise. */
TEST(half_a_turn_shows_the_axis_beside_a_faint_wire)
{
    for (uint64_t seed = 0; seed < 12; seed++) {
        ogmct_geometry scan = plain_scan(OGMCT_PARALLEL, 90, 1, 180);
        ogmct_shapes wire = disc(2 * cos((double)seed), 2 * sin((double)seed), 1, 0.018);
        float *sinogram = line_integrals_of(&wire, &scan);
        ogmct_add_photon_noise(sinogram, ogmct_ray_count(&scan), 3e3, seed, 0);
        ogmct_center_fit fit;
        assert_succeeds(ogmct_fit_center(&scan, sinogram, &fit, &problem));
        assert_near(fit.column, scan.center, 1);
    }
}

int main(void)
{
    return RUN_CASES(CASE(the_axis_is_found_within_a_quarter_column),
                     CASE(a_whole_turn_finds_an_axis_near_the_detectors_end),
                     CASE(a_limited_scan_has_no_opposite_rays),
                     CASE(half_a_turn_shows_the_axis_of_a_faint_disc_and_of_a_thin_plate),
                     CASE(a_whole_turn_of_a_faint_disc_seldom_puts_the_axis_at_the_end),
                     CASE(a_whole_turn_of_a_faint_wire_seldom_loses_the_axis),
                     CASE(half_a_turn_shows_the_axis_beside_a_faint_wire));
}
