#include "commands/commands.h"
#include "operators/entries.h"

#include <math.h>

/* About 1.3 GB of text. */
#define MOST_ENTRIES 5e7

typedef struct {
    ogmct_task *task;
    ogmct_geometry geometry;
    FILE *stream; /* NULL while counting */
    size_t count;
} matrix;

/* In the file, rays are in the order [view][row][column], counted from 1. */
static void take_entry(void *context, size_t ray, size_t pixel, double length)
{
    matrix *file = context;
    const ogmct_geometry *geometry = &file->geometry;
    size_t row = ray / ogmct_ray_count(geometry), view = ray / geometry->columns % geometry->views;
    file->count++;
    if (file->stream)
        fprintf(file->stream, "%zu %zu %.9g\n",
                (view * geometry->rows + row) * geometry->columns + ray % geometry->columns + 1,
                pixel + 1, length);
}

static bool write_matrix(FILE *stream, const void *content, ogmct_error *error)
{
    matrix file = *(const matrix *)content;
    if (!ogmct_visit_entries(&file.geometry, take_entry, &file, error))
        return false;
    fprintf(stream, "%%%%MatrixMarket matrix coordinate real general\n%zu %zu %zu\n",
            ogmct_data_size(&file.geometry), ogmct_image_size(&file.geometry), file.count);
    file.stream = stream;
    return ogmct_visit_entries(&file.geometry, take_entry, &file, error) &&
           ogmct_tell(file.task->context, OGMCT_EVENT_PROGRESS, "writing");
}

/* On each line of a view, there is an entry for each pixel and for each bin in the image's shadow.
 */
static bool check_size(ogmct_task *task, const ogmct_geometry *geometry)
{
    double size = sqrt((double)ogmct_pixel_count(geometry));
    double shadow = size * geometry->pixel / geometry->pitch * ogmct_magnification(geometry);
    size_t along_z = geometry->rows + (ogmct_crosses_slices(geometry) ? geometry->slices : 0);
    along_z *= ogmct_is_horizontal(geometry) ? 1 : 3;
    double entries = (double)(geometry->views * along_z) * size *
                     (size + fmin(shadow, (double)geometry->columns));
    return entries <= MOST_ENTRIES ||
           ogmct_reject(
               task->error,
               "the matrix is too large to write: it would have about %.2g entries, and the "
               "limit is %.0e; reduce image.size or geometry.views",
               entries, MOST_ENTRIES);
}

bool ogmct_command_matrix(ogmct_task *task)
{
    ogmct_scan scan;
    ogmct_loader loader = {0};
    bool is_open = ogmct_open_scan(task, NULL, &scan) && ogmct_find_geometry(task, &scan, &loader);
    matrix file = {.task = task, .geometry = loader.layout.geometry};
    file.geometry.is_masked = false;
    bool is_done =
        is_open && check_size(task, &file.geometry) &&
        ogmct_check_footprint(task, &file.geometry, 0, 0) &&
        ogmct_reserve_output(ogmct_open_directory(task), "matrix", ".mtx") &&
        ogmct_write_output(&task->output.directory, "matrix", ".mtx", write_matrix, &file) &&
        ogmct_print_outputs(&task->output.directory, task->printout, "matrix.mtx");
    ogmct_loader_release(&loader);
    ogmct_scan_release(&scan);
    return is_done;
}
