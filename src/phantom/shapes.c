#include "phantom/shapes.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

/* Drawing is exact along a row, and takes this many lines through its height. */
enum { LINES_PER_ROW = 16 };

/* Distances along a ray; empty unless enter < leave. */
typedef struct {
    double enter, leave;
} chord;

static chord find_chord(const ogmct_shape *shape, ogmct_ray ray)
{
    double x = ray.x - shape->x, y = ray.y - shape->y;
    /* In coordinates in which the ellipse is the unit circle. */
    double per_a = 1 / shape->a, per_b = 1 / shape->b;
    double u = (x * shape->cosine + y * shape->sine) * per_a;
    double v = (y * shape->cosine - x * shape->sine) * per_b;
    double du = (ray.dx * shape->cosine + ray.dy * shape->sine) * per_a;
    double dv = (ray.dy * shape->cosine - ray.dx * shape->sine) * per_b;
    double speed = du * du + dv * dv, miss = u * dv - v * du;
    if (!(miss * miss < speed))
        return (chord){0, 0};
    double middle = -(u * du + v * dv) / speed, half = sqrt(speed - miss * miss) / speed;

    chord inside = {middle - half, middle + half};
    for (size_t i = 0; i < shape->clip_count; i++) {
        ogmct_clip clip = shape->clips[i];
        double room = clip.distance - (x * clip.x + y * clip.y);
        double approach = ray.dx * clip.x + ray.dy * clip.y;
        if (approach > 0)
            inside.leave = ogmct_min(inside.leave, room / approach);
        else if (approach < 0)
            inside.enter = ogmct_max(inside.enter, room / approach);
        else if (room <= 0)
            return (chord){0, 0};
    }
    return inside;
}

/* Most rays miss most shapes, and this finds out sooner. */
static bool passes_near(const ogmct_shape *shape, ogmct_ray ray)
{
    return fabs((ray.x - shape->x) * ray.dy - (ray.y - shape->y) * ray.dx) <
           ogmct_max(shape->a, shape->b);
}

void ogmct_shapes_fit(ogmct_shapes *shapes, double width, double scale)
{
    double stretch = width / 2 / shapes->extent;
    shapes->extent = width / 2;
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
    return sum;
}

static ogmct_ray turned(ogmct_ray ray, double cosine, double sine)
{
    return (ogmct_ray){ray.x * cosine - ray.y * sine, ray.x * sine + ray.y * cosine,
                       ray.dx * cosine - ray.dy * sine, ray.dx * sine + ray.dy * cosine};
}

bool ogmct_shapes_project(const ogmct_shapes *shapes, const ogmct_geometry *geometry, size_t rays,
                          float *sinogram, ogmct_error *error)
{
    ogmct_geometry upright = *geometry;
    upright.angles = &(double){0};
    ogmct_ray *at_zero = ogmct_allocate(geometry->columns, rays * sizeof *at_zero, error);
    if (!at_zero)
        return false;
    for (size_t i = 0; i < geometry->columns * rays; i++)
        at_zero[i] = ogmct_ray_at(&upright, 0, ((double)i + 0.5) / (double)rays - 0.5);

#pragma omp parallel for schedule(static)
    for (size_t view = 0; view < geometry->views; view++) {
        double cosine = cos(geometry->angles[view]), sine = sin(geometry->angles[view]);
        for (size_t column = 0; column < geometry->columns; column++) {
            double sum = 0;
            for (size_t i = column * rays; i < (column + 1) * rays; i++)
                sum += line_integral(shapes, turned(at_zero[i], cosine, sine));
            sinogram[view * geometry->columns + column] = (float)(sum / (double)rays);
        }
    }
    free(at_zero);
    return true;
}

/* Adds the part of each pixel that a line along the row has inside each shape. */
static void draw_line(const ogmct_shapes *shapes, const ogmct_geometry *geometry, double y,
                      double *sums)
{
    double size = (double)geometry->size;
    ogmct_ray ray = {-size / 2 * geometry->pixel, y, 1, 0};
    for (const ogmct_shape *shape = shapes->items; shape < shapes->items + shapes->count; shape++) {
        chord inside = find_chord(shape, ray);
        double left = ogmct_clamp(inside.enter / geometry->pixel, 0, size);
        double right = ogmct_clamp(inside.leave / geometry->pixel, 0, size);
        for (size_t i = (size_t)left; left < right && (double)i < right; i++)
            sums[i] +=
                shape->value * (ogmct_min(right, (double)i + 1) - ogmct_max(left, (double)i));
    }
}

bool ogmct_shapes_draw(const ogmct_shapes *shapes, const ogmct_geometry *geometry, float *slice,
                       ogmct_error *error)
{
    size_t size = geometry->size;
    double *rows = ogmct_allocate((size_t)omp_get_max_threads(), size * sizeof *rows, error);
    if (!rows)
        return false;
#pragma omp parallel for schedule(dynamic, 8)
    for (size_t row = 0; row < size; row++) {
        double *sums = rows + (size_t)omp_get_thread_num() * size;
        for (int line = 0; line < LINES_PER_ROW; line++) {
            double down = (double)row + (line + 0.5) / LINES_PER_ROW;
            draw_line(shapes, geometry, ((double)size / 2 - down) * geometry->pixel, sums);
        }
        for (size_t i = 0; i < size; i++) {
            slice[row * size + i] = (float)(sums[i] / LINES_PER_ROW);
            sums[i] = 0;
        }
    }
    free(rows);
    return true;
}
