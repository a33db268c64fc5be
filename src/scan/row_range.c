#include "scan/row_range.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "calibrate/axis.h"
#include "scan/cleaning.h"
#include "scan/line_integrals.h"

#include <math.h>
#include <stdlib.h>

ogmct_selection ogmct_sample_of(size_t rows)
{
    size_t step = ogmct_pieces(rows, OGMCT_SAMPLE_ROWS), count = ogmct_pieces(rows, step);
    return (ogmct_selection){(rows - 1 - (count - 1) * step) / 2, count, step};
}

void ogmct_band_release(ogmct_measurements *band)
{
    free(band->data);
    free(band->weights);
    band->data = band->weights = NULL;
}

static bool allocate_band(ogmct_task *task, ogmct_geometry geometry, ogmct_measurements *band)
{
    size_t bytes = ogmct_ray_count(&geometry) * sizeof(float);
    band->geometry = geometry;
    band->data = ogmct_allocate(geometry.rows, bytes, task->error);
    band->weights = ogmct_allocate(geometry.rows, bytes, task->error);
    return band->data && band->weights;
}

static bool is_rectified(const ogmct_layout *layout)
{
    return layout->binning > 1 || layout->detector.tilt != 0;
}

/* Rows of the detector, with their faults marked. */
static bool read_raw(ogmct_task *task, ogmct_scan *scan, ogmct_selection rows,
                     ogmct_measurements *raw)
{
    return allocate_band(task, ogmct_select_rows(scan->layout.detector, rows), raw) &&
           ogmct_read_line_integrals(task, scan, rows, raw->data) &&
           ogmct_mark_faults(task, scan, rows, raw);
}

static bool load_raw(ogmct_task *task, ogmct_scan *scan, ogmct_selection rows,
                     ogmct_measurements *raw)
{
    return read_raw(task, scan, rows, raw) && ogmct_finish_cleaning(task, scan, raw);
}

/* So many rows are rectified at once that their raw ones take about as much memory as the band. */
static size_t rows_at_once(const ogmct_layout *layout, size_t rows)
{
    return ogmct_pieces(rows, layout->binning * layout->binning);
}

/* Makes those rows of the band, which follow each other from row `first` of the geometry. */
static bool rectify(ogmct_task *task, ogmct_scan *scan, size_t first, ogmct_range made,
                    const ogmct_measurements *band)
{
    const ogmct_layout *layout = &scan->layout;
    ogmct_range needed = ogmct_raw_rows(&layout->detector, layout->binning,
                                        (ogmct_range){first, first + ogmct_length(made)});
    size_t row_binning = ogmct_row_binning(&layout->detector, layout->binning),
           rays = ogmct_ray_count(&band->geometry);
    ogmct_measurements raw;
    bool is_made =
        load_raw(task, scan, (ogmct_selection){needed.begin, ogmct_length(needed), 1}, &raw);
    for (size_t row = made.begin; is_made && row < made.end; row++)
        is_made = ogmct_rectify_row(&raw, (first + row - made.begin) * row_binning - needed.begin,
                                    row_binning, layout->binning, band->data + row * rays,
                                    band->weights + row * rays, task->error);
    ogmct_band_release(&raw);
    return is_made;
}

bool ogmct_load_band(ogmct_task *task, ogmct_scan *scan, ogmct_selection rows,
                     ogmct_measurements *band)
{
    if (!is_rectified(&scan->layout))
        return load_raw(task, scan, rows, band);
    size_t at_once = rows.step == 1 ? rows_at_once(&scan->layout, rows.count) : 1;
    bool is_loaded = allocate_band(task, ogmct_select_rows(scan->layout.geometry, rows), band);
    for (size_t row = 0; is_loaded && row < rows.count; row += at_once)
        is_loaded = rectify(task, scan, ogmct_selected(rows, row),
                            (ogmct_range){row, ogmct_min_size(row + at_once, rows.count)}, band);
    return is_loaded;
}

/* In a cone, or on a tilted detector, opposite rays match only in the rows around the centre. */
static bool settle_center(ogmct_task *task, ogmct_scan *scan, const ogmct_measurements *spread)
{
    const ogmct_geometry *detector = &scan->layout.detector;
    /* A simulation cannot disagree with the centre that it was given. */
    if (!scan->source.projections && !ogmct_is(&task->settings, OGMCT_GEOMETRY_CENTER, "auto"))
        return true;
    if (detector->beam != OGMCT_CONE && detector->tilt == 0)
        return ogmct_settle_center(task, spread, 1, &scan->layout);
    size_t count = ogmct_min_size(OGMCT_SAMPLE_ROWS / 2, detector->rows);
    double first = ogmct_clamp(round(detector->center_row - ((double)count - 1) / 2), 0,
                               (double)(detector->rows - count));
    ogmct_measurements middle;
    bool is_settled =
        read_raw(task, scan, (ogmct_selection){(size_t)first, count, 1}, &middle) &&
        ogmct_settle_center(task, (const ogmct_measurements[]){middle, *spread}, 2, &scan->layout);
    ogmct_band_release(&middle);
    return is_settled;
}

bool ogmct_load_sample(ogmct_task *task, ogmct_scan *scan, ogmct_measurements *sample)
{
    const ogmct_layout *layout = &scan->layout;
    if (!read_raw(task, scan, ogmct_sample_of(layout->detector.rows), sample) ||
        !ogmct_check_usable(task, scan) || !settle_center(task, scan, sample))
        return false;
    sample->geometry.center = layout->detector.center;
    if (is_rectified(layout))
        ogmct_band_release(sample);
    if (!(sample->data
              ? ogmct_finish_cleaning(task, scan, sample)
              : ogmct_load_band(task, scan, ogmct_sample_of(layout->geometry.rows), sample)))
        return false;
    return ogmct_norm(ogmct_data_size(&sample->geometry), sample->weights) > 0 ||
           ogmct_reject_setting(task->error, "data.weights gives 0 to every measurement");
}

/* Besides the data and the weights, the flat and the dark take 12 floats a pixel to average. */
static double raw_bytes(const ogmct_layout *layout, double rows)
{
    return sizeof(float) * rows * (double)layout->detector.columns *
           (2 * (double)layout->detector.views + 12);
}

double ogmct_band_bytes(const ogmct_scan *scan, size_t rows)
{
    const ogmct_layout *layout = &scan->layout;
    const ogmct_geometry *detector = &layout->detector;
    if (!is_rectified(layout))
        return raw_bytes(layout, (double)rows);
    double fringe = detector->tilt == 0
                        ? 0
                        : fabs(detector->tilt) * (double)detector->columns * detector->pitch /
                                  detector->row_pitch +
                              0.07 * fabs(detector->tilt) * (double)detector->rows + 6;
    double raw_rows = ogmct_min((double)(rows_at_once(layout, rows) * layout->binning) + fringe,
                                (double)detector->rows);
    return 2 * sizeof(float) * (double)rows * (double)ogmct_ray_count(&layout->geometry) +
           raw_bytes(layout, raw_rows) + 128 * (double)(detector->columns * layout->binning);
}

/* The search for the centre takes a copy of the data, and may take half as many rows again. */
double ogmct_sample_bytes(const ogmct_scan *scan)
{
    const ogmct_layout *layout = &scan->layout;
    return ogmct_max(2.5 * raw_bytes(layout, (double)ogmct_sample_of(layout->detector.rows).count) +
                         4096 * (double)layout->detector.columns,
                     ogmct_band_bytes(scan, ogmct_sample_of(layout->geometry.rows).count));
}
