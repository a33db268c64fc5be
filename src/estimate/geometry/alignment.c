#include "estimate/geometry/alignment.h"

#include "base/memory.h"
#include "estimate/geometry/center_match.h"
#include "estimate/geometry/fit_check.h"
#include "estimate/geometry/orbit_fit.h"
#include "estimate/geometry/resolution.h"
#include "estimate/geometry/view_shifts.h"
#include "operators/kernel_choice.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* With fewer views, an image fits any geometry. */
enum { LEAST_VIEWS = 16 };
/* In the pixels that are solved with: smaller moves are not worth a resampling. */
#define LEAST_AXIS_MOVE 0.25
#define LEAST_SHIFTS 0.1
/* How much better than reprojection the centre of mass shows the axis, on a short arc. */
#define SURER_BY_MASS 10
/* Of the detector's width. */
#define MASS_TOLERANCE 0.03

typedef struct {
    ogmct_context *context;
    ogmct_loader *loader;
    ogmct_search finds;
    ogmct_loader segment; /* that is looked at */
    ogmct_coarse_scan read[OGMCT_MOST_READ];
    ogmct_fit_check check; /* whose detector is the one so far */
    ogmct_axis_search axis;
    ogmct_shift_search across, along;
    ogmct_shift *all_shifts, *shifts; /* the second, of that segment */
} alignment_search;

static bool is_checkable(const ogmct_loader *loader)
{
    const ogmct_geometry *detector = &loader->layout.detector;
    return ogmct_is_measured(loader->scan) && detector->columns >= OGMCT_FEWEST_COLUMNS &&
           detector->views >= LEAST_VIEWS;
}

static bool tell_resolution(const alignment_search *work, size_t columns)
{
    return ogmct_tell(work->context, OGMCT_EVENT_PROGRESS, "trying the geometry on %zu columns",
                      columns);
}

/* The columns of the next resolution, or 0 after the last. */
static size_t next_resolution(const alignment_search *work, const ogmct_coarse_scan *source,
                              size_t columns, bool has_found)
{
    size_t most = ogmct_min_size(has_found ? SIZE_MAX : ogmct_finest_columns(&work->check.detector),
                                 source->columns);
    return 4 * columns > 3 * most ? 0 : 3 * columns > most ? most : 2 * columns;
}

static bool has_axis_moved(const alignment_search *work)
{
    const bool *is_moving = work->axis.is_moving;
    return is_moving[OGMCT_AXIS_CENTER] || is_moving[OGMCT_AXIS_TILT] || is_moving[OGMCT_AXIS_ROW];
}

static bool fit_axis(alignment_search *work, size_t columns)
{
    const ogmct_coarse_scan *source = &work->read[OGMCT_FOR_AXIS];
    ogmct_geometry *detector = &work->check.detector;
    for (; columns; columns = next_resolution(work, source, columns, has_axis_moved(work)))
        if (!tell_resolution(work, columns) ||
            !ogmct_fit_axis(ogmct_resolution_of(detector, source, columns, OGMCT_AXIS_ROWS),
                            work->check.kernel, &work->axis, detector, work->context->error))
            return false;
    return true;
}

static bool has_shifts(const alignment_search *work)
{
    return work->across.is_moving || work->along.is_moving;
}

static bool fit_shifts_on(alignment_search *work, ogmct_resolution resolution,
                          ogmct_shift_search *search)
{
    ogmct_geometry *detector = &work->check.detector;
    if (!ogmct_fit_shifts(resolution, work->check.kernel, search, detector, work->shifts,
                          work->context->error))
        return false;
    if (search->is_moving) {
        detector->shifts = work->shifts;
        ogmct_least_shifts(detector, work->finds.center, work->shifts);
    }
    return true;
}

/* In a stack, shifts along the axis have a scan of their own, which has only the coarsest columns.
 */
static bool fit_shifts(alignment_search *work)
{
    const ogmct_geometry *detector = &work->check.detector;
    const ogmct_coarse_scan *wide = &work->read[OGMCT_FOR_ACROSS],
                            *tall = &work->read[OGMCT_FOR_ALONG];
    for (size_t columns = OGMCT_COARSEST; columns;
         columns = next_resolution(work, wide, columns, has_shifts(work))) {
        ogmct_resolution resolution = ogmct_resolution_of(detector, wide, columns, OGMCT_FEW_ROWS);
        bool looks_along =
            detector->rows >= OGMCT_LEAST_ROWS &&
            (columns == OGMCT_COARSEST ||
             (tall->data ? columns <= 2 * (size_t)OGMCT_COARSEST && work->along.is_moving
                         : ogmct_is_circle(detector) || work->along.is_moving));
        bool knew_along = work->along.is_moving;
        if (!tell_resolution(work, columns) || !fit_shifts_on(work, resolution, &work->across) ||
            (looks_along &&
             !fit_shifts_on(work, tall->data ? (ogmct_resolution){tall, 1, 1} : resolution,
                            &work->along)))
            return false;
        /* Unknown shifts along the axis bend those across it slowly from view to view, which finer
         * resolutions would not undo. */
        if (!knew_along && work->along.is_moving && work->across.is_moving &&
            !fit_shifts_on(work, resolution, &work->across))
            return false;
    }
    return true;
}

/* Each kind of fault hides the other, so a search that finds something is followed by the other. */
static bool search(alignment_search *work)
{
    const ogmct_search *finds = &work->finds;
    bool has_axis = finds->center || finds->tilt || finds->center_row,
         shakes = finds->shifts && !isnan(work->check.shifted_misfit);
    if ((shakes && !fit_shifts(work)) || (has_axis && !fit_axis(work, OGMCT_COARSEST)))
        return false;
    if (!finds->shifts || (shakes && !has_axis_moved(work)))
        return true;
    return fit_shifts(work) &&
           (!has_axis || !has_shifts(work) || !(finds->tilt || finds->center_row) ||
            fit_axis(work, ogmct_finest_columns(&work->check.detector)));
}

static bool refine_axis_tilt(alignment_search *work)
{
    const ogmct_coarse_scan *source = &work->read[OGMCT_FOR_AXIS];
    for (size_t columns = OGMCT_COARSEST; work->finds.axis_tilt && columns;
         columns = next_resolution(work, source, columns, true))
        if (!tell_resolution(work, columns) ||
            !ogmct_refine_axis_tilt(
                ogmct_resolution_of(&work->check.detector, source, columns, OGMCT_AXIS_ROWS),
                work->check.kernel, &work->check.detector, work->context->error))
            return false;
    return true;
}

static void release_reading(alignment_search *work)
{
    for (int i = 0; i < OGMCT_MOST_READ; i++)
        ogmct_coarse_scan_release(&work->read[i]);
}

static bool read_segment(alignment_search *work, size_t index)
{
    ogmct_range views = ogmct_segment_at(&work->loader->layout, index);
    work->segment = ogmct_loader_of_segment(work->loader, index);
    const ogmct_geometry *detector = &work->segment.layout.detector;
    double pixel = detector->pitch * (double)work->loader->layout.binning;
    work->check = (ogmct_fit_check){work->context,
                                    &work->segment,
                                    ogmct_choose_kernel(work->context->error),
                                    {0},
                                    *detector,
                                    work->finds.center,
                                    work->finds.axis_tilt};
    work->across = work->along = (ogmct_shift_search){.least_move = LEAST_SHIFTS * pixel};
    work->along.is_along = true;
    work->shifts = work->all_shifts + views.begin;
    size_t count = ogmct_plan_reading(&work->finds, detector, work->read);
    work->check.resolution =
        ogmct_resolution_of(detector, work->read, OGMCT_COARSEST, OGMCT_FEW_ROWS);
    return work->check.kernel &&
           ogmct_load_coarse_scans(work->context, &work->segment, work->read, count);
}

/* The axis is settled by then. */
static bool follow_other_segments(const alignment_search *work)
{
    const ogmct_layout *layout = &work->loader->layout;
    bool is_going = true;
    for (size_t index = 0; is_going && index < layout->segments; index++) {
        alignment_search other = {
            work->context, work->loader, {.shifts = true}, .all_shifts = work->all_shifts};
        is_going =
            ogmct_segment_at(layout, index).begin == work->segment.layout.detector.first_view ||
            (read_segment(&other, index) && fit_shifts(&other));
        release_reading(&other);
    }
    return is_going;
}

static double rounded(double value, double steps)
{
    return round(steps * value) / steps + 0.0;
}

static bool adopt_shifts(const alignment_search *work)
{
    ogmct_layout *layout = &work->loader->layout;
    ogmct_shift *whole = ogmct_allocate(layout->whole.views, sizeof *whole, work->context->error);
    double across = 0, along = 0, views = (double)layout->detector.views;
    for (size_t view = 0; whole && view < layout->detector.views; view++) {
        ogmct_shift own = {rounded(work->all_shifts[view].across / layout->detector.pitch, 1000),
                           rounded(work->all_shifts[view].along / layout->whole_row_pitch, 1000)};
        whole[ogmct_view_at(layout, view)] = own;
        across += own.across * own.across / views;
        along += own.along * own.along / views;
    }
    return whole && ogmct_layout_shift(layout, whole, work->context->error) &&
           ogmct_note(work->context,
                      "the views have moved by %.2f columns and %.2f rows, as root mean squares",
                      sqrt(across), sqrt(along));
}

/* Rounded, so that the numbers in config.ini are short and still exact. */
static bool adopt(const alignment_search *work)
{
    ogmct_context *context = work->context;
    ogmct_layout *layout = &work->loader->layout;
    const ogmct_geometry *detector = &work->check.detector;
    const bool *is_moving = work->axis.is_moving;
    ogmct_alignment found = layout->alignment;
    double degrees = rounded(detector->tilt / OGMCT_DEGREE, 1000);
    ogmct_alignment stated = ogmct_alignment_at(layout, detector->center, detector->center_row);
    found.center = work->finds.center ? rounded(stated.center, 100) : found.center;
    if (is_moving[OGMCT_AXIS_TILT])
        found.tilt = degrees * (layout->angles.were_in_radians ? OGMCT_DEGREE : 1);
    if (is_moving[OGMCT_AXIS_ROW])
        found.center_row = rounded(stated.center_row, 10);
    double climb = rounded(detector->axis_tilt / OGMCT_DEGREE, 100);
    if (work->finds.axis_tilt)
        found.axis_tilt = climb * (layout->angles.were_in_radians ? OGMCT_DEGREE : 1);
    return ogmct_layout_align(layout, found, context->error) &&
           (!work->finds.axis_tilt ||
            ogmct_note(context, "geometry.axis_tilt is %g degrees", climb)) &&
           (!is_moving[OGMCT_AXIS_TILT] ||
            ogmct_note(context, "the axis has a tilt of %g degrees", degrees)) &&
           (!is_moving[OGMCT_AXIS_ROW] ||
            ogmct_note(context, "geometry.center_row is %g", found.center_row)) &&
           (!has_shifts(work) || (follow_other_segments(work) && adopt_shifts(work)));
}

static bool reverse(alignment_search *work, const ogmct_cause *reversal)
{
    ogmct_layout *layout = &work->loader->layout;
    ogmct_alignment found = layout->alignment;
    found.is_reversed = !found.is_reversed;
    work->check.detector = ogmct_scale_turn(&work->check, -1);
    work->check.detector.center = reversal->center;
    work->axis.is_moving[OGMCT_AXIS_CENTER] = work->finds.center;
    return ogmct_layout_align(layout, found, work->context->error) &&
           ogmct_measure_fit(&work->check) &&
           ogmct_note(work->context,
                      "the scan turns the other way, so geometry.direction is reversed");
}

/* On a short arc, a wrong centre passes for a move of the object, but for the centre of mass. */
static bool check_center_by_mass(const alignment_search *work, const ogmct_center_fit *match)
{
    const ogmct_fit_check *check = &work->check;
    ogmct_geometry moved = check->detector;
    if (!isnan(match->column) || !ogmct_is_circle(&moved) || check->is_cut ||
        work->loader->layout.detector.shifts)
        return true;
    return ogmct_guess_center(check->resolution, &moved, work->context->error) &&
           (fabs(moved.center - check->detector.center) < MASS_TOLERANCE * (double)moved.columns ||
            ogmct_warn_of_center(work->context, check->detector.center, moved.center));
}

/* These come first: shifts could pass for any of them. */
static bool find_mistake(alignment_search *work, ogmct_cause *cause)
{
    ogmct_fit_check *check = &work->check;
    /* On a small detector, edges pass for noise. The direction is too cheap to be left untried, and
     * a wrong feed or tilt leaves little misfit for the harm that it does. */
    bool is_wary = work->finds.direction || !ogmct_is_circle(&check->detector);
    if (!ogmct_is_misfit_notable(check->misfit, is_wary ? 0 : check->noise))
        return true;
    if (!ogmct_try_reversal(check, cause))
        return false;
    if (*cause->setting.text && work->finds.direction) {
        ogmct_cause reversal = *cause;
        *cause = (ogmct_cause){0};
        if (!reverse(work, &reversal))
            return false;
    }
    return ogmct_try_orbits(check, cause) &&
           (!ogmct_is_misfit_notable(check->misfit, check->noise) ||
            ogmct_find_cause(check, cause));
}

static bool start(alignment_search *work, const ogmct_center_fit *match, size_t segment)
{
    ogmct_error *error = work->context->error;
    const ogmct_geometry *detector = &work->loader->layout.detector;
    const ogmct_search *finds = &work->finds;
    ogmct_fit_check *check = &work->check;
    work->axis = (ogmct_axis_search){{finds->center, finds->tilt, finds->center_row},
                                     {false},
                                     LEAST_AXIS_MOVE * detector->pitch *
                                         (double)work->loader->layout.binning};
    work->all_shifts = ogmct_allocate(detector->views, sizeof *work->shifts, error);
    if (work->all_shifts && detector->shifts)
        memcpy(work->all_shifts, detector->shifts, detector->views * sizeof *work->shifts);
    return work->all_shifts && read_segment(work, segment) &&
           (!finds->center || !isnan(match->column) ||
            ogmct_guess_center(check->resolution, &check->detector, error)) &&
           (!finds->axis_tilt ||
            ogmct_guess_axis_tilt(check->resolution, check->kernel, &check->detector, error));
}

static bool warn(const alignment_search *work, const ogmct_cause *cause)
{
    const ogmct_fit_check *check = &work->check;
    if (!*cause->setting.text && !ogmct_is_misfit_large(check->misfit, check->noise))
        return true;
    ogmct_phrase advice =
        *cause->setting.text
            ? ogmct_phrase_of("They fit %.1f times better with %s", 1 / cause->ratio,
                              cause->setting.text)
            : ogmct_phrase_of(
                  "None of the usual settings fits clearly better. Check the angles, the distances "
                  "and the flats, and whether the object moved or stopped the beam");
    return ogmct_warn(work->context,
                      "the data do not fit this geometry: %.1f%% of them is left unexplained, "
                      "where noise would leave %.1f%%. %s",
                      100 * check->misfit, 100 * check->noise, advice.text);
}

static bool align(alignment_search *work, const ogmct_center_fit *match, size_t segment,
                  ogmct_misfits *misfits)
{
    ogmct_fit_check *check = &work->check;
    ogmct_cause cause = {0};
    if (!start(work, match, segment))
        return false;
    double center = check->detector.center;
    if (!ogmct_measure_fit(check))
        return false;
    misfits->before = check->misfit;
    /* With no opposite rays, the centre of mass is the better guide, unless some mass is out of
     * sight. */
    bool is_unsure = isnan(match->column) && (check->is_cut || !ogmct_is_circle(&check->detector));
    work->axis.is_moving[OGMCT_AXIS_CENTER] =
        work->finds.center && (is_unsure || check->detector.center != center);
    if (!find_mistake(work, &cause))
        return false;
    double rival = cause.ratio * check->misfit;
    if (((!*cause.setting.text || cause.is_unsure) && !search(work)) || !refine_axis_tilt(work) ||
        !adopt(work))
        return false;
    check->finds_center = false;
    if ((has_axis_moved(work) || has_shifts(work) || work->finds.axis_tilt) &&
        !ogmct_measure_fit(check))
        return false;
    misfits->after = check->misfit;
    if (cause.is_unsure)
        cause = rival < check->misfit ? (ogmct_cause){cause.setting, rival / check->misfit}
                                      : (ogmct_cause){0};

    if (!*cause.setting.text && !ogmct_try_alignment(check, &work->finds, &cause))
        return false;
    misfits->is_poor = *cause.setting.text || ogmct_is_misfit_large(check->misfit, check->noise);
    return warn(work, &cause) &&
           (!work->finds.center
                ? *cause.setting.text || check_center_by_mass(work, match)
                : ogmct_tell_center(work->context, &work->loader->layout, match,
                                    has_shifts(work) || check->misfit < misfits->before / 2,
                                    work->axis.center_uncertainty /
                                        (check->is_cut ? 1 : SURER_BY_MASS)));
}

bool ogmct_align(ogmct_context *context, const ogmct_search *finds, const ogmct_center_fit *match,
                 size_t segment, ogmct_loader *loader, ogmct_misfits *misfits)
{
    *misfits = (ogmct_misfits){NAN, NAN};
    if (finds->is_checked)
        return true;
    if (!is_checkable(loader) && finds->axis_tilt)
        return ogmct_reject_setting(context->error, "geometry.axis_tilt is auto, which needs 16 "
                                                    "measured views and columns; give the angle");
    if (!is_checkable(loader))
        return !finds->center || ogmct_tell_center(context, &loader->layout, match, false, NAN);
    alignment_search work = {context, loader, ogmct_findable(*finds, &loader->layout.detector)};
    work.finds.direction &= !loader->layout.is_tabled;
    bool is_aligned = align(&work, match, segment, misfits);
    release_reading(&work);
    free(work.all_shifts);
    return is_aligned;
}

/* While another segment's shifts are sought, the first is still held. */
double ogmct_alignment_bytes(const ogmct_search *finds, const ogmct_loader *whole)
{
    size_t segments = whole->layout.segments;
    ogmct_loader longest = ogmct_loader_of_segment(whole, segments - 1), *loader = &longest;
    const ogmct_geometry *detector = &loader->layout.detector;
    ogmct_search possible = ogmct_findable(*finds, detector);
    ogmct_coarse_scan read[OGMCT_MOST_READ];
    size_t count = is_checkable(loader) ? ogmct_plan_reading(&possible, detector, read) : 0;
    double held = 0, working = count ? ogmct_coarse_reading_bytes(loader) : 0;
    for (size_t i = 0; i < count; i++) {
        size_t most_rows = i == OGMCT_FOR_AXIS     ? OGMCT_AXIS_ROWS
                           : i == OGMCT_FOR_ACROSS ? OGMCT_FEW_ROWS
                                                   : SIZE_MAX;
        held += ogmct_coarse_bytes(&read[i]);
        working = ogmct_max(
            working,
            ogmct_reprojection_bytes(
                ogmct_resolution_of(detector, &read[i], read[i].columns, most_rows), detector));
    }
    return (segments > 1 ? 2 : 1) * held + working;
}
