#include "io/scanners/hdf5_layout.h"

#include "base/units.h"
#include "io/arrays/keyed_frames.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A search gives up here, so that links that lead in circles cost little. */
enum { DEEPEST = 5, MOST_VISITS = 5000 };

bool ogmct_read_layout(const char *path, ogmct_layout_reader *read, void *found, ogmct_error *error)
{
    ogmct_hdf5_enter();
    hid_t file = ogmct_hdf5_open_file(path, error);
    if (file >= 0)
        read((ogmct_hdf5_group){path, file, ""}, found);
    else
        ogmct_error_prefix(error, "%s: ", path);
    ogmct_hdf5_close(file);
    ogmct_hdf5_leave();
    return file >= 0;
}

ogmct_inner_path ogmct_inner_path_of(ogmct_hdf5_group group, const char *name)
{
    ogmct_inner_path path;
    snprintf(path.text, sizeof path.text, "%s/%s", group.name, name);
    return path;
}

ogmct_locator ogmct_locator_of(ogmct_hdf5_group group, const char *name)
{
    ogmct_locator locator;
    snprintf(locator.text, sizeof locator.text, "%s:%s/%s", group.path, group.name, name);
    return locator;
}

ogmct_locator ogmct_locator_if_present(ogmct_hdf5_group group, const char *name)
{
    return ogmct_has_in(group, name) ? ogmct_locator_of(group, name) : (ogmct_locator){""};
}

double ogmct_first_length(ogmct_hdf5_group group, const char *const *names)
{
    for (; *names; names++) {
        double metres = ogmct_length_in(group, *names);
        if (metres > 0 && metres < INFINITY)
            return metres;
    }
    return NAN;
}

const char *ogmct_first_name(ogmct_hdf5_group group, const char *const *names)
{
    for (const char *const *name = names; *name; name++)
        if (ogmct_has_in(group, *name))
            return *name;
    return *names;
}

double ogmct_first_number(ogmct_hdf5_group group, const char *const *names)
{
    return ogmct_number_in(group, ogmct_first_name(group, names));
}

bool ogmct_has_in(ogmct_hdf5_group group, const char *name)
{
    return ogmct_hdf5_has(group.file, ogmct_inner_path_of(group, name).text);
}

ogmct_hdf5_text ogmct_text_in(ogmct_hdf5_group group, const char *name)
{
    return ogmct_hdf5_string(group.file, ogmct_inner_path_of(group, name).text, NULL);
}

ogmct_hdf5_text ogmct_unit_in(ogmct_hdf5_group group, const char *name)
{
    ogmct_inner_path path = ogmct_inner_path_of(group, name);
    ogmct_hdf5_text unit = ogmct_hdf5_string(group.file, path.text, "units");
    return *unit.text ? unit : ogmct_hdf5_string(group.file, path.text, "unit");
}

double ogmct_number_in(ogmct_hdf5_group group, const char *name)
{
    return ogmct_hdf5_number(group.file, ogmct_inner_path_of(group, name).text);
}

/* Writers disagree on what a missing unit means, by a factor of a million. */
double ogmct_length_in(ogmct_hdf5_group group, const char *name)
{
    return ogmct_number_in(group, name) * ogmct_metres_in(ogmct_unit_in(group, name).text);
}

/* Beamlines store both eV and keV, so a bare number says nothing. */
double ogmct_first_energy(ogmct_hdf5_group group, const char *const *names)
{
    for (; *names; names++) {
        double energy =
            ogmct_number_in(group, *names) * ogmct_kev_in(ogmct_unit_in(group, *names).text);
        if (energy > 0)
            return energy;
    }
    return NAN;
}

double ogmct_seconds_in(ogmct_hdf5_group group, const char *name)
{
    ogmct_hdf5_text unit = ogmct_unit_in(group, name);
    bool is_milli = strncmp(unit.text, "ms", 2) == 0 || strncmp(unit.text, "milli", 5) == 0;
    return ogmct_number_in(group, name) / (is_milli ? 1000 : 1);
}

size_t ogmct_extent_in(ogmct_hdf5_group group, const char *name, int axis)
{
    hid_t dataset = H5Dopen2(group.file, ogmct_inner_path_of(group, name).text, H5P_DEFAULT);
    hid_t space = H5Dget_space(dataset);
    hsize_t sizes[H5S_MAX_RANK] = {0};
    H5Sget_simple_extent_dims(space, sizes, NULL);
    ogmct_hdf5_close(space);
    ogmct_hdf5_close(dataset);
    return sizes[axis];
}

ogmct_hdf5_numbers ogmct_numbers_in(ogmct_hdf5_group group, const char *name)
{
    hid_t dataset = H5Dopen2(group.file, ogmct_inner_path_of(group, name).text, H5P_DEFAULT);
    hid_t space = H5Dget_space(dataset);
    hssize_t count = H5Sget_simple_extent_npoints(space);
    double *values =
        count > 0 && count <= OGMCT_LONGEST_SIDE ? calloc((size_t)count, sizeof *values) : NULL;
    bool is_read =
        values && H5Dread(dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0;
    ogmct_hdf5_close(space);
    ogmct_hdf5_close(dataset);
    return (ogmct_hdf5_numbers){values, is_read ? (size_t)count : 0};
}

double ogmct_span_of(ogmct_hdf5_numbers values, ogmct_hdf5_numbers keys)
{
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < values.count; i++)
        if (keys.count != values.count || keys.of[i] == OGMCT_KEY_PROJECTION) {
            least = fmin(least, values.of[i]);
            most = fmax(most, values.of[i]);
        }
    return fmax(most - least, 0);
}

void ogmct_read_attribute(hid_t place, const char *name, const char *attribute, size_t count,
                          double *values)
{
    hid_t opened = H5Aopen_by_name(place, name, attribute, H5P_DEFAULT, H5P_DEFAULT);
    hid_t space = H5Aget_space(opened);
    if (H5Sget_simple_extent_npoints(space) == (hssize_t)count)
        H5Aread(opened, H5T_NATIVE_DOUBLE, values);
    ogmct_hdf5_close(space);
    ogmct_hdf5_close(opened);
}

/* Both stay open, as a file behind an external link gets a new number each time it is opened. */
bool ogmct_is_same_object(hid_t file, const char *a, const char *b)
{
    hid_t one = H5Oopen(file, a, H5P_DEFAULT), other = H5Oopen(file, b, H5P_DEFAULT);
    H5G_stat_t first, second;
    bool is_same =
        strcmp(a, b) == 0 || (H5Gget_objinfo(one, ".", true, &first) >= 0 &&
                              H5Gget_objinfo(other, ".", true, &second) >= 0 &&
                              memcmp(first.fileno, second.fileno, sizeof first.fileno) == 0 &&
                              memcmp(first.objno, second.objno, sizeof first.objno) == 0);
    ogmct_hdf5_close(one);
    ogmct_hdf5_close(other);
    return is_same;
}

typedef struct {
    ogmct_hdf5_group group;
    int depth, *visits;
    ogmct_hdf5_visitor *visit;
    void *found;
} layout_search;

static herr_t follow(hid_t group, const char *name, const H5L_info_t *link, void *context)
{
    (void)link;
    layout_search inner = *(const layout_search *)context;
    ogmct_inner_path path = ogmct_inner_path_of(inner.group, name);
    hid_t object = H5Oopen(group, name, H5P_DEFAULT);
    inner.group.name = path.text;
    bool is_over =
        object >= 0 && (inner.visit(object, path.text, inner.found) ||
                        (H5Iget_type(object) == H5I_GROUP && ++inner.depth < DEEPEST &&
                         H5Literate(object, H5_INDEX_NAME, H5_ITER_INC, NULL, follow, &inner) > 0));
    ogmct_hdf5_close(object);
    return is_over || ++*inner.visits > MOST_VISITS;
}

void ogmct_hdf5_search(ogmct_hdf5_group group, ogmct_hdf5_visitor *visit, void *found)
{
    H5Literate_by_name(group.file, *group.name ? group.name : "/", H5_INDEX_NAME, H5_ITER_INC, NULL,
                       follow, &(layout_search){group, 0, &(int){0}, visit, found}, H5P_DEFAULT);
}

static bool note_stack(hid_t object, const char *name, void *found)
{
    ogmct_inner_path *stacks = found;
    hid_t space = H5Iget_type(object) == H5I_DATASET ? H5Dget_space(object) : -1;
    size_t used = strlen(stacks->text);
    if (space >= 0 && H5Sget_simple_extent_ndims(space) == 3)
        snprintf(stacks->text + used, sizeof stacks->text - used, "%s %s",
                 used ? "," : "; it has stacks at", name);
    ogmct_hdf5_close(space);
    return strlen(stacks->text) >= 200;
}

static void find_stacks(ogmct_hdf5_group root, void *stacks)
{
    ogmct_hdf5_search(root, note_stack, stacks);
}

ogmct_inner_path ogmct_list_stacks(const char *path)
{
    ogmct_inner_path stacks = {""};
    ogmct_read_layout(path, find_stacks, &stacks, &(ogmct_error){0});
    return stacks;
}
