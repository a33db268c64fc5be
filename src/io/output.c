#include "io/output.h"

#include "base/memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool cannot_write(const char *path, ogmct_error *error)
{
    return ogmct_fail(error, "%s: cannot write: %s", path, strerror(errno));
}

bool ogmct_close_output(FILE *stream, const char *path, ogmct_error *error)
{
    bool is_whole = fflush(stream) == 0 && !ferror(stream) && fsync(fileno(stream)) == 0;
    if (!is_whole)
        cannot_write(path, error);
    if (fclose(stream) != 0 && is_whole)
        return cannot_write(path, error);
    return is_whole;
}

bool ogmct_rename_output(const char *from, const char *to, ogmct_error *error)
{
    return rename(from, to) == 0 || cannot_write(to, error);
}

bool ogmct_write_file(const char *path, ogmct_writer *write, const void *content,
                      ogmct_error *error)
{
    char *temporary = ogmct_format(error, "%s.%ld.tmp", path, (long)getpid());
    if (!temporary)
        return false;
    FILE *stream = fopen(temporary, "w+e");
    bool is_written = false;
    if (!stream) {
        cannot_write(path, error);
    } else if (!write(stream, content, error)) {
        ogmct_error_prefix(error, "%s: ", path);
        fclose(stream);
    } else {
        is_written =
            ogmct_close_output(stream, path, error) && ogmct_rename_output(temporary, path, error);
    }
    if (!is_written)
        unlink(temporary);
    free(temporary);
    return is_written;
}

bool ogmct_prepare_directory(const char *path, ogmct_error *error)
{
    char *probe = ogmct_format(error, "%s/.ogmct-XXXXXX", path);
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
