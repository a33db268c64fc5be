#include "io/formats/hdf5_storage.h"

#include "base/memory.h"
#include "io/system/shipped.h"

#include <string.h>

/* With fewer chunks written than one in so many, a header claims far more than its file holds. */
enum { SPARSEST = 1000 };

/* Where pip has installed both, the plugins of hdf5plugin lie beside ogmct's own package. */
static bool has_filter(H5Z_filter_t filter)
{
    static bool has_plugins; /* under HDF5's lock */
    ogmct_path folder;
    if (H5Zfilter_avail(filter) > 0)
        return true;
    /* First on the path, since HDF5 gives up at a folder that is missing. */
    if (!has_plugins && ogmct_find_nearby("hdf5plugin/plugins", &folder))
        has_plugins = H5PLprepend(folder.text) >= 0;
    return H5Zfilter_avail(filter) > 0;
}

static bool check_filters(hid_t creation, ogmct_error *error)
{
    for (int i = 0; i < H5Pget_nfilters(creation); i++) {
        char name[80] = "";
        size_t none = 0;
        H5Z_filter_t filter =
            H5Pget_filter2(creation, (unsigned)i, NULL, &none, NULL, sizeof name, name, NULL);
        if (!has_filter(filter))
            return ogmct_reject(
                error,
                "it is compressed with filter %d (%.*s), which is not installed; pip install "
                "hdf5plugin has most. Unless the same pip installed ogmct, also set "
                "HDF5_PLUGIN_PATH to the plugins' folder. Debian has hdf5-filter-plugin and "
                "hdf5-plugin-lzf",
                filter, (int)strcspn(name, ";"), name);
    }
    return true;
}

/* For an endless virtual dataset HDF5 opens the sources, and newer versions fail if one is locked.
 * Its mappings have the shape that it was made with. */
static hid_t space_of(hid_t dataset)
{
    hid_t space = H5Dget_space(dataset);
    if (space >= 0)
        return space;
    hid_t creation = H5Dget_create_plist(dataset);
    space = H5Pget_virtual_vspace(creation, 0);
    ogmct_hdf5_close(creation);
    return space;
}

ogmct_hdf5_shape ogmct_hdf5_shape_of(hid_t dataset)
{
    ogmct_hdf5_shape shape = {0};
    hid_t space = space_of(dataset);
    shape.rank = H5Sget_simple_extent_dims(space, shape.at, NULL);
    ogmct_hdf5_close(space);
    return shape;
}

static size_t chunks_along(const ogmct_hdf5_storage *storage, int axis)
{
    return ogmct_pieces(storage->shape.at[axis], storage->chunk.at[axis]);
}

/* Leaves out one axis, unless that is negative. */
static size_t count_chunks(const ogmct_hdf5_storage *storage, int but)
{
    size_t count = 1;
    for (int axis = 0; axis < storage->shape.rank; axis++)
        count = ogmct_product(count, axis == but ? 1 : chunks_along(storage, axis));
    return count;
}

/* Moves to the first corner of the next chunk in a box, in C order; false after the last. */
static bool next_chunk(const ogmct_hdf5_shape *chunk, const hsize_t *first, const hsize_t *last,
                       hsize_t *corner)
{
    for (int axis = chunk->rank - 1; axis >= 0; axis--) {
        corner[axis] += chunk->at[axis];
        if (corner[axis] <= last[axis])
            return true;
        corner[axis] = first[axis];
    }
    return false;
}

/* Asking for a chunk's size is quick, whereas H5Dget_chunk_info searches through all of them. */
static size_t mark_written(hid_t dataset, ogmct_hdf5_storage *storage)
{
    hsize_t first[H5S_MAX_RANK] = {0}, corner[H5S_MAX_RANK] = {0}, last[H5S_MAX_RANK] = {0};
    for (int axis = 0; axis < storage->shape.rank; axis++)
        last[axis] = storage->shape.at[axis] - 1;
    size_t index = 0, written = 0;
    do {
        hsize_t bytes = 0;
        bool is_written = H5Dget_chunk_storage_size(dataset, corner, &bytes) >= 0 && bytes > 0;
        storage->is_written[index++] = is_written;
        written += is_written;
    } while (next_chunk(&storage->chunk, first, last, corner));
    return written;
}

static bool inspect_chunks(hid_t dataset, ogmct_hdf5_storage *storage, ogmct_error *error)
{
    hid_t space = H5Dget_space(dataset);
    hsize_t written = 0;
    bool is_counted =
        H5Dget_num_chunks(dataset, space, &written) >= 0 ||
        ogmct_reject(error, "its list of chunks is damaged: %s", ogmct_hdf5_cause().text);
    ogmct_hdf5_close(space);
    size_t chunks = count_chunks(storage, -1);
    storage->is_empty = written == 0 || chunks == 0;
    if (!is_counted || storage->is_empty || written == chunks)
        return is_counted;
    if (chunks / SPARSEST > written)
        return ogmct_reject(error, "only %llu of its %zu chunks were written",
                            (unsigned long long)written, chunks);
    storage->is_written = ogmct_allocate(chunks, sizeof(bool), error);
    if (storage->is_written)
        storage->is_empty = mark_written(dataset, storage) == 0;
    return storage->is_written != NULL;
}

static size_t bytes_in(hid_t dataset, const ogmct_hdf5_shape *chunk)
{
    hid_t type = H5Dget_type(dataset);
    size_t bytes = H5Tget_size(type);
    ogmct_hdf5_close(type);
    for (int axis = 0; axis < chunk->rank; axis++)
        bytes = ogmct_product(bytes, chunk->at[axis]);
    return bytes;
}

bool ogmct_hdf5_storage_inspect(hid_t dataset, ogmct_hdf5_storage *storage, ogmct_error *error)
{
    hid_t creation = H5Dget_create_plist(dataset);
    ogmct_hdf5_shape shape = ogmct_hdf5_shape_of(dataset);
    *storage = (ogmct_hdf5_storage){shape, shape, .is_compressed = H5Pget_nfilters(creation) > 0};
    H5Pget_fill_value(creation, H5T_NATIVE_DOUBLE, &storage->fill);
    if (H5Pget_layout(creation) == H5D_CHUNKED &&
        H5Pget_chunk(creation, shape.rank, storage->chunk.at) == shape.rank)
        storage->chunk_bytes = bytes_in(dataset, &storage->chunk);
    else
        storage->is_empty = H5Dget_storage_size(dataset) == 0 || bytes_in(dataset, &shape) == 0;
    bool is_sound = check_filters(creation, error) &&
                    (storage->chunk_bytes == 0 || inspect_chunks(dataset, storage, error));
    ogmct_hdf5_close(creation);
    return is_sound;
}

/* A compressed chunk is decoded whole, even if it has one frame and that is read in parts. */
size_t ogmct_hdf5_wanted_cache(const ogmct_hdf5_storage *storage, int axis)
{
    bool is_useful = storage->chunk_bytes > 0 && !storage->is_empty &&
                     (storage->is_compressed || (axis >= 0 && storage->chunk.at[axis] > 1));
    return is_useful ? ogmct_product(count_chunks(storage, axis), storage->chunk_bytes) : 0;
}

static bool is_written_at(const ogmct_hdf5_storage *storage, const hsize_t *corner)
{
    size_t index = 0;
    for (int axis = 0; axis < storage->shape.rank; axis++)
        index = index * chunks_along(storage, axis) + corner[axis] / storage->chunk.at[axis];
    return !storage->is_written || storage->is_written[index];
}

static bool is_all_written(const ogmct_hdf5_storage *storage, const hsize_t *first,
                           const hsize_t *last)
{
    hsize_t corner[H5S_MAX_RANK];
    memcpy(corner, first, sizeof corner);
    while (is_written_at(storage, corner))
        if (!storage->is_written || !next_chunk(&storage->chunk, first, last, corner))
            return true;
    return false;
}

static void select_chunks(const ogmct_hdf5_storage *storage, const hsize_t *first,
                          const hsize_t *last, hid_t space)
{
    hsize_t corner[H5S_MAX_RANK], size[H5S_MAX_RANK];
    memcpy(corner, first, sizeof corner);
    do {
        for (int axis = 0; axis < storage->shape.rank; axis++)
            size[axis] = ogmct_min_size(storage->chunk.at[axis], last[axis] + 1 - corner[axis]);
        if (is_written_at(storage, corner))
            H5Sselect_hyperslab(space, H5S_SELECT_OR, corner, NULL, size, NULL);
    } while (next_chunk(&storage->chunk, first, last, corner));
}

hid_t ogmct_hdf5_select_written(const ogmct_hdf5_storage *storage, hid_t wanted)
{
    hsize_t first[H5S_MAX_RANK] = {0}, last[H5S_MAX_RANK] = {0};
    H5Sget_select_bounds(wanted, first, last);
    bool has_any = !storage->is_empty, is_within = true;
    for (int axis = 0; has_any && axis < storage->shape.rank; axis++) {
        has_any = first[axis] < storage->shape.at[axis];
        is_within &= last[axis] < storage->shape.at[axis];
        first[axis] -= first[axis] % storage->chunk.at[axis];
        last[axis] = ogmct_min_size(last[axis], storage->shape.at[axis] - 1);
    }
    if (has_any && is_within && is_all_written(storage, first, last))
        return H5S_ALL;
    hid_t space = H5Scopy(wanted);
    H5Sselect_none(space);
    if (has_any)
        select_chunks(storage, first, last, space);
    return space;
}
