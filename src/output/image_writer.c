#include "output/image_writer.h"

#include "base/memory.h"
#include "io/formats/hdf5_writer.h"
#include "io/formats/tiff_writer.h"
#include "io/image_file.h"

#include <stdlib.h>
#include <string.h>

static bool read_slice(ogmct_gallery *gallery, size_t slice, ogmct_error *error)
{
    size_t pixels = ogmct_pixel_count(&gallery->slabs->grid->solved);
    if (!gallery->slice)
        gallery->slice = ogmct_allocate(pixels, sizeof(float), error);
    return gallery->slice &&
           (gallery->part.stream ||
            ogmct_open_part(gallery->checkpoint, gallery->label, gallery->index, &gallery->part,
                            &(ogmct_totals){0})) &&
           ogmct_seek_slice(&gallery->part, pixels, slice, error) &&
           ogmct_archive_transfer(&gallery->part, gallery->slice, pixels * sizeof(float), error);
}

const float *ogmct_gallery_slice(ogmct_gallery *gallery, size_t slice)
{
    ogmct_slab slab = ogmct_slab_at(gallery->slabs, gallery->index);
    while (slice < slab.own_slices.begin || slice >= slab.own_slices.end) {
        ogmct_archive_close(&gallery->part);
        gallery->index = (gallery->index + 1) % gallery->slabs->count;
        slab = ogmct_slab_at(gallery->slabs, gallery->index);
    }
    slice -= slab.slices.begin;
    if (gallery->last && gallery->index + 1 == gallery->slabs->count)
        return gallery->last + slice * ogmct_pixel_count(&gallery->slabs->grid->solved);
    return read_slice(gallery, slice, gallery->checkpoint->task->error) ? gallery->slice : NULL;
}

static bool fetch(void *context, size_t index, float *page, ogmct_error *error)
{
    (void)error;
    ogmct_gallery *gallery = context;
    const float *solved =
        ogmct_gallery_slice(gallery, gallery->slabs->grid->overhang.before + index);
    if (!solved)
        return false;
    ogmct_grid_crop(gallery->slabs->grid, solved, page);
    if (gallery->cuts)
        ogmct_cuts_take(gallery->cuts, index, page);
    return true;
}

ogmct_pages ogmct_gallery_pages(ogmct_gallery *gallery)
{
    ogmct_pages pages = ogmct_pages_of(gallery->checkpoint->task, &gallery->slabs->grid->kept);
    pages.context = gallery;
    pages.fetch = fetch;
    return pages;
}

void ogmct_gallery_release(ogmct_gallery *gallery)
{
    ogmct_archive_close(&gallery->part);
    free(gallery->slice);
}

ogmct_calibration ogmct_calibration_of(const ogmct_task *task, const ogmct_totals *totals)
{
    return ogmct_is(&task->settings, OGMCT_OUTPUT_TYPE, "uint16")
               ? ogmct_calibrate(totals->low, totals->high)
               : (ogmct_calibration){0};
}

const char *ogmct_image_ending(const ogmct_task *task, const ogmct_geometry *kept)
{
    const ogmct_settings *settings = &task->settings;
    ogmct_pages pages = ogmct_pages_of(task, kept);
    pages.calibration = ogmct_calibration_of(task, &(ogmct_totals){0});
    if (ogmct_is(settings, OGMCT_OUTPUT_FORMAT, "hdf5"))
        return ".h5";
    return ogmct_is(settings, OGMCT_OUTPUT_FORMAT, "tiff") ||
                   (ogmct_is(settings, OGMCT_OUTPUT_FORMAT, "auto") &&
                    ogmct_fits_classic_tiff(&pages))
               ? ".tif"
               : "";
}

bool ogmct_reserve_image(ogmct_task *task, const char *label, const ogmct_geometry *kept)
{
    const char *ending = ogmct_image_ending(task, kept);
    return *ending ? ogmct_reserve_output(task, label, ending)
                   : ogmct_reserve_folder(task, label, OGMCT_SLICE_FILES);
}

bool ogmct_gallery_write(ogmct_gallery *gallery, ogmct_calibration calibration, ogmct_cuts *cuts)
{
    ogmct_task *task = gallery->checkpoint->task;
    ogmct_pages pages = ogmct_gallery_pages(gallery);
    pages.calibration = calibration;
    gallery->cuts = cuts;
    if (!ogmct_cuts_start(cuts, &gallery->slabs->grid->kept, task->error))
        return false;
    const char *ending = ogmct_image_ending(task, &gallery->slabs->grid->kept);
    char *path = ogmct_output_path(task, gallery->label, ending);
    if (!path)
        return false;
    ogmct_remove_leftovers(path);
    bool is_written =
        strcmp(ending, ".tif") == 0
            ? ogmct_write_file(path, ogmct_tiff_write, &pages, task->error)
            : ogmct_make_output(path, *ending ? ogmct_hdf5_make : ogmct_tiff_make_folder, &pages,
                                task->error);
    free(path);
    return is_written;
}
