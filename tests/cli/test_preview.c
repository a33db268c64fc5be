#include "support/instrument.h"
#include "support/orbits.h"

#define RAW                                                                                        \
    "simulate raw-scan --set geometry.columns=64 --set geometry.views=80 --set geometry.rows=12 "  \
    "--set geometry.pitch=0.04 --set geometry.center=34"

static const char *page(void)
{
    return read_bytes("out/report.html", NULL);
}

static double number_after(const char *text, const char *start)
{
    assert_contains(text, start);
    return strtod(strstr(text, start) + strlen(start), NULL);
}

/* The PNG of the figure with that label, as it stands in the page. */
static const char *picture_of(const char *text, const char *label)
{
    const char *start = text_of("alt=\"%s\" src=\"", label);
    assert_contains(text, start);
    text = strstr(text, start) + strlen(start);
    return text_of("%.*s", (int)strcspn(text, "\""), text);
}

TEST(a_raw_scan_is_calibrated_and_shown_with_its_strips)
{
    ogmct(RAW " --out made");
    ogmct("preview made/scan.h5");
    assert_contains(page(), "The data fit the geometry.");
    double center = number_after(page(), "axis is at column ");
    assert_near(center, 34, 0.5);
    assert_near(number_after(page(), "<mark>center = "), center, 1e-3);
    assert_near(number_after(page(), "The views had moved, by "), 0.8, 0.2);
    assert_near(number_after(page(), "differed from the flats by "), 4.6, 1);
    assert_between(number_after(page(), "pixels were off by "), 0.3, 1.2);
    assert_string_not_equal(picture_of(page(), text_of("center = %g", center - 2)),
                            picture_of(page(), text_of("center = %g", center)));
    assert_string_not_equal(picture_of(page(), "detector row 3"),
                            picture_of(page(), "detector row 9"));
    /* Noise does not compress. */
    assert_true(strlen(picture_of(page(), "sharpness = 2")) >
                strlen(picture_of(page(), "sharpness = -2")));
    assert_false(exists("out/fast.tif") || exists("out/config.ini") || exists("out/checkpoint"));

    ogmct("run made/scan.h5");
    assert_near(read_json_number("out/summary.json", "center"), center, 1e-3);
    ogmct("run made/scan.h5 --set data.views=::2 --set solver.methods=fbp");
    assert_near(read_json_number("out/summary.json", "shift_columns"), 0.8, 0.15);
    assert_near(read_json_number("out/summary.json", "air"), 0.046, 0.01);
}

TEST(it_ends_with_a_command_that_runs_and_with_its_memory)
{
    write_small_config();
    write_text("it's here.ini", read_bytes("small.ini", NULL));
    const char *out =
        ogmct(
            "preview it's~here.ini --set solver.methods=fbp,~fast --set phantom.photons= --out a~b")
            .out;
    assert_contains(out, "Wrote report.html in a b/\nThe full run takes about ");
    assert_string_equal(strstr(out, "ogmct run"),
                        "ogmct run 'it'\\''s here.ini' --set phantom.photons= --set "
                        "'solver.methods=fbp, fast' --out 'a b'\n");
    assert_contains(ogmct("preview fan --set image.size=16 --set data.views=::40").out,
                    "ogmct run fan --set");
    double planned =
        number_after(ogmct("run small.ini --set solver.methods=fbp,fast --dry-run").out, "memory ");
    assert_near(number_after(out, " s and "), planned, 2);
}

TEST(the_report_of_a_finished_run_is_kept)
{
    write_small_config();
    ogmct("run small.ini");
    const char *report = page();
    assert_contains(ogmct("preview small.ini").out, "Wrote preview.html");
    assert_string_equal(page(), report);
}

TEST(a_list_for_any_one_number_is_swept)
{
    write_small_config();
    const char *lists[][3] = {{"geometry.center=21,23.5,26", "center = 21", "center = 23.5"},
                              {"penalty.beta=1,100,1e4", "beta = 1", "beta = 100"},
                              {"phantom.photons=300~1e4~1e6", "photons = 300", "photons = 10000"},
                              {"image.size=16,24,32", "size = 16", "size = 24"},
                              {"solver.iterations=0,5,9", "iterations = 0", "iterations = 5"}};
    for (size_t i = 0; i < OGMCT_COUNT(lists); i++) {
        const char *out = ogmct("preview small.ini --set %s", lists[i][0]).out;
        assert_contains(page(), text_of("<mark>%s</mark>", lists[i][2]));
        assert_string_not_equal(picture_of(page(), lists[i][1]), picture_of(page(), lists[i][2]));
        assert_contains(out, text_of("=%s\n", strchr(lists[i][2], '=') + 2));
    }
    write_text("list.ini",
               text_of("%s\n[penalty]\nsharpness = -1, 1\n", read_bytes("small.ini", NULL)));
    assert_contains(ogmct("preview list.ini").out, "--set penalty.sharpness=1\n");
    ogmct("preview list.ini --set penalty.sharpness=3");
    assert_null(strstr(page(), "Sweep of"));
}

TEST(lists_that_cannot_be_swept_are_refused)
{
    write_small_config();
    assert_refused("only ogmct preview takes a list", "run small.ini --set geometry.center=1,2,3");
    assert_refused("only one key",
                   "preview small.ini --set geometry.center=1,2,3 --set image.size=8,9,10");
    assert_refused("only one key",
                   "preview small.ini --set geometry.center=1,2,3 --set penalty.beta=1,2,3");
    assert_refused("image.size", "preview small.ini --set image.size=8,-9,10");
    assert_refused("ambiguous", "preview small.ini --set geometry.center=100,101");
}

TEST(slices_are_taken_where_the_object_is)
{
    write_text("low.txt", "cylinder 0 0 -0.75 0.6 0.6 0.25 0 0.02");
    write_text("low.ini",
               "[phantom]\nfile = low.txt\n[geometry]\nviews = 20\ncolumns = 32\nrows = 32");
    ogmct("preview low.ini");
    assert_contains(page(), "alt=\"detector row 2\"");
    assert_contains(page(), "alt=\"detector row 6\"");
}

TEST(a_wrong_geometry_is_the_verdict)
{
    ogmct(RAW " --faults none --out made");
    assert_contains(ogmct("preview made/scan.h5 --set geometry.center=29").err, "do not fit");
    assert_contains(page(), "<p class=\"verdict poor\"><strong>The data do not fit");
}

/* So many iterations are too much work for the full size. */
TEST(a_costly_scan_is_binned_and_keeps_its_values_and_its_raw_columns)
{
    ogmct_geometry scan = detector_of(OGMCT_CONE, 130, 360, 8, 64);
    ogmct_shapes body = random_body(1, 26, 0);
    scan.center += 2;
    write_scan(&scan, measure(&body, &scan, NULL));
    const char *preview = "preview scan.ini --set geometry.center=33.5 --set image.region=8:,:40";
    ogmct("%s --set solver.methods=fbp", preview);
    double white = number_after(strstr(page(), "<i></i>"), "data-value=\"");
    ogmct("%s --set solver.methods=ogm1 --set solver.iterations=99999 --set solver.tolerance=0.01",
          preview);
    assert_contains(page(), "It is binned 2 times, from 1 in 4 of the views");
    assert_contains(page(), "alt=\"center = 37.5\"");
    assert_relative(number_after(strstr(page(), "<i></i>"), "data-value=\""), white, 0.25);
}

TEST(every_orbit_has_a_preview)
{
    write_orbit_configs();
    const char *names[] = {"helix", "tilted", "free"};
    for (size_t i = 0; i < OGMCT_COUNT(names); i++) {
        ogmct("preview %s.ini --set solver.iterations=1", names[i]);
        assert_contains(page(), "through the middle column");
        assert_contains(page(), "<mark>center = ");
    }
}

int main(void)
{
    return RUN_CASES(
        CASE(a_raw_scan_is_calibrated_and_shown_with_its_strips),
        CASE(it_ends_with_a_command_that_runs_and_with_its_memory),
        CASE(the_report_of_a_finished_run_is_kept), CASE(a_list_for_any_one_number_is_swept),
        CASE(lists_that_cannot_be_swept_are_refused), CASE(slices_are_taken_where_the_object_is),
        CASE(a_wrong_geometry_is_the_verdict),
        CASE(a_costly_scan_is_binned_and_keeps_its_values_and_its_raw_columns),
        CASE(every_orbit_has_a_preview));
}
