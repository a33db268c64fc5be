#include "geometry/pose.h"

#include "base/numeric.h"

/* Of a direction: it moves no ray by a hundredth of a pixel. */
#define NEGLIGIBLE 1e-6
/* How much the distance along z counts in an aim, against that from the axis. */
#define PULL_TO_ORIGIN 1e-4
/* What the kernels for upright views can take. */
#define WIDEST_HALF_FAN (80 * OGMCT_DEGREE)
#define WIDEST_COLUMN (20 * OGMCT_DEGREE)

double ogmct_lift_of(const ogmct_geometry *geometry, size_t view)
{
    if (geometry->lifts)
        return geometry->lifts[view];
    return geometry->feed == 0
               ? 0
               : geometry->feed * (geometry->angles[view] - geometry->zero_angle) / (2 * OGMCT_PI);
}

ogmct_pose ogmct_pose_of(const ogmct_geometry *geometry, size_t view)
{
    if (geometry->poses)
        return geometry->poses[view];
    double angle = geometry->angles[view], climb = geometry->axis_tilt;
    ogmct_vector across = {cos(angle), sin(angle), 0},
                 on_axis = {0, 0, ogmct_lift_of(geometry, view)},
                 ahead = {-across.y * cos(climb), across.x * cos(climb), sin(climb)},
                 up = ogmct_cross(across, ahead);
    if (geometry->beam == OGMCT_PARALLEL)
        return (ogmct_pose){ahead, on_axis, across, up};
    ogmct_vector source = ogmct_step(on_axis, -geometry->source_origin, ahead);
    return (ogmct_pose){source, ogmct_step(source, geometry->source_detector, ahead), across, up};
}

ogmct_vector ogmct_aim_of(ogmct_line line)
{
    ogmct_vector weighted = {line.heading.x, line.heading.y, PULL_TO_ORIGIN * line.heading.z};
    return ogmct_step(line.start,
                      -ogmct_inner(line.start, weighted) / ogmct_inner(line.heading, weighted),
                      line.heading);
}

static bool is_horizontal(ogmct_vector direction)
{
    return fabs(direction.z) <= NEGLIGIBLE * ogmct_magnitude(direction);
}

/* The rays need not be square to the detector. */
static bool place_parallel(const ogmct_pose *pose, ogmct_upright *upright)
{
    ogmct_vector across = ogmct_cross(pose->source, (ogmct_vector){0, 0, 1});
    double width = ogmct_inner(pose->across, across);
    upright->angle = atan2(across.y, across.x);
    upright->origin = pose->center;
    upright->circle.pitch *= width;
    return is_horizontal(pose->source) && width > 0;
}

/* The circle's central ray is the one that is square to the detector. */
static bool place_cone(const ogmct_pose *pose, ogmct_upright *upright)
{
    ogmct_geometry *circle = &upright->circle;
    ogmct_vector across = ogmct_unit(pose->across), ahead = {-across.y, across.x, 0},
                 reach = ogmct_minus(pose->center, pose->source);
    upright->angle = atan2(across.y, across.x);
    circle->pitch *= ogmct_magnitude(pose->across);
    circle->source_detector = ogmct_inner(reach, ahead);
    circle->source_origin = hypot(pose->source.x, pose->source.y);
    circle->center -= ogmct_inner(reach, across) / circle->pitch;
    circle->center_row -= reach.z / circle->row_pitch;
    upright->origin = ogmct_step(pose->source, circle->source_origin, ahead);
    return circle->source_origin > 1.001 * ogmct_corner_radius(circle) &&
           circle->pitch < WIDEST_COLUMN * circle->source_detector &&
           -ogmct_fan_angle(circle, -0.5) < WIDEST_HALF_FAN &&
           ogmct_fan_angle(circle, (double)circle->columns - 0.5) < WIDEST_HALF_FAN;
}

bool ogmct_find_upright(const ogmct_geometry *geometry, size_t view, ogmct_upright *upright)
{
    *upright =
        (ogmct_upright){*geometry, geometry->angles[view], {0, 0, ogmct_lift_of(geometry, view)}};
    upright->circle.views = 1;
    upright->circle.angles = &upright->angle;
    upright->circle.feed = 0;
    upright->circle.poses = NULL;
    upright->circle.lifts = NULL;
    if (!geometry->poses)
        return geometry->axis_tilt == 0;
    const ogmct_pose *pose = &geometry->poses[view];
    upright->circle.row_pitch *= pose->up.z;
    return is_horizontal(pose->across) &&
           hypot(pose->up.x, pose->up.y) <= NEGLIGIBLE * pose->up.z &&
           (geometry->beam == OGMCT_PARALLEL ? place_parallel : place_cone)(pose, upright);
}

bool ogmct_is_upright(const ogmct_geometry *geometry)
{
    for (size_t view = 0; geometry->poses && view < geometry->views; view++)
        if (!ogmct_find_upright(geometry, view, &(ogmct_upright){0}))
            return false;
    return geometry->axis_tilt == 0;
}
