#include "operators/upright/volume.h"

#include "base/memory.h"
#include "geometry/visibility.h"
#include "operators/upright/blocks.h"
#include "operators/upright/transpose.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* The bundles that cross a block at once; their bins stay in the second-level cache beside it. */
enum { AT_ONCE = 36 };

struct ogmct_volume {
    ogmct_geometry geometry;
    const ogmct_bundles *bundles;
    const ogmct_view_subsets *subsets;
    const ogmct_kernel *kernel;
    ogmct_layering layout;
    float *bins, *workspaces;
    ogmct_staged *staged;
};

/* Some bundles in some layers, all staged together. */
typedef struct {
    const ogmct_volume *volume;
    ogmct_range layers;
    size_t bundles; /* in each layer */
    bool for_fbp;
} batch;

static size_t padded(size_t depth)
{
    return ogmct_pieces(depth, OGMCT_DEPTH) * OGMCT_DEPTH;
}

/* A block is turned once for each thread in A and for each batch in Aᵀ. So each of those needs
 * enough views to pay for that, and a view of a cone is far more work. */
static ogmct_layering lay_out(const ogmct_geometry *geometry, size_t subsets)
{
    size_t threads = (size_t)omp_get_max_threads(),
           depth = geometry->rows > OGMCT_DEPTH ? 2 * OGMCT_DEPTH : OGMCT_DEPTH;
    ogmct_layering layout = {ogmct_pieces(geometry->rows, depth),
                             depth,
                             depth,
                             OGMCT_STACK_SIDE,
                             .back_views = 180,
                             .views = 90 * threads};
    if (ogmct_crosses_slices(geometry))
        layout = (ogmct_layering){1,
                                  geometry->slices,
                                  geometry->rows,
                                  OGMCT_CONE_SIDE,
                                  OGMCT_CONE_GAP,
                                  .back_views = 36,
                                  .views = 18 * threads};
    layout.pixel_stride = padded(layout.slices) + layout.gap;
    layout.bin_stride = padded(layout.rows) + (layout.gap ? OGMCT_DEPTH : 0);
    layout.views =
        ogmct_min_size(layout.views > layout.back_views ? layout.views : layout.back_views,
                       layout.layers * ogmct_pieces(geometry->views, subsets));
    layout.per_thread =
        layout.side * layout.side * layout.pixel_stride + 4 * layout.gap + layout.bin_stride;
    layout.threads = (int)threads;
    return layout;
}

double ogmct_volume_bytes(const ogmct_geometry *geometry, size_t subsets)
{
    ogmct_layering layout = lay_out(geometry, subsets);
    return sizeof(float) *
           ((double)layout.views * (double)geometry->columns * (double)layout.bin_stride +
            (double)layout.per_thread * layout.threads);
}

ogmct_volume *ogmct_volume_create(const ogmct_geometry *geometry, const ogmct_bundles *bundles,
                                  const ogmct_view_subsets *subsets, const ogmct_kernel *kernel,
                                  ogmct_error *error)
{
    ogmct_volume *volume = ogmct_allocate(1, sizeof *volume, error);
    if (!volume)
        return NULL;
    ogmct_layering layout = lay_out(geometry, subsets->count);
    *volume = (ogmct_volume){
        *geometry,
        bundles,
        subsets,
        kernel,
        layout,
        ogmct_allocate(layout.views, geometry->columns * layout.bin_stride * sizeof(float), error),
        ogmct_allocate((size_t)layout.threads, layout.per_thread * sizeof(float), error),
        ogmct_allocate(ogmct_min_size(layout.layers, layout.views),
                       bundles->count * sizeof(ogmct_staged), error)};
    if (volume->bins && volume->workspaces && volume->staged)
        return volume;
    ogmct_volume_destroy(volume);
    return NULL;
}

void ogmct_volume_destroy(ogmct_volume *volume)
{
    if (!volume)
        return;
    free(volume->bins);
    free(volume->workspaces);
    free(volume->staged);
    free(volume);
}

/* Gives room to as many of the bundles as make up `views` views, and then to as many layers of
 * those as there is room for. */
static batch plan_batch(const ogmct_volume *volume, ogmct_range bundles, size_t views,
                        size_t first_layer, bool for_fbp)
{
    const ogmct_layering *layout = &volume->layout;
    const ogmct_bundle *first = volume->bundles->items + bundles.begin;
    size_t columns = volume->geometry.columns, bins = first->bins, count = 1;
    while (count < ogmct_length(bundles) && bins + first[count].bins <= views * columns)
        bins += first[count++].bins;
    size_t layers =
        ogmct_min_size(layout->views / ogmct_pieces(bins, columns), layout->layers - first_layer);
    float *room = volume->bins;
    for (size_t i = 0; i < layers * count; i++) {
        volume->staged[i] = (ogmct_staged){&first[i % count], room};
        room += first[i % count].bins * layout->bin_stride;
    }
    return (batch){volume, {first_layer, first_layer + layers}, count, for_fbp};
}

OGMCT_CLONED static void apply_gains(const batch *work, const ogmct_staged *staged)
{
    const ogmct_geometry *geometry = &work->volume->geometry;
    const ogmct_bundle *bundle = staged->bundle;
    int rows = (int)work->volume->layout.rows;
    float center = (float)bundle->center_row;
    for (size_t bin = 0; bin < bundle->bins; bin++) {
        float *values = staged->bins + bin * work->volume->layout.bin_stride;
        float gain = (float)(work->for_fbp ? ogmct_fbp_gain(bundle, bin, geometry->pixel)
                                           : bundle->gain_scale * bundle->gains[bin]);
        if (work->for_fbp || !ogmct_is_cone(geometry->beam)) {
#pragma omp simd
            for (int row = 0; row < rows; row++)
                values[row] *= gain;
            continue;
        }
        float climb = (float)ogmct_bundle_climb(bundle, bin);
#pragma omp simd
        for (int row = 0; row < rows; row++)
            values[row] *= gain * sqrtf(1 + climb * ((float)row - center) * ((float)row - center));
    }
}

/* For staged bundle i of the batch. `*offset` gets where it starts in the sinograms. */
static ogmct_transposition turn_of_bundle(const batch *work, size_t i, size_t *offset)
{
    const ogmct_volume *volume = work->volume;
    const ogmct_bundle *bundle = volume->staged[i].bundle;
    size_t first_row = (work->layers.begin + i / work->bundles) * volume->layout.rows,
           columns = volume->geometry.columns;
    ogmct_view_layout view = ogmct_view_layout_of(volume->subsets, bundle->view, columns);
    size_t leftmost = bundle->is_reversed ? bundle->bins - 1 : 0,
           stride = volume->layout.bin_stride;
    *offset =
        first_row * view.row_stride + view.first + ogmct_bundle_ray(bundle, leftmost) % columns;
    return (ogmct_transposition){
        bundle->bins, ogmct_min_size(volume->layout.rows, volume->geometry.rows - first_row),
        view.row_stride, volume->staged[i].bins + leftmost * stride,
        bundle->is_reversed ? -(ptrdiff_t)stride : (ptrdiff_t)stride};
}

/* That some staged bundles may see, with a few to spare. A circle's see nearly all. */
static ogmct_range slices_of(const ogmct_volume *volume, ogmct_range staged)
{
    if (ogmct_is_circle(&volume->geometry))
        return (ogmct_range){0, volume->layout.pixel_stride};
    ogmct_range all = {volume->layout.slices, 0};
    for (size_t i = staged.begin; i < staged.end; i++)
        all = ogmct_join(all,
                         ogmct_slices_seen_in(&volume->geometry, volume->staged[i].bundle->view));
    return (ogmct_range){(all.begin - (all.begin > 0)) / OGMCT_DEPTH * OGMCT_DEPTH,
                         padded(all.end + 1)};
}

/* In the calling thread's workspace. */
static ogmct_block place_block(const batch *work, size_t index, ogmct_range slices)
{
    const ogmct_volume *volume = work->volume;
    ogmct_block block = ogmct_place_block(&volume->layout, &volume->geometry, index,
                                          volume->workspaces + (size_t)omp_get_thread_num() *
                                                                   volume->layout.per_thread);
    block.for_fbp = work->for_fbp;
    block.slices = slices;
    return block;
}

static void operate(ogmct_block_operation *operation, const ogmct_block *block,
                    const ogmct_staged *staged, size_t count)
{
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < ogmct_min_size(count, first + AT_ONCE) &&
               staged[end].bundle->crosses_columns == staged[first].bundle->crosses_columns)
            end++;
        operation(block, staged + first, end - first);
    }
}

static const ogmct_block_kernel *kernel_of(const ogmct_volume *volume)
{
    return ogmct_crosses_slices(&volume->geometry) ? &volume->kernel->cone : &volume->kernel->stack;
}

/* `own` are staged bundles of one layer. */
static void project_bundles(const batch *work, ogmct_range own, const float *image,
                            float *sinograms)
{
    const ogmct_volume *volume = work->volume;
    size_t layer = work->layers.begin + own.begin / work->bundles, offset;
    for (size_t i = own.begin; i < own.end; i++)
        memset(volume->staged[i].bins, 0,
               volume->staged[i].bundle->bins * volume->layout.bin_stride * sizeof(float));
    ogmct_range slices = slices_of(volume, own);
    for (size_t index = 0; index < ogmct_block_count(&volume->layout, &volume->geometry); index++) {
        ogmct_block block = place_block(work, index, slices);
        if (!ogmct_is_block_in_use(&block))
            continue;
        ogmct_read_block(volume->kernel, &volume->layout, &block, layer, image);
        operate(kernel_of(volume)->project, &block, volume->staged + own.begin, ogmct_length(own));
    }
    for (size_t i = own.begin; i < own.end; i++) {
        apply_gains(work, &volume->staged[i]);
        ogmct_transposition turn = turn_of_bundle(work, i, &offset);
        ogmct_transpose_out(volume->kernel, &turn, false, sinograms + offset);
    }
}

/* Each layer's bundles are cut into the fewest shares that the threads can divide evenly. */
static void project_batch(const batch *work, const float *image, float *sinograms)
{
    size_t layers = ogmct_length(work->layers), shares = 1;
    while (layers * shares % (size_t)work->volume->layout.threads != 0 && shares < work->bundles)
        shares++;
#pragma omp parallel for schedule(dynamic) num_threads(work->volume->layout.threads)
    for (size_t i = 0; i < layers * shares; i++)
        project_bundles(work,
                        (ogmct_range){i * work->bundles / shares, (i + 1) * work->bundles / shares},
                        image, sinograms);
}

void ogmct_volume_project(ogmct_volume *volume, size_t subset, const float *image, float *sinograms)
{
    batch work = {0};
    for (ogmct_range rest = ogmct_bundles_of_subset(volume->bundles, subset); rest.begin < rest.end;
         rest.begin += work.bundles)
        for (size_t layer = 0; layer < volume->layout.layers; layer = work.layers.end) {
            work = plan_batch(volume, rest, volume->layout.views, layer, false);
            project_batch(&work, image, sinograms);
        }
}

static void back_project_block(const batch *work, size_t layer, size_t index, ogmct_range slices,
                               bool adds, float *image)
{
    const ogmct_volume *volume = work->volume;
    ogmct_block block = place_block(work, index, slices);
    ogmct_clear_block(&volume->layout, &block);
    if (ogmct_is_block_in_use(&block))
        operate(kernel_of(volume)->back_project, &block,
                volume->staged + (layer - work->layers.begin) * work->bundles, work->bundles);
    else if (adds)
        return;
    ogmct_write_block(volume->kernel, &volume->layout, &block, layer, adds, image);
}

static void back_project_batch(const batch *work, bool adds, const float *sinograms, float *image)
{
    const ogmct_volume *volume = work->volume;
    size_t layers = ogmct_length(work->layers),
           blocks = ogmct_block_count(&volume->layout, &volume->geometry);
    ogmct_range slices = slices_of(volume, (ogmct_range){0, work->bundles});
#pragma omp parallel num_threads(volume->layout.threads)
    {
#pragma omp for schedule(static)
        for (size_t i = 0; i < layers * work->bundles; i++) {
            size_t offset;
            ogmct_transposition turn = turn_of_bundle(work, i, &offset);
            ogmct_transpose_in(volume->kernel, &turn, sinograms + offset);
            apply_gains(work, &volume->staged[i]);
        }
#pragma omp for schedule(dynamic)
        for (size_t i = 0; i < layers * blocks; i++)
            back_project_block(work, work->layers.begin + i / blocks, i % blocks, slices, adds,
                               image);
    }
}

void ogmct_volume_back_project(ogmct_volume *volume, size_t subset, bool for_fbp,
                               const float *sinograms, float *image)
{
    ogmct_range all = ogmct_bundles_of_subset(volume->bundles, subset);
    bool is_cleared = all.begin == all.end || !ogmct_is_circle(&volume->geometry);
    if (is_cleared)
        ogmct_clear_floats(image, ogmct_image_size(&volume->geometry));
    batch work = {0};
    for (ogmct_range rest = all; rest.begin < rest.end; rest.begin += work.bundles)
        for (size_t layer = 0; layer < volume->layout.layers; layer = work.layers.end) {
            work = plan_batch(volume, rest, volume->layout.back_views, layer, for_fbp);
            back_project_batch(&work, is_cleared || rest.begin > all.begin, sinograms, image);
        }
}
