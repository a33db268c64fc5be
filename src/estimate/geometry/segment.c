#include "estimate/geometry/segment.h"

#include "base/least_squares.h"
#include "base/memory.h"
#include "estimate/center/center.h"
#include "estimate/geometry/misfit.h"
#include "operators/kernel_choice.h"

#include <stdint.h>

/* A search for a lag starts from one that fades over this part of the views. */
#define USUAL_FADING 0.05

/* A cone's middle row serves if it changes from view to view by this part of what the mean row
 * does, in squares. */
#define LEAST_CHANGE 0.1

/* A volume is not refined beyond one in so many columns, lest that take longer than the solve. */
enum { FINEST_PART = 4 };

/* An axis in the air at the detector's end would suit any data, so this part of the shadow must be
 * seen from both sides. */
#define LEAST_MIRRORED 0.05

static double change_in_row(const ogmct_coarse_scan *scan, size_t row)
{
    const float *first = scan->data + row * scan->views * scan->columns;
    double square = 0;
    for (size_t i = scan->columns; i < scan->views * scan->columns; i++)
        square += pow(first[i] - first[i % scan->columns], 2);
    return square;
}

static bool shows_in_plane(const ogmct_geometry *detector, const ogmct_coarse_scan *volume)
{
    double row = ogmct_rebinned(*detector, 1, volume->binning.down).center_row, mean = 0;
    for (size_t i = 0; i < volume->rows; i++)
        mean += change_in_row(volume, i) / (double)volume->rows;
    return row > -1 && row < (double)volume->rows &&
           change_in_row(volume, (size_t)ogmct_clamp(round(row), 0, (double)volume->rows - 1)) >=
               LEAST_CHANGE * mean;
}

bool ogmct_read_segment(ogmct_context *context, const ogmct_loader *loader, size_t index,
                        bool has_all_views, ogmct_segment *segment)
{
    *segment = (ogmct_segment){context, ogmct_loader_of_segment(loader, index),
                               ogmct_choose_kernel(context->error)};
    const ogmct_geometry *detector = &segment->loader.layout.detector;
    size_t count = ogmct_plan_reading(detector, has_all_views, segment->read);
    if (!segment->kernel ||
        !ogmct_load_coarse_scans(context, &segment->loader, segment->read, count))
        return false;
    segment->has_planes = !ogmct_crosses_slices(detector) ||
                          (count > 1 && shows_in_plane(detector, &segment->read[OGMCT_ALONG]));
    return true;
}

void ogmct_segment_release(ogmct_segment *segment)
{
    for (int i = 0; i < OGMCT_MOST_READ; i++)
        ogmct_coarse_scan_release(&segment->read[i]);
}

ogmct_resolution ogmct_along_at(const ogmct_segment *segment, size_t columns)
{
    const ogmct_coarse_scan *source =
        &segment->read[segment->read[OGMCT_ALONG].views > 0 ? OGMCT_ALONG : OGMCT_ACROSS];
    return ogmct_resolution_of(&segment->loader.layout.detector, source, columns, OGMCT_AXIS_ROWS);
}

ogmct_resolution ogmct_across_at(const ogmct_segment *segment, size_t columns)
{
    const ogmct_geometry *detector = &segment->loader.layout.detector;
    if (!segment->has_planes)
        return ogmct_along_at(segment, columns);
    ogmct_resolution planes =
        ogmct_resolution_of(detector, &segment->read[OGMCT_ACROSS], columns, OGMCT_FEW_ROWS);
    planes.is_in_plane = ogmct_crosses_slices(detector);
    planes.down =
        planes.is_in_plane ? ogmct_min_size(2 * planes.down, planes.source->rows) : planes.down;
    return planes;
}

size_t ogmct_finest_across(const ogmct_segment *segment)
{
    return ogmct_finest_columns(&segment->loader.layout.detector, !segment->has_planes);
}

/* Unbinned edges alias, and show no parameter better. */
size_t ogmct_most_across(const ogmct_segment *segment)
{
    size_t least = ogmct_finest_across(segment), half = segment->loader.layout.detector.columns / 2;
    return ogmct_min_size(half > least ? half : least,
                          ogmct_across_at(segment, OGMCT_COARSEST).source->columns);
}

size_t ogmct_most_along(const ogmct_segment *segment)
{
    const ogmct_geometry *detector = &segment->loader.layout.detector;
    size_t least = ogmct_finest_columns(detector, true), part = detector->columns / FINEST_PART;
    return ogmct_min_size(part > least ? part : least,
                          ogmct_along_at(segment, OGMCT_COARSEST).source->columns);
}

ogmct_instrument ogmct_stated_instrument(const ogmct_segment *segment)
{
    const ogmct_geometry *detector = &segment->loader.layout.detector;
    ogmct_lag lag = segment->loader.corrections.lag;
    if (lag.fraction == 0)
        lag.views = ogmct_max(
            USUAL_FADING * (double)(detector->views * segment->loader.layout.views.step), 2);
    lag.start = lag.fraction == 0 ? 1 : isnan(lag.start) ? 0.5 : lag.start;
    return (ogmct_instrument){*detector, 1, 1, .lag = lag};
}

/* The centre of mass runs along a sine wave about the axis. */
static double center_of_path(const ogmct_geometry *geometry, const float *data)
{
    ogmct_small_system path = {3};
    for (size_t view = 0; view < geometry->views; view++) {
        double mass = 0, moment = 0;
        for (size_t i = 0; i < geometry->rows * geometry->columns; i++) {
            double y = data[(i / geometry->columns * geometry->views + view) * geometry->columns +
                            i % geometry->columns];
            mass += y;
            moment += y * (double)(i % geometry->columns);
        }
        ogmct_add_equation(&path,
                           (const double[]){mass, mass * cos(geometry->angles[view]),
                                            mass * sin(geometry->angles[view])},
                           moment);
    }
    return ogmct_clamp(ogmct_solve_small(&path).values[0],
                       OGMCT_CENTER_RIM * (double)geometry->columns,
                       (1 - OGMCT_CENTER_RIM) * (double)geometry->columns);
}

bool ogmct_guess_center(const ogmct_segment *segment, ogmct_instrument *instrument)
{
    ogmct_geometry *detector = &instrument->detector;
    if (detector->poses)
        return true;
    ogmct_error *error = segment->context->error;
    ogmct_reprojection upright;
    const ogmct_geometry *geometry = &upright.geometry;
    ogmct_center_fit match;
    ogmct_resolution resolution = ogmct_across_at(segment, OGMCT_COARSEST);
    bool is_matched = ogmct_straighten(&upright, resolution, instrument, error) &&
                      ogmct_fit_center(geometry, upright.data, &match, error);
    double column = !is_matched           ? NAN
                    : isnan(match.column) ? center_of_path(geometry, upright.data)
                                          : match.column;
    if (is_matched && ogmct_mirrored_part(&upright, column) >= LEAST_MIRRORED)
        detector->center += (column - geometry->center) * geometry->pitch / detector->pitch;
    ogmct_reprojection_release(&upright);
    return is_matched;
}

/* A stack's volume serves only for the centre and the tilt. */
static double fit_bytes(const ogmct_segment *segment, size_t columns, size_t patterns)
{
    const ogmct_geometry *detector = &segment->loader.layout.detector;
    return ogmct_max(
        ogmct_reprojection_bytes(ogmct_across_at(segment, columns), detector, patterns),
        ogmct_reprojection_bytes(
            ogmct_along_at(segment, segment->has_planes
                                        ? ogmct_min_size(columns, ogmct_most_along(segment))
                                        : columns),
            detector,
            segment->has_planes && !ogmct_crosses_slices(detector) ? ogmct_min_size(patterns, 2)
                                                                   : patterns));
}

double ogmct_segment_bytes(const ogmct_loader *loader, bool has_all_views, size_t looking,
                           size_t refining)
{
    const ogmct_geometry *detector = &loader->layout.detector;
    ogmct_segment segment = {.loader = *loader,
                             .has_planes = ogmct_is_circle(detector) &&
                                           !(has_all_views && ogmct_crosses_slices(detector))};
    size_t count = ogmct_plan_reading(detector, has_all_views, segment.read);
    double held = 0,
           working = ogmct_max(
               ogmct_coarse_reading_bytes(loader),
               ogmct_max(fit_bytes(&segment, ogmct_finest_columns(detector, true), looking),
                         fit_bytes(&segment,
                                   has_all_views ? detector->columns : ogmct_most_across(&segment),
                                   refining)));
    for (size_t i = 0; i < count; i++)
        held += ogmct_coarse_bytes(&segment.read[i]);
    working = ogmct_max(
        working, ogmct_reprojection_bytes(ogmct_across_at(&segment, ogmct_finest_across(&segment)),
                                          detector, looking));
    if (!ogmct_crosses_slices(detector))
        working = ogmct_max(working, ogmct_reprojection_bytes(
                                         ogmct_resolution_of(detector, &segment.read[count - 1],
                                                             OGMCT_COARSEST, SIZE_MAX),
                                         detector, 1));
    return held + working;
}
