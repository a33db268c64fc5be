#include "estimate/padding/tilted.h"

#include "base/memory.h"
#include "estimate/geometry/reprojection.h"
#include "estimate/padding/mask.h"
#include "estimate/padding/search.h"
#include "operators/kernel_choice.h"

#include <stdlib.h>
#include <string.h>

/* Of the coarse copy, and the most voxels across its grid: a fit then takes a fraction of a second.
 */
enum { COLUMNS = 24, VIEWS = 32, WIDEST_GRID = 96 };

/* The widest grid that is tried, over the image or the detector's field. */
#define WIDEST 3

/* The misfit that coarse voxels leave. */
#define COARSE_MISFIT 0.004

typedef struct {
    ogmct_context *context;
    const ogmct_grid *grid;
    const ogmct_kernel *kernel;
    ogmct_reprojection coarse; /* only straightened */
} coarse_volume;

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
    double field = (double)kept->columns * kept->pitch / ogmct_magnification(kept) / kept->pixel,
           side = (double)ogmct_enclosing_square(*kept).width;
    return (size_t)((WIDEST * ogmct_max(field, side) - side) / 2);
}

/* Its voxels are about as wide as the coarse pixels, and it ends with the fine grid or just beyond.
 */
static ogmct_geometry with_grid(ogmct_geometry coarse, const ogmct_geometry *kept,
                                ogmct_padding around)
{
    ogmct_geometry wide = ogmct_with_margin(ogmct_enclosing_square(*kept), around.margin);
    ogmct_halo overhang = around.is_long ? ogmct_overhang_of(kept, &wide) : (ogmct_halo){0};
    double low = ogmct_slice_height(kept, -0.5 - (double)overhang.before),
           high = ogmct_slice_height(kept, (double)(kept->slices + overhang.after) - 0.5);
    coarse = ogmct_with_coarse_grid(coarse, kept, around.margin, WIDEST_GRID);
    coarse.slices = (size_t)ceil((high - low) / coarse.pixel);
    coarse.center_slice = ((double)coarse.slices - 1) / 2 - (low + high) / 2 / coarse.pixel;
    return coarse;
}

static bool mark_mask(const coarse_volume *work, const ogmct_geometry *coarse,
                      unsigned char *is_free)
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
                ogmct_mark_coarse_mask(kept, mask.slice, coarse,
                                       is_free + slice * ogmct_pixel_count(coarse));
        }
    }
    ogmct_slice_reader_close(&mask);
    return is_read;
}

static bool fit_padding(void *context, ogmct_padding around, ogmct_quick_fit *fit)
{
    const coarse_volume *work = context;
    bool keeps_to_mask = work->grid->mask->locator && around.support == OGMCT_SUPPORT_MASK;
    ogmct_measurements rows = {with_grid(work->coarse.geometry, &work->grid->kept, around),
                               work->coarse.data, work->coarse.mask};
    const ogmct_geometry *coarse = &rows.geometry;
    unsigned char *is_free = ogmct_allocate(ogmct_image_size(coarse), 1, work->context->error);
    if (is_free && !keeps_to_mask)
        ogmct_mark_support(coarse, is_free);
    bool is_tried =
        is_free && (!keeps_to_mask || mark_mask(work, coarse, is_free)) &&
        ogmct_tell(work->context, OGMCT_EVENT_PROGRESS, "looking beyond the volume") &&
        ogmct_fit_quickly(&rows, work->kernel, is_free, false, fit, work->context->error);
    free(is_free);
    return is_tried;
}

static bool has_height_within(const ogmct_shapes *shapes, const ogmct_geometry *kept)
{
    for (const ogmct_shape *shape = shapes->items; shape < shapes->items + shapes->count; shape++)
        if (shape->c == 0 || shape->z - shape->c < ogmct_slice_height(kept, -1) ||
            shape->z + shape->c > ogmct_slice_height(kept, (double)kept->slices))
            return false;
    return true;
}

static bool pose_problem(coarse_volume *work, const ogmct_calibration_options *options,
                         const ogmct_loader *loader, ogmct_padding_problem *problem)
{
    const ogmct_geometry *kept = &work->grid->kept;
    bool is_inside, is_low = !ogmct_is_measured(loader->scan) &&
                             has_height_within(&loader->scan->phantom.shapes, kept);
    if (!ogmct_find_phantom_inside(work->context, loader, &is_inside))
        return false;
    size_t given = isnan(options->margin) ? 0 : (size_t)options->margin;
    *problem = (ogmct_padding_problem){
        work,
        fit_padding,
        {.margin = given, .is_long = options->overhang == OGMCT_YES},
        {.margin = !isnan(options->margin) || is_inside ? given : widest_margin(kept),
         .is_long = options->overhang == OGMCT_YES || (options->overhang == OGMCT_AUTO && !is_low)},
        COARSE_MISFIT,
        COARSE_MISFIT,
        {COARSE_MISFIT, NAN, NAN},
        true,
        "the object is wider than the image"};
    return true;
}

bool ogmct_pad_volume(ogmct_context *context, const ogmct_calibration_options *options,
                      const ogmct_loader *loader, ogmct_grid *grid)
{
    ogmct_coarse_scan read = plan_reading(&loader->layout.detector);
    coarse_volume work = {context, grid, ogmct_choose_kernel(context->error)};
    ogmct_instrument instrument = {loader->layout.detector, 1, 1, .lag = loader->corrections.lag};
    ogmct_padding_problem problem;
    ogmct_quick_fit fit = {0};
    bool is_found =
        work.kernel && pose_problem(&work, options, loader, &problem) &&
        ogmct_load_coarse_scans(context, loader, &read, 1) &&
        ogmct_straighten(&work.coarse, (ogmct_resolution){&read, 1, 1}, &instrument,
                         context->error) &&
        ogmct_search_padding(context, options, &problem, grid, &fit) &&
        (!isnan(fit.attenuation) ||
         fit_padding(&work, (ogmct_padding){OGMCT_SUPPORT_ALL, grid->margin, grid->is_long}, &fit));
    grid->attenuation = fit.attenuation;
    ogmct_reprojection_release(&work.coarse);
    ogmct_coarse_scan_release(&read);
    return is_found;
}

double ogmct_volume_padding_bytes(const ogmct_loader *loader, const ogmct_geometry *kept)
{
    ogmct_coarse_scan read = plan_reading(&loader->layout.detector);
    ogmct_geometry coarse = with_grid(
        ogmct_resolution_geometry((ogmct_resolution){&read, 1, 1}, &loader->layout.detector), kept,
        (ogmct_padding){OGMCT_SUPPORT_ALL, widest_margin(kept), true});
    return ogmct_coarse_bytes(&read) +
           ogmct_max(ogmct_coarse_reading_bytes(loader),
                     ogmct_quick_fit_bytes(&coarse) +
                         sizeof(float) * (double)ogmct_pixel_count(kept));
}
