#include "phantom/shapes.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "geometry/pose.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

/* Drawing is exact along a row, and takes this many lines through its height. */
enum { LINES_PER_ROW = 16 };

#define LEAST_LEAN 1e-8

/* Distances along a ray; empty unless enter < leave. */
typedef struct {
    double enter, leave;
} chord;

/* What is left of a chord where something, which changes at `approach`, has gained less than
 * `room`. */
static chord cut(chord inside, double room, double approach)
{
    if (approach > 0)
        inside.leave = ogmct_min(inside.leave, room / approach);
    else if (approach < 0)
        inside.enter = ogmct_max(inside.enter, room / approach);
    return approach != 0 || room > 0 ? inside : (chord){0, 0};
}

static chord find_chord(const ogmct_shape *shape, ogmct_ray ray)
{
    double x = ray.x - shape->x, y = ray.y - shape->y, z = ray.z - shape->z;
    /* In coordinates in which the ellipse is the unit circle, or the ellipsoid the unit ball. */
    double per_a = 1 / shape->a, per_b = 1 / shape->b,
           per_c = shape->is_ellipsoid ? 1 / shape->c : 0;
    double u = (x * shape->cosine + y * shape->sine) * per_a;
    double v = (y * shape->cosine - x * shape->sine) * per_b, w = z * per_c;
    double du = (ray.dx * shape->cosine + ray.dy * shape->sine) * per_a;
    double dv = (ray.dy * shape->cosine - ray.dx * shape->sine) * per_b, dw = ray.dz * per_c;
    double speed = du * du + dv * dv + dw * dw,
           misses[] = {u * dv - v * du, v * dw - w * dv, w * du - u * dw};
    double room = speed - misses[0] * misses[0] - misses[1] * misses[1] - misses[2] * misses[2];
    if (!(room > 0))
        return (chord){0, 0};
    double middle = -(u * du + v * dv + w * dw) / speed, half = sqrt(room) / speed;
    chord inside = {middle - half, middle + half};

    for (const ogmct_clip *clip = shape->clips; clip < shape->clips + shape->clip_count; clip++)
        inside = cut(inside, clip->distance - (x * clip->x + y * clip->y),
                     ray.dx * clip->x + ray.dy * clip->y);
    if (shape->c > 0 && !shape->is_ellipsoid)
        inside = cut(cut(inside, shape->c - z, ray.dz), shape->c + z, -ray.dz);
    return inside;
}

/* Most rays miss most shapes, and this finds out sooner. */
static bool passes_near(const ogmct_shape *shape, ogmct_ray ray)
{
    double x = shape->x - ray.x, y = shape->y - ray.y, radius = ogmct_max(shape->a, shape->b);
    return fabs(y * ray.dx - x * ray.dy) < radius &&
           (shape->c == 0 || fabs(ray.z + ray.dz * (x * ray.dx + y * ray.dy) - shape->z) <
                                 shape->c + radius * fabs(ray.dz));
}

void ogmct_shapes_stretch_z(ogmct_shapes *shapes, double factor)
{
    for (size_t i = 0; i < shapes->count; i++) {
        shapes->items[i].z *= factor;
        shapes->items[i].c *= factor;
    }
}

bool ogmct_shapes_vary_along_z(const ogmct_shapes *shapes)
{
    for (size_t i = 0; i < shapes->count; i++)
        if (shapes->items[i].c > 0)
            return true;
    return false;
}

/* Sample i of `count` is evenly spaced one way, and lies this far from the middle the other way.
 * Steps of the golden ratio fill the square with no more samples than a line takes. */
static double second_offset(size_t i, size_t count)
{
    return remainder(((double)i - ((double)count - 1) / 2) * 0.6180339887498949, 1);
}

void ogmct_shapes_fit(ogmct_shapes *shapes, double width, double scale)
{
    double stretch = width / 2 / shapes->extent;
    shapes->extent = width / 2;
    ogmct_shapes_stretch_z(shapes, stretch);
    for (ogmct_shape *shape = shapes->items; shape < shapes->items + shapes->count; shape++) {
        shape->x *= stretch;
        shape->y *= stretch;
        shape->a *= stretch;
        shape->b *= stretch;
        shape->value *= scale;
        for (size_t i = 0; i < shape->clip_count; i++)
            shape->clips[i].distance *= stretch;
    }
}

static double line_integral(const ogmct_shapes *shapes, ogmct_ray ray)
{
    double sum = 0;
    for (const ogmct_shape *shape = shapes->items; shape < shapes->items + shapes->count; shape++) {
        chord inside = passes_near(shape, ray) ? find_chord(shape, ray) : (chord){0, 0};
        sum += shape->value * ogmct_max(inside.leave - inside.enter, 0);
    }
    return ray.dz == 0 ? sum : sum * sqrt(1 + ray.dz * ray.dz);
}

/* A point of the detector, from its centre: along `across` and `up`, and a part of the way back to
 * the source. */
typedef struct {
    double across, up, back;
} spot;

static spot spot_at(const ogmct_geometry *geometry, double row, double column)
{
    double along = (column - geometry->center) * geometry->pitch,
           up = (row - geometry->center_row) * geometry->row_pitch;
    double sine = sin(geometry->tilt), cosine = cos(geometry->tilt),
           radius = geometry->source_detector;
    if (ogmct_is_curved(geometry->beam))
        return (spot){radius * sin(along / radius), up, 1 - cos(along / radius)};
    return (spot){along * cosine - up * sine, along * sine + up * cosine};
}

static ogmct_ray ray_to(const ogmct_geometry *geometry, const ogmct_pose *pose, spot at)
{
    ogmct_vector start =
                     ogmct_step(ogmct_step(pose->center, at.across, pose->across), at.up, pose->up),
                 heading = pose->source;
    if (geometry->beam != OGMCT_PARALLEL) {
        heading = ogmct_step(ogmct_minus(start, pose->source), at.back,
                             ogmct_minus(pose->source, pose->center));
        start = pose->source;
    }
    if (!ogmct_crosses_slices(geometry)) {
        start.z = at.up / ogmct_magnification(geometry);
        heading.z = 0;
    }
    /* A ray along z has no level heading to go by, so it leans a little. */
    if (fabs(heading.x) + fabs(heading.y) < LEAST_LEAN * fabs(heading.z))
        heading.x = LEAST_LEAN * heading.z;
    heading = ogmct_times(1 / sqrt(heading.x * heading.x + heading.y * heading.y), heading);
    return (ogmct_ray){start.x, start.y, heading.x, heading.y, start.z, heading.z};
}

static void project_row(const ogmct_shapes *shapes, const ogmct_geometry *geometry,
                        const spot *spots, size_t rays, float *sinogram)
{
#pragma omp parallel for schedule(dynamic)
    for (size_t view = 0; view < geometry->views; view++) {
        ogmct_pose pose = ogmct_pose_of(geometry, view);
        for (size_t column = 0; column < geometry->columns; column++) {
            double sum = 0;
            for (size_t i = column * rays; i < (column + 1) * rays; i++)
                sum += line_integral(shapes, ray_to(geometry, &pose, spots[i]));
            sinogram[view * geometry->columns + column] = (float)(sum / (double)rays);
        }
    }
}

bool ogmct_shapes_project(const ogmct_shapes *shapes, const ogmct_geometry *geometry, size_t rays,
                          float *sinograms, ogmct_error *error)
{
    spot *spots = ogmct_allocate(geometry->columns, rays * sizeof *spots, error);
    if (!spots)
        return false;
    for (size_t row = 0; row < geometry->rows; row++) {
        for (size_t i = 0; i < geometry->columns * rays; i++)
            spots[i] = spot_at(geometry, (double)row + second_offset(i % rays, rays),
                               ((double)i + 0.5) / (double)rays - 0.5);
        project_row(shapes, geometry, spots, rays, sinograms + row * ogmct_ray_count(geometry));
    }
    free(spots);
    return true;
}

/* Adds the part of each pixel that a line along the row has inside each shape. */
static void draw_line(const ogmct_shapes *shapes, const ogmct_geometry *geometry, double y,
                      double z, double *sums)
{
    double size = (double)geometry->width;
    ogmct_ray ray = {-(ogmct_axis_column(geometry) + 0.5) * geometry->pixel, y, 1, 0, z};
    for (const ogmct_shape *shape = shapes->items; shape < shapes->items + shapes->count; shape++) {
        chord inside = find_chord(shape, ray);
        double left = ogmct_clamp(inside.enter / geometry->pixel, 0, size);
        double right = ogmct_clamp(inside.leave / geometry->pixel, 0, size);
        if (left >= right)
            continue;
        size_t first = (size_t)left, end = (size_t)ceil(right);
        for (size_t i = first + 1; i + 1 < end; i++)
            sums[i] += shape->value;
        sums[first] += shape->value * (ogmct_min(right, (double)first + 1) - left);
        if (end > first + 1)
            sums[end - 1] += shape->value * (right - (double)(end - 1));
    }
}

bool ogmct_shapes_draw(const ogmct_shapes *shapes, const ogmct_geometry *geometry, float *image,
                       ogmct_error *error)
{
    size_t size = geometry->width, height = geometry->height;
    double *rows = ogmct_allocate((size_t)omp_get_max_threads(), size * sizeof *rows, error);
    if (!rows)
        return false;
#pragma omp parallel for schedule(dynamic, 8)
    for (size_t row = 0; row < ogmct_slice_count(geometry) * height; row++) {
        size_t slice = row / height;
        double *sums = rows + (size_t)omp_get_thread_num() * size;
        for (size_t line = 0; line < LINES_PER_ROW; line++) {
            double down = (double)(row % height) + ((double)line + 0.5) / LINES_PER_ROW;
            double z =
                ogmct_slice_height(geometry, (double)slice + second_offset(line, LINES_PER_ROW));
            draw_line(shapes, geometry, (ogmct_axis_row(geometry) + 0.5 - down) * geometry->pixel,
                      z, sums);
        }
        for (size_t i = 0; i < size; i++) {
            image[row * size + i] = (float)(sums[i] / LINES_PER_ROW);
            sums[i] = 0;
        }
    }
    free(rows);
    return true;
}
