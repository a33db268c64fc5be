/* Tells which scanner a file is from, and reads its description. */
#ifndef OGMCT_IO_SCANNERS_SCANNERS_H
#define OGMCT_IO_SCANNERS_SCANNERS_H

#include "io/scanners/description.h"

/* By its name: whether it is a scanner's text file, which lies beside the frames. */
bool ogmct_is_sidecar(const char *path);

/* For such a file, or one with data. A file in no known layout is refused; for HDF5, the error
 * names the datasets that could be projections. */
bool ogmct_describe_scan(const char *path, ogmct_description *scan, ogmct_error *error);

/* The same, but such a file only gets no layout. `part` is NULL, or stands for a scan in an HDF5
 * file: its NXtomo entry, its frames, or any link to them. */
bool ogmct_describe_part(const char *path, const char *part, ogmct_description *scan,
                         ogmct_error *error);

#endif
