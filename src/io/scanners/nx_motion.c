#include "io/scanners/nx_motion.h"

#include "base/numeric.h"
#include "base/phrase.h"
#include "base/units.h"
#include "io/system/file.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* In pixels. Less than this is an encoder's noise, and not worth an interpolation. */
#define LEAST_MOTION 0.1

typedef struct {
    ogmct_hdf5_group entry;
    ogmct_hdf5_numbers keys;
    ogmct_description *scan;
    int across, up, along; /* which of x, y and z; the last is the beam's direction */
} reader;

/* NeXus has the beam along z, and y up. Before version 2, ESRF had it along x, and z up. */
static void find_axes(reader *file)
{
    hid_t place = file->entry.file;
    const char *name = file->entry.name;
    double version = NAN;
    ogmct_read_attribute(place, name, "version", 1, &version);
    bool is_old =
        version < 2 &&
        strcasecmp(ogmct_hdf5_string(place, name, "NeXus_Coordinate_System").text, "McStas") != 0;
    file->across = is_old ? 1 : 0;
    file->up = is_old ? 2 : 1;
    file->along = is_old ? 0 : 2;
}

typedef struct {
    bool is_rotation;
    double degrees, span; /* the first value, as an angle; and how much the values vary */
    int axis;             /* or -1 if it is none of the three */
} transformation;

static transformation read_transformation(const reader *file, const char *name)
{
    ogmct_hdf5_group root = {file->entry.path, file->entry.file, ""};
    ogmct_hdf5_numbers values = ogmct_numbers_in(root, name + 1);
    bool is_in_radians = ogmct_radians_in(ogmct_unit_in(root, name + 1).text) == 1;
    transformation found = {
        strcasecmp(ogmct_hdf5_string(root.file, name, "transformation_type").text, "rotation") == 0,
        values.count ? *values.of / (is_in_radians ? OGMCT_DEGREE : 1) : 0,
        ogmct_span_of(values, file->keys), -1};
    double vector[3] = {0};
    ogmct_read_attribute(root.file, name, "vector", 3, vector);
    for (int axis = 0; axis < 3; axis++)
        if (vector[axis] != 0 && vector[(axis + 1) % 3] == 0 && vector[(axis + 2) % 3] == 0)
            found.axis = axis;
    free(values.of);
    return found;
}

/* A half turn about the beam reverses both rows and columns. */
static bool turn_detector(hid_t object, const char *name, void *context)
{
    (void)object;
    const reader *file = context;
    transformation turn = read_transformation(file, name);
    double degrees = turn.is_rotation ? fabs(remainder(turn.degrees, 360)) : 0;
    if (turn.span > 0)
        ogmct_add_caveat(file->scan, OGMCT_ABOUT_SHIFTS,
                         "the detector's transformations/%.60s varies, and is not applied",
                         ogmct_base_name(name));
    else if (degrees > 179.99 && turn.axis >= 0) {
        file->scan->flips_rows ^= turn.axis != file->up;
        file->scan->flips_columns ^= turn.axis != file->across;
    } else if (degrees > 0.01)
        ogmct_add_caveat(file->scan, OGMCT_ABOUT_SCAN,
                         "the detector's transformations/%.60s turns it by %g degrees, and is not "
                         "applied; see geometry.tilt, data.axis and data.flip",
                         ogmct_base_name(name), turn.degrees);
    return false;
}

/* Turns about the vertical are the scan's own. */
static bool check_sample(hid_t object, const char *name, void *context)
{
    (void)object;
    const reader *file = context;
    transformation move = read_transformation(file, name);
    if (move.is_rotation ? move.axis != file->up && move.span == 0 && fabs(move.degrees) > 0.01
                         : move.span > 0)
        ogmct_add_caveat(file->scan, move.is_rotation ? OGMCT_ABOUT_SCAN : OGMCT_ABOUT_SHIFTS,
                         "the sample's transformations/%.60s %s, and is not applied",
                         ogmct_base_name(name), move.is_rotation ? "leans the axis" : "varies");
    return false;
}

static void visit_group(reader *file, const char *name, ogmct_hdf5_visitor *visit)
{
    ogmct_inner_path path = ogmct_inner_path_of(file->entry, name);
    ogmct_hdf5_search((ogmct_hdf5_group){file->entry.path, file->entry.file, path.text}, visit,
                      file);
}

/* "" unless the sample moves along that axis. With no unit or no pitch, any motion counts. */
static ogmct_locator find_translation(const reader *file, int axis)
{
    ogmct_phrase name = ogmct_phrase_of("sample/%c_translation", "xyz"[axis]);
    ogmct_hdf5_numbers places = ogmct_numbers_in(file->entry, name.text);
    double span = ogmct_span_of(places, file->keys),
           metres = ogmct_metres_in(ogmct_unit_in(file->entry, name.text).text);
    free(places.of);
    return span > 0 && !(span * metres / file->scan->pitch < LEAST_MOTION)
               ? ogmct_locator_of(file->entry, name.text)
               : (ogmct_locator){""};
}

void ogmct_read_nx_motion(ogmct_hdf5_group entry, ogmct_hdf5_numbers keys, ogmct_description *scan)
{
    reader file = {entry, keys, scan};
    find_axes(&file);
    if (ogmct_has_in(entry, "instrument/detector/transformations"))
        visit_group(&file, "instrument/detector/transformations", turn_detector);
    scan->flips_columns |= ogmct_number_in(entry, "instrument/detector/x_flipped") > 0;
    scan->flips_rows |= ogmct_number_in(entry, "instrument/detector/y_flipped") > 0;
    if (ogmct_has_in(entry, "sample/transformations"))
        visit_group(&file, "sample/transformations", check_sample);
    scan->sideways = find_translation(&file, file.across);
    scan->upward = find_translation(&file, file.up);
    if (*find_translation(&file, file.along).text)
        ogmct_add_caveat(scan, OGMCT_ABOUT_SHIFTS,
                         "sample/%c_translation varies, and is not applied, as it runs along the "
                         "beam; if that stage turns with the sample, give geometry.shifts",
                         "xyz"[file.along]);
}
