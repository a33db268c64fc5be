#include "support/program.h"
#include "support/scans.h"

enum { VIEWS = 60, COLUMNS = 96, RAYS = VIEWS * COLUMNS };

static float *head_scan(void)
{
    ogmct_geometry scan = plain_scan(OGMCT_PARALLEL, 64, 1, VIEWS);
    ogmct_shapes head = shipped_phantom("shepp-logan", 64, 0.1);
    write_text("c.ini", "[data]\nprojections = scan.npy\n[prepare]\nstripes = no\noutliers = no\n");
    return line_integrals_of(&head, &scan);
}

/* Writes scale × exp(-y) + offset or, for a scale of 0, y. */
static void write_scan(const float *y, double scale, double offset)
{
    float *values = new_floats(RAYS);
    for (size_t i = 0; i < RAYS; i++)
        values[i] = scale > 0 ? (float)(scale * exp(-(double)y[i]) + offset) : y[i];
    write_floats("scan.npy", VIEWS, COLUMNS, values);
}

TEST(the_kind_is_told_from_the_values_or_refused)
{
    const char *kinds[] = {"attenuation", "transmission", "counts"};
    const double scales[] = {0, 1, 31000};
    float *y = head_scan();
    for (size_t i = 0; i < OGMCT_COUNT(kinds); i++) {
        write_scan(y, scales[i], 0);
        assert_contains(ogmct("prepare c.ini").err, text_of("data.kind is %s", kinds[i]));
        assert_at_most(relative_error(RAYS, read_array("out/projections.tif").values, y), 1e-5);
        assert_relative(read_array("out/weights.tif").values[COLUMNS / 2],
                        i ? expf(-y[COLUMNS / 2]) : 1, 1e-5);
    }
    write_scan(y, 5, 0);
    assert_refused("could be of any kind", "prepare c.ini");
    ogmct_random random = ogmct_random_stream(1, 0);
    write_scan(random_floats(&random, RAYS, 0.2, 0.8), 0, 0);
    assert_refused("could be of any kind", "prepare c.ini");
}

TEST(bad_readings_are_counted_weighted_zero_and_filled_in)
{
    float *y = head_scan(), *flat = new_floats(COLUMNS), *dark = new_floats(COLUMNS);
    uint16_t *counts = keep(malloc(RAYS * sizeof *counts));
    for (size_t column = 0; column < COLUMNS; column++) {
        dark[column] = 100;
        flat[column] = column == 5 ? 100 : 40100;
    }
    for (size_t i = 0; i < RAYS; i++)
        counts[i] = (uint16_t)lround(100 + 40000 * exp(-(double)y[i]));
    counts[48] = 0;
    counts[1008] = 90;
    counts[2064] = 65535;
    write_npy("scan.npy", "=u2", "(60, 96)", counts, RAYS * sizeof *counts);
    assert_contains(ogmct("prepare c.ini --set data.flats=%s --set data.darks=%s",
                          write_floats("f.npy", 1, COLUMNS, flat),
                          write_floats("d.npy", 1, COLUMNS, dark))
                        .err,
                    "63 of 5760 measurements get weight 0: 0 not finite, 2 zero or negative, 1 "
                    "saturated, 60 in dead pixels");
    const float *weights = read_array("out/weights.tif").values,
                *values = read_array("out/projections.tif").values;
    for (size_t i = 0; i < RAYS; i++) {
        bool is_bad = i == 48 || i == 1008 || i == 2064 || i % COLUMNS == 5;
        assert_int_equal(weights[i] == 0, is_bad);
        assert_near(values[i], y[i], is_bad ? 0.1 : 1e-3);
    }
    assert_refused("no usable measurement",
                   "prepare c.ini --quiet --set data.flats=d.npy --set data.darks=d.npy");
}

TEST(air_columns_level_a_drifting_beam)
{
    float *y = head_scan(), *drifting = new_floats(RAYS);
    for (size_t i = 0; i < RAYS; i++)
        drifting[i] = y[i] + 0.3F * floorf((float)i / COLUMNS) / VIEWS;
    write_scan(drifting, 9000, 0);
    assert_null(strstr(ogmct("prepare c.ini --set prepare.air=0:10").err, "warning"));
    assert_at_most(relative_error(RAYS, read_array("out/projections.tif").values, y), 1e-5);
    assert_refused("prepare.air is 90:100, but the scan has only 96",
                   "prepare c.ini --set prepare.air=90:100");
}

TEST(a_hit_in_one_flat_is_left_out)
{
    float *y = head_scan(), *flats = new_floats((size_t)8 * COLUMNS);
    for (size_t i = 0; i < (size_t)8 * COLUMNS; i++)
        flats[i] = i == 140 ? 30000 : 9000;
    write_scan(y, 9000, 0);
    ogmct("prepare c.ini --set data.flats=%s", write_floats("f.npy", 8, COLUMNS, flats));
    assert_at_most(relative_error(RAYS, read_array("out/projections.tif").values, y), 1e-5);
}

TEST(a_polynomial_undoes_beam_hardening)
{
    float *y = head_scan(), *hardened = new_floats(RAYS);
    for (size_t i = 0; i < RAYS; i++)
        hardened[i] = (sqrtf(1 + y[i]) - 1) * 2;
    write_scan(hardened, 0, 0);
    ogmct("prepare c.ini --set prepare.hardening=1,~0,25");
    assert_at_most(relative_error(RAYS, read_array("out/projections.tif").values, y), 1e-5);
}

TEST(a_centre_that_disagrees_with_the_data_draws_a_warning)
{
    write_scan(head_scan(), 0, 0);
    assert_string_equal(ogmct("prepare c.ini --quiet --set geometry.center=47.9").err, "");
    assert_contains(ogmct("prepare c.ini --set geometry.center=51").err,
                    "the data put the axis at column 47.5");
    assert_refused("needs half a turn",
                   "prepare c.ini --quiet --set geometry.center=auto --set data.views=:12");
}

static const char *const beams[] = {
    "",
    "--set geometry.type=fan --set geometry.source_origin=300 --set geometry.source_detector=300"};
static const char *const images[] = {"out/fbp.tif", "out/ogm1.tif"};

/* A uniform disc of radius 48, seen by 64 columns. */
static void reconstruct_wide_disc(const char *beam, const char *scan, const char *run)
{
    write_text("disc.txt", "ellipse 0.02 0 0.96 0.96 0 0.02");
    write_text(
        "wide.ini",
        "[geometry]\nviews = 120\ncolumns = 64\n[solver]\nmethods = fbp ogm1\niterations = 60");
    ogmct("simulate wide.ini --set phantom.file=disc.txt --set phantom.width=100 --set "
          "phantom.photons=1e6 --out in %s %s",
          beam, scan);
    ogmct("run wide.ini --set data.projections=in/projections.tif %s %s %s", beam, scan, run);
}

TEST(an_object_wider_than_the_detector_leaves_no_halo)
{
    for (size_t beam = 0; beam < OGMCT_COUNT(beams); beam++) {
        reconstruct_wide_disc(beams[beam], "", "");
        for (size_t i = 0; i < OGMCT_COUNT(images); i++) {
            array image = read_array(images[i]);
            assert_int_equal(image.rows, 64);
            assert_relative(ring_of(image.values, 64, 0, 0, 28, 32).mean, 0.02, 0.1);
            assert_relative(ring_of(image.values, 64, 0, 0, 0, 10).mean, 0.02, 0.1);
        }
    }
    reconstruct_wide_disc("", "", "--set image.margin=0");
    assert_between(ring_of(read_array("out/ogm1.tif").values, 64, 0, 0, 28, 32).mean, 0.03, 1);
}

TEST(an_offset_detector_gives_the_whole_object_with_no_ring)
{
    for (size_t beam = 0; beam < OGMCT_COUNT(beams); beam++) {
        reconstruct_wide_disc(beams[beam],
                              beam ? "--set geometry.angle_range=360 --set geometry.center=5.3"
                                   : "--set geometry.angle_range=360 --set geometry.center=57.8",
                              "");
        for (size_t i = 0; i < OGMCT_COUNT(images); i++) {
            array image = read_array(images[i]);
            assert_between((double)image.rows, 112, 120);
            for (int radius = 0; radius < 42; radius += 2)
                assert_relative(ring_of(image.values, image.rows, 0, 0, radius, radius + 2).mean,
                                0.02, 0.02);
        }
    }
}

int main(void)
{
    return RUN_CASES(CASE(the_kind_is_told_from_the_values_or_refused),
                     CASE(bad_readings_are_counted_weighted_zero_and_filled_in),
                     CASE(air_columns_level_a_drifting_beam), CASE(a_hit_in_one_flat_is_left_out),
                     CASE(a_polynomial_undoes_beam_hardening),
                     CASE(a_centre_that_disagrees_with_the_data_draws_a_warning),
                     CASE(an_object_wider_than_the_detector_leaves_no_halo),
                     CASE(an_offset_detector_gives_the_whole_object_with_no_ring));
}
