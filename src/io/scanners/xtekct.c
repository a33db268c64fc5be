#include "io/scanners/xtekct.h"

#include "base/number.h"
#include "base/numeric.h"
#include "io/system/input.h"
#include "io/text/text.h"

#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

static const struct {
    const char *name;
    size_t offset;
    bool is_needed;
} fields[] = {{"SrcToObject", offsetof(ogmct_xtekct, source_origin), true},
              {"SrcToDetector", offsetof(ogmct_xtekct, source_detector), true},
              {"DetectorPixelSizeX", offsetof(ogmct_xtekct, pitch), true},
              {"DetectorPixelSizeY", offsetof(ogmct_xtekct, row_pitch), true},
              {"Projections", offsetof(ogmct_xtekct, projections), true},
              {"AngularStep", offsetof(ogmct_xtekct, angle_step), true},
              {"DetectorPixelsY", offsetof(ogmct_xtekct, rows), true},
              {"DetectorOffsetY", offsetof(ogmct_xtekct, row_offset), false},
              {"CentreOfRotationTop", offsetof(ogmct_xtekct, axis_top), false},
              {"CentreOfRotationBottom", offsetof(ogmct_xtekct, axis_bottom), false},
              {"WhiteLevel", offsetof(ogmct_xtekct, white_level), false},
              {"ObjectRoll", offsetof(ogmct_xtekct, roll), false}};

typedef struct {
    ogmct_text text;
    const char *name, *separator, *folder;
} reader;

static double *field_at(ogmct_xtekct *scan, size_t field)
{
    return (double *)((char *)scan + fields[field].offset);
}

bool ogmct_is_xtekct(const char *path)
{
    const char *ending = strrchr(path, '.');
    return ending && strcasecmp(ending, ".xtekct") == 0;
}

/* The values are the scanner's, so a ';' or a '#' in one is no comment. */
static bool read_line(reader *file, char *line, ogmct_xtekct *scan, ogmct_error *error)
{
    char *value = strchr(line, '=');
    if (!value)
        return true;
    *value = '\0';
    const char *key = ogmct_trim(line);
    value = ogmct_trim(value + 1);
    file->name = strcasecmp(key, "Name") == 0 ? value : file->name;
    file->separator = strcasecmp(key, "InputSeparator") == 0 ? value : file->separator;
    file->folder = strcasecmp(key, "InputFolderName") == 0 ? value : file->folder;
    for (size_t i = 0; *value && i < OGMCT_COUNT(fields); i++) {
        if (strcasecmp(key, fields[i].name) != 0)
            continue;
        ogmct_plain_punctuation(value);
        if (!ogmct_parse_number(value, field_at(scan, i)))
            return ogmct_reject_line(&file->text, error, "%s is '%.60s', which is not a number",
                                     key, value);
    }
    return true;
}

bool ogmct_xtekct_read(const char *path, ogmct_xtekct *scan, ogmct_error *error)
{
    *scan = (ogmct_xtekct){0};
    reader file = {.name = "", .separator = "_", .folder = ""};
    bool is_read = ogmct_text_read(&file.text, path, error);
    for (char *line; is_read && (line = ogmct_text_line(&file.text));)
        is_read = read_line(&file, line, scan, error);
    for (size_t i = 0; is_read && i < OGMCT_COUNT(fields); i++)
        is_read = !fields[i].is_needed || *field_at(scan, i) != 0 ||
                  ogmct_reject(error, "%s: %s is missing or 0", path, fields[i].name);
    is_read = is_read && (*file.name || ogmct_reject(error, "%s: Name is missing", path));
    if (is_read)
        snprintf(scan->frames, sizeof scan->frames, "%.*s%s%s%s%s*.tif",
                 (int)(ogmct_base_name(path) - path), path, file.folder, *file.folder ? "/" : "",
                 file.name, file.separator);
    ogmct_text_release(&file.text);
    return is_read;
}
