#include "support/program.h"
#include "support/scans.h"

#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

TEST(a_run_writes_its_files_and_they_agree)
{
    write_small_config();
    outcome result = ogmct("run small.ini --set solver.methods=fbp,ogm1 --threads 3");
    assert_contains(result.out, "ogm1               20");
    assert_contains(result.err, "power iterations");
    assert_contains(read_bytes("out/ogm1.csv", NULL),
                    "iteration,passes,seconds,cost,cost_x,data,penalty,gradient_norm,error\n0,");
    assert_contains(read_bytes("out/convergence.svg", NULL), "estimated by extrapolating");

    ogmct_cost_log log = read_log("out/ogm1.csv");
    assert_int_equal(log.count, 21);
    ogmct_log_row last = log.rows[20];
    assert_true(last.passes == 20 && last.cost == last.data + last.penalty &&
                last.cost < log.rows[0].cost);
    assert_near(read_json_number("out/summary.json", "methods.ogm1.cost"),
                fmin(last.cost, last.cost_x), 0);
    assert_near(read_json_number("out/summary.json", "methods.fbp.cost"), log.rows[0].cost, 0);
    assert_near(read_json_number("out/summary.json", "threads"), 3, 0);
    assert_near(read_json_number("out/summary.json", "center"), 23.5, 0);

    ogmct("simulate small.ini");
    assert_relative(
        read_json_number("out/summary.json", "methods.ogm1.error"),
        relative_error(1024, read_array("out/ogm1.tif").values, read_array("out/truth.tif").values),
        1e-6);
    assert_string_equal(ogmct("run small.ini --quiet").err, "");
}

TEST(a_disc_comes_back_at_its_value_for_every_method_pixel_and_beam)
{
    const char *beams[] = {"parallel", "fan", "fan-arc"},
               *methods[] = {"fbp",  "gm", "heavy-ball", "fgm1", "fgm2", "ogm1",
                             "ogm2", "fo", "fista",      "pogm", "fast"};
    write_text("disc.txt", "ellipse 0.1 -0.05 0.7 0.7 0 0.4");
    write_text("disc.ini",
               "[phantom]\nfile = disc.txt\n[geometry]\nviews = 60\ncolumns = 64\npitch = 0.1\n"
               "[solver]\nmethods = fbp gm heavy-ball fgm1 fgm2 ogm1 ogm2 fo fista pogm "
               "fast\ncoefficients = "
               "ogm2\nstart = zero\niterations = 80\n");
    for (size_t beam = 0; beam < OGMCT_COUNT(beams); beam++)
        for (size_t size = 24; size <= 96; size *= 2) {
#ifdef OGMCT_SANITIZED
            /* Each beam and each size once shows what the sanitizers can see, in a third of the
             * time. */
            if (size != (size_t)96 >> beam)
                continue;
#endif
            ogmct(
                "run disc.ini --set geometry.type=%s --set image.size=%zu --set image.pixel=%g %s",
                beams[beam], size, 4.0 / (double)size,
                beam ? "--set geometry.source_origin=8 --set geometry.source_detector=11" : "");
            for (size_t i = 0; i < OGMCT_COUNT(methods); i++) {
                float *image = read_array(text_of("out/%s.tif", methods[i])).values;
                assert_relative(ring_of(image, size, 0, 0, 0, (double)size / 5).mean, 0.4, 0.01);
            }
        }
}

static void assert_same_results(const char *a, const char *b, const char *method)
{
    assert_true(is_same_content(text_of("%s/%s.tif", a, method), text_of("%s/%s.tif", b, method)));
    ogmct_cost_log first = read_log(text_of("%s/%s.csv", a, method)),
                   second = read_log(text_of("%s/%s.csv", b, method));
    assert_int_equal(first.count, second.count);
    for (size_t i = 0; i < first.count; i++)
        second.rows[i].seconds = first.rows[i].seconds;
    assert_memory_equal(first.rows, second.rows, first.count * sizeof *first.rows);
}

TEST(images_and_costs_are_identical_on_any_number_of_threads)
{
    const int threads[] = {1, 2, 3, 8};
    const char *beams[] = {"", "--set geometry.type=fan --set geometry.source_origin=400 --set "
                               "geometry.source_detector=500"};
    write_small_config();
    for (size_t beam = 0; beam < OGMCT_COUNT(beams); beam++)
        for (size_t i = 0; i < OGMCT_COUNT(threads); i++) {
            ogmct("run small.ini --set image.size=151 --set geometry.columns=190 --set "
                  "geometry.views=101 "
                  "--set phantom.scale=0.05 --set solver.iterations=4 --set "
                  "solver.methods=ogm1,fgm1,fast %s --threads %d --out %zu",
                  beams[beam], threads[i], i);
            assert_same_results("0", text_of("%zu", i), "ogm1");
            assert_same_results("0", text_of("%zu", i), "fgm1");
            assert_same_results("0", text_of("%zu", i), "fast");
        }
}

TEST(the_written_config_repeats_the_run_from_anywhere)
{
    write_small_config();
    write_text("caf\u00E9 ; \"1\".txt", "0\n10\n33\n70\n100\n150\n");
    ogmct("run small.ini --set geometry.views= --set geometry.angles=caf\u00E9~;~\"1\".txt --set "
          "data.views=1: --out a/b");
    assert_int_equal(chdir("a"), 0);
    assert_string_equal(ogmct("run b/config.ini --out again --quiet").err, "");
    assert_same_results("b", "again", "ogm1");
}

TEST(a_simulated_scan_read_from_its_file_gives_the_same_image)
{
    write_small_config();
    ogmct("run small.ini --set geometry.rows=3 --out direct");
    assert_int_equal(mkdir("in", 0777), 0);
    write_text("in/file.ini",
               "[data]\nprojections = projections.tif\nweights = transmission\n[image]\nsize = 32\n"
               "[geometry]\nunit = mm\n[solver]\niterations = 20\n");
    const char *layouts[] = {"projections", "sinograms"};
    for (size_t i = 0; i < OGMCT_COUNT(layouts); i++) {
        ogmct("simulate small.ini --set geometry.rows=3 --set data.layout=%s --out in", layouts[i]);
        assert_int_equal(read_array("in/projections.tif").frames, i ? 3 : 40);
        ogmct("run in/file.ini --set data.layout=%s --set solver.methods=ogm1", layouts[i]);
        assert_true(is_same_content("direct/ogm1.tif", "out/ogm1.tif"));
    }
    assert_true(isnan(read_log("out/ogm1.csv").rows[0].error));
}

TEST(the_image_does_not_depend_on_the_unit_of_length)
{
    write_small_config();
    ogmct("run small.ini --out mm");
    ogmct("run small.ini --out m --set geometry.pitch=1e-3 --set phantom.scale=200");
    array image = read_array("m/ogm1.tif");
    for (size_t j = 0; j < image.count; j++)
        image.values[j] /= 1000;
    assert_at_most(relative_error(image.count, image.values, read_array("mm/ogm1.tif").values),
                   1e-3);
}

TEST(automatic_strength_beats_fbp_with_every_potential)
{
    const char *potentials[] = {"hyperbola", "huber", "fair", "qggmrf", "quadratic"};
    write_small_config();
    for (size_t i = 0; i < OGMCT_COUNT(potentials); i++) {
        ogmct("run small.ini --set solver.methods=fbp,ogm1 --set phantom.photons=300 --set "
              "image.size=64 --set "
              "geometry.columns=64 --set phantom.scale=0.1 --set solver.iterations=60 --set "
              "penalty.potential=%s",
              potentials[i]);
        assert_at_most(read_json_number("out/summary.json", "methods.ogm1.error"),
                       0.9 * read_json_number("out/summary.json", "methods.fbp.error"));
    }
}

TEST(bad_measurements_get_weight_zero)
{
    write_small_config();
    ogmct("simulate small.ini");
    array scan = read_array("out/projections.tif");
    float *weights = new_floats(scan.count);
    for (size_t i = 0; i < scan.count; i++) {
        weights[i] = i % 37 != 0 && i / 48 != 9 ? 1 : 0;
        scan.values[i] += weights[i] > 0 ? 0 : 99;
    }
    write_floats("wrong.npy", 40, 48, scan.values);
    write_floats("weights.npy", 40, 48, weights);
    for (size_t i = 0; i < scan.count; i++)
        scan.values[i] = weights[i] > 0 ? scan.values[i] : i % 2 ? NAN : INFINITY;
    write_floats("gaps.npy", 40, 48, scan.values);
    write_text("c.ini", "[data]\nkind = attenuation\n[penalty]\nbeta = 1\ndelta = "
                        "0.01\n[solver]\nmethods = fbp, ogm1\nstart = "
                        "zero\niterations = 20");
    ogmct("run c.ini --set data.projections=wrong.npy --set data.weights=weights.npy --out a");
    assert_contains(ogmct("run c.ini --set data.projections=gaps.npy --out b").err, "not finite");
    assert_contains(read_bytes("b/summary.json", NULL), "not finite");
    assert_true(is_same_content("a/ogm1.tif", "b/ogm1.tif"));
}

TEST(a_tolerance_stops_near_the_minimiser)
{
    write_small_config();
    ogmct("run small.ini --set solver.methods=ogm1 --set solver.iterations=1000 --out long");
    ogmct("run small.ini --set solver.methods=ogm1 --set solver.iterations=1000 --set "
          "solver.tolerance=0.01");
    assert_contains(read_bytes("out/summary.json", NULL), "\"stop\": \"tolerance\"");
    assert_between(
        relative_error(1024, read_array("out/ogm1.tif").values, read_array("long/ogm1.tif").values),
        1e-5, 0.01);
    assert_contains(ogmct("run small.ini --set solver.tolerance=1e-6").err,
                    "reached solver.iterations");
}

TEST(a_run_continues_from_an_image)
{
    write_small_config();
    ogmct("run small.ini --out first");
    ogmct("run small.ini --set solver.start=first/ogm1.tif");
    assert_relative(read_log("out/fgm1.csv").rows[0].cost,
                    read_json_number("first/summary.json", "methods.ogm1.cost"), 1e-5);
}

TEST(a_cost_that_overflows_is_an_error_and_no_image)
{
    write_small_config();
    float *huge = new_floats(1024);
    huge[528] = 3e38F;
    outcome result =
        try_ogmct("run small.ini --set solver.start=%s", write_floats("huge.npy", 32, 32, huge));
    assert_int_equal(result.status, 1);
    assert_contains(result.err, "ogm1: the cost is not finite");
    assert_false(exists("out/ogm1.tif"));
}

TEST(an_interrupt_exits_with_130_and_spares_earlier_results)
{
    write_small_config();
    ogmct("run small.ini --out earlier");
    ogmct("run small.ini");
    pid_t program = start_program("run small.ini --set solver.iterations=1e9");
    for (int wait = 0; wait < 6000 && !exists("out/ogm1.partial.csv"); wait++)
        usleep(10000);
    kill(program, SIGINT);
    outcome result = finish_program(program);
    assert_int_equal(result.status, 130);
    assert_contains(result.err, "ogm1.partial.tif");
    assert_same_results("earlier", "out", "ogm1");
    assert_int_equal(read_array("out/ogm1.partial.tif").rows, 32);
}

TEST(a_write_that_fails_is_an_error_and_spares_earlier_results)
{
    write_small_config();
    ogmct("run small.ini --out earlier");
    ogmct("run small.ini");
    struct rlimit usual, tight;
    getrlimit(RLIMIT_FSIZE, &usual);
    tight = (struct rlimit){3500, usual.rlim_max};
    setrlimit(RLIMIT_FSIZE, &tight);
    outcome result = try_ogmct("run small.ini --set solver.iterations=2");
    setrlimit(RLIMIT_FSIZE, &usual);
    assert_int_equal(result.status, 1);
    assert_contains(result.err, "ogm1.tif: cannot write: File too large");
    assert_same_results("earlier", "out", "ogm1");
}

TEST(the_example_configs_run)
{
    const char *names[] = {"shepp-logan", "fan", "sparse-view", "low-dose"};
    for (size_t i = 0; i < OGMCT_COUNT(names); i++) {
        outcome result = ogmct("run " SOURCE_DIR "/configs/%s.ini --quiet --set solver.tolerance=0 "
                               "--set solver.iterations=2 --set data.views=::6",
                               names[i]);
        assert_string_equal(result.err, "");
        assert_int_equal(read_array("out/ogm1.tif").rows, 512);
    }
}

int main(void)
{
    return RUN_CASES(
        CASE(a_run_writes_its_files_and_they_agree),
        CASE(a_disc_comes_back_at_its_value_for_every_method_pixel_and_beam),
        CASE(images_and_costs_are_identical_on_any_number_of_threads),
        CASE(the_written_config_repeats_the_run_from_anywhere),
        CASE(a_simulated_scan_read_from_its_file_gives_the_same_image),
        CASE(the_image_does_not_depend_on_the_unit_of_length),
        CASE(automatic_strength_beats_fbp_with_every_potential),
        CASE(bad_measurements_get_weight_zero), CASE(a_tolerance_stops_near_the_minimiser),
        CASE(a_run_continues_from_an_image), CASE(a_cost_that_overflows_is_an_error_and_no_image),
        CASE(an_interrupt_exits_with_130_and_spares_earlier_results),
        CASE(a_write_that_fails_is_an_error_and_spares_earlier_results),
        CASE(the_example_configs_run));
}
