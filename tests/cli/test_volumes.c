#include "support/program.h"

#include <signal.h>
#include <sys/resource.h>
#include <tiffio.h>

TEST(with_no_penalty_across_them_slices_are_what_they_are_alone)
{
    const char *run = "run stack.ini --set solver.methods=ogm1 --set penalty.interslice=0 --set "
                      "phantom.photons=0 --set penalty.beta=3 --set penalty.delta=0.01 --set "
                      "solver.iterations=20";
    write_stack_config();
    ogmct("%s", run);
    array stack = read_array("out/ogm1.tif");
    ogmct("%s --set data.rows=7 --out alone", run);
    assert_at_most(relative_error(576, stack.values + 7 * 576, read_array("alone/ogm1.tif").values),
                   1e-4);
    assert_between(relative_error(576, stack.values + 2 * 576, stack.values + 7 * 576), 0.1, 10);
}

static void check_seams(const char *config, const char *method, const char *flags)
{
    ogmct("run %s --set solver.methods=%s %s --out whole", config, method, flags);
    assert_contains(
        ogmct("run %s --set solver.methods=%s %s --set solver.slab=5", config, method, flags).err,
        "slab 2 of");
    assert_at_most(
        worst_slice_error(text_of("out/%s.tif", method), text_of("whole/%s.tif", method)), 0.003);
    const char *shared[] = {"beta", "delta", "center"};
    for (size_t i = 0; i < OGMCT_COUNT(shared); i++)
        assert_near(read_json_number("out/summary.json", shared[i]),
                    read_json_number("whole/summary.json", shared[i]), 0);
    ogmct_cost_log log = read_log(text_of("out/%s.csv", method)),
                   whole = read_log(text_of("whole/%s.csv", method));
    assert_relative(log.rows[log.count - 1].cost, whole.rows[whole.count - 1].cost, 1e-3);
    assert_relative(log.rows[log.count - 1].error, whole.rows[whole.count - 1].error, 1e-2);
    assert_false(exists("out/checkpoint") || exists(text_of("out/%s.partial.csv", method)));
}

TEST(slabs_leave_no_seams_in_a_stack)
{
    write_stack_config();
    check_seams("stack.ini", "fast",
                "--set geometry.center=auto --set image.min=0 --set penalty.prior=pairs");
    check_seams("stack.ini", "fast", "--set image.min=0 --set solver.tolerance=2e-4");
    check_seams("stack.ini", "ogm1", "--set solver.iterations=15");
    check_seams("stack.ini", "fbp", "--set image.size=16 --set phantom.width=24");
}

TEST(slabs_leave_no_seams_in_a_cone)
{
    write_cone_config();
    check_seams("cone.ini", "fast", "--set image.min=0 --set solver.tolerance=3e-4");
    check_seams("cone.ini", "fbp", "");
}

TEST(a_slabbed_run_is_repeated_by_its_config)
{
    write_stack_config();
    ogmct("run stack.ini --set solver.slab=9 --set solver.iterations=2 --set penalty.beta=9,~3");
    ogmct("run out/config.ini --out again");
    assert_true(is_same_content("out/fast.beta-3.tif", "again/fast.beta-3.tif"));
    assert_true(exists("out/sweep.svg"));
}

static double figure_in(const char *text, const char *before)
{
    assert_contains(text, before);
    return strtod(strstr(text, before) + strlen(before), NULL);
}

static void check_promise(const char *run)
{
    outcome refusal = try_ogmct("%s --set solver.memory=1M", run);
    assert_int_equal(refusal.status, 2);
    double needed = figure_in(refusal.err, "the problem needs ");
    assert_int_equal(try_ogmct("%s --set solver.memory=%.0fMiB", run, needed - 1).status, 2);
    for (int spare = 0; spare <= 5; spare += 5) {
        outcome result = ogmct("%s --set solver.memory=%.0fMiB", run, needed + spare);
        assert_between(read_json_number("out/summary.json", "slabs"), 2, 1000);
        assert_at_most(result.peak_bytes, (needed + spare) * (1 << 20));
    }
}

TEST(the_figure_of_a_refusal_is_enough_and_is_kept_to)
{
#ifdef OGMCT_SANITIZED
    skip();
#endif
    write_stack_config();
    write_cone_config();
    check_promise(
        "run stack.ini --set image.size=300 --set geometry.columns=300 --set geometry.views=12 "
        "--set geometry.rows=24 --set phantom.scale=0.02 --set phantom.rays=1 --set "
        "solver.methods=ogm1,fast --set solver.iterations=0 --set solver.overlap=4");
    check_promise(
        "run cone.ini --set image.size=140 --set image.slices=60 --set geometry.columns=140 --set "
        "geometry.rows=60 --set geometry.views=12 --set geometry.source_origin=2000 --set "
        "geometry.source_detector=4000 --set phantom.scale=0.03 --set phantom.rays=1 --set "
        "solver.methods=pogm --set solver.preconditioner=diagonal --set solver.iterations=1 --set "
        "solver.overlap=3");
    check_promise(
        "run cone.ini --set image.size=96 --set image.slices=128 --set geometry.columns=100 --set "
        "geometry.rows=128 --set geometry.views=40 --set geometry.source_origin=160 --set "
        "geometry.source_detector=320 --set phantom.scale=0.03 --set phantom.rays=1 --set "
        "solver.methods=fbp,fast --set solver.iterations=1 --set solver.overlap=3 --set "
        "image.overhang=yes");
    check_promise(
        "run stack.ini --set image.size=900 --set geometry.columns=900 --set geometry.views=4 "
        "--set geometry.rows=12 --set phantom.scale=0.01 --set phantom.rays=1 --set "
        "solver.methods=fbp --set output.format=zarr --set output.report=no");
    check_promise(
        "run stack.ini --set image.size=256 --set geometry.columns=256 --set geometry.views=140 "
        "--set geometry.rows=160 --set phantom.scale=0.01 --set phantom.rays=1 --set "
        "phantom.photons=1e3 --set "
        "solver.methods=fast --set solver.iterations=1 --set solver.overlap=2 --set "
        "image.region=90:120,60:80");
}

TEST(a_cone_too_wide_for_slabs_is_refused_with_its_figure)
{
    write_cone_config();
    assert_refused("in the thinnest slab that a cone this wide allows",
                   "run cone.ini --set solver.memory=1M");
}

TEST(a_dry_run_prints_the_plan_and_writes_nothing)
{
    write_stack_config();
    const char *plan =
        ogmct("run stack.ini --dry-run --set solver.slab=6 --set solver.overlap=3").out;
    const char *parts[] = {
        "21 x 24 x 24", "slabs    3 of 6 slices", "2: slices 6:12, from rows 6:15", "memory ",
        "disk ",        "time     about"};
    for (size_t i = 0; i < OGMCT_COUNT(parts); i++)
        assert_contains(plan, parts[i]);
    assert_false(exists("out"));
}

static void check_format(const char *format, const char *path)
{
    array expected = read_array("plain/fbp.tif");
    ogmct("run stack.ini --set solver.methods=fbp --set solver.slab=8 --set output.format=%s",
          format);
    assert_at_most(worst_slice_error(path, "plain/fbp.tif"), 1e-5);

    ogmct("run stack.ini --set solver.methods=fbp --set solver.slab=8 --set output.format=%s --set "
          "output.type=uint16",
          format);
    double scale = read_json_number("out/summary.json", "methods.fbp.scale"),
           offset = read_json_number("out/summary.json", "methods.fbp.offset");
    array stored = read_array(path);
    double low = INFINITY, high = -INFINITY;
    for (size_t j = 0; j < expected.count; j++) {
        assert_near(stored.values[j], expected.values[j], 0.6 * scale);
        low = fmin(low, stored.values[j]);
        high = fmax(high, stored.values[j]);
    }
    assert_near((low - offset) / scale, 0, 0.1);
    assert_near((high - offset) / scale, 65535, 0.1);
}

TEST(every_format_holds_the_same_volume)
{
    write_stack_config();
    ogmct("run stack.ini --set solver.methods=fbp --out plain");
    check_format("hdf5", "out/fbp.h5:/volume");
    check_format("folder", "out/fbp");
    check_format("tiff", "out/fbp.tif");

    TIFF *tiff = TIFFOpen("out/fbp/slice_00020.tif", "r");
    const char *description = "";
    TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &description);
    assert_contains(description, "spacing=1\ncf=0\n");
    assert_near(figure_in(description, "c1="),
                read_json_number("out/summary.json", "methods.fbp.scale"), 0);
    TIFFClose(tiff);
}

TEST(a_folder_is_replaced_whole_unless_it_holds_other_files)
{
    const char *run = "run stack.ini --set solver.methods=fbp --set output.format=folder";
    write_stack_config();
    ogmct("%s", run);
    ogmct("%s --set data.rows=0:4", run);
    assert_int_equal(read_array("out/fbp").frames, 4);
    assert_refused("would overwrite",
                   "%s --set data.rows=0:4 --set image.mask=out/fbp/slice_00001.tif", run);
    write_text("out/fbp/notes.txt", "mine");
    assert_refused("out/fbp: cannot write: it is not a folder of slices alone", "%s", run);
}

TEST(a_full_disk_leaves_nothing_under_a_final_name)
{
    const char *cases[][2] = {{"output.format=hdf5", "out/fbp.h5"},
                              {"output.format=folder", "out/fbp"},
                              {"solver.slab=5", "out/fbp.tif"}};
    write_stack_config();
    struct rlimit usual;
    getrlimit(RLIMIT_FSIZE, &usual);
    for (size_t i = 0; i < OGMCT_COUNT(cases); i++) {
        setrlimit(RLIMIT_FSIZE, &(struct rlimit){2300, usual.rlim_max});
        outcome result =
            try_ogmct("run stack.ini --quiet --set solver.methods=fbp --set %s", cases[i][0]);
        setrlimit(RLIMIT_FSIZE, &usual);
        assert_int_equal(result.status, 1);
        assert_contains(result.err, "cannot write: File too large");
        assert_false(exists(cases[i][1]));
    }
}

TEST(two_runs_cannot_share_a_directory_but_a_dead_one_lets_go)
{
    write_small_config();
    pid_t first = start_program("run small.ini --quiet --set solver.iterations=1e9");
    await_file("out/ogm1.csv");
    outcome second = try_ogmct("run small.ini");
    kill(first, SIGKILL);
    finish_program(first);
    check_refused(second, "out: another run is writing into this directory", __FILE__, __LINE__);
    write_text("out/ogm1.tif.123.tmp", "left by a killed run");
    ogmct("run small.ini");
    assert_false(exists("out/.ogmct-lock") || exists("out/ogm1.tif.123.tmp"));
}

TEST(masks_starts_and_weights_from_files_follow_the_slabs)
{
    write_stack_config();
    ogmct("simulate stack.ini --out made");
    float *mask = new_floats(21 * 576);
    for (size_t j = 0; j < 21 * 576; j++)
        mask[j] = (float)(j / 576 > 9 && j % 24 != j / 576);
    write_npy("mask.npy", "<f4", "(21, 24, 24)", mask, sizeof(float) * 21 * 576);
    ogmct("prepare stack.ini --set data.projections=made/projections.tif --set "
          "data.kind=attenuation --set data.weights=transmission --out prepared");
    check_seams("stack.ini", "fista",
                "--set solver.iterations=8 --set image.mask=mask.npy --set "
                "solver.start=made/truth.tif --set data.weights=prepared/weights.tif");
}

TEST(a_refusal_comes_before_the_calibration_exceeds_the_limit)
{
#ifdef OGMCT_SANITIZED
    skip();
#endif
    write_small_config();
    outcome refusal =
        try_ogmct("run small.ini --set geometry.columns=512 --set image.size=512 --set "
                  "geometry.views=720 --set geometry.rows=16 --set solver.memory=30MiB");
    assert_contains(refusal.err, "solver.memory is 30MiB");
    assert_at_most(refusal.peak_bytes, 30 << 20);
}

int main(void)
{
    return RUN_CASES(CASE(a_refusal_comes_before_the_calibration_exceeds_the_limit),
                     CASE(with_no_penalty_across_them_slices_are_what_they_are_alone),
                     CASE(slabs_leave_no_seams_in_a_stack), CASE(slabs_leave_no_seams_in_a_cone),
                     CASE(a_slabbed_run_is_repeated_by_its_config),
                     CASE(the_figure_of_a_refusal_is_enough_and_is_kept_to),
                     CASE(a_cone_too_wide_for_slabs_is_refused_with_its_figure),
                     CASE(a_dry_run_prints_the_plan_and_writes_nothing),
                     CASE(every_format_holds_the_same_volume),
                     CASE(a_folder_is_replaced_whole_unless_it_holds_other_files),
                     CASE(a_full_disk_leaves_nothing_under_a_final_name),
                     CASE(two_runs_cannot_share_a_directory_but_a_dead_one_lets_go),
                     CASE(masks_starts_and_weights_from_files_follow_the_slabs));
}
