#include "output/output.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "io/system/file.h"
#include "output/earlier_files.h"
#include "output/image_writer.h"
#include "output/report.h"
#include "report/config_listing.h"
#include "report/sweep_sheet.h"

#include <stdlib.h>

bool ogmct_output_start(ogmct_output *output)
{
    size_t solves = output->methods->solve_count;
    output->records = ogmct_allocate(solves, sizeof *output->records, output->context->error);
    return output->records && ogmct_run_summary_start(&output->summary, solves, output->calibration,
                                                      output->context->error);
}

void ogmct_output_release(ogmct_output *output)
{
    ogmct_lock_release(&output->lock);
    for (size_t i = 0; output->records && i < output->methods->solve_count; i++) {
        free(output->records[i].log.rows);
        ogmct_cuts_release(&output->records[i].cuts);
        free(output->records[i].residual);
    }
    free(output->records);
    free(output->summary.figures);
    free(output->sinogram);
}

ogmct_output_memory ogmct_output_bytes(const ogmct_output *output)
{
    const ogmct_grid *grid = &output->calibration->grid;
    return (ogmct_output_memory){
        (double)output->methods->solve_count * ogmct_record_bytes(grid),
        ogmct_max(ogmct_writer_bytes(output->options, grid),
                  output->options->has_report ? ogmct_report_bytes(output->calibration) : 0)};
}

/* The run writes config.ini, which must not be the user's own. */
static bool spare_config(const ogmct_output_options *options)
{
    char *path = ogmct_output_path(&options->directory, "config", ".ini");
    bool is_spared =
        path && (!options->config_path || !ogmct_is_same_file(path, options->config_path) ||
                 ogmct_is_resolved_config(path) ||
                 ogmct_reject(options->directory.error,
                              "%s: the run would overwrite this config; rename it, or "
                              "choose another output directory",
                              options->config_path));
    free(path);
    return is_spared;
}

/* Those that the run has found, or that the scan's file records; else NULL. */
static const ogmct_shifts *own_shifts(const ogmct_output *output)
{
    const ogmct_shifts *shifts = &output->calibration->loader.layout.shifts;
    return shifts->of && !output->options->has_given_shifts ? shifts : NULL;
}

static bool reserve_files(const ogmct_output *output)
{
    const ogmct_output_options *options = output->options;
    const ogmct_directory *directory = &options->directory;
    for (size_t i = 0; i < output->methods->solve_count; i++) {
        const char *label = output->methods->solves[i].label.text;
        if (!ogmct_reserve_image(options, label, &output->calibration->grid) ||
            !ogmct_reserve_output(directory, label, ".csv") ||
            (options->has_report && !ogmct_reserve_output(directory, label, ".png")))
            return false;
    }
    return ogmct_reserve_output(directory, "summary", ".json") &&
           ogmct_reserve_output(directory, "convergence", ".svg") &&
           ogmct_reserve_output(directory, "config", ".ini") &&
           (!options->has_report || ogmct_reserve_output(directory, "report", ".html")) &&
           (!own_shifts(output) || ogmct_reserve_output(directory, "shifts", ".txt")) &&
           (!output->calibration->loader.corrections.air.were_found ||
            ogmct_reserve_output(directory, "levels", ".txt")) &&
           spare_config(options);
}

bool ogmct_output_reserve(ogmct_output *output)
{
    const ogmct_context *context = output->context;
    if (ogmct_rank(context->team) == 0 &&
        !(reserve_files(output) &&
          (output->lock.path ||
           ogmct_lock_directory(&output->lock, output->options->directory.path, context->error))))
        return false;
    ogmct_team_wait(context->team);
    return true;
}

/* Each β has a minimum of its own. `curves` has room for two of each record. */
static ogmct_convergence plot_convergence(const ogmct_output *output, ogmct_curve *curves)
{
    const ogmct_run_summary *summary = &output->summary;
    ogmct_convergence plot = {.curves = curves, .count = summary->count};
    ogmct_curve *alike = curves + summary->count;
    for (size_t i = 0; i < summary->count; i++) {
        size_t count = 0;
        for (size_t other = 0; other < summary->count; other++)
            if (summary->figures[other].beta == summary->figures[i].beta)
                alike[count++].log = output->records[other].log;
        plot.minimum = ogmct_estimate_minimum(alike, count);
        curves[i] = (ogmct_curve){.label = output->methods->solves[i].label.text,
                                  .log = output->records[i].log};
        if (count < summary->count) {
            curves[i].offset = plot.minimum.value;
            plot.minimum = (ogmct_minimum){
                0, "Each beta has its own f*, estimated by extrapolating its best curve."};
        }
    }
    return plot;
}

static bool write_sweep(const ogmct_output *output)
{
    ogmct_exhibit *exhibits =
        ogmct_allocate(output->summary.count, sizeof *exhibits, output->context->error);
    if (!exhibits)
        return false;
    ogmct_sweep sweep = {exhibits, 0};
    for (size_t i = 0; i < output->summary.count; i++)
        if (output->methods->solves[i].is_swept)
            exhibits[sweep.count++] = (ogmct_exhibit){output->summary.figures[i].method,
                                                      output->records[i].cuts.pictures};
    bool is_written =
        ogmct_write_output(&output->options->directory, "sweep", ".svg", ogmct_sweep_sheet, &sweep);
    free(exhibits);
    return is_written;
}

/* The files that speak of all solves so far. */
static bool write_overview(const ogmct_output *output, const ogmct_solve *latest)
{
    const ogmct_directory *directory = &output->options->directory;
    ogmct_curve *curves =
        ogmct_allocate(2 * output->summary.count, sizeof *curves, directory->error);
    if (!curves)
        return false;
    ogmct_convergence plot = plot_convergence(output, curves);
    ogmct_summary summary = ogmct_summary_of(output->context, &output->summary);
    const ogmct_air_levels *levels = &output->calibration->loader.corrections.air;
    bool is_written =
        (!own_shifts(output) ||
         ogmct_write_output(directory, "shifts", ".txt", ogmct_write_shifts, own_shifts(output))) &&
        (!levels->were_found ||
         ogmct_write_output(directory, "levels", ".txt", ogmct_write_air_levels, levels)) &&
        ogmct_write_output(directory, "config", ".ini", ogmct_config_write_resolved,
                           output->options->settings) &&
        ogmct_write_output(directory, "summary", ".json", ogmct_summary_json, &summary) &&
        ogmct_write_output(directory, "convergence", ".svg", ogmct_convergence_plot, &plot) &&
        (!latest->is_swept || write_sweep(output)) && ogmct_update_report(output, &summary, &plot);
    free(curves);
    return is_written;
}

/* The other members of a team write their slices, and nothing else. */
static bool write_share(const ogmct_output *output, const ogmct_solution *solution)
{
    ogmct_cuts cuts = {0};
    bool is_written = ogmct_write_solved_image(output->context, output->options, solution, &cuts);
    ogmct_cuts_release(&cuts);
    return is_written;
}

static bool tell_of_clipping(const ogmct_output *output, const ogmct_solution *solution)
{
    const ogmct_output_options *options = output->options;
    ogmct_interval own = ogmct_written_extremes(options, solution->totals);
    return !options->has_integers || !ogmct_has_range(options) ||
           (own.low >= options->range.low && own.high <= options->range.high) ||
           ogmct_note(
               output->context,
               "%s has values from %.4g to %.4g; those beyond output.range are stored as its ends",
               solution->solve->label.text, own.low, own.high);
}

static bool take(void *self, const ogmct_solution *solution)
{
    ogmct_output *output = self;
    if (ogmct_rank(output->context->team) > 0)
        return write_share(output, solution);
    const ogmct_directory *directory = &output->options->directory;
    const char *label = solution->solve->label.text;
    const ogmct_format_info *format = ogmct_format_for(output->options, &output->calibration->grid);
    ogmct_record *record = &output->records[output->summary.count];
    ogmct_figures *figures = &output->summary.figures[output->summary.count];
    record->stored = ogmct_value_scale_of(output->options, solution->totals);
    if (!ogmct_write_solved_image(output->context, output->options, solution, &record->cuts) ||
        !tell_of_clipping(output, solution) ||
        (output->summary.count == 0 && !ogmct_remove_earlier_overview(directory)) ||
        !ogmct_remove_earlier_preview(directory, label) ||
        !ogmct_log_writer_finish(solution->log, &record->log, output->context->error) ||
        !ogmct_remove_unfinished(directory, label) ||
        !ogmct_warn_of_earlier_images(output->context, directory, label, format) ||
        !ogmct_run_summary_add(output->context, &output->summary, solution))
        return false;
    figures->scale = record->stored.scale;
    figures->offset = record->stored.offset;
    return (!output->options->has_report || ogmct_inspect(output, solution, record)) &&
           write_overview(output, solution->solve);
}

static void take_unfinished(void *self, ogmct_solved_image *image)
{
    const ogmct_output *output = self;
    ogmct_error interruption = *output->context->error;
    const char *ending = ogmct_write_unfinished_image(output->options, image);
    if (ending)
        ogmct_error_set(output->context->error, false, "%s, and the image so far is %s%s",
                        interruption.message, image->label, ending);
}

ogmct_receiver ogmct_output_receiver(ogmct_output *output)
{
    return (ogmct_receiver){output, take, take_unfinished};
}

bool ogmct_output_print(const ogmct_output *output, FILE *printout)
{
    const ogmct_method_list *methods = output->methods;
    ogmct_summary_table(printout, output->summary.figures, output->summary.count);
    fprintf(printout, "Wrote %s", output->options->has_report ? "report.html, " : "");
    for (const ogmct_solve *solve = methods->solves; solve < methods->solves + methods->solve_count;
         solve++) {
        const char *label = solve->label.text;
        fprintf(printout, "%s, %s.csv, ",
                ogmct_name_image(output->options, label, &output->calibration->grid).text, label);
        if (output->options->has_report)
            fprintf(printout, "%s.png, ", label);
    }
    fprintf(printout, "%s%s%sconvergence.svg, summary.json and config.ini",
            methods->solve_count > methods->count ? "sweep.svg, " : "",
            own_shifts(output) ? "shifts.txt, " : "",
            output->calibration->loader.corrections.air.were_found ? "levels.txt, " : "");
    return ogmct_print_place(&output->options->directory, printout);
}
