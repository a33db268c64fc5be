/* An electron microscope's tilt series: an MRC file, with its angles in its header or beside it. */
#include "base/numeric.h"
#include "io/scanners/description.h"
#include "io/scanners/mrc_file.h"
#include "io/system/file.h"
#include "io/text/forms.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Degrees. An alignment refines the angles by less than this. */
#define REFINEMENT 1
/* Degrees: the most that geometry.tilt takes. */
#define LARGEST_TILT 20

/* The first of the endings, in place of the file's own or after it, that names a file; or "". */
static ogmct_locator find_beside(const char *path, const char *const *endings)
{
    const char *own = strrchr(ogmct_base_name(path), '.');
    ogmct_locator found;
    for (; *endings; endings++)
        for (int keeps_own = 0; keeps_own < 2; keeps_own++) {
            snprintf(found.text, sizeof found.text, "%.*s%s",
                     own && !keeps_own ? (int)(own - path) : INT_MAX, path, *endings);
            if (access(found.text, F_OK) == 0)
                return found;
        }
    return (ogmct_locator){""};
}

static double largest_difference(ogmct_dataset *header, const double *listed)
{
    double *own = calloc(header->columns, sizeof *own), largest = 0;
    if (own && header->read(header, 0, ogmct_select_all(1), own, &(ogmct_error){0}))
        for (size_t i = 0; i < header->columns; i++)
            largest = fmax(largest, fabs(own[i] - listed[i]));
    free(own);
    return largest;
}

/* A list comes first, as users can mend it. */
static void weigh_list(ogmct_locator list, ogmct_dataset *header, ogmct_description *scan)
{
    ogmct_error error;
    size_t count;
    double *angles = ogmct_read_columns(list.text, &ogmct_angle_form, &count, &error);
    if (!angles)
        ogmct_add_caveat(scan, OGMCT_ABOUT_ANGLES, "the header's angles are used: %.340s",
                         error.message);
    else if (count != header->columns)
        ogmct_add_caveat(scan, OGMCT_ABOUT_ANGLES,
                         "the header's angles are used, as %.250s has %zu for %zu frames",
                         list.text, count, header->columns);
    else
        scan->angles = list;
    if (angles && count == header->columns && largest_difference(header, angles) > REFINEMENT)
        ogmct_add_caveat(scan, OGMCT_ABOUT_ANGLES,
                         "the angles of %.250s are used, but the header's differ by up to %.3g "
                         "degrees; see geometry.angles",
                         list.text, largest_difference(header, angles));
    free(angles);
}

static void find_angles(const char *path, ogmct_description *scan)
{
    ogmct_dataset *header = ogmct_mrc_open(path, OGMCT_MRC_ANGLES, &(ogmct_error){0});
    ogmct_locator list = find_beside(path, OGMCT_NAMES(".tlt", ".rawtlt", ".TLT", ".RAWTLT"));
    scan->angles = header       ? ogmct_part_of(path, OGMCT_MRC_ANGLES)
                   : *list.text ? list
                                : find_beside(path, OGMCT_NAMES(".mdoc", ".MDOC"));
    if (header && *list.text)
        weigh_list(list, header, scan);
    ogmct_dataset_close(header);
}

static void place_axis(double degrees, ogmct_description *scan)
{
    scan->has_horizontal_axis = fabs(remainder(degrees, 180)) > 45;
    if (fabs(remainder(degrees, 90)) > LARGEST_TILT)
        ogmct_add_caveat(scan, OGMCT_ABOUT_SCAN,
                         "the tilt axis is turned by %g degrees, which is more than geometry.tilt "
                         "can undo; turn the frames first",
                         degrees);
}

/* With no angles it is only a stack, though its pixel is known. */
static bool describe(const char *path, const char *part, ogmct_description *scan,
                     ogmct_error *error)
{
    ogmct_mrc_facts facts;
    if (part || !ogmct_read_mrc_facts(path, &facts, error))
        return part != NULL;
    scan->pitch = facts.pitch;
    scan->row_pitch = facts.row_pitch;
    scan->dark_level = facts.dark_level;
    scan->unit = "nm";
    scan->may_be_signal = true;
    place_axis(facts.axis_angle, scan);
    find_angles(path, scan);
    if (*scan->angles.text)
        scan->projections = ogmct_part_of(path, "");
    return true;
}

const ogmct_scanner ogmct_tilt_series = {"MRC", NULL, describe, OGMCT_MRC_FILE};
