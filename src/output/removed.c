#include "output/removed.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "output/cuts.h"
#include "preprocess/air_levels.h"
#include "preprocess/flat_field.h"
#include "preprocess/pipeline.h"
#include "preprocess/starvation.h"

#include <stdlib.h>

/* Those that change values or weights where they stand. */
static const ogmct_correction pictured[] = {OGMCT_CORRECTS_AIR,      OGMCT_CORRECTS_DEAD_PIXELS,
                                            OGMCT_CORRECTS_OUTLIERS, OGMCT_CORRECTS_STARVATION,
                                            OGMCT_CORRECTS_RINGS,    OGMCT_CORRECTS_HARDENING,
                                            OGMCT_CORRECTS_METAL};

static bool bends(const ogmct_cleaning_options *used)
{
    for (size_t i = 0; i < used->hardening_terms; i++)
        if (used->hardening[i] != (i == 0 ? 1 : 0))
            return true;
    return false;
}

void ogmct_list_corrections(const ogmct_calibration *calibration,
                            bool acted[OGMCT_CORRECTION_COUNT])
{
    const ogmct_scan *scan = calibration->scan;
    const ogmct_layout *layout = &scan->layout;
    ogmct_cleaning_options used = ogmct_cleaning_in_use(scan);
    acted[OGMCT_CORRECTS_FRAMES] = layout->detector.views < layout->views.count;
    acted[OGMCT_CORRECTS_AIR] = scan->levels.of || scan->air.count > 0;
    acted[OGMCT_CORRECTS_DEAD_PIXELS] = scan->faults.dead_pixels;
    acted[OGMCT_CORRECTS_OUTLIERS] = scan->faults.outliers;
    acted[OGMCT_CORRECTS_PHASE] = ogmct_retrieves_phase(scan);
    acted[OGMCT_CORRECTS_STARVATION] = scan->faults.starvation;
    acted[OGMCT_CORRECTS_RINGS] = scan->faults.rings || calibration->rings > 0;
    acted[OGMCT_CORRECTS_HARDENING] = bends(&used);
    acted[OGMCT_CORRECTS_DIRECTION] = layout->alignment.is_reversed;
    acted[OGMCT_CORRECTS_CENTER] = calibration->options->finds.center;
    acted[OGMCT_CORRECTS_TILT] = layout->alignment.tilt != 0;
    acted[OGMCT_CORRECTS_SHIFTS] = layout->shifts.of != NULL;
    acted[OGMCT_CORRECTS_METAL] = calibration->has_metal;
    acted[OGMCT_CORRECTS_MARGIN] = calibration->grid.margin > 0;
}

/* One raw row, and a copy of its scan that leaves no tally in the original. */
typedef struct {
    ogmct_context *context;
    ogmct_scan scan;
    ogmct_selection row;
    float *read; /* its line integrals */
    ogmct_measurements with, without;
} comparison;

/* Dead columns and rings have one switch, which the two halves of the cleaning each read. */
static bool clean_without(const comparison *work, ogmct_correction left_out,
                          const ogmct_measurements *row)
{
    ogmct_scan scan = work->scan;
    ogmct_scan_options options = *scan.options;
    ogmct_cleaning_options used = ogmct_cleaning_in_use(&scan), *own = &options.cleaning;
    *own = used;
    scan.options = &options;
    scan.fitted_hardening[0] = 0;
    scan.levels.of = left_out == OGMCT_CORRECTS_AIR ? NULL : scan.levels.of;
    scan.air.count = left_out == OGMCT_CORRECTS_AIR ? 0 : scan.air.count;
    own->outliers = left_out == OGMCT_CORRECTS_OUTLIERS ? OGMCT_NO : used.outliers;
    own->starvation = left_out == OGMCT_CORRECTS_STARVATION ? OGMCT_NO : used.starvation;
    own->hardening_terms = left_out == OGMCT_CORRECTS_HARDENING ? 0 : used.hardening_terms;
    own->stripes = left_out == OGMCT_CORRECTS_DEAD_PIXELS ? OGMCT_NO : used.stripes;
    ogmct_copy_floats(row->data, work->read, ogmct_data_size(&row->geometry));
    ogmct_subtract_levels(&scan, 1, row->data);
    if (!ogmct_mark_faults(work->context, &scan, work->row, row))
        return false;
    own->stripes = left_out == OGMCT_CORRECTS_RINGS ? OGMCT_NO : used.stripes;
    return ogmct_finish_cleaning(&scan, row, work->context->error);
}

/* Leaves it in the data of `without`. For metal, it is the part of each weight. */
static bool find_removed(const comparison *work, ogmct_correction correction)
{
    const ogmct_measurements *with = &work->with, *without = &work->without;
    size_t size = ogmct_data_size(&with->geometry);
    if (correction == OGMCT_CORRECTS_METAL) {
        ogmct_copy_floats(without->weights, with->weights, size);
        ogmct_downweight_metal_edges(&with->geometry, with->data, without->weights);
        for (size_t i = 0; i < size; i++)
            without->data[i] =
                with->weights[i] > 0 ? 1 - without->weights[i] / with->weights[i] : 0;
        return true;
    }
    if (!clean_without(work, correction, without))
        return false;
    for (size_t i = 0; i < size; i++)
        without->data[i] -= with->data[i];
    return true;
}

static bool take_picture(const comparison *work, ogmct_correction correction,
                         ogmct_picture *picture)
{
    const ogmct_geometry *row = &work->with.geometry;
    if (!find_removed(work, correction))
        return false;
    bool is_blank = true;
    for (size_t i = 0; i < ogmct_data_size(row); i++)
        is_blank &= work->without.data[i] == 0;
    return is_blank ||
           ogmct_picture_sinogram(row, work->without.data, picture, work->context->error);
}

static ogmct_scan middle_segment(const ogmct_scan *scan)
{
    return ogmct_scan_of_views(scan, ogmct_segment_at(&scan->layout, scan->layout.segments / 2));
}

static bool open_comparison(comparison *work)
{
    ogmct_error *error = work->context->error;
    const ogmct_geometry *detector = &work->scan.layout.detector;
    ogmct_geometry row = ogmct_select_rows(*detector, work->row);
    work->scan.tallies = ogmct_allocate(detector->rows, sizeof *work->scan.tallies, error);
    work->read = ogmct_allocate(ogmct_data_size(&row), sizeof *work->read, error);
    return work->scan.tallies && work->read &&
           ogmct_measurements_allocate(&work->with, row, error) &&
           ogmct_measurements_allocate(&work->without, row, error) &&
           ogmct_read_line_integrals(work->context, &work->scan, work->row, work->read) &&
           clean_without(work, OGMCT_CORRECTION_COUNT, &work->with);
}

bool ogmct_picture_removed(ogmct_context *context, const ogmct_calibration *calibration,
                           ogmct_removed *removed)
{
    const ogmct_layout *layout = &calibration->scan->layout;
    *removed = (ogmct_removed){ogmct_selected(layout->rows, layout->detector.rows / 2)};
    bool acted[OGMCT_CORRECTION_COUNT], has_any = false;
    ogmct_list_corrections(calibration, acted);
    for (size_t i = 0; i < OGMCT_COUNT(pictured); i++)
        has_any |= acted[pictured[i]];
    if (!has_any || !calibration->scan->frames.projections)
        return true;
    comparison work = {
        context, middle_segment(calibration->scan), {layout->detector.rows / 2, 1, 1}};
    bool is_going = open_comparison(&work);
    for (size_t i = 0; is_going && i < OGMCT_COUNT(pictured); i++)
        is_going = !acted[pictured[i]] ||
                   take_picture(&work, pictured[i], &removed->pictures[pictured[i]]);
    free(work.scan.tallies);
    free(work.read);
    ogmct_measurements_release(&work.with);
    ogmct_measurements_release(&work.without);
    return is_going;
}

void ogmct_removed_release(ogmct_removed *removed)
{
    for (size_t i = 0; i < OGMCT_CORRECTION_COUNT; i++)
        free(removed->pictures[i].values);
}

/* Phase retrieval has the rings solved on a copy of the row. */
double ogmct_removed_bytes(const ogmct_scan *scan)
{
    if (!scan->frames.projections)
        return 0;
    ogmct_scan segment = middle_segment(scan);
    const ogmct_geometry *detector = &segment.layout.detector;
    ogmct_picture picture = ogmct_picture_of(detector->views, detector->columns);
    size_t count = OGMCT_COUNT(pictured);
    return ogmct_raw_rows_bytes(&segment, 1) + (double)(detector->rows * sizeof(ogmct_tally)) +
           sizeof(float) * (5 * (double)ogmct_ray_count(detector) +
                            (double)(count * picture.rows * picture.columns));
}
