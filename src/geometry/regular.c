#include "geometry/regular.h"

#include "base/numeric.h"
#include "geometry/pose.h"

/* In pixels. */
#define TOLERANCE 0.01

void ogmct_unwrap_angles(double *angles, size_t count)
{
    for (size_t i = 1; i < count; i++)
        angles[i] -= 2 * OGMCT_PI * round((angles[i] - angles[i - 1]) / (2 * OGMCT_PI));
}

/* The distances, the tilt and the centre, from the first view. */
static void place_detector(const ogmct_pose *pose, ogmct_geometry *regular)
{
    ogmct_vector ahead = ogmct_unit(ogmct_cross(pose->up, pose->across)), reach = pose->center;
    bool is_level = fabs(ahead.z) * (double)(regular->rows + regular->columns) < TOLERANCE / 4;
    regular->axis_tilt = is_level ? 0 : asin(ahead.z);
    if (regular->beam != OGMCT_PARALLEL) {
        reach = ogmct_minus(pose->center, pose->source);
        regular->source_origin = hypot(pose->source.x, pose->source.y) / cos(regular->axis_tilt);
        regular->source_detector = ogmct_inner(reach, ahead);
    }
    regular->center -= ogmct_inner(reach, pose->across) / regular->pitch;
    regular->center_row -= ogmct_inner(reach, pose->up) / regular->row_pitch;
}

/* Where the central ray meets the axis. */
static double height_of(const ogmct_geometry *regular, const ogmct_pose *pose)
{
    if (regular->beam != OGMCT_PARALLEL)
        return pose->source.z + regular->source_origin * sin(regular->axis_tilt);
    return ogmct_inner(pose->center, pose->up) / cos(regular->axis_tilt);
}

static void find_feed(const ogmct_geometry *table, ogmct_geometry *regular)
{
    size_t last = table->views - 1;
    double start = height_of(regular, table->poses),
           rise = height_of(regular, table->poses + last) - start;
    if (!(fabs(rise) > TOLERANCE * table->row_pitch / ogmct_magnification(table)))
        return;
    regular->feed = 2 * OGMCT_PI * rise / (regular->angles[last] - regular->angles[0]);
    regular->zero_angle = regular->angles[0] - 2 * OGMCT_PI * start / regular->feed;
    /* Parallel rays have no row at the height of a source. */
    if (regular->beam == OGMCT_PARALLEL)
        regular->center_row = table->center_row;
}

/* Over the detector's pitch. In parallel beam the detector may stand anywhere along the rays. */
static double distance_between(const ogmct_geometry *geometry, ogmct_line a, ogmct_line b)
{
    ogmct_vector apart = ogmct_minus(a.start, b.start), turn = ogmct_minus(a.heading, b.heading);
    if (geometry->beam != OGMCT_PARALLEL)
        return (ogmct_magnitude(apart) * ogmct_magnification(geometry) +
                ogmct_magnitude(ogmct_step(apart, 1, turn))) /
               geometry->pitch;
    return ogmct_magnitude(ogmct_cross(apart, a.heading)) / geometry->pitch +
           ogmct_magnitude(turn) * (double)geometry->columns;
}

static bool is_same_view(const ogmct_geometry *table, const ogmct_geometry *regular, size_t view)
{
    ogmct_pose pose = ogmct_pose_of(regular, view);
    for (int corner = 0; corner < 4; corner++) {
        double row = corner & 1 ? (double)table->rows : 0,
               column = corner & 2 ? (double)table->columns : 0;
        if (!(distance_between(table, ogmct_line_at(table, &table->poses[view], row, column),
                               ogmct_line_at(regular, &pose, row, column)) < TOLERANCE))
            return false;
    }
    return true;
}

bool ogmct_find_regular_orbit(const ogmct_geometry *table, double *angles, ogmct_geometry *regular)
{
    *regular = *table;
    regular->poses = NULL;
    regular->angles = angles;
    for (size_t view = 0; view < table->views; view++) {
        const ogmct_pose *pose = &table->poses[view];
        angles[view] = table->beam == OGMCT_PARALLEL ? atan2(pose->across.y, pose->across.x)
                                                     : atan2(pose->source.x, -pose->source.y);
    }
    ogmct_unwrap_angles(angles, table->views);
    place_detector(table->poses, regular);
    find_feed(table, regular);
    for (size_t view = 0; view < table->views; view++)
        if (!is_same_view(table, regular, view))
            return false;
    return fabs(regular->axis_tilt) < 89 * OGMCT_DEGREE;
}
