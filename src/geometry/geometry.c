#include "geometry/geometry.h"

#include "base/numeric.h"

#include <math.h>
#include <string.h>

double ogmct_slice_height(const ogmct_geometry *geometry, double slice)
{
    double center = ogmct_crosses_slices(geometry) ? geometry->center_slice : geometry->center_row;
    return (slice - center) * ogmct_slice_spacing(geometry);
}

ogmct_geometry ogmct_geometry_part(const ogmct_geometry *geometry, ogmct_range slices,
                                   ogmct_range rows)
{
    ogmct_geometry part = *geometry;
    part.rows = ogmct_length(rows);
    part.center_row -= (double)rows.begin;
    part.slices = ogmct_length(slices);
    part.center_slice -= (double)slices.begin;
    return part;
}

ogmct_geometry ogmct_cropped(ogmct_geometry geometry, ogmct_region region)
{
    ogmct_range columns = region.columns, rows = region.rows;
    geometry.is_masked &=
        ogmct_length(columns) * ogmct_length(rows) == ogmct_pixel_count(&geometry);
    geometry.middle_x +=
        ((double)(columns.begin + columns.end) - (double)geometry.width) / 2 * geometry.pixel;
    geometry.middle_y -=
        ((double)(rows.begin + rows.end) - (double)geometry.height) / 2 * geometry.pixel;
    geometry.width = ogmct_length(columns);
    geometry.height = ogmct_length(rows);
    return geometry;
}

ogmct_geometry ogmct_enclosing_square(ogmct_geometry geometry)
{
    if (ogmct_is_centred_square(&geometry))
        return geometry;
    double half = ceil(ogmct_corner_radius(&geometry) / geometry.pixel) + 1,
           column = ogmct_axis_column(&geometry) + 0.5, row = ogmct_axis_row(&geometry) + 0.5;
    geometry.width = geometry.height = 2 * (size_t)half;
    geometry.middle_x = (round(column) - column) * geometry.pixel;
    geometry.middle_y = (row - round(row)) * geometry.pixel;
    geometry.is_masked = true;
    return geometry;
}

static ogmct_range shared_along(size_t own, double first, size_t other)
{
    return (ogmct_range){(size_t)ogmct_clamp(round(first), 0, (double)own),
                         (size_t)ogmct_clamp(round(first) + (double)other, 0, (double)own)};
}

ogmct_region ogmct_shared_region(const ogmct_geometry *own, const ogmct_geometry *other)
{
    return (ogmct_region){
        shared_along(own->width, ogmct_axis_column(own) - ogmct_axis_column(other), other->width),
        shared_along(own->height, ogmct_axis_row(own) - ogmct_axis_row(other), other->height)};
}

ogmct_geometry ogmct_select_views(ogmct_geometry geometry, ogmct_range views)
{
    geometry.views = ogmct_length(views);
    geometry.first_view += views.begin;
    geometry.angles += views.begin;
    geometry.shifts = geometry.shifts ? geometry.shifts + views.begin : NULL;
    geometry.poses = geometry.poses ? geometry.poses + views.begin : NULL;
    geometry.lifts = geometry.lifts ? geometry.lifts + views.begin : NULL;
    return geometry;
}

ogmct_range ogmct_part_from(const ogmct_geometry *stack, size_t view)
{
    ogmct_range views = {view, view};
    while (views.end < stack->views && stack->lifts[views.end] == stack->lifts[view])
        views.end++;
    return views;
}

ogmct_geometry ogmct_circle_of(const ogmct_geometry *stack, ogmct_range views)
{
    ogmct_geometry circle = ogmct_select_views(*stack, views);
    circle.center_slice += stack->lifts[views.begin] / stack->pixel;
    circle.lifts = NULL;
    return circle;
}

ogmct_geometry ogmct_in_plane(ogmct_geometry geometry)
{
    if (ogmct_is_cone(geometry.beam))
        geometry.beam = ogmct_is_curved(geometry.beam) ? OGMCT_FAN_ARC : OGMCT_FAN;
    geometry.feed = geometry.axis_tilt = 0;
    geometry.poses = NULL;
    geometry.lifts = NULL;
    return geometry;
}

double ogmct_fan_angle(const ogmct_geometry *geometry, double column)
{
    if (geometry->beam == OGMCT_PARALLEL)
        return 0;
    double along = (column - geometry->center) * geometry->pitch / geometry->source_detector;
    return ogmct_is_curved(geometry->beam) ? along : atan(along);
}

ogmct_ray ogmct_ray_at(const ogmct_geometry *geometry, size_t view, double column)
{
    double angle = geometry->angles[view], sine = sin(angle), cosine = cos(angle);
    if (geometry->beam == OGMCT_PARALLEL) {
        double u = (column - geometry->center) * geometry->pitch;
        return (ogmct_ray){u * cosine, u * sine, -sine, cosine};
    }
    double heading = angle - ogmct_fan_angle(geometry, column), radius = geometry->source_origin;
    return (ogmct_ray){radius * sine, -radius * cosine, -sin(heading), cos(heading)};
}

ogmct_range ogmct_line_support(const ogmct_geometry *geometry, bool is_column, size_t line)
{
    size_t length = ogmct_line_length(geometry, is_column);
    if (!geometry->is_masked)
        return (ogmct_range){0, length};
    double radius = (double)length / 2, y = (double)line + 0.5 - radius;
    size_t begin = (size_t)ceil(radius - 0.5 - sqrt(radius * radius - y * y));
    return (ogmct_range){begin, length - begin};
}

ogmct_range ogmct_widest_support(const ogmct_geometry *geometry, bool are_columns,
                                 ogmct_range lines)
{
    size_t middle = ogmct_line_count(geometry, are_columns) / 2,
           nearest = lines.end <= middle ? lines.end - 1 : middle;
    return ogmct_line_support(geometry, are_columns, lines.begin > middle ? lines.begin : nearest);
}

ogmct_range ogmct_columns_within(const ogmct_geometry *geometry, size_t row, double radius)
{
    double square =
               pow(radius / geometry->pixel, 2) - pow((double)row - ogmct_axis_row(geometry), 2),
           half = square > 0 ? sqrt(square) : -1, axis = ogmct_axis_column(geometry),
           begin = ogmct_clamp(ceil(axis - half), 0, (double)geometry->width);
    return (ogmct_range){
        (size_t)begin, (size_t)ogmct_clamp(floor(axis + half) + 1, begin, (double)geometry->width)};
}

void ogmct_mark_support(const ogmct_geometry *geometry, unsigned char *is_used)
{
    memset(is_used, 0, ogmct_image_size(geometry));
    for (size_t row = 0; row < ogmct_slice_count(geometry) * geometry->height; row++) {
        ogmct_range used = ogmct_support(geometry, row % geometry->height);
        memset(is_used + row * geometry->width + used.begin, 1, ogmct_length(used));
    }
}

void ogmct_apply_mask(const ogmct_geometry *geometry, float *image)
{
    for (size_t row = 0; row < ogmct_slice_count(geometry) * geometry->height; row++) {
        ogmct_range used = ogmct_support(geometry, row % geometry->height);
        float *pixels = image + row * geometry->width;
        memset(pixels, 0, used.begin * sizeof *pixels);
        memset(pixels + used.end, 0, (geometry->width - used.end) * sizeof *pixels);
    }
}

double ogmct_corner_radius(const ogmct_geometry *geometry)
{
    return hypot(fabs(geometry->middle_x) + (double)geometry->width * geometry->pixel / 2,
                 fabs(geometry->middle_y) + (double)geometry->height * geometry->pixel / 2);
}

double ogmct_image_radius(const ogmct_geometry *geometry)
{
    return geometry->is_masked ? hypot(geometry->middle_x, geometry->middle_y) +
                                     (double)geometry->width * geometry->pixel / 2
                               : ogmct_corner_radius(geometry);
}

ogmct_geometry ogmct_select_rows(ogmct_geometry geometry, ogmct_selection rows)
{
    geometry.rows = rows.count;
    geometry.row_pitch *= (double)rows.step;
    geometry.center_row = (geometry.center_row - (double)rows.start) / (double)rows.step;
    return geometry;
}

ogmct_phrase ogmct_spell_size(const ogmct_geometry *geometry)
{
    return geometry->width == geometry->height
               ? ogmct_phrase_of("%zu", geometry->width)
               : ogmct_phrase_of("%zux%zu", geometry->width, geometry->height);
}

ogmct_phrase ogmct_describe_size(const ogmct_geometry *geometry)
{
    return ogmct_phrase_of("image.size is %s, with %zu views of %zu columns",
                           ogmct_spell_size(geometry).text, geometry->views, geometry->columns);
}

const char *ogmct_beam_name(ogmct_beam beam)
{
    static const char *const names[] = {"parallel", "fan", "fan-arc", "cone", "cone-arc"};
    return names[beam];
}

ogmct_angle_span ogmct_angle_span_of(const double *angles, size_t count)
{
    ogmct_angle_span span = {INFINITY, -INFINITY};
    for (size_t i = 0; i < count; i++)
        span = (ogmct_angle_span){fmin(span.least, angles[i]), fmax(span.most, angles[i])};
    return span;
}

double ogmct_ray_distance(const ogmct_geometry *geometry, double column)
{
    return fabs(geometry->beam == OGMCT_PARALLEL
                    ? (column - geometry->center) * geometry->pitch
                    : geometry->source_origin * sin(ogmct_fan_angle(geometry, column)));
}

double ogmct_radius_seen(const ogmct_geometry *geometry, bool is_last)
{
    return ogmct_ray_distance(geometry, is_last ? (double)geometry->columns - 0.5 : -0.5);
}

double ogmct_field_radius(const ogmct_geometry *geometry)
{
    return fmax(ogmct_radius_seen(geometry, false), ogmct_radius_seen(geometry, true));
}

double ogmct_widest_half_side(const ogmct_geometry *geometry)
{
    /* A little under 1 / √2, which leaves room for rounding up to whole pixels. */
    return geometry->beam == OGMCT_PARALLEL ? INFINITY : 0.69 * geometry->source_origin;
}

double ogmct_range_covered(const ogmct_geometry *geometry)
{
    ogmct_angle_span span = ogmct_angle_span_of(geometry->angles, geometry->views);
    return (span.most - span.least) * (double)geometry->views /
           fmax((double)geometry->views - 1, 1);
}

ogmct_geometry ogmct_rebinned(ogmct_geometry geometry, size_t across, size_t down)
{
    geometry.columns /= across;
    geometry.rows /= down;
    geometry.pitch *= (double)across;
    geometry.row_pitch *= (double)down;
    geometry.center = (geometry.center - ((double)across - 1) / 2) / (double)across;
    geometry.center_row = (geometry.center_row - ((double)down - 1) / 2) / (double)down;
    for (size_t i = 0; i < geometry.gaps.count; i++) {
        geometry.gaps.columns[i] /= (double)across;
        geometry.gaps.widths[i] /= (double)across;
    }
    return geometry;
}
