/* A scan by a Zeiss Versa or Ultra: one .txrm file, or a series of .xrm files of a frame each.
 *
 * The frames are as seen from the source, with their first row at the bottom. Seen from above, the
 * stage turns counterclockwise, which is against our angles. */
#include "base/memory.h"
#include "base/numeric.h"
#include "base/phrase.h"
#include "io/arrays/file_list.h"
#include "io/scanners/description.h"
#include "io/scanners/xradia_file.h"

#include <stdio.h>
#include <stdlib.h>

#define INFO(name) "/ImageInfo/" name

enum { CONE_GEOMETRY = 1, DATE_BYTES = 40 };

typedef struct {
    ogmct_ole *file; /* the first, of a series */
    const char *path;
    size_t frames;
} zeiss;

typedef struct {
    double least, most;
} span;

/* NaN unless the stream has a number for each frame. */
static span span_of(const zeiss *source, const char *name)
{
    double *values = ogmct_xradia_numbers(source->file, name, source->frames);
    span all = {NAN, NAN};
    for (size_t i = 0; values && i < source->frames; i++)
        all = (span){fmin(all.least, values[i]), fmax(all.most, values[i])};
    free(values);
    return all;
}

static ogmct_locator part_if_varying(const zeiss *source, const char *name)
{
    span all = span_of(source, name);
    return all.most > all.least ? ogmct_part_of(source->path, name) : (ogmct_locator){""};
}

/* The source's distance is negative. */
static double read_distance(const zeiss *source, const char *name, ogmct_description *scan)
{
    span all = span_of(source, name);
    if (all.most - all.least > 1e-3 * fabs(all.most))
        ogmct_add_caveat(scan, OGMCT_ABOUT_ORBIT,
                         "%s goes from %g to %g, but only the first is used; see geometry.vectors",
                         name + 1, all.least, all.most);
    return fabs(ogmct_xradia_number(source->file, name));
}

/* PixelSize is in µm, at the axis. A microscope with a zone plate records dummy distances. */
static bool read_geometry(const zeiss *source, ogmct_description *scan, ogmct_error *error)
{
    double pixel = ogmct_xradia_number(source->file, INFO("PixelSize")) / 1000;
    scan->metres = 1e-3;
    scan->pitch = pixel > 0 ? pixel : NAN;
    if (ogmct_xradia_integer(source->file, INFO("XrayGeometry")) != CONE_GEOMETRY)
        return true;
    scan->source_origin = read_distance(source, INFO("StoRADistance"), scan);
    scan->source_detector =
        scan->source_origin + read_distance(source, INFO("DtoRADistance"), scan);
    scan->pitch *= scan->source_detector / scan->source_origin;
    return isfinite(scan->pitch) ||
           ogmct_reject(error,
                        "%s: the beam is a cone, but PixelSize, StoRADistance or DtoRADistance is "
                        "missing or 0",
                        source->path);
}

/* Dates are like "11/30/2021 14:05:09.120". The result only keeps their order; NaN if there is
 * none. */
static double time_of(ogmct_ole *dates, size_t index)
{
    char text[DATE_BYTES + 1] = "", *at = text;
    double fields[6];
    ogmct_ole_read(dates, index * DATE_BYTES, DATE_BYTES, text);
    for (size_t i = 0; i < OGMCT_COUNT(fields); i++) {
        const char *start = at += i > 0 && *at;
        fields[i] = (double)strtol(start, &at, 10);
        if (at == start)
            return NAN;
    }
    return ((((fields[2] * 13 + fields[0]) * 32 + fields[1]) * 24 + fields[3]) * 60 + fields[4]) *
               60 +
           fields[5];
}

/* With no dates they all come first, and so are averaged. Very many go in groups. */
static void time_flats(const zeiss *source, size_t flats, ogmct_description *scan)
{
    ogmct_ole *own = ogmct_ole_child(source->file, OGMCT_XRADIA_FLATS INFO("Date")),
              *views = ogmct_ole_child(source->file, INFO("Date"));
    size_t group = ogmct_pieces(flats, OGMCT_MOST_FLAT_SETS), before = 0;
    for (size_t flat = 0; flat < flats; flat += group) {
        while (before < source->frames && time_of(views, before) < time_of(own, flat + group / 2))
            before++;
        scan->flat_sets[scan->flat_set_count++] = (ogmct_flat_set){group, before};
    }
    ogmct_ole_close(own);
    ogmct_ole_close(views);
}

static double exposure_of(const zeiss *source, const char *flats)
{
    double listed =
        ogmct_xradia_number(source->file, ogmct_phrase_of("%s" INFO("ExpTimes"), flats).text);
    return listed > 0
               ? listed
               : ogmct_xradia_number(source->file, ogmct_phrase_of("%s/ExpTime", flats).text);
}

static void read_flats(const zeiss *source, const char *first, ogmct_description *scan)
{
    size_t several = ogmct_xradia_frames(source->file, OGMCT_XRADIA_FLATS);
    const char *part = several ? OGMCT_XRADIA_FLATS : OGMCT_XRADIA_FLAT;
    scan->is_counts = ogmct_xradia_integer(source->file, INFO("OriginalDataRefCorrected")) == 0;
    if (!scan->is_counts)
        return;
    scan->count_time = part_if_varying(source, INFO("ExpTimes"));
    if (ogmct_xradia_frames(source->file, part) == 0)
        return;
    scan->flats = ogmct_part_of(first, part);
    scan->flat_exposure = exposure_of(source, part) / span_of(source, INFO("ExpTimes")).most;
    time_flats(source, several, scan);
}

/* A file whose stage does not turn is a volume, a mosaic or a radiograph, and only a stack. */
static bool read_fields(const zeiss *source, const char *first, ogmct_description *scan,
                        ogmct_error *error)
{
    span angles = span_of(source, INFO("Angles"));
    if (first == source->path && angles.most == angles.least)
        return true;
    scan->projections = ogmct_part_of(source->path, "");
    scan->angles = ogmct_part_of(source->path, INFO("Angles"));
    scan->has_negated_angles = scan->flips_rows = scan->has_pixel_corrections = true;
    scan->sideways = part_if_varying(source, "/Alignment/X-Shifts");
    scan->upward = part_if_varying(source, "/Alignment/Y-Shifts");
    read_flats(source, first, scan);
    return read_geometry(source, scan, error);
}

static bool describe_by(const char *path, const char *first, ogmct_description *scan,
                        ogmct_error *error)
{
    zeiss source = {ogmct_ole_open(first, error), path};
    if (!source.file)
        return false;
    source.frames = ogmct_xradia_frames(source.file, NULL);
    bool is_read = isnan(ogmct_xradia_number(source.file, INFO("Angles"))) ||
                   read_fields(&source, first, scan, error);
    ogmct_ole_close(source.file);
    return is_read;
}

static bool describe(const char *path, const char *part, ogmct_description *scan,
                     ogmct_error *error)
{
    if (part || !ogmct_is_series(path))
        return part || describe_by(path, path, scan, error);
    ogmct_file_list files;
    bool is_read =
        ogmct_file_list_find(path, &files, error) && describe_by(path, files.paths[0], scan, error);
    ogmct_file_list_release(&files);
    return is_read;
}

const ogmct_scanner ogmct_zeiss = {"Zeiss", NULL, describe, OGMCT_OLE_FILE};
