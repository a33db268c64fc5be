#include "io/system/output.h"

#include "base/memory.h"
#include "io/system/file.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define PROBE ".ogmct-"

static bool cannot_write(const char *path, ogmct_error *error)
{
    return ogmct_fail(error, "%s%scannot write: %s", path ? path : "", path ? ": " : "",
                      strerror(errno));
}

bool ogmct_write_at(int file, size_t offset, size_t size, const void *bytes, ogmct_error *error)
{
    for (size_t done = 0; done < size;) {
        ssize_t some =
            pwrite(file, (const char *)bytes + done, size - done, (off_t)(offset + done));
        if (some < 0 && errno != EINTR)
            return cannot_write(NULL, error);
        done += some > 0 ? (size_t)some : 0;
    }
    return true;
}

static bool close_stream(FILE *stream, bool is_synced, const char *path, ogmct_error *error)
{
    bool is_whole =
        fflush(stream) == 0 && !ferror(stream) && (!is_synced || fsync(fileno(stream)) == 0);
    if (!is_whole)
        cannot_write(path, error);
    if (fclose(stream) != 0 && is_whole)
        return cannot_write(path, error);
    return is_whole;
}

bool ogmct_close_output(FILE *stream, const char *path, ogmct_error *error)
{
    return close_stream(stream, true, path, error);
}

bool ogmct_rename_output(const char *from, const char *to, ogmct_error *error)
{
    return rename(from, to) == 0 || cannot_write(to, error);
}

static void remove_matches(const char *path, const char *pattern)
{
    DIR *folder = opendir(path);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (fnmatch(pattern, entry->d_name, 0) == 0)
            unlinkat(dirfd(folder), entry->d_name, 0);
    closedir(folder);
}

void ogmct_clear_folder(const char *path, const char *pattern)
{
    remove_matches(path, pattern);
    rmdir(path);
}

void ogmct_remove_probes(const char *path)
{
    remove_matches(path, PROBE "??????");
}

/* NOLINTNEXTLINE(misc-no-recursion): it goes as deep as the folders do */
static void remove_output(const char *path)
{
    DIR *folder = unlink(path) != 0 ? opendir(path) : NULL;
    if (!folder)
        return;
    char inner[PATH_MAX];
    for (const struct dirent *entry; (entry = readdir(folder));)
        if (unlinkat(dirfd(folder), entry->d_name, 0) != 0 && ogmct_is_numbered(entry->d_name) &&
            snprintf(inner, sizeof inner, "%s/%s", path, entry->d_name) < PATH_MAX)
            remove_output(inner);
    closedir(folder);
    rmdir(path);
}

void ogmct_remove_leftovers(const char *path)
{
    const char *name = ogmct_base_name(path);
    char other[PATH_MAX];
    snprintf(other, sizeof other, "%.*s.", (int)(name - path), path);
    DIR *folder = opendir(other);
    if (!folder)
        return;
    for (const struct dirent *entry; (entry = readdir(folder));) {
        if (strncmp(entry->d_name, name, strlen(name)) != 0)
            continue;
        const char *rest = entry->d_name + strlen(name);
        size_t digits = *rest == '.' ? strspn(rest + 1, "0123456789") : 0;
        snprintf(other, sizeof other, "%s%s", path, rest);
        if (digits > 0 && strcmp(rest + 1 + digits, ".tmp") == 0)
            remove_output(other);
    }
    closedir(folder);
}

/* No folder can be renamed over a link, or over one that holds files, so the earlier one steps
 * aside first. */
static bool put_in_place(const char *temporary, const char *path, ogmct_error *error)
{
    if (rename(temporary, path) == 0)
        return true;
    if (errno != ENOTEMPTY && errno != EEXIST && errno != ENOTDIR)
        return cannot_write(path, error);
    char aside[PATH_MAX];
    snprintf(aside, sizeof aside, "%s.0.tmp", path);
    bool is_placed = (rename(path, aside) == 0 || cannot_write(path, error)) &&
                     ogmct_rename_output(temporary, path, error);
    if (is_placed)
        remove_output(aside);
    else
        rename(aside, path);
    return is_placed;
}

char *ogmct_temporary_path(const char *path, long process, ogmct_error *error)
{
    return ogmct_format(error, "%s.%ld.tmp", path, process);
}

bool ogmct_make_output(const char *path, ogmct_maker *make, const void *content, ogmct_error *error)
{
    char *temporary = ogmct_temporary_path(path, getpid(), error);
    if (!temporary)
        return false;
    bool is_made = make(temporary, content, error);
    if (!is_made)
        ogmct_error_prefix(error, "%s: ", path);
    is_made = is_made && put_in_place(temporary, path, error);
    if (!is_made)
        remove_output(temporary);
    free(temporary);
    return is_made;
}

static bool write_stream(const char *path, bool is_synced, ogmct_writer *write, const void *content,
                         ogmct_error *error)
{
    FILE *stream = fopen(path, "w+e");
    if (!stream)
        return cannot_write(NULL, error);
    if (write(stream, content, error))
        return close_stream(stream, is_synced, NULL, error);
    fclose(stream);
    return false;
}

bool ogmct_write_in_place(const char *path, ogmct_writer *write, const void *content,
                          ogmct_error *error)
{
    return write_stream(path, true, write, content, error);
}

bool ogmct_write_member(const char *path, ogmct_writer *write, const void *content,
                        ogmct_error *error)
{
    return write_stream(path, false, write, content, error);
}

bool ogmct_sync_folder(const char *path, ogmct_error *error)
{
    int folder = open(path, O_RDONLY | O_CLOEXEC);
    bool is_synced = (folder >= 0 && syscall(SYS_syncfs, folder) == 0) || cannot_write(NULL, error);
    if (folder >= 0)
        close(folder);
    return is_synced;
}

typedef struct {
    ogmct_writer *write;
    const void *content;
} writing;

static bool make_file(const char *path, const void *content, ogmct_error *error)
{
    const writing *file = content;
    return ogmct_write_in_place(path, file->write, file->content, error);
}

bool ogmct_write_file(const char *path, ogmct_writer *write, const void *content,
                      ogmct_error *error)
{
    return ogmct_make_output(path, make_file, &(writing){write, content}, error);
}

bool ogmct_prepare_directory(const char *path, ogmct_error *error)
{
    char *probe = ogmct_format(error, "%s/" PROBE "XXXXXX", path);
    if (!probe)
        return false;
    int cause = 0;
    for (char *slash = strchr(probe + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        cause = mkdir(probe, 0777) == 0 || errno == EEXIST ? 0 : cause ? cause : errno;
        *slash = '/';
    }
    /* access() would not do: it tells root that even a read-only file system's modes allow it. */
    int file = mkstemp(probe);
    if (file >= 0) {
        close(file);
        unlink(probe);
    } else {
        ogmct_error_set(error, true, "%s: cannot write into this directory: %s", path,
                        strerror(cause ? cause : errno));
    }
    free(probe);
    return file >= 0;
}
