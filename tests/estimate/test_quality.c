#include "phantom/noise.h"
#include "support/program.h"
#include "support/scans.h"

#define FAN                                                                                        \
    "--set geometry.source_origin=300 --set geometry.source_detector=600 --set geometry.pitch=2 "  \
    "--set geometry.angle_range=360 --set geometry.type="
#define CONE FAN "cone --set geometry.rows=6"
#define HELIX                                                                                      \
    CONE " --set geometry.feed=6 --set geometry.angle_range=1080 --set geometry.views=540 --set "  \
         "image.slices=4"

enum { SIZE = 128, VIEWS = 180, RADIUS = 50 };

static double figure(const char *key)
{
    return read_json_number("out/summary.json", key);
}

static void assert_null_figure(const char *key)
{
    assert_contains(read_bytes("out/summary.json", NULL), text_of("\"%s\": null", key));
}

/* Returns the middle slice of the FBP. */
static float *run_disc(const char *flags)
{
    write_text("disc.txt",
               text_of("extent %d\nellipse 4 0 %d %d 0 0.01", SIZE / 2, RADIUS, RADIUS));
    write_text("disc.ini",
               text_of("[phantom]\nfile = disc.txt\nphotons = 1000\n[geometry]\nviews = "
                       "%d\ncolumns = %d\n[solver]\nmethods = fbp\n[penalty]\nbeta = 1",
                       VIEWS, SIZE));
    ogmct("run disc.ini %s", flags);
    array image = read_array("out/fbp.tif");
    return image.values + image.frames / 2 * image.rows * image.columns;
}

/* Within the disc, in an image of that size. */
static double deviation_between(const float *noisy, const float *clean, size_t size)
{
    float *noise = new_floats(size * size);
    for (size_t i = 0; i < size * size; i++)
        noise[i] = noisy[i] - clean[i];
    return ring_of(noise, size, 0, 0, 0, (double)size * RADIUS / SIZE).deviation;
}

static void check_noise(const char *flags, size_t size)
{
    float *clean = run_disc(text_of("%s --set phantom.photons=0", flags)), *noisy = run_disc(flags);
    assert_relative(figure("noise"), deviation_between(noisy, clean, size), 0.1);
}

TEST(the_noise_is_what_parts_an_fbp_from_that_of_clean_data)
{
    check_noise("--set phantom.photons=1e5", SIZE);
    check_noise("--set geometry.views=30", SIZE);
    check_noise("--set geometry.angle_range=120", SIZE);
    check_noise("--set image.size=64 --set image.pixel=2", SIZE / 2);
    check_noise("--set image.size=256 --set image.pixel=0.5", 2 * SIZE);
    check_noise(FAN "fan", SIZE);
    check_noise(CONE, SIZE);
    check_noise(HELIX, SIZE);
}

TEST(edges_that_move_far_between_views_are_no_noise)
{
    const char *head = "--set phantom.file=shepp-logan --set phantom.scale=0.03 --set "
                       "geometry.views=45 --set phantom.photons=";
    float *clean = run_disc(text_of("%s0", head)), *noisy = run_disc(text_of("%s1e6", head));
    assert_relative(figure("noise"), deviation_between(noisy, clean, SIZE), 0.3);
}

static void assert_same_figures(const char *flags, const char *other_flags)
{
    const char *keys[] = {"noise", "resolution", "least_contrast"};
    double first[OGMCT_COUNT(keys)];
    run_disc(flags);
    for (size_t i = 0; i < OGMCT_COUNT(keys); i++)
        first[i] = figure(keys[i]);
    run_disc(text_of("%s %s", flags, other_flags));
    for (size_t i = 0; i < OGMCT_COUNT(keys); i++)
        assert_near(figure(keys[i]), first[i], 0);
}

TEST(no_prior_filter_or_slab_changes_the_figures)
{
    assert_same_figures("--set solver.projector=direct --threads 1",
                        "--set solver.methods=fast,fbp --set penalty.beta=1e4 --set "
                        "solver.iterations=3 --set solver.filter=hann --threads 3");
    assert_same_figures("--set geometry.rows=9", "--set solver.slab=2");
    assert_same_figures(CONE " --set geometry.rows=12", "--set solver.slab=2");
    assert_same_figures(HELIX " --set image.slices=12", "--set solver.slab=2");
}

/* The exact line integrals of a Gaussian of that height and deviation, at (x, 0). */
static void add_spot(float *sinogram, double range, double x, double deviation, double height)
{
    for (size_t view = 0; view < VIEWS; view++)
        for (size_t i = 0; i < (size_t)SIZE * 8; i++) {
            double angle = range * OGMCT_DEGREE * (double)view / VIEWS,
                   u = ((double)i + 0.5) / 8 - SIZE / 2.0 - x * cos(angle);
            sinogram[view * SIZE + i / 8] += (float)(height * deviation * sqrt(2 * OGMCT_PI) / 8 *
                                                     exp(-u * u / (2 * deviation * deviation)));
        }
}

/* Its deviation is 0.02. A scintillator spreads the part `spread` of it to each neighbour. */
static float *with_noise(const float *clean, double spread, uint64_t seed)
{
    float *white = new_floats((size_t)VIEWS * SIZE + 2), *noisy = new_floats((size_t)VIEWS * SIZE);
    ogmct_add_photon_noise(white, (size_t)VIEWS * SIZE + 2, 2500, seed, 0);
    for (size_t i = 0; i < (size_t)VIEWS * SIZE; i++)
        noisy[i] = clean[i] +
                   (float)(spread * (white[i] + white[i + 2]) + (1 - 2 * spread) * white[i + 1]);
    return noisy;
}

static float *run_sinogram(const float *sinogram, double range)
{
    write_floats("y.npy", VIEWS, SIZE, sinogram);
    write_text("y.ini", text_of("[data]\nprojections = y.npy\nkind = attenuation\n[geometry]\n"
                                "angle_range = %g\ncenter = 63.5\n[prepare]\nstripes = no\nair = "
                                "none\n[solver]\nmethods = fbp\n[penalty]\nbeta = 1",
                                range));
    ogmct("run y.ini --set geometry.shifts=none");
    return read_array("out/fbp.tif").values;
}

/* The sum of an image around a pixel, weighted by a Gaussian that is 3 pixels wide. */
static double observe(const float *image, size_t row, size_t column, double offset)
{
    double sum = 0;
    for (size_t y = row - 6; y <= row + 6; y++)
        for (size_t x = column - 6; x <= column + 6; x++) {
            double distance =
                hypot((double)y - (double)row - offset, (double)x - (double)column - offset);
            sum += pow(0.5, pow(distance / 1.5, 2)) * image[y * SIZE + x];
        }
    return sum;
}

static void check_least_contrast(double range, double spread)
{
    float *clean = new_floats((size_t)VIEWS * SIZE), *spot = new_floats((size_t)VIEWS * SIZE);
    add_spot(clean, range, 5, 16, 0.02);
    float *expected = run_sinogram(clean, range),
          *noisy = run_sinogram(with_noise(clean, spread, 1), range);
    assert_relative(figure("noise"), deviation_between(noisy, expected, SIZE), 0.15);
    assert_near(figure("spot_width"), 3, 1e-6);
    double squares = 0;
    for (size_t row = 24; row < 104; row++)
        for (size_t column = 24; column < 104; column++)
            squares += pow(observe(noisy, row, column, 0) - observe(expected, row, column, 0), 2) /
                       (80 * 80);

    memcpy(spot, clean, sizeof *spot * VIEWS * SIZE);
    add_spot(spot, range, 20, 3 / 2.355, figure("least_contrast"));
    float *seen = run_sinogram(spot, range);
    assert_relative((observe(seen, 63, 83, 0.5) - observe(expected, 63, 83, 0.5)) / sqrt(squares),
                    5, 0.12);
}

TEST(a_spot_of_the_least_contrast_stands_five_deviations_high)
{
    check_least_contrast(180, 0);
    check_least_contrast(120, 0);
    check_least_contrast(180, 0.25);
}

/* A Gaussian has the spectrum 2π h s² exp(-2π² s² f²), times sinc f for a bin's width. FBP gives
 * the noise of V views the power π f σ² / V for each pixel, and the faded disc has the radius
 * 0.44 SIZE. */
static double half_period_of_spot(double height, double deviation)
{
    for (int step = 500;; step--) {
        double turn = OGMCT_PI * step / 1000,
               signal = 2 * OGMCT_PI * height * deviation * deviation *
                        exp(-2 * pow(turn * deviation, 2)) * sin(turn) / turn;
        if (signal * signal > turn * 0.02 * 0.02 / VIEWS * OGMCT_PI * pow(0.44 * SIZE, 2))
            return 500.0 / step;
    }
}

TEST(the_resolution_is_where_a_known_spectrum_meets_the_noise)
{
    for (int deviation = 1; deviation <= 3; deviation++) {
        float *sinogram = new_floats((size_t)VIEWS * SIZE);
        add_spot(sinogram, 180, 6, deviation, 0.2);
        run_sinogram(with_noise(sinogram, 0, 2), 180);
        assert_relative(figure("resolution"), half_period_of_spot(0.2, deviation), 0.1);
    }
}

TEST(few_views_limit_the_resolution_even_if_each_is_taken_twice)
{
    const char *head = "--set phantom.file=shepp-logan --set phantom.scale=0.02 --set "
                       "phantom.photons=0 --set geometry.views=";
    run_disc(text_of("%s360", head));
    assert_near(figure("resolution"), 1, 0);
    run_disc(text_of("%s25", head));
    /* Crowther's limit: the period π D / V, for a head that is 0.8 of the image wide. */
    double few = figure("resolution");
    assert_relative(few, OGMCT_PI * 0.8 * SIZE / 25 / 2, 0.3);
    run_disc(text_of("%s50 --set geometry.angle_range=360", head));
    assert_relative(figure("resolution"), few, 0.1);
}

TEST(the_figures_are_in_the_unit_of_length_and_in_the_report)
{
    run_disc("--set phantom.photons=100");
    double noise = figure("noise"), resolution = figure("resolution");
    run_disc("--set phantom.photons=100 --set geometry.pitch=0.01 --set phantom.scale=100 --set "
             "geometry.unit=<um>");
    assert_relative(figure("noise"), 100 * noise, 0.01);
    assert_relative(figure("resolution"), resolution / 100, 0.01);
    const char *page = read_bytes("out/report.html", NULL);
    assert_contains(page, text_of("Noise: %.3g per &#60;um&#62;", figure("noise")));
    assert_contains(page, text_of("Resolution: %.3g &#60;um&#62;", figure("resolution")));
    assert_contains(page, text_of("Least contrast: %.3g per", figure("least_contrast")));
}

TEST(what_cannot_be_measured_is_null)
{
    const char *scans[] = {"--set geometry.views=7", "--set geometry.columns=20",
                           CONE " --set geometry.axis_tilt=30 --set image.slices=2"};
    for (size_t i = 0; i < OGMCT_COUNT(scans); i++) {
        run_disc(scans[i]);
        assert_null_figure("noise");
        assert_null_figure("resolution");
        assert_null_figure("least_contrast");
        assert_null(strstr(read_bytes("out/report.html", NULL), "Noise and resolution"));
    }
    run_disc("--set phantom.scale=1e-9");
    assert_null_figure("resolution");
}

int main(void)
{
    return RUN_CASES(CASE(the_noise_is_what_parts_an_fbp_from_that_of_clean_data),
                     CASE(edges_that_move_far_between_views_are_no_noise),
                     CASE(no_prior_filter_or_slab_changes_the_figures),
                     CASE(a_spot_of_the_least_contrast_stands_five_deviations_high),
                     CASE(the_resolution_is_where_a_known_spectrum_meets_the_noise),
                     CASE(few_views_limit_the_resolution_even_if_each_is_taken_twice),
                     CASE(the_figures_are_in_the_unit_of_length_and_in_the_report),
                     CASE(what_cannot_be_measured_is_null));
}
