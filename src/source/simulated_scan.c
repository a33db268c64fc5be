#include "source/simulated_scan.h"

#include "base/memory.h"
#include "geometry/pose.h"
#include "geometry/visibility.h"
#include "io/arrays/pages.h"
#include "operators/kernel_choice.h"
#include "operators/limits.h"
#include "phantom/noise.h"
#include "phantom/picture.h"
#include "phantom/shape_table.h"

#include <stdlib.h>
#include <string.h>

static bool read_picture(ogmct_dataset *dataset, const ogmct_budget *budget, ogmct_phantom *phantom,
                         ogmct_error *error)
{
    if (dataset->frames > 1)
        return ogmct_reject(error, "%s: the shape is %s, but a phantom is one image", dataset->name,
                            ogmct_dataset_shape(dataset).text);
    size_t side = dataset->rows > dataset->columns ? dataset->rows : dataset->columns;
    if (!ogmct_check_budget(budget, 8.0 * (double)(side * side) * sizeof(float), dataset->name,
                            error))
        return false;
    phantom->side = side;
    phantom->picture = ogmct_allocate(side * side, sizeof(float), error);
    if (!phantom->picture)
        return false;

    float *corner =
        phantom->picture + (side - dataset->rows) / 2 * side + (side - dataset->columns) / 2;
    if (!ogmct_dataset_read_floats(dataset, 0, ogmct_select_all(dataset->rows), corner, side,
                                   error))
        return false;
    double offset = phantom->options->offset, scale = phantom->options->scale;
    for (size_t row = 0; row < dataset->rows; row++)
        for (float *value = corner + row * side; value < corner + row * side + dataset->columns;
             value++)
            *value = (float)((*value + offset) * scale);
    return ogmct_is_all_finite(phantom->picture, side * side) ||
           ogmct_reject(error, "%s: the image has values that are not finite", dataset->name);
}

bool ogmct_phantom_read(const ogmct_phantom_options *options, const ogmct_budget *budget,
                        ogmct_phantom *phantom, ogmct_error *error)
{
    *phantom = (ogmct_phantom){options};
    ogmct_dataset *picture = NULL;
    if (ogmct_is_array_input(&options->file)) {
        picture = ogmct_input_open(&options->file, NULL, error);
        if (!picture)
            return false;
    }
    bool is_read = picture ? read_picture(picture, budget, phantom, error)
                           : ogmct_shape_table_read(options->file.locator, &phantom->shapes, error);
    ogmct_dataset_close(picture);
    return is_read || ogmct_blame(error, "phantom.file");
}

void ogmct_phantom_release(ogmct_phantom *phantom)
{
    free(phantom->shapes.items);
    free(phantom->picture);
}

/* The scan, in one plane, with the picture's own pixels for its image. */
static ogmct_geometry picture_geometry(const ogmct_phantom *phantom, ogmct_geometry geometry)
{
    geometry = ogmct_in_plane(geometry);
    geometry.rows = 1;
    ogmct_set_square(&geometry, phantom->side);
    geometry.pixel = phantom->width / (double)phantom->side;
    geometry.is_masked = false;
    return geometry;
}

/* A tilted source may pass over a flat phantom. */
static bool has_source_inside(const ogmct_phantom *phantom, const ogmct_geometry *geometry)
{
    if (geometry->beam == OGMCT_PARALLEL || ogmct_is_horizontal(geometry))
        return geometry->beam != OGMCT_PARALLEL &&
               phantom->width * sqrt(0.5) * (1 + 1e-6) >= geometry->source_origin;
    double height = phantom->picture ? INFINITY : 0;
    for (const ogmct_shape *shape = phantom->shapes.items;
         shape < phantom->shapes.items + phantom->shapes.count; shape++)
        height = ogmct_max(height, shape->c > 0 ? fabs(shape->z) + shape->c : INFINITY);
    for (size_t view = 0; view < geometry->views; view++) {
        ogmct_vector source = ogmct_pose_of(geometry, view).source;
        if (ogmct_max(fabs(source.x), fabs(source.y)) < phantom->width / 2 &&
            fabs(source.z) < height)
            return true;
    }
    return false;
}

bool ogmct_phantom_fit(ogmct_phantom *phantom, const ogmct_geometry *geometry, bool is_scanned,
                       ogmct_error *error)
{
    const ogmct_phantom_options *options = phantom->options;
    double width = phantom->width = options->width > 0
                                        ? options->width
                                        : (double)ogmct_longest_side(geometry) * geometry->pixel;
    if (!phantom->picture) {
        ogmct_shapes_fit(&phantom->shapes, width, options->scale);
        if (options->height > 0)
            ogmct_shapes_stretch_z(&phantom->shapes, options->height / width);
    }
    if (has_source_inside(phantom, geometry))
        return ogmct_reject_setting(
            error, "phantom.width is %g, so the source passes inside the phantom", width);
    if (!phantom->picture)
        return true;
    if (!ogmct_is_horizontal(geometry) && is_scanned)
        return ogmct_reject_setting(
            error,
            "phantom.file is an image, but this orbit can be simulated only for a table of shapes");
    if (geometry->tilt != 0 && is_scanned)
        return ogmct_reject_setting(error,
                                    "geometry.tilt can be simulated only for a table of shapes");
    ogmct_geometry own = picture_geometry(phantom, *geometry);
    return ogmct_check_geometry(&own, error) || ogmct_blame(error, "phantom.file");
}

static bool varies_along_z(const ogmct_phantom *phantom)
{
    return ogmct_shapes_vary_along_z(&phantom->shapes);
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

bool ogmct_phantom_draw(const ogmct_phantom *phantom, const ogmct_layout *layout,
                        ogmct_range slices, float *image, ogmct_error *error)
{
    size_t pixels = ogmct_pixel_count(&layout->geometry);
    for (size_t i = 0; i < ogmct_length(slices); i++) {
        ogmct_geometry one = single_row(layout, &layout->geometry, slices.begin + i);
        if (i > 0 && !varies_along_z(phantom))
            memcpy(image + i * pixels, image, pixels * sizeof *image);
        else if (phantom->picture)
            ogmct_picture_draw(phantom->picture, phantom->side,
                               phantom->width / (double)phantom->side, &one, image);
        else if (!ogmct_shapes_draw(&phantom->shapes, &one, image + i * pixels, error))
            return false;
    }
    return true;
}

/* `first` is the sinogram's first ray in the whole scan. */
static bool add_noise(const ogmct_phantom_options *options, size_t first, size_t size,
                      float *sinogram, ogmct_tally *tally, ogmct_error *error)
{
    double photons = options->photons, least = 0;
    for (size_t i = 0; i < size; i++)
        least = ogmct_min(least, sinogram[i]);
    if (!ogmct_is_all_finite(sinogram, size) || (photons > 0 && least < -30))
        return ogmct_reject_setting(
            error, "phantom.scale is %g, which gives line integrals that no scan could measure",
            options->scale);
    if (photons > 0)
        tally->no_photon =
            (double)ogmct_add_photon_noise(sinogram, size, photons, options->seed, first);
    return true;
}

/* In the plane of the orbit. */
static bool scan_flat(const ogmct_phantom *phantom, ogmct_geometry detector, float *sinogram,
                      ogmct_error *error)
{
    if (phantom->picture) {
        ogmct_geometry own = picture_geometry(phantom, detector);
        return ogmct_project_once(&own, phantom->picture, sinogram, error);
    }
    detector = ogmct_in_plane(detector);
    detector.rows = 1;
    return ogmct_shapes_project(&phantom->shapes, &detector, phantom->options->rays, sinogram,
                                error);
}

/* A phantom that is the same at every height differs between rows only by the lengths of the rays.
 */
static void lengthen(const ogmct_geometry *row, const float *flat, float *sinogram)
{
    for (size_t i = 0; i < ogmct_ray_count(row); i++)
        sinogram[i] =
            !ogmct_is_cone(row->beam)
                ? flat[i]
                : flat[i] * (float)sqrt(1 + ogmct_squared_climb(row, (double)(i % row->columns)) *
                                                row->center_row * row->center_row);
}

bool ogmct_phantom_scan(ogmct_context *context, const ogmct_phantom *phantom,
                        const ogmct_layout *layout, ogmct_selection rows, float *sinograms,
                        ogmct_tally *tallies)
{
    ogmct_error *error = context->error;
    size_t rays = ogmct_ray_count(&layout->detector);
    bool is_flat = !varies_along_z(phantom) && layout->detector.tilt == 0 &&
                   ogmct_is_horizontal(&layout->detector);
    if (is_flat && !scan_flat(phantom, layout->detector, sinograms, error))
        return false;
    /* Backwards, because the first sinogram holds the flat one. */
    for (size_t i = rows.count; i-- > 0;) {
        size_t row = ogmct_selected(rows, i);
        ogmct_geometry one = single_row(layout, &layout->detector, row);
        if (is_flat)
            lengthen(&one, sinograms, sinograms + i * rays);
        else if (!ogmct_shapes_project(&phantom->shapes, &one, phantom->options->rays,
                                       sinograms + i * rays, error))
            return false;
        if (!add_noise(phantom->options,
                       (row * layout->views.count + layout->detector.first_view) * one.columns,
                       rays, sinograms + i * rays, &tallies[i], error) ||
            !ogmct_tell(context, OGMCT_EVENT_PROGRESS, "simulating row %zu of %zu", rows.count - i,
                        rows.count))
            return false;
    }
    return true;
}
