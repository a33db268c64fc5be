#include "scan/scan.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "prepare/rings.h"
#include "scan/air_levels.h"
#include "scan/cleaning.h"
#include "scan/phase.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

bool ogmct_read_raw_rows(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                         ogmct_measurements *raw)
{
    return ogmct_measurements_allocate(raw, ogmct_select_rows(scan->layout.detector, rows),
                                       context->error) &&
           ogmct_read_levelled(context, scan, rows, raw->data) &&
           ogmct_mark_faults(context, scan, rows, raw);
}

static bool load_raw(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                     ogmct_measurements *raw)
{
    if (ogmct_retrieves_phase(scan))
        return ogmct_retrieve_phase(context, scan, rows, raw);
    return ogmct_read_raw_rows(context, scan, rows, raw) &&
           ogmct_finish_cleaning(scan, raw, context->error);
}

/* So many rows are rectified at once that their raw ones take about as much memory as the result.
 */
static size_t rows_at_once(const ogmct_layout *layout, size_t rows)
{
    return ogmct_pieces(rows, layout->binning * layout->binning);
}

/* A tilt or a shift brings in rows from beside those that are selected. Where those were measured,
 * this is the scan that has them, and `offset` is the first selected row in it. */
static ogmct_scan with_neighbours(const ogmct_scan *scan, size_t *offset)
{
    ogmct_scan wide = *scan;
    bool has_neighbours = scan->frames.projections && scan->layout.rows.step == 1;
    *offset = has_neighbours ? scan->layout.rows.start : 0;
    wide.layout = has_neighbours ? ogmct_widen_layout(&scan->layout) : scan->layout;
    wide.tallies -= *offset;
    return wide;
}

/* Makes those rows of the result, which follow each other from row `first` of the geometry. */
static bool rectify(ogmct_context *context, ogmct_scan *scan, size_t first, ogmct_range made,
                    const ogmct_measurements *loaded)
{
    size_t offset, binning = scan->layout.binning,
                   row_binning = ogmct_row_binning(&scan->layout.detector, binning),
                   rays = ogmct_ray_count(&loaded->geometry);
    ogmct_scan wide = with_neighbours(scan, &offset);
    ogmct_range upright = {offset + first * row_binning,
                           offset + (first + ogmct_length(made)) * row_binning},
                needed = ogmct_raw_rows(&wide.layout.detector, upright);
    ogmct_measurements raw;
    bool is_made =
        load_raw(context, &wide, (ogmct_selection){needed.begin, ogmct_length(needed), 1}, &raw);
    scan->exposure = wide.exposure;
    scan->levels = wide.levels;
    for (size_t row = made.begin; is_made && row < made.end; row++)
        is_made = ogmct_rectify_row(
            &raw, upright.begin - needed.begin + (row - made.begin) * row_binning, row_binning,
            binning, loaded->data + row * rays, loaded->weights + row * rays, context->error);
    ogmct_measurements_release(&raw);
    return is_made;
}

bool ogmct_load_rows(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                     ogmct_measurements *loaded)
{
    if (!ogmct_is_rectified(&scan->layout))
        return load_raw(context, scan, rows, loaded);
    size_t at_once = rows.step == 1 ? rows_at_once(&scan->layout, rows.count) : 1;
    bool is_loaded = ogmct_measurements_allocate(
        loaded, ogmct_select_rows(scan->layout.geometry, rows), context->error);
    for (size_t row = 0; is_loaded && row < rows.count; row += at_once)
        is_loaded = rectify(context, scan, ogmct_selected(rows, row),
                            (ogmct_range){row, ogmct_min_size(row + at_once, rows.count)}, loaded);
    return is_loaded;
}

/* Besides the data and the weights, the flat and the dark take 12 floats a pixel to average, and
 * flats at several times 2 more. */
double ogmct_raw_rows_bytes(const ogmct_scan *scan, double rows)
{
    const ogmct_layout *layout = &scan->layout;
    const ogmct_cleaning_options *cleaning = &scan->options->cleaning;
    bool may_solve =
        cleaning->solves_stripes || (cleaning->stripes == OGMCT_AUTO && scan->frames.projections);
    return sizeof(float) * rows * (double)layout->detector.columns *
               (2 * (double)layout->detector.views + (scan->light.group_count > 1 ? 14 : 12)) +
           (may_solve ? ogmct_rings_bytes(rows, layout->detector.columns) : 0);
}

double ogmct_rows_bytes(const ogmct_scan *scan, size_t rows)
{
    const ogmct_layout *layout = &scan->layout;
    const ogmct_geometry *detector = &layout->detector;
    if (!ogmct_is_rectified(layout))
        return ogmct_raw_rows_bytes(scan, (double)rows) + ogmct_phase_bytes(scan, (double)rows);
    double fringe = detector->tilt == 0
                        ? 0
                        : fabs(detector->tilt) * (double)detector->columns * detector->pitch /
                                  detector->row_pitch +
                              0.07 * fabs(detector->tilt) * (double)layout->whole.rows + 6;
    double shift = ogmct_largest_row_shift(detector),
           threads = detector->shifts ? omp_get_max_threads() : 1;
    fringe += shift > 0 ? 2 * shift + 6 : 0;
    double raw_rows = ogmct_min((double)(rows_at_once(layout, rows) * layout->binning) + fringe,
                                (double)layout->whole.rows);
    return 2 * sizeof(float) * (double)rows * (double)ogmct_ray_count(&layout->geometry) +
           ogmct_raw_rows_bytes(scan, raw_rows) + ogmct_phase_bytes(scan, raw_rows) +
           128 * threads * (double)(detector->columns * layout->binning);
}

bool ogmct_thin_scan(const ogmct_scan *scan, size_t step, ogmct_scan *thinned, ogmct_error *error)
{
    ogmct_layout *layout = &thinned->layout;
    *thinned = *scan;
    layout->views.step *= step;
    layout->views.count = layout->detector.views = ogmct_pieces(layout->detector.views, step);
    layout->detector.shifts = NULL;
    layout->detector.angles = layout->angles.radians =
        ogmct_allocate(layout->views.count, sizeof(double), error);
    thinned->tallies = ogmct_allocate(layout->detector.rows, sizeof *thinned->tallies, error);
    layout->kept_views = ogmct_allocate(layout->views.count, sizeof(size_t), error);
    bool is_made = layout->angles.radians && thinned->tallies && layout->kept_views;
    for (size_t view = 0; is_made && view < layout->views.count; view++) {
        layout->angles.radians[view] = scan->layout.detector.angles[view * step];
        layout->kept_views[view] = ogmct_view_at(&scan->layout, view * step);
    }
    return is_made;
}

void ogmct_thinned_scan_release(ogmct_scan *thinned)
{
    free(thinned->layout.angles.radians);
    free(thinned->layout.kept_views);
    free(thinned->tallies);
}
