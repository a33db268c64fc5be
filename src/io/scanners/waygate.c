/* The .pca files of Waygate's (formerly GE's) phoenix scanners. The TIFFs lie beside the file, and
 * have its name and a number. They are taken to be mirrored, as seen from the source. */
#include "base/numeric.h"
#include "io/scanners/sidecar.h"

#include <math.h>

/* The voxel's size takes binning into account, which the detector's own pixel size does not. */
static void read_geometry(ogmct_sidecar *file, ogmct_description *scan)
{
    scan->metres = 1e-3;
    scan->source_origin = ogmct_sidecar_positive(file, "Geometry:FOD");
    scan->source_detector = ogmct_sidecar_positive(file, "Geometry:FDD");
    double magnification = scan->source_detector / scan->source_origin;
    scan->pitch = ogmct_sidecar_positive(file, "Geometry:VoxelSizeX") * magnification;
    scan->row_pitch = ogmct_sidecar_number(file, "Geometry:VoxelSizeY", NAN) * magnification;
    scan->columns = ogmct_sidecar_number(file, "Image:DimX", NAN);
    scan->rows = ogmct_sidecar_number(file, "Image:DimY", NAN);
}

/* Scanners write the frame's middle, which says nothing. */
static double unless_middle(ogmct_sidecar *file, const char *name, double size)
{
    double place = ogmct_sidecar_number(file, name, NAN);
    return fabs(place - (size - 1) / 2) <= 0.5 ? NAN : place;
}

/* The axis is CalibValue columns from cx, and the stage XSample from the detector's middle. The
 * file does not say to which side, so the data are asked. */
static void place_axis(ogmct_sidecar *file, ogmct_description *scan)
{
    double aside = ogmct_sidecar_number(file, "Axis:XSample", 0),
           reach = scan->columns / 2 +
                   fabs(aside) / scan->source_origin * scan->source_detector / scan->pitch,
           move = reach * reach * scan->pitch / scan->source_detector * aside / scan->source_origin;
    scan->center_row = unless_middle(file, "Geometry:cy", scan->rows);
    scan->has_unsigned_slant = fabs(move) > 2 * OGMCT_HARMLESS_MOVE;
    if (scan->has_unsigned_slant)
        ogmct_face_the_axis(aside, scan);
    else if (ogmct_sidecar_number(file, "Geometry:CalibValue", 0) == 0)
        scan->center = unless_middle(file, "Geometry:cx", scan->columns);
    if (!isnan(scan->center))
        ogmct_add_caveat(scan, OGMCT_ABOUT_ALIGNMENT,
                         "the direction of RotationSector is assumed, and cx is taken for the "
                         "axis; try geometry.center = auto");
}

static void check_the_rest(ogmct_sidecar *file, ogmct_description *scan)
{
    const struct {
        const char *name, *meaning;
        double harmless;
    } fields[] = {{"Geometry:Tilt", "the axis is taken to be square to the beam",
                   OGMCT_HARMLESS_MOVE / fmax(scan->columns / 2, 1) / OGMCT_DEGREE},
                  {"Image:Rotation", "frames are read as they are stored; see data.axis"},
                  {"CT:NoRotation", "the object is taken to have turned"},
                  {"Helixscan:Active", "the orbit is taken to be a circle"},
                  {"Trajectory:Active", "the orbit is taken to be a circle"},
                  {"SectorScan:Active", "the views are taken to be evenly spaced"}};
    for (size_t i = 0; i < OGMCT_COUNT(fields); i++) {
        double value = ogmct_sidecar_number(file, fields[i].name, 0);
        if (fabs(value) > fields[i].harmless)
            ogmct_add_caveat(scan, OGMCT_ABOUT_SCAN, "%s is %g, but %s", fields[i].name, value,
                             fields[i].meaning);
    }
}

static void read_fields(ogmct_sidecar *file, ogmct_description *scan)
{
    read_geometry(file, scan);
    place_axis(file, scan);
    scan->views = ogmct_sidecar_positive(file, "CT:NumberImages");
    scan->angle_step = ogmct_sidecar_nonzero(file, "CT:RotationSector") / scan->views;
    double air = ogmct_sidecar_number(file, "Image:FreeRay", 0);
    scan->is_counts = scan->flips_columns = true;
    scan->open_level = air > 0 ? air : NAN;
    scan->projections =
        ogmct_frames_beside(file, ogmct_sidecar_stem(file).text,
                            OGMCT_NAMES("[0-9][0-9][0-9][0-9][0-9].tif",
                                        "[0-9]*[0-9].[tT][iI][fF]*", "_[0-9]*[0-9].[tT][iI][fF]*"));
    check_the_rest(file, scan);
}

static bool describe(const char *path, const char *part, ogmct_description *scan,
                     ogmct_error *error)
{
    (void)part;
    return ogmct_read_sidecar(path, read_fields, scan, error);
}

const ogmct_scanner ogmct_waygate = {"Waygate", ".pca", describe};
