/* What the layouts within HDF5 share. */
#ifndef OGMCT_IO_SCANNERS_HDF5_LAYOUT_H
#define OGMCT_IO_SCANNERS_HDF5_LAYOUT_H

#include "io/formats/hdf5_file.h"
#include "io/scanners/description.h"

typedef struct {
    char text[1024];
} ogmct_inner_path;

/* A group in an open file; the root is "". */
typedef struct {
    const char *path;
    hid_t file;
    const char *name;
} ogmct_hdf5_group;

/* Opens the file, and calls `read` with its root. */
typedef void ogmct_layout_reader(ogmct_hdf5_group root, void *found);
bool ogmct_read_layout(const char *path, ogmct_layout_reader *read, void *found,
                       ogmct_error *error);

/* Shows `visit` the objects below a group, in the order of their names, until it returns true. */
typedef bool ogmct_hdf5_visitor(hid_t object, const char *name, void *found);
void ogmct_hdf5_search(ogmct_hdf5_group group, ogmct_hdf5_visitor *visit, void *found);

ogmct_inner_path ogmct_inner_path_of(ogmct_hdf5_group group, const char *name);

/* FILE:/group/name. The second is "" if there is no link of that name. */
ogmct_locator ogmct_locator_of(ogmct_hdf5_group group, const char *name);
ogmct_locator ogmct_locator_if_present(ogmct_hdf5_group group, const char *name);

/* In metres: the first of the names that gives a length with a known unit; else NaN. */
double ogmct_first_length(ogmct_hdf5_group group, const char *const *names);
#define OGMCT_NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

/* For an error: "; it has stacks at" and some datasets of three dimensions, or "". */
ogmct_inner_path ogmct_list_stacks(const char *path);

#endif
