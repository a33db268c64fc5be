#include "base/sum.h"
#include "support/program.h"

static double distance_to_long_run(const char *path)
{
    return relative_error(1024, read_array(path).values, read_array("long/ogm1.tif").values);
}

static void run_long(void)
{
    write_small_config();
    ogmct("run small.ini --set solver.methods=ogm1 --set solver.iterations=2000 --out long");
}

TEST(the_default_method_stops_near_ogm1s_minimiser)
{
    run_long();
    assert_string_equal(ogmct("run small.ini --quiet --set solver.methods= --set "
                              "solver.iterations= --set penalty.prior=pairs")
                            .err,
                        "");
    assert_contains(read_bytes("out/summary.json", NULL), "\"stop\": \"tolerance\"");
    assert_at_most(distance_to_long_run("out/fast.tif"), 3e-3);
    assert_between(read_json_number("out/summary.json", "lipschitz"),
                   read_json_number("long/summary.json", "lipschitz") / 1.01, INFINITY);

    ogmct("run small.ini --set solver.methods=fista,pogm --set solver.iterations=1000");
    assert_at_most(distance_to_long_run("out/fista.tif"), 1e-3);
    assert_at_most(distance_to_long_run("out/pogm.tif"), 1e-3);
    assert_contains(ogmct("run small.ini --set solver.methods=fast --set solver.iterations=1").err,
                    "fast reached solver.iterations");
}

/* The noise of this FBP is far above δ, so the cost is nothing like a quadratic on the way. */
TEST(the_default_prior_stops_near_its_minimiser_from_a_noisy_start)
{
    write_text("disc.txt", "ellipse 0 0 0.9 0.9 0 1\n");
    write_text("disc.ini", "[phantom]\nfile = disc.txt\nscale = 0.012\nphotons = 1000\n"
                           "[data]\nweights = transmission\n[geometry]\nviews = 192\n"
                           "columns = 192\n[image]\nsize = 192\n[output]\nreport = no\n");
    for (int seed = 1; seed <= 3; seed++) {
        ogmct("run disc.ini --set solver.tolerance=1e-3 --set phantom.seed=%d", seed);
        ogmct("run out/config.ini --set solver.tolerance=1e-4 --out long");
        assert_at_most(worst_slice_error("out/fast.tif", "long/fast.tif"), 2e-3);
    }
}

/* Each method ends nearer the minimiser with the aid than without. */
static void check_aid(const char *problem_settings, const char *methods, const char *aid)
{
    const char *run = text_of("run small.ini --set penalty.prior=pairs %s --set solver.methods",
                              problem_settings);
    ogmct("%s=fast --set solver.tolerance=1e-5 --out converged", run);
    ogmct("%s=%s --out plain", run, methods);
    ogmct("%s=%s --set solver.%s", run, methods, aid);
    array minimiser = read_array("converged/fast.tif");
    char *rest = text_of("%s", methods);
    for (const char *method; (method = strsep(&rest, ","));)
        assert_at_most(relative_error(minimiser.count,
                                      read_array(text_of("out/%s.tif", method)).values,
                                      minimiser.values),
                       0.7 * relative_error(minimiser.count,
                                            read_array(text_of("plain/%s.tif", method)).values,
                                            minimiser.values));
}

TEST(restart_ends_the_swinging_on_an_easy_problem)
{
    write_small_config();
    check_aid("--set solver.iterations=150", "ogm1,ogm2,fgm1,fgm2,fista,pogm", "restart=gradient");
    /* This rule needs a cost that rises by more than rounding, as FGM's does here and OGM's not. */
    check_aid("--set solver.iterations=60 --set penalty.potential=quadratic", "fgm1,fista",
              "restart=function");
}

TEST(preconditioners_speed_up_a_hard_problem)
{
    const char *hard = "--set solver.iterations=80 --set phantom.photons=1e5 --set "
                       "phantom.scale=0.22 --set image.size=64 "
                       "--set geometry.columns=90 --set geometry.views=80";
    write_small_config();
    check_aid(hard, "ogm1,fgm2,fista,pogm", "preconditioner=diagonal");
    check_aid(hard, "ogm1,fgm2,fista,pogm", "preconditioner=fft");
}

TEST(bounds_and_a_mask_from_a_file_are_kept_exactly)
{
    const char *methods[] = {"fast", "pogm", "fista"};
    write_small_config();
    unsigned char mask[1024];
    for (size_t j = 0; j < 1024; j++)
        mask[j] = j % 32 > 2 && j / 32 != 1 ? 255 : 0;
    ogmct("run small.ini --set solver.methods=fast,pogm,fista --set solver.iterations=400 --set "
          "image.min=0.01 --set image.max=0.1 "
          "--set solver.preconditioner=diagonal --set image.mask=%s",
          write_npy("m.npy", "|u1", "(32, 32)", mask, sizeof mask));
    for (size_t i = 0; i < OGMCT_COUNT(methods); i++) {
        const float *image = read_array(text_of("out/%s.tif", methods[i])).values;
        for (size_t j = 0; j < 1024; j++)
            assert_between(image[j], mask[j] ? 0.01 : 0, mask[j] ? 0.1 : 0);
        assert_at_most(relative_error(1024, image, read_array("out/fast.tif").values), 3e-3);
    }
    assert_refused("image.mask: m.npy: the image is 32 x 32, but image.size is 30",
                   "run small.ini --set image.mask=m.npy --set image.size=30");
}

TEST(a_sweep_gives_each_beta_its_own_image_from_a_warm_start)
{
    write_small_config();
    ogmct("run small.ini --set solver.methods=fast --set penalty.beta=0.5 --out alone");
    assert_contains(
        ogmct("run small.ini --set solver.methods=fbp,fast --set penalty.beta=2,~1,~0.5").out,
        "fast.beta-0.5");
    assert_at_most(relative_error(1024, read_array("out/fast.beta-0.5.tif").values,
                                  read_array("alone/fast.tif").values),
                   3e-3);
    assert_between(relative_error(1024, read_array("out/fast.beta-2.tif").values,
                                  read_array("alone/fast.tif").values),
                   0.01, 1);
    assert_at_most(read_log("out/fast.beta-0.5.csv").rows[0].cost,
                   0.8 * read_log("alone/fast.csv").rows[0].cost);
    assert_contains(read_bytes("out/sweep.svg", NULL), "base64,iVBORw0KGgo");
    assert_contains(read_bytes("out/sweep.svg", NULL), ">fast.beta-1<");
    assert_contains(read_bytes("out/convergence.svg", NULL), "Each beta has its own f*");
    ogmct("run out/config.ini --out again");
    assert_true(is_same_content("out/fast.beta-1.tif", "again/fast.beta-1.tif"));
}

#define WIDE                                                                                       \
    "run small.ini --set image.size=384 --set geometry.columns=384 --set geometry.views=96 --set " \
    "phantom.scale=0.01 --set solver.iterations=100 --set solver.methods"

TEST(a_large_parallel_scan_takes_the_fourier_projector_and_its_image_is_as_good)
{
    write_small_config();
    assert_contains(ogmct(WIDE "=fast").err, "fourier");
    assert_null(
        strstr(ogmct(WIDE "=fast --set solver.projector=direct --out direct").err, "fourier"));
    assert_false(is_same_content("out/fast.tif", "direct/fast.tif"));
    assert_relative(read_json_number("out/summary.json", "methods.fast.error"),
                    read_json_number("direct/summary.json", "methods.fast.error"), 0.02);

    /* The choice is not written down, so that the run's config serves any method. */
    assert_null(strstr(
        ogmct("run out/config.ini --set solver.methods=fast,ogm1 --set solver.iterations=0").err,
        "fourier"));
    assert_null(strstr(ogmct("run small.ini --set solver.methods=fast").err, "fourier"));
}

TEST(a_large_fan_takes_the_fourier_projector_and_its_image_is_as_good)
{
    const char *run = "run shepp-logan --set solver.methods=fast --set output.report=no --set "
                      "image.size=384 --set geometry.columns=440 --set geometry.views=600 --set "
                      "geometry.type=fan --set geometry.angle_range=360 --set "
                      "geometry.source_origin=600 --set geometry.source_detector=600";
    assert_contains(ogmct("%s --out out", run).err, "fourier projector");
    assert_null(strstr(ogmct("%s --set solver.projector=direct --out direct", run).err, "fourier"));
    assert_at_most(read_json_number("out/summary.json", "methods.fast.error"),
                   1.03 * read_json_number("direct/summary.json", "methods.fast.error"));
}

#define CONE                                                                                       \
    "run cone --set output.report=no --set solver.methods=fast --set image.size=48 --set "         \
    "image.slices=48 --set geometry.columns=56 --set geometry.rows=56 --set geometry.views=72 "    \
    "--set image.min=none --set penalty.restore=no --set phantom.photons=2000"

/* The noise is what another seed changes. */
TEST(by_default_a_cone_stops_once_what_is_left_is_small_beside_its_noise)
{
    ogmct(CONE " --out early");
    ogmct("run early/config.ini --set solver.tolerance=2e-4 --out late");
    ogmct("run early/config.ini --set phantom.seed=7 --out other");
    array early = read_array("early/fast.tif");
    assert_at_most(
        ogmct_distance(early.count, early.values, read_array("late/fast.tif").values),
        0.3 * ogmct_distance(early.count, early.values, read_array("other/fast.tif").values) /
            sqrt(2));
    ogmct("run early/config.ini --set solver.tolerance=1e-3 --out given");
    assert_between(read_json_number("given/summary.json", "methods.fast.passes"),
                   1.3 * read_json_number("early/summary.json", "methods.fast.passes"), INFINITY);
}

/* The air beside the skull is where a band that is too narrow would leave ghosts. */
TEST(a_cone_s_image_is_as_good_with_the_fourier_projector)
{
    enum { SIDE = 64 };
    const char *run =
        "run cone --set solver.methods=fast --set output.report=no --set phantom.photons=1e6 "
        "--set image.size=64 --set image.slices=64 --set geometry.rows=64 --set "
        "geometry.columns=72 "
        "--set geometry.views=96 --set geometry.source_origin=260 --set "
        "geometry.source_detector=520 "
        "--set solver.projector=";
    assert_contains(ogmct("%sfourier --out out", run).err, "fourier projector");
    ogmct("%sdirect --out direct", run);
    assert_at_most(read_json_number("out/summary.json", "methods.fast.error"),
                   1.05 * read_json_number("direct/summary.json", "methods.fast.error"));
    const float *image = read_array("out/fast.tif").values;
    for (size_t line = 0; line < (size_t)SIDE * SIDE; line++)
        for (size_t column = 0; column < 8; column++)
            assert_at_most(image[line * SIDE + column], 0.03 * 0.06);
}

TEST(the_fourier_projector_is_refused_where_it_cannot_serve)
{
    write_small_config();
    assert_refused("set it to direct or auto for ogm1",
                   "run small.ini --set solver.projector=fourier");
    assert_refused("would misplace the ends of a cone this wide and tall",
                   "run small.ini --set solver.projector=fourier --set solver.methods=fbp --set "
                   "geometry.type=cone --set geometry.rows=2000 --set geometry.source_origin=25 "
                   "--set geometry.source_detector=50");
}

int main(void)
{
    return RUN_CASES(
        CASE(the_default_method_stops_near_ogm1s_minimiser),
        CASE(the_default_prior_stops_near_its_minimiser_from_a_noisy_start),
        CASE(a_large_parallel_scan_takes_the_fourier_projector_and_its_image_is_as_good),
        CASE(a_large_fan_takes_the_fourier_projector_and_its_image_is_as_good),
        CASE(by_default_a_cone_stops_once_what_is_left_is_small_beside_its_noise),
        CASE(a_cone_s_image_is_as_good_with_the_fourier_projector),
        CASE(the_fourier_projector_is_refused_where_it_cannot_serve),
        CASE(restart_ends_the_swinging_on_an_easy_problem),
        CASE(preconditioners_speed_up_a_hard_problem),
        CASE(bounds_and_a_mask_from_a_file_are_kept_exactly),
        CASE(a_sweep_gives_each_beta_its_own_image_from_a_warm_start));
}
