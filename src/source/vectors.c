#include "source/vectors.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "geometry/pose.h"
#include "geometry/regular.h"
#include "io/arrays/pages.h"
#include "io/text/forms.h"

#include <stdlib.h>

/* The sine of the least angle between the detector's two steps, and between it and a ray. */
#define LEAST_SINE 0.05
#define LARGEST_LENGTH 1e12
#define WIDEST_PIXEL (20 * OGMCT_DEGREE)
/* Between the pixels of two views. */
#define MOST_UNLIKE 100

/* As for any side of an array. */
enum { MOST_VIEWS = 1 << 20 };

static ogmct_pose pose_from(const double *n)
{
    return (ogmct_pose){
        {n[0], n[1], n[2]}, {n[3], n[4], n[5]}, {n[6], n[7], n[8]}, {n[9], n[10], n[11]}};
}

/* `first` is the first view's. Both still have whole steps. */
static const char *fault_of(const ogmct_pose *pose, const ogmct_pose *first, ogmct_beam beam)
{
    ogmct_vector ray = beam == OGMCT_PARALLEL ? pose->source
                                              : ogmct_minus(pose->center, pose->source),
                 normal = ogmct_cross(pose->up, pose->across);
    double across = ogmct_magnitude(pose->across), up = ogmct_magnitude(pose->up),
           length = ogmct_magnitude(ray);
    if (!(across + up + ogmct_magnitude(pose->source) + ogmct_magnitude(pose->center) <
          LARGEST_LENGTH))
        return "a value that is not finite, or is over 1e12";
    if (!(ogmct_min(across, up) > 1 / LARGEST_LENGTH))
        return across > up ? "a degenerate detector: its step to the next row is 0"
                           : "a degenerate detector: its step to the next column is 0";
    if (ogmct_magnitude(normal) < LEAST_SINE * across * up)
        return "a degenerate detector: its steps to the next column and to the next row are "
               "parallel";
    if (!(length > 1 / LARGEST_LENGTH))
        return beam == OGMCT_PARALLEL ? "rays with no direction" : "its source on the detector";
    double height = fabs(ogmct_inner(ray, ogmct_unit(normal)));
    if (height < LEAST_SINE * length)
        return "rays that run along the detector";
    if (beam != OGMCT_PARALLEL && ogmct_max(across, up) > WIDEST_PIXEL * height)
        return "pixels that span over 20 degrees from the source; are its first three numbers a "
               "direction?";
    return fabs(log(across / ogmct_magnitude(first->across))) +
                       fabs(log(up / ogmct_magnitude(first->up))) >
                   log(MOST_UNLIKE)
               ? "pixels over 100 times as large or as small as those of view 0"
               : NULL;
}

/* Read as directions, sources would give a sharp image of the wrong thing. */
static bool check_beam(const ogmct_layout_options *options, const ogmct_pose *first,
                       ogmct_error *error)
{
    double length = ogmct_magnitude(first->source);
    return options->is_beam_given || fabs(length - 1) < OGMCT_ROUNDING ||
           ogmct_reject_setting(
               error,
               "geometry.vectors starts with a vector of length %g; set geometry.type to cone if "
               "that is the source, or to parallel if it is a direction",
               length);
}

static bool take_poses(const ogmct_layout_options *options, const double *numbers,
                       ogmct_tabled_scan *scan, ogmct_error *error)
{
    size_t views = scan->geometry.views;
    scan->geometry.poses = scan->poses = ogmct_allocate(views, sizeof *scan->poses, error);
    scan->geometry.angles = scan->angles = ogmct_allocate(views, sizeof *scan->angles, error);
    if (!scan->poses || !scan->angles)
        return false;
    for (size_t view = 0; view < views; view++) {
        scan->poses[view] = pose_from(numbers + view * ogmct_vector_form.count);
        const char *fault = fault_of(&scan->poses[view], scan->poses, options->beam);
        if (fault)
            return ogmct_reject_setting(error, "geometry.vectors: view %zu has %s", view, fault);
    }
    return check_beam(options, scan->poses, error);
}

/* What is left is the rounding of the table. */
static double to_six_digits(double length)
{
    double unit = pow(10, 5 - floor(log10(length)));
    return round(length * unit) / unit;
}

/* The pitches and distances are means over the views. */
static void sum_up(ogmct_tabled_scan *scan)
{
    ogmct_geometry *geometry = &scan->geometry;
    double sums[4] = {0};
    for (ogmct_pose *pose = scan->poses; pose < scan->poses + geometry->views; pose++) {
        ogmct_line central = {pose->source, ogmct_minus(pose->center, pose->source)};
        sums[0] += ogmct_magnitude(pose->across);
        sums[1] += ogmct_magnitude(pose->up);
        sums[2] += geometry->beam == OGMCT_PARALLEL
                       ? 0
                       : ogmct_magnitude(ogmct_minus(ogmct_aim_of(central), pose->source));
        sums[3] += geometry->beam == OGMCT_PARALLEL ? 0 : ogmct_magnitude(central.heading);
    }
    geometry->pitch = to_six_digits(sums[0] / (double)geometry->views);
    geometry->row_pitch = to_six_digits(sums[1] / (double)geometry->views);
    geometry->source_origin = sums[2] / (double)geometry->views;
    geometry->source_detector = sums[3] / (double)geometry->views;
    for (ogmct_pose *pose = scan->poses; pose < scan->poses + geometry->views; pose++) {
        pose->across = ogmct_times(1 / geometry->pitch, pose->across);
        pose->up = ogmct_times(1 / geometry->row_pitch, pose->up);
        if (geometry->beam == OGMCT_PARALLEL)
            pose->source = ogmct_times(
                copysign(1, ogmct_inner(pose->source, ogmct_cross(pose->up, pose->across))),
                ogmct_unit(pose->source));
    }
}

/* On a parallel circle each row is a slice, which suits a table only if that is the volume asked
 * for. */
static bool suits_volume(const ogmct_layout_options *options, const ogmct_geometry *regular)
{
    double height = regular->row_pitch * (double)options->binning,
           pixel = options->pixel > 0 ? options->pixel : regular->pitch * (double)options->binning;
    size_t slices = options->slices ? options->slices : options->usual_slices;
    return ogmct_crosses_slices(regular) ||
           (fabs(pixel / height - 1) < 1e-5 &&
            fabs(regular->center_row - ((double)regular->rows - 1) / 2) < OGMCT_ROUNDING &&
            !options->rows.text && (slices == 0 || slices == regular->rows / options->binning));
}

static void find_orbit(const ogmct_layout_options *options, ogmct_tabled_scan *scan)
{
    ogmct_geometry regular;
    if (ogmct_find_regular_orbit(&scan->geometry, scan->angles, &regular) &&
        suits_volume(options, &regular)) {
        scan->geometry = regular;
        return;
    }
    for (size_t view = 0; view < scan->geometry.views; view++) {
        ogmct_vector ahead = ogmct_central_line(&scan->geometry, &scan->poses[view]).heading;
        scan->angles[view] = atan2(-ahead.x, ahead.y);
    }
    ogmct_unwrap_angles(scan->angles, scan->geometry.views);
}

static bool check_settings(ogmct_context *context, const ogmct_layout_options *options)
{
    if (options->feed != 0 || options->axis_tilt != 0)
        return ogmct_reject_setting(
            context->error,
            "geometry.%s cannot go with geometry.vectors, which give the whole orbit",
            options->feed != 0 ? "feed" : "axis_tilt");
    if (options->beam != OGMCT_PARALLEL && options->beam != OGMCT_CONE)
        return ogmct_reject_setting(
            context->error, "geometry.type is %s, but geometry.vectors is for cone or parallel",
            ogmct_beam_name(options->beam));
    return !options->overruled ||
           ogmct_warn(context, "%s has no effect, because geometry.vectors is given",
                      options->overruled);
}

static bool check_count(size_t count, size_t views, ogmct_error *error)
{
    return count == views || (views == 0 && count <= MOST_VIEWS) ||
           ogmct_reject_setting(error, "geometry.vectors has %zu views, but the scan %s %zu", count,
                                views ? "has" : "can have at most", views ? views : MOST_VIEWS);
}

bool ogmct_read_vectors(ogmct_context *context, const ogmct_layout_options *options,
                        ogmct_extent whole, ogmct_tabled_scan *scan)
{
    ogmct_error *error = context->error;
    *scan = (ogmct_tabled_scan){{options->beam, 0, whole.columns, whole.rows,
                                 .center = ((double)whole.columns - 1) / 2,
                                 .center_row = ((double)whole.rows - 1) / 2}};
    if (!check_settings(context, options))
        return false;
    double *numbers = ogmct_read_numbers(&options->vectors, &ogmct_vector_form,
                                         &scan->geometry.views, NULL, error);
    if (!numbers)
        return false;
    bool is_read = check_count(scan->geometry.views, whole.views, error) &&
                   take_poses(options, numbers, scan, error);
    free(numbers);
    if (is_read) {
        sum_up(scan);
        find_orbit(options, scan);
    }
    return is_read;
}
