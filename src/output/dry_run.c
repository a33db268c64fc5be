#include "output/dry_run.h"

#include "base/memory.h"
#include "io/system/host.h"
#include "output/image_writer.h"
#include "source/segments.h"
#include "volume/forecast.h"
#include "volume/time_left.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

enum { TRIAL_ROWS = 4 };

typedef struct {
    double results, checkpoint; /* bytes */
    double slices;              /* that are solved, overlaps included */
} needs;

/* Of the method that saves the most. fast alone saves no sinograms. */
static double state_bytes(const ogmct_method_list *list, const ogmct_geometry *part)
{
    double images = 0;
    for (size_t i = 0; i < list->count; i++)
        images =
            ogmct_max(images, (double)ogmct_saved_images(&list->methods[i], ogmct_is_circle(part)));
    return images * ogmct_image_bytes(part) +
           (list->count == 1 && list->methods->is_fast ? 0 : ogmct_data_bytes(part));
}

static needs find_needs(const ogmct_output_options *output, const ogmct_workload *work,
                        const ogmct_slabs *slabs)
{
    const ogmct_method_list *methods = work->methods;
    const ogmct_grid *grid = slabs->grid;
    needs found = {(double)methods->solve_count * ogmct_stored_bytes(output, grid)};
    double state = 0;
    for (size_t index = 0; index < slabs->count; index++) {
        ogmct_slab slab = ogmct_slab_at(slabs, index);
        ogmct_geometry part = ogmct_slab_geometry(grid, &slab);
        double own = state_bytes(methods, &part);
        state = slabs->is_team ? state + own : ogmct_max(state, own);
        found.slices += (double)part.slices;
        found.checkpoint += (double)(methods->solve_count + slabs->is_lean -
                                     (!slabs->is_team && index + 1 == slabs->count)) *
                            ogmct_image_bytes(&part);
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
    double solving, loading;
    if (!ogmct_forecast_solves(work, slabs, fast_passes, &solving) || !time_loading(work, &loading))
        return false;
    /* Only a cone's slabs keep the rows that they share. */
    if (slabs->is_team || !ogmct_is_cone_on_circle(solved))
        loading *= found.slices /
                   (double)(ogmct_slice_count(solved) * ogmct_team_size(work->context->team));
    *forecast = (ogmct_forecast){solving + loading,
                                 work->calibration->scan->options->budget.base +
                                     ogmct_peak_bytes(work, slabs),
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
        fprintf(stream, " of %zu slices, with an overlap of %zu%s", slabs->core, slabs->overlap,
                slabs->is_lean ? ", after a draft" : "");
    fputc('\n', stream);
    for (size_t index = 0; slabs->count > 1 && index < slabs->count; index++) {
        ogmct_slab slab = ogmct_slab_at(slabs, index);
        bool is_circle = ogmct_is_circle(&slabs->grid->solved);
        size_t first = is_circle ? slabs->grid->first_row : slabs->grid->solved.first_view;
        ogmct_range read = is_circle ? slab.rows : slab.views;
        bool is_shown = index < 3 || index + 1 == slabs->count;
        if (is_shown && ogmct_length(slab.kept) == 0)
            fprintf(stream, "%9s%zu: only slices beyond the volume\n", "", index + 1);
        else if (is_shown)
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
    ogmct_image_shape shape = ogmct_written_shape(grid);

    fprintf(stream, "volume   %zu x %zu x %zu, as", shape.slices, shape.rows, shape.columns);
    for (size_t i = 0; i < work->methods->solve_count; i++)
        fprintf(stream, " %s%c",
                ogmct_name_image(output, work->methods->solves[i].label.text, grid).text,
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
