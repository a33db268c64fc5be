#include "support/instrument.h"

#define RUN "--set solver.iterations=3 --set output.report=no"

/* Transmission in scan.npy, from a beam that fades by that part and a stage that shakes. */
static void write_faulty_scan(uint64_t seed, double fade, double shake)
{
    ogmct_geometry geometry = detector_of(OGMCT_PARALLEL, 60, 180, 1, 48);
    ogmct_shapes body = random_body(1, 16, 0);
    float *readings = measure(&body, &geometry, random_shifts(seed, &geometry, shake, 0));
    size_t size = ogmct_data_size(&geometry);
    for (size_t i = 0; i < size; i++)
        readings[i] = (float)(1 - fade * floor((double)i / 48) / 60) * expf(-readings[i]);
    write_scan(&geometry, readings);
}

static void run_first_scan(void)
{
    write_faulty_scan(1, 0.3, 1);
    ogmct("run scan.ini --set data.kind=transmission --set geometry.center=auto " RUN
          " --out first");
    assert_true(exists("first/levels.txt") && exists("first/shifts.txt"));
}

TEST(a_saved_config_repeats_its_run_with_its_own_shifts)
{
    run_first_scan();
    assert_null(strstr(ogmct("run first/config.ini --out again").err, "found again"));
    ogmct("run again/config.ini --out third");
    assert_true(is_same_content("third/fast.tif", "first/fast.tif"));
}

/* The other scan takes the first one's place, so only its content tells. */
TEST(another_scan_gets_its_own_levels_and_shifts)
{
    run_first_scan();
    ogmct("run first/config.ini --out again");
    write_faulty_scan(2, 0, 0);
    const char *configs[] = {"first", "again"};
    for (size_t i = 0; i < OGMCT_COUNT(configs); i++) {
        ogmct("run %s/config.ini --out out", configs[i]);
        assert_near(read_json_number("out/summary.json", "shift_columns"), 0, 0);
        assert_false(exists("out/levels.txt"));
    }
    ogmct("run first/config.ini --out out --set geometry.shifts=first/shifts.txt");
    assert_between(read_json_number("out/summary.json", "shift_columns"), 0.5, 2);
}

static double beta_of(const char *run)
{
    ogmct("run %s --set solver.methods=fast " RUN, run);
    return read_json_number("out/summary.json", "beta");
}

TEST(sharpness_moves_the_strength_of_a_saved_config)
{
    write_small_config();
    double beta = beta_of("small.ini --set penalty.sharpness=1");
    assert_relative(beta_of("out/config.ini"), beta, 0);
    assert_relative(beta_of("out/config.ini --set penalty.sharpness=3"), beta / 4, 1e-12);
    char *config = read_bytes("out/config.ini", NULL);
    strstr(config, "\nsharpness = 3")[strlen("\nsharpness = ")] = '0';
    assert_relative(beta_of(write_text("edited.ini", config)), 2 * beta, 1e-12);
}

TEST(sharpness_moves_the_strength_of_a_config_that_does_not_say_what_it_had)
{
    write_small_config();
    double beta = beta_of("small.ini");
    char *config = read_bytes("out/config.ini", NULL);
    memset(strstr(config, " for sharpness 0"), ' ', strlen(" for sharpness 0"));
    write_text("old.ini", config);
    assert_relative(beta_of("old.ini"), beta, 0);
    assert_relative(beta_of("old.ini --set penalty.sharpness=2"), beta / 4, 0.3);
}

TEST(a_sharpness_that_has_no_effect_is_named)
{
    write_small_config();
    assert_contains(ogmct("run small.ini --set penalty.beta=5 --set penalty.sharpness=1 " RUN).err,
                    "penalty.sharpness has no effect");
}

int main(void)
{
    return RUN_CASES(CASE(a_saved_config_repeats_its_run_with_its_own_shifts),
                     CASE(another_scan_gets_its_own_levels_and_shifts),
                     CASE(sharpness_moves_the_strength_of_a_saved_config),
                     CASE(sharpness_moves_the_strength_of_a_config_that_does_not_say_what_it_had),
                     CASE(a_sharpness_that_has_no_effect_is_named));
}
