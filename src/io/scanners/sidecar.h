/* What the scanners' text files share: lines of KEY=VALUE in [sections], in Windows-1252, and TIFFs
 * beside them. */
#ifndef OGMCT_IO_SCANNERS_SIDECAR_H
#define OGMCT_IO_SCANNERS_SIDECAR_H

#include "io/scanners/description.h"
#include "io/text/text.h"

typedef struct {
    const char *section, *key;
    char *value;
    size_t line;
} ogmct_sidecar_entry;

/* The first look-up that fails sets the error, and later ones leave it. */
typedef struct {
    ogmct_text text;
    ogmct_sidecar_entry *entries;
    size_t count;
    ogmct_error *error;
    bool has_failed;
} ogmct_sidecar;

/* Reads the file, and has `read` look up its fields. */
typedef void ogmct_sidecar_reader(ogmct_sidecar *file, ogmct_description *scan);
bool ogmct_read_sidecar(const char *path, ogmct_sidecar_reader *read, ogmct_description *scan,
                        ogmct_error *error);

/* A `name` is KEY, in any section, or SECTION:KEY. Case does not matter. */
const char *ogmct_sidecar_text(const ogmct_sidecar *file, const char *name, const char *absent);
double ogmct_sidecar_number(ogmct_sidecar *file, const char *name, double absent);

/* These fail unless the field is there, and is not 0; and unless it is above 0. */
double ogmct_sidecar_nonzero(ogmct_sidecar *file, const char *name);
double ogmct_sidecar_positive(ogmct_sidecar *file, const char *name);

/* Fails with that message, after the file's name. */
void ogmct_sidecar_fail(ogmct_sidecar *file, const char *message);

/* The path of a file in the same folder. Backslashes in `name` become slashes. */
ogmct_locator ogmct_beside(const ogmct_sidecar *file, const char *name);

/* The file's own name, without its folder and its ending. */
ogmct_locator ogmct_sidecar_stem(const ogmct_sidecar *file);

/* A pattern for the frames beside the file: `prefix`, as it stands, and then the first of the
 * patterns that matches a file; or else the very first. The list ends in NULL. */
ogmct_locator ogmct_frames_beside(ogmct_sidecar *file, const char *prefix,
                                  const char *const *patterns);

#endif
