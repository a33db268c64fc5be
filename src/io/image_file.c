#include "io/image_file.h"

#include "io/arrays/pages.h"

#include <string.h>

bool ogmct_check_image(const ogmct_dataset *dataset, const ogmct_geometry *geometry,
                       ogmct_error *error)
{
    if (strcmp(dataset->unit, OGMCT_HOUNSFIELD) == 0)
        return ogmct_reject(error,
                            "%s: the image is in Hounsfield units, but attenuation is needed; "
                            "write it with output.water = none",
                            dataset->name);
    if (dataset->rows != geometry->height || dataset->columns != geometry->width)
        return ogmct_reject(error, "%s: the image is %s, but image.size is %s%s", dataset->name,
                            ogmct_dataset_shape(dataset).text, ogmct_spell_size(geometry).text,
                            geometry->width == geometry->height ? ""
                                                                : ", which has the columns first");
    if (dataset->frames != ogmct_slice_count(geometry))
        return ogmct_reject(error, "%s: the image has %zu slices, but the scan has %zu",
                            dataset->name, dataset->frames, ogmct_slice_count(geometry));
    return true;
}

bool ogmct_read_slice(ogmct_dataset *dataset, size_t slice, float *pixels, ogmct_error *error)
{
    return ogmct_dataset_read_floats(dataset, slice, ogmct_select_all(dataset->rows), pixels,
                                     dataset->columns, error) &&
           (ogmct_is_all_finite(pixels, dataset->rows * dataset->columns) ||
            ogmct_reject(error, "%s: the image has values that are not finite", dataset->name));
}

bool ogmct_read_image(ogmct_dataset *dataset, const ogmct_geometry *geometry, float *image,
                      ogmct_error *error)
{
    bool is_read = ogmct_check_image(dataset, geometry, error);
    for (size_t slice = 0; is_read && slice < dataset->frames; slice++)
        is_read =
            ogmct_read_slice(dataset, slice, image + slice * ogmct_pixel_count(geometry), error);
    return is_read;
}
