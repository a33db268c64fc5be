/* Output files. Each is written under a temporary name and renamed once it is whole, so a failure
 * leaves the earlier file of that name as it was. */
#ifndef OGMCT_IO_SYSTEM_OUTPUT_H
#define OGMCT_IO_SYSTEM_OUTPUT_H

#include "base/error.h"

#include <stdio.h>

/* Writes a file's content. Errors of the stream itself are found by the caller. */
typedef bool ogmct_writer(FILE *stream, const void *content, ogmct_error *error);

bool ogmct_write_file(const char *path, ogmct_writer *write, const void *content,
                      ogmct_error *error);

/* For what cannot go through a stream: makes the file or folder of that name, on the disk. */
typedef bool ogmct_maker(const char *path, const void *content, ogmct_error *error);

/* A folder holds only files, and replaces a folder of that name with all the files in it. */
bool ogmct_make_output(const char *path, ogmct_maker *make, const void *content,
                       ogmct_error *error);

/* The name that a maker in that process is given, for the caller to free; or NULL. */
char *ogmct_temporary_path(const char *path, long process, ogmct_error *error);

/* For makers: with no temporary name, and errors that do not name the file. */
bool ogmct_write_in_place(const char *path, ogmct_writer *write, const void *content,
                          ogmct_error *error);

/* Removes the temporary files of `path` that a killed process has left. */
void ogmct_remove_leftovers(const char *path);

/* Removes the files in a folder that match the pattern, and the folder if that empties it. */
void ogmct_clear_folder(const char *path, const char *pattern);

/* Flushes a stream to the disk and closes it, whatever the result. */
bool ogmct_close_output(FILE *stream, const char *path, ogmct_error *error);

bool ogmct_rename_output(const char *from, const char *to, ogmct_error *error);

/* Creates a directory and its parents as needed, and proves that it can be written. */
bool ogmct_prepare_directory(const char *path, ogmct_error *error);

/* Removes the empty files that a process has left if it was killed during that proof. */
void ogmct_remove_probes(const char *path);

#endif
