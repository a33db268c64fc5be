#include "volume/volume.h"

#include "base/memory.h"
#include "io/formats/tiff_writer.h"
#include "output/report.h"
#include "prepare/rectify.h"
#include "volume/slab_solve.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

typedef struct {
    ogmct_run *run;
    ogmct_task *task;
    size_t index; /* of the slab */
    bool is_last; /* of the slabs in turn */
    ogmct_setup setup;
    float *floor;
    /* Of the solve in hand. */
    const ogmct_solve *solve;
    ogmct_journal journal;
    ogmct_archive part;
    ogmct_totals totals;
} stage;

static bool transfer_part(ogmct_archive *archive, void *context, ogmct_error *error)
{
    stage *work = context;
    return ogmct_archive_transfer(archive, &work->totals, sizeof work->totals, error) &&
           ogmct_archive_transfer(archive, work->setup.image,
                                  ogmct_image_size(&work->setup.geometry) * sizeof(float), error) &&
           ogmct_journal_transfer(&work->journal, archive, error);
}

static bool save_part(stage *work)
{
    return ogmct_save_part(&work->run->checkpoint, work->solve->label.text, work->index,
                           transfer_part, work);
}

static bool seek_slice(stage *work, size_t slice)
{
    return ogmct_seek_slice(&work->part, ogmct_pixel_count(&work->setup.geometry), slice,
                            work->task->error);
}

static ogmct_gallery gallery_of(const stage *work, const float *image)
{
    return (ogmct_gallery){&work->run->checkpoint, &work->run->slabs, work->solve->label.text,
                           image};
}

/* The image so far of the run that was resumed is out of date, unless it may be the start. */
static bool drop_partial(const stage *work)
{
    if (!work->run->checkpoint.settings || ogmct_path_of(&work->task->settings, OGMCT_SOLVER_START))
        return true;
    return ogmct_remove_output(work->task, work->solve->label.text, ".partial.tif");
}

/* `image` is the last slab's, or NULL if that is on disk. */
static bool publish(stage *work, const float *image)
{
    if (ogmct_rank(work->task->context->team) > 0)
        return true;
    ogmct_task *task = work->task;
    ogmct_records *records = &work->run->records;
    ogmct_gallery gallery = gallery_of(work, image);
    ogmct_calibration calibration = ogmct_calibration_of(task, &work->totals);
    bool is_done =
        ogmct_gallery_write(&gallery, calibration, &records->items[records->count].cuts) &&
        ogmct_journal_finish(&work->journal, task->error) && drop_partial(work) &&
        ogmct_records_add(task, records, &work->totals) &&
        ogmct_inspect(task, records, &work->setup, &gallery);
    ogmct_gallery_release(&gallery);
    if (!is_done)
        return false;
    records->results[records->count - 1].scale = calibration.scale;
    records->results[records->count - 1].offset = calibration.offset;
    ogmct_summary summary = ogmct_summary_of(task, records, &work->totals, work->run->slabs.count);
    return ogmct_records_write(task, records, &summary);
}

static bool keep_partial(const stage *work)
{
    ogmct_task *task = work->task;
    if (work->run->slabs.count > 1)
        return false;
    ogmct_error interruption = *task->error;
    ogmct_gallery gallery = gallery_of(work, work->setup.image);
    ogmct_pages pages = ogmct_gallery_pages(&gallery);
    if (ogmct_write_output(task, gallery.label, ".partial.tif", ogmct_tiff_write, &pages))
        ogmct_error_set(task->error, false, "%s, and the image so far is %s.partial.tif",
                        interruption.message, gallery.label);
    ogmct_gallery_release(&gallery);
    return false;
}

/* Opens the same solve's part of the slab before, takes the floor from it, and leaves it at its
 * log. */
static bool meet_earlier(stage *work, ogmct_totals *earlier)
{
    *earlier = (ogmct_totals){.low = INFINITY, .high = -INFINITY, .lipschitz_data = NAN};
    if (work->run->pace.slab == 0)
        return true;
    ogmct_range slices = ogmct_slab_at(&work->run->slabs, work->index - 1).slices;
    return ogmct_open_part(&work->run->checkpoint, work->solve->label.text, work->index - 1,
                           &work->part, earlier) &&
           (!work->floor ||
            (seek_slice(work, work->setup.slab.slices.begin - 1 - slices.begin) &&
             ogmct_archive_transfer(&work->part, work->floor,
                                    ogmct_pixel_count(&work->setup.geometry) * sizeof(float),
                                    work->task->error))) &&
           seek_slice(work, ogmct_length(slices));
}

static bool add_earlier(stage *work, const ogmct_totals *earlier)
{
    const ogmct_pace *pace = &work->run->pace;
    ogmct_totals own = work->totals;
    double share = (double)ogmct_length(work->setup.slab.slices) /
                   (double)ogmct_slice_count(&work->run->survey.grid.solved);
    work->totals =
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
    double norm = work->totals.truth_norm;
    ogmct_merging merging = {
        ogmct_error_unit(pace, earlier->truth_norm), ogmct_error_unit(pace, own.truth_norm),
        work->is_last && norm == 0 ? NAN : ogmct_error_unit(pace, norm), share};
    return ogmct_journal_merge(&work->journal, work->part.stream ? &work->part : NULL, merging,
                               work->task->error);
}

/* A process that is alone writes the last slab's image from memory, and keeps a part of it only if
 * the run could still be cut short. */
static bool keep_result(stage *work)
{
    if (!work->is_last || work->task->context->team)
        return save_part(work) && (!work->is_last || publish(work, NULL));
    return publish(work, work->setup.image) &&
           (work->run->pace.solve + 1 == work->run->pace.solves || save_part(work));
}

static bool carry_out(stage *work)
{
    ogmct_run *run = work->run;
    ogmct_totals earlier;
    bool is_interrupted;
    if (!meet_earlier(work, &earlier))
        return false;
    ogmct_attempt attempt = {work->task,  &run->checkpoint, &work->setup,
                             work->solve, &run->pace,       &work->journal};
    if (!ogmct_solve_slab(&attempt, &work->totals, &is_interrupted))
        return is_interrupted && keep_partial(work);
    return (run->pace.slabs == 1 || add_earlier(work, &earlier)) && keep_result(work);
}

/* The run may have ended before a finished solve was written out, so that is done again. */
static bool recall(stage *work)
{
    const ogmct_checkpoint *checkpoint = &work->run->checkpoint;
    if (!ogmct_open_part(checkpoint, work->solve->label.text, work->index, &work->part,
                         &work->totals) ||
        !ogmct_check_same_data(checkpoint, work->totals.fingerprint, work->setup.fingerprint))
        return false;
    if (work->setup.image &&
        !ogmct_archive_transfer(&work->part, work->setup.image,
                                ogmct_image_size(&work->setup.geometry) * sizeof(float),
                                work->task->error))
        return false;
    return !work->is_last ||
           (seek_slice(work, ogmct_length(work->setup.slab.slices)) &&
            ogmct_journal_transfer(&work->journal, &work->part, work->task->error) &&
            publish(work, NULL));
}

/* The solves before `first` are finished. */
static bool go_through_solves(stage *work, size_t first)
{
    ogmct_run *run = work->run;
    bool is_going = true;
    for (size_t i = 0; is_going && i < run->lineup.solve_count; i++) {
        run->pace.solve = i;
        work->solve = &run->lineup.solves[i];
        bool is_needed = first < run->lineup.solve_count &&
                         work->solve->entry >= run->lineup.solves[first].entry;
        is_going =
            (!is_needed || work->solve->beta > 0 ||
             ogmct_setup_begin(work->task, &work->setup, &run->lineup, work->solve->entry)) &&
            ogmct_journal_open(work->task, work->solve->label.text, run->pace.slabs > 1,
                               &run->records.items[i].log, &work->journal) &&
            (i < first ? recall(work) : carry_out(work));
        ogmct_journal_release(&work->journal);
        work->journal = (ogmct_journal){0};
        ogmct_archive_close(&work->part);
    }
    return is_going;
}

static size_t count_finished(ogmct_run *run, size_t index)
{
    size_t count = 0;
    while (!run->has_caught_up && count < run->lineup.solve_count) {
        run->has_caught_up =
            !ogmct_has_part(&run->checkpoint, run->lineup.solves[count].label.text, index);
        count += !run->has_caught_up;
    }
    return count;
}

/* Once every row has been read. A team's members each speak for their own rows. */
static bool report_faults(const stage *work)
{
    const ogmct_survey *survey = &work->run->survey;
    const ogmct_layout *layout = &survey->scan.layout;
    ogmct_range rows = work->task->context->team ? work->setup.slab.own_rows
                                                 : (ogmct_range){0, survey->grid.solved.rows};
    size_t binning = ogmct_row_binning(&layout->detector, layout->binning),
           first = survey->grid.first_row;
    return !work->is_last || ogmct_report_faults(work->task, &survey->scan,
                                                 (ogmct_range){(first + rows.begin) * binning,
                                                               (first + rows.end) * binning});
}

static bool build_model(stage *work)
{
    double lipschitz_data = work->run->checkpoint.ledger.lipschitz_data;
    if (work->run->slabs.has_floors && work->index > 0) {
        work->floor = ogmct_allocate(ogmct_pixel_count(&work->setup.geometry), sizeof(float),
                                     work->task->error);
        if (!work->floor)
            return false;
    }
    work->setup.lipschitz_data = lipschitz_data;
    work->setup.is_bound_tight = !isnan(lipschitz_data);
    return ogmct_setup_model(work->task, true, work->floor, &work->setup);
}

bool ogmct_run_stage(ogmct_run *run)
{
    ogmct_pace *pace = &run->pace;
    stage work = {run, run->task, pace->slab + ogmct_rank(run->task->context->team),
                  pace->slab + 1 == pace->slabs};
    size_t finished = count_finished(run, work.index);
    pace->slab_begun = omp_get_wtime();
    bool is_done =
        ogmct_setup_load(run->task, &run->survey, &run->slabs, work.index, &work.setup) &&
        report_faults(&work) && (finished == pace->solves || build_model(&work)) &&
        go_through_solves(&work, finished);
    pace->last_slab_seconds = finished == 0 ? omp_get_wtime() - pace->slab_begun : 0;
    ogmct_setup_release(&work.setup);
    free(work.floor);
    return is_done;
}
