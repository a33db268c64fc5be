#include "output/run_summary.h"

#include "base/memory.h"
#include "config/config.h"
#include "output/image_writer.h"
#include "output/report.h"
#include "report/convergence_plot.h"
#include "report/sweep_sheet.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

bool ogmct_records_start(ogmct_task *task, const ogmct_lineup *lineup, const ogmct_survey *survey,
                         ogmct_records *records)
{
    *records =
        (ogmct_records){lineup,
                        survey,
                        ogmct_allocate(lineup->solve_count, sizeof(ogmct_record), task->error),
                        ogmct_allocate(lineup->solve_count, sizeof(ogmct_figures), task->error),
                        0,
                        omp_get_wtime()};
    return records->items && records->results;
}

void ogmct_records_release(ogmct_records *records)
{
    for (size_t i = 0; records->items && i < records->lineup->solve_count; i++) {
        free(records->items[i].log.rows);
        ogmct_cuts_release(&records->items[i].cuts);
        free(records->items[i].residual);
    }
    free(records->items);
    free(records->results);
    free(records->sinogram);
}

ogmct_summary ogmct_summary_of(const ogmct_task *task, const ogmct_records *records,
                               const ogmct_totals *totals, size_t slabs)
{
    double setup_seconds = omp_get_wtime() - records->begun;
    for (size_t i = 0; i < records->count; i++)
        setup_seconds -= records->results[i].seconds;
    ogmct_penalty penalty = records->survey->penalty;
    penalty.beta = records->results[records->count - 1].beta;
    return (ogmct_summary){.version = ogmct_version(),
                           .kernel = records->survey->kernel->name,
                           .threads = omp_get_max_threads(),
                           .ranks = ogmct_team_size(task->context->team),
                           .slabs = slabs,
                           .lipschitz = totals->lipschitz_data + ogmct_penalty_lipschitz(&penalty),
                           .lipschitz_data = totals->lipschitz_data,
                           .beta = penalty.beta,
                           .delta = penalty.potential.delta,
                           .center = records->survey->scan.layout.detector.center,
                           .setup_passes = totals->setup_passes,
                           .setup_seconds = ogmct_max(setup_seconds, 0),
                           .warnings = task->context->warnings,
                           .warning_count = task->context->warning_count,
                           .results = records->results,
                           .result_count = records->count};
}

/* Each β has a minimum of its own. `curves` has room for two of each record. */
static ogmct_convergence plot_convergence(const ogmct_records *records, ogmct_curve *curves)
{
    ogmct_convergence plot = {.curves = curves, .count = records->count};
    ogmct_curve *alike = curves + records->count;
    for (size_t i = 0; i < records->count; i++) {
        size_t count = 0;
        for (size_t other = 0; other < records->count; other++)
            if (records->results[other].beta == records->results[i].beta)
                alike[count++].log = records->items[other].log;
        plot.minimum = ogmct_estimate_minimum(alike, count);
        curves[i] = (ogmct_curve){.label = records->lineup->solves[i].label.text,
                                  .log = records->items[i].log};
        if (count < records->count) {
            curves[i].offset = plot.minimum.value;
            plot.minimum = (ogmct_minimum){
                0, "Each beta has its own f*, estimated by extrapolating its best curve."};
        }
    }
    return plot;
}

static bool write_sweep(ogmct_task *task, const ogmct_records *records)
{
    ogmct_exhibit *exhibits = ogmct_allocate(records->count, sizeof *exhibits, task->error);
    if (!exhibits)
        return false;
    ogmct_sweep sweep = {exhibits, 0};
    for (size_t i = 0; i < records->count; i++)
        if (records->lineup->solves[i].is_swept)
            exhibits[sweep.count++] =
                (ogmct_exhibit){records->results[i].method, records->items[i].cuts.pictures};
    bool is_written = ogmct_write_output(task, "sweep", ".svg", ogmct_sweep_sheet, &sweep);
    free(exhibits);
    return is_written;
}

bool ogmct_records_add(ogmct_task *task, ogmct_records *records, const ogmct_totals *totals)
{
    const ogmct_solve *solve = &records->lineup->solves[records->count];
    const ogmct_entry *entry = solve->entry;
    records->results[records->count++] = (ogmct_figures){
        .method = solve->label.text,
        .stop = ogmct_name_stop(entry->is_direct, !totals->unsettled_slabs),
        .iterations = totals->iterations,
        .passes = totals->passes,
        .seconds = totals->seconds,
        .cost = totals->cost,
        .error = totals->truth_norm > 0 ? totals->distance / totals->truth_norm : NAN,
        .beta = task->settings.of[OGMCT_PENALTY_BETA].value.items[solve->beta]};
    return !totals->unsettled_slabs || entry->plan.tolerance == 0 ||
           ogmct_warn(task->context, "%s reached solver.iterations before solver.tolerance",
                      solve->label.text);
}

bool ogmct_records_write(ogmct_task *task, const ogmct_records *records,
                         const ogmct_summary *summary)
{
    ogmct_curve *curves = ogmct_allocate(2 * records->count, sizeof *curves, task->error);
    if (!curves)
        return false;
    ogmct_convergence plot = plot_convergence(records, curves);
    bool is_written =
        ogmct_write_output(task, "config", ".ini", ogmct_config_write_resolved, &task->settings) &&
        ogmct_write_output(task, "summary", ".json", ogmct_summary_json, summary) &&
        ogmct_write_output(task, "convergence", ".svg", ogmct_convergence_plot, &plot) &&
        (!records->lineup->solves[records->count - 1].is_swept || write_sweep(task, records)) &&
        ogmct_update_report(task, records, summary, &plot);
    free(curves);
    return is_written;
}

bool ogmct_records_print(ogmct_task *task, const ogmct_records *records)
{
    const char *ending = ogmct_image_ending(task, &records->survey->grid.kept);
    char files[256];
    snprintf(files, sizeof files,
             "%sMETHOD%s, METHOD.csv, %sconvergence.svg, summary.json and config.ini",
             ogmct_wants_report(task) ? "report.html, METHOD.png, " : "", *ending ? ending : "/",
             records->lineup->solve_count > records->lineup->count ? "sweep.svg, " : "");
    ogmct_summary_table(task->printout, records->results, records->count);
    return ogmct_print_outputs(task, files);
}
