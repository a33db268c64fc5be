#include "source/view_tables.h"
#include "support/instrument.h"

#include <stdlib.h>

static const char *table_of(const ogmct_shift *shifts, size_t views)
{
    const char *text = "columns;rows\n";
    for (size_t view = 0; view < views; view++)
        text = text_of("%s%.17g;%.17g\n", text, shifts[view].across, shifts[view].along);
    return text;
}

TEST(given_shifts_are_undone_in_any_slab)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 40, 180, 24, 32);
    ogmct_shapes body = random_body(1, 11, 8);
    write_scan(&geometry, measure(&body, &geometry, NULL));
    ogmct("run scan.ini");
    double steady = image_error(&body, &geometry);

    const ogmct_shift *shifts = random_shifts(1, &geometry, 1, 1);
    write_scan(&geometry, measure(&body, &geometry, shifts));
    ogmct("run scan.ini --set geometry.shifts=%s", write_text("shifts.csv", table_of(shifts, 40)));
    assert_at_most(image_error(&body, &geometry), 1.15 * steady);

    const char *run =
        text_of("run scan.ini --set solver.methods=fbp --set geometry.shifts=%s",
                write_npy("shifts.npy", "<f8", "(40, 2)", shifts, 40 * sizeof *shifts));
    ogmct("%s --out whole", run);
    ogmct("%s --set solver.slab=5 --threads 3", run);
    assert_at_most(worst_slice_error("out/fbp.tif", "whole/fbp.tif"), 1e-5);
}

TEST(selected_rows_are_straightened_with_those_beside_them)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 30, 180, 24, 32);
    geometry.tilt = 8 * OGMCT_DEGREE;
    ogmct_shapes body = random_body(2, 12, 9);
    write_scan(&geometry, measure(&body, &geometry, NULL));
    ogmct("run scan.ini --set geometry.tilt=8 --set solver.methods=fbp --out whole");
    ogmct("run scan.ini --set geometry.tilt=8 --set solver.methods=fbp --set data.rows=9:11");
    assert_at_most(relative_error(2048, read_array("out/fbp.tif").values,
                                  read_array("whole/fbp.tif").values + 9 * 1024),
                   1e-5);
}

TEST(a_reversed_scan_is_one_with_negative_angles)
{
    ogmct_geometry geometry = detector_of(OGMCT_FAN, 40, -360, 1, 32);
    ogmct_shapes body = random_body(3, 12, 0);
    write_scan(&geometry, measure(&body, &geometry, NULL));
    ogmct("run scan.ini --out negative");
    ogmct("run scan.ini --set geometry.angle_range=360 --set geometry.direction=reversed");
    assert_at_most(worst_slice_error("out/fast.tif", "negative/fast.tif"), 1e-6);
}

TEST(a_bad_table_is_refused_with_its_line)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 3, 180, 1, 8);
    write_scan(&geometry, new_floats(24));
    const char *cases[][2] = {
        {"0 0\n1 1\n", "shifts has 2 shifts, but the scan has 3 views"},
        {"0\n0\n0\n0\n", "shifts has 4 shifts"},
        {"0 0\n1\n2 2\n", "s.txt:2: the shift in rows is missing"},
        {"0 1 2\n", "which of its 3 columns hold the shifts"},
        {"0,5\n1,5\n2,5\n", "s.txt:1: 0,5 could be two numbers or one"},
        {"x,y\nn/a,1\n1,1\n2,2.5\n", "s.txt:2: the shift in columns is 'n/a'"},
        {"0\nfar\n2\n", "s.txt:2: the shift in columns"},
        {"0\n1e9\n0\n", "has 1e+09 for view 1"}};
    for (size_t i = 0; i < OGMCT_COUNT(cases); i++)
        assert_refused(cases[i][1], "run scan.ini --set geometry.shifts=%s",
                       write_text("s.txt", cases[i][0]));
    write_small_config();
    assert_refused("needs data.projections", "run small.ini --set geometry.shifts=s.txt");
}

TEST(shifts_are_found_under_any_heading)
{
    const char *tables[] = {
        "Rows,Columns\n0.5,1.5\n0.25,2.5\n",
        "Drift of scan 7\n\nview;dy (px);time;dx (px)\n0;0,5;9;1,5\n1;0,25;12;2,5\n",
        "# How far each view has moved, in columns and in rows.\n1.5 0.5\n2.5 0.25\n",
        "# shifts, in columns\n1.5 0.5\n2.5 0.25\n"};
    for (size_t i = 0; i < OGMCT_COUNT(tables); i++) {
        ogmct_input input = {"geometry.shifts", write_text("s.txt", tables[i])};
        ogmct_shift *shifts = ogmct_read_shifts(&input, 2, &(ogmct_error){0});
        assert_non_null(shifts);
        assert_memory_equal(shifts, ((ogmct_shift[]){{1.5, 0.5}, {2.5, 0.25}}), 2 * sizeof *shifts);
        free(shifts);
    }
}

int main(void)
{
    return RUN_CASES(CASE(given_shifts_are_undone_in_any_slab),
                     CASE(selected_rows_are_straightened_with_those_beside_them),
                     CASE(a_reversed_scan_is_one_with_negative_angles),
                     CASE(a_bad_table_is_refused_with_its_line),
                     CASE(shifts_are_found_under_any_heading));
}
