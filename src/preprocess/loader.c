#include "source/scan.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "preprocess/air_levels.h"
#include "preprocess/phase.h"
#include "preprocess/pipeline.h"
#include "preprocess/rings/rings.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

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
    scan->cleaned = wide.cleaned;
    for (size_t row = made.begin; is_made && row < made.end; row++)
        is_made = ogmct_rectify_row(
            &raw, upright.begin - needed.begin + (row - made.begin) * row_binning, row_binning,
            binning, loaded->data + row * rays, loaded->weights + row * rays, context->error);
    ogmct_measurements_release(&raw);
    return is_made;
}

static bool load_segment(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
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

ogmct_scan ogmct_scan_of_views(const ogmct_scan *scan, ogmct_range views)
{
    ogmct_scan part = *scan;
    part.layout = ogmct_layout_of_views(&scan->layout, views);
    return part;
}

static void copy_shared_views(const ogmct_measurements *from, const ogmct_measurements *to)
{
    const ogmct_geometry *own = &from->geometry, *other = &to->geometry;
    ogmct_range both =
        ogmct_intersect((ogmct_range){own->first_view, own->first_view + own->views},
                        (ogmct_range){other->first_view, other->first_view + other->views});
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < own->rows; row++) {
        size_t source = (row * own->views + both.begin - own->first_view) * own->columns,
               target = (row * other->views + both.begin - other->first_view) * own->columns,
               bytes = ogmct_length(both) * own->columns * sizeof(float);
        memcpy(to->data + target, from->data + source, bytes);
        memcpy(to->weights + target, from->weights + source, bytes);
    }
}

static bool add_segment(ogmct_context *context, ogmct_scan *scan, size_t index,
                        ogmct_selection rows, const ogmct_measurements *loaded)
{
    ogmct_scan segment = ogmct_scan_of_views(scan, ogmct_segment_at(&scan->layout, index));
    segment.tallies += index * scan->layout.whole.rows;
    ogmct_measurements own;
    bool is_loaded = load_segment(context, &segment, rows, &own);
    if (is_loaded)
        copy_shared_views(&own, loaded);
    ogmct_measurements_release(&own);
    scan->exposure = segment.exposure;
    scan->levels = segment.levels;
    scan->cleaned = segment.cleaned;
    return is_loaded;
}

static bool is_one_segment(const ogmct_layout *layout, size_t views)
{
    return layout->segments == 1 && views == layout->detector.views;
}

bool ogmct_load_part(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                     ogmct_range views, ogmct_measurements *loaded)
{
    const ogmct_layout *layout = &scan->layout;
    if (is_one_segment(layout, ogmct_length(views)))
        return load_segment(context, scan, rows, loaded);
    bool is_loaded = ogmct_measurements_allocate(
        loaded, ogmct_select_views(ogmct_select_rows(layout->geometry, rows), views),
        context->error);
    for (size_t index = 0; is_loaded && index < layout->segments; index++)
        is_loaded = ogmct_length(ogmct_intersect(views, ogmct_segment_at(layout, index))) == 0 ||
                    add_segment(context, scan, index, rows, loaded);
    return is_loaded;
}

bool ogmct_load_rows(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                     ogmct_measurements *loaded)
{
    return ogmct_load_part(context, scan, rows, (ogmct_range){0, scan->layout.detector.views},
                           loaded);
}

/* Besides the data and the weights, the flat and the dark take 12 floats a pixel to average, and
 * flats at several times 2 more. */
double ogmct_raw_rows_bytes(const ogmct_scan *scan, double rows)
{
    const ogmct_layout *layout = &scan->layout;
    const ogmct_cleaning_options *cleaning = &scan->options->cleaning;
    bool may_solve = cleaning->stripes == OGMCT_YES ||
                     (cleaning->stripes == OGMCT_AUTO && scan->frames.projections);
    return sizeof(float) * rows * (double)layout->detector.columns *
               (2 * (double)layout->detector.views + (scan->light.group_count > 1 ? 14 : 12)) +
           (may_solve ? ogmct_rings_bytes(rows, layout->detector.columns) : 0);
}

static double segment_bytes(const ogmct_scan *scan, size_t rows)
{
    const ogmct_layout *layout = &scan->layout;
    const ogmct_geometry *detector = &layout->detector;
    if (!ogmct_is_rectified(layout))
        return ogmct_raw_rows_bytes(scan, (double)rows) + ogmct_phase_bytes(scan, (double)rows);
    double halo = detector->tilt == 0
                      ? 0
                      : fabs(detector->tilt) * (double)detector->columns * detector->pitch /
                                detector->row_pitch +
                            0.07 * fabs(detector->tilt) * (double)layout->whole.rows + 8;
    double shift = ogmct_largest_row_shift(detector),
           threads = detector->shifts ? omp_get_max_threads() : 1;
    halo += shift > 0 ? 2 * shift + 8 : 0;
    double raw_rows = ogmct_min((double)(rows_at_once(layout, rows) * layout->binning) + halo,
                                (double)layout->whole.rows);
    return 2 * sizeof(float) * (double)rows * (double)ogmct_ray_count(&layout->geometry) +
           ogmct_raw_rows_bytes(scan, raw_rows) + ogmct_phase_bytes(scan, raw_rows) +
           160 * threads * (double)(detector->columns * layout->binning);
}

double ogmct_part_bytes(const ogmct_scan *scan, size_t rows, size_t views)
{
    const ogmct_layout *layout = &scan->layout;
    if (is_one_segment(layout, views))
        return segment_bytes(scan, rows);
    ogmct_scan longest = ogmct_scan_of_views(
        scan, (ogmct_range){0, ogmct_pieces(layout->detector.views, layout->segments)});
    return segment_bytes(&longest, rows) +
           2 * sizeof(float) * (double)rows * (double)views * (double)layout->geometry.columns;
}

double ogmct_rows_bytes(const ogmct_scan *scan, size_t rows)
{
    return ogmct_part_bytes(scan, rows, scan->layout.detector.views);
}

bool ogmct_thin_scan(const ogmct_scan *scan, size_t step, ogmct_scan *thinned, ogmct_error *error)
{
    ogmct_layout *layout = &thinned->layout;
    *thinned = *scan;
    layout->views.step *= step;
    layout->views.count = layout->detector.views = ogmct_pieces(layout->detector.views, step);
    layout->detector.shifts = NULL;
    layout->detector.first_view = 0;
    layout->poses = ogmct_allocate(layout->detector.poses ? layout->views.count : 0,
                                   sizeof *layout->poses, error);
    layout->detector.poses = layout->detector.poses ? layout->poses : NULL;
    layout->detector.angles = layout->angles.radians =
        ogmct_allocate(layout->views.count, sizeof(double), error);
    thinned->tallies = ogmct_allocate(layout->detector.rows, sizeof *thinned->tallies, error);
    layout->kept_views = ogmct_allocate(layout->views.count, sizeof(size_t), error);
    bool is_made =
        layout->poses && layout->angles.radians && thinned->tallies && layout->kept_views;
    for (size_t view = 0; is_made && view < layout->views.count; view++) {
        layout->angles.radians[view] = scan->layout.detector.angles[view * step];
        if (layout->detector.poses)
            layout->poses[view] = scan->layout.detector.poses[view * step];
        layout->kept_views[view] = ogmct_view_at(&scan->layout, view * step);
    }
    return is_made;
}

void ogmct_thinned_scan_release(ogmct_scan *thinned)
{
    free(thinned->layout.angles.radians);
    free(thinned->layout.kept_views);
    free(thinned->layout.poses);
    free(thinned->tallies);
}
