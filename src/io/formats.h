/* Opens a data file, whose format is told from its first bytes. */
#ifndef OGMCT_IO_FORMATS_H
#define OGMCT_IO_FORMATS_H

#include "io/dataset.h"

/* Whether the file is in one of the formats; false too if it cannot be read. */
bool ogmct_is_data_file(const char *path);

ogmct_dataset *ogmct_dataset_open(const char *path, ogmct_error *error);

#endif
