#include "io/arrays/file_list.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "io/arrays/name_numbers.h"
#include "io/arrays/series_names.h"
#include "io/system/file.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static bool is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

bool ogmct_is_series(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 ? S_ISDIR(status.st_mode)
                                    : strpbrk(ogmct_base_name(path), "*?[") != NULL;
}

static int compare_paths(const void *a, const void *b)
{
    return ogmct_compare_names(*(char *const *)a, *(char *const *)b);
}

/* Brackets quote, and also make ogmct_is_series see a pattern. */
char *ogmct_file_pattern(const char *prefix, const char *rest, ogmct_error *error)
{
    char *pattern = ogmct_allocate(4 * strlen(prefix) + strlen(rest) + 1, 1, error), *out = pattern;
    if (!pattern)
        return NULL;
    for (const char *at = prefix, *name = ogmct_base_name(prefix); *at; at++)
        out += sprintf(out,
                       at < name || !strchr("*?[\\", *at) ? "%c"
                       : *at == '\\'                      ? "[%c\\]"
                                                          : "[%c]",
                       *at);
    memcpy(out, rest, strlen(rest) + 1);
    return pattern;
}

static bool add_path(ogmct_file_list *list, const char *folder, const char *name,
                     ogmct_error *error)
{
    char **paths = ogmct_grow((void *)list->paths, list->count, sizeof *paths, error);
    if (!paths)
        return false;
    list->paths = paths;
    paths[list->count] = ogmct_format(error, "%s%s", folder, name);
    return paths[list->count++] != NULL;
}

static bool matches(const char *name, const char *const *patterns)
{
    while (*patterns && fnmatch(*patterns, name, FNM_PERIOD) != 0)
        patterns++;
    return *patterns != NULL;
}

#define PATTERNS(...) ((const char *const[]){__VA_ARGS__, NULL})

/* `folder` is "" or ends in a slash. */
static bool read_folder(const char *folder, const char *const *patterns, ogmct_file_list *list,
                        ogmct_error *error)
{
    DIR *entries = opendir(*folder ? folder : ".");
    if (!entries)
        return ogmct_reject(error, "%s: cannot read: %s", folder, strerror(errno));
    bool is_read = true;
    for (const struct dirent *entry; is_read && (entry = readdir(entries));)
        is_read = !matches(entry->d_name, patterns) || add_path(list, folder, entry->d_name, error);
    closedir(entries);
    return is_read;
}

/* A PNG among the others is a preview. */
static bool read_images(const char *folder, ogmct_file_list *list, ogmct_error *error)
{
    const char *const *kinds[] = {
        PATTERNS("*.[Tt][Ii][Ff]", "*.[Tt][Ii][Ff][Ff]"),
        PATTERNS("*.[Ff][Ii][Tt][Ss]", "*.[Ff][Ii][Tt]", "*.[Ff][Tt][Ss]"),
        PATTERNS("*.[Xx][Rr][Mm]"), PATTERNS("*.[Pp][Nn][Gg]")};
    for (size_t i = 0; i < OGMCT_COUNT(kinds) && list->count == 0; i++)
        if (!read_folder(folder, kinds[i], list, error))
            return false;
    return true;
}

/* Brackets that match nothing as a set of characters were copied from a name. */
static bool read_matches(const char *folder, const char *pattern, ogmct_file_list *list,
                         ogmct_error *error)
{
    char literal[2 * NAME_MAX + 2] = "";
    for (size_t at = 0, used = 0; pattern[at] && used + 2 < sizeof literal; at++) {
        if (pattern[at] == '[')
            literal[used++] = '\\';
        literal[used++] = pattern[at];
    }
    return read_folder(folder, PATTERNS(pattern), list, error) &&
           (list->count > 0 || read_folder(folder, PATTERNS(literal), list, error));
}

/* Flats and darks often lie among the projections, and must not pass for views. */
static bool check_one_series(const char *folder, const ogmct_file_list *list, ogmct_error *error)
{
    const char *stranger = ogmct_find_stranger(list);
    return !stranger ||
           ogmct_reject(error,
                        "%s: the folder holds more than one series, such as %s and %s; choose one "
                        "with a pattern, as in FOLDER/name_*.tif",
                        folder, ogmct_pattern_of(ogmct_base_name(list->paths[0]), 0).text,
                        ogmct_pattern_of(ogmct_base_name(stranger), 0).text);
}

bool ogmct_file_list_find(const char *path, ogmct_file_list *list, ogmct_error *error)
{
    *list = (ogmct_file_list){0};
    const char *pattern = is_folder(path) ? NULL : ogmct_base_name(path);
    char *folder = pattern ? ogmct_format(error, "%.*s", (int)(pattern - path), path)
                           : ogmct_format(error, "%s%s", path, *ogmct_base_name(path) ? "/" : "");
    bool is_read = folder && (pattern ? read_matches(folder, pattern, list, error)
                                      : read_images(folder, list, error));
    free(folder);
    if (!is_read)
        return false;
    if (list->count == 0)
        return ogmct_reject(error, "%s: %s", path,
                            pattern ? "no file matches"
                                    : "the folder holds no TIFF, FITS, .xrm or PNG");
    qsort((void *)list->paths, list->count, sizeof *list->paths, compare_paths);
    return (pattern || check_one_series(path, list, error)) && ogmct_order_series(list, error);
}

void ogmct_file_list_release(ogmct_file_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->paths[i]);
    free((void *)list->paths);
}

const char *ogmct_file_list_gap(const ogmct_file_list *list)
{
    return list->gap;
}
