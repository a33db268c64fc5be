/* Whether a dataset's values can really be had. Left alone, HDF5 reads zeros in place of data that
 * were never written or whose source file is gone. */
#ifndef OGMCT_IO_FORMATS_HDF5_STORAGE_H
#define OGMCT_IO_FORMATS_HDF5_STORAGE_H

#include "io/formats/hdf5_file.h"

/* Errors name neither the file nor the dataset. */
bool ogmct_hdf5_check_storage(hid_t dataset, ogmct_error *error);

#endif
