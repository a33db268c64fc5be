#include "support/program.h"

#include <sys/stat.h>

TEST(the_matrix_times_an_image_is_its_projection)
{
    write_text("c.ini", "[geometry]\ntype = fan\nviews = 7\nrows = 2\ncolumns = 19\ncenter = "
                        "8.2\nsource_origin = 30\n"
                        "source_detector = 45\n[image]\nsize = 11\n");
    ogmct_random random = ogmct_random_stream(1, 0);
    float *image = random_floats(&random, 242, 0, 1), *product = new_floats(266);
    ogmct("project c.ini %s", write_npy("x.npy", "=f4", "(2, 11, 11)", image, 242 * sizeof *image));
    ogmct("matrix c.ini");

    const char header[] = "%%MatrixMarket matrix coordinate real general\n266 242 ";
    char *text = read_bytes("out/matrix.mtx", NULL);
    assert_memory_equal(text, header, strlen(header));
    for (size_t entries = strtoul(text + strlen(header), &text, 10); entries > 0; entries--) {
        size_t ray = strtoul(text, &text, 10), pixel = strtoul(text, &text, 10);
        require(ray >= 1 && ray <= 266 && pixel >= 1 && pixel <= 242, "entry %zu, %zu", ray, pixel);
        product[ray - 1] += strtof(text, &text) * image[pixel - 1];
    }
    assert_string_equal(text, "\n");
    assert_at_most(relative_error(266, read_array("out/projections.tif").values, product), 1e-5);
}

TEST(an_image_serves_as_a_phantom)
{
    const int16_t picture[] = {-1000, 0, 1000, 0, 0, 0};
    write_npy("p.npy", "=i2", "(2, 3)", picture, sizeof picture);
    write_text("c.ini", "[phantom]\nfile = p.npy\noffset = 1000\nscale = 0.001\n[geometry]\nviews "
                        "= 2\ncolumns = 3\npitch = 2");
    ogmct("simulate c.ini");
    assert_at_most(
        relative_error(9, read_array("out/truth.tif").values, (float[]){0, 1, 2, 1, 1, 1, 0, 0, 0}),
        1e-6);
    assert_at_most(
        relative_error(6, read_array("out/projections.tif").values, (float[]){2, 4, 6, 0, 6, 6}),
        1e-6);
}

TEST(every_way_of_giving_the_angles_agrees)
{
    const char *ways[] = {
        "angle_start=90 --set geometry.angle_range=-180",
        "angle_start=90 --set geometry.angle_range=-135 --set geometry.angle_inclusive=yes",
        "angles=radians.txt --set geometry.angle_unit=rad"};
    write_small_config();
    write_text("degrees.txt", "90 45 0 -45");
    write_text("radians.txt", "1.5707963268 0.7853981634 0 -0.7853981634");
    ogmct("simulate small.ini --set geometry.views=4 --set geometry.angles=degrees.txt --out list");
    for (size_t i = 0; i < OGMCT_COUNT(ways); i++) {
        assert_string_equal(
            ogmct("simulate small.ini --set geometry.views=4 --set geometry.%s", ways[i]).err, "");
        assert_true(is_same_content("out/projections.tif", "list/projections.tif"));
    }
    assert_contains(
        ogmct("simulate small.ini --set geometry.views= --set geometry.angles=radians.txt").err,
        "if they are radians");
    assert_contains(
        ogmct("simulate small.ini --set geometry.views= --set geometry.angles=degrees.txt --set "
              "geometry.angle_unit=rad")
            .err,
        "if they are degrees");
}

TEST(compare_tabulates_logs_and_keeps_their_names_as_text)
{
    assert_int_equal(mkdir("<b>&", 0777) + mkdir("other", 0777), 0);
    write_text("<b>&/m.csv", "iteration,seconds,cost\n0,0,11\n1,0.5,1.9\n2,1.25,1.05\n");
    write_text("other/m.csv", "iteration,seconds,cost\n0,0,11\n1,2,6\n");
    outcome result = ogmct("compare <b>&/m.csv other/m.csv --minimum 1");
    assert_contains(result.out, "1 (0.50 s)     2 (1.25 s)              -");
    const char *plot = read_bytes("out/convergence.svg", NULL);
    assert_contains(plot, ">&#60;b&#62;&#38;/m<");
    assert_contains(plot, ">other/m<");
    assert_contains(plot, "f* = 1. It was given.");
    assert_null(strstr(plot, "nan"));
}

TEST(the_printed_config_is_one_that_runs)
{
    write_text("c.ini",
               ogmct("init --all --set phantom.file=" SOURCE_DIR "/phantoms/shepp-logan.txt --set "
                     "geometry.views=9 --set geometry.columns=12")
                   .out);
    assert_contains(read_bytes("c.ini", NULL), ";iterations = 100\n");
    ogmct("simulate c.ini");
    assert_int_equal(read_array("out/projections.tif").count, 108);
}

TEST(help_and_version_go_to_standard_output)
{
    assert_contains(ogmct("--help").out, "project CONFIG IMAGE");
    assert_contains(ogmct("--version").out, "ogmct 0.");
}

TEST(project_and_matrix_use_the_centre_that_auto_finds)
{
    const char *found = "small.ini --set geometry.center=auto --set data.kind=attenuation --set "
                        "data.projections=made/projections.tif";
    write_small_config();
    ogmct("simulate small.ini --set geometry.center=26.5 --out made");
    ogmct("run %s --set solver.methods=fbp --out run", found);
    assert_near(read_json_number("run/summary.json", "center"), 26.5, 0.5);
    ogmct("project %s made/truth.tif", found);
    ogmct("matrix %s", found);
    ogmct("project run/config.ini made/truth.tif --out given");
    ogmct("matrix run/config.ini --out given");
    assert_true(is_same_content("out/projections.tif", "given/projections.tif"));
    assert_true(is_same_content("out/matrix.mtx", "given/matrix.mtx"));
    assert_contains(ogmct("matrix small.ini --set geometry.center=auto --set phantom.file=").err,
                    "so its default is taken");
}

int main(void)
{
    return RUN_CASES(
        CASE(the_matrix_times_an_image_is_its_projection), CASE(an_image_serves_as_a_phantom),
        CASE(every_way_of_giving_the_angles_agrees),
        CASE(compare_tabulates_logs_and_keeps_their_names_as_text),
        CASE(the_printed_config_is_one_that_runs), CASE(help_and_version_go_to_standard_output),
        CASE(project_and_matrix_use_the_centre_that_auto_finds));
}
