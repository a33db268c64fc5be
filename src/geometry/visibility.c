#include "geometry/visibility.h"

#include "base/numeric.h"
#include "geometry/pose.h"

#include <math.h>

/* In voxels: how far the projector for tilted views spreads a ray. */
#define BLUR 2.0
#define ENDLESS 1e9

static const ogmct_reach nothing = {ENDLESS, -ENDLESS}, everything = {-ENDLESS, ENDLESS};

/* The rows that a slice spans at the pixels nearest to the source, or furthest from it. */
static double rows_per_slice(const ogmct_geometry *geometry, double towards_source)
{
    return geometry->pixel / geometry->row_pitch * geometry->source_detector /
           (geometry->source_origin - towards_source * ogmct_image_radius(geometry));
}

static ogmct_reach magnify(ogmct_range range, double center, double least, double most,
                           double new_center)
{
    double low = (double)range.begin - 0.5 - center, high = (double)range.end - 0.5 - center;
    return (ogmct_reach){floor(new_center + 0.5 + low * (low < 0 ? most : least)),
                         ceil(new_center + 0.5 + high * (high > 0 ? most : least))};
}

static ogmct_reach join(ogmct_reach a, ogmct_reach b)
{
    return (ogmct_reach){ogmct_min(a.begin, b.begin), ogmct_max(a.end, b.end)};
}

/* Takes in the row or slice at that place, where 0 is the middle of the first. */
static ogmct_reach take_in(ogmct_reach reach, double place)
{
    place = ogmct_clamp(place + 0.5, -ENDLESS, ENDLESS);
    return join(reach, (ogmct_reach){floor(place), ceil(place)});
}

/* A view, and a square post around the image that faces it. */
typedef struct {
    const ogmct_geometry *geometry;
    ogmct_pose pose;
    ogmct_vector ahead; /* horizontal */
    double radius, blur;
} outlook;

static outlook outlook_of(const ogmct_geometry *geometry, size_t view)
{
    ogmct_pose pose = ogmct_pose_of(geometry, view);
    ogmct_vector ahead = ogmct_central_line(geometry, &pose).heading;
    ahead = hypot(ahead.x, ahead.y) > 0 ? ogmct_unit((ogmct_vector){ahead.x, ahead.y})
                                        : (ogmct_vector){1};
    double blur = ogmct_is_horizontal(geometry) ? 0 : BLUR;
    return (outlook){geometry, pose, ahead, ogmct_image_radius(geometry) + blur * geometry->pixel,
                     blur};
}

/* The post's corners land furthest out, if they are all ahead of the source. */
static ogmct_reach rows_in_view(const outlook *view, ogmct_range slices)
{
    const ogmct_geometry *geometry = view->geometry;
    const ogmct_pose *pose = &view->pose;
    bool is_parallel = geometry->beam == OGMCT_PARALLEL;
    ogmct_vector central = ogmct_central_line(geometry, pose).heading,
                 aside = {view->ahead.y, -view->ahead.x},
                 normal = ogmct_cross(pose->up, pose->across);
    ogmct_reach rows = nothing;
    for (int corner = 0; corner < 8; corner++) {
        double slice =
            corner & 4 ? (double)slices.end + view->blur : (double)slices.begin - view->blur;
        ogmct_vector point = {.z = ogmct_slice_height(geometry, slice - 0.5)};
        point =
            ogmct_step(ogmct_step(point, corner & 1 ? view->radius : -view->radius, view->ahead),
                       corner & 2 ? view->radius : -view->radius, aside);
        ogmct_vector heading = is_parallel ? central : ogmct_minus(point, pose->source),
                     square = ogmct_cross(pose->across, heading);
        if (!(ogmct_inner(heading, normal) * ogmct_inner(central, normal) > 0))
            return everything;
        double up =
            ogmct_inner(ogmct_minus(point, pose->center), square) / ogmct_inner(pose->up, square);
        rows = take_in(rows, geometry->center_row + up / geometry->row_pitch);
    }
    return rows;
}

/* The rays at the rows' corners are highest and lowest where they enter and leave the post. */
static ogmct_reach slices_in_view(const outlook *view, ogmct_range rows)
{
    const ogmct_geometry *geometry = view->geometry;
    ogmct_reach slices = nothing;
    for (int corner = 0; corner < 8; corner++) {
        ogmct_line line =
            ogmct_line_at(geometry, &view->pose, (double)(corner & 1 ? rows.end : rows.begin) - 0.5,
                          (corner & 2 ? (double)geometry->columns : 0) - 0.5);
        double advance = ogmct_inner(line.heading, view->ahead),
               way = (corner & 4 ? view->radius : -view->radius) -
                     ogmct_inner(line.start, view->ahead);
        if (!(advance > 0))
            return everything;
        slices =
            take_in(slices, geometry->center_slice +
                                (line.start.z + way / advance * line.heading.z) / geometry->pixel);
    }
    return (ogmct_reach){slices.begin - view->blur, slices.end + view->blur};
}

static ogmct_reach in_any_view(const ogmct_geometry *geometry,
                               ogmct_reach in_view(const outlook *, ogmct_range), ogmct_range from)
{
    ogmct_reach reach = nothing;
    for (size_t view = 0; view < geometry->views; view++) {
        outlook own = outlook_of(geometry, view);
        reach = join(reach, in_view(&own, from));
    }
    return reach;
}

ogmct_range ogmct_slices_always_seen(const ogmct_geometry *geometry)
{
    double fewest = 1 / rows_per_slice(geometry, 1), most = 1 / rows_per_slice(geometry, -1),
           count = (double)geometry->slices;
    ogmct_reach seen = magnify((ogmct_range){0, geometry->rows}, geometry->center_row, most, fewest,
                               geometry->center_slice);
    double begin = ogmct_clamp(seen.begin + 1, 0, count);
    return (ogmct_range){(size_t)begin, (size_t)ogmct_clamp(seen.end - 1, begin, count)};
}

ogmct_reach ogmct_rows_reached(const ogmct_geometry *geometry, ogmct_range slices)
{
    if (!ogmct_crosses_slices(geometry))
        return (ogmct_reach){(double)slices.begin, (double)slices.end};
    return ogmct_is_circle(geometry)
               ? magnify(slices, geometry->center_slice, rows_per_slice(geometry, -1),
                         rows_per_slice(geometry, 1), geometry->center_row)
               : in_any_view(geometry, rows_in_view, slices);
}

ogmct_reach ogmct_slices_reached(const ogmct_geometry *geometry, ogmct_range rows)
{
    if (!ogmct_crosses_slices(geometry))
        return (ogmct_reach){(double)rows.begin, (double)rows.end};
    return ogmct_is_circle(geometry)
               ? magnify(rows, geometry->center_row, 1 / rows_per_slice(geometry, 1),
                         1 / rows_per_slice(geometry, -1), geometry->center_slice)
               : in_any_view(geometry, slices_in_view, rows);
}

static ogmct_range within(ogmct_reach reach, size_t count)
{
    return (ogmct_range){(size_t)ogmct_clamp(reach.begin, 0, (double)count),
                         (size_t)ogmct_clamp(reach.end, 0, (double)count)};
}

static ogmct_range among(ogmct_reach reach, size_t count)
{
    double begin = ogmct_clamp(reach.begin, 0, (double)count - 1);
    return (ogmct_range){(size_t)begin, (size_t)ogmct_clamp(reach.end, begin + 1, (double)count)};
}

ogmct_range ogmct_rows_seeing(const ogmct_geometry *geometry, ogmct_range slices)
{
    return among(ogmct_rows_reached(geometry, slices), geometry->rows);
}

ogmct_range ogmct_slices_seen(const ogmct_geometry *geometry, ogmct_range rows)
{
    return among(ogmct_slices_reached(geometry, rows), ogmct_slice_count(geometry));
}

ogmct_range ogmct_rows_seeing_in(const ogmct_geometry *geometry, size_t view, ogmct_range slices)
{
    outlook own = outlook_of(geometry, view);
    return within(rows_in_view(&own, slices), geometry->rows);
}

ogmct_range ogmct_slices_seen_in(const ogmct_geometry *geometry, size_t view)
{
    outlook own = outlook_of(geometry, view);
    return within(slices_in_view(&own, (ogmct_range){0, geometry->rows}), geometry->slices);
}

/* A long helix is asked about many times, and most of its views are far from the slices. */
static bool is_surely_blind(const ogmct_geometry *geometry, size_t view, ogmct_reach of_first,
                            ogmct_range slices)
{
    double rise = (ogmct_lift_of(geometry, view) - ogmct_lift_of(geometry, 0)) / geometry->pixel;
    return !geometry->poses && (of_first.end + rise + 1 < (double)slices.begin ||
                                of_first.begin + rise - 1 > (double)slices.end);
}

ogmct_visibility ogmct_visibility_of(const ogmct_geometry *geometry, ogmct_range slices)
{
    if (ogmct_is_circle(geometry)) {
        ogmct_range rows = ogmct_rows_seeing(geometry, slices);
        return (ogmct_visibility){{0, geometry->views}, rows, ogmct_slices_reached(geometry, rows)};
    }
    outlook first = outlook_of(geometry, 0);
    ogmct_reach of_first = slices_in_view(&first, (ogmct_range){0, geometry->rows}),
                views = nothing, rows = nothing,
                reached = {(double)slices.begin, (double)slices.end};
    for (size_t view = 0; view < geometry->views; view++) {
        if (is_surely_blind(geometry, view, of_first, slices))
            continue;
        outlook own = outlook_of(geometry, view);
        ogmct_range seeing = within(rows_in_view(&own, slices), geometry->rows);
        if (ogmct_length(seeing) == 0)
            continue;
        views = take_in(views, (double)view);
        rows = join(rows, (ogmct_reach){(double)seeing.begin, (double)seeing.end});
        reached = join(reached, slices_in_view(&own, seeing));
    }
    return (ogmct_visibility){among(views, geometry->views), among(rows, geometry->rows), reached};
}

double ogmct_slice_aimed_at(const ogmct_geometry *geometry, size_t view, double row)
{
    ogmct_pose pose = ogmct_pose_of(geometry, view);
    return geometry->center_slice +
           ogmct_aim_of(ogmct_line_at(geometry, &pose, row, geometry->center)).z / geometry->pixel;
}

/* A detector may be turned on its side, or be looked at along the axis. */
static double height_seen(const ogmct_geometry *geometry, const ogmct_pose *pose)
{
    ogmct_vector ray = ogmct_unit(ogmct_central_line(geometry, pose).heading),
                 upward = ogmct_step((ogmct_vector){0, 0, 1}, -ray.z, ray);
    double tall = (double)geometry->rows * geometry->row_pitch,
           wide = (double)geometry->columns * geometry->pitch,
           share_of_rows =
               fabs(ogmct_inner(upward, pose->up)) / ogmct_inner(pose->up, pose->up) / tall,
           share_of_columns = fabs(ogmct_inner(upward, pose->across)) /
                              ogmct_inner(pose->across, pose->across) / wide;
    return ogmct_min(1 / ogmct_max(share_of_rows, share_of_columns), hypot(tall, wide)) /
           ogmct_magnification(geometry);
}

ogmct_travel ogmct_travel_of(const ogmct_geometry *geometry)
{
    ogmct_travel travel = {INFINITY, -INFINITY, 0};
    for (size_t view = 0; view < geometry->views; view++) {
        ogmct_pose pose = ogmct_pose_of(geometry, view);
        double z = geometry->poses ? ogmct_aim_of(ogmct_central_line(geometry, &pose)).z
                                   : ogmct_lift_of(geometry, view);
        travel =
            (ogmct_travel){ogmct_min(travel.low, z), ogmct_max(travel.high, z),
                           travel.height + height_seen(geometry, &pose) / (double)geometry->views};
    }
    return travel;
}

double ogmct_views_per_voxel(const ogmct_geometry *geometry)
{
    if (ogmct_is_circle(geometry))
        return (double)geometry->views;
    if (geometry->lifts)
        return (double)ogmct_length(ogmct_part_from(geometry, 0));
    ogmct_travel travel = ogmct_travel_of(geometry);
    return ogmct_max(1, (double)geometry->views * travel.height /
                            ogmct_max(travel.high - travel.low, travel.height));
}

double ogmct_squared_climb(const ogmct_geometry *geometry, double column)
{
    double u = ogmct_is_curved(geometry->beam) ? 0 : (column - geometry->center) * geometry->pitch,
           distance = geometry->source_detector;
    return ogmct_is_cone(geometry->beam)
               ? geometry->row_pitch * geometry->row_pitch / (distance * distance + u * u)
               : 0;
}
