/* The mappings of a virtual dataset: where their sources are, and what they select on each side. */
#ifndef OGMCT_IO_FORMATS_HDF5_MAPPING_H
#define OGMCT_IO_FORMATS_HDF5_MAPPING_H

#include "io/formats/hdf5_storage.h"

#include <limits.h>

typedef struct {
    char text[PATH_MAX];
} ogmct_hdf5_path;

/* Where HDF5 would find the source `name` of a dataset in the file `own`. If it is nowhere, the
 * place beside `own`. */
ogmct_hdf5_path ogmct_hdf5_find_source(const char *own, const char *name);

/* A name may be a pattern, in which %b stands for the number of a block and %% for %. */
bool ogmct_hdf5_is_numbered(const char *pattern);
ogmct_hdf5_path ogmct_hdf5_name_of_block(const char *pattern, size_t block);

/* Two selections, whose points correspond in order. Both are to be closed. */
typedef struct {
    hid_t target, source;
} ogmct_hdf5_mapping;

/* Narrows the endless target of a mapping with a numbered name to one of its blocks. */
bool ogmct_hdf5_choose_block(ogmct_hdf5_mapping *mapping, size_t block);

/* Makes both selections finite, given the source's shape. They may still reach beyond it. False if
 * the source does not fit the mapping. */
bool ogmct_hdf5_fit_mapping(ogmct_hdf5_mapping *mapping, const ogmct_hdf5_shape *source);

#endif
