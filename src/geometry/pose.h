/* The one description of a view, whatever the orbit, and the rays that follow from it. */
#ifndef OGMCT_GEOMETRY_POSE_H
#define OGMCT_GEOMETRY_POSE_H

#include "geometry/geometry.h"

ogmct_pose ogmct_pose_of(const ogmct_geometry *geometry, size_t view);

/* How far a feed or a stack has lifted that view. */
double ogmct_lift_of(const ogmct_geometry *geometry, size_t view);

/* Any line in space. A cone's starts at the source, and gets to the detector in one `heading`. */
typedef struct {
    ogmct_vector start, heading;
} ogmct_line;

/* Through a point of the detector. Its tilt is left out, and a curved one is taken for flat. */
static inline ogmct_line ogmct_line_at(const ogmct_geometry *geometry, const ogmct_pose *pose,
                                       double row, double column)
{
    ogmct_vector point = ogmct_step(
        ogmct_step(pose->center, (column - geometry->center) * geometry->pitch, pose->across),
        (row - geometry->center_row) * geometry->row_pitch, pose->up);
    return geometry->beam == OGMCT_PARALLEL
               ? (ogmct_line){point, pose->source}
               : (ogmct_line){pose->source, ogmct_minus(point, pose->source)};
}

/* Through the pose's center. */
static inline ogmct_line ogmct_central_line(const ogmct_geometry *geometry, const ogmct_pose *pose)
{
    return ogmct_line_at(geometry, pose, geometry->center_row, geometry->center);
}

/* Where a line passes nearest to the z axis or, if it runs almost along that, to the origin. */
ogmct_vector ogmct_aim_of(ogmct_line line);

/* A view whose rows are horizontal and whose columns rise along z is one view of some circular
 * scan. */
typedef struct {
    ogmct_geometry circle; /* with that one view */
    double angle;
    ogmct_vector origin; /* of the circle */
} ogmct_upright;

/* Returns whether the view is such, with its source beyond the image's corners. `upright` must not
 * move afterwards. */
bool ogmct_find_upright(const ogmct_geometry *geometry, size_t view, ogmct_upright *upright);
bool ogmct_is_upright(const ogmct_geometry *geometry);

#endif
