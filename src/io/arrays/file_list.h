/* The files of a series, in natural order: p_2 comes before p_10, and p_-1.5 before p_-1.25. */
#ifndef OGMCT_IO_ARRAYS_FILE_LIST_H
#define OGMCT_IO_ARRAYS_FILE_LIST_H

#include "base/error.h"

#include <stddef.h>

typedef struct {
    char **paths;
    size_t count;
    const char *gap;
    char caveat[1024]; /* that they are one series, or in the order taken; or "" */
} ogmct_file_list;

/* Whether a path stands for several files: a folder, or a name with * or ? that no file has. */
bool ogmct_is_series(const char *path);

/* A pattern, to be freed, for the paths that start with `prefix`, whatever characters that holds,
 * and go on as the pattern `rest` says. */
char *ogmct_file_pattern(const char *prefix, const char *rest, ogmct_error *error);

/* Lists a folder's TIFFs or, failing those, its FITS, .xrm or PNG files; or the files that match
 * the pattern. Hidden files are left out. On failure too, `list` is to be released. */
bool ogmct_file_list_find(const char *path, ogmct_file_list *list, ogmct_error *error);
void ogmct_file_list_release(ogmct_file_list *list);

/* The first file whose number breaks the series' even steps, or NULL. */
const char *ogmct_file_list_gap(const ogmct_file_list *list);

#endif
