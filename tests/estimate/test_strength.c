#include "base/numeric.h"
#include "support/instrument.h"

#define RUN "run scan.ini --set output.report=no --set geometry.center=%g "
#define PAIRS "--set penalty.prior=pairs"

enum { SIZE = 96, PIXELS = SIZE * SIZE };

static const float *image_of(const char *settings)
{
    ogmct(RUN "%s", (SIZE - 1) / 2.0, settings);
    return read_array("out/fast.tif").values;
}

static double recorded(const char *key)
{
    const char *line = strstr(read_bytes("out/config.ini", NULL), text_of("\n%s = ", key));
    assert_non_null(line);
    return strtod(line + strlen(key) + 4, NULL);
}

static void write_noisy(const ogmct_geometry *geometry, float *integrals, double deviation)
{
    ogmct_random random = ogmct_random_stream(3, 1);
    for (size_t i = 0; i < ogmct_data_size(geometry); i++)
        for (int term = 0; term < 12; term++)
            integrals[i] += (float)(deviation * (ogmct_random_uniform(&random) - 0.5));
    write_scan(geometry, integrals);
}

TEST(filters_are_the_default_unless_the_settings_speak_of_pairs)
{
    const char *pairs[] = {"penalty.potential=hyperbola", "penalty.beta=3",
                           "penalty.delta=0.01",          "solver.methods=fast,ogm1",
                           "solver.methods=fbp",          "penalty.prior=pairs"},
               *filters[] = {"penalty.beta=auto", "solver.methods=fbp,fast", "penalty.sharpness=1",
                             "penalty.blend=0.5 --set penalty.beta=3",
                             "penalty.prior=filters --set solver.methods=ogm1"};
    write_small_config();
    for (size_t i = 0; i < OGMCT_COUNT(pairs) + OGMCT_COUNT(filters); i++) {
        bool is_pairs = i < OGMCT_COUNT(pairs);
        ogmct("run small.ini --set solver.methods= --set output.report=no --set %s",
              is_pairs ? pairs[i] : filters[i - OGMCT_COUNT(pairs)]);
        assert_contains(read_bytes("out/config.ini", NULL),
                        is_pairs ? "\nprior = pairs" : "\nprior = filters");
    }
}

TEST(every_method_finds_the_same_minimiser_and_a_run_repeats)
{
    write_small_config();
    ogmct("run small.ini --set solver.methods=fast --set solver.tolerance=1e-4 --set "
          "penalty.restore=no --out first");
    ogmct("run first/config.ini --out again");
    assert_true(is_same_content("first/fast.tif", "again/fast.tif"));
    ogmct("run first/config.ini --set solver.methods=ogm1,fgm1 --set solver.iterations=1500 --set "
          "solver.tolerance=0 --out plain");
    ogmct("run first/config.ini --set solver.methods=ogm1 --set solver.iterations=600 --set "
          "solver.tolerance=0 --set solver.preconditioner=fft --out aided");
    const char *others[] = {"plain/ogm1.tif", "plain/fgm1.tif", "aided/ogm1.tif"};
    for (size_t i = 0; i < OGMCT_COUNT(others); i++)
        assert_at_most(worst_slice_error(others[i], "first/fast.tif"), 1e-3);
}

TEST(filters_have_less_error_than_pairs_in_any_unit_of_length)
{
    for (uint64_t seed = 1; seed <= 2; seed++) {
        ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 60 * seed, 180, 1, SIZE);
        ogmct_shapes body = random_body(seed, 40, 0);
        write_noisy(&geometry, line_integrals_of(&body, &geometry), 0.03);
        image_of(PAIRS);
        double pairs = image_error(&body, &geometry);
        const float *image = image_of("");
        assert_at_most(image_error(&body, &geometry), pairs);
        float *scaled = (float *)image_of("--set geometry.pitch=1e-3 --set image.pixel=1e-3");
        for (size_t j = 0; j < PIXELS; j++)
            scaled[j] *= 1e-3F;
        assert_at_most(relative_error(PIXELS, scaled, image), 2e-3);
    }
}

TEST(a_smooth_object_gets_the_smooth_end_of_the_blend)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 120, 180, 1, SIZE);
    float *waves = new_floats(PIXELS);
    for (size_t row = 0; row < SIZE; row++)
        for (size_t column = 0; column < SIZE; column++) {
            double x = (double)column - 47.5, y = (double)row - 47.5;
            waves[row * SIZE + column] = (float)(0.02 * exp(-pow(hypot(x, y) / 33, 4)) *
                                                 (1.5 + sin(x / 3) * cos(y / 4 + x / 9)));
        }
    write_noisy(&geometry, projections_of(&geometry, NULL, waves), 0.02);
    double pairs = relative_error(PIXELS, image_of(PAIRS), waves);
    assert_at_most(relative_error(PIXELS, image_of(""), waves), 0.75 * pairs);
    assert_between(recorded("blend"), 0.6, 1);
}

/* Second differences along the detector take this texture for noise, and the pairs smooth it away.
 */
TEST(fine_structure_is_not_taken_for_noise)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 180, 180, 1, SIZE);
    ogmct_random random = ogmct_random_stream(5, 1);
    ogmct_shapes grains = {keep(calloc(500, sizeof(ogmct_shape))), 500, 47};
    for (size_t i = 0; i < grains.count; i++) {
        double radius = 44 * sqrt(ogmct_random_uniform(&random)),
               angle = 7 * ogmct_random_uniform(&random);
        grains.items[i] = disc(radius * cos(angle), radius * sin(angle), 1.3, 0.03).items[0];
    }
    write_noisy(&geometry, line_integrals_of(&grains, &geometry), 1e-3);
    image_of(PAIRS);
    double pairs = image_error(&grains, &geometry);
    image_of("");
    assert_at_most(image_error(&grains, &geometry), 0.8 * pairs);
}

static double largest_size(const float *image)
{
    double largest = 0;
    for (size_t j = 0; j < PIXELS; j++)
        largest =
            fmax(largest, hypot((double)(j % SIZE) - 47.5, floor((double)j / SIZE) - 47.5) < 44
                              ? fabsf(image[j])
                              : 0);
    return largest;
}

TEST(pure_noise_gives_no_structure)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 120, 180, 1, SIZE);
    write_noisy(&geometry, new_floats(ogmct_data_size(&geometry)), 0.02);
    const char *grid = "--set image.margin=0 --set solver.methods=fbp,fast ";
    double pairs = largest_size(image_of(text_of("%s" PAIRS, grid))),
           filters = largest_size(image_of(grid));
    assert_at_most(filters, pairs);
    assert_at_most(filters, 0.05 * largest_size(read_array("out/fbp.tif").values));
}

enum { SPOTS = 12 };

static double contrast_of(const float *image, const ogmct_shapes *shapes)
{
    double sum = 0;
    for (const ogmct_shape *spot = shapes->items + 1; spot <= shapes->items + SPOTS; spot++)
        sum += ring_of(image, SIZE, spot->x, spot->y, 0, 2.5).mean -
               ring_of(image, SIZE, spot->x, spot->y, 5, 7).mean;
    return sum / SPOTS;
}

TEST(faint_spots_keep_their_contrast_by_default)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 120, 180, 1, SIZE);
    ogmct_shapes shapes = {keep(calloc(1 + SPOTS, sizeof(ogmct_shape))), 1 + SPOTS, 46};
    shapes.items[0] = disc(1, -1, 43, 0.02).items[0];
    for (int i = 1; i <= SPOTS; i++)
        shapes.items[i] =
            disc(28 * cos(i * OGMCT_PI / 6), 28 * sin(i * OGMCT_PI / 6), 2.5, 0.001).items[0];
    write_noisy(&geometry, line_integrals_of(&shapes, &geometry), 0.01);
    double kept = contrast_of(image_of("--set solver.methods=fbp,fast"), &shapes),
           shown = contrast_of(read_array("out/fbp.tif").values, &shapes);
    assert_between(kept, 0.75 * shown, 0.0011);
    assert_at_most(contrast_of(image_of("--set penalty.restore=no"), &shapes), 0.6 * shown);
}

/* One of the views that are held out looks along it. */
TEST(a_plate_gets_the_strength_that_it_gets_at_another_angle)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 40, 180, 1, SIZE);
    ogmct_shapes plate =
        with_disc(with_ellipse((ogmct_shapes){0}, 0, 0, 44, 4, 0.02), 15, 1, 2, -0.02);
    for (uint64_t seed = 0; seed < 4; seed++) {
        double errors[2];
        plate.items[0].b = 3 + 0.6 * (double)seed;
        for (int i = 0; i < 2; i++) {
            set_angles(&geometry, 40, 9 * i, 4.5);
            write_scan(&geometry, measure(&plate, &geometry, NULL));
            image_of("--set prepare.stripes=no --set image.size=96x16 --set image.margin=0");
            ogmct_geometry oblong = ogmct_cropped(geometry, (ogmct_region){{0, SIZE}, {40, 56}});
            errors[i] = image_error(&plate, &oblong);
        }
        assert_at_most(errors[0], 1.3 * errors[1]);
    }
}

int main(void)
{
    return RUN_CASES(CASE(filters_are_the_default_unless_the_settings_speak_of_pairs),
                     CASE(every_method_finds_the_same_minimiser_and_a_run_repeats),
                     CASE(filters_have_less_error_than_pairs_in_any_unit_of_length),
                     CASE(a_smooth_object_gets_the_smooth_end_of_the_blend),
                     CASE(fine_structure_is_not_taken_for_noise),
                     CASE(pure_noise_gives_no_structure),
                     CASE(a_plate_gets_the_strength_that_it_gets_at_another_angle),
                     CASE(faint_spots_keep_their_contrast_by_default));
}
