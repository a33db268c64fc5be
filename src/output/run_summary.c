#include "output/run_summary.h"

#include "base/memory.h"
#include "base/sum.h"

#include <math.h>
#include <omp.h>

bool ogmct_run_summary_start(ogmct_run_summary *summary, size_t solves,
                             const ogmct_calibration *calibration, ogmct_error *error)
{
    *summary =
        (ogmct_run_summary){calibration, ogmct_allocate(solves, sizeof(ogmct_figures), error),
                            .least_data_term = INFINITY, .begun = omp_get_wtime()};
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

static ogmct_shift typical_shift(const ogmct_shifts *shifts)
{
    ogmct_shift squares = {0};
    for (size_t view = 0; shifts->of && view < shifts->views; view++) {
        squares.across += pow(shifts->of[view].across, 2) / (double)shifts->views;
        squares.along += pow(shifts->of[view].along, 2) / (double)shifts->views;
    }
    return (ogmct_shift){sqrt(squares.across), sqrt(squares.along)};
}

static double typical_level(const ogmct_air_levels *levels)
{
    return levels->of ? ogmct_norm(levels->views, levels->of) / sqrt((double)levels->views) : 0;
}

ogmct_summary ogmct_summary_of(const ogmct_context *context, const ogmct_run_summary *summary)
{
    const ogmct_calibration *calibration = summary->calibration;
    const ogmct_layout *layout = &calibration->scan->layout;
    double setup_seconds = omp_get_wtime() - summary->begun;
    for (size_t i = 0; i < summary->count; i++)
        setup_seconds -= summary->figures[i].seconds;
    ogmct_penalty penalty = calibration->penalty;
    penalty.beta = summary->figures[summary->count - 1].beta;
    ogmct_shift shift = typical_shift(&layout->shifts);
    return (ogmct_summary){
        .version = ogmct_version(),
        .kernel = calibration->kernel->name,
        .threads = omp_get_max_threads(),
        .ranks = ogmct_team_size(context->team),
        .slabs = summary->slabs,
        .lipschitz = summary->latest.lipschitz_data + ogmct_penalty_lipschitz(&penalty),
        .lipschitz_data = summary->latest.lipschitz_data,
        .beta = penalty.beta,
        .delta = penalty.potential.delta,
        .center = layout->detector.center,
        .center_row = layout->alignment.center_row,
        .tilt = layout->angles.were_in_radians ? layout->alignment.tilt / OGMCT_DEGREE
                                               : layout->alignment.tilt,
        .is_reversed = layout->alignment.is_reversed,
        .shift_columns = shift.across,
        .shift_rows = shift.along,
        .air = typical_level(&calibration->scan->levels),
        .rings = calibration->rings,
        .hardening = calibration->scan->fitted_hardening[1],
        .margin = (double)calibration->grid.margin,
        .fit = calibration->scan->frames.projections
                   ? sqrt(summary->least_data_term / calibration->noise_cost)
                   : NAN,
        .misfit_before = calibration->misfits.before,
        .misfit = calibration->misfits.after,
        .setup_passes = summary->latest.setup_passes,
        .setup_seconds = ogmct_max(setup_seconds, 0),
        .warnings = context->warnings,
        .warning_count = context->warning_count,
        .results = summary->figures,
        .result_count = summary->count};
}
