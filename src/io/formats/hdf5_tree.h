/* A dataset and, if it is virtual, all the sources below it. HDF5 would open them all at once, and
 * read a fill value in place of any that it cannot open. So we follow the mappings ourselves. */
#ifndef OGMCT_IO_FORMATS_HDF5_TREE_H
#define OGMCT_IO_FORMATS_HDF5_TREE_H

#include "io/formats/hdf5_mapping.h"

typedef struct ogmct_hdf5_tree ogmct_hdf5_tree;

/* From the first to the last; none if the first is greater. */
typedef struct {
    hsize_t first, last;
} ogmct_hdf5_frames;

typedef struct {
    ogmct_hdf5_mapping selections;
    ogmct_hdf5_tree *source;
    ogmct_hdf5_frames frames; /* that it reaches into */
} ogmct_hdf5_part;

struct ogmct_hdf5_tree {
    char *path, *name;
    ogmct_hdf5_storage storage; /* of a virtual dataset, only the shape */
    bool is_virtual;
    char *busy_path; /* the file that holds it, if another program has that open for writing */
    ogmct_hdf5_part *parts;
    ogmct_hdf5_tree **sources; /* each once, however many parts it fills */
    size_t part_count, source_count;
    int frame_axis;           /* negative if it is one frame */
    ogmct_hdf5_frames needed; /* by which frames of the dataset above */
    hid_t dataset;            /* negative while it is closed */
};

/* Looks at every dataset in turn, and leaves none open. Takes over `dataset`, which is `name` in
 * the file `path`. Errors name the sources at fault, but not the dataset itself. */
ogmct_hdf5_tree *ogmct_hdf5_tree_create(hid_t dataset, const char *path, const char *name,
                                        int frame_axis, ogmct_error *error);
void ogmct_hdf5_tree_destroy(ogmct_hdf5_tree *tree);

/* The frames between which a selection in the tree's dataset lies. */
ogmct_hdf5_frames ogmct_hdf5_frames_of(const ogmct_hdf5_tree *tree, hid_t selection);

/* Opens a dataset by its file's path, which errors name. The file closes with the dataset. */
hid_t ogmct_hdf5_open_path(const char *path, const char *name, hid_t access, ogmct_error *error);

/* The path of a file in the tree that another program has open for writing, or NULL. */
const char *ogmct_hdf5_busy_file(const ogmct_hdf5_tree *tree);

#endif
