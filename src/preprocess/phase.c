#include "preprocess/phase.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/units.h"
#include "preprocess/paganin.h"

/* h c, in metres times keV. */
#define WAVELENGTH_AT_1_KEV 1.23984199e-9

/* Each batch of rows opens every frame again, and may have to unpack it. So it has at least so many
 * rows or, where no limit is given, this part of the memory. */
#define FEWEST_ROWS 8
#define PART_OF_MEMORY 0.1

/* In columns: a narrower blur changes next to nothing. */
#define LEAST_BLUR 0.2

/* From the object to the detector. */
static double distance_of(const ogmct_scan *scan)
{
    const ogmct_geometry *detector = &scan->layout.detector;
    double given = scan->options->phase.distance;
    return given > 0 || detector->beam == OGMCT_PARALLEL
               ? given
               : detector->source_detector - detector->source_origin;
}

/* In a fan or cone, both the distance and the pixel are divided by the magnification. */
static ogmct_paganin_shape shape_of(const ogmct_scan *scan)
{
    const ogmct_phase_options *options = &scan->options->phase;
    const ogmct_layout *layout = &scan->layout;
    double wavelength = WAVELENGTH_AT_1_KEV / options->energy / ogmct_metres_in(options->unit),
           blur = sqrt(wavelength * distance_of(scan) * ogmct_magnification(&layout->detector) *
                       options->delta_beta / (4 * OGMCT_PI));
    return (ogmct_paganin_shape){layout->detector.views, layout->whole.rows, layout->whole.columns,
                                 blur / layout->detector.pitch, blur / layout->whole_row_pitch};
}

static bool check_needs(const ogmct_scan *scan, ogmct_error *error)
{
    const ogmct_phase_options *options = &scan->options->phase;
    if (options->energy == 0)
        return ogmct_reject_setting(error, "phase.delta_beta needs phase.energy, in keV");
    if (!options->has_pitch)
        return ogmct_reject_setting(
            error, "phase.delta_beta needs the size of a detector pixel; give geometry.pitch");
    if (isnan(ogmct_metres_in(options->unit)))
        return ogmct_reject_setting(error,
                                    "geometry.unit is '%s', but phase.delta_beta needs a real unit "
                                    "of length: m, cm, mm, um or nm",
                                    options->unit);
    return distance_of(scan) > 0 ||
           ogmct_reject_setting(
               error,
               "phase.delta_beta needs phase.distance, from the object to the detector, in %s",
               options->unit);
}

/* A blur far from what the detector resolves most likely comes from a wrong unit. */
static bool tell_blur(ogmct_context *context, const ogmct_scan *scan)
{
    ogmct_paganin_shape shape = shape_of(scan);
    return shape.across > LEAST_BLUR && shape.across < (double)shape.columns / 4
               ? ogmct_note(context, "Paganin's filter blurs over %.3g columns", shape.across)
               : ogmct_warn(context,
                            "Paganin's filter blurs over %.3g of %zu columns; check that "
                            "phase.energy is in keV, and phase.distance and geometry.pitch in %s",
                            shape.across, shape.columns, scan->options->phase.unit);
}

bool ogmct_check_phase(ogmct_context *context, const ogmct_scan *scan)
{
    const ogmct_phase_options *options = &scan->options->phase;
    if (ogmct_retrieves_phase(scan))
        return check_needs(scan, context->error) && tell_blur(context, scan);
    return options->delta_beta + options->energy + options->distance == 0 ||
           ogmct_warn(context, "the settings of [phase] have no effect without %s",
                      options->delta_beta > 0 ? "data.projections" : "phase.delta_beta");
}

double ogmct_phase_noise_gain(const ogmct_scan *scan)
{
    return ogmct_retrieves_phase(scan) ? ogmct_paganin_noise_gain(shape_of(scan)) : 1;
}

static double rows_at_once(const ogmct_loader *loader, double wanted)
{
    const ogmct_budget *budget = &loader->scan->options->budget;
    double roomy = isinf(budget->limit) ? PART_OF_MEMORY * budget->wanted : 0;
    return ogmct_min(
        ogmct_max(ogmct_max(FEWEST_ROWS, wanted), floor(roomy / ogmct_reading_bytes(loader, 1))),
        (double)loader->layout.whole.rows);
}

static ogmct_paganin_shape shape_in_use(const ogmct_loader *loader)
{
    ogmct_paganin_shape shape = shape_of(loader->scan);
    shape.views = loader->layout.detector.views;
    return shape;
}

double ogmct_phase_bytes(const ogmct_loader *loader, double rows)
{
    return ogmct_retrieves_phase(loader->scan)
               ? ogmct_paganin_bytes(shape_in_use(loader), rows) +
                     ogmct_reading_bytes(loader, rows_at_once(loader, rows))
               : 0;
}

typedef struct {
    ogmct_context *context;
    ogmct_loader whole;     /* with all the rows that were measured */
    ogmct_selection wanted; /* of those */
    const ogmct_measurements *raw;
    ogmct_paganin *filter;
} retrieval;

/* The rows that are wanted keep their marks and their weights from the file. */
static void keep_wanted(const retrieval *work, ogmct_range rows, const ogmct_measurements *batch)
{
    size_t rays = ogmct_ray_count(&batch->geometry);
    for (size_t index = 0; index < work->wanted.count; index++) {
        size_t row = ogmct_selected(work->wanted, index);
        if (row < rows.begin || row >= rows.end)
            continue;
        size_t from = (row - rows.begin) * rays;
        ogmct_copy_floats(work->raw->data + index * rays, batch->data + from, rays);
        ogmct_copy_floats(work->raw->weights + index * rays, batch->weights + from, rays);
    }
}

static bool add_batch(const retrieval *work, ogmct_range rows)
{
    ogmct_measurements batch;
    bool is_read = ogmct_read_rows(work->context, &work->whole,
                                   (ogmct_selection){rows.begin, ogmct_length(rows), 1},
                                   OGMCT_STAGE_WEIGHTS, &batch);
    if (is_read) {
        keep_wanted(work, rows, &batch);
        ogmct_paganin_add(work->filter, rows.begin, ogmct_length(rows), batch.data);
    }
    ogmct_measurements_release(&batch);
    return is_read;
}

static bool add_all(const retrieval *work)
{
    size_t rows = work->whole.layout.whole.rows,
           most = (size_t)rows_at_once(&work->whole, (double)work->wanted.count);
    for (size_t first = 0, end = 0; first < rows; first = end = end + (end == first)) {
        while (end < ogmct_min_size(first + most, rows) && ogmct_paganin_needs(work->filter, end))
            end++;
        if (end > first && !add_batch(work, (ogmct_range){first, end}))
            return false;
    }
    return true;
}

bool ogmct_retrieve_phase(ogmct_context *context, const ogmct_loader *loader, ogmct_selection rows,
                          ogmct_measurements *raw)
{
    retrieval work = {context, *loader, ogmct_narrow_layout(&loader->layout, rows).rows, raw};
    if (!ogmct_measurements_allocate(raw, ogmct_select_rows(loader->layout.detector, rows),
                                     context->error))
        return false;
    work.whole.layout = ogmct_widen_layout(&loader->layout);
    work.filter = ogmct_paganin_create(shape_in_use(loader), work.wanted, context->error);
    bool is_done = work.filter && add_all(&work);
    if (is_done)
        ogmct_paganin_finish(work.filter, raw->data);
    ogmct_paganin_destroy(work.filter);
    return is_done;
}
