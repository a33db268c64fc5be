#include "io/arrays/file_list.h"
#include "io/locator.h"
#include "support/files.h"

#include <sys/stat.h>

#define FIXTURES SOURCE_DIR "/tests/fixtures/"
#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

static const char *check_of(const char *locator)
{
    ogmct_dataset *series = ogmct_dataset_open(locator, NULL, &problem);
    const char *caveat = series ? text_of("%s", series->caveat) : NULL;
    ogmct_dataset_close(series);
    return caveat;
}

/* Makes a new folder, in which each file holds its place in `names`. */
static const char *folder_of(const char *const *names)
{
    static int folders;
    const char *folder = text_of("scan [%d]", folders++);
    assert_int_equal(mkdir(folder, 0777), 0);
    for (size_t i = 0; names[i]; i++)
        write_floats(text_of("%s/%s.tif", folder, names[i]), 1, 1, &(float){(float)i});
    return folder;
}

/* Returns the doubt. */
static const char *assert_read_in_order(const char *const *names)
{
    const char *folder = folder_of(names);
    array read = read_array(folder);
    for (size_t i = 0; names[i]; i++)
        require(read.values[i] == (float)i, "%s is not read as frame %zu", names[i], i);
    return check_of(folder);
}

TEST(angles_and_times_in_names_leave_one_series_in_no_doubt)
{
    const char *const *series[] = {
        NAMES("s_0_-90", "s_1_21.25", "s_2_-47.5", "s_3_+63"),
        NAMES("s_0.00_7", "s_0.33_8", "s_0.67_9", "s_1.00_10"),
        NAMES("2024-01-31T23-59-57", "2024-01-31T23-59-59", "2024-02-01T00-00-02"),
        NAMES("s_20240131_105958", "s_20240131_105959", "s_20240131_110001"),
        NAMES("s_1_23.59.59", "s_2_00.00.00", "s_3_00.00.02"),
        NAMES("s-8", "s-9", "s-10"),
        NAMES("scan1.8", "scan1.9", "scan1.10")};
    for (size_t i = 0; i < OGMCT_COUNT(series); i++)
        assert_string_equal(assert_read_in_order(series[i]), "");
}

TEST(signs_and_decimals_sort_by_value_and_say_so)
{
    assert_contains(assert_read_in_order(NAMES("s_-10", "s_-5", "s_0", "s_5")), "order");
    assert_contains(assert_read_in_order(NAMES("s--10", "s--5", "s-0", "s-5")), "order");
    assert_contains(assert_read_in_order(NAMES("s_1", "s_1.25", "s_1.5", "s_1.75", "s_2")),
                    "order");
}

TEST(names_that_sort_against_the_order_taken_are_doubted)
{
    const char *const *series[] = {NAMES("s_0.0_0", "s_111.2_1", "s_42.5_2", "s_153.7_3"),
                                   NAMES("s_90_0", "s_60_1", "s_30_2"),
                                   NAMES("s_0_1704450153", "s_90_1704450158", "s_45_1704450170")};
    for (size_t i = 0; i < OGMCT_COUNT(series); i++)
        assert_contains(check_of(folder_of(series[i])), "a later number says");
    assert_contains(check_of(folder_of(NAMES("s_0.0", "s_111.2", "s_42.5", "s_10.1"))), "order");
    assert_contains(
        check_of(folder_of(NAMES("s_0_0.5", "s_1_9.1", "s_2_3.3", "s_3_1.0", "s_5_2.2"))),
        "s_5_2.2.tif; is a file missing");
}

TEST(two_series_are_both_named)
{
    const char *folder = folder_of(NAMES("s_0", "s_1", "s_again_0", "s_again_1"));
    assert_rejects(check_of(folder), "s_*.tif and s_again_*.tif");
    assert_contains(check_of(text_of("%s/s_*", folder)), "two series, s_*.tif and s_again_*.tif");
    assert_string_equal(check_of(text_of("%s/s_[0-9]*", folder)), "");
    assert_contains(check_of(folder_of(NAMES("s1_0", "s1_1", "s1_2", "s2_0", "s2_1", "s2_2"))),
                    "two series, s1_*.tif and s2_*.tif");
}

TEST(a_prefix_is_matched_whatever_it_holds)
{
    const char *folder = folder_of(NAMES("a[1]*\\?_1", "a[1]*\\?_2", "a1xy_3", "b [x]_1"));
    char *pattern = keep(ogmct_file_pattern(text_of("%s/a[1]*\\?_", folder), "*.tif", &problem));
    assert_int_equal(read_array(pattern).frames, 2);
    assert_near(read_array(text_of("%s/b [x]_*.tif", folder)).values[0], 3, 0);
}

static void copy_fixture(const char *name, const char *path)
{
    size_t size;
    const char *bytes = read_bytes(text_of(FIXTURES "%s", name), &size);
    write_bytes(path, bytes, size);
}

TEST(a_folder_gives_its_pngs_unless_it_has_tiffs)
{
    copy_fixture("grey.png", "p1.png");
    copy_fixture("grey.png", "p2.PNG");
    assert_int_equal(read_array(".").frames, 2);
    copy_fixture("half.tif", "p.tif");
    assert_int_equal(read_array(".").frames, 6);
}

TEST(a_series_has_the_doubts_of_its_names_and_of_its_files)
{
    copy_fixture("inverted.tif", "p1.tif");
    copy_fixture("inverted.tif", "p2.tif");
    copy_fixture("curve.tif", "p4.tif");
    ogmct_dataset *series = ogmct_dataset_open("p*.tif", NULL, &problem);
    assert_succeeds(series);
    for (size_t frame = 0; frame < 3; frame++)
        assert_succeeds(
            series->read(series, frame, ogmct_select_all(1), new_doubles(20), &problem));
    assert_contains(series->caveat, "jump at p4.tif");
    assert_contains(series->caveat, "p1.tif: the TIFF is marked MinIsWhite");
    assert_contains(series->caveat, "p4.tif: its ImageJ calibration");
    assert_null(strstr(series->caveat, "p2.tif"));
    ogmct_dataset_close(series);
}

int main(void)
{
    return RUN_CASES(CASE(angles_and_times_in_names_leave_one_series_in_no_doubt),
                     CASE(signs_and_decimals_sort_by_value_and_say_so),
                     CASE(names_that_sort_against_the_order_taken_are_doubted),
                     CASE(two_series_are_both_named), CASE(a_prefix_is_matched_whatever_it_holds),
                     CASE(a_folder_gives_its_pngs_unless_it_has_tiffs),
                     CASE(a_series_has_the_doubts_of_its_names_and_of_its_files));
}
