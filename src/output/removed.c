#include "output/removed.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "output/cuts.h"
#include "preprocess/phase.h"
#include "preprocess/weights.h"

#include <stdlib.h>

/* The corrections that change values or weights where they stand, and the stage of each. */
static const struct {
    ogmct_correction correction;
    ogmct_stage stage;
} pictured[] = {{OGMCT_CORRECTS_AIR, OGMCT_STAGE_AIR},
                {OGMCT_CORRECTS_DEAD_PIXELS, OGMCT_STAGE_BAD_COLUMNS},
                {OGMCT_CORRECTS_OUTLIERS, OGMCT_STAGE_OUTLIERS},
                {OGMCT_CORRECTS_LAG, OGMCT_STAGE_LAG},
                {OGMCT_CORRECTS_STARVATION, OGMCT_STAGE_STARVATION},
                {OGMCT_CORRECTS_RINGS, OGMCT_STAGE_RINGS},
                {OGMCT_CORRECTS_HARDENING, OGMCT_STAGE_HARDENING},
                {OGMCT_CORRECTS_METAL, OGMCT_STAGE_COUNT}};

/* Those that resample the views. The centre, the angles and the margin change no value. */
static const ogmct_correction resampling[] = {OGMCT_CORRECTS_TILT, OGMCT_CORRECTS_SLANT,
                                              OGMCT_CORRECTS_GAPS, OGMCT_CORRECTS_SHIFTS};

static bool bends(const ogmct_correction_options *given)
{
    for (size_t i = 0; i < given->hardening_terms; i++)
        if (given->hardening[i] != (i == 0 ? 1 : 0))
            return true;
    return false;
}

void ogmct_list_corrections(const ogmct_calibration *calibration,
                            bool acted[OGMCT_CORRECTION_COUNT])
{
    const ogmct_layout *layout = &calibration->loader.layout;
    const ogmct_corrections *corrections = &calibration->loader.corrections;
    const ogmct_tally *total = &calibration->loader.log->total;
    acted[OGMCT_CORRECTS_FRAMES] = layout->detector.views < layout->views.count;
    acted[OGMCT_CORRECTS_AIR] = corrections->applies[OGMCT_STAGE_AIR];
    acted[OGMCT_CORRECTS_DEAD_PIXELS] = total->dead > 0;
    acted[OGMCT_CORRECTS_OUTLIERS] = total->outliers > 0;
    acted[OGMCT_CORRECTS_PHASE] = ogmct_retrieves_phase(calibration->scan);
    acted[OGMCT_CORRECTS_STARVATION] = total->pooled > 0;
    acted[OGMCT_CORRECTS_RINGS] = total->ring_squares > 0 || calibration->rings > 0 ||
                                  calibration->loader.corrections.row_offsets;
    acted[OGMCT_CORRECTS_HARDENING] =
        corrections->fitted_hardening != 0 || bends(&calibration->scan->options->corrections);
    acted[OGMCT_CORRECTS_DIRECTION] = layout->alignment.is_reversed;
    const ogmct_alignment *stated = &calibration->scan->layout.alignment;
    acted[OGMCT_CORRECTS_RANGE] = fabs(layout->alignment.range - stated->range) > 0;
    acted[OGMCT_CORRECTS_CENTER] =
        calibration->options->finds.of[OGMCT_FIT_CENTER] == OGMCT_ASKED ||
        layout->alignment.center != stated->center;
    acted[OGMCT_CORRECTS_SLANT] = layout->alignment.slant != 0;
    acted[OGMCT_CORRECTS_GAPS] = layout->alignment.gaps.count > 0;
    acted[OGMCT_CORRECTS_LAG] = corrections->applies[OGMCT_STAGE_LAG];
    acted[OGMCT_CORRECTS_TILT] = layout->alignment.tilt != 0;
    acted[OGMCT_CORRECTS_SHIFTS] = layout->shifts.of != NULL;
    acted[OGMCT_CORRECTS_METAL] = corrections->metal == OGMCT_YES;
    acted[OGMCT_CORRECTS_MARGIN] = calibration->grid.margin > 0;
}

/* One row, as it was read, and corrected with and without some stage. */
typedef struct {
    ogmct_context *context;
    ogmct_loader loader;
    ogmct_selection row;
    ogmct_measurements read, with, without;
} comparison;

static bool correct_without(const comparison *work, ogmct_stage left_out,
                            const ogmct_measurements *row)
{
    ogmct_loader loader = work->loader;
    if (left_out < OGMCT_STAGE_COUNT)
        loader.corrections.applies[left_out] = false;
    ogmct_copy_floats(row->data, work->read.data, ogmct_data_size(&row->geometry));
    ogmct_copy_floats(row->weights, work->read.weights, ogmct_data_size(&row->geometry));
    return ogmct_preprocess(work->context, &loader, work->row, OGMCT_STAGE_AIR, OGMCT_STAGE_COUNT,
                            row);
}

/* For metal, which has no stage, it shows the part of each weight that is taken. */
static bool take_picture(const comparison *work, ogmct_stage stage, ogmct_picture *picture)
{
    const ogmct_measurements *with = &work->with, *without = &work->without;
    bool is_metal = stage == OGMCT_STAGE_COUNT, is_blank = true;
    if (!correct_without(work, stage, without))
        return false;
    ogmct_refine_weights(&(ogmct_corrections){.metal = is_metal ? OGMCT_YES : OGMCT_NO}, without);
    for (size_t i = 0; i < ogmct_data_size(&with->geometry); i++) {
        without->data[i] = !is_metal              ? without->data[i] - with->data[i]
                           : with->weights[i] > 0 ? 1 - without->weights[i] / with->weights[i]
                                                  : 0;
        is_blank &= without->data[i] == 0;
    }
    return is_blank ||
           ogmct_picture_sinogram(&with->geometry, without->data, picture, work->context->error);
}

static ogmct_loader middle_segment(const ogmct_loader *loader)
{
    ogmct_loader segment = ogmct_loader_of_segment(loader, loader->layout.segments / 2);
    segment.log = NULL;
    return segment;
}

static bool open_comparison(comparison *work)
{
    ogmct_error *error = work->context->error;
    return ogmct_read_rows(work->context, &work->loader, work->row, OGMCT_STAGE_AIR, &work->read) &&
           ogmct_measurements_allocate(&work->with, work->read.geometry, error) &&
           ogmct_measurements_allocate(&work->without, work->read.geometry, error) &&
           correct_without(work, OGMCT_STAGE_COUNT, &work->with);
}

static ogmct_loader without_resampling(ogmct_loader loader, ogmct_correction left_out)
{
    ogmct_geometry *raw = &loader.layout.detector;
    raw->tilt = left_out == OGMCT_CORRECTS_TILT ? 0 : raw->tilt;
    raw->slant = left_out == OGMCT_CORRECTS_SLANT ? 0 : raw->slant;
    raw->gaps.count = left_out == OGMCT_CORRECTS_GAPS ? 0 : raw->gaps.count;
    raw->shifts = left_out == OGMCT_CORRECTS_SHIFTS ? NULL : raw->shifts;
    loader.layout.geometry = ogmct_rectified(raw, loader.layout.binning);
    return loader;
}

/* Without its gaps a row is shorter. */
static bool picture_difference(const ogmct_measurements *without, const ogmct_measurements *with,
                               ogmct_picture *picture, ogmct_error *error)
{
    size_t columns = without->geometry.columns;
    for (size_t view = 0; view < with->geometry.views; view++)
        for (size_t c = 0; c < ogmct_min_size(columns, with->geometry.columns); c++)
            without->data[view * columns + c] -= with->data[view * with->geometry.columns + c];
    for (size_t i = 0; i < ogmct_data_size(&without->geometry); i++)
        without->data[i] = isfinite(without->data[i]) ? without->data[i] : 0;
    return ogmct_picture_sinogram(&without->geometry, without->data, picture, error);
}

static bool picture_resampling(ogmct_context *context, const ogmct_loader *loader,
                               ogmct_correction correction, ogmct_picture *picture)
{
    ogmct_loader other = without_resampling(*loader, correction);
    ogmct_selection row = {loader->layout.geometry.rows / 2, 1, 1};
    ogmct_measurements with, without = {0};
    bool is_done = ogmct_load_rows(context, loader, row, &with) &&
                   ogmct_load_rows(context, &other, row, &without) &&
                   picture_difference(&without, &with, picture, context->error);
    ogmct_measurements_release(&with);
    ogmct_measurements_release(&without);
    return is_done;
}

static bool picture_phase(const comparison *work, ogmct_picture *picture)
{
    ogmct_context *context = work->context;
    ogmct_measurements with, without = {0};
    bool is_done =
        ogmct_retrieve_phase(context, &work->loader, work->row, &with) &&
        ogmct_read_rows(context, &work->loader, work->row, OGMCT_STAGE_WEIGHTS, &without) &&
        picture_difference(&without, &with, picture, context->error);
    ogmct_measurements_release(&with);
    ogmct_measurements_release(&without);
    return is_done;
}

bool ogmct_picture_removed(ogmct_context *context, const ogmct_calibration *calibration,
                           ogmct_removed *removed)
{
    const ogmct_layout *layout = &calibration->loader.layout;
    *removed = (ogmct_removed){ogmct_selected(layout->rows, layout->detector.rows / 2)};
    bool acted[OGMCT_CORRECTION_COUNT], is_going = true;
    ogmct_list_corrections(calibration, acted);
    comparison work = {
        context, middle_segment(&calibration->loader), {layout->detector.rows / 2, 1, 1}};
    if (!ogmct_is_measured(calibration->scan))
        return true;
    for (size_t i = 0; is_going && i < OGMCT_COUNT(pictured); i++)
        is_going =
            !acted[pictured[i].correction] ||
            ((work.read.data || open_comparison(&work)) &&
             take_picture(&work, pictured[i].stage, &removed->pictures[pictured[i].correction]));
    ogmct_measurements_release(&work.read);
    ogmct_measurements_release(&work.with);
    ogmct_measurements_release(&work.without);
    for (size_t i = 0; is_going && i < OGMCT_COUNT(resampling); i++)
        is_going = !acted[resampling[i]] || picture_resampling(context, &work.loader, resampling[i],
                                                               &removed->pictures[resampling[i]]);
    return is_going && (!acted[OGMCT_CORRECTS_PHASE] ||
                        picture_phase(&work, &removed->pictures[OGMCT_CORRECTS_PHASE]));
}

void ogmct_removed_release(ogmct_removed *removed)
{
    for (size_t i = 0; i < OGMCT_CORRECTION_COUNT; i++)
        free(removed->pictures[i].values);
}

double ogmct_removed_bytes(const ogmct_loader *loader)
{
    if (!ogmct_is_measured(loader->scan))
        return 0;
    ogmct_loader segment = middle_segment(loader);
    const ogmct_geometry *detector = &segment.layout.detector;
    ogmct_picture picture = ogmct_picture_of(detector->views, detector->columns);
    size_t count = OGMCT_COUNT(pictured) + OGMCT_COUNT(resampling) + 1;
    return ogmct_rows_bytes(&segment, 1) +
           sizeof(float) * (4 * (double)ogmct_ray_count(detector) +
                            (double)(count * picture.rows * picture.columns));
}
