#include "operators/oblique/patch.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "geometry/pose.h"
#include "operators/kernels/block.h"

#include <stdlib.h>

/* In voxels. Wider cells would blur the projections, and narrower ones take longer. */
#define CELL_WIDTH 0.6
#define MOST_CELLS_IN_A_PIXEL 16
#define CELLS_BETWEEN_RAYS 1.45
/* Pixels choose their planes in tiles, each of which spans this angle. They stay with the view's
 * own planes up to this slope. */
#define TILE_ANGLE (6 * OGMCT_DEGREE)
#define STEEPEST_SLOPE 1.15
#define FURTHEST 1e12

enum { SPARE_CELLS = 2, MOST_CELLS = 1 << 20, LEAST_CELLS = 1 << 14 };

/* In voxels, along the volume's axes, from its corner. */
typedef struct {
    double at[OGMCT_AXES];
} point;

typedef struct {
    const ogmct_geometry *geometry;
    ogmct_patches *patches;
    ogmct_error *error;
    point origin, sides; /* of the volume */
    /* Of the view in hand. */
    size_t view, subset;
    bool is_parallel;
    point source, first, across, up; /* `first` is the pixel in row 0 and column 0 */
    point aim;
    double depth;    /* from the source to the aim, over that to the detector */
    double tiles[2]; /* rows and columns in one */
} patch_builder;

/* Planes square to an axis, and the sign of the rays along it. */
typedef struct {
    int axis, sign;
} course;

static point in_voxels(const patch_builder *work, ogmct_vector vector, point offset)
{
    double pixel = work->geometry->pixel;
    return (point){{offset.at[0] + vector.x / pixel, offset.at[1] - vector.y / pixel,
                    offset.at[2] + vector.z / pixel}};
}

static double length_of(point a)
{
    return sqrt(a.at[0] * a.at[0] + a.at[1] * a.at[1] + a.at[2] * a.at[2]);
}

static ogmct_linear pixel_along(const patch_builder *work, int axis)
{
    return (ogmct_linear){work->first.at[axis], work->across.at[axis], work->up.at[axis]};
}

static ogmct_linear heading_along(const patch_builder *work, int axis)
{
    ogmct_linear heading = work->is_parallel ? (ogmct_linear){0} : pixel_along(work, axis);
    heading.a += work->is_parallel ? work->source.at[axis] : -work->source.at[axis];
    return heading;
}

static point heading_at(const patch_builder *work, double row, double column)
{
    point heading;
    for (int axis = 0; axis < OGMCT_AXES; axis++)
        heading.at[axis] = ogmct_linear_at(heading_along(work, axis), row, column);
    return heading;
}

static point central_heading(const patch_builder *work)
{
    return heading_at(work, work->geometry->center_row, work->geometry->center);
}

static void take_view(patch_builder *work, size_t view)
{
    const ogmct_geometry *geometry = work->geometry;
    ogmct_pose pose = ogmct_pose_of(geometry, view);
    ogmct_line central = ogmct_central_line(geometry, &pose),
               first = ogmct_line_at(geometry, &pose, 0, 0);
    ogmct_vector aim = ogmct_aim_of(central);
    work->view = view;
    work->source = in_voxels(work, pose.source, work->is_parallel ? (point){{0}} : work->origin);
    work->first =
        in_voxels(work, ogmct_step(first.start, !work->is_parallel, first.heading), work->origin);
    work->across = in_voxels(work, ogmct_times(geometry->pitch, pose.across), (point){{0}});
    work->up = in_voxels(work, ogmct_times(geometry->row_pitch, pose.up), (point){{0}});
    work->aim = in_voxels(work, aim, work->origin);
    double distance = work->is_parallel ? FURTHEST : length_of(central_heading(work));
    work->depth =
        work->is_parallel
            ? 1
            : ogmct_max(ogmct_magnitude(ogmct_minus(aim, pose.source)) / geometry->pixel / distance,
                        0.25 / ogmct_magnification(geometry));
    work->tiles[0] = ogmct_max(TILE_ANGLE * distance / length_of(work->up), 1);
    work->tiles[1] = ogmct_max(TILE_ANGLE * distance / length_of(work->across), 1);
}

/* The favoured axis is kept while it is nearly as good, so that rounding decides no tie. */
static int squarest_axis(point heading, int favoured, double slope)
{
    int axis = favoured;
    for (int other = 0; other < OGMCT_AXES; other++)
        if (fabs(heading.at[other]) >
            (axis == favoured ? slope : 1.000123) * fabs(heading.at[axis]))
            axis = other;
    return axis;
}

/* Side 0 counts rows here, and side 1 columns. */
static double tile_of(const patch_builder *work, int side, size_t pixel)
{
    double center = side ? work->geometry->center : work->geometry->center_row;
    return floor(((double)pixel - center) / work->tiles[side] + 0.500123);
}

static course course_in(const patch_builder *work, double row_tile, double column_tile)
{
    point heading = heading_at(work, work->geometry->center_row + row_tile * work->tiles[0],
                               work->geometry->center + column_tile * work->tiles[1]);
    int axis =
        squarest_axis(heading, squarest_axis(central_heading(work), 0, 1.000123), STEEPEST_SLOPE);
    return (course){axis, heading.at[axis] < 0 ? -1 : 1};
}

/* Returns whether all the pixels have the same one. */
static bool find_course(const patch_builder *work, const ogmct_range pixels[2], course *found)
{
    double top = tile_of(work, 0, pixels[0].begin), left = tile_of(work, 1, pixels[1].begin);
    size_t down = (size_t)(tile_of(work, 0, pixels[0].end - 1) - top),
           right = (size_t)(tile_of(work, 1, pixels[1].end - 1) - left);
    *found = course_in(work, top, left);
    for (size_t i = 0; i <= down; i++)
        for (size_t j = 0; j <= right; j++) {
            course own = course_in(work, top + (double)i, left + (double)j);
            if (own.axis != found->axis || own.sign != found->sign)
                return false;
        }
    return true;
}

static ogmct_linear mix(double times_first, ogmct_linear first, double times_second,
                        ogmct_linear second)
{
    return (ogmct_linear){times_first * first.a + times_second * second.a,
                          times_first * first.b + times_second * second.b,
                          times_first * first.c + times_second * second.c};
}

/* The screen lies through the aim, and its cell 0 starts at the source or, in parallel beam, at the
 * aim. */
static void place_screen(const patch_builder *work, course rays, double cell, ogmct_patch *patch)
{
    int axis = rays.axis;
    point central = central_heading(work);
    double depth =
        rays.sign * work->depth * ogmct_max(fabs(central.at[axis]), length_of(central) / 2);
    patch->divisor = work->is_parallel
                         ? (ogmct_linear){cell}
                         : mix(cell / depth, heading_along(work, axis), 0, (ogmct_linear){0});
    patch->width_step = work->is_parallel ? 0 : cell / depth;
    patch->width = work->is_parallel ? cell : (0.5 - work->source.at[axis]) * patch->width_step;
    for (int side = 0; side < 2; side++) {
        int own = ogmct_side_axis(axis, side);
        if (!work->is_parallel) {
            patch->places[side] = heading_along(work, own);
            patch->starts[side] = work->source.at[own];
            continue;
        }
        double slope = patch->start_steps[side] = central.at[own] / central.at[axis];
        patch->places[side] = mix(1, pixel_along(work, own), -slope, pixel_along(work, axis));
        patch->places[side].a -= work->aim.at[own] - slope * work->aim.at[axis];
        patch->starts[side] = work->aim.at[own] + slope * (0.5 - work->aim.at[axis]);
    }
}

typedef struct {
    double low, high;
} span;

static span widen(span so_far, double value)
{
    return (span){ogmct_min(so_far.low, value), ogmct_max(so_far.high, value)};
}

static span cells_of_pixels(const ogmct_patch *patch, int side)
{
    span cells = {INFINITY, -INFINITY};
    for (int corner = 0; corner < 4; corner++) {
        double row = (double)(corner & 1 ? patch->rows.end : patch->rows.begin) - 0.5,
               column = (double)(corner & 2 ? patch->columns.end : patch->columns.begin) - 0.5;
        cells = widen(cells, ogmct_linear_at(patch->places[side], row, column) /
                                 ogmct_linear_at(patch->divisor, row, column));
    }
    return cells;
}

/* A plane beside the source casts a shadow without end, but only to the side on which it lies. */
static span cells_of_volume(const patch_builder *work, const ogmct_patch *patch, int side)
{
    span cells = {INFINITY, -INFINITY};
    for (int corner = 0; corner < 4; corner++) {
        double plane = corner & 1 ? work->sides.at[patch->axis] - 1 : 0,
               edge = corner & 2 ? work->sides.at[ogmct_side_axis(patch->axis, side)] : 0;
        cells = widen(cells, (edge - patch->starts[side] - plane * patch->start_steps[side]) /
                                 ogmct_max(patch->width + plane * patch->width_step, 1 / FURTHEST));
    }
    return cells;
}

/* Cuts it down to the cells that both the pixels and the volume have. Returns how many floats it
 * then takes. */
static double crop_screen(const patch_builder *work, ogmct_patch *patch)
{
    double counts[2];
    for (int side = 0; side < 2; side++) {
        span seen = cells_of_pixels(patch, side), shaded = cells_of_volume(work, patch, side);
        double first = floor(ogmct_max(seen.low, shaded.low)) - SPARE_CELLS;
        counts[side] = ceil(ogmct_min(seen.high, shaded.high)) + SPARE_CELLS - first;
        if (!(counts[side] > SPARE_CELLS))
            return 0;
        patch->cells[side] = (size_t)ogmct_min(counts[side], FURTHEST);
        patch->places[side] = mix(1, patch->places[side], -first, patch->divisor);
        patch->starts[side] += first * patch->width;
        patch->start_steps[side] += first * patch->width_step;
    }
    /* An odd number of cache lines keeps the lines from competing for the same sets. */
    patch->stride = (ogmct_pieces(patch->cells[0], OGMCT_DEPTH) | 1) * OGMCT_DEPTH;
    return (double)patch->stride * counts[1];
}

/* In voxels: how far a step on the detector moves the central ray within the planes. */
static double stride_of(const patch_builder *work, int axis, point step)
{
    point central = central_heading(work), moved;
    double back =
        step.at[axis] /
        copysign(ogmct_max(fabs(central.at[axis]), length_of(central) / 2), central.at[axis]);
    for (int i = 0; i < OGMCT_AXES; i++)
        moved.at[i] = i == axis ? 0 : work->depth * (step.at[i] - back * central.at[i]);
    return length_of(moved);
}

static double plan_patch(const patch_builder *work, const ogmct_range pixels[2], course rays,
                         ogmct_patch *patch)
{
    double across = stride_of(work, rays.axis, work->across),
           up = stride_of(work, rays.axis, work->up),
           cell = ogmct_max(CELL_WIDTH, ogmct_max(across, up) / MOST_CELLS_IN_A_PIXEL);
    *patch = (ogmct_patch){work->view,
                           work->subset,
                           rays.axis,
                           pixels[0],
                           pixels[1],
                           1 + (int)(across / cell / CELLS_BETWEEN_RAYS),
                           1 + (int)(up / cell / CELLS_BETWEEN_RAYS)};
    place_screen(work, rays, cell, patch);
    return crop_screen(work, patch);
}

size_t ogmct_largest_screen(const ogmct_geometry *geometry)
{
    double size = (double)ogmct_longest_side(geometry);
    return (size_t)ogmct_clamp(12 * size * ogmct_min(size, (double)geometry->slices + size / 2),
                               LEAST_CELLS, MOST_CELLS);
}

static bool add_patch(const patch_builder *work, const ogmct_patch *patch)
{
    ogmct_patch *items =
        ogmct_grow(work->patches->items, work->patches->count, sizeof *items, work->error);
    if (items)
        (work->patches->items = items)[work->patches->count++] = *patch;
    return items != NULL;
}

/* The first pixel of the middle tile, or the middle pixel if there is only one tile. */
static size_t place_to_cut(const patch_builder *work, int side, ogmct_range pixels)
{
    double first = tile_of(work, side, pixels.begin), last = tile_of(work, side, pixels.end - 1);
    size_t cut = pixels.begin + (first == last ? ogmct_length(pixels) / 2 : 1);
    while (tile_of(work, side, cut) < (first + last) / 2)
        cut++;
    return cut;
}

/* Columns that lie in different tiles are parted first, as most orbits turn about z. */
static int side_to_cut(const patch_builder *work, const ogmct_range pixels[2], bool has_course)
{
    if (has_course)
        return ogmct_length(pixels[1]) > ogmct_length(pixels[0]);
    course own;
    return !find_course(work, (ogmct_range[]){{pixels[0].begin, pixels[0].begin + 1}, pixels[1]},
                        &own) ||
           tile_of(work, 0, pixels[0].begin) == tile_of(work, 0, pixels[0].end - 1);
}

// NOLINTNEXTLINE(misc-no-recursion): each call halves a side.
static bool cut_up(const patch_builder *work, ogmct_range rows, ogmct_range columns)
{
    ogmct_range first[] = {rows, columns}, second[] = {rows, columns};
    course rays;
    ogmct_patch patch;
    bool has_course = find_course(work, first, &rays);
    double size = has_course ? plan_patch(work, first, rays, &patch) : INFINITY;
    if (size <= (double)ogmct_largest_screen(work->geometry))
        return size == 0 || add_patch(work, &patch);
    if (ogmct_length(rows) * ogmct_length(columns) == 1)
        return ogmct_reject(work->error, "a pixel of view %zu spans too much of the volume",
                            work->geometry->first_view + work->view);
    int side = side_to_cut(work, first, has_course);
    first[side].end = second[side].begin = has_course
                                               ? first[side].begin + ogmct_length(first[side]) / 2
                                               : place_to_cut(work, side, first[side]);
    return cut_up(work, first[0], first[1]) && cut_up(work, second[0], second[1]);
}

static int compare_patches(const void *a, const void *b)
{
    const ogmct_patch *left = a, *right = b;
    const size_t keys[][2] = {{left->subset, right->subset},
                              {(size_t)left->axis, (size_t)right->axis},
                              {left->rows.begin, right->rows.begin},
                              {left->columns.begin, right->columns.begin},
                              {left->view, right->view}};
    for (size_t i = 0; i < OGMCT_COUNT(keys); i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] > keys[i][1] ? 1 : -1;
    return 0;
}

bool ogmct_patches_build(ogmct_patches *patches, const ogmct_geometry *geometry,
                         const size_t *subsets, ogmct_error *error)
{
    patch_builder work = {
        geometry,
        patches,
        error,
        {{ogmct_axis_column(geometry) + 0.5, ogmct_axis_row(geometry) + 0.5,
          geometry->center_slice + 0.5}},
        {{(double)geometry->width, (double)geometry->height, (double)geometry->slices}},
        .is_parallel = geometry->beam == OGMCT_PARALLEL};
    *patches = (ogmct_patches){0};
    for (size_t view = 0; view < geometry->views; view++) {
        take_view(&work, view);
        work.subset = subsets ? subsets[view] : 0;
        if (!cut_up(&work, (ogmct_range){0, geometry->rows}, (ogmct_range){0, geometry->columns}))
            return false;
    }
    if (patches->count > 0)
        qsort(patches->items, patches->count, sizeof *patches->items, compare_patches);
    return true;
}
