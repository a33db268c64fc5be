/* What the HDF5 readers share: opening things, with errors that give the real cause. */
#ifndef OGMCT_IO_FORMATS_HDF5_FILE_H
#define OGMCT_IO_FORMATS_HDF5_FILE_H

#include "base/error.h"

#include <hdf5.h>

/* HDF5 is seldom built to be thread-safe, so every use of it lies between these two. They do not
 * nest. */
void ogmct_hdf5_enter(void);
void ogmct_hdf5_leave(void);

/* Each returns a handle for ogmct_hdf5_close, or a negative one. Errors do not name the file. */
hid_t ogmct_hdf5_open_file(const char *path, ogmct_error *error);
hid_t ogmct_hdf5_open_dataset(hid_t file, const char *name, hid_t access, ogmct_error *error);

/* A list of file access properties, to be closed, under which no lock is taken. */
hid_t ogmct_hdf5_unlocked_access(void);

/* Whether another program holds the lock that HDF5 takes for writing. */
bool ogmct_hdf5_is_being_written(const char *path);

/* Closes a handle of any kind; a negative one is harmless. */
void ogmct_hdf5_close(hid_t handle);

/* Whether there is a link of that name, even a dangling one. */
bool ogmct_hdf5_has(hid_t place, const char *name);

typedef struct {
    char text[256];
} ogmct_hdf5_text;

/* The library's most specific message on the call that just failed. */
ogmct_hdf5_text ogmct_hdf5_cause(void);

/* The string in a dataset or, unless `attribute` is NULL, in that attribute of it; else "". */
ogmct_hdf5_text ogmct_hdf5_string(hid_t place, const char *name, const char *attribute);

/* The first number in a small dataset; else NaN. */
double ogmct_hdf5_number(hid_t place, const char *name);

#endif
