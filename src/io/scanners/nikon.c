/* Nikon's .xtekct files, which describe a cone-beam scan whose TIFFs lie beside them. */
#include "base/number.h"
#include "base/numeric.h"
#include "io/scanners/description.h"
#include "io/system/input.h"
#include "io/text/text.h"

#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

/* Lengths are in mm and angles in degrees. A field that the file may leave out is then 0. */
typedef struct {
    ogmct_locator frames;
    double source_origin, source_detector, pitch, row_pitch;
    double projections, angle_step;
    double white_level;                 /* what air reads */
    double rows, row_offset;            /* the second moves the detector up */
    double axis_top, axis_bottom, roll; /* how the axis leans, in older and in newer files */
} xtekct;

static const struct {
    const char *name;
    size_t offset;
    bool is_needed;
} fields[] = {{"SrcToObject", offsetof(xtekct, source_origin), true},
              {"SrcToDetector", offsetof(xtekct, source_detector), true},
              {"DetectorPixelSizeX", offsetof(xtekct, pitch), true},
              {"DetectorPixelSizeY", offsetof(xtekct, row_pitch), true},
              {"Projections", offsetof(xtekct, projections), true},
              {"AngularStep", offsetof(xtekct, angle_step), true},
              {"DetectorPixelsY", offsetof(xtekct, rows), true},
              {"DetectorOffsetY", offsetof(xtekct, row_offset), false},
              {"CentreOfRotationTop", offsetof(xtekct, axis_top), false},
              {"CentreOfRotationBottom", offsetof(xtekct, axis_bottom), false},
              {"WhiteLevel", offsetof(xtekct, white_level), false},
              {"ObjectRoll", offsetof(xtekct, roll), false}};

typedef struct {
    ogmct_text text;
    const char *name, *separator, *folder;
} reader;

static double *field_at(xtekct *scan, size_t field)
{
    return (double *)((char *)scan + fields[field].offset);
}

/* The values are the scanner's, so a ';' or a '#' in one is no comment. */
static bool read_line(reader *file, char *line, xtekct *scan, ogmct_error *error)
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

static bool read_file(const char *path, xtekct *scan, ogmct_error *error)
{
    *scan = (xtekct){0};
    reader file = {.name = "", .separator = "_", .folder = ""};
    bool is_read = ogmct_text_read(&file.text, path, error);
    for (char *line; is_read && (line = ogmct_text_line(&file.text));)
        is_read = read_line(&file, line, scan, error);
    for (size_t i = 0; is_read && i < OGMCT_COUNT(fields); i++)
        is_read = !fields[i].is_needed || *field_at(scan, i) != 0 ||
                  ogmct_reject(error, "%s: %s is missing or 0", path, fields[i].name);
    is_read = is_read && (*file.name || ogmct_reject(error, "%s: Name is missing", path));
    if (is_read)
        snprintf(scan->frames.text, sizeof scan->frames.text, "%.*s%s%s%s%s*.tif",
                 (int)(ogmct_base_name(path) - path), path, file.folder, *file.folder ? "/" : "",
                 file.name, file.separator);
    ogmct_text_release(&file.text);
    return is_read;
}

/* The frames have been divided by a flat and scaled to WhiteLevel. Seen from the source they are
 * mirrored, and their rows run down, so the object turns against our angles. */
static bool describe(const char *path, ogmct_description *scan, ogmct_error *error)
{
    xtekct file;
    if (!read_file(path, &file, error))
        return false;
    scan->projections = file.frames;
    scan->is_counts = true;
    scan->open_level = file.white_level == 0 ? NAN : file.white_level;
    scan->angle_step = -file.angle_step;
    scan->views = file.projections;
    scan->metres = 1e-3;
    scan->pitch = file.pitch;
    scan->row_pitch = file.row_pitch;
    scan->source_origin = file.source_origin;
    scan->source_detector = file.source_detector;
    scan->center_row = (file.rows - 1) / 2 + file.row_offset / file.row_pitch;
    scan->tilt =
        file.roll != 0
            ? file.roll
            : atan2(file.axis_bottom - file.axis_top, file.rows * file.row_pitch) / OGMCT_DEGREE;
    return true;
}

const ogmct_scanner ogmct_nikon = {"Nikon", ".xtekct", describe};
