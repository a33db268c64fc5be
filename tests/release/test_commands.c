/* Every command and flag of release 0.1 still has its effect. */
#include "ogmct.h"
#include "release/release.h"

#define RUN "run release/phantom.ini --set solver.methods=ogm1 --set solver.iterations=3"

static void check_writes(const char *command, const char *files)
{
    ogmct("%s", command);
    char *rest;
    for (char *file = strtok_r(text_of("%s", files), " ", &rest); file;
         file = strtok_r(NULL, " ", &rest))
        require(remove(text_of("out/%s", file)) == 0, "%s wrote no %s", command, file);
}

TEST(every_command_writes_its_files)
{
    check_writes(RUN, "ogm1.tif ogm1.png ogm1.csv report.html summary.json config.ini "
                      "convergence.svg");
    check_writes(RUN " --set penalty.beta=10,100", "ogm1.beta-10.tif ogm1.beta-100.csv sweep.svg");
    check_writes(RUN " --set output.format=hdf5", "ogm1.h5");
    check_writes(RUN " --set output.format=folder", "ogm1/slice_00000.tif convergence.svg");
    check_writes("simulate release/phantom.ini", "truth.tif projections.tif");
    check_writes("project release/phantom.ini release/fast.tif", "projections.tif");
    check_writes("prepare release/row.h5", "projections.tif weights.tif");
    check_writes("matrix release/phantom.ini", "matrix.mtx");
    check_writes("compare release/ogm1.csv", "convergence.svg");
}

TEST(every_other_command_prints_its_answer)
{
    assert_contains(ogmct("bounds").out, "fgm-x");
    assert_contains(ogmct("coefficients ogm1 --iterations 1").out, "\n1.5\n");
    assert_contains(ogmct("info release/row.h5").out, "uint16");
    assert_contains(ogmct("init").out, "[geometry]");
    assert_contains(ogmct("init release/row.h5").out, "\nviews = 48");
}

TEST(the_flags_of_all_commands_work)
{
    assert_contains(ogmct("--help").out, "Usage: ogmct");
    assert_contains(ogmct("-h").out, "Usage: ogmct");
    assert_string_equal(ogmct("--version").out, text_of("ogmct %s\n", ogmct_version()));
    assert_string_equal(ogmct(RUN " --quiet --out there --threads 2").err, "");
    assert_int_equal(read_json_number("there/summary.json", "threads"), 2);
    assert_int_equal(read_json_number("there/summary.json", "methods.ogm1.iterations"), 3);
    ogmct("simulate --out=joined --set=geometry.views=7 --threads=1 -- release/phantom.ini");
    assert_int_equal(read_array("joined/projections.tif").count, 7 * 24);
}

TEST(the_flags_of_run_work)
{
    assert_contains(ogmct(RUN " --dry-run").out, "memory");
    assert_false(exists("out/ogm1.tif"));
    assert_contains(ogmct(RUN " --resume").err, "no checkpoint");
}

TEST(the_flags_of_compare_work)
{
    ogmct(RUN);
    assert_contains(ogmct("compare out/ogm1.csv --accuracies 0.375").out, "0.375");
    ogmct("compare out/ogm1.csv --minimum 0.125");
    assert_contains(read_bytes("out/convergence.svg", NULL), "0.125");
    assert_null(strstr(read_bytes("out/convergence.svg", NULL), "bound"));
    ogmct("compare out/ogm1.csv --reference release/fast.tif");
    assert_contains(read_bytes("out/convergence.svg", NULL), "bound");
}

TEST(the_flags_of_bounds_work)
{
    assert_contains(ogmct("bounds --csv --iterations 7").out, "\nogm,7,");
    assert_contains(ogmct("bounds --csv --coefficients release/coefficients.txt").out,
                    "\ncustom,12,");
#ifdef OGMCT_HAS_DSDP
    assert_null(strstr(ogmct("bounds --csv --iterations 1 --sdp").out, "0.125,\n"));
    check_writes("bounds --optimize --iterations 2", "coefficients-2.txt");
#else
    assert_contains(try_ogmct("bounds --sdp").err, "DSDP");
    assert_contains(try_ogmct("bounds --optimize --iterations 2").err, "DSDP");
#endif
}

TEST(the_environment_chooses_the_kernel)
{
    const char *run = "OGMCT_KERNEL=portable " PROGRAM " " RUN;
    assert_int_equal(finish_program(start_command("/usr/bin/env", run)).status, 0);
    assert_contains(read_bytes("out/summary.json", NULL), "\"kernel\": \"portable\"");
}

int main(void)
{
    return RUN_CASES(RELEASE_CASE(every_command_writes_its_files),
                     RELEASE_CASE(every_other_command_prints_its_answer),
                     RELEASE_CASE(the_flags_of_all_commands_work),
                     RELEASE_CASE(the_flags_of_run_work), RELEASE_CASE(the_flags_of_compare_work),
                     RELEASE_CASE(the_flags_of_bounds_work),
                     RELEASE_CASE(the_environment_chooses_the_kernel));
}
