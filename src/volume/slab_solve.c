#include "volume/slab_solve.h"

#include "solve/solve.h"
#include "volume/migration.h"

#include <math.h>
#include <omp.h>
#include <string.h>

/* A state starts with this, after its moment. The rest is the method's own, and fits only the
 * numerics that wrote it; any other release or matrix takes just the image. */
typedef struct {
    char release[15];
    bool is_fourier;
    uint64_t image_position; /* bytes, from the end of this */
} state_heading;

typedef struct {
    ogmct_context *context;
    const ogmct_slab_solve *given;
    double begun;
    ogmct_archive saved; /* the state to go on from */
    const ogmct_state *state;
    const float *image; /* within the state */
    /* Of the latest iteration, and part of the state. */
    ogmct_log_row row;
    double cost_y; /* over the whole slab, as the method sees it */
    bool is_interrupted, is_unsaved;
    ogmct_approach approach;
} solving;

double ogmct_error_unit(const ogmct_position *position, double truth_norm)
{
    return truth_norm > 0 ? truth_norm : position->slabs > 1 ? 1 : NAN;
}

static size_t step_of(const ogmct_position *position)
{
    return position->slab * position->solves + position->solve;
}

/* What a lost device should have sent must not replace the last state. */
static bool transfer_span(const solving *work, ogmct_archive *archive, ogmct_span span,
                          ogmct_error *error)
{
    ogmct_device *device = work->given->problem->calibration->device;
    if (archive == &work->saved)
        ogmct_device_reclaim(device, span.at, span.bytes);
    else
        ogmct_device_fetch(device, span.at, span.bytes);
    return ogmct_device_is_well(device, error) &&
           ogmct_archive_transfer(archive, span.at, span.bytes, error);
}

static bool transfer_state(ogmct_archive *archive, void *self, ogmct_error *error)
{
    solving *work = self;
    bool is_going = ogmct_archive_transfer(archive, &work->row, sizeof work->row, error) &&
                    ogmct_archive_transfer(archive, &work->cost_y, sizeof work->cost_y, error);
    for (size_t i = 0; is_going && i < OGMCT_COUNT(work->state->spans); i++)
        is_going = transfer_span(work, archive, work->state->spans[i], error);
    return is_going && ogmct_log_writer_transfer(work->given->writer, archive, error);
}

static bool is_fourier(const solving *work)
{
    return ogmct_solving_kind(work->given->problem->calibration) == OGMCT_FOURIER;
}

static bool write_state(ogmct_archive *archive, void *self, ogmct_error *error)
{
    const solving *work = self;
    state_heading heading = {.is_fourier = is_fourier(work),
                             .image_position = sizeof work->row + sizeof work->cost_y};
    snprintf(heading.release, sizeof heading.release, "%s", ogmct_version());
    for (const ogmct_span *span = work->state->spans; span->at != work->image; span++)
        heading.image_position += span->bytes;
    return ogmct_archive_transfer(archive, &heading, sizeof heading, error) &&
           transfer_state(archive, self, error);
}

static bool save_state(solving *work, const ogmct_progress *now)
{
    const ogmct_slab_solve *given = work->given;
    work->state = now->state;
    work->image = now->y;
    return ogmct_save_state(
        given->checkpoint,
        (ogmct_moment){step_of(given->position), now->iteration, given->problem->fingerprint},
        write_state, work);
}

static bool restore(void *self, const ogmct_state *state, ogmct_error *error)
{
    solving *work = self;
    work->state = state;
    bool is_restored = transfer_state(&work->saved, work, error);
    ogmct_archive_close(&work->saved);
    work->begun = omp_get_wtime() - work->row.seconds;
    return is_restored && ogmct_note(work->context, "%s goes on from iteration %.0f",
                                     work->given->solve->label.text, work->row.iteration);
}

/* The clock and the passes start after iteration 0, whose gradient counts as set-up. */
static void fill_row(solving *work, const ogmct_progress *now)
{
    const ogmct_problem *problem = work->given->problem;
    bool is_direct = work->given->solve->method->is_direct;
    ogmct_cost_parts at_x = ogmct_cost_parts_at_x(problem->cost),
                     at_y = ogmct_cost_parts_at_y(problem->cost);
    double time = omp_get_wtime();
    work->begun = now->iteration == 0 ? time : work->begun;
    work->cost_y = now->cost;
    work->row = (ogmct_log_row){
        .iteration = (double)now->iteration,
        .passes = is_direct ? ogmct_fbp_passes(&problem->geometry) : now->passes,
        .seconds = is_direct ? problem->fbp_seconds : time - work->begun,
        .cost = at_y.data + at_y.penalty,
        .cost_x = at_x.data + at_x.penalty,
        .data = at_y.data,
        .penalty = at_y.penalty,
        .gradient_norm = now->gradient_norm,
        .error = problem->truth ? ogmct_distance_to_truth(problem, now->y) /
                                      ogmct_error_unit(work->given->position, problem->truth_norm)
                                : NAN};
}

static void tell_progress(const solving *work, size_t iteration)
{
    const ogmct_position *position = work->given->position;
    const ogmct_solve *solve = work->given->solve;
    double seconds =
        ogmct_seconds_left(position, solve->method, &work->approach, iteration, work->row.seconds);
    char slab[64] = "", left[sizeof(ogmct_phrase) + 16] = "";
    if (position->slabs > 1)
        snprintf(slab, sizeof slab, "slab %zu of %zu, ", position->slab + 1, position->slabs);
    if (!isnan(seconds))
        snprintf(left, sizeof left, "%s left, ", ogmct_describe_seconds(seconds).text);
    char text[OGMCT_MESSAGE_SIZE];
    snprintf(text, sizeof text, "%s%s: iteration %zu of %s%zu, %scost %.8g, %.1f s", slab,
             solve->label.text, iteration, solve->method->plan.tolerance > 0 ? "at most " : "",
             solve->method->plan.iterations, left, work->row.cost, work->row.seconds);
    ogmct_announce(work->context, &(ogmct_event){OGMCT_EVENT_PROGRESS, text, solve->label.text,
                                                 iteration, work->row.cost});
}

/* A signal reaches a team's members at different times, and their clocks differ, so they agree. */
static bool observe(void *self, const ogmct_progress *now)
{
    solving *work = self;
    ogmct_context *context = work->context;
    fill_row(work, now);
    if (!ogmct_device_is_well(work->given->problem->calibration->device, context->error) ||
        !ogmct_log_writer_add(work->given->writer, &work->row, context->error))
        return false;
    ogmct_follow_approach(&work->approach, now);
    tell_progress(work, now->iteration);
    if (!work->given->checkpoint)
        return !context->is_cancelled;
    bool is_cancelled = ogmct_team_any(context->team, context->is_cancelled);
    bool is_due = ogmct_team_any(context->team,
                                 now->iteration > 0 && ogmct_is_state_due(work->given->checkpoint));
    context->is_cancelled = false;
    work->is_unsaved = (is_cancelled || is_due) && !save_state(work, now);
    /* A request to stop that comes with the warning is met after the next iteration. */
    if (work->is_unsaved && !is_cancelled)
        ogmct_go_on_unsaved(work->given->checkpoint);
    work->is_interrupted = is_cancelled;
    context->is_cancelled |= is_cancelled;
    return !is_cancelled;
}

static bool start_from_saved_image(solving *work, size_t position)
{
    const ogmct_problem *problem = work->given->problem;
    ogmct_error *error = work->context->error;
    bool is_read =
        ogmct_archive_seek(&work->saved, position, error) &&
        ogmct_archive_transfer(&work->saved, problem->image,
                               ogmct_image_size(&problem->geometry) * sizeof(float), error);
    ogmct_archive_close(&work->saved);
    ogmct_keep_free_pixels(problem, problem->image);
    return is_read && ogmct_note(work->context,
                                 "%s starts from the image that another release or projector saved",
                                 work->given->solve->label.text);
}

/* Leaves the archive open if the method can go on from the rest. */
static bool read_heading(solving *work)
{
    ogmct_archive *saved = &work->saved;
    if (ogmct_is_old_format(saved->version))
        return start_from_saved_image(
            work, ogmct_old_image_position(saved->version, work->given->solve->method->is_fast,
                                           ogmct_crosses_slices(&work->given->problem->geometry)));
    state_heading heading;
    return ogmct_archive_transfer(saved, &heading, sizeof heading, work->context->error) &&
           ((strncmp(heading.release, ogmct_version(), sizeof heading.release) == 0 &&
             heading.is_fourier == is_fourier(work)) ||
            start_from_saved_image(work, saved->position + heading.image_position));
}

static bool minimize(solving *work, ogmct_totals *totals)
{
    ogmct_problem *problem = work->given->problem;
    ogmct_plan plan = work->given->solve->method->plan;
    plan.observe = observe;
    plan.restore = work->saved.stream ? restore : NULL;
    plan.context = work;
    ogmct_outcome outcome;
    if (!ogmct_solve_problem(work->context, problem, work->given->solve, plan, &outcome) ||
        outcome.stop == OGMCT_STOP_CANCELLED)
        return false;
    *totals = (ogmct_totals){problem->fingerprint,
                             outcome.iterations,
                             outcome.stop != OGMCT_STOP_TOLERANCE,
                             work->row.passes,
                             work->row.seconds,
                             outcome.cost == work->cost_y ? work->row.cost : work->row.cost_x,
                             ogmct_distance_to_truth(problem, problem->image),
                             problem->truth_norm,
                             .lipschitz_data = problem->lipschitz_data,
                             .setup_passes = problem->passes};
    ogmct_find_written_range(problem, problem->image, &totals->low, &totals->high);
    return true;
}

bool ogmct_solve_slab(const ogmct_slab_solve *given, ogmct_totals *totals, bool *is_interrupted)
{
    solving work = {given->context, given};
    bool is_done =
        (!given->checkpoint || ogmct_open_state(given->checkpoint, step_of(given->position),
                                                given->problem->fingerprint, &work.saved)) &&
        (!work.saved.stream || read_heading(&work)) && minimize(&work, totals);
    ogmct_archive_close(&work.saved);
    *is_interrupted = work.is_interrupted;
    if (work.is_interrupted && work.is_unsaved)
        ogmct_error_prefix(
            work.context->error,
            "interrupted at iteration %.0f, with no checkpoint of it: ", work.row.iteration);
    else if (work.is_interrupted)
        ogmct_error_set(work.context->error, false,
                        "interrupted at iteration %.0f; --resume goes on from there",
                        work.row.iteration);
    return is_done;
}
