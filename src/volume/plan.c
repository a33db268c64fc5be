#include "volume/plan.h"

#include "base/memory.h"
#include "estimate/padding/window.h"
#include "estimate/quality/quality.h"
#include "model/coupling.h"
#include "operators/fbp/redundancy.h"
#include "preprocess/tally_log.h"

#include <math.h>

/* A slab's far end may be wholly wrong, where something dense starts just beyond it. This many
 * coupling lengths bring that below 0.3%. */
#define COUPLING_LENGTHS 6
/* What a GPU's driver takes of the host's memory. */
#define DRIVER_BYTES (400 * OGMCT_MEBIBYTE)
/* Thinner slabs may be so much more work, if they spare a device from streaming. */
#define WORTH_OF_STAYING 3
enum { LEAST_OVERLAP = 4, MOST_OVERLAP = 64 };

static const ogmct_budget *budget_of(const ogmct_workload *work)
{
    return &work->calibration->scan->options->budget;
}

/* Single slices are for reading and writing, and for the floor or the halos. The output works
 * beside the FBP and the result. */
static double slab_bytes(const ogmct_workload *work, const ogmct_slabs *slabs,
                         const ogmct_slab *slab)
{
    ogmct_geometry part = ogmct_slab_geometry(slabs->grid, slab);
    double slices =
        (slabs->count > 1 ? 6.0 : 3.0) * sizeof(float) * (double)ogmct_pixel_count(&part);
    double output = ogmct_max(work->output.working,
                              ogmct_quality_bytes(work->calibration, ogmct_rows_held_by(slab)));
    double working =
        ogmct_max(ogmct_solve_bytes(work->methods, &part), 2 * ogmct_image_bytes(&part) + output);
    return slices + ogmct_problem_bytes(work->calibration, slab, working);
}

double ogmct_peak_bytes(const ogmct_workload *work, const ogmct_slabs *slabs)
{
    double most = 0;
    for (size_t index = 0; index < slabs->count; index++) {
        ogmct_slab slab = ogmct_slab_at(slabs, index);
        most = ogmct_max(most, slab_bytes(work, slabs, &slab));
    }
    return (work->calibration->holds_driver ? DRIVER_BYTES : 0) +
           ogmct_max(ogmct_calibration_bytes(work->calibration),
                     ogmct_scan_bytes(work->calibration->scan) + work->output.held + most);
}

double ogmct_device_bytes(const ogmct_workload *work, const ogmct_slabs *slabs)
{
    double most = 0;
    for (size_t index = 0; index < slabs->count; index++) {
        ogmct_slab slab = ogmct_slab_at(slabs, index);
        ogmct_geometry part = ogmct_slab_geometry(slabs->grid, &slab);
        most = ogmct_max(most, ogmct_solve_bytes(work->methods, &part) +
                                   3 * ogmct_data_bytes(&part) + ogmct_image_bytes(&part) / 4);
    }
    return most + (double)work->calibration->device->limits.buffer;
}

static bool fits(const ogmct_workload *work, const ogmct_slabs *slabs, bool must_stay)
{
    return ogmct_peak_bytes(work, slabs) <= budget_of(work)->wanted - budget_of(work)->base &&
           (!must_stay ||
            ogmct_device_bytes(work, slabs) <= (double)work->calibration->device->limits.memory);
}

static size_t find_overlap(const ogmct_workload *work, bool misses_directions)
{
    const ogmct_geometry *whole = &work->calibration->grid.whole;
    if (!isnan(work->options->overlap))
        return (size_t)work->options->overlap;
    ogmct_penalty strongest = work->calibration->penalty;
    for (size_t i = 0; i < work->methods->solve_count; i++)
        strongest.beta = fmax(strongest.beta, work->methods->solves[i].beta);
    double length = ogmct_coupling_length(whole, &strongest, work->calibration->weight) *
                    (misses_directions ? 3 : 1);
    if (length == 0 && !ogmct_crosses_slices(whole))
        return 0;
    /* FBP needs a neighbour only for the penalty in its log. */
    if (!work->methods->iterates)
        return 1;
    return (size_t)ogmct_clamp(ceil(COUPLING_LENGTHS * length), LEAST_OVERLAP, MOST_OVERLAP);
}

/* The projector's, and half as much again for the rest. */
static size_t effort_of(const ogmct_workload *work, const ogmct_slabs *slabs)
{
    size_t effort = 0;
    for (size_t index = 0; index < slabs->count; index++) {
        ogmct_slab slab = ogmct_slab_at(slabs, index);
        ogmct_geometry part = ogmct_slab_geometry(slabs->grid, &slab);
        effort +=
            4 * ogmct_projector_effort(&part, ogmct_solving_kind(work->calibration)) + part.slices;
    }
    return slabs->is_lean ? (size_t)(OGMCT_PRICE_OF_DRAFT * (double)effort) : effort;
}

static ogmct_slabs with_core(const ogmct_slabs *slabs, size_t core)
{
    return slabs->is_lean && core < ogmct_slice_count(&slabs->grid->solved)
               ? ogmct_lean_slabs(slabs->grid, core, slabs->overlap)
               : ogmct_slabs_in_turn(slabs->grid, core, slabs->overlap, slabs->has_floors);
}

/* The thickest slabs that fit or, if it is less work, slightly thinner ones. They may have to stay
 * within the device. */
static ogmct_slabs choose_core(const ogmct_workload *work, bool must_stay, size_t most,
                               const ogmct_slabs *kind)
{
    size_t thickest = 1;
    for (size_t too_many = most + 1; too_many - thickest > 1;) {
        size_t core = too_many > most ? most : (thickest + too_many) / 2;
        ogmct_slabs trial = with_core(kind, core);
        *(fits(work, &trial, must_stay) ? &thickest : &too_many) = core;
    }
    ogmct_slabs slabs = with_core(kind, thickest);
    for (size_t core = thickest - 1;
         thickest < most && core > 0 && core + 2 * (size_t)OGMCT_DEPTH > thickest; core--) {
        ogmct_slabs trial = with_core(kind, core);
        if (effort_of(work, &trial) < effort_of(work, &slabs) && fits(work, &trial, must_stay))
            slabs = trial;
    }
    return slabs;
}

/* The other methods' curves would depend on the draft. A window has an exterior of its own. */
static bool may_be_lean(const ogmct_workload *work)
{
    const ogmct_method_list *list = work->methods;
    const ogmct_grid *grid = &work->calibration->grid;
    for (size_t i = 0; i < list->count; i++)
        if (!list->methods[i].is_fast && !list->methods[i].is_direct)
            return false;
    return (list->converges || !list->iterates) && ogmct_is_cone_on_circle(&grid->solved) &&
           grid->coarsening == 0 && ogmct_allows_exterior(grid);
}

/* Lean slabs end as near to the minimiser as their draft allows, which a given tolerance may not.
 */
static bool has_given_tolerance(const ogmct_method_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->methods[i].is_fast && !list->methods[i].stops_at_noise)
            return true;
    return false;
}

/* Where neither kind fits, it is the one that comes nearer. */
static ogmct_slabs choose_slabs(const ogmct_workload *work, bool must_stay, size_t most,
                                ogmct_slabs kind)
{
    ogmct_slabs whole = choose_core(work, must_stay, most, &kind);
    if (whole.count == 1 || !may_be_lean(work))
        return whole;
    kind.is_lean = true;
    ogmct_slabs lean = choose_core(work, must_stay, most, &kind);
    if (!fits(work, &whole, must_stay))
        return ogmct_peak_bytes(work, &lean) < ogmct_peak_bytes(work, &whole) ? lean : whole;
    return !has_given_tolerance(work->methods) && fits(work, &lean, must_stay) &&
                   effort_of(work, &lean) < effort_of(work, &whole)
               ? lean
               : whole;
}

/* Its history is then what takes the memory. */
static const ogmct_listed_method *hungriest_fo(const ogmct_method_list *list)
{
    const ogmct_listed_method *hungriest = list->methods;
    for (size_t i = 1; i < list->count; i++)
        if (ogmct_held_images(&list->methods[i]) > ogmct_held_images(hungriest))
            hungriest = &list->methods[i];
    return hungriest->plan.method == &ogmct_fo ? hungriest : NULL;
}

static bool check_plan(const ogmct_workload *work, const ogmct_slabs *slabs)
{
    size_t thickest = 0;
    for (size_t index = 0; index < slabs->count; index++) {
        size_t slices = ogmct_length(ogmct_slab_at(slabs, index).slices);
        thickest = slices > thickest ? slices : thickest;
    }
    const ogmct_geometry *solved = &slabs->grid->solved;
    const char *why = slabs->is_team    ? "one rank's share; more ranks take less each"
                      : slabs->core > 1 ? "the slabs of the checkpoint"
                      : thickest == solved->slices && !ogmct_is_horizontal(solved)
                          ? "one piece, as this orbit cannot be cut into slabs"
                      : ogmct_is_cone(solved->beam)
                          ? "the thinnest slab that a cone this wide allows"
                          : "the thinnest slab";
    char what[2 * sizeof(ogmct_phrase)];
    int used = snprintf(what, sizeof what, "%s", ogmct_describe_size(&slabs->grid->solved).text);
    if (thickest > 1)
        snprintf(what + used, sizeof what - (size_t)used, ", and %zu slices in %s", thickest, why);
    if (ogmct_check_budget(budget_of(work), ogmct_peak_bytes(work, slabs), what,
                           work->context->error))
        return true;
    const ogmct_listed_method *fo = hungriest_fo(work->methods);
    if (fo)
        ogmct_error_prefix(work->context->error,
                           "fo keeps all %zu of its gradients: ", fo->plan.iterations);
    return false;
}

static bool plan_for_team(const ogmct_workload *work, ogmct_slabs *slabs)
{
    size_t slices = ogmct_slice_count(&work->calibration->grid.solved);
    *slabs = (ogmct_slabs){&work->calibration->grid, work->context->team->size, .is_team = true};
    return slabs->count <= slices || ogmct_reject(work->context->error,
                                                  "there are %zu ranks, but only %zu slices to "
                                                  "share out; use fewer ranks with more threads",
                                                  slabs->count, slices);
}

static ogmct_slabs slabs_in_turn(const ogmct_workload *work, size_t core, size_t overlap)
{
    const ogmct_grid *grid = &work->calibration->grid;
    return ogmct_slabs_in_turn(grid, core, overlap,
                               overlap > 0 && work->methods->converges &&
                                   !ogmct_crosses_slices(&grid->solved));
}

/* `core` is that of the run being resumed, or 0 to choose. */
static bool plan_in_turn(const ogmct_workload *work, size_t core, ogmct_slabs *slabs)
{
    const ogmct_grid *grid = &work->calibration->grid;
    bool misses_directions;
    if (!ogmct_misses_directions(&grid->solved, &misses_directions, work->context->error))
        return false;
    size_t overlap = find_overlap(work, misses_directions), most = ogmct_slice_count(&grid->kept);
    most = work->options->slab ? ogmct_min_size(most, work->options->slab) : most;
    *slabs = slabs_in_turn(work, core ? core : most, overlap);
    if (core > 0)
        return true;
    ogmct_slabs kind = *slabs;
    *slabs = choose_slabs(work, false, most, kind);
    if (work->calibration->device) {
        ogmct_slabs staying = choose_slabs(work, true, most, kind);
        if (fits(work, &staying, true) &&
            effort_of(work, &staying) <= WORTH_OF_STAYING * effort_of(work, slabs))
            *slabs = staying;
    }
    return true;
}

bool ogmct_foresee_slabs(const ogmct_workload *work, ogmct_slabs *slabs)
{
    *slabs = (ogmct_slabs){&work->calibration->grid, 1};
    return work->context->team ? plan_for_team(work, slabs)
                               : !work->options->directory || plan_in_turn(work, 0, slabs);
}

const char *ogmct_arithmetic_of(const ogmct_calibration *calibration)
{
    return calibration->device ? calibration->device->queue.driver->name
                               : calibration->kernel->name;
}

bool ogmct_plan_slabs(const ogmct_workload *work, ogmct_checkpoint *checkpoint, ogmct_slabs *slabs)
{
    const ogmct_calibration *calibration = work->calibration;
    const ogmct_team *team = work->context->team;
    ogmct_ledger *ledger = &checkpoint->ledger;
    uint32_t fingerprint =
        ogmct_fingerprint_views(&calibration->loader, calibration->survey.fingerprint);
    if ((checkpoint->is_resumed && !ogmct_check_same_data(checkpoint, checkpoint->version,
                                                          ledger->fingerprint, fingerprint)) ||
        !(team ? plan_for_team(work, slabs) : plan_in_turn(work, ledger->core, slabs)))
        return false;
    if (checkpoint->is_resumed && ledger->is_lean)
        *slabs = ogmct_lean_slabs(slabs->grid, slabs->core, slabs->overlap);
    if (!checkpoint->is_resumed) {
        *ledger = (ogmct_ledger){ogmct_team_size(team), slabs->core, fingerprint, NAN,
                                 .is_lean = slabs->is_lean};
        snprintf(ledger->kernel, sizeof ledger->kernel, "%s", ogmct_arithmetic_of(calibration));
    }
    return check_plan(work, slabs);
}

/* Before the calibration, which can only add to them: the grid has no margin yet, and the penalty
 * no strength. */
static ogmct_slabs thinnest_slabs(const ogmct_workload *work)
{
    const ogmct_grid *grid = &work->calibration->grid;
    const ogmct_team *team = work->context->team;
    if (team)
        return (ogmct_slabs){grid, ogmct_min_size(team->size, ogmct_slice_count(&grid->solved)),
                             .is_team = true};
    bool is_coupled = work->calibration->options->penalty.interslice > 0;
    size_t least = work->methods->iterates ? LEAST_OVERLAP : 1;
    return choose_slabs(work, false, 1,
                        slabs_in_turn(work, 1,
                                      is_coupled && isnan(work->options->overlap)
                                          ? least
                                          : find_overlap(work, false)));
}

bool ogmct_is_hopeless(const ogmct_workload *work)
{
    ogmct_slabs thinnest = thinnest_slabs(work);
    return budget_of(work)->base + ogmct_peak_bytes(work, &thinnest) > budget_of(work)->most;
}

bool ogmct_has_room_for_driver(const ogmct_workload *work)
{
    ogmct_slabs slabs = work->options->directory ? thinnest_slabs(work)
                                                 : (ogmct_slabs){&work->calibration->grid, 1};
    return budget_of(work)->base + 2 * DRIVER_BYTES + ogmct_peak_bytes(work, &slabs) <=
           budget_of(work)->most;
}

/* The figure allows for a long object, and for a region with or without its window, since the data
 * cannot be asked. */
bool ogmct_check_calibration_fits(const ogmct_workload *work)
{
    ogmct_calibration plain = *work->calibration;
    if (budget_of(work)->base + ogmct_calibration_bytes(&plain) <= budget_of(work)->most)
        return true;
    plain.grid = ogmct_plain_grid(plain.options, &plain.grid.kept);
    plain.grid.is_long =
        ogmct_crosses_slices(&plain.grid.kept) && plain.options->overhang != OGMCT_NO;
    if (plain.grid.is_long)
        ogmct_add_overhang(&plain.grid);
    ogmct_calibration windowed = plain;
    if (!ogmct_plan_window(plain.options, &windowed.grid, work->context->error))
        return false;
    ogmct_workload ways[] = {*work, *work};
    ways[0].calibration = &plain;
    ways[1].calibration = &windowed;
    ogmct_slabs thinnest[] = {thinnest_slabs(&ways[0]), thinnest_slabs(&ways[1])};
    bool is_more =
        ogmct_peak_bytes(&ways[1], &thinnest[1]) > ogmct_peak_bytes(&ways[0], &thinnest[0]);
    return check_plan(&ways[is_more], &thinnest[is_more]);
}

bool ogmct_plan_one_piece(const ogmct_workload *work, ogmct_slabs *slabs)
{
    *slabs = (ogmct_slabs){&work->calibration->grid, 1};
    return ogmct_check_budget(
        budget_of(work), ogmct_peak_bytes(work, slabs),
        "in memory a volume is solved in one piece; a run that writes files goes in slabs",
        work->context->error);
}
