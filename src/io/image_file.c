#include "io/image_file.h"

#include "io/formats/tiff_writer.h"
#include "io/locator.h"

#include <string.h>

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
    size_t columns = layout->detector.columns, rays = ogmct_ray_count(&layout->detector);
    for (size_t page = 0; page < pages.count; page++)
        if (!ogmct_dataset_read_floats(dataset, ogmct_selected(pages, page), lines,
                                       sinograms + page * (by_sinogram ? rays : columns),
                                       by_sinogram ? columns : rays, task->error) ||
            !ogmct_tell(task->context, OGMCT_EVENT_PROGRESS, "reading page %zu of %zu", page + 1,
                        pages.count))
            return false;
    return true;
}

bool ogmct_check_image(ogmct_task *task, const ogmct_dataset *dataset,
                       const ogmct_geometry *geometry)
{
    size_t size = geometry->size;
    if (dataset->rows != size || dataset->columns != size)
        return ogmct_reject(task->error, "%s: the image is %s, but image.size is %zu",
                            dataset->name, ogmct_dataset_shape(dataset).text, size);
    if (dataset->frames != ogmct_slice_count(geometry))
        return ogmct_reject(task->error, "%s: the image has %zu slices, but the scan has %zu",
                            dataset->name, dataset->frames, ogmct_slice_count(geometry));
    return true;
}

bool ogmct_check_setting_image(ogmct_task *task, ogmct_key key, const ogmct_dataset *dataset,
                               const ogmct_geometry *geometry)
{
    ogmct_geometry shape = *geometry;
    if (key == OGMCT_IMAGE_MASK && dataset->frames == 1)
        shape.rows = shape.slices = 1;
    return ogmct_check_image(task, dataset, &shape) ||
           ogmct_blame(task->error, ogmct_key_info_of(key)->name);
}

bool ogmct_read_slice(ogmct_task *task, ogmct_dataset *dataset, size_t slice, float *pixels)
{
    size_t size = dataset->rows;
    return ogmct_dataset_read_floats(dataset, slice, ogmct_select_all(size), pixels, size,
                                     task->error) &&
           (ogmct_is_all_finite(pixels, size * size) ||
            ogmct_reject(task->error, "%s: the image has values that are not finite",
                         dataset->name));
}

bool ogmct_read_image(ogmct_task *task, ogmct_dataset *dataset, const ogmct_geometry *geometry,
                      float *image)
{
    bool is_read = ogmct_check_image(task, dataset, geometry);
    for (size_t slice = 0; is_read && slice < dataset->frames; slice++)
        is_read =
            ogmct_read_slice(task, dataset, slice, image + slice * ogmct_pixel_count(geometry));
    return is_read;
}

ogmct_pages ogmct_pages_of(const ogmct_task *task, const ogmct_geometry *geometry)
{
    return (ogmct_pages){ogmct_slice_count(geometry),
                         geometry->size,
                         geometry->size,
                         .pixel = geometry->pixel,
                         .spacing = ogmct_slice_spacing(geometry),
                         .unit = ogmct_text_of(&task->settings, OGMCT_GEOMETRY_UNIT)};
}

typedef struct {
    ogmct_pages pages;
    const float *values;
    size_t page_stride, row_stride;
} strided;

static bool fetch_strided(void *context, size_t index, float *page, ogmct_error *error)
{
    (void)error;
    const strided *array = context;
    for (size_t row = 0; row < array->pages.rows; row++)
        memcpy(page + row * array->pages.columns,
               array->values + index * array->page_stride + row * array->row_stride,
               array->pages.columns * sizeof *page);
    return true;
}

static bool write_strided(ogmct_task *task, const char *stem, strided array)
{
    array.pages.context = &array;
    array.pages.fetch = fetch_strided;
    return ogmct_write_output(task, stem, ".tif", ogmct_tiff_write, &array.pages);
}

bool ogmct_write_image(ogmct_task *task, const char *stem, const ogmct_geometry *geometry,
                       const float *image)
{
    return write_strided(task, stem,
                         (strided){ogmct_pages_of(task, geometry), image,
                                   ogmct_pixel_count(geometry), geometry->size});
}

bool ogmct_write_projections(ogmct_task *task, const char *stem, const ogmct_geometry *geometry,
                             const float *sinograms)
{
    size_t columns = geometry->columns, rays = ogmct_ray_count(geometry);
    if (geometry->rows == 1 || ogmct_is(&task->settings, OGMCT_DATA_LAYOUT, "sinograms"))
        return write_strided(
            task, stem,
            (strided){{geometry->rows, geometry->views, columns}, sinograms, rays, columns});
    return write_strided(
        task, stem,
        (strided){{geometry->views, geometry->rows, columns}, sinograms, columns, rays});
}
