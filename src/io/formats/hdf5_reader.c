#include "io/formats/hdf5_reader.h"

#include "base/memory.h"
#include "io/arrays/rescaled.h"
#include "io/arrays/unwritten.h"
#include "io/formats/hdf5_inflater.h"
#include "io/formats/hdf5_values.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    ogmct_dataset base;
    ogmct_hdf5_values reader;
    ogmct_hdf5_inflater inflater;
    int axes[3];   /* where the file has frames, rows and columns; negative if it has none */
    bool has_gaps; /* some values were never written */
    size_t end;    /* from this frame on, none was */
    double scale, offset;
} hdf5_dataset;

/* `box` selects frames, rows and columns. The selection in memory is all of a space. */
static ogmct_hdf5_mapping select_box(const hdf5_dataset *data, const ogmct_selection box[3])
{
    hsize_t start[3], step[3], count[3];
    for (int role = 3 - data->base.rank; role < 3; role++) {
        start[data->axes[role]] = box[role].start;
        step[data->axes[role]] = box[role].step;
        count[data->axes[role]] = box[role].count;
    }
    ogmct_hdf5_mapping spaces = {
        H5Screate_simple(data->base.rank, count, NULL),
        H5Screate_simple(data->base.rank, data->reader.tree->storage.shape.at, NULL)};
    H5Sselect_hyperslab(spaces.source, H5S_SELECT_SET, start, step, count, NULL);
    return spaces;
}

static bool read_slab(hdf5_dataset *data, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    ogmct_hdf5_mapping spaces = select_box(
        data, (ogmct_selection[]){{frame, 1, 1}, rows, ogmct_select_all(data->base.columns)});
    bool is_read =
        ogmct_hdf5_values_read(&data->reader, spaces.source, spaces.target, values, error);
    if (!is_read)
        ogmct_error_prefix(error, "%s: cannot read frame %zu: ", data->base.name, frame);
    ogmct_hdf5_close(spaces.source);
    ogmct_hdf5_close(spaces.target);
    return is_read;
}

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    hdf5_dataset *data = (hdf5_dataset *)base;
    size_t columns = data->base.columns;
    if (frame < data->end && ogmct_hdf5_inflate(&data->inflater, frame, rows, values))
        return true;
    for (size_t i = 0; data->has_gaps && i < rows.count * columns; i++)
        values[i] = NAN;
    /* Otherwise a slab of several rows would come out transposed. */
    size_t at_once = data->axes[1] < data->axes[2] ? rows.count : 1;
    bool is_read = true;
    ogmct_hdf5_enter();
    for (size_t i = 0; is_read && frame < data->end && i < rows.count; i += at_once)
        is_read =
            read_slab(data, frame, (ogmct_selection){ogmct_selected(rows, i), at_once, rows.step},
                      values + i * columns, error);
    ogmct_hdf5_leave();
    return is_read;
}

static void release(ogmct_dataset *base)
{
    ogmct_hdf5_inflater_release(&((hdf5_dataset *)base)->inflater);
    ogmct_hdf5_enter();
    ogmct_hdf5_tree_destroy(((hdf5_dataset *)base)->reader.tree);
    ogmct_hdf5_leave();
}

static void find_axes(hdf5_dataset *data, hid_t dataset, int rank)
{
    ogmct_hdf5_text names = ogmct_hdf5_string(dataset, ".", "axes");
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

static double number_attribute(hid_t dataset, const char *name, double absent)
{
    if (H5Aexists(dataset, name) <= 0)
        return absent;
    hid_t attribute = H5Aopen(dataset, name, H5P_DEFAULT), space = H5Aget_space(attribute);
    double number = NAN;
    if (H5Sget_simple_extent_npoints(space) == 1)
        H5Aread(attribute, H5T_NATIVE_DOUBLE, &number);
    ogmct_hdf5_close(space);
    ogmct_hdf5_close(attribute);
    return number;
}

/* Takes the dataset over. */
static bool describe(hdf5_dataset *data, hid_t dataset, const char *path, const char *name,
                     ogmct_error *error)
{
    find_axes(data, dataset, ogmct_hdf5_shape_of(dataset).rank);
    const char *unit = H5Aexists(dataset, "units") > 0 ? "units" : "unit";
    snprintf(data->base.unit, sizeof data->base.unit, "%s",
             ogmct_hdf5_string(dataset, ".", unit).text);
    data->scale = number_attribute(dataset, "scale_factor", 1);
    data->offset = number_attribute(dataset, "add_offset", 0);
    if (find_sample(dataset, &data->base.sample, error))
        data->reader.tree = ogmct_hdf5_tree_create(dataset, path, name, data->axes[0], error);
    else
        ogmct_hdf5_close(dataset);
    if (!data->reader.tree)
        ogmct_error_prefix(error, "%s: ", data->base.name);
    return data->reader.tree != NULL;
}

static bool set_shape(hdf5_dataset *data, ogmct_error *error)
{
    const ogmct_hdf5_shape *stored = &data->reader.tree->storage.shape;
    size_t shape[3] = {0};
    for (int axis = 0; stored->rank <= 3 && axis < stored->rank; axis++)
        shape[axis] = stored->at[data->axes[axis + 3 - stored->rank]];
    if (!ogmct_dataset_set_shape(&data->base, stored->rank, shape, error))
        return false;
    data->end = data->base.frames;
    data->reader = ogmct_hdf5_values_of(data->reader.tree);
    data->base.cache_bytes = data->reader.bytes;
    return true;
}

static bool count_written(hdf5_dataset *data, size_t index, ogmct_written *part, ogmct_error *error)
{
    ogmct_selection box[] = {ogmct_select_all(data->base.frames), ogmct_select_all(data->base.rows),
                             ogmct_select_all(data->base.columns)};
    box[3 - data->base.rank] = (ogmct_selection){index, 1, 1};
    ogmct_hdf5_mapping spaces = select_box(data, box);
    size_t count = 0;
    bool is_counted =
        ogmct_hdf5_values_count(&data->reader, spaces.source, spaces.target, &count, error);
    *part = count == 0                                           ? OGMCT_UNWRITTEN
            : count < box[0].count * box[1].count * box[2].count ? OGMCT_PARTLY_WRITTEN
                                                                 : OGMCT_WRITTEN;
    if (!is_counted)
        ogmct_error_prefix(error, "%s: ", data->base.name);
    ogmct_hdf5_close(spaces.source);
    ogmct_hdf5_close(spaces.target);
    return is_counted;
}

static bool find_gaps(hdf5_dataset *data, ogmct_error *error)
{
    const ogmct_hdf5_tree *tree = data->reader.tree;
    size_t count = ogmct_leading_size(&data->base);
    ogmct_written *parts = ogmct_allocate(count, sizeof *parts, error);
    bool is_found = parts != NULL;
    data->has_gaps = tree->is_virtual || tree->storage.is_empty || tree->storage.is_written;
    ogmct_hdf5_enter();
    for (size_t i = 0; is_found && data->has_gaps && i < count; i++)
        is_found = count_written(data, i, &parts[i], error);
    ogmct_hdf5_leave();
    is_found = is_found && ogmct_mark_blank_end(&data->base, &data->reader.fill, parts, error) &&
               ogmct_report_unwritten(&data->base, parts, error);
    while (is_found && data->base.rank == 3 && parts[data->end - 1] == OGMCT_UNWRITTEN)
        data->end--;
    data->has_gaps |= data->end < data->base.frames;
    free(parts);
    return is_found;
}

static void offer_inflater(hdf5_dataset *data, const char *path, const char *name)
{
    const ogmct_hdf5_tree *tree = data->reader.tree;
    if (!tree->storage.is_compressed || data->axes[0] != 0 || data->axes[1] != 1)
        return;
    hid_t dataset = ogmct_hdf5_open_path(path, name, H5P_DEFAULT, &(ogmct_error){0});
    if (dataset >= 0)
        data->inflater = ogmct_hdf5_inflater_of(tree, dataset, data->base.sample);
    ogmct_hdf5_close(dataset);
    data->base.cache_bytes += data->inflater.bytes;
}

static bool inspect(hdf5_dataset *data, const char *path, const char *name, ogmct_error *error)
{
    hid_t dataset = ogmct_hdf5_open_path(path, name, H5P_DEFAULT, error);
    if (dataset < 0 || !describe(data, dataset, path, name, error) || !set_shape(data, error))
        return false;
    offer_inflater(data, path, name);
    if (ogmct_hdf5_busy_file(data->reader.tree))
        ogmct_dataset_caveat(&data->base,
                             "another program has %s open for writing, so it may be incomplete",
                             ogmct_hdf5_busy_file(data->reader.tree));
    return true;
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
    ogmct_hdf5_enter();
    bool is_open = inspect(data, path, name, error);
    ogmct_hdf5_leave();
    if (is_open && find_gaps(data, error))
        return ogmct_rescaled(&data->base, data->scale, data->offset, error);
    ogmct_dataset_close(&data->base);
    return NULL;
}
