/* NeXus files that have an image key, but do not follow NXtomo. Their frames and their angles are
 * found by having an entry for each key. */
#include "io/scanners/hdf5_layout.h"

#include "base/units.h"
#include "io/system/file.h"

#include <math.h>
#include <regex.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define KEY_NAMES "^image_?key$"
#define ANGLE_NAMES "rot|theta|angle|omega|phi"

/* The best of the datasets so far, and one that is as good and is another. */
typedef struct {
    int merit;
    ogmct_inner_path name, rival;
} candidate;

typedef struct {
    const char *part;
    ogmct_description *scan;
    ogmct_hdf5_group root;
    ogmct_inner_path key;
    ogmct_hdf5_numbers keys;
    candidate frames, angles;
} reader;

static bool is_named(const char *path, const char *pattern)
{
    regex_t names;
    if (regcomp(&names, pattern, REG_EXTENDED | REG_ICASE | REG_NOSUB) != 0)
        return false;
    bool is_so = regexec(&names, ogmct_base_name(path), 0, NULL, 0) == 0;
    regfree(&names);
    return is_so;
}

static size_t extent_of(const reader *file, const char *name, int axis)
{
    return ogmct_extent_in(file->root, name + 1, axis);
}

/* The groups that two paths share. */
static int kinship(const char *a, const char *b)
{
    int groups = 0;
    for (; *a && *a == *b; a++, b++)
        groups += *a == '/';
    return groups;
}

static void consider(const reader *file, const char *name, int merit, candidate *best)
{
    bool is_better = merit > best->merit;
    if (is_better)
        *best = (candidate){merit};
    if (is_better ||
        (merit == best->merit && !ogmct_is_same_object(file->root.file, name, best->name.text)))
        snprintf(is_better ? best->name.text : best->rival.text, sizeof best->name.text, "%s",
                 name);
}

/* Of the keys that fit the frames that were named, the nearest. */
static bool note_key(hid_t object, const char *name, void *context)
{
    reader *file = context;
    size_t count = H5Iget_type(object) == H5I_DATASET && is_named(name, KEY_NAMES)
                       ? extent_of(file, name, 0)
                       : 0;
    bool fits = !file->part || (count == extent_of(file, file->part, 0) &&
                                kinship(name, file->part) > kinship(file->key.text, file->part));
    if (count > 1 && fits)
        snprintf(file->key.text, sizeof file->key.text, "%s", name);
    return *file->key.text && !file->part;
}

/* Other motors have angles too, but stand still. */
static int merit_of_angles(const reader *file, const char *name)
{
    bool has_unit = !isnan(ogmct_radians_in(ogmct_unit_in(file->root, name + 1).text)),
         has_name = is_named(name, ANGLE_NAMES);
    if (!has_unit && !has_name)
        return 0;
    ogmct_hdf5_numbers values = ogmct_numbers_in(file->root, name + 1);
    double span = ogmct_span_of(values, file->keys);
    free(values.of);
    return span > 1 ? has_unit + has_name + 2 * is_named(name, "^rotation_angle$") : 0;
}

static bool note_list(hid_t object, const char *name, void *context)
{
    reader *file = context;
    if (H5Iget_type(object) != H5I_DATASET || extent_of(file, name, 0) != file->keys.count)
        return false;
    int nearness = kinship(name, file->key.text),
        merit = extent_of(file, name, 1) <= 1 ? merit_of_angles(file, name) : 0;
    if (merit > 0)
        consider(file, name, 10 * merit + nearness, &file->angles);
    if (extent_of(file, name, 2) > 1 && extent_of(file, name, 3) == 0 &&
        (!file->part || strcmp(name, file->part) == 0))
        consider(file, name, nearness, &file->frames);
    return false;
}

static ogmct_locator take(const reader *file, const candidate *best, ogmct_topic topic,
                          const char *key)
{
    if (*best->rival.text)
        ogmct_add_caveat(file->scan, topic, "%.150s is taken for %s, but %.150s would fit too",
                         best->name.text, key, best->rival.text);
    return *best->name.text ? ogmct_part_of(file->root.path, best->name.text) : (ogmct_locator){""};
}

/* NXdetector's fields lie beside its frames. */
static void read_pixel(const reader *file)
{
    ogmct_inner_path group = file->frames.name;
    *strrchr(group.text, '/') = '\0';
    ogmct_hdf5_group detector = {file->root.path, file->root.file, group.text};
    file->scan->pitch = ogmct_first_length(detector, OGMCT_NAMES("x_pixel_size"));
    file->scan->row_pitch = ogmct_first_length(detector, OGMCT_NAMES("y_pixel_size"));
}

static void read_layout(ogmct_hdf5_group root, void *context)
{
    reader *file = context;
    file->root = root;
    ogmct_hdf5_search(root, note_key, file);
    if (!*file->key.text)
        return;
    file->keys = ogmct_numbers_in(root, file->key.text + 1);
    ogmct_hdf5_search(root, note_list, file);
    free(file->keys.of);
    if (!*file->frames.name.text)
        return;
    file->scan->projections = take(file, &file->frames, OGMCT_ABOUT_SCAN, "data.projections");
    file->scan->angles = take(file, &file->angles, OGMCT_ABOUT_ANGLES, "geometry.angles");
    file->scan->image_key = ogmct_part_of(root.path, file->key.text);
    read_pixel(file);
}

static bool describe(const char *path, const char *part, ogmct_description *scan,
                     ogmct_error *error)
{
    return ogmct_read_layout(path, read_layout, &(reader){part, scan}, error);
}

const ogmct_scanner ogmct_nexus = {"NeXus", NULL, describe, OGMCT_HDF5_FILE};
