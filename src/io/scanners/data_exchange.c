/* The Data Exchange layout of the Advanced Photon Source. */
#include "base/numeric.h"
#include "base/units.h"
#include "io/scanners/hdf5_layout.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *part;
    ogmct_description *scan;
    ogmct_hdf5_group exchange, instrument, acquisition;
} reader;

static double positive_or_nan(double number)
{
    return number > 0 && number < INFINITY ? number : NAN;
}

static double first_angle(ogmct_hdf5_group group, const char *const *names)
{
    for (; *names; names++) {
        double value = ogmct_number_in(group, *names);
        bool is_in_radians = ogmct_radians_in(ogmct_unit_in(group, *names).text) == 1;
        if (isfinite(value))
            return is_in_radians ? value / OGMCT_DEGREE : value;
    }
    return NAN;
}

static void read_angles(const reader *file)
{
    ogmct_description *scan = file->scan;
    scan->angles = ogmct_locator_if_present(file->exchange, "theta");
    scan->angle_start =
        first_angle(file->acquisition, OGMCT_NAMES("rotation/start", "rotation/rotation_start"));
    scan->angle_step =
        first_angle(file->acquisition, OGMCT_NAMES("rotation/step", "rotation/rotation_step"));
    scan->views = ogmct_number_in(file->acquisition, "rotation/num_angles");
    scan->may_lose_views = true;
}

/* Some beamlines store it as text, such as "10x". */
static double read_magnification(ogmct_hdf5_group instrument)
{
    const char *const *names = OGMCT_NAMES("detection_system/objective/magnification",
                                           "detection_system/objective/camera_objective",
                                           "objective/magnification", "objective/camera_objective");
    for (; *names; names++) {
        double number = ogmct_number_in(instrument, *names);
        number = isnan(number) ? strtod(ogmct_text_in(instrument, *names).text, NULL) : number;
        if (number > 0)
            return number;
    }
    return 1;
}

static double read_binning(ogmct_hdf5_group instrument, const char *name)
{
    return fmax(ogmct_number_in(instrument, name), 1);
}

static void read_camera_pixel(ogmct_hdf5_group instrument, ogmct_description *scan)
{
    double width = ogmct_first_length(instrument,
                                      OGMCT_NAMES("detector/pixel_size_x", "detector/x_pixel_size",
                                                  "detector/pixel_size")),
           height = ogmct_first_length(
               instrument, OGMCT_NAMES("detector/pixel_size_y", "detector/y_pixel_size")),
           magnification = read_magnification(instrument);
    scan->pitch = width * read_binning(instrument, "detector/binning_x") / magnification;
    scan->row_pitch = (isnan(height) ? width : height) *
                      read_binning(instrument, "detector/binning_y") / magnification;
}

static void read_pixel(const reader *file)
{
    ogmct_description *scan = file->scan;
    double binning = read_binning(file->instrument, "detector/binning_x");
    scan->pitch =
        ogmct_first_length(file->instrument, OGMCT_NAMES("detector/actual_pixel_size_x",
                                                         "detection_system/objective/resolution",
                                                         "objective/resolution"));
    scan->row_pitch =
        ogmct_first_length(file->instrument, OGMCT_NAMES("detector/actual_pixel_size_y"));
    if (isnan(scan->pitch))
        read_camera_pixel(file->instrument, scan);
    else if (binning > 1)
        ogmct_add_caveat(
            scan, OGMCT_ABOUT_PITCH,
            "detector/binning_x is %g, and the pixel size of %g um is taken to include "
            "that; if not, set geometry.pitch",
            binning, 1e6 * scan->pitch);
}

static void read_propagation(const reader *file)
{
    file->scan->energy = ogmct_first_energy(file->instrument, OGMCT_NAMES("monochromator/energy"));
    file->scan->propagation =
        ogmct_first_length(file->instrument, OGMCT_NAMES("sample_motor_stack/detector_distance",
                                                         "detector_motor_stack/setup/z"));
}

static void read_levels(const reader *file)
{
    ogmct_description *scan = file->scan;
    ogmct_hdf5_group group = file->acquisition;
    scan->dark_level = positive_or_nan(ogmct_first_number(
        group, OGMCT_NAMES("dark_fields/dark_field_value", "dark_fields/value")));
    scan->flat_level = positive_or_nan(ogmct_first_number(
        group, OGMCT_NAMES("flat_fields/flat_field_value", "flat_fields/value")));
    if (strcasecmp(ogmct_text_in(group, "flat_fields/different_flat_exposure").text, "Different") !=
        0)
        return;
    scan->flat_exposure =
        positive_or_nan(ogmct_seconds_in(group, "flat_fields/flat_exposure_time") /
                        ogmct_seconds_in(file->instrument, "detector/exposure_time"));
    if (isnan(scan->flat_exposure))
        ogmct_add_caveat(scan, OGMCT_ABOUT_SCAN,
                         "different_flat_exposure is Different, but flat_exposure_time or the "
                         "detector's exposure_time is missing; set prepare.air");
}

/* Returns false if there are too many sets. */
static bool add_flat(ogmct_description *scan, size_t views_before)
{
    size_t count = scan->flat_set_count;
    if (count == 0 || scan->flat_sets[count - 1].views_before != views_before) {
        if (count == OGMCT_MOST_FLAT_SETS)
            return false;
        scan->flat_sets[scan->flat_set_count++] = (ogmct_flat_set){0, views_before};
    }
    scan->flat_sets[scan->flat_set_count - 1].flats++;
    return true;
}

/* A flat at the last view's angle comes after that view, and any other before the nearest. */
static size_t views_before(ogmct_hdf5_numbers theta, double angle)
{
    size_t nearest = 0;
    for (size_t view = 1; view < theta.count; view++)
        nearest = fabs(theta.of[view] - angle) < fabs(theta.of[nearest] - angle) ? view : nearest;
    return nearest + (nearest + 1 == theta.count);
}

static void time_flats_by_angle(const reader *file)
{
    ogmct_hdf5_numbers flats = ogmct_numbers_in(file->exchange, "theta_white"),
                       theta = ogmct_numbers_in(file->exchange, "theta");
    bool is_timed = theta.count > 0 && flats.count <= 4096;
    for (size_t flat = 0; is_timed && flat < flats.count; flat++)
        is_timed = add_flat(file->scan, views_before(theta, flats.of[flat]));
    if (!is_timed || file->scan->flat_set_count == 1)
        file->scan->flat_set_count = 0;
    free(flats.of);
    free(theta.of);
}

static void time_flats(const reader *file)
{
    ogmct_description *scan = file->scan;
    ogmct_hdf5_group group = file->acquisition;
    double each =
        ogmct_first_number(group, OGMCT_NAMES("flat_fields/num_flat_fields", "flat_fields/number"));
    size_t flats = ogmct_extent_in(file->exchange, "data_white", 0),
           before = each >= 1 && each < (double)flats ? (size_t)each : flats / 2;
    time_flats_by_angle(file);
    if (scan->flat_set_count > 0 || before == 0 || each == (double)flats ||
        (strcasecmp(ogmct_text_in(group, "flat_fields/flat_field_mode").text, "Both") != 0 &&
         strcasecmp(ogmct_text_in(group, "flat_fields/mode").text, "Both") != 0))
        return;
    scan->flat_sets[0] = (ogmct_flat_set){before, 0};
    scan->flat_sets[1] = (ogmct_flat_set){flats - before, SIZE_MAX};
    scan->flat_set_count = 2;
}

static void check_shifts(const reader *file, const char *name)
{
    ogmct_hdf5_numbers shifts = ogmct_numbers_in(file->exchange, name);
    if (ogmct_span_of(shifts, (ogmct_hdf5_numbers){0}) > 0)
        ogmct_add_caveat(file->scan, OGMCT_ABOUT_SHIFTS,
                         "%s varies, and is not applied, as its sign is not defined; give it as "
                         "geometry.shifts",
                         name);
    free(shifts.of);
}

static void check_the_rest(const reader *file)
{
    double pitch = first_angle(file->instrument, OGMCT_NAMES("sample_motor_stack/setup/pitch",
                                                             "sample/setup/sample_pitch"));
    check_shifts(file, "data_shift_x");
    check_shifts(file, "data_shift_y");
    if (strcasecmp(ogmct_text_in(file->acquisition, "scan_type").text, "Helical") == 0)
        ogmct_add_caveat(file->scan, OGMCT_ABOUT_ORBIT,
                         "scan_type is Helical, but the sample is taken to stay at one height; set "
                         "geometry.feed");
    if (fabs(pitch) > 2)
        ogmct_add_caveat(
            file->scan, OGMCT_ABOUT_ORBIT,
            "the sample's pitch motor is at %g degrees, as in laminography, but the "
            "axis is taken to be square to the beam; set geometry.axis_tilt, or make it auto",
            pitch);
}

/* Further scans in a file are in exchange_2 and so on, but so are mere copies of the frames. */
static ogmct_inner_path find_group(ogmct_hdf5_group root, const char *part)
{
    ogmct_inner_path name = {"/exchange"};
    if (!part || ogmct_is_same_object(root.file, part, "/exchange/data"))
        return name;
    snprintf(name.text, sizeof name.text, "%.*s", (int)strcspn(part + 1, "/") + 1, part);
    ogmct_hdf5_group group = {root.path, root.file, name.text};
    bool is_scan = strncmp(part, "/exchange", 9) == 0 &&
                   ogmct_is_same_object(root.file, part, ogmct_inner_path_of(group, "data").text) &&
                   (ogmct_has_in(group, "theta") || ogmct_has_in(group, "data_white"));
    return is_scan ? name : (ogmct_inner_path){""};
}

static void read_layout(ogmct_hdf5_group root, void *context)
{
    reader *file = context;
    ogmct_inner_path name = find_group(root, file->part);
    file->exchange = (ogmct_hdf5_group){root.path, root.file, name.text};
    file->instrument = (ogmct_hdf5_group){root.path, root.file, "/measurement/instrument"};
    file->acquisition = (ogmct_hdf5_group){root.path, root.file, "/process/acquisition"};
    if (!*name.text || !ogmct_has_in(file->exchange, "data"))
        return;
    file->scan->projections = ogmct_locator_of(file->exchange, "data");
    file->scan->flats = ogmct_locator_if_present(file->exchange, "data_white");
    file->scan->darks = ogmct_locator_if_present(file->exchange, "data_dark");
    read_angles(file);
    read_pixel(file);
    read_propagation(file);
    read_levels(file);
    time_flats(file);
    check_the_rest(file);
}

static bool describe(const char *path, const char *part, ogmct_description *scan,
                     ogmct_error *error)
{
    return ogmct_read_layout(path, read_layout, &(reader){part, scan}, error);
}

const ogmct_scanner ogmct_data_exchange = {"Data Exchange", NULL, describe, OGMCT_HDF5_FILE};
