#include "io/formats/hdf5_storage.h"

#include "io/system/input.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { DEEPEST_SOURCE = 4 };

static bool check_filters(hid_t creation, ogmct_error *error)
{
    for (int i = 0; i < H5Pget_nfilters(creation); i++) {
        char name[80] = "";
        size_t none = 0;
        H5Z_filter_t filter =
            H5Pget_filter2(creation, (unsigned)i, NULL, &none, NULL, sizeof name, name, NULL);
        if (H5Zfilter_avail(filter) <= 0)
            return ogmct_reject(
                error,
                "it is compressed with filter %d (%.*s), which is not installed; get its plugin "
                "(pip install hdf5plugin, or Debian's hdf5-filter-plugin or hdf5-plugin-lzf) "
                "and set HDF5_PLUGIN_PATH to the plugin's folder",
                filter, (int)strcspn(name, ";"), name);
    }
    return true;
}

/* As HDF5 does: by the name as it stands, beside the virtual dataset's file, or in the working
 * directory. */
static void find_source(hid_t dataset, const char *name, char *path, size_t size)
{
    char own[PATH_MAX] = "";
    H5Fget_name(dataset, own, sizeof own);
    snprintf(path, size, "%s", strcmp(name, ".") == 0 ? own : name);
    if (strcmp(name, ".") == 0 || (*name == '/' && access(name, F_OK) == 0))
        return;
    const char *relative = *name == '/' ? ogmct_base_name(name) : name;
    snprintf(path, size, "%.*s%s", (int)(ogmct_base_name(own) - own), own, relative);
    if (access(path, F_OK) != 0 && access(relative, F_OK) == 0)
        snprintf(path, size, "%s", relative);
}

static bool check_storage(hid_t dataset, int depth, ogmct_error *error);

/* NOLINTNEXTLINE(misc-no-recursion): a source may be virtual itself, down to DEEPEST_SOURCE. */
static bool check_source(hid_t dataset, const char *file_name, const char *name, int depth,
                         ogmct_error *error)
{
    char path[PATH_MAX];
    find_source(dataset, file_name, path, sizeof path);
    size_t size;
    int descriptor = ogmct_open_input(path, &size, error);
    if (descriptor >= 0)
        close(descriptor);
    hid_t file = descriptor >= 0 ? ogmct_hdf5_open_file(path, error) : -1;
    hid_t source = file >= 0 ? ogmct_hdf5_open_dataset(file, name, H5P_DEFAULT, error) : -1;
    bool is_sound = source >= 0 && check_storage(source, depth + 1, error);
    if (!is_sound)
        ogmct_error_prefix(error, "it is a virtual dataset, whose source %s:%s fails: ", file_name,
                           name);
    ogmct_hdf5_close(source);
    ogmct_hdf5_close(file);
    return is_sound;
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static bool check_sources(hid_t dataset, hid_t creation, int depth, ogmct_error *error)
{
    size_t count = 0;
    H5Pget_virtual_count(creation, &count);
    if (count == 0 || depth == DEEPEST_SOURCE)
        return ogmct_reject(error, "it is a virtual dataset that leads to no data");
    for (size_t i = 0; i < count; i++) {
        char file[PATH_MAX] = "", name[PATH_MAX] = "";
        H5Pget_virtual_filename(creation, i, file, sizeof file - 1);
        H5Pget_virtual_dsetname(creation, i, name, sizeof name - 1);
        /* A name with a pattern stands for whichever files there are. */
        if (!strchr(file, '%') && !strchr(name, '%') &&
            !check_source(dataset, file, name, depth, error))
            return false;
    }
    return true;
}

static bool check_written(hid_t dataset, hid_t creation, ogmct_error *error)
{
    hid_t space = H5Dget_space(dataset);
    hsize_t shape[H5S_MAX_RANK], chunk[H5S_MAX_RANK], written = 0;
    int rank = H5Sget_simple_extent_dims(space, shape, NULL);
    bool is_chunked = H5Pget_layout(creation) == H5D_CHUNKED &&
                      H5Pget_chunk(creation, rank, chunk) == rank &&
                      H5Dget_num_chunks(dataset, space, &written) >= 0;
    ogmct_hdf5_close(space);
    if (!is_chunked)
        return H5Dget_storage_size(dataset) > 0 ||
               ogmct_reject(error, "its values were never written");
    double chunks = 1;
    for (int axis = 0; axis < rank; axis++) {
        hsize_t along = (shape[axis] + chunk[axis] - 1) / chunk[axis];
        chunks *= (double)along;
    }
    /* A scan that was cut short lacks some; they read as zeros, which get weight 0. */
    return 2 * (double)written >= chunks ||
           ogmct_reject(error, "only %llu of its %.0f chunks were written",
                        (unsigned long long)written, chunks);
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static bool check_storage(hid_t dataset, int depth, ogmct_error *error)
{
    hid_t creation = H5Dget_create_plist(dataset);
    bool is_sound = H5Pget_layout(creation) == H5D_VIRTUAL
                        ? check_sources(dataset, creation, depth, error)
                        : check_filters(creation, error) && check_written(dataset, creation, error);
    ogmct_hdf5_close(creation);
    return is_sound;
}

bool ogmct_hdf5_check_storage(hid_t dataset, ogmct_error *error)
{
    return check_storage(dataset, 0, error);
}
