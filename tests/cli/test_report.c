#include "output/cuts.h"
#include "support/instrument.h"

static size_t count_of(const char *text, const char *part)
{
    size_t count = 0;
    for (const char *at = strstr(text, part); at; at = strstr(at + 1, part))
        count++;
    return count;
}

TEST(the_page_has_every_part_and_needs_nothing_outside)
{
    write_small_config();
    ogmct("run small.ini --set solver.tolerance=1e-9");
    const char *page = read_bytes("out/report.html", NULL);
    const char *parts[] = {"<h2>Images",         "<h2>Difference",
                           "<title>Profile",     "<summary>Sinogram",
                           "<title>Convergence", "<li>ogm1 reached solver.iterations",
                           ">5</span>&nbsp;mm",  "<th>solver.iterations<td>20\n"};
    for (size_t i = 0; i < OGMCT_COUNT(parts); i++)
        assert_contains(page, parts[i]);
    assert_contains(strstr(page, "<th>penalty.beta"),
                    " <mark>automatic</mark>\n<tr><th>penalty.delta");
    /* Two images and the phantom, two differences, the sinogram and two residuals. */
    assert_int_equal(count_of(page, "src=\"data:image/png;base64,iVBOR"), 8);
    assert_int_equal(count_of(page, "src="), 8);
    assert_true(!strstr(page, "href=") && !strstr(page, "url("));
    assert_int_equal(count_of(page, "<script"), 1);
    const char *order[] = {"class=\"verdict", "<h2>Images", "<h2>Found and corrected",
                           "<details><summary>Settings"};
    for (size_t i = 1; i < OGMCT_COUNT(order); i++)
        assert_contains(strstr(page, order[i - 1]), order[i]);
}

TEST(a_preview_is_its_image_in_grey)
{
    write_small_config();
    ogmct("run small.ini");
    array image = read_array("out/ogm1.tif"), preview = read_array("out/ogm1.png");
    assert_int_equal(preview.count, image.count);
    for (size_t j = 1; j < image.count; j++)
        assert_true((preview.values[j] - preview.values[j - 1]) *
                        (image.values[j] - image.values[j - 1]) >=
                    0);
    assert_true(preview.values[16 * 32 + 5] > 200 + preview.values[0] / 8);
    ogmct("run small.ini --set output.report=no --out bare");
    assert_false(exists("bare/report.html") || exists("bare/ogm1.png"));
}

static const char *pictures_of(const char *path)
{
    char *page = read_bytes(path, NULL);
    *strstr(page, "<h2>Convergence") = '\0';
    return strstr(page, "<h2>Images");
}

/* With so few rows each goes alone, so the slabs have the same bits as the whole. */
TEST(a_volume_has_three_cuts_whatever_its_slabs)
{
    const char *run = "run stack.ini --set solver.methods=fbp --set data.rows=6:14";
    write_stack_config();
    ogmct("%s --out whole", run);
    ogmct("%s --set solver.slab=2", run);
    assert_contains(pictures_of("whole/report.html"), "through the middle column");
    assert_string_equal(pictures_of("out/report.html"), pictures_of("whole/report.html"));
}

TEST(the_slider_has_the_slices_with_their_detector_rows_in_every_format)
{
    const char *run = "run stack.ini --set solver.methods=fbp --set data.rows=3:19:2";
    write_stack_config();
    ogmct("%s --out tiff", run);
    assert_int_equal(count_of(pictures_of("tiff/report.html"), "data-name="), 8);
    assert_contains(pictures_of("tiff/report.html"), "data-name=\"slice 7, detector row 17\"");
    for (int i = 0; i < 2; i++) {
        ogmct("%s --set output.format=%s --out o[%d]*", run, i ? "hdf5" : "folder", i);
        assert_string_equal(pictures_of(text_of("o[%d]*/report.html", i)),
                            pictures_of("tiff/report.html"));
    }
    ogmct("run stack.ini --set solver.methods=fbp --set data.rows=5:13 --set prepare.binning=2");
    assert_contains(pictures_of("out/report.html"), "slice 1, detector rows 7 to 8");
}

TEST(cuts_go_through_the_middle_and_average_long_sides)
{
    ogmct_cuts cuts;
    assert_succeeds(ogmct_cuts_start(
        &cuts, &(ogmct_grid){{.rows = 2051, .row_pitch = 2, .width = 3, .height = 3, .pixel = 1}},
        &problem));
    for (size_t slice = 0; slice < 2051; slice++) {
        float values[9];
        for (size_t j = 0; j < 9; j++)
            values[j] = (float)(100 * slice + j);
        ogmct_cuts_take(&cuts, slice, values);
    }
    assert_near(cuts.pictures[0].values[2], 102502, 0);
    assert_true(cuts.pictures[1].rows == 683 && cuts.pictures[1].height == 2 * 2049);
    assert_near(cuts.pictures[1].values[3 + 2], 405, 1e-3);
    assert_near(cuts.pictures[2].values[3 + 2], 407, 1e-3);
    ogmct_cuts_release(&cuts);
}

TEST(text_from_users_stays_text)
{
    const char *name = "<img~src=x>\"&\xff\x01.ini", *unit = "</svg><script>'\xfe";
    write_small_config();
    write_text("<img src=x>\"&\xff\x01.ini", read_bytes("small.ini", NULL));
    ogmct("run %s --set geometry.unit=%s --set output.directory=o<b>", name, unit);
    const char *page = read_bytes("o<b>/report.html", NULL);
    assert_contains(page, "<h1>&#60;img src=x&#62;&#34;&#38;??.ini</h1>");
    assert_contains(page, "x in &#60;/svg&#62;&#60;script&#62;&#39;?</text>");
    assert_int_equal(count_of(page, "<script"), 1);
    assert_true(!strstr(page, "o<b>") && !strchr(page, '\xfe'));
}

static size_t count_in(const char *text, const char *part)
{
    size_t count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

TEST(each_correction_that_acted_is_listed_and_pictured)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 60, 180, 1, 64);
    ogmct_shapes body = random_body(1, 20, 0);
    float *y = measure(&body, &geometry, NULL);
    write_scan(&geometry, y);
    ogmct("run scan.ini --set solver.methods=fbp");
    assert_contains(read_bytes("out/summary.json", NULL), "\"corrections\": [],");
    assert_null(strstr(read_bytes("out/report.html", NULL), "figures removed"));

    for (size_t i = 0; i < ogmct_data_size(&geometry); i++)
        y[i] += 0.1F + (i % 64 == 40 ? 0.08F : 0) + (i == 64 * 20 + 30 ? 2.0F : 0);
    write_scan(&geometry, y);
    ogmct("run scan.ini --set solver.methods=fbp --set prepare.outliers=yes --set "
          "prepare.hardening=1,0.01");
    assert_contains(read_bytes("out/summary.json", NULL),
                    "\"corrections\": [\n    \"air\",\n    \"outliers\",\n    \"rings\",\n    "
                    "\"hardening\"\n  ]");
    const char *pictures = strstr(read_bytes("out/report.html", NULL), "figures removed");
    assert_non_null(pictures);
    assert_int_equal(count_in(pictures, "white is a line integral of"), 4);
    assert_contains(pictures, "<b>air</b>\n<span>white is a line integral of 0.1<");
}

TEST(undoing_shifts_and_retrieving_phase_are_pictured)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 60, 180, 1, 64);
    ogmct_shapes body = random_body(1, 20, 0);
    write_scan(&geometry, measure(&body, &geometry, random_shifts(1, &geometry, 2, 0)));
    ogmct("run scan.ini --set solver.methods=fbp --set geometry.shifts=auto --set "
          "phase.delta_beta=100 --set phase.energy=20 --set phase.distance=1e7");
    const char *pictures = strstr(read_bytes("out/report.html", NULL), "figures removed");
    assert_non_null(pictures);
    assert_contains(pictures, "<b>shifts</b>\n<span>white is a line integral of 0.");
    assert_contains(pictures, "<b>phase</b>\n<span>white is a line integral of 0.");
}

int main(void)
{
    return RUN_CASES(
        CASE(the_page_has_every_part_and_needs_nothing_outside),
        CASE(a_preview_is_its_image_in_grey), CASE(a_volume_has_three_cuts_whatever_its_slabs),
        CASE(the_slider_has_the_slices_with_their_detector_rows_in_every_format),
        CASE(cuts_go_through_the_middle_and_average_long_sides), CASE(text_from_users_stays_text),
        CASE(each_correction_that_acted_is_listed_and_pictured),
        CASE(undoing_shifts_and_retrieving_phase_are_pictured));
}
