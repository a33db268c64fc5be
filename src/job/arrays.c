#include "job/arrays.h"

#include "io/formats.h"
#include "io/tiff_writer.h"

#include <math.h>

ogmct_dataset *ogmct_open_setting(ogmct_task *task, ogmct_key key)
{
    ogmct_dataset *dataset =
        ogmct_dataset_open(ogmct_path_of(&task->settings, key), NULL, task->error);
    if (!dataset)
        ogmct_blame(&task->settings, key, ": ", task->error);
    return dataset;
}

static bool has_sinogram_pages(const ogmct_task *task, const ogmct_dataset *dataset)
{
    return dataset->frames == 1 || ogmct_is(&task->settings, OGMCT_DATA_LAYOUT, "sinograms");
}

ogmct_extent ogmct_extent_of(const ogmct_task *task, const ogmct_dataset *dataset)
{
    return has_sinogram_pages(task, dataset)
               ? (ogmct_extent){dataset->rows, dataset->frames, dataset->columns}
               : (ogmct_extent){dataset->frames, dataset->rows, dataset->columns};
}

bool ogmct_read_sinograms(ogmct_task *task, ogmct_dataset *dataset, const ogmct_layout *layout,
                          float *sinograms)
{
    bool by_sinogram = has_sinogram_pages(task, dataset);
    ogmct_selection pages = by_sinogram ? layout->rows : layout->views;
    ogmct_selection lines = by_sinogram ? layout->views : layout->rows;
    size_t columns = layout->geometry.columns, rays = ogmct_ray_count(&layout->geometry);
    for (size_t page = 0; page < pages.count; page++)
        if (!ogmct_dataset_read_floats(dataset, ogmct_selected(pages, page), lines,
                                       sinograms + page * (by_sinogram ? rays : columns),
                                       by_sinogram ? columns : rays, task->error) ||
            !ogmct_tell(task, OGMCT_EVENT_PROGRESS, "reading page %zu of %zu", page + 1,
                        pages.count))
            return false;
    return true;
}

bool ogmct_is_all_finite(const float *values, size_t size)
{
    size_t finite = 0;
    for (size_t i = 0; i < size; i++)
        finite += isfinite(values[i]) != 0;
    return finite == size;
}

bool ogmct_check_image(ogmct_task *task, const ogmct_dataset *dataset,
                       const ogmct_geometry *geometry)
{
    size_t size = geometry->size;
    if (dataset->rows != size || dataset->columns != size)
        return ogmct_reject(task->error, "%s: the image is %s, but image.size is %zu",
                            dataset->name, ogmct_dataset_shape(dataset).text, size);
    if (dataset->frames != geometry->rows)
        return ogmct_reject(task->error, "%s: the image has %zu slices, but the scan has %zu",
                            dataset->name, dataset->frames, geometry->rows);
    return true;
}

bool ogmct_read_image(ogmct_task *task, ogmct_dataset *dataset, const ogmct_geometry *geometry,
                      float *image)
{
    size_t size = geometry->size;
    if (!ogmct_check_image(task, dataset, geometry))
        return false;
    for (size_t slice = 0; slice < geometry->rows; slice++)
        if (!ogmct_dataset_read_floats(dataset, slice, ogmct_select_all(size),
                                       image + slice * size * size, size, task->error))
            return false;
    return ogmct_is_all_finite(image, ogmct_image_size(geometry)) ||
           ogmct_reject(task->error, "%s: the image has values that are not finite", dataset->name);
}

static bool write_tiff(ogmct_task *task, const char *stem, const ogmct_tiff_image *tiff)
{
    if (!ogmct_is_all_finite(tiff->values, tiff->pages * tiff->rows * tiff->columns))
        return ogmct_fail(task->error, "%s.tif would have values that are not finite", stem);
    return ogmct_write_output(task, stem, ".tif", ogmct_tiff_write, tiff);
}

bool ogmct_write_image(ogmct_task *task, const char *stem, const ogmct_geometry *geometry,
                       const float *image)
{
    ogmct_tiff_image tiff = {.values = image,
                             .pages = geometry->rows,
                             .rows = geometry->size,
                             .columns = geometry->size,
                             .page_stride = ogmct_pixel_count(geometry),
                             .row_stride = geometry->size,
                             .pixel = geometry->pixel,
                             .spacing = geometry->row_pitch / ogmct_magnification(geometry),
                             .unit = ogmct_text_of(&task->settings, OGMCT_GEOMETRY_UNIT)};
    return write_tiff(task, stem, &tiff);
}

bool ogmct_write_projections(ogmct_task *task, const char *stem, const ogmct_geometry *geometry,
                             const float *sinograms)
{
    bool by_sinogram =
        geometry->rows == 1 || ogmct_is(&task->settings, OGMCT_DATA_LAYOUT, "sinograms");
    size_t columns = geometry->columns, rays = ogmct_ray_count(geometry);
    ogmct_tiff_image tiff = {.values = sinograms,
                             .pages = by_sinogram ? geometry->rows : geometry->views,
                             .rows = by_sinogram ? geometry->views : geometry->rows,
                             .columns = columns,
                             .page_stride = by_sinogram ? rays : columns,
                             .row_stride = by_sinogram ? columns : rays};
    return write_tiff(task, stem, &tiff);
}
