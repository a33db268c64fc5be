#include "output/run_summary.h"

#include "base/memory.h"
#include "estimate/quality/quality.h"
#include "output/removed.h"

#include <math.h>
#include <omp.h>

bool ogmct_run_summary_start(ogmct_run_summary *summary, size_t solves,
                             const ogmct_calibration *calibration, ogmct_error *error)
{
    *summary = (ogmct_run_summary){
        calibration, ogmct_allocate(solves, sizeof(ogmct_figures), error),
        .least_data_term = INFINITY, .quality = OGMCT_UNKNOWN_QUALITY, .begun = omp_get_wtime()};
    return summary->figures != NULL;
}

const char *ogmct_name_stop(bool is_direct, bool has_settled)
{
    return is_direct ? "direct" : has_settled ? "tolerance" : "iterations";
}

bool ogmct_run_summary_add(ogmct_context *context, ogmct_run_summary *summary,
                           const ogmct_solution *solution)
{
    const ogmct_solve *solve = solution->solve;
    const ogmct_totals *totals = solution->totals;
    const ogmct_problem *problem = solution->problem;
    ogmct_held_rows held = ogmct_rows_held_by(&problem->slab);
    held.data = problem->rows.data;
    if (summary->count == 0 &&
        !ogmct_measure_quality(context, summary->calibration, held, &summary->quality))
        return false;
    summary->latest = *totals;
    summary->least_data_term = fmin(summary->least_data_term, solution->log->latest.data);
    summary->slabs = solution->image->slabs->count;
    summary->figures[summary->count++] = (ogmct_figures){
        .method = solve->label.text,
        .stop = ogmct_name_stop(solve->method->is_direct, !totals->unsettled_slabs),
        .iterations = totals->iterations,
        .passes = totals->passes,
        .seconds = totals->seconds,
        .cost = totals->cost,
        .error = totals->truth_norm > 0 ? totals->distance / totals->truth_norm : NAN,
        .beta = isnan(solve->beta) ? summary->calibration->penalty.beta : solve->beta};
    return !totals->unsettled_slabs || solve->method->plan.tolerance == 0 ||
           ogmct_warn(context, "%s reached solver.iterations before solver.tolerance",
                      solve->label.text);
}

/* Over the views in use. */
static double typical_level(const ogmct_loader *loader)
{
    double square = 0;
    for (size_t view = 0; loader->corrections.air.of && view < loader->layout.detector.views;
         view++)
        square += pow(loader->corrections.air.of[ogmct_view_at(&loader->layout, view)], 2);
    return sqrt(square / (double)loader->layout.detector.views);
}

ogmct_summary ogmct_summary_of(const ogmct_context *context, const ogmct_run_summary *summary)
{
    const ogmct_calibration *calibration = summary->calibration;
    const ogmct_layout *layout = &calibration->loader.layout;
    double setup_seconds = omp_get_wtime() - summary->begun;
    for (size_t i = 0; i < summary->count; i++)
        setup_seconds -= summary->figures[i].seconds;
    ogmct_penalty penalty = calibration->penalty;
    penalty.beta = summary->figures[summary->count - 1].beta;
    ogmct_shift shift = ogmct_typical_shift(layout);
    const ogmct_verdict *verdict = &calibration->survey.fit.verdict;
    double degrees = layout->angles.were_in_radians ? 1 / OGMCT_DEGREE : 1;
    ogmct_summary made = {
        .version = ogmct_version(),
        .kernel = calibration->kernel->name,
        .device = calibration->device ? calibration->device->name.text : "cpu",
        .threads = omp_get_max_threads(),
        .ranks = ogmct_team_size(context->team),
        .slabs = summary->slabs,
        .lipschitz = summary->latest.lipschitz_data + ogmct_penalty_lipschitz(&penalty),
        .lipschitz_data = summary->latest.lipschitz_data,
        .beta = penalty.beta,
        .delta = penalty.potential.delta,
        .center = layout->alignment.center,
        .center_row = layout->alignment.center_row,
        .tilt = degrees * layout->alignment.tilt,
        .slant = degrees * layout->alignment.slant,
        .angle_range = isnan(layout->angles.range)
                           ? ogmct_range_covered(&layout->detector) / OGMCT_DEGREE
                           : degrees * layout->angles.range,
        .source_detector =
            layout->detector.beam == OGMCT_PARALLEL ? NAN : layout->detector.source_detector,
        .lag = calibration->loader.corrections.lag.fraction,
        .axis_tilt = layout->is_tabled || layout->angles.were_in_radians
                         ? layout->detector.axis_tilt / OGMCT_DEGREE
                         : layout->alignment.axis_tilt,
        .shift_columns = shift.across,
        .shift_rows = shift.along,
        .shift_degrees = shift.turn,
        .air = typical_level(&calibration->loader),
        .rings = calibration->rings,
        .hardening = calibration->loader.corrections.fitted_hardening,
        .margin = (double)calibration->grid.margin,
        .fit = calibration->scan->frames.projections
                   ? sqrt(summary->least_data_term / calibration->noise_cost)
                   : NAN,
        .misfit_before = calibration->survey.fit.misfit_before,
        .misfit = verdict->misfit.left,
        .misfit_expected = ogmct_expected_misfit(verdict->misfit),
        .outcome = verdict->outcome,
        .quality = summary->quality,
        .setup_passes = summary->latest.setup_passes,
        .setup_seconds = ogmct_max(setup_seconds, 0),
        .warnings = context->warnings,
        .warning_count = context->warning_count,
        .results = summary->figures,
        .result_count = summary->count};
    ogmct_list_corrections(calibration, made.corrections);
    return made;
}
