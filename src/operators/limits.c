#include "operators/limits.h"

#include "geometry/pose.h"
#include "geometry/visibility.h"
#include "operators/upright/bundle.h"

#define MOST_PIXELS_PER_BIN 1000.0
#define WIDEST_HALF_FAN (89 * OGMCT_DEGREE)
#define MOST_FEED 10        /* heights of the detector, at the axis */
#define FURTHEST_SOURCE 1e9 /* pixels */

static bool check_cone(const ogmct_geometry *geometry, ogmct_error *error)
{
    double ratio = geometry->pixel / geometry->row_pitch * ogmct_magnification(geometry);
    if (ratio > MOST_PIXELS_PER_BIN || ratio < 1 / MOST_PIXELS_PER_BIN)
        return ogmct_reject_setting(error,
                                    "geometry.row_pitch gives voxels %.3g times as high as a row; "
                                    "is it in the unit of geometry.pitch?",
                                    ratio);
    double heights = fabs(geometry->feed) / ogmct_travel_of(geometry).height;
    if (heights > MOST_FEED)
        return ogmct_reject_setting(
            error,
            "geometry.feed is %.3g times the height that the detector sees, but may be at most %d "
            "times; is it in the unit of geometry.pitch?",
            heights, MOST_FEED);
    ogmct_reach rows = ogmct_rows_reached(geometry, (ogmct_range){0, geometry->slices});
    if (rows.end > 0 && rows.begin < (double)geometry->rows)
        return true;
    double middle = ogmct_slice_height(geometry, ((double)geometry->slices - 1) / 2);
    return geometry->poses
               ? ogmct_reject_setting(error,
                                      "geometry.vectors has no view that sees the volume, "
                                      "whose middle is at z = %g; see image.center",
                                      middle)
               : ogmct_reject_setting(error,
                                      "geometry.center_row is %g, so the detector's rows miss the "
                                      "volume, whose middle is at z = %g; see image.center",
                                      geometry->center_row, middle);
}

static bool check_fan(const ogmct_geometry *geometry, ogmct_error *error)
{
    double radius = ogmct_corner_radius(geometry);
    if (geometry->source_origin <= radius * (1 + 1e-6))
        return ogmct_reject_setting(error,
                                    "geometry.source_origin is %g, so the source passes inside the "
                                    "image, whose corners are %g from "
                                    "the axis; reduce image.size%s or image.pixel",
                                    geometry->source_origin, radius,
                                    hypot(geometry->middle_x, geometry->middle_y) < geometry->pixel
                                        ? ""
                                        : ", image.center");
    if (geometry->source_origin > FURTHEST_SOURCE * geometry->pixel)
        return ogmct_reject_setting(
            error, "geometry.source_origin is more than 1e9 pixels; use geometry.type = parallel");
    double widest = ogmct_max(-ogmct_fan_angle(geometry, -0.5),
                              ogmct_fan_angle(geometry, (double)geometry->columns - 0.5));
    if (widest > WIDEST_HALF_FAN || geometry->pitch > OGMCT_WIDEST_BIN * geometry->source_detector)
        return ogmct_reject_setting(error,
                                    "geometry.pitch is %g, too wide for a source %g away: a column "
                                    "may span 30 degrees, and "
                                    "the detector 89 on each side",
                                    geometry->pitch, geometry->source_detector);
    return true;
}

bool ogmct_has_source_inside(const ogmct_geometry *geometry, size_t view)
{
    ogmct_vector source = ogmct_pose_of(geometry, view).source;
    return geometry->beam != OGMCT_PARALLEL &&
           2 * fabs(source.x - geometry->middle_x) <= (double)geometry->width * geometry->pixel &&
           2 * fabs(source.y - geometry->middle_y) <= (double)geometry->height * geometry->pixel &&
           source.z >= ogmct_slice_height(geometry, -0.5) &&
           source.z <= ogmct_slice_height(geometry, (double)geometry->slices - 0.5);
}

bool ogmct_check_geometry(const ogmct_geometry *geometry, ogmct_error *error)
{
    double ratio = geometry->pixel / geometry->pitch * ogmct_magnification(geometry);
    if (ratio > MOST_PIXELS_PER_BIN || ratio < 1 / MOST_PIXELS_PER_BIN)
        return ogmct_reject_setting(
            error,
            "image.pixel gives pixels %.3g times as wide as a column; is it in the unit of "
            "geometry.pitch?",
            ratio);
    if ((geometry->beam != OGMCT_PARALLEL && ogmct_is_horizontal(geometry) &&
         !check_fan(geometry, error)) ||
        (ogmct_crosses_slices(geometry) && !check_cone(geometry, error)))
        return false;
    if (geometry->poses)
        return true;

    double nearest = ogmct_clamp(geometry->center, -0.5, (double)geometry->columns - 0.5);
    ogmct_ray ray = ogmct_ray_at(geometry, 0, nearest);
    double reach = hypot(geometry->middle_x, geometry->middle_y) +
                   (double)ogmct_longest_side(geometry) * geometry->pixel / 2;
    return fabs(ray.x * ray.dy - ray.y * ray.dx) < reach ||
           ogmct_reject_setting(
               error, "geometry.center is %g, so the detector's %zu columns miss the image",
               geometry->center, geometry->columns);
}
