#include "output/report.h"

#include "base/memory.h"
#include "geometry/sight.h"
#include "io/system/budget.h"
#include "io/system/input.h"
#include "report/page.h"
#include "scan/row_range.h"
#include "volume/log_writer.h"

#include <stdlib.h>

/* One row, and the slices that it sees. */
typedef struct {
    ogmct_range rows, slices;
    ogmct_geometry geometry;
} shown_row;

/* In a cone, the row that sees the fewest slices. */
static shown_row choose_row(const ogmct_geometry *solved)
{
    size_t row = solved->beam == OGMCT_CONE
                     ? (size_t)ogmct_clamp(solved->center_row + 0.5, 0, (double)solved->rows - 1)
                     : solved->rows / 2;
    shown_row shown = {{row, row + 1}};
    shown.slices = ogmct_slices_seen(solved, shown.rows);
    shown.geometry = ogmct_geometry_part(solved, shown.slices, shown.rows);
    return shown;
}

static ogmct_picture sinogram_picture(const ogmct_geometry *solved, float *values)
{
    ogmct_picture picture = ogmct_picture_of(solved->views, solved->columns);
    picture.values = values;
    picture.width = picture.height = 1;
    return picture;
}

double ogmct_record_bytes(const ogmct_survey *survey)
{
    ogmct_picture residual = sinogram_picture(&survey->grid.solved, NULL);
    return OGMCT_MOST_ROWS_KEPT * sizeof(ogmct_log_row) + ogmct_cuts_bytes(&survey->grid.kept) +
           sizeof(float) * (double)(residual.rows * residual.columns);
}

/* The slab's projector then serves for the row. */
static bool is_one_row(const ogmct_geometry *solved)
{
    return solved->rows == 1 && ogmct_slice_count(solved) == 1;
}

double ogmct_report_bytes(const ogmct_survey *survey)
{
    ogmct_geometry one = choose_row(&survey->grid.solved).geometry;
    double own = is_one_row(&survey->grid.solved)
                     ? 0
                     : ogmct_band_bytes(&survey->scan, 1) + ogmct_projector_bytes(&one, 1);
    return own + ogmct_image_bytes(&one) + ogmct_data_bytes(&one) + 2 * ogmct_record_bytes(survey);
}

static float *shrink_sinogram(ogmct_task *task, const ogmct_geometry *solved, const float *sinogram)
{
    ogmct_picture picture = sinogram_picture(solved, NULL);
    picture.values = ogmct_allocate(picture.rows * picture.columns, sizeof(float), task->error);
    for (size_t view = 0; picture.values && view < solved->views; view++)
        ogmct_shrink_row(&picture, solved->views, solved->columns, view,
                         sinogram + view * solved->columns, 1);
    return picture.values;
}

static bool project_row(ogmct_task *task, const ogmct_setup *setup, const shown_row *shown,
                        ogmct_gallery *image, float *sinogram)
{
    size_t pixels = ogmct_pixel_count(&shown->geometry);
    float *slices = ogmct_allocate(ogmct_image_size(&shown->geometry), sizeof *slices, task->error);
    ogmct_projector *lent =
        is_one_row(&setup->survey->grid.solved) ? setup->problem.projector : NULL;
    ogmct_projector *projector =
        lent ? lent : ogmct_projector_create(&shown->geometry, setup->survey->kernel, task->error);
    bool is_ready = slices && projector;
    for (size_t i = 0; is_ready && i < ogmct_length(shown->slices); i++) {
        const float *slice = ogmct_gallery_slice(image, shown->slices.begin + i);
        is_ready = slice != NULL;
        ogmct_copy_floats(slices + i * pixels, slice, is_ready ? pixels : 0);
    }
    if (is_ready)
        ogmct_project(projector, slices, sinogram);
    ogmct_projector_destroy(lent ? NULL : projector);
    free(slices);
    return is_ready;
}

/* A measurement with no weight has no residual. */
static bool find_residual(ogmct_task *task, ogmct_records *records, const ogmct_setup *setup,
                          const shown_row *shown, const ogmct_measurements *row,
                          ogmct_gallery *image)
{
    size_t rays = ogmct_ray_count(&shown->geometry);
    float *residual = ogmct_allocate(rays, sizeof *residual, task->error),
          **kept = &records->items[records->count - 1].residual;
    if (residual && project_row(task, setup, shown, image, residual)) {
        for (size_t i = 0; i < rays; i++)
            residual[i] = row->weights[i] > 0 ? residual[i] - row->data[i] : 0;
        *kept = shrink_sinogram(task, &shown->geometry, residual);
    }
    free(residual);
    if (!records->sinogram)
        records->sinogram = shrink_sinogram(task, &shown->geometry, row->data);
    return *kept && records->sinogram;
}

bool ogmct_inspect(ogmct_task *task, ogmct_records *records, const ogmct_setup *setup,
                   ogmct_gallery *image)
{
    if (!ogmct_wants_report(task))
        return true;
    const ogmct_picture *middle = records->items[records->count - 1].cuts.pictures;
    if (!ogmct_write_output(task, image->label, ".png", ogmct_write_png,
                            &(ogmct_shaded){middle, ogmct_fit_greys(middle)}))
        return false;
    shown_row shown = choose_row(&setup->survey->grid.solved);
    if (ogmct_length(ogmct_intersect(shown.rows, setup->slab.rows)) > 0) {
        size_t first =
            (shown.rows.begin - setup->slab.rows.begin) * ogmct_ray_count(&shown.geometry);
        return find_residual(task, records, setup, &shown,
                             &(ogmct_measurements){shown.geometry, setup->band.data + first,
                                                   setup->band.weights + first},
                             image);
    }
    ogmct_measurements row;
    bool is_found =
        ogmct_load_band(task, &setup->survey->scan,
                        (ogmct_selection){setup->survey->grid.first_row + shown.rows.begin, 1, 1},
                        &row) &&
        find_residual(task, records, setup, &shown, &row, image);
    ogmct_band_release(&row);
    return is_found;
}

/* On failure too, `truth` is to be released. */
static bool draw_truth(ogmct_task *task, const ogmct_survey *survey, ogmct_cuts *truth)
{
    const ogmct_geometry *kept = &survey->grid.kept;
    size_t middle = ogmct_slice_count(kept) / 2;
    float *slice = ogmct_allocate(ogmct_pixel_count(kept), sizeof *slice, task->error);
    bool is_drawn = slice && ogmct_cuts_start(truth, kept, task->error) &&
                    ogmct_specimen_draw(task, &survey->scan.specimen, &survey->scan.layout,
                                        (ogmct_range){middle, middle + 1}, slice);
    if (is_drawn)
        ogmct_cuts_take(truth, middle, slice);
    free(slice);
    return is_drawn;
}

static bool write_report(ogmct_task *task, const ogmct_records *records,
                         const ogmct_summary *summary, const ogmct_convergence *convergence)
{
    const ogmct_survey *survey = records->survey;
    const ogmct_geometry *solved = &survey->grid.solved;
    ogmct_exhibit *exhibits = ogmct_allocate(records->count, sizeof *exhibits, task->error);
    ogmct_picture *residuals = ogmct_allocate(records->count, sizeof *residuals, task->error),
                  sinogram = sinogram_picture(solved, records->sinogram);
    ogmct_cuts truth = {0};
    bool is_ready =
        exhibits && residuals && (!survey->scan.has_specimen || draw_truth(task, survey, &truth));
    for (size_t i = 0; is_ready && i < records->count; i++) {
        residuals[i] = sinogram_picture(solved, records->items[i].residual);
        exhibits[i] = (ogmct_exhibit){records->results[i].method, records->items[i].cuts.pictures,
                                      &residuals[i]};
    }
    size_t slices = ogmct_slice_count(&survey->grid.kept);
    ogmct_page page = {task->config_path ? ogmct_base_name(task->config_path) : "Reconstruction",
                       summary,
                       &task->settings,
                       convergence,
                       exhibits,
                       slices > 1 ? 3 : 1,
                       survey->scan.has_specimen ? truth.pictures : NULL,
                       &sinogram,
                       slices / 2,
                       choose_row(solved).rows.begin};
    bool is_written =
        is_ready && ogmct_write_output(task, "report", ".html", ogmct_write_page, &page);
    ogmct_cuts_release(&truth);
    free(exhibits);
    free(residuals);
    return is_written;
}

bool ogmct_update_report(ogmct_task *task, const ogmct_records *records,
                         const ogmct_summary *summary, const ogmct_convergence *convergence)
{
    if (!ogmct_wants_report(task))
        return true;
    return records->count == records->lineup->solve_count
               ? write_report(task, records, summary, convergence)
               : ogmct_remove_output(task, "report", ".html");
}
