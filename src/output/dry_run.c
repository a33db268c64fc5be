#include "output/dry_run.h"

#include "base/memory.h"
#include "geometry/visibility.h"
#include "io/system/host.h"
#include "model/ordered_subsets.h"
#include "model/surrogate.h"
#include "optim/svrg.h"
#include "output/image_writer.h"
#include "volume/time_left.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

enum { TRIAL_ROWS = 4, TRIAL_VIEWS = 48, TRIAL_SLICES = 32, STEPS_IN_A_ROUND = 24 };

typedef struct {
    double results, checkpoint; /* bytes */
    double slices;              /* that are solved, overlaps included */
    ogmct_geometry thickest;
} needs;

/* Of the method that saves the most. fast alone saves no sinograms. */
static double state_bytes(const ogmct_method_list *list, const ogmct_geometry *part)
{
    double images = 0;
    for (size_t i = 0; i < list->count; i++)
        images = ogmct_max(
            images, (double)ogmct_saved_images(&list->methods[i], ogmct_crosses_slices(part)));
    return images * ogmct_image_bytes(part) +
           (list->count == 1 && list->methods->is_fast ? 0 : ogmct_data_bytes(part));
}

static needs find_needs(const ogmct_output_options *output, const ogmct_workload *work,
                        const ogmct_slabs *slabs)
{
    const ogmct_method_list *methods = work->methods;
    const ogmct_grid *grid = slabs->grid;
    needs found = {(double)methods->solve_count * ogmct_written_bytes(grid) /
                   (output->is_uint16 ? 2 : 1)};
    double state = 0;
    for (size_t index = 0; index < slabs->count; index++) {
        ogmct_slab slab = ogmct_slab_at(slabs, index);
        ogmct_geometry part = ogmct_slab_geometry(grid, &slab);
        double own = state_bytes(methods, &part);
        state = slabs->is_team ? state + own : ogmct_max(state, own);
        found.slices += (double)part.slices;
        found.checkpoint +=
            (double)(methods->solve_count - (!slabs->is_team && index + 1 == slabs->count)) *
            ogmct_image_bytes(&part);
        found.thickest = part.slices > found.thickest.slices ? part : found.thickest;
    }
    /* A new state is written before the old one goes. */
    found.checkpoint += methods->iterates ? 2 * state : 0;
    return found;
}

bool ogmct_check_disk(const ogmct_output_options *output, const ogmct_workload *work,
                      const ogmct_slabs *slabs)
{
    needs found = find_needs(output, work, slabs);
    double available = ogmct_available_disk(output->directory.path);
    return found.results + found.checkpoint <= available ||
           ogmct_warn(work->context, "the run may take %.0f MiB of disk, but %.0f MiB is free",
                      ceil((found.results + found.checkpoint) / OGMCT_MEBIBYTE),
                      available / OGMCT_MEBIBYTE);
}

/* Seconds for one slice. */
typedef struct {
    double pass, step;
} timing;

/* A direct pass is timed on a few views. A Fourier pass needs all of them, but few slices. A step
 * takes about as long as two evaluations of the penalty. */
static bool time_slice(const ogmct_workload *work, const ogmct_geometry *slab, timing *found)
{
    ogmct_error *error = work->context->error;
    bool is_direct = ogmct_projector_kind_for(work->calibration) == OGMCT_DIRECT;
    size_t count = ogmct_min_size(is_direct ? TRIAL_SLICES : 2, slab->slices),
           first = (slab->slices - count) / 2;
    ogmct_range slices = {first, first + count};
    ogmct_visibility visible = ogmct_visibility_of(slab, slices);
    size_t views = ogmct_length(visible.views),
           timed = is_direct ? ogmct_min_size(TRIAL_VIEWS, views) : views,
           skipped = visible.views.begin + (views - timed) / 2;
    ogmct_geometry trial = ogmct_select_views(ogmct_geometry_part(slab, slices, visible.rows),
                                              (ogmct_range){skipped, skipped + timed});
    ogmct_projector *projector = ogmct_projector_for(work->calibration, &trial, error);
    float *image = ogmct_allocate(ogmct_image_size(&trial), sizeof *image, error),
          *sinograms = ogmct_allocate(ogmct_data_size(&trial), sizeof *sinograms, error);
    bool is_ready = projector && image && sinograms;
    *found = (timing){INFINITY, INFINITY};
    for (int round = 0; is_ready && round < 2; round++) {
        double begun = omp_get_wtime();
        ogmct_project(projector, image, sinograms);
        ogmct_back_project(projector, sinograms, image);
        double projected = omp_get_wtime();
        ogmct_penalty_evaluate(&work->calibration->penalty, &(ogmct_neighbourhood){&trial, image},
                               (ogmct_range){0, count}, NULL);
        found->pass = ogmct_min(found->pass, (projected - begun) * ogmct_views_per_voxel(slab) /
                                                 (double)(trial.views * count));
        found->step = ogmct_min(found->step, 2 * (omp_get_wtime() - projected) / (double)count);
    }
    ogmct_projector_destroy(projector);
    free(image);
    free(sinograms);
    return is_ready;
}

static double fast_iteration_seconds(const ogmct_geometry *geometry, timing one)
{
    if (!ogmct_crosses_slices(geometry))
        return (double)ogmct_rounds_for(geometry) * (one.pass + STEPS_IN_A_ROUND * one.step);
    double subsets = (double)ogmct_subset_count(geometry);
    return one.pass + ceil(OGMCT_SVRG_LEAST_STEPS / subsets) * (one.pass + subsets * 3 * one.step);
}

static double likely_seconds(const ogmct_method_list *methods, const ogmct_geometry *geometry,
                             timing one, double fast_passes)
{
    double seconds = one.pass * (1 + (methods->needs_lipschitz ? 6 : 0)),
           fast = fast_iteration_seconds(geometry, one);
    for (const ogmct_solve *solve = methods->solves; solve < methods->solves + methods->solve_count;
         solve++) {
        double iterations = solve->method->is_fast && fast_passes > 0
                                ? fast_passes / (double)ogmct_rounds_for(geometry)
                                : ogmct_likely_iterations(solve->method, 0, &(ogmct_approach){0});
        seconds +=
            one.pass + iterations * (solve->method->is_fast ? fast : one.pass + 2 * one.step);
    }
    return seconds;
}

/* Seconds to read and prepare all rows. */
static bool time_loading(const ogmct_workload *work, double *seconds)
{
    const ogmct_loader *loader = &work->calibration->loader;
    const ogmct_layout *layout = &loader->layout;
    size_t all = layout->geometry.rows,
           rows = ogmct_min_size(ogmct_pieces(TRIAL_ROWS, layout->binning), all);
    double begun = omp_get_wtime();
    ogmct_measurements loaded;
    bool is_loaded =
        ogmct_load_part(work->context, loader, (ogmct_selection){(all - rows) / 2, rows, 1},
                        ogmct_segment_at(layout, 0), &loaded);
    ogmct_measurements_release(&loaded);
    *seconds = (omp_get_wtime() - begun) * (double)(layout->segments * all) / (double)rows;
    return is_loaded;
}

bool ogmct_forecast_run(const ogmct_output_options *output, const ogmct_workload *work,
                        const ogmct_slabs *slabs, double fast_passes, ogmct_forecast *forecast)
{
    needs found = find_needs(output, work, slabs);
    const ogmct_geometry *solved = &slabs->grid->solved;
    timing one;
    double loading;
    if (!time_slice(work, &found.thickest, &one) || !time_loading(work, &loading))
        return false;
    double per_slice = likely_seconds(work->methods, solved, one, fast_passes) +
                       loading / (double)ogmct_slice_count(solved);
    *forecast = (ogmct_forecast){
        per_slice * found.slices / (double)ogmct_team_size(work->context->team),
        work->calibration->scan->options->budget.base + ogmct_peak_bytes(work, slabs),
        found.results};
    return true;
}

static void print_slabs(FILE *stream, const ogmct_slabs *slabs)
{
    size_t before = slabs->grid->overhang.before;
    fprintf(stream, "slabs    %zu%s", slabs->count,
            slabs->is_team      ? ", one for each rank"
            : slabs->count == 1 ? ", the whole volume"
                                : "");
    if (ogmct_is_in_turn(slabs))
        fprintf(stream, " of %zu slices, with an overlap of %zu", slabs->core, slabs->overlap);
    fputc('\n', stream);
    for (size_t index = 0; slabs->count > 1 && index < slabs->count; index++) {
        ogmct_slab slab = ogmct_slab_at(slabs, index);
        bool is_circle = ogmct_is_circle(&slabs->grid->solved);
        size_t first = is_circle ? slabs->grid->first_row : slabs->grid->solved.first_view;
        ogmct_range read = is_circle ? slab.rows : slab.views;
        if (index < 3 || index + 1 == slabs->count)
            fprintf(stream, "%9s%zu: slices %zu:%zu, from %s %zu:%zu\n", "", index + 1,
                    slab.kept.begin - before, slab.kept.end - before, is_circle ? "rows" : "views",
                    first + read.begin, first + read.end);
        else if (index == 3)
            fprintf(stream, "%9s...\n", "");
    }
}

bool ogmct_print_dry_run(FILE *stream, const ogmct_output_options *output,
                         const ogmct_workload *work, const ogmct_slabs *slabs,
                         double calibration_seconds)
{
    const ogmct_budget *budget = &work->calibration->scan->options->budget;
    const ogmct_grid *grid = slabs->grid;
    needs found = find_needs(output, work, slabs);
    ogmct_forecast forecast;
    if (!ogmct_forecast_run(output, work, slabs, 0, &forecast))
        return false;
    const char *ending = ogmct_image_ending(output, grid);
    ogmct_image_shape shape = ogmct_written_shape(grid);

    fprintf(stream, "volume   %zu x %zu x %zu, as", shape.slices, shape.rows, shape.columns);
    for (size_t i = 0; i < work->methods->solve_count; i++)
        fprintf(stream, " %s%s%c", work->methods->solves[i].label.text, *ending ? ending : "/",
                i + 1 < work->methods->solve_count ? ',' : '\n');
    print_slabs(stream, slabs);
    fprintf(stream, "memory   %.0f MiB%s, of %.0f MiB allowed\n",
            ceil(forecast.memory / OGMCT_MEBIBYTE), slabs->is_team ? " for each rank" : "",
            budget->most / OGMCT_MEBIBYTE);
    fprintf(stream,
            "disk     %.0f MiB of images and up to %.0f MiB of checkpoint, of %.0f MiB free\n",
            ceil(found.results / OGMCT_MEBIBYTE), ceil(found.checkpoint / OGMCT_MEBIBYTE),
            ogmct_available_disk(output->directory.path) / OGMCT_MEBIBYTE);
    fprintf(stream, "time     about %s\n",
            ogmct_describe_seconds(calibration_seconds + forecast.seconds).text);
    return true;
}
