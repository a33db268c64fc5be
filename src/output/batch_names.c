#include "output/batch_names.h"

#include "base/memory.h"
#include "io/arrays/file_list.h"
#include "io/locator.h"
#include "io/system/file.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

/* Leaves room for a number within the longest name of a file. */
enum { LONGEST_NAME = 230 };

/* Of a file's name, what is before its ending; of a pattern, what is before its first wildcard. */
static size_t stem_length(const char *file)
{
    const char *name = ogmct_base_name(file), *dot = strrchr(name, '.');
    if (!ogmct_is_series(file))
        return dot > name + strspn(name, ".") ? (size_t)(dot - name) : strlen(name);
    size_t length = strcspn(name, "*?[");
    while (length > 0 && strchr("_-. ", name[length - 1]))
        length--;
    return length;
}

/* A new string: the path of a scan's stem, from the root if its folder exists. A folder is its own
 * stem, and so is that of a pattern with none. */
static char *stem_path(const char *scan, ogmct_error *error)
{
    ogmct_location place = ogmct_locate(scan);
    for (size_t end = strlen(place.file); end > 1 && place.file[end - 1] == '/'; end--)
        place.file[end - 1] = '\0';
    struct stat status;
    const char *name = ogmct_base_name(place.file);
    bool is_folder = stat(place.file, &status) == 0 && S_ISDIR(status.st_mode),
         is_dots = !name[strspn(name, ".")];
    int length = (int)(is_dots ? 0 : is_folder ? strlen(name) : stem_length(place.file));
    char folder[PATH_MAX + 1], resolved[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s%s", (int)(name - place.file), place.file,
             is_dots ? name : ".");
    if (!realpath(folder, resolved))
        snprintf(resolved, sizeof resolved, "%.*s", (int)(name - place.file - (name > place.file)),
                 place.file);
    return ogmct_format(error, "%s%s%.*s", resolved, length ? "/" : "", length, name);
}

/* The last so many names of a path. */
static const char *tail_of(const char *path, size_t depth)
{
    const char *at = path + strlen(path);
    while (at > path && (at[-1] != '/' || --depth > 0))
        at--;
    return at + (*at == '/');
}

/* The fewest that tell a path from all that differ from it at all. */
static size_t telling_depth(char *const *paths, size_t count, const char *path)
{
    size_t depth = 1;
    for (size_t i = 0; i < count; i++)
        while (strcasecmp(tail_of(path, SIZE_MAX), tail_of(paths[i], SIZE_MAX)) != 0 &&
               strcasecmp(tail_of(path, depth), tail_of(paths[i], depth)) == 0)
            depth++;
    return depth;
}

static char *join_names(const char *tail, ogmct_error *error)
{
    char *name = ogmct_format(error, "%.*s", LONGEST_NAME, tail[strspn(tail, ".")] ? tail : "scan");
    for (char *at = name; at && (at = strchr(at, '/'));)
        *at = '-';
    return name;
}

static bool is_taken(const ogmct_batch_row *rows, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++)
        if (strcasecmp(rows[i].name, name) == 0)
            return true;
    return false;
}

/* The number is one that no other scan has by its own name. */
static bool add_number(ogmct_batch_row *rows, size_t count, ogmct_batch_row *row,
                       ogmct_error *error)
{
    ogmct_phrase name;
    size_t number = 1;
    do
        name = ogmct_phrase_of("%s-%zu", row->name, ++number);
    while (is_taken(rows, count, name.text));
    free(row->name);
    row->name = ogmct_format(error, "%s", name.text);
    return row->name != NULL;
}

bool ogmct_name_scans(ogmct_batch_row *rows, size_t count, ogmct_error *error)
{
    char **paths = ogmct_allocate(count, sizeof *paths, error);
    bool is_named = paths != NULL;
    for (size_t i = 0; is_named && i < count; i++)
        is_named = (paths[i] = stem_path(rows[i].scan, error)) != NULL;
    for (size_t i = 0; is_named && i < count; i++)
        is_named = (rows[i].name = join_names(
                        tail_of(paths[i], telling_depth(paths, count, paths[i])), error)) != NULL;
    for (size_t i = 0; is_named && i < count; i++)
        is_named = !is_taken(rows, i, rows[i].name) || add_number(rows, count, &rows[i], error);
    for (size_t i = 0; paths && i < count; i++)
        free(paths[i]);
    free((void *)paths);
    return is_named;
}
