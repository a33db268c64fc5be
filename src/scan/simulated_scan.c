#include "scan/simulated_scan.h"

#include "base/memory.h"
#include "geometry/sight.h"
#include "io/image_file.h"
#include "io/system/budget.h"
#include "phantom/noise.h"
#include "phantom/picture.h"
#include "phantom/shape_table.h"
#include "projector/kernel_choice.h"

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
    ogmct_dataset *picture = NULL;
    if (ogmct_names_array(task, OGMCT_PHANTOM_FILE)) {
        picture = ogmct_open_setting(task, OGMCT_PHANTOM_FILE);
        if (!picture)
            return false;
    }
    bool is_read = picture
                       ? read_picture(task, picture, specimen)
                       : ogmct_shape_table_read(ogmct_path_of(&task->settings, OGMCT_PHANTOM_FILE),
                                                &specimen->shapes, task->error);
    ogmct_dataset_close(picture);
    return is_read || ogmct_blame(task->error, "phantom.file");
}

void ogmct_specimen_release(ogmct_specimen *specimen)
{
    free(specimen->shapes.items);
    free(specimen->picture);
}

/* The scan, in one plane, with the picture's own pixels for its image. */
static ogmct_geometry picture_geometry(const ogmct_specimen *specimen, ogmct_geometry geometry)
{
    geometry.beam = geometry.beam == OGMCT_CONE ? OGMCT_FAN : geometry.beam;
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
        return ogmct_reject_setting(
            task->error, "phantom.width is %g, so the source passes inside the phantom", width);
    if (!specimen->picture) {
        ogmct_shapes_fit(&specimen->shapes, width, ogmct_number_of(settings, OGMCT_PHANTOM_SCALE));
        if (ogmct_text_of(settings, OGMCT_PHANTOM_HEIGHT))
            ogmct_shapes_stretch_z(&specimen->shapes,
                                   ogmct_number_of(settings, OGMCT_PHANTOM_HEIGHT) / width);
        return true;
    }
    if (geometry->tilt != 0 && !ogmct_text_of(settings, OGMCT_DATA_PROJECTIONS))
        return ogmct_reject_setting(task->error,
                                    "geometry.tilt can be simulated only for a table of shapes");
    specimen->pixel = width / (double)specimen->side;
    ogmct_geometry own = picture_geometry(specimen, *geometry);
    return ogmct_check_geometry(task, &own) || ogmct_blame(task->error, "phantom.file");
}

static bool varies_along_z(const ogmct_specimen *specimen)
{
    return ogmct_shapes_vary_along_z(&specimen->shapes);
}

/* One row of a geometry. It keeps its own height, however far data.rows steps to the next. */
static ogmct_geometry single_row(const ogmct_layout *layout, const ogmct_geometry *geometry,
                                 size_t row)
{
    ogmct_range one = {row, row + 1};
    ogmct_geometry part = ogmct_geometry_part(geometry, one, one);
    part.row_pitch /= (double)layout->rows.step;
    part.center_row *= (double)layout->rows.step;
    return part;
}

bool ogmct_specimen_draw(ogmct_task *task, const ogmct_specimen *specimen,
                         const ogmct_layout *layout, ogmct_range slices, float *image)
{
    size_t pixels = ogmct_pixel_count(&layout->geometry);
    for (size_t i = 0; i < ogmct_length(slices); i++) {
        ogmct_geometry one = single_row(layout, &layout->geometry, slices.begin + i);
        if (i > 0 && !varies_along_z(specimen))
            memcpy(image + i * pixels, image, pixels * sizeof *image);
        else if (specimen->picture)
            ogmct_picture_draw(specimen->picture, specimen->side, specimen->pixel, &one, image);
        else if (!ogmct_shapes_draw(&specimen->shapes, &one, image + i * pixels, task->error))
            return false;
    }
    return true;
}

/* `first` is the sinogram's first ray in the whole scan. */
static bool add_noise(ogmct_task *task, size_t first, size_t size, float *sinogram,
                      ogmct_tally *tally)
{
    const ogmct_settings *settings = &task->settings;
    double photons = ogmct_number_of(settings, OGMCT_PHANTOM_PHOTONS), least = 0;
    for (size_t i = 0; i < size; i++)
        least = ogmct_min(least, sinogram[i]);
    if (!ogmct_is_all_finite(sinogram, size) || (photons > 0 && least < -30))
        return ogmct_reject_setting(
            task->error,
            "phantom.scale is %s, which gives line integrals that no scan could measure",
            ogmct_text_of(settings, OGMCT_PHANTOM_SCALE));
    if (photons > 0)
        tally->starved = ogmct_add_photon_noise(
            sinogram, size, photons, ogmct_count_of(settings, OGMCT_PHANTOM_SEED), first);
    return true;
}

/* In the plane of the orbit. */
static bool scan_flat(ogmct_task *task, const ogmct_specimen *specimen, ogmct_geometry detector,
                      float *sinogram)
{
    if (specimen->picture) {
        ogmct_geometry own = picture_geometry(specimen, detector);
        return ogmct_project_once(task, &own, specimen->picture, sinogram);
    }
    detector.beam = detector.beam == OGMCT_CONE ? OGMCT_FAN : detector.beam;
    detector.rows = 1;
    return ogmct_shapes_project(&specimen->shapes, &detector,
                                ogmct_count_of(&task->settings, OGMCT_PHANTOM_RAYS), sinogram,
                                task->error);
}

/* A phantom that is the same at every height differs between rows only by the lengths of the rays.
 */
static void lengthen(const ogmct_geometry *row, const float *flat, float *sinogram)
{
    for (size_t i = 0; i < ogmct_ray_count(row); i++)
        sinogram[i] =
            row->beam != OGMCT_CONE
                ? flat[i]
                : flat[i] * (float)sqrt(1 + ogmct_squared_climb(row, (double)(i % row->columns)) *
                                                row->center_row * row->center_row);
}

bool ogmct_specimen_scan(ogmct_task *task, const ogmct_specimen *specimen,
                         const ogmct_layout *layout, ogmct_selection rows, float *sinograms,
                         ogmct_tally *tallies)
{
    size_t rays = ogmct_ray_count(&layout->detector);
    bool is_flat = !varies_along_z(specimen) && layout->detector.tilt == 0;
    if (is_flat && !scan_flat(task, specimen, layout->detector, sinograms))
        return false;
    /* Backwards, because the first sinogram holds the flat one. */
    for (size_t i = rows.count; i-- > 0;) {
        size_t row = ogmct_selected(rows, i);
        ogmct_geometry one = single_row(layout, &layout->detector, row);
        if (is_flat)
            lengthen(&one, sinograms, sinograms + i * rays);
        else if (!ogmct_shapes_project(&specimen->shapes, &one,
                                       ogmct_count_of(&task->settings, OGMCT_PHANTOM_RAYS),
                                       sinograms + i * rays, task->error))
            return false;
        if (!add_noise(task, row * rays, rays, sinograms + i * rays, &tallies[row]) ||
            !ogmct_tell(task->context, OGMCT_EVENT_PROGRESS, "simulating row %zu of %zu",
                        rows.count - i, rows.count))
            return false;
    }
    return true;
}
