#include "preprocess/loader.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "preprocess/phase.h"
#include "preprocess/rectify.h"
#include "source/segments.h"

#include <math.h>
#include <omp.h>
#include <string.h>

static bool load_detector(ogmct_context *context, const ogmct_loader *loader, ogmct_selection rows,
                          ogmct_measurements *raw)
{
    if (!ogmct_retrieves_phase(loader->scan))
        return ogmct_read_rows(context, loader, rows, OGMCT_STAGE_COUNT, raw);
    return ogmct_retrieve_phase(context, loader, rows, raw) &&
           ogmct_preprocess(context, loader, rows, OGMCT_STAGE_WEIGHTS, OGMCT_STAGE_COUNT, raw);
}

/* So many rows are rectified at once that their raw ones take about as much memory as the result.
 */
static size_t rows_at_once(const ogmct_layout *layout, size_t rows)
{
    return ogmct_pieces(rows, layout->binning * layout->binning);
}

/* Makes those rows of the result, which follow each other from row `first` of the geometry. */
static bool rectify(ogmct_context *context, const ogmct_loader *loader, size_t first,
                    ogmct_range made, const ogmct_measurements *loaded)
{
    /* A tilt or a shift brings in rows from beside those that are selected, if they were measured.
     */
    bool has_neighbours = ogmct_is_measured(loader->scan) && loader->layout.rows.step == 1;
    size_t offset = has_neighbours ? loader->layout.rows.start : 0,
           binning = loader->layout.binning,
           row_binning = ogmct_row_binning(&loader->layout.detector, binning),
           rays = ogmct_ray_count(&loaded->geometry);
    ogmct_loader wide = *loader;
    wide.layout = has_neighbours ? ogmct_widen_layout(&loader->layout) : loader->layout;
    ogmct_range upright = {offset + first * row_binning,
                           offset + (first + ogmct_length(made)) * row_binning},
                needed = ogmct_raw_rows(&wide.layout.detector, upright);
    ogmct_measurements raw;
    bool is_made = load_detector(context, &wide,
                                 (ogmct_selection){needed.begin, ogmct_length(needed), 1}, &raw);
    for (size_t row = made.begin; is_made && row < made.end; row++) {
        size_t own = upright.begin - needed.begin + (row - made.begin) * row_binning;
        is_made = ogmct_rectify_row(&raw, (ogmct_range){own, own + row_binning}, binning,
                                    loaded->geometry.columns, loaded->data + row * rays,
                                    loaded->weights + row * rays, context->error);
    }
    ogmct_measurements_release(&raw);
    return is_made;
}

static bool load_segment(ogmct_context *context, const ogmct_loader *loader, ogmct_selection rows,
                         ogmct_measurements *loaded)
{
    if (!ogmct_is_rectified(&loader->layout))
        return load_detector(context, loader, rows, loaded);
    size_t at_once = rows.step == 1 ? rows_at_once(&loader->layout, rows.count) : 1;
    bool is_loaded = ogmct_measurements_allocate(
        loaded, ogmct_select_rows(loader->layout.geometry, rows), context->error);
    for (size_t row = 0; is_loaded && row < rows.count; row += at_once)
        is_loaded = rectify(context, loader, ogmct_selected(rows, row),
                            (ogmct_range){row, ogmct_min_size(row + at_once, rows.count)}, loaded);
    return is_loaded;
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

static bool add_segment(ogmct_context *context, const ogmct_loader *loader, size_t index,
                        ogmct_selection rows, const ogmct_measurements *loaded)
{
    ogmct_loader segment = ogmct_loader_of_segment(loader, index);
    ogmct_measurements own;
    bool is_loaded = load_segment(context, &segment, rows, &own);
    if (is_loaded)
        copy_shared_views(&own, loaded);
    ogmct_measurements_release(&own);
    return is_loaded;
}

static bool is_one_segment(const ogmct_layout *layout, size_t views)
{
    return layout->segments == 1 && views == layout->detector.views;
}

bool ogmct_load_part(ogmct_context *context, const ogmct_loader *loader, ogmct_selection rows,
                     ogmct_range views, ogmct_measurements *loaded)
{
    const ogmct_layout *layout = &loader->layout;
    if (is_one_segment(layout, ogmct_length(views)))
        return load_segment(context, loader, rows, loaded);
    bool is_loaded = ogmct_measurements_allocate(
        loaded, ogmct_select_views(ogmct_select_rows(layout->geometry, rows), views),
        context->error);
    for (size_t index = 0; is_loaded && index < layout->segments; index++)
        is_loaded = ogmct_length(ogmct_intersect(views, ogmct_segment_at(layout, index))) == 0 ||
                    add_segment(context, loader, index, rows, loaded);
    return is_loaded;
}

bool ogmct_load_rows(ogmct_context *context, const ogmct_loader *loader, ogmct_selection rows,
                     ogmct_measurements *loaded)
{
    return ogmct_load_part(context, loader, rows, (ogmct_range){0, loader->layout.detector.views},
                           loaded);
}

static double segment_bytes(const ogmct_loader *loader, size_t rows)
{
    const ogmct_layout *layout = &loader->layout;
    const ogmct_geometry *detector = &layout->detector;
    if (!ogmct_is_rectified(layout))
        return ogmct_reading_bytes(loader, (double)rows) + ogmct_phase_bytes(loader, (double)rows);
    /* The end rows draw on the most others, as a taller detector shows. */
    ogmct_geometry tall = ogmct_widen_layout(layout).detector;
    tall.center_row += (double)tall.rows;
    tall.rows *= 3;
    size_t first = layout->whole.rows, last = 2 * first - 1;
    double halo = ogmct_max(
                      (double)ogmct_length(ogmct_raw_rows(&tall, (ogmct_range){first, first + 1})),
                      (double)ogmct_length(ogmct_raw_rows(&tall, (ogmct_range){last, last + 1}))) -
                  1,
           threads = detector->shifts ? omp_get_max_threads() : 1;
    double raw_rows = ogmct_min((double)(rows_at_once(layout, rows) * layout->binning) + halo,
                                (double)layout->whole.rows);
    return 2 * sizeof(float) * (double)rows * (double)ogmct_ray_count(&layout->geometry) +
           ogmct_reading_bytes(loader, raw_rows) + ogmct_phase_bytes(loader, raw_rows) +
           160 * threads * (double)(layout->geometry.columns * layout->binning * layout->binning);
}

double ogmct_part_bytes(const ogmct_loader *loader, size_t rows, size_t views)
{
    const ogmct_layout *layout = &loader->layout;
    if (is_one_segment(layout, views))
        return segment_bytes(loader, rows);
    ogmct_loader longest = ogmct_loader_of_segment(loader, ogmct_longest_segment(layout));
    return segment_bytes(&longest, rows) +
           2 * sizeof(float) * (double)rows * (double)views * (double)layout->geometry.columns;
}

double ogmct_rows_bytes(const ogmct_loader *loader, size_t rows)
{
    return ogmct_part_bytes(loader, rows, loader->layout.detector.views);
}
