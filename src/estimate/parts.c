#include "estimate/parts.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "estimate/center/center_match.h"
#include "estimate/joins.h"
#include "estimate/sample.h"
#include "source/segments.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    ogmct_context *context;
    ogmct_loader *whole;
    size_t count, first; /* the part that shows the instrument */
    ogmct_loader *parts; /* with layouts of their own, but for fit_heights */
    ogmct_join_fit *joins;
} stack;

static bool align_part(ogmct_context *context, const stack *work, const ogmct_search *finds,
                       size_t index, ogmct_fit_report *report)
{
    ogmct_loader segment = ogmct_loader_of_segment(work->whole, index), *part = &work->parts[index];
    ogmct_measurements rows = {0};
    ogmct_center_fit match;
    bool is_aligned =
        ogmct_thin_loader(&segment, 1, part, context->error) &&
        ogmct_read_rows(context, part,
                        ogmct_spread_over(part->layout.detector.rows, OGMCT_SAMPLE_ROWS), OGMCT_RAW,
                        &rows) &&
        ogmct_match_center(context, finds->of[OGMCT_FIT_CENTER], part, &rows, &match) &&
        ogmct_align(context, finds, &match, &rows, 0, part, report);
    ogmct_measurements_release(&rows);
    return is_aligned;
}

static bool find_instrument(const stack *work, const ogmct_search *finds, ogmct_fit_report *report)
{
    const ogmct_loader *part = &work->parts[work->first];
    if (!align_part(work->context, work, finds, work->first, report))
        return false;
    work->whole->corrections = part->corrections;
    return ogmct_layout_align(&work->whole->layout, part->layout.alignment, work->context->error);
}

/* A part may hold next to nothing, so what the search thinks of it is not passed on. */
static bool find_axis(const stack *work, const ogmct_search *finds, size_t index)
{
    ogmct_search own = ogmct_ignore_all();
    own.of[OGMCT_FIT_CENTER] = own.of[OGMCT_FIT_SHIFTS] = OGMCT_UNSAID;
    own.of[OGMCT_FIT_HARDENING] = finds->of[OGMCT_FIT_HARDENING];
    own.of[OGMCT_FIT_SCATTER] = finds->of[OGMCT_FIT_SCATTER];
    ogmct_context quiet = {work->context->error};
    ogmct_fit_report report = {0};
    bool is_found = ogmct_tell(work->context, OGMCT_EVENT_PROGRESS, "aligning part %zu of %zu",
                               index + 1, work->count) &&
                    align_part(&quiet, work, &own, index, &report);
    free(report.verdict.residual.values);
    ogmct_context_release(&quiet);
    return is_found;
}

static double height_of(const ogmct_layout *layout, size_t index)
{
    return layout->lifts[ogmct_segment_at(layout, index).begin];
}

static bool fit_joins(const stack *work, const ogmct_loader *parts)
{
    const ogmct_layout *layout = &work->whole->layout;
    for (size_t i = 0; i + 1 < work->count; i++)
        work->joins[i] = (ogmct_join_fit){height_of(layout, i + 1) - height_of(layout, i)};
    return ogmct_fit_joins(work->context, parts, work->count, work->joins);
}

/* How far a part's object has moved from the first's. */
static ogmct_join_fit move_of(const stack *work, size_t index)
{
    ogmct_join_fit sum = {0};
    for (size_t i = 0; i + 1 < work->count; i++) {
        double sign = (i < index) - (i < work->first);
        sum.x += sign * work->joins[i].x;
        sum.y += sign * work->joins[i].y;
        sum.turn += sign * work->joins[i].turn;
    }
    return sum;
}

/* Returns whether it has any. A move of the object is undone as it shows on the axis. */
static bool add_shifts(const stack *work, size_t index, ogmct_shift *shifts)
{
    const ogmct_layout *layout = &work->parts[index].layout;
    const ogmct_geometry *detector = &layout->detector;
    ogmct_join_fit move = move_of(work, index);
    double aside = layout->alignment.center - work->whole->layout.alignment.center,
           columns = ogmct_magnification(detector) / detector->pitch;
    for (size_t view = 0; view < detector->views; view++) {
        size_t at = ogmct_view_at(layout, view);
        double angle = detector->angles[view];
        shifts[at] = layout->shifts.of ? layout->shifts.of[at] : (ogmct_shift){0};
        shifts[at].across += aside + columns * (move.x * cos(angle) + move.y * sin(angle));
        shifts[at].turn -= move.turn / OGMCT_DEGREE;
    }
    return layout->shifts.of || aside != 0 || move.x != 0 || move.y != 0 || move.turn != 0;
}

static bool find_shifts(const stack *work, const ogmct_search *finds)
{
    ogmct_layout *layout = &work->whole->layout;
    for (size_t i = 0; i < work->count; i++)
        if (i != work->first && !find_axis(work, finds, i))
            return false;
    ogmct_shift *shifts = ogmct_allocate(layout->whole.views, sizeof *shifts, work->context->error);
    bool is_found = shifts && fit_joins(work, work->parts), has_any = false;
    for (size_t i = 0; is_found && i < work->count; i++)
        has_any |= add_shifts(work, i, shifts);
    if (!has_any)
        return free(shifts), is_found;
    return ogmct_layout_shift(layout, shifts, work->context->error) &&
           ogmct_note(work->context, "the parts are shifted by %.2f columns, as a root mean square",
                      ogmct_typical_shift(layout).across);
}

static bool tell_steps(const stack *work)
{
    const ogmct_geometry *detector = &work->whole->layout.detector;
    double least = INFINITY, most = 0,
           seen = (double)detector->rows * detector->row_pitch / ogmct_magnification(detector);
    for (size_t i = 0; i + 1 < work->count; i++) {
        least = ogmct_min(least, fabs(work->joins[i].step));
        most = ogmct_max(most, fabs(work->joins[i].step));
    }
    if (most > seen)
        return ogmct_warn(work->context,
                          "the parts lie up to %.5g apart, but each sees only %.5g of the axis, so "
                          "the slices between them are not measured",
                          most, seen);
    return ogmct_note(work->context, "the %zu parts lie from %.5g to %.5g apart, towards %s slices",
                      work->count, least, most, work->joins->step > 0 ? "later" : "earlier");
}

/* It goes by nothing but the final settings, so a run from config.ini finds the same. */
static bool fit_heights(const stack *work)
{
    ogmct_loader *segments = ogmct_allocate(work->count, sizeof *segments, work->context->error);
    double *heights = ogmct_allocate(work->count, sizeof *heights, work->context->error);
    for (size_t i = 0; segments && i < work->count; i++)
        segments[i] = ogmct_loader_of_segment(work->whole, i);
    bool is_fitted = segments && heights && fit_joins(work, segments);
    for (size_t i = 1; is_fitted && i < work->count; i++)
        heights[i] = heights[i - 1] + work->joins[i - 1].step;
    is_fitted = is_fitted &&
                ogmct_layout_restack(&work->whole->layout, heights, work->context->error) &&
                tell_steps(work);
    free(segments);
    free(heights);
    return is_fitted;
}

bool ogmct_align_parts(ogmct_context *context, const ogmct_search *finds, size_t index,
                       ogmct_loader *loader, ogmct_fit_report *report)
{
    size_t count = loader->layout.segments;
    stack work = {context,
                  loader,
                  count,
                  index,
                  ogmct_allocate(count, sizeof *work.parts, context->error),
                  ogmct_allocate(count, sizeof *work.joins, context->error)};
    bool seeks_shifts = !finds->is_checked && ogmct_is_sought(finds->of[OGMCT_FIT_SHIFTS]);
    bool is_aligned = work.parts && work.joins && find_instrument(&work, finds, report) &&
                      (!seeks_shifts || find_shifts(&work, finds)) &&
                      (count == 1 || fit_heights(&work));
    for (size_t i = 0; work.parts && i < count; i++)
        ogmct_layout_release(&work.parts[i].layout);
    free(work.parts);
    free(work.joins);
    return is_aligned;
}

/* The search for the centre takes twice the rows again. */
double ogmct_parts_bytes(const ogmct_search *finds, const ogmct_loader *loader)
{
    ogmct_loader part = ogmct_loader_of_segment(loader, ogmct_longest_segment(&loader->layout));
    double rows = ogmct_reading_bytes(&part, OGMCT_SAMPLE_ROWS);
    return ogmct_max(rows + ogmct_max(2 * rows, ogmct_alignment_bytes(finds, &part)),
                     ogmct_joins_bytes(&part, loader->layout.segments));
}

static ogmct_selection sampled_parts(const ogmct_layout *layout)
{
    return ogmct_spread_over(layout->segments, OGMCT_SAMPLE_ROWS);
}

static ogmct_selection rows_of_each(const ogmct_layout *layout)
{
    return ogmct_spread_over(layout->geometry.rows,
                             OGMCT_SAMPLE_ROWS / sampled_parts(layout).count);
}

ogmct_geometry ogmct_part_planes(const ogmct_layout *layout)
{
    ogmct_geometry planes = ogmct_in_plane(ogmct_select_views(
        layout->geometry, ogmct_segment_at(layout, ogmct_longest_segment(layout))));
    ogmct_travel travel = ogmct_travel_of(&layout->geometry);
    planes.rows = rows_of_each(layout).count * sampled_parts(layout).count;
    planes.row_pitch = (travel.high - travel.low + travel.height) / (double)planes.rows *
                       ogmct_magnification(&layout->geometry);
    planes.center_row = ((double)planes.rows - 1) / 2;
    return planes;
}

/* Where a view was dropped, the nearest fills in. */
static void take_planes(const ogmct_measurements *own, size_t first_row,
                        const ogmct_measurements *sample)
{
    const ogmct_geometry *from = &own->geometry, *to = &sample->geometry;
    for (size_t view = 0, nearest = 0; view < to->views; view++) {
        while (nearest + 1 < from->views && fabs(from->angles[nearest + 1] - to->angles[view]) <
                                                fabs(from->angles[nearest] - to->angles[view]))
            nearest++;
        for (size_t row = 0; row < from->rows; row++) {
            size_t source = (row * from->views + nearest) * from->columns,
                   target = ((first_row + row) * to->views + view) * to->columns;
            memcpy(sample->data + target, own->data + source, to->columns * sizeof(float));
            memcpy(sample->weights + target, own->weights + source, to->columns * sizeof(float));
        }
    }
}

bool ogmct_load_part_planes(ogmct_context *context, const ogmct_loader *loader,
                            ogmct_measurements *sample)
{
    const ogmct_layout *layout = &loader->layout;
    ogmct_selection parts = sampled_parts(layout), rows = rows_of_each(layout);
    size_t last = parts.count - 1;
    bool is_loaded = ogmct_measurements_allocate(sample, ogmct_part_planes(layout), context->error),
         rises = height_of(layout, layout->segments - 1) > height_of(layout, 0);
    for (size_t index = 0; is_loaded && index <= last; index++) {
        ogmct_measurements own;
        is_loaded = ogmct_load_part(context, loader, rows,
                                    ogmct_segment_at(layout, ogmct_selected(parts, index)), &own);
        if (is_loaded)
            take_planes(&own, (rises ? index : last - index) * rows.count, sample);
        ogmct_measurements_release(&own);
    }
    return is_loaded;
}
