#include "support/program.h"

/* By trial, it turns the negative way, with its centre near 87.9 and a tilt of about -1 degree. */
TEST(the_cylinder_finds_its_own_geometry)
{
    outcome result =
        ogmct("run " SOURCE_DIR "/configs/cylinder.ini --set data.projections=%s --set "
              "solver.methods=fbp --set geometry.shifts=none --set prepare.binning=2",
              measured("cylinder/frames"));
    assert_null(strstr(result.err, "do not fit"));
    assert_contains(read_bytes("out/summary.json", NULL), "\"reversed\"");
    assert_near(read_json_number("out/summary.json", "center"), 87.9, 0.5);
    assert_between(read_json_number("out/summary.json", "tilt"), -1.4, -0.6);
    assert_at_most(read_json_number("out/summary.json", "misfit"),
                   read_json_number("out/summary.json", "misfit_before") / 2);
}

/* With all its rows, the orbit is found to lie in the middle. */
TEST(a_few_of_its_rows_do_not_move_the_orbit)
{
    ogmct("run " SOURCE_DIR "/configs/cylinder.ini --set data.projections=%s --set "
          "solver.methods=fbp --set data.rows=80:92",
          measured("cylinder/frames"));
    assert_near(read_json_number("out/summary.json", "center_row"), 87, 0);
    assert_near(read_json_number("out/summary.json", "center"), 87.9, 0.5);
}

int main(void)
{
#ifdef OGMCT_SANITIZED
    /* It is long, and tests/estimate takes the sanitizers through a cone's search. */
    return SKIPPED;
#endif
    return has_measured_data() ? RUN_CASES(CASE(the_cylinder_finds_its_own_geometry),
                                           CASE(a_few_of_its_rows_do_not_move_the_orbit))
                               : SKIPPED;
}
