#include "volume/volume.h"

#include "base/memory.h"
#include "preprocess/tally_log.h"
#include "volume/drafting.h"
#include "volume/slab_solve.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* A solve has diverged if it ends at so many times its first cost, or its least. */
#define RISE_OVER_FIRST 1.5
#define RISE_OVER_LEAST 10

typedef struct {
    const ogmct_workload *work;
    const ogmct_slabs *slabs;
    ogmct_checkpoint *checkpoint;
    ogmct_receiver receiver;
    ogmct_position position;
    bool has_caught_up; /* no later part on disk is to be trusted */
} volume_run;

/* Each solve is carried out or found finished, is added to the slabs before, and is kept on disk.
 */
typedef struct {
    volume_run *run;
    ogmct_context *context;
    size_t index; /* of the slab */
    bool is_last; /* of the slabs in turn */
    ogmct_problem problem;
    float *floor;
    ogmct_solved_image draft;
    /* Of the solve in hand. */
    const ogmct_solve *solve;
    ogmct_log_writer writer;
    ogmct_archive part;
    ogmct_totals totals;
} slab_turn;

static bool transfer_part(ogmct_archive *archive, void *self, ogmct_error *error)
{
    slab_turn *turn = self;
    return ogmct_archive_transfer(archive, &turn->totals, sizeof turn->totals, error) &&
           ogmct_archive_transfer(archive, turn->problem.image,
                                  ogmct_image_size(&turn->problem.geometry) * sizeof(float),
                                  error) &&
           ogmct_log_writer_transfer(&turn->writer, archive, error);
}

static bool save_part(slab_turn *turn)
{
    return ogmct_save_part(turn->run->checkpoint, turn->solve->label.text, turn->index,
                           transfer_part, turn);
}

static bool seek_slice(slab_turn *turn, size_t slice)
{
    return ogmct_seek_slice(&turn->part, ogmct_pixel_count(&turn->problem.geometry), slice,
                            turn->context->error);
}

static ogmct_solved_image image_of(const slab_turn *turn, const float *held)
{
    return (ogmct_solved_image){turn->run->checkpoint, turn->run->slabs, turn->solve->label.text,
                                held, turn->index};
}

/* Only heavy-ball and fo take steps of the user's choosing. A stable choice may overshoot too, but
 * not by this much for long. */
static bool check_descent(const slab_turn *turn)
{
    const ogmct_method *method = turn->solve->method->plan.method;
    const ogmct_cost_log *log = &turn->writer.log;
    if (method != &ogmct_heavy_ball_method && method != &ogmct_fo)
        return true;
    double least = INFINITY, last = turn->totals.cost;
    for (size_t i = 0; i < log->count; i++)
        least = fmin(least, log->rows[i].cost);
    return !(last > RISE_OVER_FIRST * log->rows[0].cost || last > RISE_OVER_LEAST * least) ||
           ogmct_warn(turn->context, "%s diverged: its cost rose from %.4g to %.4g; %s",
                      turn->solve->label.text, least, last,
                      method == &ogmct_fo ? "the steps of solver.coefficients are too long"
                                          : "lower solver.ball_step or solver.ball_momentum");
}

/* `held` is this slab's image, or NULL if that is on disk. */
static bool hand_on(slab_turn *turn, const float *held)
{
    const ogmct_receiver *receiver = &turn->run->receiver;
    ogmct_solved_image image = image_of(turn, held);
    bool is_taken =
        ogmct_agree(turn->context, ogmct_rank(turn->context->team) > 0 || check_descent(turn)) &&
        receiver->take(receiver->self, &(ogmct_solution){turn->solve, &turn->totals, &image,
                                                         &turn->writer, &turn->problem});
    ogmct_solved_image_release(&image);
    return is_taken;
}

static void hand_on_unfinished(const slab_turn *turn)
{
    ogmct_solved_image image = image_of(turn, turn->problem.image);
    turn->run->receiver.take_unfinished(turn->run->receiver.self, &image);
    ogmct_solved_image_release(&image);
}

/* Opens the same solve's part of the slab before, takes the floor from it, and leaves it at its
 * log. */
static bool meet_earlier(slab_turn *turn, ogmct_totals *earlier)
{
    *earlier = (ogmct_totals){.low = INFINITY, .high = -INFINITY, .lipschitz_data = NAN};
    if (turn->run->position.slab == 0)
        return true;
    ogmct_range slices = ogmct_slab_at(turn->run->slabs, turn->index - 1).slices;
    return ogmct_open_part(turn->run->checkpoint, turn->solve->label.text, turn->index - 1,
                           &turn->part, earlier) &&
           (!turn->floor ||
            (seek_slice(turn, turn->problem.slab.slices.begin - 1 - slices.begin) &&
             ogmct_archive_transfer(&turn->part, turn->floor,
                                    ogmct_pixel_count(&turn->problem.geometry) * sizeof(float),
                                    turn->context->error))) &&
           seek_slice(turn, ogmct_length(slices));
}

static bool add_earlier(slab_turn *turn, const ogmct_totals *earlier)
{
    const ogmct_position *position = &turn->run->position;
    ogmct_totals own = turn->totals;
    double share = (double)ogmct_length(turn->problem.slab.slices) /
                   (double)ogmct_slice_count(&turn->run->slabs->grid->solved);
    turn->totals =
        (ogmct_totals){own.fingerprint,
                       own.iterations > earlier->iterations ? own.iterations : earlier->iterations,
                       earlier->unsettled_slabs + own.unsettled_slabs,
                       earlier->passes + share * own.passes,
                       earlier->seconds + own.seconds,
                       earlier->cost + own.cost,
                       hypot(earlier->distance, own.distance),
                       hypot(earlier->truth_norm, own.truth_norm),
                       fmin(earlier->low, own.low),
                       fmax(earlier->high, own.high),
                       fmax(earlier->lipschitz_data, own.lipschitz_data),
                       earlier->setup_passes + share * own.setup_passes};
    double norm = turn->totals.truth_norm;
    ogmct_merging merging = {
        ogmct_error_unit(position, earlier->truth_norm), ogmct_error_unit(position, own.truth_norm),
        turn->is_last && norm == 0 ? NAN : ogmct_error_unit(position, norm), share};
    return ogmct_log_writer_merge(&turn->writer, turn->part.stream ? &turn->part : NULL, merging,
                                  turn->context->error);
}

/* A process that is alone hands on the last slab's image from memory, and keeps a part of it only
 * if the run could still be cut short, or the image is to be written again. */
static bool keep_result(slab_turn *turn)
{
    const ogmct_position *position = &turn->run->position;
    const ogmct_volume_options *options = turn->run->work->options;
    if (!turn->is_last || turn->context->team)
        return save_part(turn) && (!turn->is_last || hand_on(turn, turn->problem.image));
    return hand_on(turn, turn->problem.image) &&
           ((position->solve + 1 == position->solves && !options->keeps_solutions) ||
            !options->directory || save_part(turn) || ogmct_go_on_unsaved(turn->run->checkpoint));
}

static bool carry_out(slab_turn *turn)
{
    volume_run *run = turn->run;
    ogmct_totals earlier;
    bool is_interrupted;
    if (!meet_earlier(turn, &earlier))
        return false;
    ogmct_slab_solve solve = {
        turn->context,  run->work->options->directory ? run->checkpoint : NULL,
        &turn->problem, turn->solve,
        &run->position, &turn->writer};
    if (ogmct_solve_slab(&solve, &turn->totals, &is_interrupted))
        return (run->position.slabs == 1 || add_earlier(turn, &earlier)) && keep_result(turn);
    if (is_interrupted && run->slabs->count == 1)
        hand_on_unfinished(turn);
    return false;
}

/* The run may have ended before a finished solve was written out, so that is done again. */
static bool recall(slab_turn *turn)
{
    const ogmct_checkpoint *checkpoint = turn->run->checkpoint;
    if (!ogmct_open_part(checkpoint, turn->solve->label.text, turn->index, &turn->part,
                         &turn->totals) ||
        !ogmct_check_same_data(checkpoint, turn->part.version, turn->totals.fingerprint,
                               turn->problem.fingerprint))
        return false;
    if (turn->problem.image &&
        !ogmct_archive_transfer(&turn->part, turn->problem.image,
                                ogmct_image_size(&turn->problem.geometry) * sizeof(float),
                                turn->context->error))
        return false;
    return !turn->is_last ||
           (seek_slice(turn, ogmct_length(turn->problem.slab.slices)) &&
            ogmct_log_writer_transfer(&turn->writer, &turn->part, turn->context->error) &&
            hand_on(turn, NULL));
}

/* The solves before `first` are finished. */
static bool go_through_solves(slab_turn *turn, size_t first)
{
    volume_run *run = turn->run;
    const ogmct_method_list *list = run->work->methods;
    bool is_going = true;
    for (size_t i = 0; is_going && i < list->solve_count; i++) {
        run->position.solve = i;
        turn->solve = &list->solves[i];
        bool is_needed =
            first < list->solve_count && turn->solve->method >= list->solves[first].method;
        is_going =
            (!is_needed || turn->solve->is_warm ||
             ogmct_start_method(&turn->problem, turn->solve->method, turn->context->error)) &&
            ogmct_log_writer_open(turn->context, run->work->options->directory,
                                  turn->solve->label.text, run->position.slabs > 1,
                                  &turn->writer) &&
            (i < first ? recall(turn) : carry_out(turn));
        ogmct_log_writer_release(&turn->writer);
        ogmct_archive_close(&turn->part);
    }
    return is_going;
}

static size_t count_finished(volume_run *run, size_t index)
{
    const ogmct_method_list *list = run->work->methods;
    size_t count = 0;
    while (!run->has_caught_up && count < list->solve_count) {
        run->has_caught_up =
            !ogmct_has_part(run->checkpoint, list->solves[count].label.text, index);
        count += !run->has_caught_up;
    }
    return count;
}

/* Once every row has been read. A team's members each speak for their own rows. */
static bool report_faults(const slab_turn *turn)
{
    const ogmct_grid *grid = turn->run->slabs->grid;
    const ogmct_loader *loader = &turn->run->work->calibration->loader;
    ogmct_range rows =
        turn->context->team ? turn->problem.slab.own_rows : (ogmct_range){0, grid->solved.rows};
    size_t binning = ogmct_row_binning(&loader->layout.detector, loader->layout.binning);
    return !turn->is_last ||
           ogmct_report_faults(turn->context, loader,
                               (ogmct_range){(grid->first_row + rows.begin) * binning,
                                             (grid->first_row + rows.end) * binning});
}

static bool build_problem(slab_turn *turn)
{
    const volume_run *run = turn->run;
    if (run->slabs->has_floors && turn->index > 0) {
        turn->floor = ogmct_allocate(ogmct_pixel_count(&turn->problem.geometry), sizeof(float),
                                     turn->context->error);
        if (!turn->floor)
            return false;
    }
    if (ogmct_is_in_turn(run->slabs)) {
        turn->problem.lipschitz_data = run->checkpoint->ledger.lipschitz_data;
        turn->problem.is_bound_tight = !isnan(turn->problem.lipschitz_data);
    }
    return ogmct_lend_draft(run->work, run->checkpoint, run->slabs, turn->index, &turn->draft,
                            &turn->problem) &&
           ogmct_problem_build(&turn->problem, true, turn->floor, turn->context->error);
}

static bool load_problem(const volume_run *run, size_t index, ogmct_problem *problem)
{
    return ogmct_problem_load(run->work->context, run->work->problem, run->work->calibration,
                              run->slabs, index, problem);
}

/* For the position's slab or, in a team, for the member's own. */
static bool take_turn(volume_run *run)
{
    ogmct_position *position = &run->position;
    ogmct_context *context = run->work->context;
    slab_turn turn = {run, context, position->slab + ogmct_rank(context->team),
                      position->slab + 1 == position->slabs};
    size_t finished = count_finished(run, turn.index);
    position->slab_begun = omp_get_wtime();
    bool is_done = load_problem(run, turn.index, &turn.problem) && report_faults(&turn) &&
                   (finished == position->solves || build_problem(&turn)) &&
                   go_through_solves(&turn, finished);
    position->last_slab_seconds = finished == 0 ? omp_get_wtime() - position->slab_begun : 0;
    ogmct_problem_release(&turn.problem);
    ogmct_solved_image_release(&turn.draft);
    free(turn.floor);
    return is_done;
}

/* With an L of its own, each slab would be at another stage of the same number of iterations. */
static bool share_lipschitz(const volume_run *run)
{
    ogmct_context *context = run->work->context;
    double *largest = &run->checkpoint->ledger.lipschitz_data;
    bool is_going = true, is_wanted = ogmct_is_in_turn(run->slabs) &&
                                      run->work->methods->needs_lipschitz &&
                                      !run->checkpoint->is_resumed;
    for (size_t index = 0; is_wanted && is_going && index < run->slabs->count; index++) {
        ogmct_problem problem;
        is_going = load_problem(run, index, &problem) &&
                   ogmct_problem_build(&problem, false, NULL, context->error) &&
                   ogmct_bound_lipschitz(context, &problem);
        *largest = fmax(*largest, problem.lipschitz_data);
        ogmct_problem_release(&problem);
    }
    return is_going;
}

static bool announce(const volume_run *run)
{
    const char *kernel = ogmct_arithmetic_of(run->work->calibration),
               *earlier = run->checkpoint->ledger.kernel;
    return (!run->checkpoint->is_resumed || strcmp(earlier, kernel) == 0 ||
            ogmct_warn(run->work->context,
                       "the checkpoint is from the %s kernel, and this is %s, so the last digits "
                       "will differ from those of an unbroken run",
                       earlier, kernel)) &&
           (run->position.slabs == 1 ||
            ogmct_note(run->work->context,
                       "the volume goes in %zu slabs of %zu slices, with an overlap of %zu%s",
                       run->position.slabs, run->slabs->core, run->slabs->overlap,
                       run->slabs->is_lean ? ", after a draft" : ""));
}

bool ogmct_solve_volume(const ogmct_workload *work, const ogmct_slabs *slabs,
                        ogmct_checkpoint *checkpoint, ogmct_receiver receiver)
{
    volume_run run = {
        work,
        slabs,
        checkpoint,
        receiver,
        {.slabs = slabs->is_team ? 1 : slabs->count, .solves = work->methods->solve_count}};
    ogmct_position *position = &run.position;
    if (ogmct_is_in_turn(slabs) && ogmct_is_cone_on_circle(&slabs->grid->solved))
        ogmct_row_store_open(&work->calibration->store, &work->calibration->loader);
    bool is_going =
        announce(&run) && share_lipschitz(&run) && ogmct_make_draft(work, slabs, checkpoint);
    for (; is_going && position->slab < position->slabs; position->slab++) {
        is_going = take_turn(&run);
        double left = (double)(position->slabs - position->slab - 1) * position->last_slab_seconds;
        if (is_going && left > 0)
            is_going =
                ogmct_note(work->context, "slab %zu of %zu is done; about %s left",
                           position->slab + 1, position->slabs, ogmct_describe_seconds(left).text);
    }
    return is_going;
}
