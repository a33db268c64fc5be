#include "preprocess/paganin.h"
#include "support/instrument.h"

enum { VIEWS = 3, ROWS = 80, COLUMNS = 96, FRAME = ROWS * COLUMNS };

/* π λ D δ/β for these settings, in pixels²: λ is 0.05 nm, D 5 mm, and a pixel 1 µm. */
#define SPREAD (OGMCT_PI * 0.05e-3 * 5e3 * 100)
#define PHASE "[phase]\ndelta_beta = 100\nenergy = 24.79684\ndistance = 5\n"
#define PLAIN                                                                                      \
    "[data]\nprojections = scan.npy\nkind = transmission\n[prepare]\nair = none\noutliers = "      \
    "no\nstripes = no\n[geometry]\npitch = 1e-3\n"

static void write_frames(const float *frames, size_t views, size_t rows, size_t columns)
{
    write_npy("scan.npy", "<f4", text_of("(%zu, %zu, %zu)", views, rows, columns), frames,
              views * rows * columns * sizeof *frames);
    write_text("scan.ini", PLAIN PHASE);
}

/* A Gaussian dip g, with the fringes that the filter undoes: g - spread ∇²g / 4π². Rows are
 * `height` columns high. */
static float *dip(double spread, double height)
{
    float *frames = new_floats(VIEWS * FRAME);
    for (size_t i = 0; i < VIEWS * FRAME; i++) {
        size_t view = i / FRAME, row = i % FRAME / COLUMNS;
        double x = (double)(i % COLUMNS + 5 * view) - 50, y = ((double)row - 38) * height,
               square = (x * x + y * y) / 16;
        frames[i] = (float)(1 - 0.6 * exp(-square / 2) *
                                    (1 - spread / (4 * OGMCT_PI * OGMCT_PI) * (square - 2) / 16));
    }
    return frames;
}

static void assert_retrieved(const char *settings, double height, double slack)
{
    ogmct("prepare scan.ini %s", settings);
    const float *found = read_array("out/projections.tif").values, *expected = dip(0, height),
                *weights = read_array("out/weights.tif").values;
    for (size_t i = 0; i < VIEWS * FRAME; i++)
        if (weights[i] > 0) {
            assert_near(found[i], -logf(expected[i]), slack);
            assert_near(weights[i], expected[i], slack);
        }
}

TEST(fringes_are_undone_in_both_directions)
{
    write_frames(dip(SPREAD, 1), VIEWS, ROWS, COLUMNS);
    assert_retrieved("", 1, 1e-5);
    assert_retrieved("--set geometry.unit=um --set geometry.pitch=1 --set phase.distance=5000", 1,
                     1e-5);
    write_frames(dip(SPREAD, 0.6), VIEWS, ROWS, COLUMNS);
    assert_retrieved("--set geometry.row_pitch=6e-4", 0.6, 1e-5);
}

/* Magnified twice, the distance is 5 mm and the pixel 1 µm again. */
TEST(a_cone_divides_the_distance_and_the_pixel_by_its_magnification)
{
    write_frames(dip(SPREAD, 1), VIEWS, ROWS, COLUMNS);
    assert_retrieved("--set geometry.type=cone --set geometry.source_origin=10 --set "
                     "geometry.source_detector=20 --set geometry.pitch=2e-3 --set phase.distance=",
                     1, 1e-5);
}

TEST(bad_pixels_and_dead_rows_do_not_spread)
{
    float *frames = dip(SPREAD, 1);
    frames[33 * COLUMNS + 46] = NAN;
    frames[FRAME + 5] = 0;
    for (size_t i = 0; i < VIEWS * FRAME; i++)
        frames[i] = i % FRAME / COLUMNS == 60 ? 0 : frames[i] / 2;
    write_frames(frames, VIEWS, ROWS, COLUMNS);
    assert_retrieved("--set data.open_level=0.5", 1, 1e-3);
    const float *weights = read_array("out/weights.tif").values;
    for (size_t i = 0; i < VIEWS * FRAME; i++)
        assert_int_equal(weights[i] > 0, frames[i] > 0);
    assert_contains(ogmct("prepare scan.ini --set data.rows=30:40").err, "1 of 2880 measurements");
}

TEST(a_small_frame_is_extended_as_nabu_does)
{
    ogmct("prepare %s --set data.projections=" SOURCE_DIR "/tests/fixtures/phase/frames.npy",
          write_text("scan.ini", PLAIN PHASE));
    array found = read_array("out/projections.tif"),
          nabu = read_array(SOURCE_DIR "/tests/fixtures/phase/nabu.npy");
    assert_int_equal(found.count, nabu.count);
    for (size_t i = 0; i < nabu.count; i++)
        assert_near(found.values[i], nabu.values[i], 1e-5);
}

TEST(the_energy_and_the_distance_come_from_the_file)
{
    const char *names[] = {"scan.nx", "scan.h5"};
    array nabu = read_array(SOURCE_DIR "/tests/fixtures/phase/nabu.npy");
    write_text("scan.ini", PLAIN "[phase]\ndelta_beta = 100\n");
    for (size_t i = 0; i < OGMCT_COUNT(names); i++) {
        ogmct("prepare scan.ini --set geometry.pitch= --set data.projections=" SOURCE_DIR
              "/tests/fixtures/phase/%s",
              names[i]);
        assert_at_most(
            relative_error(nabu.count, read_array("out/projections.tif").values, nabu.values),
            1e-5);
    }
}

TEST(a_row_is_the_same_in_any_selection_and_batch_and_on_any_threads)
{
    ogmct_random random = ogmct_random_stream(1, 0);
    write_frames(random_floats(&random, VIEWS * FRAME, 0.1, 1), VIEWS, ROWS, COLUMNS);
    const char *prepare = "prepare scan.ini --set phase.delta_beta=300 --set prepare.stripes=yes";
    ogmct("%s --out whole --threads 1", prepare);
    const float *whole = read_array("whole/projections.tif").values;
    const size_t parts[][3] = {{0, 2, 1}, {37, 49, 1}, {3, 80, 19}};
    for (size_t i = 0; i < OGMCT_COUNT(parts); i++) {
        ogmct("%s --set data.rows=%zu:%zu:%zu --set solver.memory=1G --threads 3", prepare,
              parts[i][0], parts[i][1], parts[i][2]);
        array part = read_array("out/projections.tif");
        for (size_t line = 0; line < VIEWS * part.rows; line++)
            assert_memory_equal(part.values + line * COLUMNS,
                                whole + line / part.rows * FRAME +
                                    (parts[i][0] + line % part.rows * parts[i][2]) * COLUMNS,
                                COLUMNS * sizeof(float));
    }
}

static float *noisy_body(const ogmct_geometry *geometry)
{
    ogmct_shapes body =
        random_body(1, 0.35 * (double)geometry->columns, geometry->rows > 1 ? 9 : 0);
    float *frames = measure(&body, geometry, NULL);
    for (size_t i = 0; i < ogmct_data_size(geometry); i++)
        frames[i] = expf(-frames[i]);
    return frames;
}

TEST(slabs_give_the_volume_of_one_piece)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 24, 180, 24, 40);
    write_frames(noisy_body(&geometry), 24, 24, 40);
    const char *settings[] = {"", " --set prepare.binning=2 --set geometry.tilt=3"};
    for (size_t i = 0; i < OGMCT_COUNT(settings); i++) {
        ogmct("run scan.ini --set solver.methods=fbp%s --out whole", settings[i]);
        ogmct("run whole/config.ini --set solver.slab=5 --out out");
        assert_at_most(worst_slice_error("out/fbp.tif", "whole/fbp.tif"), 1e-5);
    }
}

/* β is in proportion to the noise, of which one dimension keeps √(1 / 4 blur). */
TEST(the_strength_goes_by_the_noise_that_the_filter_leaves)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 60, 180, 1, 128);
    write_frames(noisy_body(&geometry), 60, 1, 128);
    const char *run = "run scan.ini --set solver.methods=fbp --set penalty.delta=1e-3";
    ogmct("%s --set phase.delta_beta=none --out plain", run);
    ogmct("%s --set phase.delta_beta=400", run);
    assert_relative(read_json_number("out/summary.json", "beta") /
                        read_json_number("plain/summary.json", "beta"),
                    sqrt(1 / (4 * sqrt(4 * SPREAD) / (2 * OGMCT_PI))), 0.2);
    assert_relative(ogmct_paganin_noise_gain((ogmct_paganin_shape){1, 2000, 2000, 20, 20}),
                    1 / (20 * sqrt(4 * OGMCT_PI)), 0.01);
}

/* The filter reaches over all the rows, which together take more than is allowed. */
TEST(the_rows_around_a_slab_stay_within_the_memory)
{
#ifdef OGMCT_SANITIZED
    skip();
#endif
    write_text("scan.ini", PLAIN PHASE);
    write_stack_config();
    ogmct("simulate stack.ini --set geometry.views=200 --set geometry.rows=64 --set "
          "geometry.columns=256 --set phantom.rays=1 --set phantom.photons=0 --out made");
    const char *run = "run scan.ini --set data.projections=made/projections.tif --set "
                      "data.kind=attenuation --set data.rows=4:60 --set phase.delta_beta=3000 "
                      "--set image.size=16 --set image.margin=0 --set solver.methods=fbp";
    const char *refusal = try_ogmct("%s --set solver.memory=1M", run).err;
    assert_contains(refusal, "needs ");
    double needed = strtod(strstr(refusal, "needs ") + 6, NULL);
    assert_at_most(ogmct("%s --set solver.memory=%.0fM", run, needed).peak_bytes,
                   needed * (1 << 20));
    assert_between(read_json_number("out/summary.json", "slabs"), 2, 56);
}

TEST(what_is_missing_or_unlikely_is_named)
{
    write_frames(dip(SPREAD, 1), VIEWS, ROWS, COLUMNS);
    const char *cases[][2] = {{"phase.energy=", "phase.delta_beta needs phase.energy, in keV"},
                              {"phase.distance=", "needs phase.distance"},
                              {"geometry.pitch=", "give geometry.pitch"},
                              {"geometry.unit=pixel", "needs a real unit of length"}};
    for (size_t i = 0; i < OGMCT_COUNT(cases); i++)
        assert_refused(cases[i][1], "run scan.ini --set %s", cases[i][0]);
    assert_contains(ogmct("prepare scan.ini --quiet --set phase.distance=0.005").err,
                    "check that phase.energy is in keV");
    assert_contains(ogmct("prepare scan.ini --quiet --set phase.delta_beta=").err,
                    "no effect without phase.delta_beta");
}

int main(void)
{
    return RUN_CASES(CASE(fringes_are_undone_in_both_directions),
                     CASE(a_cone_divides_the_distance_and_the_pixel_by_its_magnification),
                     CASE(bad_pixels_and_dead_rows_do_not_spread),
                     CASE(a_small_frame_is_extended_as_nabu_does),
                     CASE(the_energy_and_the_distance_come_from_the_file),
                     CASE(a_row_is_the_same_in_any_selection_and_batch_and_on_any_threads),
                     CASE(slabs_give_the_volume_of_one_piece),
                     CASE(the_strength_goes_by_the_noise_that_the_filter_leaves),
                     CASE(the_rows_around_a_slab_stay_within_the_memory),
                     CASE(what_is_missing_or_unlikely_is_named));
}
