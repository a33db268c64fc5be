#include "job/records.h"

#include "base/memory.h"
#include "job/config.h"
#include "report/convergence_plot.h"
#include "report/sweep_sheet.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

bool ogmct_records_start(ogmct_task *task, size_t most, ogmct_records *records)
{
    *records = (ogmct_records){ogmct_allocate(most, sizeof(ogmct_record), task->error),
                               ogmct_allocate(most, sizeof(ogmct_result), task->error), 0,
                               omp_get_wtime()};
    return records->items && records->results;
}

void ogmct_records_release(ogmct_records *records)
{
    for (size_t i = 0; i < records->count; i++) {
        free(records->items[i].log.rows);
        free(records->items[i].slice);
    }
    free(records->items);
    free(records->results);
}

ogmct_record *ogmct_records_begin(ogmct_records *records, ogmct_phrase label)
{
    records->items[records->count].label = label;
    return &records->items[records->count++];
}

static bool write_summary(ogmct_task *task, const ogmct_records *records, const ogmct_setup *setup)
{
    double setup_seconds = omp_get_wtime() - records->begun;
    for (size_t i = 0; i < records->count; i++)
        setup_seconds -= records->results[i].seconds;
    ogmct_summary summary = {.version = ogmct_version(),
                             .kernel = setup->kernel->name,
                             .threads = omp_get_max_threads(),
                             .lipschitz = ogmct_setup_lipschitz(setup),
                             .lipschitz_data = setup->lipschitz_data,
                             .beta = setup->problem.penalty.beta,
                             .delta = setup->problem.penalty.potential.delta,
                             .center = setup->geometry->center,
                             .setup_passes = setup->passes,
                             .setup_seconds = setup_seconds,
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
        curves[i] =
            (ogmct_curve){.label = records->items[i].label.text, .log = records->items[i].log};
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

static bool write_sweep(ogmct_task *task, const ogmct_records *records, const ogmct_setup *setup,
                        const float *image)
{
    const ogmct_geometry *kept = &setup->grid.kept;
    size_t pixels = ogmct_pixel_count(kept);
    float *slice = records->items[records->count - 1].slice =
        ogmct_allocate(pixels, sizeof *slice, task->error);
    ogmct_exhibit *exhibits =
        slice ? ogmct_allocate(records->count, sizeof *exhibits, task->error) : NULL;
    if (!exhibits)
        return false;
    memcpy(slice, ogmct_setup_crop(setup, image) + kept->rows / 2 * pixels, pixels * sizeof *slice);
    ogmct_sweep sweep = {exhibits, 0, kept->size};
    for (size_t i = 0; i < records->count; i++)
        if (records->items[i].slice)
            exhibits[sweep.count++] =
                (ogmct_exhibit){records->items[i].label.text, records->items[i].slice};
    bool is_written = ogmct_write_output(task, "sweep", ".svg", ogmct_sweep_sheet, &sweep);
    free(exhibits);
    return is_written;
}

bool ogmct_records_write(ogmct_task *task, ogmct_records *records, const ogmct_setup *setup,
                         const float *swept)
{
    records->results[records->count - 1] = records->items[records->count - 1].result;
    return ogmct_write_output(task, "config", ".ini", ogmct_config_write_resolved,
                              &task->settings) &&
           write_summary(task, records, setup) && write_convergence(task, records) &&
           (!swept || write_sweep(task, records, setup, swept));
}

bool ogmct_records_print(ogmct_task *task, const ogmct_records *records)
{
    bool has_sweep = false;
    for (size_t i = 0; i < records->count; i++)
        has_sweep |= records->items[i].slice != NULL;
    ogmct_summary_table(task->printout, records->results, records->count);
    return ogmct_print_outputs(
        task,
        has_sweep
            ? "METHOD.tif, METHOD.csv, sweep.svg, convergence.svg, summary.json and config.ini"
            : "METHOD.tif, METHOD.csv, convergence.svg, summary.json and config.ini");
}
