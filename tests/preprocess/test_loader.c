#include "estimate/inspection.h"
#include "estimate/radiometry/exposure.h"
#include "support/array_scan.h"

TEST(counts_become_line_integrals_and_a_bad_one_gets_no_weight)
{
    ogmct_geometry geometry = plain_scan(OGMCT_PARALLEL, 24, 1, 20);
    ogmct_shapes shapes = disc(2, -1, 7, 0.05);
    const float *exact = line_integrals_of(&shapes, &geometry);
    size_t rays = ogmct_ray_count(&geometry), bad = geometry.columns / 2;
    float *counts = new_floats(rays);
    for (size_t i = 0; i < rays; i++)
        counts[i] = i == bad ? 0 : 500 * expf(-exact[i]);
    ogmct_scan_options options = scan_options_for(&geometry, counts);
    options.reading = (ogmct_reading_options){OGMCT_UNKNOWN_KIND, 500, NAN};
    options.corrections.outliers = options.corrections.stripes = OGMCT_NO;

    ogmct_context context = {&problem};
    ogmct_scan scan;
    ogmct_loader loader;
    ogmct_measurements rows;
    assert_succeeds(ogmct_inspect_scan(&context, &options, &scan) &&
                    ogmct_loader_open(&scan, &loader, &problem) &&
                    ogmct_estimate_exposure(&context, &loader, ogmct_select_all(1), &rows));
    ogmct_measurements_release(&rows);
    assert_succeeds(ogmct_load_rows(&context, &loader, ogmct_select_all(1), &rows));
    assert_int_equal(loader.corrections.exposure.kind, OGMCT_COUNTS);
    for (size_t i = 0; i < rays; i++) {
        assert_near(rows.data[i], exact[i], i == bad ? 0.02 : 1e-6);
        assert_near(rows.weights[i], i == bad ? 0 : counts[i] / 500, 1e-6);
    }
    ogmct_measurements_release(&rows);
    ogmct_loader_release(&loader);
    ogmct_scan_release(&scan);
    ogmct_context_release(&context);
}

TEST(an_error_marks_the_setting_at_fault_behind_any_prefix)
{
    ogmct_geometry geometry = plain_scan(OGMCT_PARALLEL, 8, 1, 6);
    ogmct_scan_options options =
        scan_options_for(&geometry, new_floats(ogmct_ray_count(&geometry)));
    options.layout.binning = 60;
    ogmct_scan scan;
    assert_rejects(ogmct_scan_open(&(ogmct_context){&problem}, &options, &scan), "columns");
    ogmct_error_prefix(&problem, "while testing: ");
    assert_true(problem.names_setting);
    assert_ptr_equal(strstr(problem.message, "prepare.binning is 60"),
                     problem.message + problem.setting_at);
    ogmct_scan_release(&scan);
}

int main(void)
{
    return RUN_CASES(CASE(counts_become_line_integrals_and_a_bad_one_gets_no_weight),
                     CASE(an_error_marks_the_setting_at_fault_behind_any_prefix));
}
