/* NeXus's NXtomo layout, as ESRF and Diamond write it. */
#include "io/scanners/nx_motion.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define DETECTOR "instrument/detector/"
#define FRAMES OGMCT_NAMES(DETECTOR "data", "data/data")
/* ESRF's control key is the usual one, with alignment frames marked -1. */
#define KEYS OGMCT_NAMES(DETECTOR "image_key_control", DETECTOR "image_key", "data/image_key")

typedef struct {
    const char *part;
    ogmct_description *scan;
    ogmct_hdf5_group root;
    ogmct_inner_path entry, other;
} reader;

static bool is_entry(hid_t object)
{
    return H5Iget_type(object) == H5I_GROUP &&
           (strcasecmp(ogmct_hdf5_string(object, "definition", NULL).text, "NXtomo") == 0 ||
            strcasecmp(ogmct_hdf5_string(object, ".", "definition").text, "NXtomo") == 0);
}

static bool stands_for(ogmct_hdf5_group entry, const char *part)
{
    ogmct_inner_path frames = ogmct_inner_path_of(entry, ogmct_first_name(entry, FRAMES));
    return ogmct_is_same_object(entry.file, entry.name, part) ||
           ogmct_is_same_object(entry.file, frames.text, part);
}

static bool note_entry(hid_t object, const char *name, void *context)
{
    reader *file = context;
    ogmct_hdf5_group group = {file->root.path, file->root.file, name};
    if (!is_entry(object) || ogmct_is_same_object(group.file, name, file->entry.text) ||
        (file->part && !stands_for(group, file->part)))
        return false;
    ogmct_inner_path *found = *file->entry.text ? &file->other : &file->entry;
    snprintf(found->text, sizeof found->text, "%s", name);
    return file->part || *file->other.text;
}

/* Entries may share their frames, so those that the part lies in come first. */
static void find_entry(reader *file)
{
    ogmct_inner_path around;
    snprintf(around.text, sizeof around.text, "%s/", file->part ? file->part : "");
    for (char *end; !*file->entry.text && (end = strrchr(around.text, '/')) && end > around.text;) {
        *end = '\0';
        hid_t object = H5Oopen(file->root.file, around.text, H5P_DEFAULT);
        if (object >= 0)
            note_entry(object, around.text, file);
        ogmct_hdf5_close(object);
    }
    if (!*file->entry.text)
        ogmct_hdf5_search(file->root, note_entry, file);
    if (*file->other.text)
        ogmct_add_caveat(file->scan, OGMCT_ABOUT_SCAN,
                         "it has several entries, and %.150s is read; name one, as in FILE:%.150s",
                         file->entry.text, file->other.text);
}

static void read_pixel(ogmct_hdf5_group entry, ogmct_description *scan)
{
    scan->pitch = ogmct_first_length(entry, OGMCT_NAMES("sample/x_pixel_size",
                                                        DETECTOR "x_magnified_pixel_size",
                                                        DETECTOR "x_pixel_size"));
    scan->row_pitch = ogmct_first_length(entry, OGMCT_NAMES("sample/y_pixel_size",
                                                            DETECTOR "y_magnified_pixel_size",
                                                            DETECTOR "y_pixel_size"));
}

/* Synchrotrons record their source too, so its distance alone does not make a cone. */
static void check_beam(ogmct_hdf5_group entry, ogmct_description *scan)
{
    double source = fabs(ogmct_length_in(entry, "instrument/source/distance")),
           beyond = fabs(ogmct_length_in(entry, DETECTOR "distance")),
           reach = (double)ogmct_extent_in(entry, ogmct_first_name(entry, FRAMES), 2) / 2;
    bool is_magnified = beyond > 0.01 * source && !ogmct_has_in(entry, "sample/x_pixel_size");
    if (source > 0 && (is_magnified || reach * reach * scan->pitch > source))
        ogmct_add_caveat(scan, OGMCT_ABOUT_BEAM,
                         "instrument/source/distance is %g mm, near enough to matter, but the beam "
                         "is taken as parallel; see geometry.type and its distances",
                         1000 * source);
}

/* A current is a rate, but any other monitor has counted for as long as the detector. */
static void read_exposures(ogmct_hdf5_group entry, ogmct_description *scan)
{
    ogmct_hdf5_text unit = ogmct_unit_in(entry, "control/data");
    size_t length = strlen(unit.text);
    bool is_current = (length > 0 && unit.text[length - 1] == 'A') || strstr(unit.text, "ampere");
    if (ogmct_extent_in(entry, "control/data", 0) > 1)
        scan->monitor = ogmct_locator_of(entry, "control/data");
    if (ogmct_extent_in(entry, DETECTOR "count_time", 0) > 1 &&
        (is_current || !*scan->monitor.text))
        scan->count_time = ogmct_locator_of(entry, DETECTOR "count_time");
}

static double mean_for_key(ogmct_hdf5_numbers values, ogmct_hdf5_numbers keys, int key)
{
    double sum = 0, count = 0;
    for (size_t frame = 0; values.count == keys.count && frame < keys.count; frame++) {
        sum += keys.of[frame] == key ? values.of[frame] : 0;
        count += keys.of[frame] == key;
    }
    return sum / count;
}

static void check_darks(ogmct_hdf5_group entry, ogmct_hdf5_numbers keys, ogmct_description *scan)
{
    ogmct_hdf5_numbers times = ogmct_numbers_in(entry, DETECTOR "count_time");
    double views = mean_for_key(times, keys, 0), darks = mean_for_key(times, keys, 2);
    if (fabs(darks - views) > 0.05 * views)
        ogmct_add_caveat(scan, OGMCT_ABOUT_SCAN,
                         "count_time is %g for the darks and %g for the projections; the darks are "
                         "subtracted as they are",
                         darks, views);
    free(times.of);
}

static void check_order(ogmct_hdf5_group entry, ogmct_description *scan)
{
    ogmct_hdf5_numbers order = ogmct_numbers_in(entry, DETECTOR "sequence_number");
    bool is_in_order = true;
    for (size_t frame = 1; frame < order.count; frame++)
        is_in_order &= !(order.of[frame] < order.of[frame - 1]);
    if (!is_in_order)
        ogmct_add_caveat(scan, OGMCT_ABOUT_SCAN,
                         "sequence_number says that the frames are not stored in the order taken, "
                         "by which flats are interpolated; see prepare.flats");
    free(order.of);
}

static void check_correction(ogmct_hdf5_group entry, const char *name, const char *done,
                             ogmct_topic topic, ogmct_description *scan)
{
    if (ogmct_has_in(entry, name) && !(ogmct_number_in(entry, done) > 0))
        ogmct_add_caveat(scan, topic, "%s is not applied", name);
}

static void read_layout(ogmct_hdf5_group root, void *context)
{
    reader *file = context;
    ogmct_description *scan = file->scan;
    file->root = root;
    find_entry(file);
    if (!*file->entry.text)
        return;
    ogmct_hdf5_group entry = {root.path, root.file, file->entry.text};
    ogmct_hdf5_numbers keys = ogmct_numbers_in(entry, ogmct_first_name(entry, KEYS));
    scan->projections = ogmct_locator_of(entry, ogmct_first_name(entry, FRAMES));
    scan->image_key = ogmct_locator_if_present(entry, ogmct_first_name(entry, KEYS));
    scan->angles = ogmct_locator_of(
        entry,
        ogmct_first_name(entry, OGMCT_NAMES("sample/rotation_angle", "data/rotation_angle")));
    scan->saturation = ogmct_number_in(entry, DETECTOR "saturation_value");
    scan->energy = ogmct_first_energy(entry, OGMCT_NAMES("instrument/beam/incident_energy",
                                                         "beam/incident_energy",
                                                         "instrument/monochromator/energy"));
    scan->propagation =
        ogmct_first_length(entry, OGMCT_NAMES("sample/propagation_distance", DETECTOR "distance"));
    read_pixel(entry, scan);
    read_exposures(entry, scan);
    ogmct_read_nx_motion(entry, keys, scan);
    check_beam(entry, scan);
    check_darks(entry, keys, scan);
    check_order(entry, scan);
    check_correction(entry, DETECTOR "pixel_mask", DETECTOR "pixel_mask_applied",
                     OGMCT_ABOUT_WEIGHTS, scan);
    check_correction(entry, DETECTOR "flatfield", DETECTOR "flatfield_applied", OGMCT_ABOUT_SCAN,
                     scan);
    free(keys.of);
}

static bool describe(const char *path, const char *part, ogmct_description *scan,
                     ogmct_error *error)
{
    return ogmct_read_layout(path, read_layout, &(reader){part, scan}, error);
}

const ogmct_scanner ogmct_nxtomo = {"NXtomo", NULL, describe, OGMCT_HDF5_FILE};
