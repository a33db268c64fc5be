#include "job/records.h"

#include "base/memory.h"
#include "job/config.h"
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
                        ogmct_allocate(lineup->solve_count, sizeof(ogmct_result), task->error),
                        0,
                        omp_get_wtime()};
    return records->items && records->results;
}

void ogmct_records_release(ogmct_records *records)
{
    for (size_t i = 0; records->items && i < records->lineup->solve_count; i++) {
        free(records->items[i].log.rows);
        free(records->items[i].slice);
    }
    free(records->items);
    free(records->results);
}

static bool write_summary(ogmct_task *task, const ogmct_records *records,
                          const ogmct_totals *totals, const ogmct_slabs *slabs)
{
    double setup_seconds = omp_get_wtime() - records->begun;
    for (size_t i = 0; i < records->count; i++)
        setup_seconds -= records->results[i].seconds;
    ogmct_penalty penalty = records->survey->penalty;
    penalty.beta = records->results[records->count - 1].beta;
    ogmct_summary summary = {.version = ogmct_version(),
                             .kernel = records->survey->kernel->name,
                             .threads = omp_get_max_threads(),
                             .ranks = ogmct_team_size(task->team),
                             .slabs = slabs->count,
                             .lipschitz =
                                 totals->lipschitz_data + ogmct_penalty_lipschitz(&penalty),
                             .lipschitz_data = totals->lipschitz_data,
                             .beta = penalty.beta,
                             .delta = penalty.potential.delta,
                             .center = records->survey->scan.layout.detector.center,
                             .setup_passes = totals->setup_passes,
                             .setup_seconds = ogmct_max(setup_seconds, 0),
                             .warnings = task->warnings,
                             .warning_count = task->warning_count,
                             .results = records->results,
                             .result_count = records->count};
    return ogmct_write_output(task, "summary", ".json", ogmct_summary_json, &summary);
}

/* Each β has a minimum of its own. */
static bool write_convergence(ogmct_task *task, const ogmct_records *records)
{
    ogmct_curve *curves = ogmct_allocate(2 * records->count, sizeof *curves, task->error);
    if (!curves)
        return false;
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
    bool is_written =
        ogmct_write_output(task, "convergence", ".svg", ogmct_convergence_plot, &plot);
    free(curves);
    return is_written;
}

static bool write_sweep(ogmct_task *task, const ogmct_records *records, ogmct_gallery *image)
{
    ogmct_pages pages = ogmct_gallery_pages(image);
    float *slice = records->items[records->count - 1].slice =
        ogmct_allocate(pages.rows * pages.columns, sizeof *slice, task->error);
    ogmct_exhibit *exhibits =
        slice && pages.fetch(pages.context, pages.count / 2, slice, task->error)
            ? ogmct_allocate(records->count, sizeof *exhibits, task->error)
            : NULL;
    if (!exhibits)
        return false;
    ogmct_sweep sweep = {exhibits, 0, pages.rows};
    for (size_t i = 0; i < records->count; i++)
        if (records->items[i].slice)
            exhibits[sweep.count++] =
                (ogmct_exhibit){records->results[i].method, records->items[i].slice};
    bool is_written = ogmct_write_output(task, "sweep", ".svg", ogmct_sweep_sheet, &sweep);
    free(exhibits);
    return is_written;
}

bool ogmct_records_add(ogmct_task *task, ogmct_records *records, const ogmct_totals *totals,
                       ogmct_gallery *image)
{
    const ogmct_solve *solve = &records->lineup->solves[records->count];
    const ogmct_entry *entry = solve->entry;
    ogmct_calibration calibration = ogmct_calibration_of(task, totals);
    records->results[records->count++] = (ogmct_result){
        .method = solve->label.text,
        .stop = entry->is_direct          ? "direct"
                : totals->unsettled_slabs ? "iterations"
                                          : "tolerance",
        .iterations = totals->iterations,
        .passes = totals->passes,
        .seconds = totals->seconds,
        .cost = totals->cost,
        .error = totals->truth_norm > 0 ? totals->distance / totals->truth_norm : NAN,
        .beta = task->settings.of[OGMCT_PENALTY_BETA].value.items[solve->beta],
        .scale = calibration.scale,
        .offset = calibration.offset};
    return (!totals->unsettled_slabs || entry->plan.tolerance == 0 ||
            ogmct_warn(task, "%s reached solver.iterations before solver.tolerance",
                       solve->label.text)) &&
           ogmct_write_output(task, "config", ".ini", ogmct_config_write_resolved,
                              &task->settings) &&
           write_summary(task, records, totals, image->slabs) && write_convergence(task, records) &&
           (!solve->is_swept || write_sweep(task, records, image));
}

bool ogmct_records_print(ogmct_task *task, const ogmct_records *records)
{
    const char *ending = ogmct_image_ending(task, &records->survey->grid.kept);
    char files[256];
    snprintf(files, sizeof files,
             "METHOD%s, METHOD.csv, %sconvergence.svg, summary.json and config.ini",
             *ending ? ending : "/",
             records->lineup->solve_count > records->lineup->count ? "sweep.svg, " : "");
    ogmct_summary_table(task->printout, records->results, records->count);
    return ogmct_print_outputs(task, files);
}
