/* Files that earlier releases wrote, or read, still open whole. */
#include "release/release.h"

static double value_in(const char *config, const char *key)
{
    const char *line = strstr(config, text_of("\n%s = ", key));
    require(line, "the config has no %s", key);
    return strtod(line + strlen(key) + 4, NULL);
}

/* In the directory that it is in, so the run must also know it for one that it may overwrite. */
static void check_repeats(const char *path)
{
    const char *config = read_bytes(path, NULL);
    write_text("out/config.ini", config);
    ogmct("run out/config.ini");
    assert_near(read_json_number("out/summary.json", "beta"), value_in(config, "beta"), 0);
    assert_near(read_json_number("out/summary.json", "delta"), value_in(config, "delta"), 0);
    if (!strstr(config, "center = middle"))
        assert_near(read_json_number("out/summary.json", "center"), value_in(config, "center"), 0);
}

TEST(a_config_without_a_version_runs_with_what_it_lists)
{
    const char *runs[] = {"phantom",    "piece-fast", "piece-ogm1",
                          "slabs-fast", "slabs-ogm1", "cone"};
    for (size_t i = 0; i < OGMCT_COUNT(runs); i++)
        check_repeats(text_of("release/%s/config.ini", runs[i]));
    /* That release had no such key. */
    assert_contains(read_bytes("out/config.ini", NULL), "drop_empty = yes");
}

#define OF_0_2 SOURCE_DIR "/tests/fixtures/checkpoints/0.2.0/"

TEST(a_config_of_0_2_runs_with_what_it_lists)
{
    write_text("out/levels.txt", read_bytes(OF_0_2 "levels.txt", NULL));
    write_text("out/shifts.txt", read_bytes(OF_0_2 "shifts.txt", NULL));
    check_repeats(OF_0_2 "config.ini");
}

/* The number at that place in the line of a view. The first line is a comment. */
static double entry_of(const char *table, size_t view, size_t place)
{
    char *at = strchr(read_bytes(table, NULL), '\n');
    for (; view > 0; view--)
        at = strchr(at + 1, '\n');
    double value = strtod(at, &at);
    return place ? strtod(at, NULL) : value;
}

TEST(tables_of_levels_and_shifts_open_whole)
{
    const char *plain = "release/piece-fast.ini --set geometry.center=20.2 --set "
                        "geometry.shifts=none --set prepare.stripes=no";
    ogmct("prepare %s --set prepare.levels=none --out plain", plain);
    ogmct("prepare %s --set prepare.levels=" OF_0_2 "levels.txt", plain);
    ogmct("run %s --set geometry.shifts=" OF_0_2 "shifts.txt --set solver.methods=fbp", plain);
    array before = read_array("plain/projections.tif"), after = read_array("out/projections.tif");
    double squares = 0;
    for (size_t view = 0; view < 48; view++) {
        assert_near(before.values[view * 40] - after.values[view * 40],
                    entry_of(OF_0_2 "levels.txt", view, 0), 1e-6);
        squares += pow(entry_of(OF_0_2 "shifts.txt", view, 0), 2);
    }
    assert_relative(read_json_number("out/summary.json", "shift_columns"), sqrt(squares / 48),
                    1e-6);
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
    return RUN_CASES(RELEASE_CASE(a_config_without_a_version_runs_with_what_it_lists),
                     RELEASE_CASE(a_config_of_0_2_runs_with_what_it_lists),
                     RELEASE_CASE(tables_of_levels_and_shifts_open_whole),
                     RELEASE_CASE(a_phantom_table_opens_whole),
                     RELEASE_CASE(a_coefficient_file_opens_whole),
                     RELEASE_CASE(a_cost_log_opens_whole));
}
