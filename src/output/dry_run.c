#include "output/dry_run.h"

#include "base/memory.h"
#include "calibrate/sample.h"
#include "geometry/sight.h"
#include "io/system/host.h"
#include "model/subsets.h"
#include "optim/fast.h"
#include "output/image_writer.h"
#include "volume/time_left.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

enum { TRIAL_VIEWS = 48, TRIAL_SLICES = 32 };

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
        images = ogmct_max(images, (double)ogmct_saved_images(&list->methods[i]));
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
        ogmct_geometry part = ogmct_geometry_part(&grid->solved, slab.slices, slab.rows);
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

/* Times a pass over a few views of a few slices. Returns the seconds for all views of one slice. */
static bool time_pass(const ogmct_workload *work, const ogmct_geometry *slab, double *seconds)
{
    ogmct_error *error = work->context->error;
    size_t count = ogmct_min_size(TRIAL_SLICES, slab->slices), first = (slab->slices - count) / 2;
    ogmct_range slices = {first, first + count};
    ogmct_geometry trial = ogmct_geometry_part(slab, slices, ogmct_rows_seeing(slab, slices));
    trial.views = ogmct_min_size(TRIAL_VIEWS, slab->views);
    ogmct_projector *projector = ogmct_projector_create(&trial, work->calibration->kernel, error);
    float *image = ogmct_allocate(ogmct_image_size(&trial), sizeof *image, error),
          *sinograms = ogmct_allocate(ogmct_data_size(&trial), sizeof *sinograms, error);
    bool is_ready = projector && image && sinograms;
    *seconds = INFINITY;
    for (int round = 0; is_ready && round < 2; round++) {
        double begun = omp_get_wtime();
        ogmct_project(projector, image, sinograms);
        ogmct_back_project(projector, sinograms, image);
        *seconds = ogmct_min(*seconds, (omp_get_wtime() - begun) * (double)slab->views /
                                           (double)(trial.views * count));
    }
    ogmct_projector_destroy(projector);
    free(image);
    free(sinograms);
    return is_ready;
}

/* In passes. A step of any method takes about as long as 30 views do. */
static double likely_work(const ogmct_method_list *methods, const ogmct_geometry *geometry)
{
    double step = 30 / (double)geometry->views, subsets = (double)ogmct_subset_count(geometry),
           sweeps = ceil(OGMCT_FAST_LEAST_STEPS / subsets);
    double passes = 1 + (methods->needs_lipschitz ? 6 : 0);
    for (const ogmct_solve *solve = methods->solves; solve < methods->solves + methods->solve_count;
         solve++)
        passes += 2 + ogmct_likely_iterations(solve->method, 0) *
                          (1 + step + (solve->method->is_fast ? sweeps * (1 + subsets * step) : 0));
    return passes;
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
        if (index < 3 || index + 1 == slabs->count)
            fprintf(stream, "%9s%zu: slices %zu:%zu, from rows %zu:%zu\n", "", index + 1,
                    slab.kept.begin - before, slab.kept.end - before,
                    slabs->grid->first_row + slab.rows.begin,
                    slabs->grid->first_row + slab.rows.end);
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
    double pass;
    if (!time_pass(work, &found.thickest, &pass))
        return false;
    double per_slice = pass * likely_work(work->methods, &grid->solved) +
                       calibration_seconds / (double)ogmct_sample_of(grid->kept.rows).count;
    const char *ending = ogmct_image_ending(output, grid);
    ogmct_image_shape shape = ogmct_written_shape(grid);

    fprintf(stream, "volume   %zu x %zu x %zu, as METHOD%s\n", shape.slices, shape.rows,
            shape.columns, *ending ? ending : "/");
    print_slabs(stream, slabs);
    fprintf(stream, "memory   %.0f MiB%s, of %.0f MiB allowed\n",
            ceil((budget->base + ogmct_peak_bytes(work, slabs)) / OGMCT_MEBIBYTE),
            slabs->is_team ? " for each rank" : "", budget->most / OGMCT_MEBIBYTE);
    fprintf(stream,
            "disk     %.0f MiB of images and up to %.0f MiB of checkpoint, of %.0f MiB free\n",
            ceil(found.results / OGMCT_MEBIBYTE), ceil(found.checkpoint / OGMCT_MEBIBYTE),
            ogmct_available_disk(output->directory.path) / OGMCT_MEBIBYTE);
    fprintf(stream, "time     about %s\n",
            ogmct_describe_seconds(per_slice * found.slices /
                                   (double)ogmct_team_size(work->context->team))
                .text);
    return true;
}
