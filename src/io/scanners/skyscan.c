/* Bruker SkyScan's .log files, which describe a scan whose TIFFs lie beside them. */
#include "base/number.h"
#include "base/phrase.h"
#include "io/scanners/sidecar.h"
#include "io/system/file.h"

#include <fnmatch.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#define FIELD(key) "Acquisition:" key

/* In mm. Logs for optical scanners and synchrotrons put the source farther away than this. */
#define PARALLEL_DISTANCE 1e4

static bool says(const ogmct_sidecar *file, const char *name, const char *word)
{
    return strcasecmp(ogmct_sidecar_text(file, name, ""), word) == 0;
}

/* Previews and slices in the same folder have letters after the prefix. */
static void find_frames(ogmct_sidecar *file, ogmct_description *scan)
{
    ogmct_locator stem = ogmct_sidecar_stem(file);
    const char *prefix = ogmct_sidecar_text(file, FIELD("Filename Prefix"), "");
    scan->projections = ogmct_frames_beside(
        file, *prefix ? prefix : stem.text,
        OGMCT_NAMES("[0-9][0-9][0-9][0-9][0-9][0-9][0-9][0-9].tif", "[0-9][0-9][0-9][0-9].tif",
                    "[0-9]*[0-9].[tT][iI][fF]*", "_[0-9]*[0-9].[tT][iI][fF]*"));
}

/* In mm, at the axis. */
static double read_pixel(ogmct_sidecar *file, ogmct_description *scan)
{
    double scaled = ogmct_sidecar_number(file, FIELD("Scaled Image Pixel Size (um)"), NAN);
    bool has_plain = *ogmct_sidecar_text(file, FIELD("Image Pixel Size (um)"), "");
    double pixel = !has_plain && scaled > 0
                       ? scaled
                       : ogmct_sidecar_positive(file, FIELD("Image Pixel Size (um)"));
    if (fabs(scaled / pixel - 1) > 0.005)
        ogmct_add_caveat(scan, OGMCT_ABOUT_PITCH,
                         "Image Pixel Size, %g um, is used, but Scaled Image Pixel Size is %g um",
                         pixel, scaled);
    return pixel / 1000;
}

/* Of a pixel's height to its width: an oversize scan's stage steps by whole rows of that height. */
static double read_ratio(ogmct_sidecar *file, double rows)
{
    double ratio = ogmct_sidecar_number(file, "Camera X/Y Ratio",
                                        ogmct_sidecar_number(file, "CameraXYRatio", 1));
    return ratio > 0 && fabs(ratio - 1) * rows / 2 > OGMCT_HARMLESS_MOVE ? ratio : NAN;
}

/* With no distance to the camera, a detector at the axis sees the same rays. */
static void read_geometry(ogmct_sidecar *file, ogmct_description *scan)
{
    double object = ogmct_sidecar_positive(file, FIELD("Object to Source (mm)")),
           camera = ogmct_sidecar_number(file, FIELD("Camera to Source (mm)"), object);
    scan->metres = 1e-3;
    scan->pitch = read_pixel(file, scan);
    scan->rows = ogmct_sidecar_number(file, FIELD("Number Of Rows"), NAN);
    scan->columns = ogmct_sidecar_number(file, FIELD("Number Of Columns"), NAN);
    /* A turn that is counterclockwise from above fits our angles, so the frames are mirrored. In
     * parallel beam, the other direction undoes that. */
    if (object > PARALLEL_DISTANCE) {
        scan->angle_step = -scan->angle_step;
        return;
    }
    scan->flips_columns = true;
    scan->source_origin = object;
    scan->source_detector = camera;
    scan->pitch *= camera / object;
    scan->center_row =
        scan->rows - 1 - ogmct_sidecar_number(file, FIELD("Optical Axis (line)"), NAN);
    ogmct_add_caveat(scan, OGMCT_ABOUT_ALIGNMENT,
                     "the signs of Rotation Direction and Optical Axis are assumed, and Image "
                     "Rotation is not applied; try geometry.center = auto");
}

static void read_angles(ogmct_sidecar *file, ogmct_description *scan)
{
    scan->views = ogmct_sidecar_positive(file, FIELD("Number Of Files"));
    scan->may_count_preview = true;
    scan->angle_step = ogmct_sidecar_nonzero(file, FIELD("Rotation Step (deg)")) *
                       (says(file, FIELD("Rotation Direction"), "CW") ? -1 : 1);
}

static void check_the_rest(ogmct_sidecar *file, ogmct_description *scan)
{
    const char *path = ogmct_sidecar_text(file, FIELD("Scanning Trajectory"), "ROUND");
    if (*path && strcasecmp(path, "ROUND") != 0)
        ogmct_add_caveat(scan, OGMCT_ABOUT_SCAN,
                         "Scanning Trajectory is %.30s, but the orbit is taken to be a circle",
                         path);
    if (ogmct_sidecar_text(file, "TS modified according to", NULL))
        ogmct_add_caveat(scan, OGMCT_ABOUT_SHIFTS,
                         "TS modified according to: the drift that NRecon measured is not read, "
                         "and is left to the search for geometry.shifts");
}

static void read_fields(ogmct_sidecar *file, ogmct_description *scan)
{
    if (!ogmct_sidecar_text(file, FIELD("Rotation Step (deg)"), NULL))
        ogmct_sidecar_fail(file, "this is no SkyScan log: it has no Rotation Step (deg) under "
                                 "[Acquisition]");
    read_angles(file, scan);
    read_geometry(file, scan);
    scan->row_pitch = scan->pitch * read_ratio(file, scan->rows);
    find_frames(file, scan);
    check_the_rest(file, scan);
    double air = ogmct_sidecar_number(file, FIELD("Reference Intensity"), 0);
    scan->is_counts = true;
    scan->open_level = air > 0 && !says(file, FIELD("Flat Field Correction"), "OFF") ? air : NAN;
}

/* It is like "17.753 mm". */
static double read_position(ogmct_sidecar *file)
{
    char number[40];
    double position;
    if (sscanf(ogmct_sidecar_text(file, FIELD("Scanning position"), ""), "%39[-+0-9.,]", number) ==
            1 &&
        ogmct_parse_number(number, &position))
        return position;
    ogmct_sidecar_fail(file, "Scanning position is missing, so this part cannot be placed");
    return NAN;
}

static void read_part(ogmct_sidecar *file, ogmct_description *scan)
{
    read_fields(file, scan);
    scan->parts.heights[0] = read_position(file);
}

static bool is_like(const ogmct_description *a, const ogmct_description *b)
{
    return a->angle_step == b->angle_step && fabs(a->pitch / b->pitch - 1) < 1e-4 &&
           fabs(a->source_origin / b->source_origin - 1) < 1e-4;
}

/* The stage rises from part to part, which brings later rows into view. */
static void add_part(ogmct_sidecar *file, const char *log, ogmct_description *scan)
{
    ogmct_description own = ogmct_blank_description();
    double *heights = scan->parts.heights;
    size_t index = scan->parts.count++;
    if (!ogmct_read_sidecar(log, read_part, index ? &own : scan, file->error)) {
        file->has_failed = true;
        return;
    }
    if (index == 0)
        return;
    heights[index] = own.parts.heights[0];
    if (!is_like(&own, scan) ||
        !((heights[index] - heights[index - 1]) * (heights[1] - heights[0]) > 0)) {
        ogmct_error_set(file->error, true,
                        "%s: this part does not go on from the one before: its step, pixel or "
                        "distance differs, or its Scanning position is out of order; run each "
                        "part's own log",
                        log);
        file->has_failed = true;
    }
}

/* NRecon's log of the slices, NAME_rec.log, still has the prefix. */
static ogmct_locator first_log(const ogmct_sidecar *file)
{
    const char *prefix = ogmct_sidecar_text(file, FIELD("Filename Prefix"), ""),
               *mark = strstr(prefix, "~00");
    ogmct_locator name = ogmct_sidecar_stem(file), stem = name;
    snprintf(name.text, sizeof name.text, "%.*s~00.log", mark ? (int)(mark - prefix) : NAME_MAX,
             mark ? prefix : stem.text);
    return ogmct_beside(file, name.text);
}

static void add_parts(ogmct_sidecar *file, size_t count, ogmct_description *scan)
{
    ogmct_locator first = first_log(file);
    for (size_t part = 0; part < count && !file->has_failed; part++)
        add_part(file, ogmct_name_of_part(first.text, part).text, scan);
    if (!strstr(ogmct_base_name(scan->projections.text), "~00"))
        ogmct_sidecar_fail(file,
                           "the first part's Filename Prefix has no ~00; run each part's own log");
}

/* Why the parts cannot be joined; or "". */
static ogmct_phrase find_obstacle(ogmct_sidecar *file, size_t count)
{
    if (ogmct_sidecar_number(file, FIELD("Object to Source (mm)"), 0) > PARALLEL_DISTANCE)
        return ogmct_phrase_of("the beam is parallel");
    for (size_t part = 0; part < count; part++) {
        ogmct_locator log = ogmct_name_of_part(first_log(file).text, part);
        if (access(log.text, F_OK) != 0)
            return ogmct_phrase_of("%.150s is missing", ogmct_base_name(log.text));
    }
    return (ogmct_phrase){""};
}

/* An oversize scan has NAME.log for the whole, and NAME~00.log onwards for its parts. */
static void read_whole(ogmct_sidecar *file, ogmct_description *scan)
{
    double count = ogmct_sidecar_number(file, FIELD("Number of connected scans"), 1);
    bool is_part = fnmatch("*~[0-9][0-9]", ogmct_sidecar_stem(file).text, 0) == 0;
    size_t parts = count >= 2 && !is_part ? (size_t)fmin(count, OGMCT_MOST_PARTS) : 0;
    ogmct_phrase obstacle = find_obstacle(file, parts);
    if (parts > 0 && !*obstacle.text)
        add_parts(file, parts, scan);
    else
        read_fields(file, scan);
    if (parts > 0 && *obstacle.text)
        ogmct_add_caveat(scan, OGMCT_ABOUT_SCAN,
                         "Number of connected scans is %g, but only the first is read, as %.200s",
                         count, obstacle.text);
}

static bool describe(const char *path, const char *part, ogmct_description *scan,
                     ogmct_error *error)
{
    (void)part;
    return ogmct_read_sidecar(path, read_whole, scan, error);
}

const ogmct_scanner ogmct_skyscan = {"SkyScan", ".log", describe};
