/* Nikon's .xtekct and .xtekhelixct files, which describe a cone-beam scan whose TIFFs lie beside
 * them.
 *
 * The frames have been divided by a flat and scaled to WhiteLevel. Seen from the source they are
 * mirrored, and their rows run down. Everything here describes them as they are stored, in which
 * the object turns against our angles. */
#include "base/numeric.h"
#include "base/phrase.h"
#include "base/units.h"
#include "io/scanners/sidecar.h"
#include "io/system/file.h"
#include "io/text/forms.h"

#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <unistd.h>

static const char *name_of(const ogmct_sidecar *file)
{
    const char *input = ogmct_sidecar_text(file, "InputName", "");
    return *input ? input : ogmct_sidecar_text(file, "Name", "");
}

static void find_frames(ogmct_sidecar *file, ogmct_description *scan)
{
    const char *folder = ogmct_sidecar_text(file, "InputFolderName", "");
    ogmct_locator prefix;
    snprintf(prefix.text, sizeof prefix.text, "%s%s%s%s", folder, *folder ? "/" : "", name_of(file),
             ogmct_sidecar_text(file, "InputSeparator", "_"));
    if (!*name_of(file))
        ogmct_sidecar_fail(file, "Name is missing");
    scan->projections = ogmct_frames_beside(file, prefix.text,
                                            OGMCT_NAMES("[0-9]*.tif", "*.tif", "*.[tT][iI][fF]*"));
}

static void read_detector(ogmct_sidecar *file, ogmct_description *scan)
{
    const char *unit = ogmct_sidecar_text(file, "Units", "");
    scan->source_origin = ogmct_sidecar_positive(file, "SrcToObject");
    scan->source_detector = ogmct_sidecar_positive(file, "SrcToDetector");
    scan->pitch = ogmct_sidecar_positive(file, "DetectorPixelSizeX");
    scan->row_pitch = ogmct_sidecar_positive(file, "DetectorPixelSizeY");
    scan->rows = ogmct_sidecar_positive(file, "DetectorPixelsY");
    scan->columns = ogmct_sidecar_number(file, "DetectorPixelsX", NAN);
    scan->metres = isnan(ogmct_metres_in(unit)) ? 1e-3 : ogmct_metres_in(unit);
    if (*unit && isnan(ogmct_metres_in(unit)))
        ogmct_add_caveat(scan, OGMCT_ABOUT_PITCH,
                         "Units is '%.30s', which is unknown; mm are assumed", unit);
    scan->center_row =
        (scan->rows - 1) / 2 + ogmct_sidecar_number(file, "DetectorOffsetY", 0) / scan->row_pitch;
}

/* Older files give the axis's two ends on the detector, and newer ones its place and its roll. */
static void place_axis(ogmct_sidecar *file, ogmct_description *scan)
{
    double top = ogmct_sidecar_number(file, "CentreOfRotationTop", 0),
           bottom = ogmct_sidecar_number(file, "CentreOfRotationBottom", 0),
           offset = ogmct_sidecar_number(file, "ObjectOffsetX", 0),
           roll = ogmct_sidecar_number(file, "ObjectRoll", 0);
    double aside =
        (offset != 0 ? offset * scan->source_detector / scan->source_origin : (top + bottom) / 2) -
        ogmct_sidecar_number(file, "DetectorOffsetX", 0);
    scan->center = aside != 0 ? (scan->columns - 1) / 2 + aside / scan->pitch : NAN;
    scan->tilt =
        roll != 0 ? roll : atan2(bottom - top, scan->rows * scan->row_pitch) / OGMCT_DEGREE;
    /* A positive tilt leans the axis's top, which is its end in the first rows, towards the
     * detector. */
    double lean = ogmct_sidecar_number(file, "ObjectTilt", 0);
    scan->axis_tilt = lean != 0 ? -lean : NAN;
    ogmct_face_the_axis(offset, scan);
}

/* The first that exists, of the names that the scan goes by with that ending; else "". */
static ogmct_locator find_beside(const ogmct_sidecar *file, const char *ending)
{
    ogmct_locator stem = ogmct_sidecar_stem(file), name;
    const char *stems[] = {stem.text, name_of(file), ogmct_sidecar_text(file, "Name", ""), ""};
    for (size_t i = 0; i < OGMCT_COUNT(stems); i++) {
        snprintf(name.text, sizeof name.text, "%.1000s%s", stems[i], ending);
        ogmct_locator path = ogmct_beside(file, name.text);
        if (access(path.text, F_OK) == 0)
            return path;
    }
    return (ogmct_locator){""};
}

static ogmct_locator find_angle_file(const ogmct_sidecar *file)
{
    const char *use = ogmct_sidecar_text(file, "AngleFile_Use", "True");
    ogmct_locator list = find_beside(file, ".ang");
    return *list.text && strcasecmp(use, "False") != 0 && strcasecmp(use, "0") != 0
               ? list
               : find_beside(file, "_ctdata.txt");
}

/* Such a list has nothing to add but its rounding. */
static bool has_even_steps(const double *angles, size_t count, double step)
{
    for (size_t view = 0; view < count; view++)
        if (!(fabs(remainder(angles[view] - angles[0] - step * (double)view, 360)) <
              0.02 * fabs(step)))
            return false;
    return true;
}

static void take_angle_file(ogmct_locator path, ogmct_description *scan)
{
    ogmct_error error;
    size_t count;
    double *angles = ogmct_read_columns(path.text, &ogmct_angle_form, &count, &error);
    if (!angles)
        ogmct_add_caveat(scan, OGMCT_ABOUT_ANGLES,
                         "AngularStep stands in for the list of angles: %.340s", error.message);
    else if ((double)count != scan->views && (double)count != scan->views + 1)
        ogmct_add_caveat(
            scan, OGMCT_ABOUT_ANGLES,
            "AngularStep stands in for %.250s, which has %zu angles for %g Projections", path.text,
            count, scan->views);
    else if (!has_even_steps(angles, count, -scan->angle_step))
        scan->angles = path;
    else
        scan->angle_start -= angles[0];
    free(angles);
}

static void read_angles(ogmct_sidecar *file, ogmct_description *scan)
{
    ogmct_locator list = find_angle_file(file);
    scan->views = ogmct_sidecar_positive(file, "Projections");
    scan->angle_start = -ogmct_sidecar_number(file, "InitialAngle", 0);
    scan->angle_step = -ogmct_sidecar_number(file, "AngularStep", NAN);
    scan->has_negated_angles = scan->has_relative_angles = true;
    if (*list.text && !file->has_failed)
        take_angle_file(list, scan);
    if (!*scan->angles.text)
        ogmct_sidecar_nonzero(file, "AngularStep");
}

/* Pitch is the travel in a turn. The stage is taken to rise, until the data say otherwise. */
static void read_helix(ogmct_sidecar *file, ogmct_description *scan)
{
    scan->feed = ogmct_sidecar_nonzero(file, "Pitch") * (scan->angle_step > 0 ? 1 : -1);
    double lean = ogmct_sidecar_number(file, "ObjectOffsetXEnd", 0) -
                  ogmct_sidecar_number(file, "ObjectOffsetXStart", 0),
           columns = fabs(lean) * scan->source_detector / scan->source_origin / scan->pitch;
    if (columns > 2 * OGMCT_HARMLESS_MOVE)
        ogmct_add_caveat(scan, OGMCT_ABOUT_SHIFTS,
                         "ObjectOffsetXStart and End move the axis by %.2g columns, which is left "
                         "to the search for geometry.shifts",
                         columns);
}

static void check_the_rest(ogmct_sidecar *file, ogmct_description *scan)
{
    bool is_hardened = false;
    for (int power = 2; power <= 4; power++)
        is_hardened |= ogmct_sidecar_number(file, ogmct_phrase_of("CoefX%d", power).text, 0) != 0;
    if (is_hardened)
        ogmct_add_caveat(scan, OGMCT_ABOUT_HARDENING,
                         "CoefX2 to CoefX4 correct beam hardening, and are not applied; see "
                         "prepare.hardening");
    if (ogmct_sidecar_number(file, "Scattering", 0) != 0)
        ogmct_add_caveat(scan, OGMCT_ABOUT_SCAN, "Scattering is not 0, and is not applied");
}

static void read_fields(ogmct_sidecar *file, ogmct_description *scan)
{
    read_detector(file, scan);
    read_angles(file, scan);
    place_axis(file, scan);
    if (ogmct_has_ending(file->text.path, ".xtekhelixct"))
        read_helix(file, scan);
    find_frames(file, scan);
    check_the_rest(file, scan);
    double white = ogmct_sidecar_number(file, "WhiteLevel", 0);
    scan->is_counts = scan->flips_columns = true;
    scan->open_level = white == 0 ? NAN : white;
}

static bool describe(const char *path, const char *part, ogmct_description *scan,
                     ogmct_error *error)
{
    (void)part;
    return ogmct_read_sidecar(path, read_fields, scan, error);
}

const ogmct_scanner ogmct_nikon = {"Nikon", ".xtekct", describe},
                    ogmct_nikon_helix = {"Nikon", ".xtekhelixct", describe};
