#include "config/scanner.h"

#include "base/number.h"
#include "base/numeric.h"
#include "io/arrays/file_list.h"
#include "io/scanners/xtekct.h"

typedef struct {
    ogmct_settings *settings;
    const char *path;
    ogmct_error *error;
} adoption;

/* What the user has given stays. */
static bool adopt(const adoption *work, ogmct_key key, const char *text)
{
    if (ogmct_is_given(work->settings, key) ||
        ogmct_settings_set(work->settings, key, text, work->path, work->error))
        return true;
    ogmct_error_prefix(work->error, "%s: ", work->path);
    return false;
}

static bool adopt_number(const adoption *work, ogmct_key key, double number)
{
    return adopt(work, key, ogmct_exact_text(number + 0.0).text);
}

/* The scanner may take a last frame at the first one's angle. Seen from the source its frames are
 * mirrored, and their rows run down, so the object turns against our angles. */
static bool adopt_views(const adoption *work, const ogmct_xtekct *scan)
{
    ogmct_file_list files;
    bool is_found = ogmct_file_list_find(scan->frames, &files, work->error);
    double frames = (double)files.count;
    ogmct_file_list_release(&files);
    if (!is_found)
        return false;
    if (frames != scan->projections && frames != scan->projections + 1)
        return ogmct_reject(work->error, "%s: Projections is %g, but %s matches %.0f files",
                            work->path, scan->projections, scan->frames, frames);
    return adopt(work, OGMCT_DATA_PROJECTIONS, scan->frames) &&
           adopt_number(work, OGMCT_GEOMETRY_ANGLE_RANGE, -scan->angle_step * frames);
}

static double tilt_of(const ogmct_xtekct *scan)
{
    return scan->roll != 0
               ? scan->roll
               : atan2(scan->axis_bottom - scan->axis_top, scan->rows * scan->row_pitch) /
                     OGMCT_DEGREE;
}

/* The frames have been divided by a flat and scaled to WhiteLevel. */
bool ogmct_adopt_xtekct(ogmct_settings *settings, const char *path, ogmct_error *error)
{
    ogmct_xtekct scan;
    adoption work = {settings, path, error};
    return ogmct_xtekct_read(path, &scan, error) && adopt_views(&work, &scan) &&
           adopt(&work, OGMCT_DATA_KIND, "counts") &&
           (scan.white_level == 0 ||
            adopt_number(&work, OGMCT_DATA_OPEN_LEVEL, scan.white_level)) &&
           adopt(&work, OGMCT_GEOMETRY_TYPE, "cone") &&
           adopt(&work, OGMCT_GEOMETRY_CENTER, "auto") &&
           adopt_number(&work, OGMCT_GEOMETRY_SOURCE_ORIGIN, scan.source_origin) &&
           adopt_number(&work, OGMCT_GEOMETRY_SOURCE_DETECTOR, scan.source_detector) &&
           adopt_number(&work, OGMCT_GEOMETRY_PITCH, scan.pitch) &&
           adopt_number(&work, OGMCT_GEOMETRY_ROW_PITCH, scan.row_pitch) &&
           adopt_number(&work, OGMCT_GEOMETRY_CENTER_ROW,
                        (scan.rows - 1) / 2 + scan.row_offset / scan.row_pitch) &&
           adopt_number(&work, OGMCT_GEOMETRY_TILT, tilt_of(&scan));
}
