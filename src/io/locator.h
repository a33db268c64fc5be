/* Opens data by a locator: a file, whose format is told from its first bytes; FILE:/dataset, in
 * HDF5; or a series of files, as a folder or a pattern. */
#ifndef OGMCT_IO_LOCATOR_H
#define OGMCT_IO_LOCATOR_H

#include "io/formats/raw.h"

#include <limits.h>

typedef struct {
    char file[PATH_MAX];
    const char *inner; /* within an HDF5 file, or NULL; points into the locator */
} ogmct_location;

ogmct_location ogmct_locate(const char *locator);

/* Both are false too for a file that cannot be read. */
bool ogmct_is_data_file(const char *locator);
bool ogmct_is_hdf5_file(const char *locator);

/* An HDF5 file with no dataset named gives its scan's frames. A file in no known format is read as
 * `raw`, with as many along the first axis as it holds, unless that is NULL. Borrows `raw`. */
ogmct_dataset *ogmct_dataset_open(const char *locator, const ogmct_raw_layout *raw,
                                  ogmct_error *error);

#endif
