/* A tall object in the parts of SkyScan's oversize scan. */
#include "support/frames.h"

#include <unistd.h>

#define FBP "--set solver.methods=fbp --set image.slices=56"

enum { VIEWS = 48, ROWS = 36, COLUMNS = 32, STEP = 20, SLICES = ROWS + STEP };

/* What the log does not know of a part: in voxels and columns. */
typedef struct {
    double height, center, x;
} part;

static ogmct_shapes body_at(part own)
{
    ogmct_shapes body = random_body(1, 12, 24);
    for (size_t i = 0; i < body.count; i++) {
        body.items[i].z -= own.height;
        body.items[i].x += own.x;
    }
    return body;
}

static void write_log(const char *path, size_t index, size_t count, size_t rows)
{
    write_text(path, text_of("%s[Acquisition]\nFilename Prefix=rod~%02zu\nNumber Of Files=48\n"
                             "Number Of Rows=%zu\nNumber Of Columns=32\nOptical Axis (line)=%g\n"
                             "Object to Source (mm)=128\nCamera to Source (mm)=256\n"
                             "Rotation Step (deg)=7.5\nScanning position=%zu.000 mm\n"
                             "Number of connected scans=%zu\n",
                             read_bytes(SOURCE_DIR "/tests/fuzz/corpus/skyscan/valid", NULL), index,
                             rows, ((double)rows - 1) / 2, 7 + STEP * index, count));
}

static void write_parts(const part *parts, size_t count, size_t rows)
{
    for (size_t i = 0; i < count; i++) {
        ogmct_geometry geometry = detector_of(OGMCT_CONE, VIEWS, 360, rows, COLUMNS);
        ogmct_shapes body = body_at(parts[i]);
        geometry.source_origin = 128;
        geometry.source_detector = 256;
        geometry.center += parts[i].center;
        write_mirrored_views(&body, &geometry, text_of("rod~%02zu", i), 8);
        write_log(text_of("rod~%02zu.log", i), i, count, rows);
    }
    write_log("rod.log", 0, count, rows);
}

/* Of some slices, against the body as that part has it. */
static double error_in(const char *path, double x, size_t first, size_t count)
{
    ogmct_geometry whole = detector_of(OGMCT_CONE, VIEWS, 360, SLICES, COLUMNS);
    ogmct_shapes body = body_at((part){.x = x});
    size_t pixels = ogmct_pixel_count(&whole);
    return relative_error(count * pixels, read_array(path).values + first * pixels,
                          drawing_of(&body, &whole) + first * pixels);
}

/* Either part may say where the object stands. */
static void check_against_one_tall_scan(const part parts[2], const char *method)
{
    write_parts(&(part){0}, 1, SLICES);
    ogmct("run rod.log --set solver.methods=%s --out tall", method);
    write_parts(parts, 2, ROWS);
    assert_string_equal(ogmct("run rod.log " FBP " --set solver.methods=%s --quiet", method).err,
                        "");
    const char *tall = text_of("tall/%s.tif", method), *joined = text_of("out/%s.tif", method);
    const size_t spans[][2] = {{0, SLICES}, {STEP, ROWS - STEP}};
    for (size_t i = 0; i < 2; i++)
        assert_at_most(fmin(error_in(joined, parts[0].x, spans[i][0], spans[i][1]),
                            error_in(joined, parts[1].x, spans[i][0], spans[i][1])),
                       1.1 * error_in(tall, 0, spans[i][0], spans[i][1]));
}

TEST(the_parts_are_as_good_as_one_tall_scan)
{
    check_against_one_tall_scan((part[]){{-10}, {10}}, "fast");
}

TEST(each_parts_centre_height_and_place_are_found)
{
    check_against_one_tall_scan((part[]){{-11, 2}, {11, -1, 1}}, "fbp");
    ogmct("run out/config.ini --out again");
    assert_true(is_same_content("again/fbp.tif", "out/fbp.tif"));
    ogmct("run out/config.ini --set solver.slab=15 --out slabs");
    assert_at_most(worst_slice_error("slabs/fbp.tif", "out/fbp.tif"), 1e-4);
}

/* Off its plane FDK interpolates between rows, which leaves two thirds of the variance. */
TEST(the_noise_is_that_of_the_part_that_is_nearest_to_the_middle)
{
    write_parts(&(part){0}, 1, SLICES);
    ogmct("run rod.log " FBP " --out tall");
    write_parts((part[]){{-10}, {10}}, 2, ROWS);
    ogmct("run rod.log " FBP);
    assert_relative(read_json_number("out/summary.json", "noise"),
                    sqrt(2.0 / 3) * read_json_number("tall/summary.json", "noise"), 0.15);
    assert_relative(read_json_number("out/summary.json", "resolution"),
                    read_json_number("tall/summary.json", "resolution"), 0.2);
}

TEST(the_stage_may_go_the_other_way)
{
    check_against_one_tall_scan((part[]){{10}, {-10}}, "fbp");
}

TEST(a_parts_own_log_gives_that_part)
{
    write_parts((part[]){{-10}, {10}}, 2, ROWS);
    assert_contains(ogmct("info rod.log").out, "96 x 36 x 32");
    outcome own =
        ogmct("run %s --dry-run", write_text("a.ini", "[data]\nprojections = rod~01.log"));
    assert_contains(own.err, "cone beam, 48 views");
    assert_null(strstr(own.err, "warning"));
    assert_contains(ogmct("info rod.log --set geometry.views=48").out, "48 x 36 x 32");
}

TEST(parts_that_do_not_belong_together_are_refused)
{
    write_parts((part[]){{-10}, {10}}, 2, ROWS);
    assert_int_equal(unlink("rod~0100000048.tif"), 0);
    assert_refused("is 47 x 36 x 32, but the scan's first part has 48 x 36 x 32", "info rod.log");
    write_log("rod~01.log", 0, 2, ROWS);
    assert_refused("rod~01.log: this part does not go on from the one before", "info rod.log");
    write_text("rod~01.log", read_bytes(SOURCE_DIR "/tests/fuzz/corpus/skyscan/valid", NULL));
    assert_refused("rod~01.log: Scanning position is missing", "info rod.log");
    assert_int_equal(unlink("rod~01.log"), 0);
    assert_contains(ogmct("info rod.log").err, "only the first is read, as rod~01.log is missing");
}

int main(void)
{
    return RUN_CASES(CASE(the_parts_are_as_good_as_one_tall_scan),
                     CASE(each_parts_centre_height_and_place_are_found),
                     CASE(the_noise_is_that_of_the_part_that_is_nearest_to_the_middle),
                     CASE(the_stage_may_go_the_other_way), CASE(a_parts_own_log_gives_that_part),
                     CASE(parts_that_do_not_belong_together_are_refused));
}
