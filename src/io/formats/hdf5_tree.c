#include "io/formats/hdf5_tree.h"

#include "base/memory.h"
#include "io/arrays/dataset.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Numbered sources end where so many in a row are absent. */
enum { DEEPEST_SOURCE = 8, LONGEST_GAP = 100 };

/* NOLINTBEGIN(misc-no-recursion): a source may be virtual itself, down to DEEPEST_SOURCE. */

void ogmct_hdf5_tree_destroy(ogmct_hdf5_tree *tree)
{
    if (!tree)
        return;
    for (size_t i = 0; i < tree->part_count; i++) {
        ogmct_hdf5_close(tree->parts[i].selections.target);
        ogmct_hdf5_close(tree->parts[i].selections.source);
    }
    for (size_t i = 0; i < tree->source_count; i++)
        ogmct_hdf5_tree_destroy(tree->sources[i]);
    ogmct_hdf5_close(tree->dataset);
    free(tree->storage.is_written);
    free((void *)tree->sources);
    free(tree->parts);
    free(tree->busy_path);
    free(tree->name);
    free(tree->path);
    free(tree);
}

const char *ogmct_hdf5_busy_file(const ogmct_hdf5_tree *tree)
{
    const char *path = tree->busy_path;
    for (size_t i = 0; !path && i < tree->source_count; i++)
        path = ogmct_hdf5_busy_file(tree->sources[i]);
    return path;
}

ogmct_hdf5_frames ogmct_hdf5_frames_of(const ogmct_hdf5_tree *tree, hid_t selection)
{
    hsize_t first[H5S_MAX_RANK], last[H5S_MAX_RANK];
    if (tree->frame_axis < 0)
        return (ogmct_hdf5_frames){0, 0};
    return H5Sget_select_bounds(selection, first, last) >= 0
               ? (ogmct_hdf5_frames){first[tree->frame_axis], last[tree->frame_axis]}
               : (ogmct_hdf5_frames){H5S_UNLIMITED, 0};
}

hid_t ogmct_hdf5_open_path(const char *path, const char *name, hid_t access, ogmct_error *error)
{
    hid_t file = ogmct_hdf5_open_file(path, error);
    hid_t dataset = file >= 0 ? ogmct_hdf5_open_dataset(file, name, access, error) : -1;
    if (dataset < 0)
        ogmct_error_prefix(error, "%s: ", path);
    ogmct_hdf5_close(file);
    return dataset;
}

/* One mapping, as the file has it. */
typedef struct {
    ogmct_hdf5_tree *tree;
    const char *own; /* the file that holds the tree's dataset, which links may have led to */
    int depth;
    hid_t creation;
    size_t index;
    char file[PATH_MAX], name[PATH_MAX];
} entry;

static ogmct_hdf5_tree *create(hid_t dataset, const char *path, const char *name, int frame_axis,
                               int depth, ogmct_error *error);

/* A source is taken to have its frames on the same axis, counted from the last. */
static ogmct_hdf5_tree *inspect_source(const entry *mapping, const char *path, const char *name,
                                       ogmct_error *error)
{
    const ogmct_hdf5_tree *tree = mapping->tree;
    hid_t dataset = ogmct_hdf5_open_path(path, name, H5P_DEFAULT, error);
    if (dataset < 0)
        return NULL;
    int extra = ogmct_hdf5_shape_of(dataset).rank - tree->storage.shape.rank;
    return create(dataset, path, name, tree->frame_axis < 0 ? -1 : tree->frame_axis + extra,
                  mapping->depth + 1, error);
}

static ogmct_hdf5_tree *add_source(const entry *mapping, const char *path, const char *name,
                                   ogmct_error *error)
{
    ogmct_hdf5_tree *tree = mapping->tree;
    for (size_t i = tree->source_count; i-- > 0;)
        if (strcmp(tree->sources[i]->path, path) == 0 && strcmp(tree->sources[i]->name, name) == 0)
            return tree->sources[i];
    ogmct_hdf5_tree **sources =
        ogmct_grow((void *)tree->sources, tree->source_count, sizeof(ogmct_hdf5_tree *), error);
    if (!sources)
        return NULL;
    tree->sources = sources;
    ogmct_hdf5_tree *source = inspect_source(mapping, path, name, error);
    if (source)
        sources[tree->source_count++] = source;
    return source;
}

/* An endless dataset is as long as its sources make it, even those that HDF5 could not open. */
static void take_in(ogmct_hdf5_tree *tree, const ogmct_hdf5_part *part)
{
    hsize_t first[H5S_MAX_RANK], last[H5S_MAX_RANK], *shape = tree->storage.shape.at;
    if (H5Sget_select_bounds(part->selections.target, first, last) < 0)
        return;
    for (int axis = 0; axis < tree->storage.shape.rank; axis++)
        shape[axis] = last[axis] < shape[axis] ? shape[axis] : last[axis] + 1;
    ogmct_hdf5_frames *needed = &part->source->needed;
    needed->first = part->frames.first < needed->first ? part->frames.first : needed->first;
    needed->last = part->frames.last > needed->last ? part->frames.last : needed->last;
}

static bool is_numbered(const entry *mapping)
{
    return ogmct_hdf5_is_numbered(mapping->file) || ogmct_hdf5_is_numbered(mapping->name);
}

static bool add_selections(const entry *mapping, size_t block, ogmct_hdf5_tree *source,
                           ogmct_error *error)
{
    ogmct_hdf5_tree *tree = mapping->tree;
    ogmct_hdf5_part *parts = ogmct_grow(tree->parts, tree->part_count, sizeof *parts, error);
    if (!parts)
        return false;
    tree->parts = parts;
    ogmct_hdf5_part *part = &parts[tree->part_count++];
    *part = (ogmct_hdf5_part){{H5Pget_virtual_vspace(mapping->creation, mapping->index),
                               H5Pget_virtual_srcspace(mapping->creation, mapping->index)},
                              source};
    if ((is_numbered(mapping) && !ogmct_hdf5_choose_block(&part->selections, block)) ||
        !ogmct_hdf5_fit_mapping(&part->selections, &source->storage.shape))
        return ogmct_reject(error, "its shape does not fit the part that it should fill");
    part->frames = ogmct_hdf5_frames_of(tree, part->selections.target);
    take_in(tree, part);
    return true;
}

static ogmct_hdf5_path path_of(const entry *mapping, size_t block)
{
    return ogmct_hdf5_find_source(mapping->own,
                                  ogmct_hdf5_name_of_block(mapping->file, block).text);
}

static bool add_part(const entry *mapping, size_t block, ogmct_error *error)
{
    ogmct_hdf5_path name = ogmct_hdf5_name_of_block(mapping->name, block);
    ogmct_hdf5_tree *source = add_source(mapping, path_of(mapping, block).text, name.text, error);
    if (source && add_selections(mapping, block, source, error))
        return true;
    ogmct_error_prefix(error, "it is a virtual dataset, whose source %s:%s fails: ",
                       ogmct_hdf5_name_of_block(mapping->file, block).text, name.text);
    return false;
}

static bool has_block(const entry *mapping, size_t block)
{
    ogmct_hdf5_path path = path_of(mapping, block);
    if (ogmct_hdf5_is_numbered(mapping->file))
        return access(path.text, F_OK) == 0;
    hid_t file = ogmct_hdf5_open_file(path.text, &(ogmct_error){0});
    bool is_there = ogmct_hdf5_has(file, ogmct_hdf5_name_of_block(mapping->name, block).text);
    ogmct_hdf5_close(file);
    return is_there;
}

/* HDF5 would stop at the first that is absent, and so hide its loss. */
static size_t count_blocks(const entry *mapping)
{
    size_t count = 1;
    for (size_t block = 1; block < count + LONGEST_GAP && block < OGMCT_LONGEST_SIDE; block++)
        count = has_block(mapping, block) ? block + 1 : count;
    return count;
}

static bool add_parts(entry *mapping, ogmct_error *error)
{
    size_t count = 0;
    H5Pget_virtual_count(mapping->creation, &count);
    if (count == 0 || mapping->depth == DEEPEST_SOURCE)
        return ogmct_reject(error, "it is a virtual dataset that leads to no data");
    for (; mapping->index < count; mapping->index++) {
        H5Pget_virtual_filename(mapping->creation, mapping->index, mapping->file, PATH_MAX - 1);
        H5Pget_virtual_dsetname(mapping->creation, mapping->index, mapping->name, PATH_MAX - 1);
        size_t blocks = is_numbered(mapping) ? count_blocks(mapping) : 1;
        for (size_t block = 0; block < blocks; block++)
            if (!add_part(mapping, block, error))
                return false;
    }
    return true;
}

/* The dataset is closed first, since HDF5 keeps open whatever it needed for the shape. */
static bool inspect(ogmct_hdf5_tree *tree, int depth, ogmct_error *error)
{
    char own[PATH_MAX] = "";
    H5Fget_name(tree->dataset, own, sizeof own);
    if (ogmct_hdf5_is_being_written(own) && !(tree->busy_path = ogmct_format(error, "%s", own)))
        return false;
    entry mapping = {tree, own, depth, H5Dget_create_plist(tree->dataset)};
    tree->is_virtual = H5Pget_layout(mapping.creation) == H5D_VIRTUAL;
    tree->storage.shape = ogmct_hdf5_shape_of(tree->dataset);
    bool is_sound =
        tree->is_virtual || ogmct_hdf5_storage_inspect(tree->dataset, &tree->storage, error);
    ogmct_hdf5_close(tree->dataset);
    tree->dataset = -1;
    is_sound = is_sound && (!tree->is_virtual || add_parts(&mapping, error));
    ogmct_hdf5_close(mapping.creation);
    return is_sound;
}

static ogmct_hdf5_tree *create(hid_t dataset, const char *path, const char *name, int frame_axis,
                               int depth, ogmct_error *error)
{
    ogmct_hdf5_tree *tree = ogmct_allocate(1, sizeof *tree, error);
    if (!tree) {
        ogmct_hdf5_close(dataset);
        return NULL;
    }
    *tree = (ogmct_hdf5_tree){ogmct_format(error, "%s", path), ogmct_format(error, "%s", name),
                              .frame_axis = frame_axis, .needed = {H5S_UNLIMITED, 0},
                              .dataset = dataset};
    if (tree->path && tree->name && inspect(tree, depth, error))
        return tree;
    ogmct_hdf5_tree_destroy(tree);
    return NULL;
}

/* NOLINTEND(misc-no-recursion) */

ogmct_hdf5_tree *ogmct_hdf5_tree_create(hid_t dataset, const char *path, const char *name,
                                        int frame_axis, ogmct_error *error)
{
    return create(dataset, path, name, frame_axis, 0, error);
}
