#include "estimate/geometry/descent.h"

#include "base/memory.h"
#include "estimate/geometry/patterns.h"
#include "estimate/geometry/starts.h"

#include <stdlib.h>
#include <string.h>

/* Faults of the whole scan and those of single views hide each other, so they are fitted in turn.
 */
enum { MOST_TURNS = 3 };

/* So many parameters are followed onto the finest copies. */
enum { MOST_REFINED = 8 };

/* A start is not followed if a comparable one leaves less than this part of its misfit. */
#define HOPELESS_RATIO 0.5

/* A start with clearly more rays measured twice wins even with this factor more misfit. */
#define HARDER_RATIO 1.5

/* In coarse pixels: after such a move of the tilt or the row, the planes are fitted again. */
#define STALE_PLANES 0.25

static bool has_shifts(const ogmct_finding *finding)
{
    const bool *is_moving = finding->views.is_moving;
    return is_moving[OGMCT_SHIFT_ACROSS] || is_moving[OGMCT_SHIFT_ALONG] ||
           is_moving[OGMCT_SHIFT_TURN];
}

/* Along the axis, a stack has all its rows and only the coarsest columns. A table has no angles to
 * correct. */
static bool fit_kind(const ogmct_segment *segment, size_t columns, ogmct_shift_kind kind,
                     ogmct_finding *finding)
{
    const ogmct_geometry *detector = &finding->fit.found.detector;
    ogmct_resolution resolution = ogmct_across_at(segment, columns);
    bool is_due = kind != OGMCT_SHIFT_TURN || !segment->loader.layout.is_tabled;
    if (kind == OGMCT_SHIFT_ALONG) {
        bool is_stack = !ogmct_crosses_slices(detector);
        resolution = ogmct_along_at(segment, is_stack ? OGMCT_COARSEST : columns);
        resolution.down = is_stack ? 1 : resolution.down;
        size_t most = is_stack ? 2 * (size_t)OGMCT_COARSEST : resolution.source->columns;
        is_due = detector->rows >= OGMCT_LEAST_ROWS &&
                 (columns == OGMCT_COARSEST ||
                  (finding->views.is_moving[kind] && 3 * columns <= 4 * most));
    }
    return !is_due || ogmct_fit_shifts(resolution, segment->kernel, kind, &finding->views,
                                       &finding->fit.found, segment->context->error);
}

static size_t count_supported(const ogmct_fit *fit)
{
    size_t count = 0;
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        count += fit->is_supported[i] && ogmct_row_of(i).key;
    return count;
}

/* Whether a finer copy could make a parameter that was found surer by enough to matter. */
static bool is_unsure(const ogmct_fit *fit, bool needs_rows)
{
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        if (fit->is_supported[i] && ogmct_row_of(i).key &&
            ogmct_row_of(i).needs_rows == needs_rows && fit->uncertainty[i] > OGMCT_LEAST_MOVE)
            return true;
    return false;
}

static bool fit_planes(const ogmct_segment *segment, size_t columns, ogmct_fit *fit)
{
    ogmct_scope scope = {true, !segment->has_planes, columns > ogmct_finest_across(segment)};
    bool is_due = !scope.only_refines ||
                  (count_supported(fit) <= MOST_REFINED &&
                   (is_unsure(fit, false) || (scope.has_along && is_unsure(fit, true))));
    return !is_due || ogmct_fit_parameters(ogmct_across_at(segment, columns), segment->kernel,
                                           scope, fit, segment->context->error);
}

/* The planes keep the last word on how well the instrument fits; `misfit` gets the volume's. */
static bool fit_volume(const ogmct_segment *segment, size_t columns, ogmct_fit *fit,
                       ogmct_misfit *misfit)
{
    const ogmct_geometry *detector = &fit->found.detector;
    ogmct_resolution resolution = ogmct_along_at(segment, columns);
    ogmct_scope scope = {false, true, 3 * columns > 4 * ogmct_finest_columns(detector, true)};
    bool is_due = segment->has_planes && detector->rows >= OGMCT_LEAST_ROWS &&
                  (columns == OGMCT_COARSEST || (3 * columns <= 4 * ogmct_most_along(segment) &&
                                                 (!scope.only_refines || is_unsure(fit, true))));
    ogmct_misfit of_planes = fit->misfit;
    bool is_done = !is_due || ogmct_fit_parameters(resolution, segment->kernel, scope, fit,
                                                   segment->context->error);
    *misfit = fit->misfit;
    fit->misfit = of_planes;
    return is_done;
}

/* Shifts may leave little misfit, so they are always tried if they are sought. `volume` is NULL if
 * that was not fitted. */
static bool fit_shifts(const ogmct_segment *segment, size_t columns, const ogmct_misfit *volume,
                       ogmct_finding *finding)
{
    ogmct_standing standing = finding->fit.finds.of[OGMCT_FIT_SHIFTS];
    bool is_notable = ogmct_is_notable(finding->fit.misfit), is_sought = ogmct_is_sought(standing),
         is_going = true;
    const bool looks[] = {is_sought || is_notable,
                          volume && (is_sought || ogmct_is_notable(*volume)), is_notable};
    for (ogmct_shift_kind kind = 0;
         is_going && standing != OGMCT_IGNORED && kind < OGMCT_SHIFT_KINDS; kind++)
        if (finding->views.is_moving[kind] ||
            (looks[kind] && columns <= ogmct_finest_across(segment)))
            is_going = fit_kind(segment, columns, kind, finding);
    return is_going;
}

static double change_along(const ogmct_instrument *from, const ogmct_instrument *to)
{
    double largest = 0;
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        if (ogmct_row_of(i).needs_rows)
            largest = ogmct_max(largest, fabs(ogmct_parameter_change(from, to, i)));
    return largest;
}

/* Shifts that stood in for another fault shrink to nothing once that is found. */
static void drop_small_shifts(ogmct_finding *finding)
{
    const ogmct_geometry *stated = &finding->fit.start.detector;
    ogmct_shift *shifts = finding->views.shifts;
    double squares = 0, moved = 0;
    for (size_t view = 0; view < stated->views; view++) {
        ogmct_shift own = shifts[view],
                    first = stated->shifts ? stated->shifts[view] : (ogmct_shift){0};
        double square = pow(own.across - first.across, 2) + pow(own.along - first.along, 2) +
                        pow(own.turn * OGMCT_DEGREE * ogmct_turning_radius(stated), 2);
        squares += square;
        moved += square > 0;
    }
    if (squares > moved * pow(finding->views.least_move, 2))
        return;
    for (size_t view = 0; view < stated->views; view++)
        shifts[view] = stated->shifts ? stated->shifts[view] : (ogmct_shift){0};
    memset(finding->views.is_moving, 0, sizeof finding->views.is_moving);
    finding->fit.found.detector.shifts = stated->shifts;
}

/* A plane that is not the orbit's own fits no fan, so a start that fits badly has its volume tried
 * too. Shifts come last, since they could pass for anything. */
static bool settle(const ogmct_segment *segment, size_t columns, bool is_trial,
                   ogmct_finding *finding)
{
    ogmct_fit *fit = &finding->fit;
    bool is_going = ogmct_tell(segment->context, OGMCT_EVENT_PROGRESS,
                               "trying the geometry on %zu columns", columns),
         has_moved = true;
    for (int turn = 0; is_going && has_moved && turn < MOST_TURNS; turn++) {
        ogmct_instrument before = fit->found;
        ogmct_misfit volume;
        is_going = fit_planes(segment, columns, fit);
        bool has_volume = !is_trial || !segment->has_planes ||
                          ogmct_excess_of(fit->misfit) > OGMCT_TOLERATED_EXCESS;
        is_going = is_going && (!has_volume || fit_volume(segment, columns, fit, &volume));
        if (segment->has_planes && turn + 1 < MOST_TURNS &&
            change_along(&before, &fit->found) * (double)columns >
                STALE_PLANES * (double)before.detector.columns)
            continue;
        finding->views.has_moved = false;
        is_going = is_going && fit_shifts(segment, columns, has_volume ? &volume : NULL, finding);
        has_moved = finding->views.has_moved;
    }
    if (is_going && has_shifts(finding))
        drop_small_shifts(finding);
    return is_going;
}

static bool begin(const ogmct_segment *segment, const ogmct_search *finds,
                  const ogmct_instrument *from, ogmct_finding *finding)
{
    const ogmct_geometry *detector = &from->detector;
    ogmct_shift *shifts = ogmct_allocate(detector->views, sizeof *shifts, segment->context->error);
    *finding = (ogmct_finding){
        {*finds, *from, *from},
        {.moves_axis = finds->of[OGMCT_FIT_CENTER] != OGMCT_IGNORED,
         .least_move = OGMCT_LEAST_MOVE * detector->pitch * (double)segment->loader.layout.binning,
         .shifts = shifts}};
    if (shifts && detector->shifts)
        memcpy(shifts, detector->shifts, detector->views * sizeof *shifts);
    return shifts != NULL;
}

static bool follow_start(const ogmct_segment *segment, const ogmct_search *finds,
                         const ogmct_instrument *from, ogmct_finding *finding)
{
    return begin(segment, finds, from, finding) && settle(segment, OGMCT_COARSEST, true, finding);
}

/* Of two that a sound scan could both give, the one that was harder to satisfy is the better. Else
 * the stated one yields only to a clear gain. Half a turn hides most faults, so it must leave no
 * more than is expected, and not by an image that is more negative. */
static bool is_better(ogmct_misfit rival, ogmct_misfit best, bool is_stated)
{
    bool hides = (ogmct_least_range(rival) > OGMCT_CLEAR_RATIO &&
                  ogmct_excess_of(rival) > OGMCT_TOLERATED_EXCESS) ||
                 (ogmct_is_too_negative(rival) &&
                  best.negative_image < OGMCT_CLEAR_RATIO * rival.negative_image);
    bool is_weaker = rival.coverage < OGMCT_CLEAR_RATIO * best.coverage;
    if ((is_weaker && hides) ||
        (ogmct_is_tolerable(best) && (is_weaker || (is_stated && !ogmct_has_opposite_rays(rival)))))
        return false;
    bool is_harder =
        ogmct_is_tolerable(rival) && best.coverage < OGMCT_CLEAR_RATIO * rival.coverage;
    double bar = is_harder ? HARDER_RATIO : is_stated ? OGMCT_CLEAR_RATIO : 1;
    return ogmct_excess_of(rival) < bar * ogmct_excess_of(best);
}

static bool has_guess(const ogmct_search *finds)
{
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        if (finds->of[i] == OGMCT_ASKED && ogmct_row_of(i).has_no_default && ogmct_row_of(i).starts)
            return true;
    return false;
}

/* Once one fits, only a clearly better start or a longer range is still worth following. `finding`
 * may already be that of the stated start. */
static bool choose_start(const ogmct_segment *segment, const ogmct_search *finds,
                         const ogmct_instrument *stated, ogmct_finding *finding)
{
    ogmct_rivals rivals;
    if (!ogmct_find_rivals(segment, finds, stated, &rivals))
        return false;
    if (rivals.count == 0 && segment->has_planes)
        return begin(segment, finds, stated, finding);
    const ogmct_start *first = rivals.of;
    bool is_stated = finding->views.shifts || rivals.count == 0 ||
                     !(has_guess(finds) ||
                       (first->ratio < HOPELESS_RATIO && fabs(first->instrument.range) == 1)),
         is_going = finding->views.shifts ||
                    follow_start(segment, finds, is_stated ? stated : &first->instrument, finding);
    for (const ogmct_start *start = first + !is_stated;
         is_going && start < first + rivals.count &&
         HOPELESS_RATIO * HOPELESS_RATIO * start->rank < first->rank;
         start++) {
        if (!ogmct_is_notable(finding->fit.misfit) &&
            !(is_stated && start->ratio < OGMCT_CLEAR_RATIO) &&
            !(fabs(start->instrument.range) > fabs(finding->fit.found.range) + OGMCT_ROUNDING))
            continue;
        ogmct_finding other;
        is_going = follow_start(segment, finds, &start->instrument, &other);
        bool wins = is_going && is_better(other.fit.misfit, finding->fit.misfit,
                                          is_stated && !finding->fit.is_supported[OGMCT_FIT_RANGE]);
        free(wins ? finding->views.shifts : other.views.shifts);
        *finding = wins ? other : *finding;
        is_stated &= !wins;
    }
    return is_going;
}

/* Volumes are slow, so the search widens only while a misfit is left: from small steps of the
 * subtle parameters, to their far starts, to all. */
static bool start_on_volume(const ogmct_segment *segment, const ogmct_search *finds,
                            const ogmct_instrument *stated, ogmct_finding *finding)
{
    ogmct_search subtle = *finds;
    ogmct_fit *fit = &finding->fit;
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        subtle.of[i] =
            ogmct_row_of(i).is_subtle || subtle.of[i] == OGMCT_ASKED ? subtle.of[i] : OGMCT_IGNORED;
    if ((!has_guess(finds) && !follow_start(segment, &subtle, stated, finding)) ||
        ((has_guess(finds) || ogmct_is_notable(fit->misfit)) &&
         !choose_start(segment, &subtle, stated, finding)))
        return false;
    fit->finds = *finds;
    if (ogmct_excess_of(fit->misfit) <= OGMCT_TOLERATED_EXCESS)
        return !ogmct_is_notable(fit->misfit) || settle(segment, OGMCT_COARSEST, false, finding);
    free(finding->views.shifts);
    finding->views.shifts = NULL;
    return choose_start(segment, finds, stated, finding);
}

/* The columns of the resolution after those, or 0 after the last. */
static size_t next_resolution(size_t columns, size_t most)
{
    return 4 * columns > 3 * most ? 0 : 3 * columns > most ? most : 2 * columns;
}

/* A fault that is found is followed further than others are looked for, while that makes it surer.
 * With no planes, the coarsest is settled already.
 */
bool ogmct_search_instrument(const ogmct_segment *segment, const ogmct_search *finds,
                             const ogmct_instrument *stated, size_t most_columns,
                             ogmct_finding *finding)
{
    *finding = (ogmct_finding){0};
    size_t most = ogmct_min_size(ogmct_most_across(segment), most_columns),
           finest = ogmct_min_size(ogmct_finest_across(segment), most);
    bool is_going =
        (segment->has_planes ? choose_start : start_on_volume)(segment, finds, stated, finding);
    for (size_t columns = OGMCT_COARSEST; is_going && columns;) {
        finding->fit.is_surer = columns == OGMCT_COARSEST && count_supported(&finding->fit) > 0;
        is_going = (columns == OGMCT_COARSEST && !segment->has_planes) ||
                   settle(segment, columns, false, finding);
        bool goes_further =
            !next_resolution(columns, finest) && (finding->fit.is_surer || has_shifts(finding));
        columns = next_resolution(columns, goes_further ? most : finest);
    }
    return is_going;
}

/* Each kind that is still unknown bends the others slowly from view to view, which finer
 * resolutions would not undo. So the coarsest has a second turn. */
bool ogmct_search_shifts(const ogmct_segment *segment, const ogmct_finding *like,
                         const ogmct_instrument *stated, ogmct_finding *finding)
{
    bool is_going = begin(segment, &like->fit.finds, stated, finding);
    const bool *is_moving = like->views.is_moving;
    memcpy(finding->views.is_moving, is_moving, sizeof like->views.is_moving);
    finding->views.moves_axis = like->views.moves_axis;
    finding->views.is_thorough = true;
    int kinds = is_moving[OGMCT_SHIFT_ACROSS] + is_moving[OGMCT_SHIFT_ALONG] +
                is_moving[OGMCT_SHIFT_TURN],
        turns = kinds > 1 ? 2 : 1;
    for (size_t columns = OGMCT_COARSEST; is_going && columns;
         columns = --turns > 0 ? columns
                               : next_resolution(columns, segment->read[OGMCT_ACROSS].columns)) {
        is_going = ogmct_tell(segment->context, OGMCT_EVENT_PROGRESS,
                              "following the views on %zu columns", columns);
        for (ogmct_shift_kind kind = 0; is_going && kind < OGMCT_SHIFT_KINDS; kind++)
            is_going = !is_moving[kind] || fit_kind(segment, columns, kind, finding);
    }
    return is_going;
}

double ogmct_search_bytes(const ogmct_loader *loader, const ogmct_search *finds)
{
    size_t patterns = 1;
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        patterns += finds->of[i] != OGMCT_IGNORED && ogmct_row_of(i).effect != OGMCT_JUMPS;
    return ogmct_max(
        ogmct_segment_bytes(loader, false, patterns, MOST_REFINED),
        ogmct_is_sought(finds->of[OGMCT_FIT_SHIFTS]) ? ogmct_segment_bytes(loader, true, 1, 1) : 0);
}
