#include "ogmct.h"
#include "support/instrument.h"

#define COUNTS "run scan.ini --set data.kind=counts --set prepare.stripes=no"
#define TRANSMISSION "run scan.ini --set data.kind=transmission --set prepare.stripes=no"

static ogmct_geometry geometry;
static ogmct_shapes body;

/* Air reads `first` in the first view, and `last` after the last. */
static void write_readings(size_t rows, double radius, double first, double last)
{
    geometry = detector_of(OGMCT_PARALLEL, 48, 180, rows, 48);
    body = random_body(1, radius, 0);
    float *readings = measure(&body, &geometry, NULL);
    for (size_t i = 0; i < ogmct_data_size(&geometry); i++) {
        size_t view = i / (rows * 48);
        readings[i] = (float)(first + (last - first) * (double)view / 48) * expf(-readings[i]);
    }
    write_scan(&geometry, readings);
}

TEST(a_fading_beam_gives_the_image_of_a_steady_one)
{
    write_readings(1, 16, 1, 1);
    ogmct(TRANSMISSION " --set prepare.air=none --out plain");
    ogmct(TRANSMISSION);
    assert_true(is_same_content("out/fast.tif", "plain/fast.tif") && !exists("out/levels.txt"));
    double steady = image_error(&body, &geometry);

    write_readings(1, 16, 1, 0.6);
    assert_contains(ogmct(TRANSMISSION).err, "% of the flat; the views are levelled");
    assert_at_most(image_error(&body, &geometry), 1.05 * steady);
    ogmct(TRANSMISSION " --set prepare.air=none");
    assert_between(image_error(&body, &geometry), 1.5 * steady, 1);
}

TEST(only_a_scan_with_no_air_is_warned_of_its_missing_flats)
{
    write_readings(1, 16, 5000, 4500);
    assert_string_equal(ogmct(COUNTS " --quiet").err, "");
    assert_contains(ogmct(COUNTS " --set prepare.air=none").err, "there are no flats");
    write_readings(1, 40, 5000, 5000);
    assert_contains(ogmct(COUNTS).err, "there are no flats");
}

TEST(a_stated_level_is_left_and_line_integrals_are_levelled)
{
    write_readings(1, 16, 5000, 5000);
    assert_null(strstr(ogmct(COUNTS " --set data.open_level=5500").err, "levelled"));
    float *y = measure(&body, &geometry, NULL);
    for (size_t i = 0; i < ogmct_data_size(&geometry); i++)
        y[i] -= 0.1F;
    write_scan(&geometry, y);
    assert_null(strstr(ogmct("run scan.ini --set prepare.air=none").err, "levelled"));
    assert_contains(ogmct("run scan.ini").err, "the beam is 110.");
}

static int cancel(void *unused, const ogmct_event *event)
{
    (void)unused;
    return strstr(event->text, "slab 2 of 3, fast: iteration 1 ") != NULL;
}

TEST(the_levels_repeat_from_the_config_and_on_resuming)
{
    write_readings(18, 16, 1, 0.8);
    const char *run = TRANSMISSION " --set solver.slab=6 --set solver.iterations=2 --set "
                                   "data.views=1:48:2";
    ogmct("%s --out first", run);
    assert_true(exists("first/levels.txt"));
    ogmct("run first/config.ini --out again --threads 3");
    assert_true(is_same_content("again/fast.tif", "first/fast.tif"));

    ogmct_job *job = ogmct_job_create();
    assert_int_equal(ogmct_job_read_config(job, "scan.ini"), OGMCT_OK);
    const char *settings[][2] = {{"data.kind", "transmission"},
                                 {"prepare.stripes", "no"},
                                 {"solver.slab", "6"},
                                 {"solver.iterations", "2"},
                                 {"data.views", "1:48:2"}};
    for (size_t i = 0; i < OGMCT_COUNT(settings); i++)
        ogmct_job_set(job, settings[i][0], settings[i][1]);
    ogmct_job_observe(job, cancel, NULL);
    assert_int_equal(ogmct_job_run(job), OGMCT_CANCELLED);
    ogmct_job_destroy(job);
    assert_contains(ogmct("%s --resume", run).err, "goes on from iteration 1");
    assert_true(is_same_content("out/fast.tif", "first/fast.tif") &&
                is_same_content("out/levels.txt", "first/levels.txt"));
}

TEST(a_table_must_fit_the_scan)
{
    write_readings(1, 16, 1, 1);
    assert_refused("prepare.levels has 2 levels, but the scan has 48 views",
                   TRANSMISSION " --set prepare.levels=%s", write_text("l.txt", "0\n0\n"));
    float *counts = new_floats(48);
    counts[3] = 5000;
    assert_refused("prepare.levels has 5000 for view 3", TRANSMISSION " --set prepare.levels=%s",
                   write_floats("l.npy", 1, 48, counts));
}

static const char *write_table(const char *heading, const char *separator, const char *cell)
{
    const char *text = heading;
    for (int view = 0; view < 48; view++)
        text = text_of("%s%d%s%s\n", text, view, separator, cell);
    return write_text("l.txt", text);
}

TEST(an_index_never_stands_in_for_a_column_that_is_empty)
{
    write_readings(1, 16, 1, 1);
    const char *cases[][4] = {{"view,level\n", ",", "", "l.txt:2: a level is missing"},
                              {"view;time;level\n", ";", "0.5;", "l.txt:2: a level is missing"},
                              {"view\tlevel\n", "\t", "#DIV/0!", "l.txt:2: a level is '#DIV/0!'"},
                              {"", ";", "", "only counts the views"},
                              {"", ",", "#N/A", "only counts the views"}};
    for (size_t i = 0; i < OGMCT_COUNT(cases); i++)
        assert_refused(cases[i][3], TRANSMISSION " --set prepare.levels=%s",
                       write_table(cases[i][0], cases[i][1], cases[i][2]));
    assert_refused("l.txt:2: an angle is missing", TRANSMISSION " --set geometry.angles=%s",
                   write_table("index,angle\n", ",", ""));
    assert_refused("counts the views", TRANSMISSION " --set geometry.shifts=%s",
                   write_table("", " ", ""));
}

TEST(a_spreadsheets_error_is_no_comment)
{
    write_readings(1, 16, 1, 1);
    const char *keys[] = {"prepare.levels", "geometry.angles", "geometry.shifts"},
               *errors[] = {"#DIV/0!", "#N/A", "#NAME?", "\"#WERT!\""};
    for (size_t i = 0; i < OGMCT_COUNT(keys) * OGMCT_COUNT(errors); i++)
        assert_refused("which is not a finite number", TRANSMISSION " --set %s=%s", keys[i / 4],
                       write_text("l.txt", text_of("#NOTE\n%s\n0.5\n0.25\n", errors[i % 4])));
}

int main(void)
{
    return RUN_CASES(CASE(an_index_never_stands_in_for_a_column_that_is_empty),
                     CASE(a_spreadsheets_error_is_no_comment),
                     CASE(a_fading_beam_gives_the_image_of_a_steady_one),
                     CASE(only_a_scan_with_no_air_is_warned_of_its_missing_flats),
                     CASE(a_stated_level_is_left_and_line_integrals_are_levelled),
                     CASE(the_levels_repeat_from_the_config_and_on_resuming),
                     CASE(a_table_must_fit_the_scan));
}
