#include "estimate/inspection.h"
#include "solve/solve.h"
#include "support/array_scan.h"

TEST(the_steps_make_an_image_with_no_settings_and_no_files)
{
    ogmct_geometry geometry = plain_scan(OGMCT_PARALLEL, 32, 1, 48);
    geometry.center += 1.5;
    ogmct_shapes shapes = disc(3, -2, 9, 0.04);
    ogmct_scan_options scan_options =
        scan_options_for(&geometry, line_integrals_of(&shapes, &geometry));
    scan_options.layout.center = NAN;
    ogmct_calibration_options calibration_options = plain_calibration();
    calibration_options.finds.of[OGMCT_FIT_CENTER] = OGMCT_ASKED;
    ogmct_solver_options solver = {{{"fast"}}, 1, 50, NAN, .low = 0, .high = INFINITY};
    ogmct_problem_options problem_options = {0};

    ogmct_context context = {&problem};
    ogmct_scan scan;
    assert_succeeds(ogmct_inspect_scan(&context, &scan_options, &scan));

    ogmct_calibration calibration;
    assert_succeeds(ogmct_calibration_start(&calibration_options, &scan, &calibration, &problem) &&
                    ogmct_calibrate(&context, &calibration));
    assert_near(calibration.loader.layout.detector.center, geometry.center, 0.1);
    assert_near(scan.layout.detector.center, geometry.center - 1.5, 0);
    assert_int_equal(calibration.grid.margin, 0);

    ogmct_problem slab;
    assert_succeeds(ogmct_problem_load(&context, &problem_options, &calibration,
                                       &(ogmct_slabs){&calibration.grid, 1}, 0, &slab) &&
                    ogmct_problem_build(&slab, true, NULL, &problem));

    ogmct_method_list list;
    ogmct_outcome outcome;
    assert_succeeds(
        ogmct_list_methods(&context, &solver, &list) &&
        ogmct_start_method(&slab, list.methods, &problem) &&
        ogmct_solve_problem(&context, &slab, list.solves, list.methods->plan, &outcome));
    assert_int_equal(outcome.stop, OGMCT_STOP_TOLERANCE);
    assert_relative(ring_of(slab.image, 32, 3, -2, 0, 7).mean, 0.04, 0.02);
    assert_near(ring_of(slab.image, 32, 3, -2, 10.5, 12).mean, 0, 0.0008);
    require(context.warning_count == 0, "%s", context.warnings[0]);

    ogmct_method_list_release(&list);
    ogmct_problem_release(&slab);
    ogmct_calibration_release(&calibration);
    ogmct_scan_release(&scan);
}

int main(void)
{
    return RUN_CASES(CASE(the_steps_make_an_image_with_no_settings_and_no_files));
}
