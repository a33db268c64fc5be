#include "volume/plan.h"

#include "base/memory.h"
#include "model/coupling.h"
#include "model/subsets.h"
#include "output/report.h"
#include "problem/problem.h"
#include "projector/redundancy.h"
#include "scan/row_range.h"

#include <math.h>
#include <omp.h>

/* A slab's far end may be wholly wrong, where something dense starts just beyond it. This many
 * coupling lengths bring that below 0.3%. */
#define COUPLING_LENGTHS 6
enum { LEAST_OVERLAP = 4, MOST_OVERLAP = 64 };

static double slab_bytes(const ogmct_workload *work, const ogmct_slabs *slabs,
                         const ogmct_slab *slab)
{
    const ogmct_lineup *lineup = work->lineup;
    const ogmct_survey *survey = work->survey;
    ogmct_geometry part = ogmct_geometry_part(&survey->grid.solved, slab->slices, slab->rows);
    double image = ogmct_image_bytes(&part), data = ogmct_data_bytes(&part),
           slice = sizeof(float) * (double)ogmct_pixel_count(&part);
    double truth = survey->scan.has_specimen
                       ? sizeof(float) * (double)(ogmct_length(slab->kept) *
                                                  ogmct_pixel_count(&survey->grid.kept))
                       : 0;
    double projector = ogmct_projector_bytes(&part, 1);
    /* Single slices are for the floor or the halos, for reading and writing, and for the FFT. */
    double slices =
        3 + (slabs->count > 1 ? 3 : 0) + (lineup->has_fft ? 1 + 2 * omp_get_max_threads() : 0);
    double held = 2 * data + image / 4 + truth + projector + slices * slice;
    double fbp =
        image + ogmct_fbp_bytes(&part, ogmct_fbp_options_for(work->task, &survey->grid, slab));
    double solve =
        2 * data + (double)lineup->images * image +
        (lineup->has_subsets ? ogmct_projector_bytes(&part, ogmct_subset_count(&part)) : 0) +
        2 * data / (double)part.views;
    double report =
        2 * data + 2 * image + (ogmct_wants_report(work->task) ? ogmct_report_bytes(survey) : 0);
    return ogmct_max(ogmct_band_bytes(&survey->scan, part.rows) + slices * slice,
                     held + ogmct_max(fbp, ogmct_max(solve, report)));
}

double ogmct_peak_bytes(const ogmct_workload *work, const ogmct_slabs *slabs)
{
    double most = 0;
    for (size_t index = 0; index < slabs->count; index++) {
        ogmct_slab slab = ogmct_slab_at(slabs, index);
        most = ogmct_max(most, slab_bytes(work, slabs, &slab));
    }
    double records = (double)work->lineup->solve_count * ogmct_record_bytes(work->survey);
    return ogmct_max(ogmct_survey_bytes(work->task, work->survey),
                     ogmct_base_bytes(work->task) + ogmct_scan_bytes(&work->survey->scan) +
                         records + most);
}

bool ogmct_is_hopeless(const ogmct_workload *work)
{
    ogmct_slabs thinnest = ogmct_slabs_in_turn(&work->survey->grid, 1, 0, false);
    ogmct_budget budget = ogmct_find_budget(work->task);
    return ogmct_survey_bytes(work->task, work->survey) > budget.most ||
           (!work->task->context->team && work->survey->grid.solved.beam != OGMCT_CONE &&
            ogmct_peak_bytes(work, &thinnest) > budget.most);
}

static size_t find_overlap(const ogmct_workload *work, bool misses_directions)
{
    const ogmct_settings *settings = &work->task->settings;
    const ogmct_geometry *solved = &work->survey->grid.solved;
    if (!ogmct_is(settings, OGMCT_SOLVER_OVERLAP, "auto"))
        return ogmct_count_of(settings, OGMCT_SOLVER_OVERLAP);
    const ogmct_value *betas = &settings->of[OGMCT_PENALTY_BETA].value;
    ogmct_penalty strongest = work->survey->penalty;
    for (size_t i = 0; i < betas->count; i++)
        strongest.beta = ogmct_max(strongest.beta, betas->items[i]);
    double length = ogmct_coupling_length(solved, &strongest, work->survey->weight) *
                    (misses_directions ? 3 : 1);
    if (length == 0 && solved->beam != OGMCT_CONE)
        return 0;
    /* FBP needs a neighbour only for the penalty in its log. */
    if (!work->lineup->iterates)
        return 1;
    return (size_t)ogmct_clamp(ceil(COUPLING_LENGTHS * length), LEAST_OVERLAP, MOST_OVERLAP);
}

/* The projector's, and half as much again for the rest. */
static size_t effort_of(const ogmct_slabs *slabs)
{
    size_t effort = 0;
    for (size_t index = 0; index < slabs->count; index++) {
        ogmct_slab slab = ogmct_slab_at(slabs, index);
        ogmct_geometry part = ogmct_geometry_part(&slabs->grid->solved, slab.slices, slab.rows);
        effort += 4 * ogmct_projector_effort(&part) + part.slices;
    }
    return effort;
}

/* The thickest slabs that fit or, if it is less work, slightly thinner ones. */
static ogmct_slabs choose_slabs(const ogmct_workload *work, double budget, size_t most,
                                ogmct_slabs slabs)
{
    size_t fits = 1;
    for (size_t too_many = most + 1; too_many - fits > 1;) {
        size_t core = too_many > most ? most : (fits + too_many) / 2;
        ogmct_slabs trial = ogmct_slabs_in_turn(slabs.grid, core, slabs.overlap, slabs.has_floors);
        *(ogmct_peak_bytes(work, &trial) <= budget ? &fits : &too_many) = core;
    }
    slabs = ogmct_slabs_in_turn(slabs.grid, fits, slabs.overlap, slabs.has_floors);
    for (size_t core = fits - 1; fits < most && core > 0 && core + 2 * (size_t)OGMCT_DEPTH > fits;
         core--) {
        ogmct_slabs trial = ogmct_slabs_in_turn(slabs.grid, core, slabs.overlap, slabs.has_floors);
        if (effort_of(&trial) < effort_of(&slabs) && ogmct_peak_bytes(work, &trial) <= budget)
            slabs = trial;
    }
    return slabs;
}

static bool check_plan(const ogmct_workload *work, ogmct_budget budget, const ogmct_slabs *slabs)
{
    size_t thickest = 0;
    for (size_t index = 0; index < slabs->count; index++) {
        size_t slices = ogmct_length(ogmct_slab_at(slabs, index).slices);
        thickest = slices > thickest ? slices : thickest;
    }
    bool is_cone = slabs->grid->solved.beam == OGMCT_CONE;
    const char *why = slabs->is_team    ? "one rank's share; more ranks take less each"
                      : slabs->core > 1 ? "the slabs of the checkpoint"
                      : is_cone         ? "the thinnest slab that a cone this wide allows"
                                        : "the thinnest slab";
    char what[2 * sizeof(ogmct_phrase)];
    int used = snprintf(what, sizeof what, "%s", ogmct_describe_size(&slabs->grid->solved).text);
    if (thickest > 1)
        snprintf(what + used, sizeof what - (size_t)used, ", and %zu slices in %s", thickest, why);
    if (ogmct_check_budget(work->task, budget, ogmct_peak_bytes(work, slabs), what))
        return true;
    if (work->lineup->keeps_gradients)
        ogmct_error_prefix(
            work->task->error, "fo keeps all %zu of its gradients: ",
            ogmct_min_size(work->lineup->h.n,
                           ogmct_count_of(&work->task->settings, OGMCT_SOLVER_ITERATIONS)));
    return false;
}

bool ogmct_plan_slabs(const ogmct_workload *work, size_t core, ogmct_slabs *slabs)
{
    ogmct_task *task = work->task;
    ogmct_settings *settings = &task->settings;
    const ogmct_grid *grid = &work->survey->grid;
    ogmct_budget budget = ogmct_find_budget(task);
    if (task->context->team) {
        *slabs = (ogmct_slabs){grid, task->context->team->size, .is_team = true};
        return (slabs->count <= ogmct_slice_count(&grid->solved) ||
                ogmct_reject(task->error,
                             "there are %zu ranks, but only %zu slices to share out; use fewer "
                             "ranks with more threads",
                             slabs->count, ogmct_slice_count(&grid->solved))) &&
               check_plan(work, budget, slabs);
    }
    bool misses_directions;
    if (!ogmct_misses_directions(&grid->solved, &misses_directions, task->error))
        return false;
    size_t overlap = find_overlap(work, misses_directions), most = ogmct_slice_count(&grid->kept);
    if (!ogmct_is(settings, OGMCT_SOLVER_SLAB, "auto"))
        most = ogmct_min_size(most, ogmct_count_of(settings, OGMCT_SOLVER_SLAB));
    *slabs = ogmct_slabs_in_turn(grid, core ? core : most, overlap,
                                 overlap > 0 && work->lineup->converges &&
                                     grid->solved.beam != OGMCT_CONE);
    if (core == 0)
        *slabs = choose_slabs(work, budget.wanted, most, *slabs);
    return check_plan(work, budget, slabs) &&
           (slabs->count == 1 || (ogmct_settings_resolve_number(settings, OGMCT_SOLVER_SLAB,
                                                                (double)slabs->core, task->error) &&
                                  (!ogmct_is(settings, OGMCT_SOLVER_OVERLAP, "auto") ||
                                   ogmct_settings_resolve_number(settings, OGMCT_SOLVER_OVERLAP,
                                                                 (double)overlap, task->error))));
}
