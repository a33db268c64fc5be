#include "support/program.h"

#include <sys/stat.h>
#include <unistd.h>

#define FIXTURES SOURCE_DIR "/tests/fixtures/"
#define PLAINLY " --set prepare.flats=average --set prepare.stripes=no --set geometry.center=middle"

/* The scan of tests/fixtures/make.py. */
enum { VIEWS = 6, ROWS = 3, COLUMNS = 20, FRAME = ROWS * COLUMNS };

static uint16_t count_at(size_t i)
{
    return (uint16_t)(500 + 200 * (i / FRAME) + 40 * (i / COLUMNS % ROWS) + i % COLUMNS);
}

static double line_integral_at(size_t i)
{
    double column = (double)(i % COLUMNS), row = (double)(i / COLUMNS % ROWS), dark = 100 + column;
    return log((3000 + 50 * row + 10 * column - dark) / (count_at(i) - dark));
}

static void assert_is_prepared_scan(void)
{
    array read = read_array("out/projections.tif");
    assert_int_equal(read.count, VIEWS * FRAME);
    for (size_t i = 0; i < read.count; i++)
        assert_near(read.values[i], line_integral_at(i), 1e-6);
}

static void assert_is_counts(const char *locator)
{
    array read = read_array(locator);
    assert_true(read.frames == VIEWS && read.rows == ROWS && read.columns == COLUMNS);
    for (size_t i = 0; i < read.count; i++)
        require(read.values[i] == count_at(i), "%s has %g at %zu", locator, read.values[i], i);
}

TEST(stacks_from_other_writers_give_their_values)
{
    const char *names[] = {"big-endian.tif",    "tiled.tif",         "half.tif",
                           "packed.tif",        "imagej.tif",        "fortran.npy",
                           "version-3.npy",     "exchange.h5",       "exchange-axes.h5",
                           "truncated.tif",     "depth.tif",         "depth-tiled.tif",
                           "thumbnail.tif",     "calibrated.tif",    "orientation-2.tif",
                           "orientation-3.tif", "orientation-4.tif", "orientation-5.tif",
                           "orientation-6.tif", "orientation-7.tif", "orientation-8.tif"};
    write_text("c.ini", "[data]\nkind = attenuation\nrows = ::2\nviews = 1:6:3");
    for (size_t i = 0; i < OGMCT_COUNT(names); i++) {
        assert_is_counts(text_of(FIXTURES "%s", names[i]));
        ogmct("prepare c.ini --set data.projections=" FIXTURES "%s", names[i]);
        array part = read_array("out/projections.tif");
        assert_int_equal(part.count, 2 * 2 * COLUMNS);
        assert_near(part.values[3 * COLUMNS + 7], count_at(4 * FRAME + 2 * COLUMNS + 7), 0);
    }
    assert_near(read_array(FIXTURES "grey.png").values[FRAME - 1], count_at(FRAME - 1), 0);
}

TEST(scan_files_are_recognised_with_all_that_they_say)
{
    const char *names[] = {"exchange.h5", "nxtomo.nx", "exchange-axes.h5", "exchange-steps.h5",
                           "linked.nxs"};
    for (size_t i = 0; i < OGMCT_COUNT(names); i++) {
        ogmct("prepare " FIXTURES "%s" PLAINLY, names[i]);
        assert_is_prepared_scan();
        write_text("info.json", ogmct("info " FIXTURES "%s --json", names[i]).out);
        assert_near(read_json_number("info.json", "shape.0"), VIEWS, 0);
        assert_near(read_json_number("info.json", "max"), count_at(VIEWS * FRAME - 1), 0);
        assert_near(read_json_number("info.json", "geometry.first_angle"), 10, 1e-9);
        assert_near(read_json_number("info.json", "geometry.last_angle"), 160, 1e-9);
        assert_near(read_json_number("info.json", "geometry.flats"), 2, 0);
        assert_relative(read_json_number("info.json", "geometry.pitch"), i < 2 ? 0.0065 : 1, 1e-9);
    }
    const char *warnings = ogmct("prepare " FIXTURES "exchange-bare.h5" PLAINLY).err;
    assert_contains(warnings, "has no angles");
    assert_contains(warnings, "there are no flats");
}

TEST(the_configs_that_init_and_run_write_for_a_scan_file_work)
{
    write_text("c.ini", ogmct("init " FIXTURES "nxtomo.nx").out);
    assert_contains(read_bytes("c.ini", NULL), "\ncolumns = 20");
    ogmct("run c.ini --set solver.methods=ogm1 --out first");
    ogmct("run first/config.ini --out out");
    assert_true(is_same_content("first/ogm1.tif", "out/ogm1.tif"));
    assert_int_equal(read_array("out/ogm1.tif").frames, ROWS);
}

TEST(any_other_layout_is_read_by_naming_its_datasets)
{
    assert_refused("neither Data Exchange nor NXtomo, so name the dataset, as in FILE:/group/data; "
                   "it has stacks at /frames",
                   "run " FIXTURES "plain.h5");
    write_text("c.ini", "[data]\nprojections = " FIXTURES "plain.h5:/frames\nimage_key = " FIXTURES
                        "plain.h5:/key\n"
                        "[geometry]\nangles = " FIXTURES "plain.h5:/angle");
    ogmct("prepare c.ini" PLAINLY);
    assert_is_prepared_scan();
    ogmct("prepare c.ini --set data.flats=" FIXTURES "exchange.h5:/exchange/data_white" PLAINLY);
    assert_is_prepared_scan();
    assert_refused("data.image_key has 6 values, but data.projections has 12 frames",
                   "prepare c.ini --set data.image_key=" FIXTURES "exchange.h5:/exchange/theta");
    assert_refused("data.darks has the shape 12, but the projections are 3 x 20",
                   "prepare c.ini --set data.darks=" FIXTURES "plain.h5:/key");
}

TEST(each_fault_of_a_file_is_named)
{
    const char *cases[][2] = {
        {"faulty.h5:/link", "/link is an external link to gone.h5:/frames"},
        {"faulty.h5:/virtual", "whose source gone.h5:/frames fails"},
        {"faulty.h5:/unwritten", "never written"},
        {"faulty.h5:/sparse", "only 1 of its 9000 chunks"},
        {"faulty.h5:/words", "neither integers nor floats"},
        {"faulty.h5:/a/b", "there is no /a in the file"},
        {"exchange.h5:/exchange", "/exchange is not a dataset"},
        {"gone.h5:/a", "gone.h5: cannot read: No such file"},
        {"half.tif:/a", "not an HDF5 file"},
        {"colour.tif", "colour image"},
        {"channels-imagej.tif", "ImageJ description, its 6 images are 2 channels"},
        {"channels-ome.tif", "OME description, its 6 images are 2 channels"},
        {"channels-shaped.tif", "tifffile description, its 6 images are 2 channels"},
        {"depth-compressed.tif", "ImageDepth of 6"},
        {"faulty.h5:/filtered", "filter 32015"}};
    setenv("HDF5_PLUGIN_PATH", ".", 1);
    for (size_t i = 0; i < OGMCT_COUNT(cases); i++)
        assert_refused(cases[i][1], "info " FIXTURES "%s", cases[i][0]);
    assert_refused("HDF5_PLUGIN_PATH", "info " FIXTURES "faulty.h5:/filtered");
    assert_refused("truncated", "info %s",
                   write_bytes("cut.h5", read_bytes(FIXTURES "exchange.h5", NULL), 3000));
    assert_refused("truncated", "info %s",
                   write_bytes("cut.tif", read_bytes(FIXTURES "imagej.tif", NULL), 800));
    assert_refused("truncated", "info %s",
                   write_bytes("cut.png", read_bytes(FIXTURES "grey.png", NULL), 60));
    assert_refused("make a config for it with ogmct init", "run " FIXTURES "half.tif");
}

TEST(what_a_tiff_records_and_is_not_applied_draws_a_warning)
{
    const char *cases[][2] = {{"inverted.tif", "MinIsWhite"},
                              {"inverted.tif", "2 times as high as it is wide"},
                              {"palette.tif", "palette"},
                              {"preview.tif", "reduced resolution"},
                              {"channels-only.tif", "2 channels"},
                              {"hyperstack.tif", "several stacks"},
                              {"split.tif", "counts 6 images, but the file has 1"},
                              {"curve.tif", "not a straight line"}};
    for (size_t i = 0; i < OGMCT_COUNT(cases); i++)
        assert_contains(ogmct("info " FIXTURES "%s", cases[i][0]).err, cases[i][1]);
    assert_string_equal(ogmct("info " FIXTURES "imagej.tif").err, "");
    assert_string_equal(ogmct("info " FIXTURES "thumbnail.tif").err, "");

    size_t size;
    const char *bytes = read_bytes(FIXTURES "curve.tif", &size);
    write_bytes("long.tif", bytes, size);
    assert_int_equal(truncate("long.tif", 1 << 16), 0);
    assert_contains(ogmct("info long.tif").err, "lists one image, but is large enough for");
}

static void write_series(const char *pattern)
{
    for (size_t view = 0; view < VIEWS; view++) {
        uint16_t frame[FRAME];
        for (size_t i = 0; i < FRAME; i++)
            frame[i] = count_at(view * FRAME + i);
        write_npy(text_of("%s%zu.tif", pattern, 7 + view), "=u2", "(3, 20)", frame, sizeof frame);
    }
}

TEST(a_series_is_read_in_natural_order_and_only_where_selected)
{
    assert_int_equal(mkdir("scan [\u00E9]", 0777), 0);
    write_series("scan [\u00E9]/p_");
    write_text("scan [\u00E9]/._p_8.tif", "left by macOS");
    assert_is_counts("scan [\u00E9]");
    write_text("scan [\u00E9]/flat_1.tif", "");
    assert_refused("more than one series", "info scan~[\u00E9]");
    assert_is_counts("scan [\u00E9]/p_*.tif");
    assert_refused("no file matches", "info scan~[\u00E9]/q*");

    write_series("p");
    write_floats("p9.tif", 2, 2, new_floats(4));
    write_text("c.ini", "[data]\nprojections = p*.tif\nkind = attenuation");
    assert_refused("p9.tif: the shape is 2 x 2", "prepare c.ini");
    ogmct("prepare c.ini --set data.views=3:");
    assert_int_equal(unlink("p9.tif"), 0);
    assert_contains(ogmct("prepare c.ini").err, "jump at p10.tif");
}

TEST(headerless_data_are_read_by_their_stated_shape)
{
    unsigned char bytes[5 + 2 * VIEWS * FRAME] = "head";
    for (size_t i = 0; i < (size_t)VIEWS * FRAME; i++) {
        bytes[5 + 2 * i] = (unsigned char)(count_at(i) >> 8);
        bytes[6 + 2 * i] = (unsigned char)count_at(i);
    }
    write_bytes("scan.raw", bytes, sizeof bytes);
    write_text("c.ini", "[data]\nprojections = scan.raw\nshape = 6 x 3 x 20\ntype = "
                        "uint16\nbyte_order = big\nheader = 5\n"
                        "flats = " FIXTURES "exchange.h5:/exchange/data_white\ndarks = " FIXTURES
                        "exchange.h5:/exchange/data_dark");
    ogmct("prepare c.ini" PLAINLY);
    assert_is_prepared_scan();
    assert_refused("data.shape is 7,3,20, but scan.raw holds 6 x 3 x 20",
                   "prepare c.ini --set data.shape=7,3,20");
    assert_refused("do not fit", "prepare c.ini --set data.header=0");
    assert_refused("need data.shape and data.type", "info scan.raw");
}

TEST(a_header_that_claims_too_much_is_refused)
{
    /* A TIFF of 60000 x 60000 floats in one strip, uncompressed or deflated, with no data. */
    const uint32_t entries[][2] = {{256, 60000}, {257, 60000}, {258, 32}, {259, 1},
                                   {273, 8},     {279, 16},    {339, 3}};
    for (uint32_t compression = 1; compression <= 8; compression += 7) {
        unsigned char file[200] = {'I', 'I', 42, 0, 8, 0, 0, 0, OGMCT_COUNT(entries)};
        for (size_t i = 0; i < OGMCT_COUNT(entries); i++)
            memcpy(file + 10 + 12 * i,
                   (uint32_t[]){entries[i][0] | 4 << 16, 1, i == 3 ? compression : entries[i][1]},
                   12);
        assert_refused("cannot hold 60000 x 60000", "info %s",
                       write_bytes("a.tif", file, sizeof file));
    }
}

int main(void)
{
    return RUN_CASES(CASE(stacks_from_other_writers_give_their_values),
                     CASE(scan_files_are_recognised_with_all_that_they_say),
                     CASE(the_configs_that_init_and_run_write_for_a_scan_file_work),
                     CASE(any_other_layout_is_read_by_naming_its_datasets),
                     CASE(each_fault_of_a_file_is_named),
                     CASE(what_a_tiff_records_and_is_not_applied_draws_a_warning),
                     CASE(a_series_is_read_in_natural_order_and_only_where_selected),
                     CASE(headerless_data_are_read_by_their_stated_shape),
                     CASE(a_header_that_claims_too_much_is_refused));
}
