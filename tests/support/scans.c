#include "support/scans.h"

#include "operators/entries.h"
#include "phantom/shape_table.h"

void set_angles(ogmct_geometry *geometry, size_t views, double start_degrees, double step_degrees)
{
    double *angles = new_doubles(views);
    for (size_t view = 0; view < views; view++)
        angles[view] = (start_degrees + step_degrees * (double)view) * OGMCT_DEGREE;
    geometry->views = views;
    geometry->angles = angles;
}

ogmct_geometry plain_scan(ogmct_beam beam, size_t size, double pixel, size_t views)
{
    double width = (double)size * pixel;
    size_t columns = (size_t)(1.5 * width);
    ogmct_geometry geometry = {.beam = beam,
                               .columns = columns,
                               .rows = 1,
                               .pitch = beam == OGMCT_PARALLEL ? 1 : 2,
                               .center = ((double)columns - 1) / 2,
                               .source_origin = 3 * width,
                               .source_detector = 6 * width,
                               .width = size,
                               .height = size,
                               .pixel = pixel};
    set_angles(&geometry, views, 0, (beam == OGMCT_PARALLEL ? 180 : 360) / (double)views);
    return geometry;
}

ogmct_geometry scan_512(ogmct_beam beam)
{
    ogmct_geometry geometry = plain_scan(beam, 512, 1, 720);
    geometry.source_origin = 1500;
    geometry.source_detector = 3000;
    return geometry;
}

static bool is_possible(const ogmct_geometry *geometry)
{
    return geometry->beam == OGMCT_PARALLEL ||
           (geometry->pitch < OGMCT_WIDEST_BIN * geometry->source_detector &&
            ogmct_fan_angle(geometry, -0.5) > -1.55 &&
            ogmct_fan_angle(geometry, (double)geometry->columns - 0.5) < 1.55);
}

ogmct_geometry random_scan(uint64_t seed, size_t largest)
{
    ogmct_random random = ogmct_random_stream(seed, 0);
    ogmct_geometry scan = {.beam = (ogmct_beam)(seed % 3), .rows = 1, .is_masked = seed % 2};
    scan.views = (size_t)uniform(&random, 3, seed % 5 ? 12 : 80);
    double *angles = new_doubles(scan.views);
    for (size_t view = 0; view < scan.views; view++)
        angles[view] = view < 3   ? (double)view * OGMCT_PI / 4
                       : view % 3 ? uniform(&random, -7, 7)
                                  : floor(uniform(&random, -8, 8)) * OGMCT_PI / 4;
    scan.angles = angles;
    do {
        double ratio = seed % 4 < 2 ? pow(4, uniform(&random, -1, 1)) : uniform(&random, 0.8, 1.2);
        ogmct_set_square(&scan, (size_t)uniform(&random, 1, (double)largest + 1));
        scan.pixel = pow(10, uniform(&random, -2, 1));
        scan.columns = 1 + (size_t)((double)scan.width * ratio * uniform(&random, 0.3, 1.7));
        scan.center = uniform(&random, 0, (double)scan.columns - 1);
        scan.source_origin = ogmct_corner_radius(&scan) * (1 + pow(10, uniform(&random, -2, 2)));
        scan.source_detector = scan.source_origin * uniform(&random, 1, 3);
        scan.pitch = scan.pixel / ratio * ogmct_magnification(&scan);
    } while (!is_possible(&scan));
    return scan;
}

ogmct_geometry random_stack(uint64_t seed, size_t largest)
{
    ogmct_random random = ogmct_random_stream(seed, 2);
    ogmct_geometry scan = random_scan(seed, largest);
    scan.rows = (size_t)uniform(&random, 5, 75);
    return scan;
}

ogmct_geometry random_cone(uint64_t seed, size_t largest)
{
    ogmct_random random = ogmct_random_stream(seed, 2);
    ogmct_geometry scan = random_scan(3 * seed + 1, largest);
    scan.beam = OGMCT_CONE;
    scan.slices = (size_t)uniform(&random, 1, 50);
    scan.center_slice = uniform(&random, 0.2, 0.8) * (double)(scan.slices - 1);
    scan.row_pitch =
        scan.pixel * ogmct_magnification(&scan) * pow(seed % 3 ? 1.3 : 5, uniform(&random, -1, 1));
    double half = scan.source_detector * tan(20 * OGMCT_DEGREE) / scan.row_pitch;
    scan.rows = 1 + (size_t)ogmct_min(uniform(&random, 0, 70), 2 * half);
    scan.center_row = uniform(&random, 0.4, 0.6) * (double)(scan.rows - 1);
    return scan;
}

static ogmct_range random_range(ogmct_random *random, size_t count)
{
    size_t length = 1 + (size_t)uniform(random, 0, (double)count),
           begin = (size_t)uniform(random, 0, (double)(count - length + 1));
    return (ogmct_range){begin, begin + length};
}

ogmct_geometry random_window(ogmct_geometry scan, uint64_t seed)
{
    ogmct_random random = ogmct_random_stream(seed, 3);
    ogmct_range columns = random_range(&random, scan.width);
    scan.is_masked = false;
    return ogmct_cropped(scan, (ogmct_region){columns, random_range(&random, scan.height)});
}

ogmct_projector *new_projector(const ogmct_geometry *geometry, const char *kernel)
{
    const ogmct_kernel *found = ogmct_kernel_find(kernel, &problem);
    assert_succeeds(found);
    ogmct_projector *projector = ogmct_projector_create(geometry, found, &problem);
    assert_succeeds(projector);
    return projector;
}

/* The output starts as NaN, to show anything that is left unwritten. */
static float *apply(void operation(ogmct_projector *, const float *, float *),
                    const ogmct_geometry *geometry, const char *kernel, const float *input,
                    size_t size)
{
    float *output = memset(new_floats(size), 0xFF, size * sizeof(float));
    ogmct_projector *projector = new_projector(geometry, kernel);
    operation(projector, input, output);
    ogmct_projector_destroy(projector);
    return output;
}

float *projections_of(const ogmct_geometry *geometry, const char *kernel, const float *image)
{
    return apply(ogmct_project, geometry, kernel, image, ogmct_data_size(geometry));
}

float *back_projection_of(const ogmct_geometry *geometry, const char *kernel,
                          const float *sinograms)
{
    return apply(ogmct_back_project, geometry, kernel, sinograms, ogmct_image_size(geometry));
}

detector_place shadow_centre(const ogmct_geometry *geometry, const float *sinograms, size_t view)
{
    double mass = 0, columns = 0, rows = 0;
    for (size_t row = 0; row < geometry->rows; row++)
        for (size_t column = 0; column < geometry->columns; column++) {
            double value = sinograms[(row * geometry->views + view) * geometry->columns + column];
            mass += value;
            columns += value * (double)column;
            rows += value * (double)row;
        }
    return (detector_place){columns / mass, rows / mass};
}

typedef struct {
    double *entries;
    size_t width;
} dense;

static void put_entry(void *context, size_t ray, size_t pixel, double length)
{
    const dense *matrix = context;
    matrix->entries[ray * matrix->width + pixel] += length;
}

double *matrix_of(const ogmct_geometry *geometry)
{
    ogmct_geometry one_row = *geometry;
    one_row.rows = 1;
    dense matrix = {new_doubles(ogmct_ray_count(geometry) * ogmct_pixel_count(geometry)),
                    ogmct_pixel_count(geometry)};
    assert_succeeds(ogmct_visit_entries(&one_row, put_entry, &matrix, &problem));
    return matrix.entries;
}

ogmct_shapes disc(double x, double y, double radius, double value)
{
    ogmct_shape *shape = keep(malloc(sizeof *shape));
    *shape = (ogmct_shape){x, y, radius, radius, 1, 0, .value = value};
    return (ogmct_shapes){shape, 1, 1};
}

ogmct_shapes with_ellipse(ogmct_shapes shapes, double x, double y, double a, double b, double value)
{
    ogmct_shape *items = keep(calloc(shapes.count + 1, sizeof *items));
    for (size_t i = 0; i < shapes.count; i++)
        items[i] = shapes.items[i];
    items[shapes.count++] = (ogmct_shape){x, y, a, b, 1, 0, value};
    shapes.items = items;
    return shapes;
}

ogmct_shapes with_disc(ogmct_shapes shapes, double x, double y, double radius, double value)
{
    return with_ellipse(shapes, x, y, radius, radius, value);
}

ogmct_shapes in_tube(ogmct_shapes shapes, double radius, double wall, double value)
{
    return with_disc(with_disc(shapes, 0, 0, radius, value), 0, 0, radius - wall, -value);
}

ogmct_shapes shipped_phantom(const char *name, double width, double scale)
{
    ogmct_shapes shapes;
    assert_succeeds(
        ogmct_shape_table_read(text_of(SOURCE_DIR "/phantoms/%s.txt", name), &shapes, &problem));
    keep(shapes.items);
    ogmct_shapes_fit(&shapes, width, scale);
    return shapes;
}

float *drawing_of(const ogmct_shapes *shapes, const ogmct_geometry *geometry)
{
    float *image = new_floats(ogmct_image_size(geometry));
    assert_succeeds(ogmct_shapes_draw(shapes, geometry, image, &problem));
    return image;
}

float *line_integrals_of(const ogmct_shapes *shapes, const ogmct_geometry *geometry)
{
    float *sinogram = new_floats(ogmct_data_size(geometry));
    assert_succeeds(ogmct_shapes_project(shapes, geometry, 4, sinogram, &problem));
    return sinogram;
}

region ring_of(const float *image, size_t size, double x, double y, double inner, double outer)
{
    double middle = ((double)size - 1) / 2, count = 0, sum = 0, squares = 0;
    for (size_t row = 0; row < size; row++)
        for (size_t column = 0; column < size; column++) {
            double radius = hypot((double)column - middle - x, middle - (double)row - y);
            double is_in = radius >= inner && radius < outer, value = image[row * size + column];
            count += is_in;
            sum += is_in * value;
            squares += is_in * value * value;
        }
    return (region){sum / count, sqrt(fmax(squares / count - pow(sum / count, 2), 0))};
}
