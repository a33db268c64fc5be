/* Output files. Each is written under a temporary name and renamed once it is whole, so a failure
 * leaves the earlier file of that name as it was. */
#ifndef OGMCT_IO_SYSTEM_OUTPUT_H
#define OGMCT_IO_SYSTEM_OUTPUT_H

#include "base/error.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>

/* Writes a file's content. Errors of the stream itself are found by the caller. */
typedef bool ogmct_writer(FILE *stream, const void *content, ogmct_error *error);

bool ogmct_write_file(const char *path, ogmct_writer *write, const void *content,
                      ogmct_error *error);

/* For what cannot go through a stream: makes the file or folder of that name, on the disk. */
typedef bool ogmct_maker(const char *path, const void *content, ogmct_error *error);

/* A folder holds only files and numbered folders of the same kind. It replaces such a folder of
 * that name, with all that is in it. */
bool ogmct_make_output(const char *path, ogmct_maker *make, const void *content,
                       ogmct_error *error);

static inline bool ogmct_is_numbered(const char *name)
{
    return name[strspn(name, "0123456789")] == '\0';
}

/* The name that a maker in that process is given, for the caller to free; or NULL. */
char *ogmct_temporary_path(const char *path, long process, ogmct_error *error);

/* For makers: with no temporary name, and errors that do not name the file. */
bool ogmct_write_in_place(const char *path, ogmct_writer *write, const void *content,
                          ogmct_error *error);

/* Likewise for one of a folder's many files, which the second then puts on the disk together. It
 * waits once for the whole file system, since a wait for each file would double the time. */
bool ogmct_write_member(const char *path, ogmct_writer *write, const void *content,
                        ogmct_error *error);
bool ogmct_sync_folder(const char *path, ogmct_error *error);

/* Their errors name no file either. The first takes its cause from errno. */
#define ogmct_cannot_write(error) ogmct_fail(error, "cannot write: %s", strerror(errno))
bool ogmct_write_at(int file, size_t offset, size_t size, const void *bytes, ogmct_error *error);

/* The flag for opening a file that other processes write too. Without it, Linux's NFS client widens
 * a write to its whole cached page, and so would put stale bytes over those of another host. */
#define OGMCT_SHARED_WRITES O_DSYNC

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
