/* One dataset of an HDF5 file. An `axes` attribute such as "y:theta:x" is obeyed, and so are
 * `scale_factor` and `add_offset`. What was never written reads as NaN, and the caveat says where.
 */
#ifndef OGMCT_IO_FORMATS_HDF5_READER_H
#define OGMCT_IO_FORMATS_HDF5_READER_H

#include "io/arrays/dataset.h"

ogmct_dataset *ogmct_hdf5_open(const char *path, const char *name, ogmct_error *error);

#endif
