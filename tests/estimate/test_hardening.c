#include "support/instrument.h"

#include <math.h>

#define RUN "run scan.ini --set output.report=no --set penalty.prior=pairs"
#define AUTO " --set prepare.hardening=auto"

/* The measured y are such that y + c y² are the true line integrals. */
static ogmct_shapes scan_body(const ogmct_geometry *geometry, uint64_t seed, double radius,
                              double c)
{
    ogmct_shapes body = random_body(seed, radius, 0);
    float *y = measure(&body, geometry, NULL);
    for (size_t i = 0; c > 0 && i < ogmct_data_size(geometry); i++)
        y[i] = (float)((sqrt(1 + 4 * c * y[i]) - 1) / (2 * c));
    write_scan(geometry, y);
    return body;
}

TEST(hardening_is_hinted_at_and_corrected)
{
    for (uint64_t seed = 1; seed <= 4; seed++) {
        ogmct_geometry geometry =
            detector_of(seed % 2 ? OGMCT_FAN : OGMCT_PARALLEL, 180, 360, 1, 128);
        ogmct_shapes body = scan_body(&geometry, seed, 46, 0);
        assert_string_equal(ogmct(RUN " --quiet").err, "");
        double clean = image_error(&body, &geometry);
        scan_body(&geometry, seed, 46, 0.3);
        assert_contains(ogmct(RUN " --quiet").err, "prepare.hardening = auto");
        assert_true(image_error(&body, &geometry) > 2 * clean);
        assert_string_equal(ogmct(RUN AUTO " --quiet").err, "");
        assert_true(image_error(&body, &geometry) < 1.15 * clean);
        assert_near(read_json_number("out/summary.json", "hardening"), 0.3, 0.05);
        assert_string_equal(ogmct(RUN " --quiet --set prepare.hardening=1").err, "");
    }
}

TEST(a_run_repeats_with_the_fitted_polynomial)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 120, 180, 20, 96);
    scan_body(&geometry, 1, 36, 0.3);
    assert_contains(ogmct(RUN AUTO).err, "is corrected by");
    assert_int_equal(ogmct("run out/config.ini --set output.directory=again").status, 0);
    assert_true(is_same_content("out/fast.tif", "again/fast.tif"));
}

TEST(clean_scans_are_left_as_they_are)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 120, 180, 1, 96);
    for (uint64_t seed = 1; seed <= 20; seed++) {
        scan_body(&geometry, seed, 20 + (double)seed, 0);
        assert_contains(ogmct(RUN AUTO " --dry-run").err, "no clear beam hardening");
    }
}

TEST(other_causes_of_cupping_are_not_taken_for_hardening)
{
    ogmct_geometry half = detector_of(OGMCT_PARALLEL, 120, 180, 1, 64),
                   arc = detector_of(OGMCT_PARALLEL, 80, 120, 1, 64);
    scan_body(&half, 1, 48, 0);
    assert_contains(ogmct(RUN AUTO " --dry-run").err,
                    "wider than the detector, so nothing is corrected");
    scan_body(&arc, 1, 24, 0);
    assert_contains(ogmct(RUN AUTO " --dry-run").err,
                    "misses some directions, so nothing is corrected");
}

int main(void)
{
    return RUN_CASES(CASE(hardening_is_hinted_at_and_corrected),
                     CASE(a_run_repeats_with_the_fitted_polynomial),
                     CASE(clean_scans_are_left_as_they_are),
                     CASE(other_causes_of_cupping_are_not_taken_for_hardening));
}
