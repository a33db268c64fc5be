#include "bounds/sdp.h"
#include "support/program.h"

static void assert_same_costs(const char *a, const char *b)
{
    ogmct_cost_log first = read_log(a), second = read_log(b);
    assert_int_equal(first.count, second.count);
    for (size_t i = 0; i < first.count; i++) {
        assert_relative(second.rows[i].cost_x, first.rows[i].cost_x, 2e-5);
        assert_relative(second.rows[i].gradient_norm, first.rows[i].gradient_norm, 2e-3);
    }
}

TEST(the_forms_of_each_method_agree_on_a_ct_problem)
{
    const char *names[] = {"gm", "heavy-ball", "fgm1", "fgm2", "ogm1", "ogm2"};
    write_small_config();
    ogmct("run small.ini --set solver.methods=gm,heavy-ball,fgm1,fgm2,ogm1,ogm2 --out named");
    assert_same_costs("named/fgm1.csv", "named/fgm2.csv");
    assert_same_costs("named/ogm1.csv", "named/ogm2.csv");
    assert_at_most(relative_error(1024, read_array("named/ogm2.tif").values,
                                  read_array("named/ogm1.tif").values),
                   1e-5);
    for (size_t i = 0; i < OGMCT_COUNT(names); i++) {
        write_text("h.txt", ogmct("coefficients %s --iterations 20", names[i]).out);
        ogmct("run small.ini --set solver.methods=fo --set solver.coefficients=h.txt --set "
              "solver.iterations=100");
        assert_same_costs(text_of("named/%s.csv", names[i]), "out/fo.csv");
    }
    assert_contains(ogmct("run small.ini --set solver.methods=fo --set solver.coefficients=h.txt "
                          "--set solver.iterations=5")
                        .err,
                    "only 5 of its 20 rows");
}

/* The figure in a column of the row that starts so, counted from `bound`. */
static double figure(const char *table, const char *row, int column)
{
    const char *at = strstr(table, text_of("\n%s", row));
    require(at, "no row %s in %s", row, table);
    for (int commas = 0; commas < column + 2; at++)
        commas += *at == ',';
    return *at == ',' || *at == '\n' ? NAN : strtod(at, NULL);
}

TEST(the_table_has_each_bound_beside_what_is_attained)
{
    const char *table = ogmct("bounds --iterations 1,5,80 --csv").out;
    assert_contains(table, "method,n,bound,attained,sdp\ngm,1,");
    assert_relative(figure(table, "gm,80,", 1), 1.0 / 322, 1e-5);
    assert_relative(figure(table, "ogm,80,", 0), 1 / 6983.1333, 1e-7);
    assert_relative(figure(table, "ogm,80,", 1), 1 / 6983.1333, 1e-4);
    assert_relative(figure(table, "fgm-y,5,", 0), 1 / 21.7125, 1e-5);
    assert_relative(figure(table, "fgm-y,1,", 1), 1.0 / 6, 1e-6);
    assert_between(figure(table, "fgm-x,5,", 1) * 29.3777, 0.8, 0.99);
    assert_true(isnan(figure(table, "ogm,5,", 2)));
    assert_contains(ogmct("bounds").out, "ogm       20  1.904434e-03");
}

TEST(optimised_coefficients_come_back_in_with_ogms_bound)
{
    if (!ogmct_can_solve_sdp(&problem))
        skip();
    write_text("h.txt", ogmct("bounds --optimize --iterations 5").out);
    assert_true(is_same_content("h.txt", "out/coefficients-5.txt"));
    const char *table = ogmct("bounds --coefficients h.txt --sdp --csv").out;
    assert_true(isnan(figure(table, "custom,5,", 0)));
    assert_relative(figure(table, "custom,5,", 1), 1 / 53.7978, 1e-5);
    assert_relative(figure(table, "custom,5,", 2), 1 / 53.7978, 1e-5);
    assert_relative(figure(table, "fgm-y,5,", 2), figure(table, "fgm-y,5,", 1), 1e-5);
    assert_refused("the largest that --sdp takes is 100", "bounds --sdp --iterations 2,101");
    assert_refused("the largest that --optimize takes is 40", "bounds --optimize --iterations 41");
}

TEST(a_square_with_zeros_above_is_a_triangle)
{
    const char *square =
        ogmct("bounds --coefficients %s", write_text("a", "1,5;0\r\n0,25;1,75\r\n")).out;
    assert_string_equal(
        square, ogmct("bounds --coefficients %s", write_text("b", "# h\n1.5\n0.25, 1.75")).out);
}

TEST(bad_coefficients_are_refused_with_their_line)
{
    const char *cases[][2] = {{"1\n\n1 2 3", "h.txt:3: row 2 has 3 numbers, but needs 2"},
                              {"1\n1", "h.txt:2: row 2 has 1 numbers"},
                              {"1\n1 x", "h.txt:2: a coefficient is 'x'"},
                              {"# h\nnan", "h.txt:2: a coefficient is 'nan'"},
                              {"1 2\n3 4", "h.txt:1: row 1 has 2 numbers"},
                              {"1 0 0\n1 1 0", "h.txt:2: the file ends"},
                              {"1 0\n1 1\n1 1", "h.txt:3: this is row 3"},
                              {"", "no coefficients"}};
    write_small_config();
    for (size_t i = 0; i < OGMCT_COUNT(cases); i++) {
        write_text("h.txt", cases[i][0]);
        assert_refused(cases[i][1], "bounds --coefficients h.txt");
        assert_refused(cases[i][1],
                       "run small.ini --set solver.methods=fo --set solver.coefficients=h.txt");
    }
    assert_refused("needs solver.coefficients", "run small.ini --set solver.methods=fo");
    assert_refused("bounds.iterations is '0'", "bounds --iterations 0");
    assert_refused("give --iterations N", "coefficients gm");
    assert_refused("no coefficients for 'fo'", "coefficients fo --iterations 3");
}

TEST(fo_is_refused_when_its_gradients_do_not_fit)
{
    write_small_config();
    assert_refused("fo keeps all 2000 of its gradients",
                   "run small.ini --set image.size=256 --set solver.methods=fo --set "
                   "solver.coefficients=gm --set solver.iterations=2000 --set solver.memory=200M");
}

TEST(compare_draws_bounds_from_a_converged_image)
{
    write_small_config();
    ogmct("run small.ini --set solver.methods=ogm1 --set solver.iterations=600 --out long");
    ogmct("run small.ini --set solver.methods=fbp,gm,heavy-ball --out short");
    outcome result = ogmct(
        "compare short/gm.csv short/heavy-ball.csv --reference long/ogm1.tif --accuracies 0.5");
    assert_contains(result.out, "the cost of the reference image");
    assert_relative(strtod(strstr(result.out, "f* = ") + 5, NULL),
                    read_json_number("long/summary.json", "methods.ogm1.cost"), 1e-5);

    const float *converged = read_array("long/ogm1.tif").values,
                *start = read_array("short/fbp.tif").values;
    double squares = 0;
    for (size_t j = 0; j < 1024; j++)
        squares += pow(converged[j] - start[j], 2);
    const char *key = strstr(read_bytes("out/convergence.svg", NULL), "LR\u00B2 = ");
    require(key && !strstr(key + 1, "LR"), "expected one bound");
    assert_relative(strtod(key + 7, NULL),
                    read_json_number("short/summary.json", "lipschitz") * squares, 1e-3);

    assert_contains(ogmct("compare long/ogm1.csv --reference short/gm.tif").err,
                    "has not converged");
    ogmct("run small.ini --set penalty.sharpness=2 --out other");
    assert_refused("different problems",
                   "compare short/gm.csv other/ogm1.csv --reference long/ogm1.tif --quiet");
}

int main(void)
{
    return RUN_CASES(CASE(the_forms_of_each_method_agree_on_a_ct_problem),
                     CASE(the_table_has_each_bound_beside_what_is_attained),
                     CASE(optimised_coefficients_come_back_in_with_ogms_bound),
                     CASE(a_square_with_zeros_above_is_a_triangle),
                     CASE(bad_coefficients_are_refused_with_their_line),
                     CASE(fo_is_refused_when_its_gradients_do_not_fit),
                     CASE(compare_draws_bounds_from_a_converged_image));
}
