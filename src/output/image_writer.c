#include "output/image_writer.h"

#include "io/formats/hdf5_writer.h"
#include "io/formats/tiff_writer.h"
#include "io/locator.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* An image's shape and voxel size, still with no source. */
static ogmct_pages pages_of(const ogmct_output_options *options, const ogmct_grid *grid)
{
    const ogmct_geometry *geometry = &grid->kept;
    ogmct_image_shape shape = ogmct_written_shape(grid);
    return (ogmct_pages){shape.slices,
                         shape.rows,
                         shape.columns,
                         .pixel = geometry->pixel,
                         .spacing = ogmct_slice_spacing(geometry),
                         .unit = options->unit};
}

ogmct_value_scale ogmct_value_scale_of(const ogmct_output_options *options,
                                       const ogmct_totals *totals)
{
    return options->is_uint16 ? ogmct_fit_value_scale(totals->low, totals->high)
                              : (ogmct_value_scale){0};
}

const char *ogmct_image_ending(const ogmct_output_options *options, const ogmct_grid *grid)
{
    ogmct_pages pages = pages_of(options, grid);
    pages.calibration = ogmct_value_scale_of(options, &(ogmct_totals){0});
    if (options->format == OGMCT_HDF5)
        return ".h5";
    return options->format == OGMCT_TIFF ||
                   (options->format == OGMCT_ANY_FORMAT && ogmct_fits_classic_tiff(&pages))
               ? ".tif"
               : "";
}

bool ogmct_reserve_image(const ogmct_output_options *options, const char *label,
                         const ogmct_grid *grid)
{
    const char *ending = ogmct_image_ending(options, grid);
    return *ending ? ogmct_reserve_output(&options->directory, label, ending)
                   : ogmct_reserve_folder(&options->directory, label, OGMCT_SLICE_FILES);
}

typedef struct {
    ogmct_solved_image *image;
    ogmct_cuts *cuts; /* take each slice that is fetched; may be NULL */
} solved_source;

static bool fetch_solved(void *context, size_t index, float *page, ogmct_error *error)
{
    const solved_source *source = context;
    if (!ogmct_read_kept_slice(source->image, index, page, error))
        return false;
    if (source->cuts)
        ogmct_cuts_take(source->cuts, index, page);
    return true;
}

static ogmct_pages solved_pages(const ogmct_output_options *options, solved_source *source)
{
    ogmct_pages pages = pages_of(options, source->image->slabs->grid);
    pages.context = source;
    pages.fetch = fetch_solved;
    return pages;
}

static bool make_image(const char *path, const char *ending, const ogmct_pages *pages,
                       ogmct_error *error)
{
    if (strcmp(ending, ".tif") == 0)
        return ogmct_write_in_place(path, ogmct_tiff_write, pages, error);
    return (*ending ? ogmct_hdf5_make : ogmct_tiff_make_folder)(path, pages, error);
}

typedef struct {
    const ogmct_context *context;
    const char *ending;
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
        *file->ending
            ? ogmct_fill_room(&file->pages, first, ogmct_length(own), path, room_at, error)
            : ogmct_tiff_fill_folder(&file->pages, first, ogmct_length(own), path, error));
}

/* An ogmct_maker, for a process that is alone or the first of its team. */
static bool make_volume(const char *path, const void *content, ogmct_error *error)
{
    const volume_file *file = content;
    if (!file->context->team)
        return make_image(path, file->ending, &file->pages, error);
    size_t room_at = 0;
    ogmct_pages empty = file->pages;
    empty.room_at = &room_at;
    return ogmct_agree(file->context, make_image(path, file->ending, &empty, error)) &&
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
                              ogmct_solved_image *image, ogmct_value_scale scale, ogmct_cuts *cuts)
{
    ogmct_error *error = context->error;
    const ogmct_grid *grid = image->slabs->grid;
    volume_file file = {context, ogmct_image_ending(options, grid),
                        solved_pages(options, &(solved_source){image, cuts}), image->slabs};
    file.pages.calibration = scale;
    char *path = ogmct_cuts_start(cuts, grid, error)
                     ? ogmct_output_path(&options->directory, image->label, file.ending)
                     : NULL;
    bool is_written =
        path && write_volume(&file, path, error) && ogmct_cuts_join(cuts, context->team, error);
    free(path);
    return is_written;
}

ogmct_dataset *ogmct_open_written_image(const ogmct_output_options *options, const char *label,
                                        const ogmct_grid *grid)
{
    const char *ending = ogmct_image_ending(options, grid);
    char *path = ogmct_output_path(&options->directory, label,
                                   strcmp(ending, ".h5") == 0 ? ".h5:/volume" : ending);
    ogmct_dataset *image = path ? ogmct_dataset_open(path, NULL, options->directory.error) : NULL;
    free(path);
    return image;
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
    ogmct_pages pages = solved_pages(options, &(solved_source){image});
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
                                   ogmct_pixel_count(geometry), geometry->size});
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
