/* Help, examples, init and a simulated raw scan. */
#include "support/program.h"

static size_t count_keys(const char *config)
{
    size_t count = 0;
    for (const char *line = config; line; line = strchr(line + 1, '\n')) {
        const char *name = line + strspn(line, "\n;");
        count += *name != ' ' && strncmp(name + strcspn(name, " \n"), " =", 2) == 0;
    }
    return count;
}

TEST(each_command_has_its_own_help_with_an_example)
{
    const char *list = strstr(ogmct("--help").out, "Commands:\n");
    size_t count = 0;
    for (const char *line = strchr(list, '\n'); line[1] == ' ';
         line = strchr(line + 1, '\n'), count++) {
        const char *name = text_of("%.*s", (int)strcspn(line + 3, " "), line + 3),
                   *help = ogmct("%s --help", name).out;
        assert_contains(help, text_of("Usage: ogmct %s ", name));
        assert_contains(help, text_of("For example:\n  ogmct %s", name));
        assert_string_equal(ogmct("help %s", name).out, help);
    }
    assert_int_equal(count, 12);
    assert_null(strstr(ogmct("run -h").out, "--sdp"));
}

TEST(examples_are_listed_and_copied_with_their_tables_and_overwrite_nothing)
{
    assert_contains(ogmct("examples").out,
                    "\nhelix            The discs of defrise from a helix\n");
    ogmct("examples saddle cone.ini");
    assert_true(is_same_content("saddle.txt", SOURCE_DIR "/configs/saddle.txt"));
    ogmct("simulate saddle.ini --set data.views=0:1 --set image.size=8 --set image.slices=8");
    write_text("cone.ini", "mine");
    assert_refused("cone.ini exists already", "examples fan cone");
    assert_string_equal(read_bytes("cone.ini", NULL), "mine");
    assert_refused("no example ../configs/fan", "examples fan ../configs/fan");
    assert_false(exists("fan.ini"));
    ogmct("examples cone --out new/folder");
    assert_true(exists("new/folder/cone.ini"));
}

TEST(no_example_points_outside_and_a_measured_one_looks_in_the_working_directory)
{
    for (const char *line = ogmct("examples").out; *line != '\n'; line = strchr(line, '\n') + 1) {
        const char *name = text_of("%.*s", (int)strcspn(line, " "), line), *config;
        ogmct("examples %s --out copies", name);
        config = read_bytes(text_of("copies/%s.ini", name), NULL);
        assert_true(!strstr(config, "..") && !strstr(config, "= /"));
    }
    ogmct("simulate raw-scan --set data.rows=0:1 --set data.views=::8 --faults none");
    assert_int_equal(rename("out/scan.h5", "tooth.h5"), 0);
    ogmct("run tooth --set solver.methods=fbp");
}

TEST(init_prints_a_dozen_keys_that_suit_the_file_or_all_of_them)
{
    ogmct("simulate raw-scan --set data.rows=0:2");
    const char *described = ogmct("init out/scan.h5").out,
               *bare = ogmct("init out/projections.tif").out;
    assert_in_range(count_keys(described), 10, 18);
    assert_in_range(count_keys(bare), 10, 18);
    assert_true(strstr(bare, ";flats =") && strstr(described, "\nflats = "));
    assert_true(strstr(bare, ";angle_range =  ; a guess") && !strstr(described, "angle_range"));
    assert_near(strtod(strstr(described, "\npitch = ") + 9, NULL), 0.01, 1e-12);
    assert_true(count_keys(ogmct("init --all").out) > 80);
    assert_contains(ogmct("init out/scan.h5 --set solver.filter=hann").out, "[solver]\n");
}

TEST(the_last_line_names_the_files_that_are_there)
{
    write_small_config();
    char *line = strstr(ogmct("run small.ini --set penalty.beta=3,30 --set output.format=hdf5").out,
                        "Wrote ");
    size_t count = 0;
    for (char *word = strtok(line + 6, ", "); strcmp(word, "in") != 0;
         word = strtok(NULL, ", "), count++)
        require(strcmp(word, "and") == 0 || exists(text_of("out/%s", word)), "%s is not there",
                word);
    assert_int_equal(count, 4 * 3 + 6);
}

static double mean_in_view(array stack, size_t view)
{
    double sum = 0;
    for (size_t i = 0; i < stack.rows * stack.columns; i++)
        sum += stack.values[view * stack.rows * stack.columns + i];
    return sum / (double)(stack.rows * stack.columns);
}

#define SIMULATE                                                                                   \
    "simulate raw-scan --set data.rows=8:40 --set data.views=::4 --set phantom.photons=1e12 "      \
    "--faults "
#define UNCORRECTED                                                                                \
    "prepare out/scan.h5 --out plain --set geometry.center=133.2 --set prepare.air=none --set "    \
    "prepare.stripes=no --set prepare.outliers=no"

TEST(a_raw_scan_holds_the_line_integrals_and_each_fault_shows)
{
    const char *faults[] = {"none", "gains", "dead", "hits", "drift", "jitter", "hardening"};
    for (size_t i = 0; i < OGMCT_COUNT(faults); i++) {
        ogmct(SIMULATE "%s", faults[i]);
        const char *warnings = ogmct(UNCORRECTED).err;
        array exact = read_array("out/projections.tif"), read = read_array("plain/projections.tif");
        double error = relative_error(exact.count, read.values, exact.values);
        if (i == 0)
            assert_at_most(error, 1e-4);
        else if (strcmp(faults[i], "dead") == 0)
            assert_contains(warnings, "get weight 0");
        else
            assert_between(error, 3e-3, 0.2);
        if (strcmp(faults[i], "drift") == 0)
            assert_near(mean_in_view(read, 59) - mean_in_view(exact, 59), 0.08, 0.02);
    }
    assert_refused("simulate.faults", SIMULATE "rust");
    assert_contains(
        ogmct("simulate cone --set geometry.views=1 --set data.rows=0:2 --faults none").err,
        "cannot record this beam");
}

int main(void)
{
    return RUN_CASES(
        CASE(each_command_has_its_own_help_with_an_example),
        CASE(examples_are_listed_and_copied_with_their_tables_and_overwrite_nothing),
        CASE(no_example_points_outside_and_a_measured_one_looks_in_the_working_directory),
        CASE(init_prints_a_dozen_keys_that_suit_the_file_or_all_of_them),
        CASE(the_last_line_names_the_files_that_are_there),
        CASE(a_raw_scan_holds_the_line_integrals_and_each_fault_shows));
}
