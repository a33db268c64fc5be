#include "io/formats/hdf5_reader.h"

#include "base/memory.h"
#include "io/formats/hdf5_storage.h"

#include <stdlib.h>
#include <string.h>

/* Chunks that span several frames would otherwise be decompressed once for each. */
#define CHUNK_CACHE ((size_t)256 << 20)
enum { CHUNK_SLOTS = 50021 };

typedef struct {
    ogmct_dataset base;
    hid_t file, dataset, space;
    int axes[3]; /* where the file has frames, rows and columns; negative if it has none */
} hdf5_dataset;

static bool read_slab(const hdf5_dataset *data, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    const ogmct_selection wanted[] = {{frame, 1, 1}, rows, ogmct_select_all(data->base.columns)};
    hsize_t start[3], step[3], count[3];
    for (int role = 3 - data->base.rank; role < 3; role++) {
        start[data->axes[role]] = wanted[role].start;
        step[data->axes[role]] = wanted[role].step;
        count[data->axes[role]] = wanted[role].count;
    }
    hid_t memory = H5Screate_simple(data->base.rank, count, NULL);
    bool is_read =
        (H5Sselect_hyperslab(data->space, H5S_SELECT_SET, start, step, count, NULL) >= 0 &&
         H5Dread(data->dataset, H5T_NATIVE_DOUBLE, memory, data->space, H5P_DEFAULT, values) >=
             0) ||
        ogmct_reject(error, "%s: cannot read frame %zu: %s", data->base.name, frame,
                     ogmct_hdf5_cause().text);
    ogmct_hdf5_close(memory);
    return is_read;
}

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    const hdf5_dataset *data = (hdf5_dataset *)base;
    /* Otherwise a slab of several rows would come out transposed. */
    size_t at_once = data->axes[1] < data->axes[2] ? rows.count : 1;
    bool is_read = true;
    ogmct_hdf5_enter();
    for (size_t i = 0; is_read && i < rows.count; i += at_once)
        is_read =
            read_slab(data, frame, (ogmct_selection){ogmct_selected(rows, i), at_once, rows.step},
                      values + i * base->columns, error);
    ogmct_hdf5_leave();
    return is_read;
}

static void release(ogmct_dataset *base)
{
    const hdf5_dataset *data = (hdf5_dataset *)base;
    ogmct_hdf5_enter();
    ogmct_hdf5_close(data->space);
    ogmct_hdf5_close(data->dataset);
    ogmct_hdf5_close(data->file);
    ogmct_hdf5_leave();
}

static void find_axes(hdf5_dataset *data, int rank)
{
    ogmct_hdf5_text names = ogmct_hdf5_string(data->dataset, ".", "axes");
    int found[] = {-1, -1, -1}, count = 0;
    char *rest;
    for (char *name = strtok_r(names.text, ":, ", &rest); name; name = strtok_r(NULL, ":, ", &rest))
        found[strcmp(name, "x") == 0 ? 2 : strcmp(name, "y") == 0] = count++;
    bool is_named = rank == 3 && count == 3 && found[0] >= 0 && found[1] >= 0 && found[2] >= 0;
    for (int role = 0; role < 3; role++)
        data->axes[role] = is_named ? found[role] : role + rank - 3;
}

static bool find_sample(hid_t dataset, ogmct_sample *sample, ogmct_error *error)
{
    hid_t type = H5Dget_type(dataset);
    H5T_class_t class = H5Tget_class(type);
    *sample = (ogmct_sample){.kind = class == H5T_FLOAT                  ? OGMCT_FLOAT
                                     : H5Tget_sign(type) == H5T_SGN_NONE ? OGMCT_UNSIGNED
                                                                         : OGMCT_SIGNED,
                             .bits = 8 * H5Tget_size(type)};
    ogmct_hdf5_close(type);
    return class == H5T_FLOAT || class == H5T_INTEGER || class == H5T_ENUM ||
           ogmct_reject(error, "it holds neither integers nor floats");
}

/* Room for the chunks that one frame touches, if they span several frames; else 0. */
static size_t wanted_cache(const hdf5_dataset *data)
{
    hsize_t chunk[3];
    hid_t creation = H5Dget_create_plist(data->dataset);
    bool spans = data->base.rank == 3 && H5Pget_layout(creation) == H5D_CHUNKED &&
                 H5Pget_chunk(creation, 3, chunk) == 3 && chunk[data->axes[0]] > 1;
    ogmct_hdf5_close(creation);
    if (!spans)
        return 0;
    size_t rows = ogmct_pieces(data->base.rows, chunk[data->axes[1]]),
           columns = ogmct_pieces(data->base.columns, chunk[data->axes[2]]);
    return ogmct_product(rows * columns,
                         chunk[0] * chunk[1] * chunk[2] * data->base.sample.bits / 8);
}

/* The cache can only be set when a dataset is opened. */
static bool reopen_with_cache(hdf5_dataset *data, const char *name, ogmct_error *error)
{
    size_t wanted = wanted_cache(data), cache = ogmct_min_size(wanted, CHUNK_CACHE);
    /* The library's own buffers, and a chunk on its way in, come on top. */
    data->base.cache_bytes = ((size_t)6 << 20) + 2 * cache;
    if (wanted == 0)
        return true;
    hid_t access = H5Pcreate(H5P_DATASET_ACCESS);
    H5Pset_chunk_cache(access, CHUNK_SLOTS, cache, 1);
    ogmct_hdf5_close(data->dataset);
    data->dataset = ogmct_hdf5_open_dataset(data->file, name, access, error);
    ogmct_hdf5_close(access);
    return data->dataset >= 0;
}

static bool inspect(hdf5_dataset *data, const char *name, ogmct_error *error)
{
    hsize_t stored[H5S_MAX_RANK];
    data->space = H5Dget_space(data->dataset);
    int rank = H5Sget_simple_extent_dims(data->space, stored, NULL);
    find_axes(data, rank);
    size_t shape[3] = {0};
    for (int axis = 0; rank <= 3 && axis < rank; axis++)
        shape[axis] = stored[data->axes[axis + 3 - rank]];
    if (!ogmct_dataset_set_shape(&data->base, rank, shape, error))
        return false;
    snprintf(data->base.unit, sizeof data->base.unit, "%s",
             ogmct_hdf5_string(data->dataset, ".", "units").text);
    if (find_sample(data->dataset, &data->base.sample, error) &&
        ogmct_hdf5_check_storage(data->dataset, error) && reopen_with_cache(data, name, error))
        return true;
    ogmct_error_prefix(error, "%s: ", data->base.name);
    return false;
}

ogmct_dataset *ogmct_hdf5_open(const char *path, const char *name, ogmct_error *error)
{
    char *locator = ogmct_format(error, "%s:%s", path, name);
    hdf5_dataset *data = locator ? ogmct_dataset_create(sizeof *data, locator, error) : NULL;
    free(locator);
    if (!data)
        return NULL;
    data->base.read = read_rows;
    data->base.release = release;
    data->space = -1;
    ogmct_hdf5_enter();
    data->file = ogmct_hdf5_open_file(path, error);
    data->dataset =
        data->file >= 0 ? ogmct_hdf5_open_dataset(data->file, name, H5P_DEFAULT, error) : -1;
    if (data->dataset < 0)
        ogmct_error_prefix(error, "%s: ", path);
    bool is_open = data->dataset >= 0 && inspect(data, name, error);
    ogmct_hdf5_leave();
    if (is_open)
        return &data->base;
    ogmct_dataset_close(&data->base);
    return NULL;
}
