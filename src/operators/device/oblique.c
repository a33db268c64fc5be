/* Views in any position on a device. A batch of patches meets each piece of the image in turn. */
#include "operators/oblique/oblique.h"
#include "operators/device/scan.h"
#include "operators/oblique/patch.h"

#include <stdlib.h>

/* Of a voxel and view, over an upright view's. */
#define COST 16

/* Patches of one piece of a subset's sinograms, whose screens fit the scratch together. */
typedef struct {
    size_t subset, piece;
    size_t count, cells, most_cells, most_pixels;
    ogmct_device_patch *patches;
} batch;

typedef struct {
    ogmct_device_scan scan;
    ogmct_device_patch *patches;
    batch *batches;
    size_t count;
} oblique;

static double count_bytes(const ogmct_geometry *geometry, size_t subsets)
{
    return 2 * ogmct_oblique_operator.bytes(geometry, subsets);
}

static void destroy(void *state)
{
    oblique *own = state;
    if (!own)
        return;
    ogmct_device_free(own->scan.device, own->patches);
    ogmct_device_scan_release(&own->scan);
    free(own->batches);
    free(own);
}

/* A form of the point on the detector, less so many times the divisor. */
static void convert_form(const ogmct_patch *patch, ogmct_linear form, double less, float *own)
{
    double row = (double)patch->rows.begin - 0.5, column = (double)patch->columns.begin - 0.5,
           unit = ogmct_linear_at(patch->divisor, row, column);
    own[0] = (float)(ogmct_linear_at(form, row, column) / unit - less);
    own[1] = (float)((form.b - less * patch->divisor.b) / unit);
    own[2] = (float)((form.c - less * patch->divisor.c) / unit);
}

/* Everything counts from the middle of the screen and of the volume, to keep its digits. */
static ogmct_device_patch convert(const ogmct_device_scan *scan, const ogmct_patch *patch)
{
    const ogmct_geometry *geometry = scan->geometry;
    ogmct_device_patch own = {(int)(scan->subsets->place_of[patch->view] % scan->views_in_piece),
                              patch->axis,
                              (int)patch->rows.begin,
                              (int)ogmct_length(patch->rows),
                              (int)patch->columns.begin,
                              (int)ogmct_length(patch->columns),
                              patch->rays_across,
                              patch->rays_up,
                              {(int)patch->cells[0], (int)patch->cells[1]},
                              .width_step = (float)patch->width_step,
                              .length =
                                  (float)(geometry->pixel / (patch->rays_across * patch->rays_up))};
    double plane = floor((double)ogmct_length_along(geometry, patch->axis) / 2),
           width = patch->width + plane * patch->width_step;
    own.origin[patch->axis] = (int)plane;
    own.width = (float)width;
    convert_form(patch, patch->divisor, 0, own.divisor);
    for (int side = 0; side < 2; side++) {
        double cell = floor((double)patch->cells[side] / 2),
               start = patch->starts[side] + plane * patch->start_steps[side] + cell * width,
               origin = ogmct_clamp(round(start), -0x1p22, 0x1p22);
        convert_form(patch, patch->places[side], cell, own.places[side]);
        own.origin[ogmct_side_axis(patch->axis, side)] = (int)origin;
        own.starts[side] = (float)(start - origin);
        own.start_steps[side] = (float)(patch->start_steps[side] + cell * patch->width_step);
    }
    return own;
}

static int compare_by_views(const void *a, const void *b)
{
    const ogmct_patch *left = a, *right = b;
    const size_t keys[][2] = {{left->subset, right->subset},
                              {left->view, right->view},
                              {left->rows.begin, right->rows.begin},
                              {left->columns.begin, right->columns.begin}};
    size_t i = 0;
    while (i + 1 < OGMCT_COUNT(keys) && keys[i][0] == keys[i][1])
        i++;
    return (keys[i][0] > keys[i][1]) - (keys[i][0] < keys[i][1]);
}

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* A launch has as many items for each patch as the largest needs. */
static bool has_room(const ogmct_device_scan *scan, const batch *last, const ogmct_patch *patch)
{
    size_t lanes =
        larger(larger(last->most_cells, patch->cells[0] * patch->cells[1]),
               larger(last->most_pixels, ogmct_length(patch->rows) * ogmct_length(patch->columns)));
    return last->subset == patch->subset && last->piece == ogmct_piece_of_view(scan, patch->view) &&
           last->count < ogmct_views_in_launch(scan, 0, COST) &&
           (last->count + 1) * larger(lanes, sizeof(ogmct_device_patch)) <=
               scan->device->limits.buffer / sizeof(float);
}

static void add_patch(oblique *own, const ogmct_patch *patch, ogmct_device_patch *converted)
{
    if (own->count == 0 || !has_room(&own->scan, &own->batches[own->count - 1], patch))
        own->batches[own->count++] = (batch){
            patch->subset, ogmct_piece_of_view(&own->scan, patch->view), .patches = converted};
    batch *last = &own->batches[own->count - 1];
    size_t cells = patch->cells[0] * patch->cells[1];
    *converted = convert(&own->scan, patch);
    converted->screen = (int)last->cells;
    last->count++;
    last->cells += cells;
    last->most_cells = larger(last->most_cells, cells);
    last->most_pixels =
        larger(last->most_pixels, ogmct_length(patch->rows) * ogmct_length(patch->columns));
}

static bool plan_batches(oblique *own, ogmct_error *error)
{
    ogmct_patches patches;
    if (ogmct_patches_build(&patches, own->scan.geometry, own->scan.subsets->subset_of, error)) {
        own->patches =
            ogmct_device_allocate(own->scan.device, patches.count, sizeof *own->patches, error);
        own->batches = ogmct_allocate(patches.count, sizeof *own->batches, error);
    }
    bool is_ready = own->patches && own->batches;
    if (is_ready && patches.count > 0)
        qsort(patches.items, patches.count, sizeof *patches.items, compare_by_views);
    for (size_t i = 0; is_ready && i < patches.count; i++)
        add_patch(own, &patches.items[i], &own->patches[i]);
    free(patches.items);
    return is_ready;
}

static void *create(const ogmct_geometry *geometry, const ogmct_view_subsets *subsets,
                    const ogmct_processor *processor, ogmct_error *error)
{
    oblique *own = ogmct_allocate(1, sizeof *own, error);
    if (own && ogmct_device_scan_open(&own->scan, geometry, subsets, processor, error) &&
        plan_batches(own, error))
        return own;
    destroy(own);
    return NULL;
}

/* Between the screens and the pixels. */
static void cross_screens(const ogmct_device_scan *scan, const batch *own, const float *sinograms,
                          bool is_back)
{
    ogmct_tiling data = ogmct_subset_tiling(scan, own->subset);
    size_t lanes = is_back ? own->most_cells : own->most_pixels;
    ogmct_oblique_scalars scalars = {.views = (int)ogmct_planes_in(&data, own->piece),
                                     .columns = (int)scan->geometry->columns,
                                     .lanes = (int)lanes};
    ogmct_launch launch = {is_back ? "fill_screens" : "read_screens",
                           OGMCT_SPAN(scalars),
                           {OGMCT_SCRATCH, OGMCT_TABLE(own->patches, own->count)},
                           own->count * lanes,
                           .is_heavy = true};
    launch.operands[is_back ? 0 : 2] =
        OGMCT_OPERAND(is_back ? OGMCT_READS : OGMCT_UPDATES, sinograms, data, own->piece);
    ogmct_device_launch(scan->device, &launch);
}

/* Between the screens and the voxels. */
static void cross_image(const ogmct_device_scan *scan, const batch *own, const float *image,
                        bool is_back)
{
    for (size_t piece = 0; piece < ogmct_piece_count(&scan->image); piece++) {
        ogmct_range slices = ogmct_slices_of_piece(scan, piece);
        ogmct_oblique_scalars scalars = {(int)scan->geometry->width, (int)scan->geometry->height,
                                         (int)slices.begin,          (int)ogmct_length(slices),
                                         .patches = (int)own->count, .lanes = (int)own->most_cells};
        ogmct_launch launch = {is_back ? "back_project_cells" : "project_cells",
                               OGMCT_SPAN(scalars),
                               {OGMCT_SCRATCH, OGMCT_TABLE(own->patches, own->count),
                                ogmct_support_table(scan, false)},
                               is_back ? ogmct_entries_in(&scan->image, piece)
                                       : own->count * own->most_cells,
                               .is_heavy = true};
        launch.operands[is_back ? 3 : 0] =
            OGMCT_OPERAND(is_back ? OGMCT_UPDATES : OGMCT_READS, image, scan->image, piece);
        ogmct_device_launch(scan->device, &launch);
    }
}

static void project(void *state, size_t subset, const float *image, float *sinograms)
{
    const oblique *all = state;
    ogmct_device *device = all->scan.device;
    ogmct_device_clear(device, sinograms, ogmct_subset_tiling(&all->scan, subset));
    for (const batch *own = all->batches; own < all->batches + all->count; own++) {
        if (own->subset != subset)
            continue;
        ogmct_device_reserve(device, own->cells * sizeof(float));
        ogmct_device_launch(device,
                            &(ogmct_launch){"fill", OGMCT_SPAN((float){0}), .count = own->cells});
        cross_image(&all->scan, own, image, false);
        cross_screens(&all->scan, own, sinograms, false);
    }
    ogmct_device_end(device);
}

static void back_project(void *state, size_t subset, bool for_fbp, const float *sinograms,
                         float *image)
{
    (void)for_fbp;
    const oblique *all = state;
    ogmct_device *device = all->scan.device;
    ogmct_device_clear(device, image, all->scan.image);
    for (const batch *own = all->batches; own < all->batches + all->count; own++) {
        if (own->subset != subset)
            continue;
        ogmct_device_reserve(device, own->cells * sizeof(float));
        cross_screens(&all->scan, own, sinograms, true);
        cross_image(&all->scan, own, image, true);
    }
    ogmct_device_end(device);
}

const ogmct_operator ogmct_device_oblique_operator = {count_bytes, create, destroy, project,
                                                      back_project};
