#include "io/system/file.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

int ogmct_open_file(const char *path, size_t *size, ogmct_error *error)
{
    /* Without O_NONBLOCK, opening a named pipe would wait for a writer. */
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    struct stat status;
    const char *cause;
    if (file < 0 || fstat(file, &status) != 0) {
        cause = strerror(errno);
    } else if (!S_ISREG(status.st_mode)) {
        cause = S_ISDIR(status.st_mode) ? "it is a directory" : "it is not a regular file";
    } else {
        *size = (size_t)status.st_size;
        return file;
    }
    ogmct_error_set(error, true, "%s: cannot read: %s", path, cause);
    if (file >= 0)
        close(file);
    return -1;
}

bool ogmct_read_at(int file, const char *path, size_t offset, size_t size, void *bytes,
                   ogmct_error *error)
{
    for (size_t done = 0; done < size;) {
        ssize_t count = pread(file, (char *)bytes + done, size - done, (off_t)(offset + done));
        if (count == 0)
            return ogmct_reject(error, "%s: the file is truncated at byte %zu", path,
                                offset + done);
        if (count < 0 && errno != EINTR)
            return ogmct_reject(error, "%s: cannot read: %s", path, strerror(errno));
        done += count > 0 ? (size_t)count : 0;
    }
    return true;
}

bool ogmct_is_same_file(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

const char *ogmct_base_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool ogmct_has_ending(const char *path, const char *ending)
{
    const char *own = strrchr(path, '.');
    return own && strcasecmp(own, ending) == 0;
}
