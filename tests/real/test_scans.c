#include "io/locator.h"
#include "support/program.h"
#include "support/scans.h"

/* Estimates by mirror correlation put the axis between `low` and `high`. */
static void assert_center(double low, double high)
{
    assert_between(read_json_number("out/summary.json", "center"), high - 1, low + 1);
}

TEST(the_tooth_needs_no_config)
{
    outcome result = ogmct("run %s --quiet --set solver.methods=fbp", measured("tooth/tooth.h5"));
    assert_string_equal(result.err, "");
    assert_center(295.6, 296.1);
    array image = read_array("out/fbp.tif");
    assert_true(image.frames == 2 && image.rows == 640);
    assert_near(ring_of(image.values, 640, 0, 0, 200, 280).mean, 0, 1e-4);
    assert_contains(
        ogmct("prepare %s --set geometry.center=middle", measured("tooth/tooth.h5")).err,
        "put the axis at column 29");
}

TEST(the_neutron_scan_loses_its_defective_columns)
{
    const char *settings = text_of(SOURCE_DIR "/configs/neutron-360.ini --set data.projections=%s",
                                   measured("neutron-360/sinogram.tif"));
    ogmct("run %s --set solver.methods=fbp", settings);
    assert_center(244.9, 244.9);
    ogmct("prepare %s", settings);
    array weights = read_array("out/weights.tif");
    size_t dropped = 0;
    for (size_t i = 0; i < weights.count; i++) {
        assert_true(weights.values[i] == 0 || (i % 503 != 314 && i % 503 != 346));
        dropped += weights.values[i] == 0;
    }
    assert_at_most((double)dropped, 0.01 * (double)weights.count);
}

TEST(the_pin_is_read_from_its_series)
{
    const char *pin = measured("pin");
    const char *run = text_of(
        "run " SOURCE_DIR
        "/configs/pin.ini --set solver.methods=fbp --set data.projections=%s/tiffs --set "
        "data.flats=%s/flat_*.tiff --set data.darks=%s/dark_*.tiff --set geometry.angles=%s",
        pin, pin, pin, pin);
    assert_refused("geometry.angles has 111 values, but data.projections has 91 views",
                   "%s/angles_as_recorded.txt", run);
    assert_contains(ogmct("%s/angles.txt --set data.rows=all", run).err, " 91 in dead pixels");
    assert_center(85, 86);
    assert_int_equal(read_array("out/fbp.tif").frames, 135);
}

static void check_air(const char *settings, const char *columns)
{
    ogmct("run %s --set solver.methods=fbp --set prepare.air=%s --out named", settings, columns);
    const char *told = ogmct("run %s --set solver.methods=fbp --set prepare.air=", settings).err;
    assert_contains(told, "the views are levelled");
    assert_null(strstr(told, "no flats"));
    array found = read_array("out/fbp.tif");
    assert_at_most(relative_error(found.count, found.values, read_array("named/fbp.tif").values),
                   0.03);
}

TEST(air_is_found_where_the_configs_name_it)
{
    const char *pin = measured("pin");
    check_air(text_of(SOURCE_DIR "/configs/neutron-360.ini --set data.projections=%s",
                      measured("neutron-360/sinogram.tif")),
              "0:30");
    check_air(text_of(SOURCE_DIR "/configs/pin.ini --set data.projections=%s/tiffs --set "
                                 "data.flats=%s/flat_*.tiff --set data.darks=%s/dark_*.tiff --set "
                                 "geometry.angles=%s/angles.txt",
                      pin, pin, pin, pin),
              "10:28");
}

static void check_first_page(const char *path, const char *pages, const char *shape,
                             const char *sum)
{
    ogmct_dataset *file = ogmct_dataset_open(path, NULL, &problem);
    assert_succeeds(file);
    assert_string_equal(text_of("%zu %zux%zu", file->frames, file->rows, file->columns),
                        text_of("%s %s", pages, shape));
    double *values = new_doubles(file->rows * file->columns), total = 0;
    assert_succeeds(file->read(file, 0, ogmct_select_all(file->rows), values, &problem));
    for (size_t i = 0; i < file->rows * file->columns; i++)
        total += values[i];
    if (*sum)
        require(fabs(total - strtod(sum, NULL)) <= 1e-8 * fabs(total),
                "%s adds up to %.10g, not %s", path, total, sum);
    ogmct_dataset_close(file);
}

TEST(tiffs_from_other_writers_have_their_expected_sums)
{
    char *rest = read_bytes(measured("tiff/expected.csv"), NULL);
    strsep(&rest, "\n");
    size_t rows = 0;
    for (char *line; (line = strsep(&rest, "\n")) && *line; rows++) {
        const char *fields[5];
        for (size_t i = 0; i < OGMCT_COUNT(fields); i++)
            fields[i] = strsep(&line, ",\r");
        const char *path = measured(text_of("tiff/%s", fields[0]));
        if (strchr(strchr(fields[2], 'x') + 1, 'x'))
            assert_refused("colour image", "info %s", path);
        else
            check_first_page(path, fields[1], fields[2], fields[4]);
    }
    assert_true(rows > 50);
}

int main(void)
{
    return has_measured_data() ? RUN_CASES(CASE(the_tooth_needs_no_config),
                                           CASE(the_neutron_scan_loses_its_defective_columns),
                                           CASE(the_pin_is_read_from_its_series),
                                           CASE(air_is_found_where_the_configs_name_it),
                                           CASE(tiffs_from_other_writers_have_their_expected_sums))
                               : SKIPPED;
}
