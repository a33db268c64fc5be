#include "io/volumes/zarr_metadata.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "io/system/output.h"

#include <jansson.h>
#include <stdlib.h>

#define VERSION "0.4"

static json_t *sizes_of(const size_t sizes[3])
{
    return json_pack("[III]", (json_int_t)sizes[0], (json_int_t)sizes[1], (json_int_t)sizes[2]);
}

static json_t *array_of(const ogmct_pages *pages, const ogmct_level *level)
{
    size_t size = ogmct_stored_size(pages);
    ogmct_phrase type = ogmct_phrase_of("%c%c%zu",
                                        size == 1               ? '|'
                                        : ogmct_is_big_endian() ? '>'
                                                                : '<',
                                        size == 4 ? 'f' : 'u', size);
    return json_pack("{si so so ss sn sn si ss ss}", "zarr_format", 2, "shape",
                     sizes_of(level->shape), "chunks", sizes_of(level->chunk), "dtype", type.text,
                     "compressor", "filters", "fill_value", 0, "order", "C", "dimension_separator",
                     "/");
}

/* NULL for a unit that OME has no name for. */
static const char *unit_of(const ogmct_pages *pages)
{
    static const struct {
        const char *name;
        double metres;
    } units[] = {{"meter", 1},         {"centimeter", 1e-2}, {"millimeter", 1e-3},
                 {"micrometer", 1e-6}, {"nanometer", 1e-9},  {"angstrom", 1e-10}};
    for (size_t i = 0; i < OGMCT_COUNT(units); i++)
        if (ogmct_unit_ratio(pages, units[i].metres) == 1)
            return units[i].name;
    return NULL;
}

static json_t *axis_of(const ogmct_pages *pages, const char *name)
{
    return json_pack("{ss ss ss*}", "name", name, "type", "space", "unit", unit_of(pages));
}

/* A translation is that of the first voxel's centre, which moves as the voxels grow. */
static json_t *dataset_of(const ogmct_pages *pages, const ogmct_level *level, size_t index)
{
    double scale[3], translation[3];
    for (int axis = 0; axis < 3; axis++) {
        double step = axis ? pages->pixel : pages->spacing;
        scale[axis] = step * (double)level->binning[axis];
        translation[axis] = pages->origin[2 - axis] + (scale[axis] - step) / 2;
    }
    return json_pack("{ss s[{ss s[fff]} {ss s[fff]}]}", "path", ogmct_phrase_of("%zu", index).text,
                     "coordinateTransformations", "type", "scale", "scale", scale[0], scale[1],
                     scale[2], "type", "translation", "translation", translation[0], translation[1],
                     translation[2]);
}

static json_t *multiscale_of(const ogmct_pages *pages, const ogmct_pyramid *pyramid)
{
    json_t *datasets = json_array();
    for (size_t i = 0; i < pyramid->count; i++)
        if (json_array_append_new(datasets, dataset_of(pages, &pyramid->levels[i], i)) != 0) {
            json_decref(datasets);
            return NULL;
        }
    return json_pack("{ss ss ss s[ooo] so}", "version", VERSION, "name", "volume", "type", "mean",
                     "axes", axis_of(pages, "z"), axis_of(pages, "y"), axis_of(pages, "x"),
                     "datasets", datasets);
}

/* With the grey window given, a viewer need not read the volume to find one. */
static json_t *rendering_of(const ogmct_pages *pages)
{
    double low = ogmct_stored_number(pages->calibration, pages->extremes.low),
           high = ogmct_stored_number(pages->calibration, pages->extremes.high);
    high = high > low ? high : low + 1;
    return json_pack("{ss s[{ss ss sb s{sf sf sf sf}}] s{ss}}", "version", VERSION, "channels",
                     "label", ogmct_value_unit(pages).text, "color", "FFFFFF", "active", true,
                     "window", "min", low, "max", high, "start", low, "end", high, "rdefs", "model",
                     "greyscale");
}

/* The scale has netCDF's names. */
static json_t *attributes_of(const ogmct_pages *pages, const ogmct_pyramid *pyramid)
{
    ogmct_value_scale stored = pages->calibration;
    return json_pack("{s[o] so ss so* so*}", "multiscales", multiscale_of(pages, pyramid), "omero",
                     rendering_of(pages), "units", ogmct_value_unit(pages).text, "scale_factor",
                     stored.scale > 0 ? json_real(stored.scale) : NULL, "add_offset",
                     stored.scale > 0 ? json_real(stored.offset) : NULL);
}

static bool dump(FILE *stream, const void *root, ogmct_error *error)
{
    return (root && json_dumpf(root, stream, JSON_INDENT(2)) == 0) ||
           ogmct_fail(error, "cannot write JSON");
}

/* Takes over `root`, which is NULL if it could not be built. */
static bool write_json(const char *folder, const char *name, json_t *root, ogmct_error *error)
{
    char *path = ogmct_format(error, "%s/%s", folder, name);
    bool is_written = path && ogmct_write_member(path, dump, root, error);
    free(path);
    json_decref(root);
    return is_written;
}

bool ogmct_zarr_describe(const char *path, const ogmct_pages *pages, const ogmct_pyramid *pyramid,
                         ogmct_error *error)
{
    bool is_written = write_json(path, ".zgroup", json_pack("{si}", "zarr_format", 2), error) &&
                      write_json(path, ".zattrs", attributes_of(pages, pyramid), error);
    for (size_t i = 0; is_written && i < pyramid->count; i++)
        is_written = write_json(path, ogmct_phrase_of("%zu/.zarray", i).text,
                                array_of(pages, &pyramid->levels[i]), error);
    return is_written;
}
