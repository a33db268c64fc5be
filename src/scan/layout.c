#include "scan/layout.h"

#include "base/memory.h"
#include "geometry/sight.h"
#include "prepare/rectify.h"
#include "projector/bundle.h"
#include "scan/angles.h"

#include <stdint.h>
#include <stdlib.h>

#define MOST_PIXELS_PER_BIN 1000.0
#define WIDEST_HALF_FAN (89 * OGMCT_DEGREE)
#define FURTHEST_SOURCE 1e9 /* pixels */

/* Gives a key with no value the number that follows from the rest. */
static bool complete(ogmct_task *task, ogmct_key key, double number)
{
    return ogmct_path_of(&task->settings, key) ||
           ogmct_settings_resolve_number(&task->settings, key, number, task->error);
}

static bool agree(ogmct_task *task, ogmct_key key, const char *noun, size_t *found)
{
    const ogmct_settings *settings = &task->settings;
    size_t given = ogmct_count_of(settings, key);
    if (given > 0 && *found > 0 && given != *found)
        return ogmct_reject_setting(
            task->error, "%s is %zu, but %s has %zu %s", ogmct_key_info_of(key)->name, given,
            ogmct_text_of(settings, OGMCT_DATA_PROJECTIONS) ? "data.projections" : "the image",
            *found, noun);
    *found = given > 0 ? given : *found;
    return true;
}

bool ogmct_select_part(ogmct_task *task, ogmct_key key, size_t count, ogmct_selection *selection)
{
    const ogmct_settings *settings = &task->settings;
    *selection = ogmct_select_all(count);
    if (ogmct_word_of(settings, key) != OGMCT_NO_WORD)
        return true;
    const ogmct_value *value = &settings->of[key].value;
    size_t start = value->range.start,
           stop = value->range.stop == SIZE_MAX ? count : value->range.stop;
    if (start < count)
        *selection = (ogmct_selection){start, ogmct_pieces(stop - start, value->range.step),
                                       value->range.step};
    return (start < count && ogmct_selected(*selection, selection->count - 1) < count) ||
           ogmct_reject_setting(task->error, "%s is %s, but the scan has only %zu, counted from 0",
                                ogmct_key_info_of(key)->name, ogmct_text_of(settings, key), count);
}

static bool plan_detector(ogmct_task *task, const ogmct_source *source, ogmct_layout *layout)
{
    ogmct_extent *whole = &layout->whole;
    if (!agree(task, OGMCT_GEOMETRY_VIEWS, "views", &whole->views) ||
        !agree(task, OGMCT_GEOMETRY_ROWS, "rows", &whole->rows) ||
        !agree(task, OGMCT_GEOMETRY_COLUMNS, "columns", &whole->columns))
        return false;
    whole->rows += whole->rows == 0;
    if (whole->columns == 0)
        return ogmct_reject(task->error,
                            "geometry.columns is missing: set it, or give data.projections");
    layout->angles = ogmct_find_angles(task, source, &whole->views);
    if (!layout->angles || !complete(task, OGMCT_GEOMETRY_VIEWS, (double)whole->views) ||
        !complete(task, OGMCT_GEOMETRY_ROWS, (double)whole->rows) ||
        !complete(task, OGMCT_GEOMETRY_COLUMNS, (double)whole->columns) ||
        !ogmct_select_part(task, OGMCT_DATA_VIEWS, whole->views, &layout->views) ||
        !ogmct_select_part(task, OGMCT_DATA_ROWS, whole->rows, &layout->rows))
        return false;
    for (size_t view = 0; view < layout->views.count; view++)
        layout->angles[view] = layout->angles[ogmct_selected(layout->views, view)];
    return true;
}

static bool plan_beam(ogmct_task *task, ogmct_geometry *geometry)
{
    const ogmct_settings *settings = &task->settings;
    geometry->beam = (ogmct_beam)ogmct_word_of(settings, OGMCT_GEOMETRY_TYPE);
    geometry->source_origin = ogmct_number_of(settings, OGMCT_GEOMETRY_SOURCE_ORIGIN);
    geometry->source_detector = ogmct_number_of(settings, OGMCT_GEOMETRY_SOURCE_DETECTOR);
    if (geometry->beam == OGMCT_PARALLEL)
        return geometry->source_origin + geometry->source_detector == 0 ||
               ogmct_warn(
                   task->context,
                   "the source's distances have no effect, because geometry.type is parallel");
    if (geometry->source_origin == 0 || geometry->source_detector == 0)
        return ogmct_reject_setting(task->error, "geometry.type is %s, which needs geometry.%s",
                                    ogmct_text_of(settings, OGMCT_GEOMETRY_TYPE),
                                    geometry->source_origin == 0 ? "source_origin"
                                                                 : "source_detector");
    return geometry->source_detector >= geometry->source_origin ||
           ogmct_reject_setting(task->error,
                                "geometry.source_detector is %g, less than geometry.source_origin, "
                                "%g; it is the whole way from the "
                                "source to the detector",
                                geometry->source_detector, geometry->source_origin);
}

static bool plan_pixels(ogmct_task *task, ogmct_layout *layout)
{
    const ogmct_settings *settings = &task->settings;
    ogmct_geometry *detector = &layout->detector;
    bool finds_center = ogmct_is(settings, OGMCT_GEOMETRY_CENTER, "auto");
    double middle = ((double)detector->columns - 1) / 2,
           middle_row = ((double)detector->rows - 1) / 2;
    detector->pitch = ogmct_number_of(settings, OGMCT_GEOMETRY_PITCH);
    if (!complete(task, OGMCT_GEOMETRY_ROW_PITCH, detector->pitch) ||
        (!finds_center && !complete(task, OGMCT_GEOMETRY_CENTER, middle)))
        return false;
    detector->row_pitch = ogmct_number_of(settings, OGMCT_GEOMETRY_ROW_PITCH);
    detector->center = finds_center ? middle : ogmct_number_of(settings, OGMCT_GEOMETRY_CENTER);
    detector->center_row = ogmct_is(settings, OGMCT_GEOMETRY_CENTER_ROW, "middle")
                               ? middle_row
                               : ogmct_number_of(settings, OGMCT_GEOMETRY_CENTER_ROW);
    detector->tilt = ogmct_number_of(settings, OGMCT_GEOMETRY_TILT) *
                     (ogmct_is(settings, OGMCT_GEOMETRY_ANGLE_UNIT, "deg") ? OGMCT_DEGREE : 1);
    *detector = ogmct_select_rows(*detector, layout->rows);
    layout->binning = ogmct_count_of(settings, OGMCT_PREPARE_BINNING);
    if (fabs(detector->tilt) > 20.001 * OGMCT_DEGREE)
        return ogmct_reject_setting(task->error, "geometry.tilt is more than 20 degrees");
    if (detector->tilt != 0 && (detector->rows == 1 || detector->beam == OGMCT_FAN_ARC))
        return ogmct_reject_setting(task->error,
                                    "geometry.tilt needs a flat detector of more than one row");
    return layout->binning <= detector->columns ||
           ogmct_reject_setting(task->error,
                                "prepare.binning is %zu, but the detector has only %zu columns",
                                layout->binning, detector->columns);
}

static bool plan_image(ogmct_task *task, size_t size, ogmct_layout *layout)
{
    const ogmct_settings *settings = &task->settings;
    ogmct_geometry *detector = &layout->detector,
                   binned = ogmct_rectified(detector, layout->binning);
    if (!complete(task, OGMCT_IMAGE_SIZE, (double)(size ? size : binned.columns)) ||
        !complete(task, OGMCT_IMAGE_PIXEL, binned.pitch / ogmct_magnification(detector)))
        return false;
    detector->size = ogmct_count_of(settings, OGMCT_IMAGE_SIZE);
    detector->pixel = ogmct_number_of(settings, OGMCT_IMAGE_PIXEL);
    detector->is_masked = ogmct_is(settings, OGMCT_IMAGE_MASK, "circle");
    return true;
}

/* A cone's volume is centred on the plane of the orbit, and moves with a selection of the rows. */
static bool plan_slices(ogmct_task *task, size_t slices, ogmct_layout *layout)
{
    const ogmct_settings *settings = &task->settings;
    ogmct_geometry *detector = &layout->detector;
    if (detector->beam != OGMCT_CONE)
        return !ogmct_is_given(settings, OGMCT_IMAGE_SLICES) ||
               ogmct_warn(task->context,
                          "image.slices has no effect, because geometry.type is not cone");
    size_t spanned = (layout->rows.count - 1) * layout->rows.step + 1,
           rows = spanned / ogmct_row_binning(detector, layout->binning);
    if (!complete(task, OGMCT_IMAGE_SLICES, (double)(slices ? slices : rows)))
        return false;
    detector->slices = ogmct_count_of(settings, OGMCT_IMAGE_SLICES);
    double shift = (double)layout->rows.start + ((double)spanned - (double)layout->whole.rows) / 2;
    double slices_per_row = detector->row_pitch / (double)layout->rows.step /
                            ogmct_magnification(detector) / detector->pixel;
    detector->center_slice = ((double)detector->slices - 1) / 2 - shift * slices_per_row;
    return true;
}

static bool check_cone(ogmct_task *task, const ogmct_geometry *geometry)
{
    const ogmct_settings *settings = &task->settings;
    double ratio = geometry->pixel / geometry->row_pitch * ogmct_magnification(geometry);
    if (ratio > MOST_PIXELS_PER_BIN || ratio < 1 / MOST_PIXELS_PER_BIN)
        return ogmct_reject_setting(task->error,
                                    "geometry.row_pitch gives voxels %.3g times as high as a row; "
                                    "is it in the unit of geometry.pitch?",
                                    ratio);
    ogmct_reach rows = ogmct_rows_reached(geometry, (ogmct_range){0, geometry->slices});
    return (rows.end > 0 && rows.begin < (double)geometry->rows) ||
           ogmct_reject_setting(task->error,
                                "geometry.center_row is %s, so the detector's rows miss the volume",
                                ogmct_text_of(settings, OGMCT_GEOMETRY_CENTER_ROW));
}

static bool check_fan(ogmct_task *task, const ogmct_geometry *geometry)
{
    double radius = ogmct_corner_radius(geometry);
    if (geometry->source_origin <= radius * (1 + 1e-6))
        return ogmct_reject_setting(task->error,
                                    "geometry.source_origin is %g, so the source passes inside the "
                                    "image, whose corners are %g from "
                                    "the axis; reduce image.size or image.pixel",
                                    geometry->source_origin, radius);
    if (geometry->source_origin > FURTHEST_SOURCE * geometry->pixel)
        return ogmct_reject_setting(
            task->error,
            "geometry.source_origin is more than 1e9 pixels; use geometry.type = parallel");
    double widest = ogmct_max(-ogmct_fan_angle(geometry, -0.5),
                              ogmct_fan_angle(geometry, (double)geometry->columns - 0.5));
    if (widest > WIDEST_HALF_FAN || geometry->pitch > OGMCT_WIDEST_BIN * geometry->source_detector)
        return ogmct_reject_setting(task->error,
                                    "geometry.pitch is %g, too wide for a source %g away: a column "
                                    "may span 30 degrees, and "
                                    "the detector 89 on each side",
                                    geometry->pitch, geometry->source_detector);
    return true;
}

bool ogmct_check_geometry(ogmct_task *task, const ogmct_geometry *geometry)
{
    double ratio = geometry->pixel / geometry->pitch * ogmct_magnification(geometry);
    if (ratio > MOST_PIXELS_PER_BIN || ratio < 1 / MOST_PIXELS_PER_BIN)
        return ogmct_reject_setting(
            task->error,
            "image.pixel gives pixels %.3g times as wide as a column; is it in the unit of "
            "geometry.pitch?",
            ratio);
    if ((geometry->beam != OGMCT_PARALLEL && !check_fan(task, geometry)) ||
        (geometry->beam == OGMCT_CONE && !check_cone(task, geometry)))
        return false;

    double nearest = ogmct_clamp(geometry->center, -0.5, (double)geometry->columns - 0.5);
    ogmct_ray ray = ogmct_ray_at(geometry, 0, nearest);
    return fabs(ray.x * ray.dy - ray.y * ray.dx) < (double)geometry->size * geometry->pixel / 2 ||
           ogmct_reject_setting(
               task->error, "geometry.center is %g, so the detector's %zu columns miss the image",
               geometry->center, geometry->columns);
}

bool ogmct_plan_layout(ogmct_task *task, const ogmct_source *source, ogmct_extent found,
                       ogmct_image_extent image, ogmct_layout *layout)
{
    *layout = (ogmct_layout){.whole = found};
    bool is_cone = ogmct_is(&task->settings, OGMCT_GEOMETRY_TYPE, "cone");
    if (found.rows == 0 && !(is_cone && ogmct_text_of(&task->settings, OGMCT_GEOMETRY_ROWS)))
        layout->whole.rows =
            image.slices *
            (image.slices > 1 ? ogmct_count_of(&task->settings, OGMCT_PREPARE_BINNING) : 1);
    if (!plan_detector(task, source, layout))
        return false;
    layout->detector = (ogmct_geometry){.views = layout->views.count,
                                        .rows = layout->whole.rows,
                                        .columns = layout->whole.columns,
                                        .angles = layout->angles};
    return plan_beam(task, &layout->detector) && plan_pixels(task, layout) &&
           plan_image(task, image.size, layout) && plan_slices(task, image.slices, layout) &&
           ogmct_layout_move_center(task, layout, layout->detector.center);
}

void ogmct_layout_release(ogmct_layout *layout)
{
    free(layout->angles);
}

bool ogmct_layout_move_center(ogmct_task *task, ogmct_layout *layout, double column)
{
    layout->detector.center = column;
    layout->geometry = ogmct_rectified(&layout->detector, layout->binning);
    return ogmct_check_geometry(task, &layout->geometry);
}

ogmct_geometry ogmct_select_rows(ogmct_geometry geometry, ogmct_selection rows)
{
    geometry.rows = rows.count;
    geometry.row_pitch *= (double)rows.step;
    geometry.center_row = (geometry.center_row - (double)rows.start) / (double)rows.step;
    return geometry;
}

ogmct_layout ogmct_narrow_layout(const ogmct_layout *layout, ogmct_selection rows)
{
    ogmct_layout narrow = *layout;
    narrow.rows = (ogmct_selection){ogmct_selected(layout->rows, rows.start), rows.count,
                                    layout->rows.step * rows.step};
    narrow.detector = ogmct_select_rows(layout->detector, rows);
    return narrow;
}
