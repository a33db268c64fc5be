#include "io/arrays/file_list.h"

#include "base/memory.h"
#include "io/system/input.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>

static const char digits[] = "0123456789";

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

/* Compares the numbers that both start with, and moves past them. */
static int compare_numbers(const char **a, const char **b)
{
    *a += strspn(*a, "0");
    *b += strspn(*b, "0");
    size_t a_length = strspn(*a, digits), b_length = strspn(*b, digits);
    int order = a_length == b_length ? strncmp(*a, *b, a_length) : a_length < b_length ? -1 : 1;
    *a += a_length;
    *b += b_length;
    return order;
}

/* With `by_numbers` false, names that differ only in their numbers are equal. */
static int compare_names(const char *a, const char *b, bool by_numbers)
{
    int order = 0;
    while (order == 0 && (*a || *b)) {
        if (isdigit((unsigned char)*a) && isdigit((unsigned char)*b))
            order = compare_numbers(&a, &b) * by_numbers;
        else
            order = tolower((unsigned char)*a++) - tolower((unsigned char)*b++);
    }
    return order;
}

static int compare_paths(const void *a, const void *b)
{
    const char *left = *(char *const *)a, *right = *(char *const *)b;
    int order = compare_names(left, right, true);
    return order ? order : strcmp(left, right);
}

static bool is_wanted(const char *name, const char *pattern)
{
    const char *ending = strrchr(name, '.');
    if (pattern)
        return fnmatch(pattern, name, FNM_PERIOD) == 0;
    return *name != '.' && ending &&
           (strcasecmp(ending, ".tif") == 0 || strcasecmp(ending, ".tiff") == 0);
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

/* `folder` is "" or ends in a slash. */
static bool read_folder(const char *folder, const char *pattern, ogmct_file_list *list,
                        ogmct_error *error)
{
    DIR *entries = opendir(*folder ? folder : ".");
    if (!entries)
        return ogmct_reject(error, "%s: cannot read: %s", folder, strerror(errno));
    bool is_read = true;
    for (const struct dirent *entry; is_read && (entry = readdir(entries));)
        is_read =
            !is_wanted(entry->d_name, pattern) || add_path(list, folder, entry->d_name, error);
    closedir(entries);
    return is_read;
}

/* Flats and darks often lie among the projections, and must not pass for views. */
static bool check_one_series(const char *folder, const ogmct_file_list *list, ogmct_error *error)
{
    for (size_t i = 1; i < list->count; i++)
        if (compare_names(list->paths[0], list->paths[i], false) != 0)
            return ogmct_reject(
                error,
                "%s: the folder holds more than one series, such as %s and %s; choose one with a "
                "pattern, as in FOLDER/name_*.tif",
                folder, ogmct_base_name(list->paths[0]), ogmct_base_name(list->paths[i]));
    return true;
}

bool ogmct_file_list_find(const char *path, ogmct_file_list *list, ogmct_error *error)
{
    *list = (ogmct_file_list){0};
    const char *pattern = is_folder(path) ? NULL : ogmct_base_name(path);
    char *folder = pattern ? ogmct_format(error, "%.*s", (int)(pattern - path), path)
                           : ogmct_format(error, "%s%s", path, *ogmct_base_name(path) ? "/" : "");
    bool is_read = folder && read_folder(folder, pattern, list, error);
    free(folder);
    if (!is_read)
        return false;
    if (list->count == 0)
        return ogmct_reject(error, "%s: %s", path,
                            pattern ? "no file matches" : "the folder holds no TIFF");
    qsort((void *)list->paths, list->count, sizeof *list->paths, compare_paths);
    return pattern || check_one_series(path, list, error);
}

void ogmct_file_list_release(ogmct_file_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->paths[i]);
    free((void *)list->paths);
}

static double last_number(const char *path)
{
    double number = 0;
    for (const char *at = ogmct_base_name(path); *(at += strcspn(at, digits));
         at += strspn(at, digits))
        number = (double)strtoull(at, NULL, 10);
    return number;
}

const char *ogmct_file_list_gap(const ogmct_file_list *list)
{
    for (size_t i = 2; i < list->count; i++) {
        double before = last_number(list->paths[i - 1]) - last_number(list->paths[i - 2]);
        double after = last_number(list->paths[i]) - last_number(list->paths[i - 1]);
        if (after != before)
            return list->paths[after > before ? i : i - 1];
    }
    return NULL;
}
