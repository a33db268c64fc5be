/* A wide cone in slabs that do not take in all that their rays cross. */
#include "support/program.h"

#include <stdlib.h>

#define WIDE                                                                                       \
    "run cone.ini --set geometry.source_origin=90 --set geometry.source_detector=180 --set "       \
    "geometry.views=72 --set geometry.columns=56 --set geometry.rows=56 --set image.size=48 "      \
    "--set image.slices=48 --set solver.methods=fbp,fast"
#define IN_SLABS " --set solver.slab=6 --set solver.overlap=3"

static double error_in(const char *folder)
{
    return read_json_number(text_of("%s/summary.json", folder), "methods.fast.error");
}

static void check_against_one_piece(const char *flags)
{
    write_cone_config();
    ogmct(WIDE " %s --out whole", flags);
    assert_contains(ogmct(WIDE IN_SLABS " %s", flags).err, "after a draft");
    assert_at_most(worst_slice_error("out/fbp.tif", "whole/fbp.tif"), 1e-4);
    array lean = read_array("out/fast.tif");
    assert_at_most(relative_error(lean.count, lean.values, read_array("whole/fast.tif").values),
                   0.015);
    assert_at_most(error_in("out"), 1.02 * error_in("whole"));
    assert_relative(read_json_number("out/summary.json", "noise"),
                    read_json_number("whole/summary.json", "noise"), 1e-3);
    assert_false(exists("out/checkpoint"));
}

TEST(a_head_comes_out_as_in_one_piece)
{
    check_against_one_piece("");
}

/* Their faces are what a circle measures worst, and their rays cross the most slices. */
TEST(so_do_flat_discs)
{
    check_against_one_piece("--set phantom.file=defrise --set image.min=0");
}

TEST(so_does_a_long_rod_on_an_offset_detector)
{
    write_text("rod.txt",
               "ellipse 0 0  0.8 0.7  0  0.3\nellipsoid 0.2 0.1 0.6  0.2 0.2 0.1  0  0.5");
    check_against_one_piece("--set phantom.file=rod.txt --set geometry.center=17.3");
}

TEST(a_given_tolerance_and_the_other_methods_keep_whole_slabs)
{
    const char *flags[] = {"solver.tolerance=1e-3", "solver.methods=ogm1,fast"};
    write_cone_config();
    for (size_t i = 0; i < OGMCT_COUNT(flags); i++)
        assert_null(strstr(ogmct(WIDE IN_SLABS " --dry-run --set %s", flags[i]).out, "draft"));
}

TEST(rows_are_the_same_with_no_room_to_keep_them)
{
    write_cone_config();
    ogmct(WIDE IN_SLABS " --set solver.iterations=1 --out kept");
    setenv("TMPDIR", "missing", 1);
    outcome result = try_ogmct(WIDE IN_SLABS " --set solver.iterations=1");
    unsetenv("TMPDIR");
    assert_int_equal(result.status, 0);
    assert_true(is_same_content("out/fast.tif", "kept/fast.tif"));
}

int main(void)
{
    return RUN_CASES(CASE(a_head_comes_out_as_in_one_piece), CASE(so_do_flat_discs),
                     CASE(so_does_a_long_rod_on_an_offset_detector),
                     CASE(a_given_tolerance_and_the_other_methods_keep_whole_slabs),
                     CASE(rows_are_the_same_with_no_room_to_keep_them));
}
