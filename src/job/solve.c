#include "job/solve.h"

#include "base/memory.h"
#include "base/sum.h"
#include "job/arrays.h"
#include "job/journal.h"
#include "job/solver.h"

#include <omp.h>
#include <stdlib.h>

typedef struct {
    ogmct_task *task;
    ogmct_setup *setup;
    const char *label;
    size_t iterations;
    bool is_direct;
    ogmct_journal journal;
    double truth_norm, begun;
    ogmct_log_row row; /* the latest */
} solving;

static double error_of(const solving *work, const float *image)
{
    if (work->truth_norm == 0)
        return NAN;
    return ogmct_distance(ogmct_image_size(&work->setup->grid.kept),
                          ogmct_setup_crop(work->setup, image), work->setup->scan.truth) /
           work->truth_norm;
}

/* The clock and the passes start after iteration 0, whose gradient counts as set-up. */
static bool observe(void *context, const ogmct_progress *now)
{
    solving *work = context;
    ogmct_cost_parts parts = ogmct_cost_last_parts(work->setup->cost);
    double time = omp_get_wtime();
    work->begun = now->iteration == 0 ? time : work->begun;
    work->row =
        (ogmct_log_row){.iteration = (double)now->iteration,
                        .passes = work->is_direct ? 0.5 : now->passes,
                        .seconds = work->is_direct ? work->setup->fbp_seconds : time - work->begun,
                        .cost = now->cost,
                        .cost_x = now->cost_x,
                        .data = parts.data,
                        .penalty = parts.penalty,
                        .gradient_norm = now->gradient_norm,
                        .error = error_of(work, now->y)};
    return ogmct_journal_add(&work->journal, &work->row, work->task->error) &&
           ogmct_tell(work->task, OGMCT_EVENT_PROGRESS,
                      "%s: iteration %zu of %zu, cost %.8g, %.1f s", work->label, now->iteration,
                      work->iterations, now->cost, work->row.seconds);
}

static bool keep_partial(const solving *work, const float *image)
{
    ogmct_task *task = work->task;
    char *stem = task->is_cancelled ? ogmct_format(task->error, "%s.partial", work->label) : NULL;
    if (stem && ogmct_write_image(task, stem, &work->setup->grid.kept,
                                  ogmct_setup_crop(work->setup, image)))
        ogmct_error_set(task->error, false,
                        "interrupted at iteration %.0f; the image so far is %s.tif",
                        work->row.iteration, stem);
    free(stem);
    return false;
}

static bool minimize(solving *work, const ogmct_entry *entry, float *image, ogmct_result *result)
{
    ogmct_task *task = work->task;
    ogmct_outcome outcome;
    if (!ogmct_run_solver(task, work->setup, entry, image, &outcome)) {
        ogmct_error_prefix(task->error, "%s: ", work->label);
        return false;
    }
    if (outcome.stop == OGMCT_STOP_CANCELLED)
        return keep_partial(work, image);

    bool has_settled = outcome.stop == OGMCT_STOP_TOLERANCE;
    *result = (ogmct_result){.method = work->label,
                             .stop = work->is_direct ? "direct"
                                     : has_settled   ? "tolerance"
                                                     : "iterations",
                             .iterations = outcome.iterations,
                             .passes = work->row.passes,
                             .seconds = work->row.seconds,
                             .cost = outcome.cost,
                             .error = error_of(work, image),
                             .beta = work->setup->problem.penalty.beta};
    return ogmct_write_image(task, work->label, &work->setup->grid.kept,
                             ogmct_setup_crop(work->setup, image)) &&
           ogmct_journal_finish(&work->journal, task->error) &&
           (has_settled || entry->plan.tolerance == 0 ||
            ogmct_warn(task, "%s reached solver.iterations before solver.tolerance", work->label));
}

bool ogmct_solve(ogmct_task *task, ogmct_setup *setup, const ogmct_entry *entry, float *image,
                 ogmct_record *record)
{
    const float *truth = setup->scan.truth;
    solving work = {.task = task,
                    .setup = setup,
                    .label = record->label.text,
                    .iterations = entry->plan.iterations,
                    .is_direct = entry->is_direct,
                    .truth_norm =
                        truth ? ogmct_norm(ogmct_image_size(&setup->grid.kept), truth) : 0};
    ogmct_entry observed = *entry;
    observed.plan.observe = observe;
    observed.plan.context = &work;
    bool is_done = ogmct_journal_open(task, work.label, &record->log, &work.journal) &&
                   minimize(&work, &observed, image, &record->result);
    ogmct_journal_release(&work.journal);
    return is_done;
}
