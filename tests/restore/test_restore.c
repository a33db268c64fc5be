/* Faint features under the default prior, beside what FBP shows of them. */
#include "base/random.h"
#include "phantom/noise.h"
#include "support/instrument.h"

enum { SIZE = 80, VIEWS = 100 };

#define BLOCK 0.015
/* A fixed strength, near the automatic one for the plain block, saves the trials. */
#define RUN                                                                                        \
    "run scan.ini --set output.report=no --set solver.methods=fbp,fast --set "                     \
    "penalty.prior=filters --set penalty.blend=0.3 --set penalty.beta=%g %s"

/* Each pixel's offset grows evenly from 0, to up to `drift` either way. */
static void drifting_scan(ogmct_shapes shapes, const ogmct_geometry *geometry, uint64_t seed,
                          double drift)
{
    float *y = line_integrals_of(&shapes, geometry);
    ogmct_add_photon_noise(y, ogmct_data_size(geometry), 3e4, seed, 0);
    ogmct_random random = ogmct_random_stream(seed, 1);
    for (size_t c = 0; c < geometry->columns; c++) {
        double step = drift * (2 * ogmct_random_uniform(&random) - 1) / (double)geometry->views;
        for (size_t view = 0; view < geometry->views; view++)
            y[view * geometry->columns + c] += (float)(step * (double)view);
    }
    write_scan(geometry, y);
}

static void scan(ogmct_shapes shapes, const ogmct_geometry *geometry, uint64_t seed)
{
    drifting_scan(shapes, geometry, seed, 0);
}

/* The part of a feature that an image has, by least squares against its drawing and a level. */
static double part_kept(const char *path, const float *feature)
{
    const float *image = read_array(path).values;
    double n = 0, x = 0, y = 0, xx = 0, xy = 0;
    for (size_t j = 0; j < (size_t)SIZE * SIZE; j++) {
        size_t row = j / SIZE;
        if (hypot((double)(j % SIZE) - 39.5, (double)row - 39.5) < 28)
            n++, x += feature[j], y += image[j], xx += feature[j] * feature[j],
                xy += feature[j] * image[j];
    }
    return (xy - x * y / n) / (xx - x * x / n);
}

static void check_feature(ogmct_shapes feature, ogmct_beam beam)
{
    ogmct_geometry geometry = detector_of(beam, VIEWS, beam == OGMCT_PARALLEL ? 180 : 360, 1, SIZE);
    const float *drawn = drawing_of(&feature, &geometry);
    scan(with_disc(feature, 1, -1, 34, BLOCK), &geometry, 1);
    ogmct(RUN, 300.0, "--set penalty.restore=no --out flat");
    ogmct(RUN, 300.0, "--out out");
    double shown = part_kept("out/fbp.tif", drawn);
    assert_at_most(part_kept("flat/fast.tif", drawn), 0.25 * shown);
    assert_between(part_kept("out/fast.tif", drawn), 0.5 * shown, 1.2);
}

TEST(spots_come_back)
{
    ogmct_shapes spots =
        with_disc(with_disc(disc(10, 12, 1.5, 0.0016), -14, 3, 2, -0.0012), 4, -16, 3, 0.0007);
    check_feature(spots, OGMCT_PARALLEL);
    check_feature(spots, OGMCT_FAN);
}

/* The penalty keeps most of these, so they have steep outlines of their own. */
TEST(a_plain_pore_gets_the_rest_of_its_contrast_back)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, VIEWS, 180, 1, SIZE);
    ogmct_shapes pores =
        with_disc(with_disc(disc(10, 12, 2, -BLOCK), -14, 3, 2.5, -BLOCK), 4, -16, 1.5, -BLOCK);
    const float *drawn = drawing_of(&pores, &geometry);
    scan(with_disc(pores, 1, -1, 34, BLOCK), &geometry, 1);
    ogmct(RUN, 300.0, "--set penalty.restore=no --out flat");
    ogmct(RUN, 300.0, "--out out");
    assert_at_most(part_kept("flat/fast.tif", drawn), 0.85);
    assert_between(part_kept("out/fast.tif", drawn), 0.92, 1.08);
}

/* Of the block's excess, between two distances from a point and where no grain is. */
typedef struct {
    double mean, least;
} excess;

static excess excess_around(double x, double y, double inner, double outer, const float *grains)
{
    const float *image = read_array("out/fast.tif").values;
    double sum = 0, count = 0, least = INFINITY;
    for (size_t row = 0; row < SIZE; row++)
        for (size_t i = 0, j = row * SIZE; i < SIZE; i++, j++) {
            double distance = hypot((double)i - 39.5 - x, 39.5 - (double)row - y);
            if (distance > inner && distance < outer && grains[j] == 0) {
                sum += image[j] - BLOCK;
                count++;
                least = fmin(least, image[j] - BLOCK);
            }
        }
    return (excess){sum / count, least};
}

static const float *restore_grains(ogmct_shapes grains)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, VIEWS, 180, 1, SIZE);
    scan(with_disc(grains, 1, -1, 34, BLOCK), &geometry, 1);
    ogmct(RUN, 300.0, "--out out");
    return drawing_of(&grains, &geometry);
}

TEST(no_gap_opens_around_a_faint_grain)
{
    for (int width = 5; width <= 7; width += 2) {
        const float *drawn = restore_grains(disc(10, 12, width / 2.0, 0.0012));
        assert_at_most(-excess_around(10, 12, 0, width / 2.0 + 3, drawn).least, 0.2 * 0.0012);
    }
}

TEST(grains_at_one_radius_make_no_layer)
{
    const float *drawn = restore_grains(
        with_disc(with_disc(disc(10, 12, 2, 0.004), -14, 3, 3, 0.004), 4, -16, 3.5, 0.004));
    double ring =
        excess_around(0, 0, 13.5, 16.5, drawn).mean - excess_around(0, 0, 9.5, 12, drawn).mean;
    assert_near(ring, 0, 0.005 * BLOCK);
}

TEST(a_crack_comes_back_in_any_direction)
{
    for (int degrees = 0; degrees < 180; degrees += 50) {
        ogmct_shapes crack = with_ellipse((ogmct_shapes){0}, 5, -3, 20, 0.5, -0.003);
        crack.items->cosine = cos(degrees * OGMCT_DEGREE);
        crack.items->sine = sin(degrees * OGMCT_DEGREE);
        check_feature(crack, OGMCT_PARALLEL);
    }
}

/* Each is about eight deviations of FBP's noise, and no probe has its length. */
TEST(faint_cracks_keep_half_of_what_fbp_shows)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, VIEWS, 180, 1, SIZE);
    int kept = 0;
    for (int i = 0; i < 12; i++) {
        ogmct_shapes crack = with_ellipse((ogmct_shapes){0}, 7, -6, 15, 0.4, -0.0018);
        crack.items->cosine = cos(i);
        crack.items->sine = sin(i);
        const float *drawn = drawing_of(&crack, &geometry);
        scan(with_disc(crack, 1, -1, 34, BLOCK), &geometry, (uint64_t)i);
        ogmct(RUN, 300.0, "--out out");
        kept += part_kept("out/fast.tif", drawn) > part_kept("out/fbp.tif", drawn) / 2;
    }
    assert_between(kept, 11, 12);
}

TEST(layers_around_the_axis_and_beside_it_come_back)
{
    for (int aside = 0; aside < 3; aside++) {
        ogmct_shapes layers = {0};
        for (int radius = 8; radius < 28; radius += 6)
            layers = with_disc(with_disc(layers, aside, -aside, radius, 0.0006), aside, -aside,
                               radius - 2, -0.0006);
        check_feature(layers, aside == 1 ? OGMCT_FAN : OGMCT_PARALLEL);
    }
}

/* As at the corner of a detector that was straightened. */
TEST(columns_that_hardly_count_spoil_no_layers)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, VIEWS, 180, 1, SIZE);
    ogmct_shapes layers = {0};
    for (int radius = 8; radius < 28; radius += 6)
        layers = with_disc(with_disc(layers, 0, 0, radius, 0.0006), 0, 0, radius - 2, -0.0006);
    layers = with_disc(layers, 1, -1, 34, BLOCK);
    scan(layers, &geometry, 1);
    float *weights = new_floats((size_t)VIEWS * SIZE);
    for (size_t i = 0; i < (size_t)VIEWS * SIZE; i++)
        weights[i] = i % SIZE >= 18 && i % SIZE < 21 ? 1e-12F : 1;
    write_npy("weights.npy", "<f4", text_of("(%d, 1, %d)", VIEWS, SIZE), weights,
              sizeof(float) * VIEWS * SIZE);
    ogmct(RUN, 300.0, "--set data.weights=weights.npy --set penalty.restore=no --out flat");
    ogmct(RUN, 300.0, "--set data.weights=weights.npy --out out");
    const float *truth = drawing_of(&layers, &geometry);
    assert_at_most(
        relative_error((size_t)SIZE * SIZE, read_array("out/fast.tif").values, truth),
        1.1 * relative_error((size_t)SIZE * SIZE, read_array("flat/fast.tif").values, truth));
}

TEST(a_lone_wall_comes_back)
{
    check_feature(with_disc(disc(0, 0, 19, 0.0005), 0, 0, 17.5, -0.0005), OGMCT_PARALLEL);
}

/* The penalty keeps much of it, and narrow probes cannot tell the rest from noise. */
TEST(a_wide_faint_patch_gets_its_contrast_back)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, VIEWS, 180, 1, SIZE);
    ogmct_shapes patch = disc(9, 7, 9, 0.00007);
    const float *drawn = drawing_of(&patch, &geometry);
    scan(with_disc(patch, 1, -1, 34, BLOCK), &geometry, 1);
    ogmct(RUN, 300.0, "--out out");
    assert_between(part_kept("out/fast.tif", drawn), 0.75 * part_kept("out/fbp.tif", drawn), 1.2);
}

/* Of twelve scans of a uniform block, those in which a pixel strays by FBP's
 * deviation. */
static int count_marked(double value, double drift, const char *settings)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, VIEWS, 180, 1, SIZE);
    int marked = 0;
    for (uint64_t seed = 0; seed < 12; seed++) {
        drifting_scan(disc(1, -1, 34, value), &geometry, seed, drift);
        ogmct(RUN " --out out", 300.0, settings);
        const float *image = read_array("out/fast.tif").values;
        double level = ring_of(image, SIZE, 1, -1, 0, 28).mean, most = 0;
        for (size_t j = 0; j < (size_t)SIZE * SIZE; j++) {
            size_t row = j / SIZE;
            most = hypot((double)(j % SIZE) - 40.5, (double)row - 40.5) < 28
                       ? fmax(most, fabs(image[j] - level))
                       : most;
        }
        marked += most > ring_of(read_array("out/fbp.tif").values, SIZE, 1, -1, 0, 28).deviation;
    }
    return marked;
}

TEST(a_uniform_block_gets_no_features)
{
    assert_at_most(count_marked(BLOCK, 0, ""), 1);
}

/* It stops 99% of the beam, so its noise is far from even, and the penalty lowers it as a whole. */
TEST(a_dense_block_gets_no_features)
{
    assert_at_most(count_marked(0.07, 0, ""), 1);
}

/* The drift is up to about three times the noise of a ray through the block. */
TEST(pixels_that_drift_bring_no_false_arcs)
{
    assert_at_most(count_marked(BLOCK, 0.025, ""), 1);
}

/* Few views see each place there, so its noise is streaks. */
TEST(a_wide_margin_brings_no_false_cracks)
{
    assert_at_most(count_marked(BLOCK, 0, "--set image.margin=110"), 1);
}

TEST(what_comes_back_keeps_to_the_bounds_and_is_in_the_summary_s_error)
{
    write_text("spot.txt", "ellipse 0 0 0.8 0.8 0 0.015\nellipse 0.3 0.2 0.05 0.05 0 0.002\n");
    write_text("scan.ini", "[phantom]\nfile = spot.txt\nphotons = 3e4\n[geometry]\nviews = "
                           "100\ncolumns = 80\n[image]\nsize = 80\nmax = 0.0155\n");
    ogmct(RUN, 300.0, "--out out");
    ogmct("simulate scan.ini --out made");
    array image = read_array("out/fast.tif");
    for (size_t j = 0; j < image.count; j++)
        assert_at_most(image.values[j], 0.0155F);
    assert_relative(read_json_number("out/summary.json", "methods.fast.error"),
                    relative_error(image.count, image.values, read_array("made/truth.tif").values),
                    1e-4);
}

/* The skull's outermost rays weigh sixty times as much as those through it. */
TEST(what_pixels_miss_of_a_strong_edge_does_not_come_back)
{
    const char *run = "run shepp-logan --set solver.methods=fast --set output.report=no --set "
                      "image.size=192 --set geometry.columns=288 "
                      "--set geometry.views=270 --set phantom.scale=0.08 --set penalty.potential= "
                      "--set penalty.beta=auto --set penalty.delta=auto";
    ogmct("%s --set penalty.restore=no --out flat", run);
    ogmct("%s --out out", run);
    assert_at_most(read_json_number("out/summary.json", "methods.fast.error"),
                   1.05 * read_json_number("flat/summary.json", "methods.fast.error"));
}

int main(void)
{
    return RUN_CASES(
        CASE(spots_come_back), CASE(grains_at_one_radius_make_no_layer),
        CASE(no_gap_opens_around_a_faint_grain),
        CASE(a_plain_pore_gets_the_rest_of_its_contrast_back),
        CASE(a_crack_comes_back_in_any_direction), CASE(faint_cracks_keep_half_of_what_fbp_shows),
        CASE(layers_around_the_axis_and_beside_it_come_back),
        CASE(columns_that_hardly_count_spoil_no_layers), CASE(a_lone_wall_comes_back),
        CASE(a_wide_faint_patch_gets_its_contrast_back), CASE(a_uniform_block_gets_no_features),
        CASE(a_dense_block_gets_no_features), CASE(pixels_that_drift_bring_no_false_arcs),
        CASE(a_wide_margin_brings_no_false_cracks),
        CASE(what_comes_back_keeps_to_the_bounds_and_is_in_the_summary_s_error),
        CASE(what_pixels_miss_of_a_strong_edge_does_not_come_back));
}
