/* Files that release 0.1 wrote, or read, mean what they meant then. */
#include "release/release.h"

/* In the directory that it is in, so the run must also know it for one that it may overwrite. */
static void repeat(const char *run)
{
    write_text("out/config.ini", read_bytes(text_of("release/%s/config.ini", run), NULL));
    ogmct("run out/config.ini");
}

TEST(the_config_of_a_phantom_repeats_its_run)
{
    repeat("phantom");
    assert_same_image("phantom", "fbp");
    assert_same_image("phantom", "ogm1");
    assert_same_image("phantom", "fast");
}

/* The scans have rings, drift and jitter, and their centre was found by `auto`. A correction that
 * has become the default since must stay off. */
TEST(the_config_of_a_measured_scan_repeats_its_run)
{
    repeat("piece-fast");
    assert_same_image("piece-fast", "fast");
    repeat("piece-ogm1");
    assert_same_image("piece-ogm1", "ogm1");
}

TEST(the_config_of_a_run_in_slabs_repeats_it)
{
    repeat("slabs-fast");
    assert_same_image("slabs-fast", "fast");
    repeat("slabs-ogm1");
    assert_same_image("slabs-ogm1", "ogm1");
}

/* Its detector is also tilted and off the middle row, which the config does not say. */
TEST(the_config_of_a_cone_repeats_its_run)
{
    repeat("cone");
    assert_same_image("cone", "fast");
}

TEST(each_config_still_has_the_releases_minimiser)
{
    const char *runs[] = {"phantom", "piece-fast", "slabs-fast", "cone"};
    for (size_t i = 0; i < OGMCT_COUNT(runs); i++) {
        write_text("out/config.ini", read_bytes(text_of("release/%s/config.ini", runs[i]), NULL));
        ogmct("run out/config.ini --set solver.methods=fast --set solver.tolerance=1e-6");
        assert_at_most(
            worst_slice_error("out/fast.tif", text_of("release/%s/minimiser.tif", runs[i])),
            ROUNDING);
    }
}

/* The new config.ini is of today's version, so it must spell out the former defaults. */
TEST(the_config_that_a_repeat_writes_repeats_the_run_too)
{
    repeat("cone");
    assert_int_equal(remove("out/fast.tif"), 0);
    ogmct("run out/config.ini");
    assert_same_image("cone", "fast");
}

TEST(a_phantom_table_opens_whole)
{
    ogmct("simulate release/phantom.ini --set geometry.rows=3");
    assert_at_most(worst_slice_error("out/truth.tif", "release/truth.tif"), ROUNDING);
}

/* They are OGM's, whose last step differs from the others. */
TEST(a_coefficient_file_opens_whole)
{
    ogmct("run release/phantom/config.ini --set phantom.file=release/shapes.txt --set "
          "solver.methods=fo,ogm1 --set solver.iterations=12 --set "
          "solver.coefficients=release/coefficients.txt");
    assert_int_equal(read_json_number("out/summary.json", "methods.fo.iterations"), 12);
    assert_at_most(worst_slice_error("out/fo.tif", "out/ogm1.tif"), ROUNDING);
}

/* The cost is the fourth column. */
static double cost_in(const char *log, int iteration)
{
    const char *field = strstr(log, text_of("\n%d,", iteration));
    for (int column = 0; field && column < 3; column++)
        field = strchr(field + 1, ',');
    require(field, "the log has no iteration %d", iteration);
    return strtod(field + 1, NULL);
}

/* The table has the last cost, the first, and the iteration that comes within a part of the first.
 */
TEST(a_cost_log_opens_whole)
{
    const char *log = read_bytes("release/ogm1.csv", NULL);
    double part = (cost_in(log, 6) + cost_in(log, 7)) / 2 / cost_in(log, 0);
    const char *table = ogmct("compare release/ogm1.csv --minimum 0 --accuracies %f", part).out;
    assert_contains(table, text_of(" %.8g ", cost_in(log, 12)));
    assert_contains(table, text_of(" %.6g", cost_in(log, 0)));
    assert_contains(table, " 7 (");
}

int main(void)
{
    return RUN_CASES(RELEASE_CASE(the_config_of_a_phantom_repeats_its_run),
                     RELEASE_CASE(the_config_of_a_measured_scan_repeats_its_run),
                     RELEASE_CASE(the_config_of_a_run_in_slabs_repeats_it),
                     RELEASE_CASE(the_config_of_a_cone_repeats_its_run),
                     RELEASE_CASE(the_config_that_a_repeat_writes_repeats_the_run_too),
                     RELEASE_CASE(each_config_still_has_the_releases_minimiser),
                     RELEASE_CASE(a_phantom_table_opens_whole),
                     RELEASE_CASE(a_coefficient_file_opens_whole),
                     RELEASE_CASE(a_cost_log_opens_whole));
}
