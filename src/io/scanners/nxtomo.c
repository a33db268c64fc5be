/* NeXus's NXtomo layout, as ESRF and Diamond write it. */
#include "io/scanners/hdf5_layout.h"

#include <stdio.h>
#include <strings.h>

static bool is_entry(hid_t object, const char *name, void *found)
{
    ogmct_inner_path *entry = found;
    if (H5Iget_type(object) == H5I_GROUP &&
        strcasecmp(ogmct_hdf5_string(object, "definition", NULL).text, "NXtomo") == 0)
        snprintf(entry->text, sizeof entry->text, "%s", name);
    return *entry->text;
}

static void read_layout(ogmct_hdf5_group root, void *found)
{
    ogmct_description *scan = found;
    ogmct_inner_path name = {""};
    ogmct_hdf5_search(root, is_entry, &name);
    if (!*name.text)
        return;
    ogmct_hdf5_group entry = {root.path, root.file, name.text};
    scan->projections = ogmct_locator_of(entry, "instrument/detector/data");
    /* ESRF's control key is the usual one, with alignment frames marked -1. */
    scan->image_key = ogmct_locator_if_present(entry, "instrument/detector/image_key_control");
    if (!*scan->image_key.text)
        scan->image_key = ogmct_locator_if_present(entry, "instrument/detector/image_key");
    scan->angles = ogmct_locator_of(entry, "sample/rotation_angle");
    scan->pitch = ogmct_first_length(
        entry, OGMCT_NAMES("sample/x_pixel_size", "instrument/detector/x_pixel_size"));
    scan->row_pitch = ogmct_first_length(
        entry, OGMCT_NAMES("sample/y_pixel_size", "instrument/detector/y_pixel_size"));
}

static bool describe(const char *path, ogmct_description *scan, ogmct_error *error)
{
    return ogmct_read_layout(path, read_layout, scan, error);
}

const ogmct_scanner ogmct_nxtomo = {"NXtomo", NULL, describe};
