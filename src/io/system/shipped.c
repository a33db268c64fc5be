#include "io/system/shipped.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The file that this code was loaded from: the program, or the shared library. */
static bool find_own_file(ogmct_path *file)
{
    FILE *maps = fopen("/proc/self/maps", "re");
    if (!maps)
        return false;
    uintptr_t own = (uintptr_t)&find_own_file;
    char line[PATH_MAX + 128], *end;
    const char *path = NULL;
    while (!path && fgets(line, sizeof line, maps))
        if (strtoumax(line, &end, 16) <= own && own < strtoumax(end + 1, NULL, 16))
            path = strchr(line, '/');
    if (path)
        snprintf(file->text, sizeof file->text, "%.*s", (int)strcspn(path, "\n"), path);
    fclose(maps);
    return path != NULL;
}

/* The build tree has share/ beside the program, a prefix has it above bin/ or lib/, and Debian's
 * libraries lie one deeper. A Python package's neighbours are one further still. */
bool ogmct_find_nearby(const char *path, ogmct_path *found)
{
    ogmct_path place;
    if (!find_own_file(&place))
        return false;
    char *slash;
    for (int up = 0; up < 4 && (slash = strrchr(place.text, '/')); up++) {
        *slash = '\0';
        snprintf(found->text, sizeof found->text, "%s/%s", place.text, path);
        if (access(found->text, R_OK) == 0)
            return true;
    }
    return false;
}

bool ogmct_find_shipped(const char *folder, const char *name, const char *ending, ogmct_path *found)
{
    if (!*name || *name == '.' || strchr(name, '/'))
        return false;
    for (int has_ending = 0; has_ending < 2; has_ending++) {
        ogmct_path path;
        snprintf(path.text, sizeof path.text, "share/ogmct/%s/%s%s", folder, name,
                 has_ending ? "" : ending);
        if (ogmct_find_nearby(path.text, found))
            return true;
    }
    return false;
}
