#include "operators/upright/bundle.h"

#include "base/memory.h"
#include "geometry/pose.h"

#include <stdlib.h>

enum { MOST_BUNDLES_IN_A_FAN = 3 };

/* A vector in pixels, along a bundle's lines and across them. */
typedef struct {
    double along, across;
} line_vector;

/* A vector of the scan's frame, where y runs up, seen from lines that count down or right. */
static line_vector to_lines(bool crosses_columns, double x, double y)
{
    return crosses_columns ? (line_vector){-y, x} : (line_vector){x, -y};
}

/* The ray's start, from the start of line 0. */
static line_vector start_of(const ogmct_geometry *geometry, bool crosses_columns, ogmct_ray ray)
{
    line_vector start = to_lines(crosses_columns, (ray.x - geometry->middle_x) / geometry->pixel,
                                 (ray.y - geometry->middle_y) / geometry->pixel);
    return (line_vector){start.along + (double)ogmct_line_length(geometry, crosses_columns) / 2,
                         start.across + (double)ogmct_line_count(geometry, crosses_columns) / 2 -
                             0.5};
}

static bool crosses_columns(ogmct_ray ray)
{
    return fabs(ray.dx) > fabs(ray.dy);
}

static void set_rays(ogmct_bundle *bundle, const ogmct_geometry *geometry, size_t view,
                     ogmct_range columns)
{
    size_t view_start = view * geometry->columns;
    bundle->view = view;
    bundle->bins = columns.end - columns.begin;
    bundle->first_ray = view_start + (bundle->is_reversed ? columns.end - 1 : columns.begin);
}

static ogmct_ray ray_at(const ogmct_upright *upright, double column)
{
    ogmct_ray ray = ogmct_ray_at(&upright->circle, 0, column);
    ray.x += upright->origin.x;
    ray.y += upright->origin.y;
    return ray;
}

static void set_height(ogmct_bundle *bundle, const ogmct_upright *upright)
{
    const ogmct_geometry *circle = &upright->circle;
    bundle->focal_rows =
        (circle->beam == OGMCT_PARALLEL ? circle->pixel : circle->source_detector) /
        circle->row_pitch;
    bundle->center_row = circle->center_row;
    bundle->center_slice = circle->center_slice + upright->origin.z / circle->pixel;
}

static ogmct_bundle parallel_bundle(const ogmct_geometry *scan, size_t view)
{
    ogmct_upright upright;
    ogmct_find_upright(scan, view, &upright);
    const ogmct_geometry *geometry = &upright.circle;
    ogmct_ray ray = ray_at(&upright, -0.5);
    ogmct_bundle bundle = {.beam = OGMCT_PARALLEL, .crosses_columns = crosses_columns(ray)};
    line_vector heading = to_lines(bundle.crosses_columns, ray.dx, ray.dy);
    bundle.is_reversed = to_lines(bundle.crosses_columns, ray.dy, -ray.dx).along < 0;
    set_rays(&bundle, geometry, view, (ogmct_range){0, geometry->columns});
    set_height(&bundle, &upright);

    if (bundle.is_reversed)
        ray = ray_at(&upright, (double)geometry->columns - 0.5);
    line_vector start = start_of(geometry, bundle.crosses_columns, ray);
    bundle.base_step = heading.along / heading.across;
    bundle.base = start.along - start.across * bundle.base_step;
    bundle.depth = geometry->pitch / geometry->pixel / fabs(heading.across);
    bundle.least_depth = bundle.depth / 2;
    bundle.gain_scale = geometry->pixel / fabs(heading.across);
    return bundle;
}

static void add_parallel_views(ogmct_bundles *bundles, const ogmct_geometry *geometry)
{
    for (size_t edge = 0; edge <= geometry->columns; edge++) {
        bundles->edges[edge] = (double)edge;
        bundles->gains[edge] = 1;
    }
    for (size_t view = 0; view < geometry->views; view++) {
        ogmct_bundle *bundle = &bundles->items[bundles->count++];
        *bundle = parallel_bundle(geometry, view);
        bundle->edges = bundles->edges;
        bundle->gains = bundles->gains;
    }
}

/* A fan at one view. Its rays are the central one, turned by some angles. */
typedef struct {
    const ogmct_upright *upright;
    size_t view;
    ogmct_ray central;
    const double *turns; /* cosine and sine for each half column, from the edge at -1/2 */
} fan_view;

static ogmct_ray fan_ray(const fan_view *fan, size_t half_column)
{
    double cosine = fan->turns[2 * half_column], sine = fan->turns[2 * half_column + 1];
    ogmct_ray ray = fan->central;
    return (ogmct_ray){ray.x, ray.y, ray.dx * cosine + ray.dy * sine,
                       ray.dy * cosine - ray.dx * sine};
}

/* Which way a column's ray heads: 0 down, 1 up, 2 right or 3 left. */
static int quadrant(const fan_view *fan, size_t column)
{
    ogmct_ray ray = fan_ray(fan, 2 * column + 1);
    bool is_sideways = crosses_columns(ray);
    return 2 * is_sideways + (to_lines(is_sideways, ray.dx, ray.dy).across < 0);
}

static ogmct_bundle fan_bundle(const fan_view *fan, ogmct_range columns)
{
    const ogmct_geometry *geometry = &fan->upright->circle;
    int heading = quadrant(fan, columns.begin);
    ogmct_bundle bundle = {.beam = geometry->beam,
                           .crosses_columns = heading >= 2,
                           .is_reversed = heading == 0 || heading == 3,
                           .depth_step = heading % 2 ? -1 : 1,
                           .gain_scale = geometry->pixel,
                           .focal_length = geometry->source_detector / geometry->pitch};
    set_rays(&bundle, geometry, fan->view, columns);
    set_height(&bundle, fan->upright);

    line_vector source = start_of(geometry, bundle.crosses_columns, fan->central);
    bundle.base = source.along;
    bundle.depth = -source.across * bundle.depth_step;
    /* No ray is more than 60° from square, so it gains half its length in depth at least. */
    bundle.least_depth =
        (geometry->source_origin - ogmct_corner_radius(geometry)) / geometry->pixel / 2;

    line_vector central = to_lines(bundle.crosses_columns, fan->central.dx, fan->central.dy);
    bundle.sine = central.along;
    bundle.cosine = central.across * bundle.depth_step;
    bundle.center = bundle.is_reversed ? (double)columns.end - 0.5 - geometry->center
                                       : geometry->center + 0.5 - (double)columns.begin;
    return bundle;
}

/* The heading of the ray `half_bins` half bins from the bundle's first edge. */
static line_vector fan_heading(const fan_view *fan, const ogmct_bundle *bundle, size_t half_bins)
{
    size_t first = 2 * (bundle->first_ray - fan->view * fan->upright->circle.columns);
    ogmct_ray ray = fan_ray(fan, bundle->is_reversed ? first + 2 - half_bins : first + half_bins);
    return to_lines(bundle->crosses_columns, ray.dx, ray.dy);
}

static void tabulate_fan(const fan_view *fan, ogmct_bundle *bundle, double *edges, float *gains)
{
    for (size_t edge = 0; edge <= bundle->bins; edge++) {
        line_vector heading = fan_heading(fan, bundle, 2 * edge);
        edges[edge] = heading.along / fabs(heading.across);
    }
    for (size_t bin = 0; bin < bundle->bins; bin++) {
        double squareness = fabs(fan_heading(fan, bundle, 2 * bin + 1).across);
        gains[bin] = (float)(1 / (squareness * (edges[bin + 1] - edges[bin])));
    }
    bundle->edges = edges;
    bundle->gains = gains;
}

static void tabulate_turns(const ogmct_geometry *circle, double *turns)
{
    for (size_t i = 0; i <= 2 * circle->columns; i++) {
        double angle = ogmct_fan_angle(circle, ((double)i - 1) / 2);
        turns[2 * i] = cos(angle);
        turns[2 * i + 1] = sin(angle);
    }
}

static bool add_fan_views(ogmct_bundles *bundles, const ogmct_geometry *geometry,
                          ogmct_error *error)
{
    size_t half_columns = 2 * geometry->columns + 1, used = 0;
    double *turns = ogmct_allocate(half_columns, 2 * sizeof *turns, error);
    if (!turns)
        return false;
    for (size_t view = 0; view < geometry->views; view++) {
        ogmct_upright upright;
        ogmct_find_upright(geometry, view, &upright);
        if (view == 0 || geometry->poses)
            tabulate_turns(&upright.circle, turns);
        fan_view fan = {&upright, view, ray_at(&upright, upright.circle.center), turns};
        for (size_t begin = 0, end = 0; begin < geometry->columns; begin = end) {
            int heading = quadrant(&fan, begin);
            while (end < geometry->columns && quadrant(&fan, end) == heading)
                end++;
            ogmct_bundle *bundle = &bundles->items[bundles->count++];
            *bundle = fan_bundle(&fan, (ogmct_range){begin, end});
            tabulate_fan(&fan, bundle, bundles->edges + used, bundles->gains + used);
            used += bundle->bins + 1;
        }
    }
    free(turns);
    return true;
}

static int compare_by_views(const void *a, const void *b)
{
    const ogmct_bundle *left = a, *right = b;
    if (left->subset != right->subset)
        return left->subset > right->subset ? 1 : -1;
    return (left->first_ray > right->first_ray) - (left->first_ray < right->first_ray);
}

static int compare_by_lines(const void *a, const void *b)
{
    const ogmct_bundle *left = a, *right = b;
    if (left->subset == right->subset && left->crosses_columns != right->crosses_columns)
        return left->crosses_columns ? 1 : -1;
    return compare_by_views(a, b);
}

bool ogmct_bundles_build(ogmct_bundles *bundles, const ogmct_geometry *geometry,
                         const size_t *subsets, ogmct_error *error)
{
    bool is_parallel = geometry->beam == OGMCT_PARALLEL;
    size_t per_view = is_parallel ? 1 : MOST_BUNDLES_IN_A_FAN;
    size_t edges = ogmct_product(geometry->columns + per_view, is_parallel ? 1 : geometry->views);
    *bundles = (ogmct_bundles){
        .items = ogmct_allocate(geometry->views, per_view * sizeof *bundles->items, error),
        .edges = ogmct_allocate(edges + 16, sizeof *bundles->edges, error),
        .gains = ogmct_allocate(edges, sizeof *bundles->gains, error)};
    if (!bundles->items || !bundles->edges || !bundles->gains)
        return false;

    if (is_parallel)
        add_parallel_views(bundles, geometry);
    else if (!add_fan_views(bundles, geometry, error))
        return false;

    for (size_t i = 0; subsets && i < bundles->count; i++)
        bundles->items[i].subset = subsets[bundles->items[i].view];
    qsort(bundles->items, bundles->count, sizeof *bundles->items,
          ogmct_is_circle(geometry) ? compare_by_lines : compare_by_views);
    return true;
}

void ogmct_bundles_release(ogmct_bundles *bundles)
{
    free(bundles->items);
    free(bundles->edges);
    free(bundles->gains);
}

ogmct_range ogmct_bundles_of_subset(const ogmct_bundles *bundles, size_t subset)
{
    ogmct_range found = {0, 0};
    for (size_t i = 0; i < bundles->count && bundles->items[i].subset <= subset; i++) {
        found.begin += bundles->items[i].subset < subset;
        found.end++;
    }
    return found;
}

ogmct_range ogmct_bundles_alike(const ogmct_bundles *bundles, size_t first, size_t most)
{
    const ogmct_bundle *items = bundles->items;
    size_t end = first;
    while (end < ogmct_min_size(bundles->count, first + most) &&
           items[end].subset == items[first].subset &&
           items[end].crosses_columns == items[first].crosses_columns)
        end++;
    return (ogmct_range){first, end};
}
