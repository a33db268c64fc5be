#include "estimate/padding/surroundings.h"

#include "base/memory.h"
#include "estimate/geometry/reprojection.h"
#include "estimate/padding/padding.h"
#include "estimate/padding/quick_fit.h"
#include "operators/kernel_choice.h"

#include <stdlib.h>
#include <string.h>

enum { COLUMNS = 24, VIEWS = 32, WIDEST_GRID = 96 };
/* Of the widest grid that is tried, over the image or the detector's field; and how closely the
 * least is found. */
#define WIDEST 3
#define CLOSELY 1.12
/* A grid explains the scan if its misfit is within this factor of the freest grid's, apart from
 * this part of the data; or if it is below what coarse voxels leave. */
#define AS_GOOD 1.15
#define HARMLESS_MISFIT 0.002
#define COARSE_MISFIT 0.004
/* Room along z takes up any fault, and costs a flat object its level. So it must do far better. */
#define FLAT_MISFIT 0.03

typedef struct {
    ogmct_context *context;
    const ogmct_grid *grid;
    const ogmct_kernel *kernel;
    ogmct_reprojection coarse; /* only straightened */
    double best;               /* misfit, on the freest grid */
} search;

typedef struct {
    size_t margin;
    bool is_long, keeps_to_mask;
} room;

static ogmct_coarse_scan plan_reading(const ogmct_geometry *detector)
{
    double side = ogmct_max((double)detector->columns * detector->pitch,
                            (double)detector->rows * detector->row_pitch) /
                  COLUMNS;
    return ogmct_plan_coarse_scan(
        detector, (ogmct_binning){(size_t)ogmct_max(round(side / detector->pitch), 1),
                                  (size_t)ogmct_max(round(side / detector->row_pitch), 1),
                                  ogmct_pieces((size_t)ogmct_views_per_voxel(detector), VIEWS)});
}

static size_t widest_margin(const ogmct_geometry *kept)
{
    double field = (double)kept->columns * kept->pitch / ogmct_magnification(kept) / kept->pixel;
    return (size_t)((WIDEST * ogmct_max(field, (double)kept->size) - (double)kept->size) / 2);
}

/* Its voxels are about as wide as the coarse pixels, and it ends with the fine grid or just beyond.
 */
static ogmct_geometry with_grid(ogmct_geometry coarse, const ogmct_geometry *kept, room around)
{
    ogmct_geometry wide = *kept;
    wide.size += 2 * around.margin;
    ogmct_halo overhang = around.is_long ? ogmct_overhang_of(kept, &wide) : (ogmct_halo){0};
    double side = (double)wide.size * kept->pixel,
           low = ogmct_slice_height(kept, -0.5 - (double)overhang.before),
           high = ogmct_slice_height(kept, (double)(kept->slices + overhang.after) - 0.5);
    coarse.size = (size_t)ogmct_clamp(ceil(side * ogmct_magnification(&coarse) / coarse.pitch), 1,
                                      WIDEST_GRID);
    coarse.pixel = side / (double)coarse.size;
    coarse.is_masked = kept->is_masked;
    coarse.slices = (size_t)ceil((high - low) / coarse.pixel);
    coarse.center_slice = ((double)coarse.slices - 1) / 2 - (low + high) / 2 / coarse.pixel;
    return coarse;
}

static bool mark_mask(const search *work, const ogmct_geometry *coarse, unsigned char *is_free)
{
    const ogmct_geometry *kept = &work->grid->kept;
    ogmct_slice_reader mask;
    bool is_read =
        ogmct_slice_reader_open(&mask, work->grid->mask, true, *kept, work->context->error);
    for (size_t slice = 0; is_read && slice < coarse->slices; slice++) {
        double low = kept->center_slice +
                     ogmct_slice_height(coarse, (double)slice - 0.5) / kept->pixel,
               last = (double)kept->slices - 1;
        size_t end = (size_t)ogmct_clamp(low + coarse->pixel / kept->pixel + 1, 0, last);
        for (size_t own = (size_t)ogmct_clamp(low, 0, last); is_read && own <= end; own++) {
            is_read = ogmct_slice_reader_seek(&mask, own, work->context->error);
            if (is_read)
                ogmct_mark_coarse_mask(mask.slice, kept->size, 0, coarse->size,
                                       is_free + slice * ogmct_pixel_count(coarse));
        }
    }
    ogmct_slice_reader_close(&mask);
    return is_read;
}

static bool try_room(const search *work, room around, ogmct_quick_fit *fit)
{
    ogmct_measurements rows = {with_grid(work->coarse.geometry, &work->grid->kept, around),
                               work->coarse.data, work->coarse.mask};
    const ogmct_geometry *coarse = &rows.geometry;
    unsigned char *is_free = ogmct_allocate(ogmct_image_size(coarse), 1, work->context->error);
    for (size_t row = 0; is_free && !around.keeps_to_mask && row < coarse->slices * coarse->size;
         row++) {
        ogmct_range used = ogmct_support(coarse, row % coarse->size);
        memset(is_free + row * coarse->size + used.begin, 1, ogmct_length(used));
    }
    bool is_tried =
        is_free && (!around.keeps_to_mask || mark_mask(work, coarse, is_free)) &&
        ogmct_tell(work->context, OGMCT_EVENT_PROGRESS, "looking beyond the volume") &&
        ogmct_fit_quickly(&rows, work->kernel, is_free, false, fit, work->context->error);
    free(is_free);
    return is_tried;
}

static bool explains(const search *work, ogmct_quick_fit fit)
{
    return fit.misfit <= ogmct_max(COARSE_MISFIT, hypot(AS_GOOD * work->best, HARMLESS_MISFIT));
}

/* The ends go first, since an object under a tilted axis is usually flat. */
static bool shrink(search *work, room least, room *found, double *attenuation)
{
    ogmct_quick_fit fit = {INFINITY};
    if (found->is_long > least.is_long && !try_room(work, (room){found->margin}, &fit))
        return false;
    if (fit.misfit <= hypot(AS_GOOD * work->best, FLAT_MISFIT)) {
        found->is_long = false;
        work->best = fit.misfit;
        *attenuation = fit.attenuation;
    }
    double half = (double)work->grid->kept.size / 2;
    for (size_t low = least.margin, next = low; next < found->margin;) {
        if (!try_room(work, (room){next, found->is_long}, &fit))
            return false;
        *(explains(work, fit) ? &found->margin : &low) = next;
        *attenuation = explains(work, fit) ? fit.attenuation : *attenuation;
        double narrow = half + (double)low, wide = half + (double)found->margin;
        next = wide > CLOSELY * narrow ? (size_t)(sqrt(narrow * wide) - half) + 1 : found->margin;
    }
    return true;
}

static bool find_room(search *work, room least, room most, room *found, double *attenuation)
{
    ogmct_quick_fit tight, freest;
    if (!try_room(work, least, &tight))
        return false;
    *found = least;
    *attenuation = tight.attenuation;
    if (tight.misfit <= COARSE_MISFIT ||
        (most.margin == least.margin && most.is_long == least.is_long && !least.keeps_to_mask))
        return true;
    if (!try_room(work, most, &freest))
        return false;
    work->best = freest.misfit;
    if (explains(work, tight))
        return true;
    *found = most;
    *attenuation = freest.attenuation;
    return shrink(work, least, found, attenuation);
}

static bool has_height_within(const ogmct_shapes *shapes, const ogmct_geometry *kept)
{
    for (const ogmct_shape *shape = shapes->items; shape < shapes->items + shapes->count; shape++)
        if (shape->c == 0 || shape->z - shape->c < ogmct_slice_height(kept, -1) ||
            shape->z + shape->c > ogmct_slice_height(kept, (double)kept->slices))
            return false;
    return true;
}

static bool adopt(ogmct_context *context, const ogmct_calibration_options *options, room least,
                  room found, ogmct_grid *grid)
{
    bool leaves_mask = least.keeps_to_mask && !found.keeps_to_mask;
    grid->support = options->support == OGMCT_SUPPORT_AUTO && leaves_mask && options->margin != 0
                        ? OGMCT_SUPPORT_ALL
                        : options->support;
    bool is_held = least.keeps_to_mask && grid->support != OGMCT_SUPPORT_ALL;
    grid->margin = is_held && isnan(options->margin) ? 0 : found.margin;
    grid->is_long = found.is_long;
    return (!leaves_mask ||
            ogmct_warn(context, "image.mask leaves out something that the rays pass through, %s",
                       is_held ? "which spoils the rest; set image.support and image.margin to auto"
                               : "so the rest is solved for too, and masked afterwards")) &&
           (!isnan(options->margin) || grid->margin == 0 ||
            ogmct_note(context,
                       "the object is wider than the image, so the grid has a margin of %zu pixels",
                       grid->margin));
}

bool ogmct_settle_surroundings(ogmct_context *context, const ogmct_calibration_options *options,
                               const ogmct_loader *loader, ogmct_grid *grid)
{
    bool is_inside, is_low = !ogmct_is_measured(loader->scan) &&
                             has_height_within(&loader->scan->phantom.shapes, &grid->kept);
    if (!ogmct_find_phantom_inside(context, loader, &is_inside))
        return false;
    room least = {isnan(options->margin) ? 0 : (size_t)options->margin,
                  options->overhang == OGMCT_YES},
         found,
         most = {!isnan(options->margin) || is_inside ? least.margin : widest_margin(&grid->kept),
                 least.is_long || (options->overhang == OGMCT_AUTO && !is_low)};
    least.keeps_to_mask =
        options->mask.locator && !ogmct_goes_beyond_mask(options->support) && least.margin == 0;
    ogmct_coarse_scan read = plan_reading(&loader->layout.detector);
    search work = {context, grid, ogmct_choose_kernel(context->error)};
    bool is_found = work.kernel && ogmct_load_coarse_scans(context, loader, &read, 1) &&
                    ogmct_straighten(&work.coarse, (ogmct_resolution){&read, 1, 1},
                                     &loader->layout.detector, context->error) &&
                    find_room(&work, least, most, &found, &grid->attenuation);
    ogmct_reprojection_release(&work.coarse);
    ogmct_coarse_scan_release(&read);
    return is_found && adopt(context, options, least, found, grid);
}

double ogmct_surroundings_bytes(const ogmct_loader *loader, const ogmct_geometry *kept)
{
    ogmct_coarse_scan read = plan_reading(&loader->layout.detector);
    ogmct_geometry coarse = with_grid(
        ogmct_resolution_geometry((ogmct_resolution){&read, 1, 1}, &loader->layout.detector), kept,
        (room){widest_margin(kept), true});
    return ogmct_coarse_bytes(&read) +
           ogmct_max(ogmct_coarse_reading_bytes(loader),
                     ogmct_quick_fit_bytes(&coarse) +
                         sizeof(float) * (double)ogmct_pixel_count(kept));
}
