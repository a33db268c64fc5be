/* Upright views on a device. Each piece of the image meets the bundles a batch at a time. */
#include "geometry/visibility.h"
#include "operators/device/tables.h"

#include <stdlib.h>

enum { WARP = 32 };

typedef struct {
    ogmct_device_scan scan;
    ogmct_bundle_tables tables;
} upright;

/* One piece of the image, in one direction. */
typedef struct {
    const ogmct_device_scan *scan;
    const float *image, *sinograms;
    ogmct_tiling data;
    size_t piece;
    bool is_back, for_fbp;
} pass;

/* The host's bundles, and then the device's. */
static double count_bytes(const ogmct_geometry *geometry, size_t subsets)
{
    (void)subsets;
    return (double)geometry->views *
           (1024 + (12 + sizeof(ogmct_device_edge)) * (double)geometry->columns);
}

static void destroy(void *state)
{
    upright *own = state;
    if (!own)
        return;
    ogmct_bundle_tables_release(&own->tables, own->scan.device);
    ogmct_device_scan_release(&own->scan);
    free(own);
}

static void *create(const ogmct_geometry *geometry, const ogmct_view_subsets *subsets,
                    const ogmct_processor *processor, ogmct_error *error)
{
    upright *own = ogmct_allocate(1, sizeof *own, error);
    if (own && ogmct_device_scan_open(&own->scan, geometry, subsets, processor, error) &&
        ogmct_bundle_tables_build(&own->tables, &own->scan, error))
        return own;
    destroy(own);
    return NULL;
}

static ogmct_upright_scalars scalars_of(const pass *work, bool crosses_columns)
{
    const ogmct_geometry *geometry = work->scan->geometry;
    ogmct_range slices = ogmct_slices_of_piece(work->scan, work->piece);
    return (ogmct_upright_scalars){
        (int)geometry->width,
        (int)geometry->height,
        (int)slices.begin,
        (int)ogmct_length(slices),
        .columns = (int)geometry->columns,
        .stride = (int)ogmct_integral_stride(ogmct_line_length(geometry, crosses_columns)),
        .crosses_columns = crosses_columns,
        .is_fan = geometry->beam != OGMCT_PARALLEL,
        .is_curved = ogmct_is_curved(geometry->beam),
        .for_fbp = work->for_fbp};
}

static size_t pixel_items(const ogmct_geometry *geometry)
{
    return ogmct_pieces(geometry->width, OGMCT_GROUP_COLUMNS) *
           ogmct_pieces(geometry->height, OGMCT_GROUP_ROWS) * OGMCT_GROUP_THREADS;
}

static void integrate_image(const pass *work, bool crosses_columns)
{
    const ogmct_device_scan *scan = work->scan;
    ogmct_upright_scalars scalars = scalars_of(work, crosses_columns);
    ogmct_device_reserve(scan->device, ogmct_line_count(scan->geometry, crosses_columns) *
                                           (size_t)(scalars.slices + 2) * (size_t)scalars.stride *
                                           sizeof(ogmct_integral));
    ogmct_device_launch(scan->device, &(ogmct_launch){"integrate_image",
                                                      OGMCT_SPAN(scalars),
                                                      {OGMCT_OPERAND(OGMCT_READS, work->image,
                                                                     scan->image, work->piece)},
                                                      pixel_items(scan->geometry),
                                                      .is_heavy = true});
}

static ogmct_range rows_reached(const pass *work, const ogmct_bundle_table *table, size_t member)
{
    const ogmct_device_scan *scan = work->scan;
    ogmct_range slices = ogmct_slices_of_piece(scan, work->piece);
    size_t place = table->piece * scan->views_in_piece + (size_t)table->bundles[member].view;
    return ogmct_crosses_slices(scan->geometry)
               ? ogmct_rows_seeing_in(
                     scan->geometry,
                     scan->subsets->views[scan->subsets->starts[table->subset] + place], slices)
               : slices;
}

/* From `first` on, as many bundles as a launch and the scratch allow, of which all or none see the
 * piece. */
static ogmct_upright_scalars plan_batch(const pass *work, const ogmct_bundle_table *table,
                                        size_t first)
{
    size_t left = table->count - first, most = ogmct_views_in_launch(work->scan, work->piece, 1),
           end = first + ogmct_pieces(left, ogmct_pieces(left, most)),
           room = work->scan->device->limits.buffer / sizeof(ogmct_integral);
    ogmct_upright_scalars batch = scalars_of(work, table->crosses_columns);
    batch.views = (int)ogmct_planes_in(&work->data, table->piece);
    batch.first_bundle = (int)first;
    batch.first_edge = table->bundles[first].first_edge;
    ogmct_range rows = rows_reached(work, table, first);
    for (size_t i = first; i < end; i++) {
        const ogmct_device_bundle *bundle = &table->bundles[i];
        ogmct_range own = rows_reached(work, table, i), both = ogmct_join(rows, own);
        size_t edges = (size_t)(bundle->first_edge + bundle->bins + 1 - batch.first_edge);
        if ((ogmct_length(own) == 0) != (ogmct_length(rows) == 0) ||
            (work->is_back && i > first && edges * (ogmct_length(both) + 2) > room))
            break;
        rows = ogmct_length(own) > 0 ? both : rows;
        batch.bundles++;
        batch.lanes = bundle->bins < batch.lanes ? batch.lanes : (bundle->bins / WARP + 1) * WARP;
        batch.stride = work->is_back ? (int)edges : batch.stride;
    }
    batch.first_row = (int)rows.begin;
    batch.rows = (int)ogmct_length(rows);
    return batch;
}

static void launch_batch(const pass *work, const ogmct_bundle_table *table,
                         ogmct_upright_scalars batch)
{
    const ogmct_device_scan *scan = work->scan;
    static const char *const kernels[2][2] = {{"project_stack", "project_cone"},
                                              {"back_project_stack", "back_project_cone"}};
    size_t bins = (size_t)batch.lanes * (size_t)batch.bundles;
    ogmct_launch launch = {
        kernels[work->is_back][ogmct_crosses_slices(scan->geometry)],
        OGMCT_SPAN(batch),
        {OGMCT_SCRATCH, OGMCT_TABLE(table->bundles, table->count),
         OGMCT_TABLE(table->edges, table->edge_count),
         ogmct_support_table(scan, table->crosses_columns),
         OGMCT_OPERAND(OGMCT_UPDATES, work->sinograms, work->data, table->piece)},
        bins * ogmct_pieces((size_t)batch.rows, OGMCT_DEVICE_DEPTH),
        .is_heavy = true};
    if (work->is_back) {
        ogmct_device_reserve(scan->device, (size_t)batch.stride * (size_t)(batch.rows + 2) *
                                               sizeof(ogmct_integral));
        ogmct_device_launch(
            scan->device,
            &(ogmct_launch){"integrate_rows",
                            OGMCT_SPAN(batch),
                            {OGMCT_OPERAND(OGMCT_READS, work->sinograms, work->data, table->piece),
                             launch.operands[1], launch.operands[2]},
                            bins,
                            .is_heavy = true});
        launch.operands[4] = OGMCT_OPERAND(OGMCT_UPDATES, work->image, scan->image, work->piece);
        launch.count =
            pixel_items(scan->geometry) * ogmct_pieces((size_t)batch.slices, OGMCT_DEVICE_DEPTH);
    }
    ogmct_device_launch(scan->device, &launch);
}

static void cross_lines(const upright *own, const pass *work, size_t subset, bool crosses_columns)
{
    bool is_ready = work->is_back;
    for (const ogmct_bundle_table *table = own->tables.items;
         table < own->tables.items + own->tables.count; table++) {
        bool is_wanted = table->subset == subset && table->crosses_columns == crosses_columns;
        for (size_t first = 0; is_wanted && first < table->count;) {
            ogmct_upright_scalars batch = plan_batch(work, table, first);
            first += (size_t)batch.bundles;
            if (batch.rows == 0)
                continue;
            if (!is_ready)
                integrate_image(work, crosses_columns);
            is_ready = true;
            launch_batch(work, table, batch);
        }
    }
}

static void cross_pieces(const upright *own, pass work, size_t subset)
{
    for (; work.piece < ogmct_piece_count(&own->scan.image); work.piece++) {
        cross_lines(own, &work, subset, false);
        cross_lines(own, &work, subset, true);
    }
    ogmct_device_end(own->scan.device);
}

static void project(void *state, size_t subset, const float *image, float *sinograms)
{
    const upright *own = state;
    pass work = {&own->scan, image, sinograms, ogmct_subset_tiling(&own->scan, subset)};
    ogmct_device_clear(own->scan.device, sinograms, work.data);
    cross_pieces(own, work, subset);
}

static void back_project(void *state, size_t subset, bool for_fbp, const float *sinograms,
                         float *image)
{
    const upright *own = state;
    ogmct_device_clear(own->scan.device, image, own->scan.image);
    cross_pieces(own,
                 (pass){&own->scan, image, sinograms, ogmct_subset_tiling(&own->scan, subset),
                        .is_back = true, .for_fbp = for_fbp},
                 subset);
}

const ogmct_operator ogmct_device_upright_operator = {count_bytes, create, destroy, project,
                                                      back_project};
