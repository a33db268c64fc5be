#include "job/specimen.h"

#include "base/memory.h"
#include "io/formats.h"
#include "job/arrays.h"
#include "job/kernel.h"
#include "phantom/noise.h"
#include "phantom/picture.h"
#include "phantom/shape_table.h"

#include <stdlib.h>
#include <string.h>

static bool read_picture(ogmct_task *task, ogmct_dataset *dataset, ogmct_specimen *specimen)
{
    if (dataset->frames > 1)
        return ogmct_reject(task->error, "%s: the shape is %s, but a phantom is one image",
                            dataset->name, ogmct_dataset_shape(dataset).text);
    size_t side = dataset->rows > dataset->columns ? dataset->rows : dataset->columns;
    if (!ogmct_check_memory(task, 8.0 * (double)(side * side) * sizeof(float), dataset->name))
        return false;
    specimen->side = side;
    specimen->picture = ogmct_allocate(side * side, sizeof(float), task->error);
    if (!specimen->picture)
        return false;

    float *corner =
        specimen->picture + (side - dataset->rows) / 2 * side + (side - dataset->columns) / 2;
    if (!ogmct_dataset_read_floats(dataset, 0, ogmct_select_all(dataset->rows), corner, side,
                                   task->error))
        return false;
    double offset = ogmct_number_of(&task->settings, OGMCT_PHANTOM_OFFSET);
    double scale = ogmct_number_of(&task->settings, OGMCT_PHANTOM_SCALE);
    for (size_t row = 0; row < dataset->rows; row++)
        for (float *value = corner + row * side; value < corner + row * side + dataset->columns;
             value++)
            *value = (float)((*value + offset) * scale);
    return ogmct_is_all_finite(specimen->picture, side * side) ||
           ogmct_reject(task->error, "%s: the image has values that are not finite", dataset->name);
}

bool ogmct_specimen_read(ogmct_task *task, ogmct_specimen *specimen)
{
    *specimen = (ogmct_specimen){0};
    const char *path = ogmct_path_of(&task->settings, OGMCT_PHANTOM_FILE);
    bool is_read;
    if (ogmct_is_data_file(path)) {
        ogmct_dataset *dataset = ogmct_dataset_open(path, NULL, task->error);
        is_read = dataset && read_picture(task, dataset, specimen);
        ogmct_dataset_close(dataset);
    } else {
        is_read = ogmct_shape_table_read(path, &specimen->shapes, task->error);
    }
    return is_read || ogmct_blame_file(&task->settings, OGMCT_PHANTOM_FILE, task->error);
}

void ogmct_specimen_release(ogmct_specimen *specimen)
{
    free(specimen->shapes.items);
    free(specimen->picture);
}

/* The scan, with the picture's own pixels for its image. */
static ogmct_geometry picture_geometry(const ogmct_specimen *specimen, ogmct_geometry geometry)
{
    geometry.rows = 1;
    geometry.size = specimen->side;
    geometry.pixel = specimen->pixel;
    geometry.is_masked = false;
    return geometry;
}

bool ogmct_specimen_fit(ogmct_task *task, ogmct_specimen *specimen, const ogmct_geometry *geometry)
{
    ogmct_settings *settings = &task->settings;
    if (!ogmct_text_of(settings, OGMCT_PHANTOM_WIDTH) &&
        !ogmct_settings_resolve_number(settings, OGMCT_PHANTOM_WIDTH,
                                       (double)geometry->size * geometry->pixel, task->error))
        return false;
    double width = ogmct_number_of(settings, OGMCT_PHANTOM_WIDTH);
    if (geometry->beam != OGMCT_PARALLEL &&
        width * sqrt(0.5) * (1 + 1e-6) >= geometry->source_origin)
        return ogmct_reject_setting(settings, OGMCT_PHANTOM_WIDTH, task->error,
                                    "is %g, so the source passes inside the phantom", width);
    if (!specimen->picture) {
        ogmct_shapes_fit(&specimen->shapes, width, ogmct_number_of(settings, OGMCT_PHANTOM_SCALE));
        return true;
    }
    specimen->pixel = width / (double)specimen->side;
    ogmct_geometry own = picture_geometry(specimen, *geometry);
    return ogmct_check_geometry(task, &own) ||
           ogmct_blame_file(settings, OGMCT_PHANTOM_FILE, task->error);
}

static void repeat_first(float *values, size_t size, size_t copies)
{
    for (size_t copy = 1; copy < copies; copy++)
        memcpy(values + copy * size, values, size * sizeof *values);
}

bool ogmct_specimen_draw(ogmct_task *task, const ogmct_specimen *specimen,
                         const ogmct_geometry *geometry, float *image)
{
    if (specimen->picture)
        ogmct_picture_draw(specimen->picture, specimen->side, specimen->pixel, geometry, image);
    else if (!ogmct_shapes_draw(&specimen->shapes, geometry, image, task->error))
        return false;
    repeat_first(image, ogmct_pixel_count(geometry), geometry->rows);
    return true;
}

static bool add_noise(ogmct_task *task, size_t size, float *sinograms)
{
    const ogmct_settings *settings = &task->settings;
    double photons = ogmct_number_of(settings, OGMCT_PHANTOM_PHOTONS), least = 0;
    for (size_t i = 0; i < size; i++)
        least = ogmct_min(least, sinograms[i]);
    if (!ogmct_is_all_finite(sinograms, size) || (photons > 0 && least < -30))
        return ogmct_reject_setting(settings, OGMCT_PHANTOM_SCALE, task->error,
                                    "is %s, which gives line integrals that no scan could measure",
                                    ogmct_text_of(settings, OGMCT_PHANTOM_SCALE));
    if (photons == 0)
        return true;
    size_t starved = ogmct_add_photon_noise(sinograms, size, photons,
                                            ogmct_count_of(settings, OGMCT_PHANTOM_SEED));
    return starved == 0 ||
           ogmct_warn(task,
                      "%zu of %zu rays counted no photon, and were given half of one; lower "
                      "phantom.scale or raise phantom.photons",
                      starved, size);
}

bool ogmct_specimen_scan(ogmct_task *task, const ogmct_specimen *specimen,
                         const ogmct_geometry *geometry, float *sinograms)
{
    if (specimen->picture) {
        ogmct_geometry own = picture_geometry(specimen, *geometry);
        if (!ogmct_project_once(task, &own, specimen->picture, sinograms))
            return false;
    } else if (!ogmct_shapes_project(&specimen->shapes, geometry,
                                     ogmct_count_of(&task->settings, OGMCT_PHANTOM_RAYS), sinograms,
                                     task->error)) {
        return false;
    }
    repeat_first(sinograms, ogmct_ray_count(geometry), geometry->rows);
    return add_noise(task, ogmct_data_size(geometry), sinograms);
}
