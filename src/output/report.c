#include "output/report.h"

#include "base/memory.h"
#include "geometry/visibility.h"
#include "io/system/file.h"
#include "output/image_writer.h"
#include "output/removed.h"
#include "output/slice_deck.h"
#include "report/page.h"

#include <stdlib.h>

/* One row, and the slices that it sees. */
typedef struct {
    ogmct_range rows, slices, views;
    ogmct_geometry geometry;
} shown_row;

/* In a cone, the row that sees the fewest slices. Of a long orbit, the views that see the middle.
 */
static shown_row choose_row(const ogmct_geometry *solved)
{
    size_t row = ogmct_crosses_slices(solved)
                     ? (size_t)ogmct_clamp(solved->center_row + 0.5, 0, (double)solved->rows - 1)
                     : solved->rows / 2,
           middle = ogmct_slice_count(solved) / 2;
    shown_row shown = {{row, row + 1},
                       .views =
                           ogmct_visibility_of(solved, (ogmct_range){middle, middle + 1}).views};
    shown.geometry = ogmct_select_views(*solved, shown.views);
    shown.slices = ogmct_slices_seen(&shown.geometry, shown.rows);
    shown.geometry = ogmct_geometry_part(&shown.geometry, shown.slices, shown.rows);
    return shown;
}

static ogmct_picture sinogram_picture(const ogmct_geometry *solved, float *values)
{
    ogmct_picture picture = ogmct_picture_of(solved->views, solved->columns);
    picture.values = values;
    picture.width = picture.height = 1;
    return picture;
}

double ogmct_record_bytes(const ogmct_grid *grid)
{
    ogmct_geometry shown = choose_row(&grid->solved).geometry;
    ogmct_picture residual = sinogram_picture(&shown, NULL);
    return OGMCT_MOST_ROWS_KEPT * sizeof(ogmct_log_row) + ogmct_cuts_bytes(grid) +
           sizeof(float) * (double)(residual.rows * residual.columns);
}

/* The slab's projector then serves for the row. */
static bool is_one_row(const ogmct_geometry *solved)
{
    return solved->rows == 1 && ogmct_slice_count(solved) == 1;
}

double ogmct_report_bytes(const ogmct_calibration *calibration)
{
    ogmct_geometry one = choose_row(&calibration->grid.solved).geometry,
                   plane = ogmct_in_plane(one);
    double own = is_one_row(&calibration->grid.solved)
                     ? 0
                     : ogmct_part_bytes(&calibration->loader, 1, one.views) +
                           ogmct_exterior_bytes(&calibration->grid, &plane, (ogmct_halo){0}) +
                           ogmct_projector_bytes(&one, ogmct_projector_kind_for(calibration), 1);
    return ogmct_max(own + ogmct_image_bytes(&one) + ogmct_data_bytes(&one),
                     ogmct_slice_deck_bytes(&calibration->grid) +
                         ogmct_removed_bytes(&calibration->loader)) +
           2 * ogmct_record_bytes(&calibration->grid);
}

static bool project_row(const ogmct_solution *solution, const shown_row *shown, float *sinogram,
                        ogmct_error *error)
{
    const ogmct_calibration *calibration = solution->problem->calibration;
    size_t pixels = ogmct_pixel_count(&shown->geometry);
    float *slices = ogmct_allocate(ogmct_image_size(&shown->geometry), sizeof *slices, error);
    ogmct_projector *lent = is_one_row(&calibration->grid.solved) && !calibration->device
                                ? solution->problem->terms.projector
                                : NULL;
    ogmct_projector *projector =
        lent ? lent : ogmct_projector_for(calibration, &shown->geometry, error);
    bool is_ready = slices && projector;
    for (size_t i = 0; is_ready && i < ogmct_length(shown->slices); i++) {
        const float *slice = ogmct_solved_slice(solution->image, shown->slices.begin + i, error);
        is_ready = slice != NULL;
        ogmct_copy_floats(slices + i * pixels, slice, is_ready ? pixels : 0);
    }
    if (is_ready)
        ogmct_project(projector, slices, sinogram);
    ogmct_projector_destroy(lent ? NULL : projector);
    free(slices);
    return is_ready;
}

/* `fitted` is the row's data, less any exterior's share. A measurement with no weight has no
 * residual. */
static bool find_residual(ogmct_output *output, const ogmct_solution *solution,
                          const shown_row *shown, const ogmct_measurements *row,
                          const float *fitted, float **kept)
{
    ogmct_error *error = output->context->error;
    size_t rays = ogmct_ray_count(&shown->geometry);
    ogmct_picture shrunk = {0}, sinogram = {output->sinogram};
    float *residual = ogmct_allocate(rays, sizeof *residual, error);
    bool is_found = residual && project_row(solution, shown, residual, error);
    for (size_t i = 0; is_found && i < rays; i++)
        residual[i] = row->weights[i] > 0 ? residual[i] - fitted[i] : 0;
    is_found =
        is_found && ogmct_picture_sinogram(&shown->geometry, residual, &shrunk, error) &&
        (output->sinogram || ogmct_picture_sinogram(&shown->geometry, row->data, &sinogram, error));
    free(residual);
    *kept = shrunk.values;
    output->sinogram = sinogram.values;
    return is_found;
}

/* The slab's exterior is gone by now, so the row's is found again, as a fan's. */
static bool inspect_loaded(ogmct_output *output, const ogmct_solution *solution,
                           const shown_row *shown, const ogmct_measurements *row,
                           ogmct_record *record)
{
    if (output->calibration->grid.coarsening == 0)
        return find_residual(output, solution, shown, row, row->data, &record->residual);
    ogmct_exterior exterior = ogmct_exterior_of(output->calibration);
    ogmct_geometry plane = ogmct_in_plane(shown->geometry);
    float *interior = ogmct_subtract_exterior(&exterior, &plane, row, output->context->error);
    bool is_found =
        interior && find_residual(output, solution, shown, row, interior, &record->residual);
    free(interior);
    return is_found;
}

bool ogmct_inspect(ogmct_output *output, const ogmct_solution *solution, ogmct_record *record)
{
    const ogmct_problem *problem = solution->problem;
    const ogmct_grid *grid = &output->calibration->grid;
    const ogmct_picture *middle = record->cuts.pictures;
    if (!ogmct_write_output(&output->options->directory, solution->solve->label.text, ".png",
                            ogmct_write_png,
                            &(ogmct_shaded){middle, ogmct_greys_for(output->options, middle)}))
        return false;
    shown_row shown = choose_row(&grid->solved);
    if (ogmct_length(ogmct_intersect(shown.rows, ogmct_rows_held_by(&problem->slab).rows)) > 0 &&
        ogmct_is_circle(&grid->solved)) {
        size_t first =
            (shown.rows.begin - problem->slab.rows.begin) * ogmct_ray_count(&shown.geometry);
        ogmct_measurements held = {shown.geometry, problem->rows.data + first,
                                   problem->rows.weights + first};
        return find_residual(output, solution, &shown, &held, problem->terms.data + first,
                             &record->residual);
    }
    ogmct_measurements row;
    bool is_found = ogmct_load_part(output->context, &output->calibration->loader,
                                    (ogmct_selection){grid->first_row + shown.rows.begin, 1, 1},
                                    (ogmct_range){shown.geometry.first_view,
                                                  shown.geometry.first_view + shown.geometry.views},
                                    &row) &&
                    inspect_loaded(output, solution, &shown, &row, record);
    ogmct_measurements_release(&row);
    return is_found;
}

/* On failure too, `truth` is to be released. */
static bool draw_truth(const ogmct_calibration *calibration, ogmct_cuts *truth, ogmct_error *error)
{
    const ogmct_grid *grid = &calibration->grid;
    size_t middle = ogmct_slice_count(&grid->kept) / 2;
    float *slice = ogmct_allocate(ogmct_written_pixels(grid), sizeof *slice, error);
    bool is_drawn = slice && ogmct_cuts_start(truth, grid, error) &&
                    ogmct_draw_truth(calibration, (ogmct_range){middle, middle + 1}, slice, error);
    if (is_drawn)
        ogmct_cuts_take(truth, middle, slice);
    free(slice);
    return is_drawn;
}

bool ogmct_picture_shifts(const ogmct_shifts *shifts, ogmct_picture *picture, ogmct_error *error)
{
    *picture =
        (ogmct_picture){ogmct_allocate(2 * shifts->views, sizeof(float), error), 2, shifts->views};
    for (size_t view = 0; picture->values && view < shifts->views; view++) {
        picture->values[view] = (float)shifts->of[view].across;
        picture->values[shifts->views + view] = (float)shifts->of[view].along;
    }
    return picture->values != NULL;
}

/* The images are read back from their files, so that no run has to hold them. */
typedef struct {
    const ogmct_output *output;
    ogmct_dataset *file;
    size_t image; /* that it is */
} written_images;

static bool read_written(void *self, size_t image, size_t slice, float *pixels, ogmct_error *error)
{
    written_images *all = self;
    const ogmct_output *output = all->output;
    if (!all->file || all->image != image) {
        ogmct_dataset_close(all->file);
        all->file =
            ogmct_open_written_image(output->options, output->methods->solves[image].label.text,
                                     &output->calibration->grid, output->records[image].stored);
        all->image = image;
    }
    return all->file &&
           ogmct_dataset_read_floats(all->file, slice, ogmct_select_all(all->file->rows), pixels,
                                     all->file->columns, error);
}

size_t ogmct_cheapest_result(const ogmct_summary *summary)
{
    size_t best = 0;
    for (size_t i = 1; i < summary->result_count; i++)
        best = summary->results[i].cost < summary->results[best].cost ? i : best;
    return best;
}

static bool write_report(const ogmct_output *output, const ogmct_summary *summary,
                         const ogmct_convergence *convergence)
{
    const ogmct_output_options *options = output->options;
    const ogmct_calibration *calibration = output->calibration;
    shown_row shown = choose_row(&calibration->grid.solved);
    ogmct_error *error = output->context->error;
    ogmct_exhibit *exhibits = ogmct_allocate(summary->result_count, sizeof *exhibits, error);
    ogmct_picture *residuals = ogmct_allocate(summary->result_count, sizeof *residuals, error),
                  sinogram = sinogram_picture(&shown.geometry, output->sinogram);
    ogmct_cuts truth = {0};
    ogmct_removed removed = {0};
    ogmct_picture shifts;
    bool is_ready = ogmct_picture_shifts(&calibration->loader.layout.shifts, &shifts, error) &&
                    exhibits && residuals &&
                    ogmct_picture_removed(output->context, calibration, &removed) &&
                    (!calibration->scan->has_phantom || draw_truth(calibration, &truth, error));
    for (size_t i = 0; is_ready && i < summary->result_count; i++) {
        residuals[i] = sinogram_picture(&shown.geometry, output->records[i].residual);
        exhibits[i] = (ogmct_exhibit){summary->results[i].method, output->records[i].cuts.pictures,
                                      &residuals[i]};
    }
    written_images images = {output};
    ogmct_slice_deck deck = {calibration, summary->result_count, &images, read_written};
    ogmct_page page = {.title = options->title         ? options->title
                                : options->config_path ? ogmct_base_name(options->config_path)
                                                       : "Reconstruction",
                       .unit = options->unit,
                       .summary = summary,
                       .settings = options->settings,
                       .exhibits = exhibits,
                       .exhibit_count = summary->result_count,
                       .best = ogmct_cheapest_result(summary),
                       .cuts = ogmct_slice_count(&calibration->grid.kept) > 1 ? 3 : 1,
                       .deck = ogmct_deck_of(&deck),
                       .truth = calibration->scan->has_phantom ? truth.pictures : NULL,
                       .shifts = shifts.columns ? &shifts : NULL,
                       .unexplained = &calibration->survey.fit.verdict.residual,
                       .convergence = convergence,
                       .sinogram = &sinogram,
                       .sinogram_row =
                           ogmct_name_row(&calibration->loader.layout,
                                          calibration->grid.first_row + shown.rows.begin),
                       .removed = removed.pictures,
                       .removed_row = removed.row};
    bool is_written = is_ready && ogmct_write_output(&options->directory, "report", ".html",
                                                     ogmct_write_page, &page);
    ogmct_slice_deck_release(&deck);
    ogmct_dataset_close(images.file);
    ogmct_cuts_release(&truth);
    ogmct_removed_release(&removed);
    free(exhibits);
    free(residuals);
    free(shifts.values);
    return is_written;
}

bool ogmct_update_report(const ogmct_output *output, const ogmct_summary *summary,
                         const ogmct_convergence *convergence)
{
    if (!output->options->has_report)
        return true;
    return summary->result_count == output->methods->solve_count
               ? write_report(output, summary, convergence)
               : ogmct_remove_output(&output->options->directory, "report", ".html");
}
