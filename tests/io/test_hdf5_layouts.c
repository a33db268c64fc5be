#include "support/program.h"

#include <hdf5.h>
#include <unistd.h>

#define ESRF SOURCE_DIR "/tests/fixtures/esrf.nx"
#define APS "/process/acquisition/"
#define INSTRUMENT "/measurement/instrument/"
#define DETECTOR "/entry/instrument/detector/"

enum { VIEWS = 6, ROWS = 12, COLUMNS = 16, FRAME = ROWS * COLUMNS };

/* The object of tests/fixtures/make_nxtomo.py. */
static double blob(size_t pixel)
{
    size_t row = pixel / COLUMNS, column = pixel % COLUMNS;
    return exp(-(pow((double)column - 7, 2) + 2 * pow((double)row - 5, 2)) / 6);
}

static void put_typed(const char *name, hid_t type, int rank, const hsize_t *shape,
                      const void *values)
{
    hid_t file = exists("scan.h5") ? H5Fopen("scan.h5", H5F_ACC_RDWR, H5P_DEFAULT)
                                   : H5Fcreate("scan.h5", H5F_ACC_EXCL, H5P_DEFAULT, H5P_DEFAULT);
    hid_t links = H5Pcreate(H5P_LINK_CREATE), space = H5Screate_simple(rank, shape, NULL);
    H5Pset_create_intermediate_group(links, 1);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    H5Ldelete(file, name, H5P_DEFAULT);
    hid_t dataset = H5Dcreate2(file, name, type, space, links, H5P_DEFAULT, H5P_DEFAULT);
    assert_true(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0);
    H5Dclose(dataset), H5Sclose(space), H5Pclose(links), H5Fclose(file);
}

static hid_t text_type(const char *text)
{
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, strlen(text) + 1);
    return type;
}

static void put_text(const char *name, const char *text)
{
    put_typed(name, text_type(text), 1, (hsize_t[]){1}, text);
}

static void put_attribute(const char *name, const char *attribute, hid_t type, hsize_t count,
                          const void *values)
{
    hid_t file = H5Fopen("scan.h5", H5F_ACC_RDWR, H5P_DEFAULT),
          space = H5Screate_simple(1, &count, NULL);
    hid_t made = H5Acreate_by_name(file, name, attribute, type, space, H5P_DEFAULT, H5P_DEFAULT,
                                   H5P_DEFAULT);
    assert_true(H5Awrite(made, type, values) >= 0);
    H5Aclose(made), H5Sclose(space), H5Fclose(file);
}

static void label(const char *name, const char *attribute, const char *text)
{
    put_attribute(name, attribute, text_type(text), 1, text);
}

#define PUT(name, ...)                                                                             \
    put_typed(name, H5T_NATIVE_DOUBLE, 1,                                                          \
              (hsize_t[]){sizeof((double[]){__VA_ARGS__}) / sizeof(double)},                       \
              (double[]){__VA_ARGS__})

/* `frames` has a letter for each: p, f, d, or 0 for zeros. The beam is `beam` times 4000, and its
 * left half changes by `drift` from each time to the next. */
static void put_frames(const char *name, const char *frames, const double *times, double beam,
                       double drift)
{
    double *values = new_doubles(strlen(frames) * FRAME);
    for (size_t i = 0; i < strlen(frames) * FRAME; i++) {
        char kind = frames[i / FRAME];
        double open = 4000 * beam * (1 + (times && i % COLUMNS < 8 ? drift * times[i / FRAME] : 0));
        values[i] = kind == '0'   ? 0
                    : kind == 'd' ? 300
                                  : 300 + open * (kind == 'f' ? 1 : exp(-blob(i % FRAME)));
    }
    put_typed(name, H5T_NATIVE_DOUBLE, 3, (hsize_t[]){strlen(frames), ROWS, COLUMNS}, values);
}

static void write_exchange(void)
{
    unlink("scan.h5");
    put_frames("/exchange/data", "pppppp", NULL, 1, 0);
    put_frames("/exchange/data_white", "ff", NULL, 1, 0);
    put_frames("/exchange/data_dark", "d", NULL, 1, 0);
    PUT(APS "rotation/start", 0);
    PUT(APS "rotation/step", 30);
}

static void write_nxtomo(void)
{
    unlink("scan.h5");
    put_text("/entry/definition", "NXtomo");
    put_frames(DETECTOR "data", "dfpppppp", NULL, 1, 0);
    PUT(DETECTOR "image_key", 2, 1, 0, 0, 0, 0, 0, 0);
    PUT("/entry/sample/rotation_angle", 0, 0, 0, 30, 60, 90, 120, 150);
    PUT(DETECTOR "x_pixel_size", 2);
    label(DETECTOR "x_pixel_size", "unit", "um");
}

static const char *said;

/* The farthest that the prepared line integrals are from the object's, but for those that a shift
 * brought in from outside. */
static double error_of(const char *locator, const char *settings)
{
    write_text("scan.ini", text_of("[data]\nprojections = %s\n[prepare]\nstripes = no\noutliers = "
                                   "no\n[geometry]\ncenter = 7\n%s",
                                   locator, settings));
    said = ogmct("prepare scan.ini --quiet").err;
    array found = read_array("out/projections.tif"), weights = read_array("out/weights.tif");
    double worst = 0;
    size_t lost = 0;
    assert_int_equal(found.count, VIEWS * FRAME);
    for (size_t i = 0; i < found.count; i++)
        if (weights.values[i] > 0)
            worst = fmax(worst, fabs(found.values[i] - blob(i % FRAME)));
        else
            lost++;
    assert_at_most((double)lost, 0.15 * VIEWS * FRAME);
    return worst;
}

static double info_number(const char *name)
{
    return read_json_number(write_text("info.json", ogmct("info scan.h5 --json").out), name);
}

static const char *warnings(void)
{
    return ogmct("init scan.h5").err;
}

TEST(recorded_levels_stand_in_for_frames_of_zeros)
{
    write_exchange();
    PUT(APS "dark_fields/dark_field_value", 900);
    assert_at_most(error_of("scan.h5", ""), 1e-5);
    put_frames("/exchange/data_dark", "0", NULL, 1, 0);
    put_frames("/exchange/data_white", "0", NULL, 1, 0);
    PUT(APS "dark_fields/dark_field_value", 300);
    PUT(APS "flat_fields/flat_field_value", 4300);
    assert_at_most(error_of("scan.h5", ""), 1e-5);
    assert_string_equal(said, "");
    assert_between(error_of("scan.h5", "[data]\ndarks = none"), 0.05, 1);
}

TEST(flats_are_scaled_by_their_exposure)
{
    write_exchange();
    put_frames("/exchange/data_white", "ff", NULL, 0.5, 0);
    put_text(APS "flat_fields/different_flat_exposure", "Different");
    assert_contains(warnings(), "flat_exposure_time");
    PUT(APS "flat_fields/flat_exposure_time", 50);
    label(APS "flat_fields/flat_exposure_time", "units", "ms");
    PUT(INSTRUMENT "detector/exposure_time", 0.1);
    assert_at_most(error_of("scan.h5", ""), 1e-5);
    assert_near(error_of("scan.h5", "[prepare]\nexposures = no\nair = none"), log(2), 1e-5);
    put_frames("/other/flats", "ff", NULL, 1, 0);
    assert_at_most(error_of("scan.h5", "[data]\nflats = scan.h5:/other/flats"), 1e-5);
}

TEST(the_objective_the_steps_and_the_count_are_read)
{
    write_exchange();
    PUT(INSTRUMENT "detector/pixel_size_x", 6.5);
    label(INSTRUMENT "detector/pixel_size_x", "units", "um");
    PUT(INSTRUMENT "detector/binning_x", 2);
    put_text(INSTRUMENT "detection_system/objective/magnification", "10x");
    assert_relative(info_number("geometry.pitch"), 1.3e-3, 1e-9);
    PUT(APS "rotation/step", OGMCT_PI / 3);
    label(APS "rotation/step", "units", "rad");
    assert_near(info_number("geometry.last_angle"), 300, 1e-9);
    PUT(APS "rotation/num_angles", 6);
    assert_string_equal(warnings(), "");
    PUT(APS "rotation/num_angles", 8);
    assert_contains(warnings(), "6 views, but num_angles is 8");
    put_text(APS "scan_type", "Helical");
    assert_contains(warnings(), "scan_type is Helical");
}

TEST(flats_before_and_after_are_interpolated)
{
    write_exchange();
    put_frames("/exchange/data", "pppppp", (double[]){0, 1, 2, 3, 4, 5}, 1, 0.05);
    put_frames("/exchange/data_white", "ffff", (double[]){-0.5, -0.5, 5.5, 5.5}, 1, 0.05);
    assert_between(error_of("scan.h5", ""), 0.1, 1);
    put_text(APS "flat_fields/flat_field_mode", "Both");
    assert_at_most(error_of("scan.h5", ""), 1e-5);
    assert_between(error_of("scan.h5", "[prepare]\nflats = average"), 0.1, 1);
    put_text(APS "flat_fields/flat_field_mode", "");
    PUT("/exchange/theta", 0, 30, 60, 90, 120, 150);
    PUT("/exchange/theta_white", 0, 0, 180, 180);
    assert_at_most(error_of("scan.h5", ""), 1e-5);
}

TEST(each_view_takes_the_flats_around_it)
{
    write_nxtomo();
    put_frames(DETECTOR "data", "dpfppfpdpfp", (double[]){0, 0, 0, 1, 3, 4, 3, 0, 1, 0, 0}, 1, 0.1);
    PUT(DETECTOR "image_key", 2, 0, 1, 0, 0, 1, 0, 1, 0, 1, 0);
    PUT("/entry/sample/rotation_angle", 0, 30, 60, 90, 120, 150);
    assert_at_most(error_of("scan.h5", ""), 1e-5);
    assert_contains(said, "flat 2 is");
}

TEST(esrf_s_flips_monitor_times_and_translations_are_applied)
{
    assert_at_most(error_of(ESRF, ""), 2e-4);
    assert_contains(said, "several entries, and /entry0000 is read");
    const char *names[] = {":/entry0001", ":/entry0001/data/data",
                           ":/entry0001/instrument/detector/data"};
    for (size_t i = 0; i < OGMCT_COUNT(names); i++) {
        assert_at_most(error_of(text_of(ESRF "%s", names[i]), ""), 5e-4);
        assert_null(strstr(said, "entry"));
    }
    write_text("views.ini", "[data]\nviews = 1:5\n");
    ogmct("prepare views.ini --out link --set data.projections=" ESRF ":/entry0001/data/data");
    ogmct("prepare views.ini --out entry --set data.projections=" ESRF ":/entry0001");
    assert_true(is_same_content("link/projections.tif", "entry/projections.tif"));
    assert_between(error_of(ESRF ":/entry0001", "shifts = none"), 0.1, 1);
    assert_between(error_of(ESRF ":/entry0001", "[data]\nflip = none"), 0.1, 1);
    ogmct("run scan.ini --set data.flip=auto --set solver.methods=fbp --out first");
    ogmct("run first/config.ini --out again");
    assert_true(is_same_content("first/fbp.tif", "again/fbp.tif"));
}

static void put_turn(const char *name, double degrees, const double *vector)
{
    PUT(name, degrees);
    label(name, "transformation_type", "rotation");
    put_attribute(name, "vector", H5T_NATIVE_DOUBLE, 3, vector);
}

TEST(a_turn_is_read_in_the_file_s_own_axes)
{
    write_nxtomo();
    assert_relative(info_number("geometry.pitch"), 2e-3, 1e-9);
    put_turn(DETECTOR "transformations/ry", 180, (double[]){0, 1, 0});
    assert_contains(ogmct("init scan.h5").out, "\nflip = columns");
    put_attribute("/entry", "version", H5T_NATIVE_DOUBLE, 1, (double[]){1.4});
    assert_contains(ogmct("init scan.h5").out, "\nflip = rows");
    assert_contains(ogmct("init scan.h5 --set data.axis=horizontal").out, "\nflip = columns");
    put_turn(DETECTOR "transformations/roll", 3, (double[]){1, 0, 0});
    assert_contains(warnings(), "transformations/roll turns it by 3 degrees");
    label("/entry/sample/rotation_angle", "unit", "rad");
    assert_contains(warnings(), "the angles span 150 radians");
}

TEST(what_cannot_be_applied_is_named)
{
    write_nxtomo();
    PUT("/entry/control/data", 0, 1, 1, 1, NAN, 1, 1, 1);
    PUT("/entry/sample/x_translation", 0, 0, 0, 2, 0, 2, 0, 2);
    PUT("/entry/sample/z_translation", 0, 0, 0, 2, 0, 2, 0, 2);
    assert_at_most(error_of("scan.h5", ""), 1e-5);
    assert_contains(said, "control/data is not applied");
    assert_contains(said, "x_translation varies, and is not applied, as it has no known unit");
    assert_contains(said, "z_translation varies");
    label("/entry/sample/x_translation", "units", "um");
    assert_at_most(error_of("scan.h5", ""), 1e-5);
    assert_contains(said, "neither the file nor the frames tell");
    PUT("/entry/instrument/source/distance", 0.1);
    label("/entry/instrument/source/distance", "units", "mm");
    assert_contains(warnings(), "source/distance is 0.1 mm");
}

TEST(guesses_are_marked_and_pixels_are_not_called_mm)
{
    write_exchange();
    const char *config = ogmct("init --all scan.h5:/exchange/data_white").out;
    assert_contains(config, "\n;angle_range =  ; a guess");
    assert_contains(config, "\n;pitch = 1  ; a guess");
    assert_contains(config, "\n;kind = auto  ; a guess");
    assert_contains(ogmct("init scan.h5").out, "\nangle_range = 180  ; worked out");

    write_text("scan.ini", "[data]\nprojections = scan.h5:/frames\n[solver]\nmethods = fbp");
    put_frames("/frames", "pppppp", NULL, 1, 0);
    ogmct("run scan.ini");
    assert_contains(read_bytes("out/config.ini", NULL), "\nunit = pixel");
    assert_contains(read_bytes("out/report.html", NULL), "per pixel");
    ogmct("run scan.ini --set geometry.pitch=0.1");
    assert_contains(read_bytes("out/config.ini", NULL), "\nunit = mm");
}

int main(void)
{
    return RUN_CASES(
        CASE(recorded_levels_stand_in_for_frames_of_zeros),
        CASE(flats_are_scaled_by_their_exposure),
        CASE(the_objective_the_steps_and_the_count_are_read),
        CASE(flats_before_and_after_are_interpolated), CASE(each_view_takes_the_flats_around_it),
        CASE(esrf_s_flips_monitor_times_and_translations_are_applied),
        CASE(a_turn_is_read_in_the_file_s_own_axes), CASE(what_cannot_be_applied_is_named),
        CASE(guesses_are_marked_and_pixels_are_not_called_mm));
}
