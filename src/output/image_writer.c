#include "output/image_writer.h"

#include "io/arrays/rescaled.h"
#include "io/formats/tiff_writer.h"
#include "io/volumes/zarr_writer.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* An image's shape, voxel size and place, still with no source. The origin is on the axis, at z =
 * 0.
 */
static ogmct_pages pages_of(const ogmct_output_options *options, const ogmct_grid *grid)
{
    ogmct_geometry written = ogmct_written_geometry(grid), *geometry = &written;
    ogmct_image_shape shape = ogmct_written_shape(grid);
    return (ogmct_pages){shape.slices,
                         shape.rows,
                         shape.columns,
                         .pixel = geometry->pixel,
                         .spacing = ogmct_slice_spacing(geometry),
                         .unit = options->unit,
                         .origin = {-ogmct_axis_column(geometry) * geometry->pixel,
                                    -ogmct_axis_row(geometry) * geometry->pixel,
                                    ogmct_slice_height(geometry, 0)}};
}

/* Water is 0 and no attenuation -1000. */
static float in_hounsfield_units(double water, double attenuation)
{
    return (float)(1000 * (attenuation / water - 1));
}

ogmct_interval ogmct_written_extremes(const ogmct_output_options *options,
                                      const ogmct_totals *totals)
{
    if (options->water == 0)
        return (ogmct_interval){totals->low, totals->high};
    return (ogmct_interval){in_hounsfield_units(options->water, totals->low),
                            in_hounsfield_units(options->water, totals->high)};
}

/* The attenuation that a written value stands for. */
static ogmct_value_scale attenuation_scale(const ogmct_output_options *options)
{
    return (ogmct_value_scale){options->water > 0 ? options->water / 1000 : 1, options->water};
}

ogmct_greys ogmct_greys_for(const ogmct_output_options *options, const ogmct_picture *picture)
{
    ogmct_value_scale line = attenuation_scale(options);
    if (!ogmct_has_range(options))
        return ogmct_fit_greys(picture);
    return (ogmct_greys){line.offset + line.scale * options->range.low,
                         line.offset + line.scale * options->range.high};
}

ogmct_value_scale ogmct_value_scale_of(const ogmct_output_options *options,
                                       const ogmct_totals *totals)
{
    if (!options->has_integers)
        return (ogmct_value_scale){0};
    bool is_signed = options->integer_type == OGMCT_UINT8 && options->format == OGMCT_MRC;
    return ogmct_fit_value_scale(
        is_signed ? OGMCT_INT8 : options->integer_type,
        ogmct_has_range(options) ? options->range : ogmct_written_extremes(options, totals));
}

/* Those of a finished solve. */
static ogmct_pages stored_pages(const ogmct_output_options *options, const ogmct_grid *grid,
                                const ogmct_totals *totals)
{
    ogmct_pages pages = pages_of(options, grid);
    pages.calibration = ogmct_value_scale_of(options, totals);
    pages.extremes = ogmct_written_extremes(options, totals);
    pages.is_hounsfield = options->water > 0;
    return pages;
}

const ogmct_format_info *ogmct_format_for(const ogmct_output_options *options,
                                          const ogmct_grid *grid)
{
    ogmct_pages pages = stored_pages(options, grid, &(ogmct_totals){0});
    return ogmct_format_info_of(options->format != OGMCT_ANY_FORMAT ? options->format
                                : ogmct_fits_classic_tiff(&pages)   ? OGMCT_TIFF
                                                                    : OGMCT_TIFF_FOLDER);
}

ogmct_phrase ogmct_name_image(const ogmct_output_options *options, const char *label,
                              const ogmct_grid *grid)
{
    const ogmct_format_info *format = ogmct_format_for(options, grid);
    return ogmct_phrase_of("%s%s%s", label, format->ending, format->is_part ? "/" : "");
}

/* Each level of a pyramid has about an eighth of the one before. */
double ogmct_stored_bytes(const ogmct_output_options *options, const ogmct_grid *grid)
{
    ogmct_pages pages = stored_pages(options, grid, &(ogmct_totals){0});
    return ogmct_written_bytes(grid) / sizeof(float) * (double)ogmct_stored_size(&pages) *
           (options->format == OGMCT_ZARR ? 8.0 / 7 : 1);
}

double ogmct_writer_bytes(const ogmct_output_options *options, const ogmct_grid *grid)
{
    ogmct_pages pages = pages_of(options, grid);
    return options->format == OGMCT_ZARR ? ogmct_zarr_bytes(&pages) : 0;
}

bool ogmct_reserve_image(const ogmct_output_options *options, const char *label,
                         const ogmct_grid *grid)
{
    const ogmct_format_info *format = ogmct_format_for(options, grid);
    return ogmct_reserve_folder(&options->directory, label, format->ending, format->is_part);
}

typedef struct {
    ogmct_solved_image *image;
    ogmct_cuts *cuts; /* take each slice that is fetched; may be NULL */
    double water;     /* 0 for attenuation */
} solved_source;

static bool fetch_solved(void *context, size_t index, float *page, ogmct_error *error)
{
    const solved_source *source = context;
    if (!ogmct_read_kept_slice(source->image, index, page, error))
        return false;
    if (source->cuts)
        ogmct_cuts_take(source->cuts, index, page);
    ogmct_image_shape shape = ogmct_written_shape(source->image->slabs->grid);
    for (size_t i = 0; source->water > 0 && i < shape.rows * shape.columns; i++)
        page[i] = in_hounsfield_units(source->water, page[i]);
    return true;
}

static ogmct_pages fetched_from(solved_source *source, ogmct_pages pages)
{
    pages.context = source;
    pages.fetch = fetch_solved;
    return pages;
}

static bool make_image(const char *path, const ogmct_format_info *format, const ogmct_pages *pages,
                       ogmct_error *error)
{
    return format->write ? ogmct_write_in_place(path, format->write, pages, error)
                         : format->make(path, pages, error);
}

typedef struct {
    const ogmct_context *context;
    const ogmct_format_info *format;
    ogmct_pages pages;
    const ogmct_slabs *slabs;
} volume_file;

/* Every member of a team calls this, the first with the room that it has made. */
static bool write_own_slices(const volume_file *file, const char *path, size_t room_at,
                             ogmct_error *error)
{
    const ogmct_team *team = file->context->team;
    ogmct_range own = ogmct_slab_at(file->slabs, team->rank).kept;
    size_t first = own.begin - file->slabs->grid->overhang.before;
    room_at = (size_t)ogmct_team_max(team, (double)room_at);
    return ogmct_agree(
        file->context,
        file->format->fill
            ? file->format->fill(&file->pages, first, ogmct_length(own), path, error)
            : ogmct_fill_room(&file->pages, first, ogmct_length(own), path, room_at, error));
}

/* An ogmct_maker, for a process that is alone or the first of its team. */
static bool make_volume(const char *path, const void *content, ogmct_error *error)
{
    const volume_file *file = content;
    if (!file->context->team)
        return make_image(path, file->format, &file->pages, error);
    size_t room_at = 0;
    ogmct_pages empty = file->pages;
    empty.room_at = &room_at;
    return ogmct_agree(file->context, make_image(path, file->format, &empty, error)) &&
           write_own_slices(file, path, room_at, error);
}

static bool write_volume(const volume_file *file, const char *path, ogmct_error *error)
{
    const ogmct_team *team = file->context->team;
    long maker = (long)ogmct_team_max(team, ogmct_rank(team) == 0 ? getpid() : 0);
    if (ogmct_rank(team) == 0) {
        ogmct_remove_leftovers(path);
        return ogmct_make_output(path, make_volume, file, error);
    }
    char *temporary = ogmct_temporary_path(path, maker, error);
    bool is_written = ogmct_agree(file->context, temporary != NULL) &&
                      write_own_slices(file, temporary, 0, error);
    free(temporary);
    return is_written;
}

bool ogmct_write_solved_image(const ogmct_context *context, const ogmct_output_options *options,
                              const ogmct_solution *solution, ogmct_cuts *cuts)
{
    ogmct_error *error = context->error;
    ogmct_solved_image *image = solution->image;
    const ogmct_grid *grid = image->slabs->grid;
    solved_source source = {image, cuts, options->water};
    volume_file file = {context, ogmct_format_for(options, grid),
                        fetched_from(&source, stored_pages(options, grid, solution->totals)),
                        image->slabs};
    char *path = ogmct_cuts_start(cuts, grid, error)
                     ? ogmct_output_path(&options->directory, image->label, file.format->ending)
                     : NULL;
    bool is_written =
        path && write_volume(&file, path, error) && ogmct_cuts_join(cuts, context->team, error);
    free(path);
    return is_written;
}

ogmct_dataset *ogmct_open_written_image(const ogmct_output_options *options, const char *label,
                                        const ogmct_grid *grid, ogmct_value_scale scale)
{
    ogmct_error *error = options->directory.error;
    const ogmct_format_info *format = ogmct_format_for(options, grid);
    ogmct_pages pages = pages_of(options, grid);
    pages.calibration = scale;
    char *path = ogmct_output_path(&options->directory, label, format->ending);
    ogmct_dataset *image = path ? format->reopen(path, &pages, error) : NULL;
    free(path);
    ogmct_value_scale line = attenuation_scale(options);
    return image ? ogmct_rescaled(image, line.scale, line.offset, error) : NULL;
}

const char *ogmct_write_unfinished_image(const ogmct_output_options *options,
                                         ogmct_solved_image *image)
{
    const ogmct_directory *directory = &options->directory;
    char *usual = ogmct_output_path(directory, image->label, OGMCT_PARTIAL);
    if (!usual)
        return NULL;
    const char *ending = ogmct_is_input(directory, usual) ? OGMCT_OTHER_PARTIAL : OGMCT_PARTIAL;
    free(usual);
    ogmct_pages pages =
        fetched_from(&(solved_source){image}, pages_of(options, image->slabs->grid));
    return ogmct_reserve_output(directory, image->label, ending) &&
                   ogmct_write_output(directory, image->label, ending, ogmct_tiff_write, &pages)
               ? ending
               : NULL;
}

typedef struct {
    ogmct_pages pages;
    const float *values;
    size_t page_stride, row_stride;
} strided;

static bool fetch_strided(void *context, size_t index, float *page, ogmct_error *error)
{
    (void)error;
    const strided *array = context;
    for (size_t row = 0; row < array->pages.rows; row++)
        memcpy(page + row * array->pages.columns,
               array->values + index * array->page_stride + row * array->row_stride,
               array->pages.columns * sizeof *page);
    return true;
}

static bool write_strided(const ogmct_output_options *options, const char *stem, strided array)
{
    array.pages.context = &array;
    array.pages.fetch = fetch_strided;
    return ogmct_write_output(&options->directory, stem, ".tif", ogmct_tiff_write, &array.pages);
}

bool ogmct_write_image(const ogmct_output_options *options, const char *stem,
                       const ogmct_geometry *geometry, const float *image)
{
    return write_strided(options, stem,
                         (strided){pages_of(options, &(ogmct_grid){*geometry}), image,
                                   ogmct_pixel_count(geometry), geometry->width});
}

bool ogmct_write_projections(const ogmct_output_options *options, const char *stem,
                             const ogmct_geometry *geometry, const float *sinograms)
{
    size_t columns = geometry->columns, rays = ogmct_ray_count(geometry);
    if (geometry->rows == 1 || options->has_sinogram_pages)
        return write_strided(
            options, stem,
            (strided){{geometry->rows, geometry->views, columns}, sinograms, rays, columns});
    return write_strided(
        options, stem,
        (strided){{geometry->views, geometry->rows, columns}, sinograms, columns, rays});
}
