#include "io/scanners/hdf5_layout.h"

#include "base/units.h"

#include <math.h>
#include <stdio.h>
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
    return ogmct_hdf5_has(group.file, ogmct_inner_path_of(group, name).text)
               ? ogmct_locator_of(group, name)
               : (ogmct_locator){""};
}

/* Writers disagree on what a missing unit means, by a factor of a million. */
double ogmct_first_length(ogmct_hdf5_group group, const char *const *names)
{
    for (; *names; names++) {
        ogmct_inner_path path = ogmct_inner_path_of(group, *names);
        double metres = ogmct_hdf5_number(group.file, path.text) *
                        ogmct_metres_in(ogmct_hdf5_string(group.file, path.text, "units").text);
        if (metres > 0 && metres < INFINITY)
            return metres;
    }
    return NAN;
}

typedef struct {
    ogmct_hdf5_group group;
    int depth, *visits;
    ogmct_hdf5_visitor *visit;
    void *found;
} search;

static herr_t follow(hid_t group, const char *name, const H5L_info_t *link, void *context)
{
    (void)link;
    search inner = *(const search *)context;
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
                       follow, &(search){group, 0, &(int){0}, visit, found}, H5P_DEFAULT);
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
