/* Opens data by a locator: a file, whose format is told from its first bytes; a series of files, as
 * a folder or a pattern; or either with :/part, in HDF5, MRC and Zeiss files. */
#ifndef OGMCT_IO_LOCATOR_H
#define OGMCT_IO_LOCATOR_H

#include "io/formats/raw.h"

#include <limits.h>

typedef struct {
    char file[PATH_MAX];
    const char *inner; /* the part, or NULL; points into the locator */
} ogmct_location;

ogmct_location ogmct_locate(const char *locator);

/* False too for a file that cannot be read. */
bool ogmct_is_data_file(const char *locator);

/* An HDF5 file with no dataset named gives its scan's frames. Unless `raw` is NULL, a file in no
 * known format, MRC or FITS is read as that says, with as many along the first axis as it holds.
 * Borrows `raw` and the locator. */
ogmct_dataset *ogmct_dataset_open(const char *locator, const ogmct_raw_layout *raw,
                                  ogmct_error *error);

#endif
