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

/* Likewise an energy, in keV. */
double ogmct_first_energy(ogmct_hdf5_group group, const char *const *names);

/* The first of the names that the group has; else the very first. */
const char *ogmct_first_name(ogmct_hdf5_group group, const char *const *names);
double ogmct_first_number(ogmct_hdf5_group group, const char *const *names);

/* Of a group's dataset; "", NaN or 0 if it has none. A number is the first of several. Lengths are
 * in metres, and times in seconds. */
bool ogmct_has_in(ogmct_hdf5_group group, const char *name);
ogmct_hdf5_text ogmct_text_in(ogmct_hdf5_group group, const char *name);
ogmct_hdf5_text ogmct_unit_in(ogmct_hdf5_group group, const char *name);
double ogmct_number_in(ogmct_hdf5_group group, const char *name);
double ogmct_length_in(ogmct_hdf5_group group, const char *name);
double ogmct_seconds_in(ogmct_hdf5_group group, const char *name);
size_t ogmct_extent_in(ogmct_hdf5_group group, const char *name, int axis);

typedef struct {
    double *of; /* for the caller to free */
    size_t count;
} ogmct_hdf5_numbers;

/* None, unless the dataset is a list or a single number. */
ogmct_hdf5_numbers ogmct_numbers_in(ogmct_hdf5_group group, const char *name);

/* The highest less the lowest. If there are as many image keys, only projections count. */
double ogmct_span_of(ogmct_hdf5_numbers values, ogmct_hdf5_numbers keys);

/* Leaves `values` alone unless the attribute has so many numbers. */
void ogmct_read_attribute(hid_t place, const char *name, const char *attribute, size_t count,
                          double *values);

/* Whether two names lead to one object, by whatever links. */
bool ogmct_is_same_object(hid_t file, const char *a, const char *b);

/* For an error: "; it has stacks at" and some datasets of three dimensions, or "". */
ogmct_inner_path ogmct_list_stacks(const char *path);

#endif
