#include "operators/device/tables.h"

#include <stdlib.h>

enum { CLOSING_EDGES = 2 };

/* Depths grow or fall steadily, so the lines that a bundle's rays may meet follow each other. */
static void find_lines(const ogmct_bundle *bundle, size_t count, ogmct_device_bundle *own)
{
    own->end_line = (int)count;
    while (own->first_line < own->end_line &&
           ogmct_bundle_depth(bundle, own->first_line) < bundle->least_depth)
        own->first_line++;
    while (own->first_line < own->end_line &&
           ogmct_bundle_depth(bundle, own->end_line - 1) < bundle->least_depth)
        own->end_line--;
}

/* The forms that place a pixel's centre in the beam. In parallel beam, `aside` counts bins. */
static void place_pixels(const ogmct_bundle *bundle, double middle, double position,
                         ogmct_device_bundle *own)
{
    double along = position + 0.5 - ogmct_bundle_base(bundle, middle),
           depth = ogmct_bundle_depth(bundle, middle), sine = bundle->sine, cosine = bundle->cosine;
    bool is_parallel = bundle->beam == OGMCT_PARALLEL;
    double distance = is_parallel ? 1 : hypot(along, depth);
    const double parallel[2][3] = {{1}, {along / depth, 1 / depth, -bundle->base_step / depth}},
                 fan[2][3] = {{along * sine + depth * cosine, sine, bundle->depth_step * cosine},
                              {along * cosine - depth * sine, cosine, -bundle->depth_step * sine}};
    for (int i = 0; i < 3; i++) {
        own->ahead[i] = (float)((is_parallel ? parallel : fan)[0][i] / distance);
        own->aside[i] = (float)((is_parallel ? parallel : fan)[1][i] / distance);
    }
    own->center = (float)bundle->center;
    own->focal_length = is_parallel ? 1 : (float)bundle->focal_length;
    own->rows_per_slice = (float)(bundle->focal_rows / distance);
}

/* Depths go in a unit that makes them about 1, however far away the source is. */
static void convert(const ogmct_device_scan *scan, const ogmct_bundle *bundle,
                    ogmct_device_bundle *own, ogmct_device_edge *edges)
{
    const ogmct_geometry *geometry = scan->geometry;
    size_t lines = ogmct_line_count(geometry, bundle->crosses_columns);
    double middle = floor((double)lines / 2),
           position = floor((double)ogmct_line_length(geometry, bundle->crosses_columns) / 2),
           depth = ogmct_bundle_depth(bundle, middle),
           unit = fabs(depth) + fabs(bundle->depth_step) * (middle + 1),
           slice = ogmct_crosses_slices(geometry) ? bundle->center_slice : 0;
    *own = (ogmct_device_bundle){
        .depth = (float)(depth / unit),
        .depth_step = (float)(bundle->depth_step / unit),
        .center_row = (float)bundle->center_row,
        .slice_fraction = (float)(slice - round(slice)),
        .whole_slice = (int)ogmct_clamp(round(slice), -0x1p30, 0x1p30),
        .first_edge = own->first_edge,
        .bins = (int)bundle->bins,
        .fbp_gain = bundle->beam == OGMCT_PARALLEL ? 1 : (float)pow(geometry->pixel * unit, -2),
        .view = (int)(scan->subsets->place_of[bundle->view] % scan->views_in_piece),
        .first_column = (int)(bundle->first_ray % geometry->columns),
        .column_step = bundle->is_reversed ? -1 : 1};
    find_lines(bundle, lines, own);
    place_pixels(bundle, middle, position, own);
    for (size_t i = 0; i < bundle->bins + CLOSING_EDGES; i++) {
        double t = bundle->edges[ogmct_min_size(i, bundle->bins)];
        edges[i] = (ogmct_device_edge){
            (float)(ogmct_bundle_base(bundle, middle) + t * depth - position),
            (float)ogmct_bundle_lean(bundle, t),
            i < bundle->bins ? (float)(bundle->gain_scale * bundle->gains[i] / unit) : 0,
            (float)ogmct_bundle_climb(bundle, i)};
    }
}

static bool belongs(const ogmct_device_scan *scan, const ogmct_bundle_table *table,
                    const ogmct_bundle *bundle)
{
    return bundle->crosses_columns == table->crosses_columns &&
           ogmct_piece_of_view(scan, bundle->view) == table->piece;
}

static bool fill_table(const ogmct_device_scan *scan, const ogmct_bundle *first,
                       const ogmct_bundle *end, ogmct_bundle_table *table, ogmct_error *error)
{
    for (const ogmct_bundle *bundle = first; bundle < end; bundle++)
        if (belongs(scan, table, bundle)) {
            table->count++;
            table->edge_count += bundle->bins + CLOSING_EDGES;
        }
    table->bundles =
        ogmct_device_allocate(scan->device, table->count, sizeof *table->bundles, error);
    table->edges =
        ogmct_device_allocate(scan->device, table->edge_count, sizeof *table->edges, error);
    if (!table->bundles || !table->edges)
        return false;
    ogmct_device_bundle *own = table->bundles;
    for (size_t used = 0; first < end; first++)
        if (belongs(scan, table, first)) {
            own->first_edge = (int)used;
            convert(scan, first, own++, table->edges + used);
            used += first->bins + CLOSING_EDGES;
        }
    return true;
}

static bool add_subset(ogmct_bundle_tables *tables, const ogmct_device_scan *scan,
                       const ogmct_bundles *bundles, size_t subset, ogmct_error *error)
{
    ogmct_range own = ogmct_bundles_of_subset(bundles, subset);
    ogmct_tiling data = ogmct_subset_tiling(scan, subset);
    for (size_t i = 0; i < 2 * ogmct_piece_count(&data); i++) {
        ogmct_bundle_table *items = ogmct_grow(tables->items, tables->count, sizeof *items, error);
        if (!items)
            return false;
        (tables->items = items)[tables->count] = (ogmct_bundle_table){subset, i / 2, i % 2};
        if (!fill_table(scan, bundles->items + own.begin, bundles->items + own.end,
                        &items[tables->count++], error))
            return false;
    }
    return true;
}

bool ogmct_bundle_tables_build(ogmct_bundle_tables *tables, const ogmct_device_scan *scan,
                               ogmct_error *error)
{
    ogmct_bundles bundles;
    *tables = (ogmct_bundle_tables){0};
    bool is_built = ogmct_bundles_build(&bundles, scan->geometry, scan->subsets->subset_of, error);
    for (size_t subset = 0; is_built && subset < scan->subsets->count; subset++)
        is_built = add_subset(tables, scan, &bundles, subset, error);
    ogmct_bundles_release(&bundles);
    return is_built;
}

void ogmct_bundle_tables_release(ogmct_bundle_tables *tables, ogmct_device *device)
{
    for (size_t i = 0; i < tables->count; i++) {
        ogmct_device_free(device, tables->items[i].bundles);
        ogmct_device_free(device, tables->items[i].edges);
    }
    free(tables->items);
}
