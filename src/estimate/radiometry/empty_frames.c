#include "estimate/radiometry/empty_frames.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "estimate/radiometry/frame_statistics.h"
#include "source/fields.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Fewer values than the last two say too little about a frame. */
enum { SAMPLE_ROWS = 8, FEWEST_FOR_CONSTANT = 8, FEWEST_FOR_LEVEL = 32 };

/* No line integral is as large as this. */
#define LEAST_COUNT 100

/* A sound view is the one at this quantile of brightness, so that most may be dark. */
#define BRIGHT_VIEW 0.9

/* A frame is plainly brighter or darker than another by this part; drift is less. */
#define PLAINLY 0.2

/* Parts of the beam: the most that a view without it has on average, what makes a dark lit, and the
 * least that a usable flat has. The last also bounds a dark view's hot spots. */
#define NO_BEAM 0.02
#define SOME_BEAM 0.05
#define WEAK_BEAM 0.25

/* A dark that is really a view or a flat has this part of a view's mean, and of its peak. */
#define VIEWS_MEAN 0.97
#define VIEWS_PEAK 0.9

/* With no dark to go by, an unlit view peaks at under the first part of a lit one and varies by
 * under the second part of the difference; or it has under the third part of the contrast that so
 * weak a beam would give. */
#define DIM 0.35
#define FEATURELESS 0.1
#define PLAIN 0.4

typedef enum { SOUND, MISSING, CONSTANT, DARK, LIT, FAULT_COUNT } fault;

/* The projections, the flats or the darks. */
typedef struct {
    const char *key, *noun;
    ogmct_dataset *stack;
    bool is_page_a_row;
    ogmct_selection frames;
    ogmct_frame_statistics *statistics;
    fault *faults;
} series;

typedef struct {
    ogmct_context *context;
    const ogmct_scan_options *options;
    ogmct_layout *layout;
    series views, flats, darks;
    ogmct_frame_statistics dark; /* of a sound dark; with a count of 0 if there is none */
} screening;

static bool varies(ogmct_frame_statistics frame)
{
    return frame.least < frame.most;
}

static bool is_clearly_above(ogmct_frame_statistics high, ogmct_frame_statistics low)
{
    return high.mean - low.mean > 6 * hypot(high.mean_error, low.mean_error);
}

/* Of the sound frames that vary, the one whose mean has that rank; with a count of 0 if none. */
static ogmct_frame_statistics ranked_frame(const series *all, double fraction,
                                           ogmct_ranked *scratch)
{
    size_t count = 0;
    for (size_t i = 0; i < all->frames.count; i++)
        if (varies(all->statistics[i]) && all->faults[i] == SOUND)
            scratch[count++] = (ogmct_ranked){all->statistics[i].mean, i};
    ogmct_sort_ranked(scratch, count);
    return count ? all->statistics[scratch[(size_t)(fraction * (double)(count - 1) + 0.5)].index]
                 : (ogmct_frame_statistics){0};
}

/* A frame that looks blank in the sample is read in full, if others do not look so. */
static bool look_closer(const screening *work, const series *all)
{
    bool has_content = false;
    for (size_t i = 0; i < all->frames.count; i++)
        has_content |= varies(all->statistics[i]);
    for (size_t i = 0, end = 0; work->layout->whole.rows > SAMPLE_ROWS && i < all->frames.count;
         i = end + 1) {
        for (end = i; end < all->frames.count && !varies(all->statistics[end]) &&
                      (has_content || all->statistics[end].count == 0);)
            end++;
        ogmct_selection run = {ogmct_selected(all->frames, i), end - i, all->frames.step};
        if (run.count > 0 &&
            !ogmct_measure_frames(work->context, all->stack, all->is_page_a_row, run,
                                  ogmct_select_all(work->layout->whole.rows), all->statistics + i))
            return false;
    }
    return true;
}

static bool measure(const screening *work, series *all)
{
    ogmct_error *error = work->context->error;
    ogmct_selection sample = ogmct_spread_over(work->layout->whole.rows, SAMPLE_ROWS);
    all->statistics = ogmct_allocate(all->frames.count + 1, sizeof *all->statistics, error);
    all->faults = ogmct_allocate(all->frames.count + 1, sizeof *all->faults, error);
    if (!all->statistics || !all->faults)
        return false;
    if (all->stack && !(ogmct_measure_frames(work->context, all->stack, all->is_page_a_row,
                                             all->frames, sample, all->statistics) &&
                        look_closer(work, all)))
        return ogmct_blame(error, all->key);
    for (size_t i = 0; i < all->frames.count; i++)
        all->faults[i] = all->statistics[i].count == 0 ? MISSING : SOUND;
    return true;
}

/* A counting detector's darks are nearly all zero, and a made-up field is constant in every frame.
 * So a constant frame is empty if it lies outside those that vary, or is 0 among others. */
static void find_constant_fields(const series *all, ogmct_frame_statistics usual)
{
    bool has_level = false;
    for (size_t i = 0; i < all->frames.count; i++)
        has_level |= all->statistics[i].trough > 0 && all->statistics[i].count > 0;
    for (size_t i = 0; i < all->frames.count; i++) {
        ogmct_frame_statistics own = all->statistics[i];
        bool is_outside =
            usual.count > 0 && (own.most < usual.trough - PLAINLY * fabs(usual.trough) ||
                                own.most > (1 + PLAINLY) * usual.most + 1);
        if (!varies(own) && own.count >= FEWEST_FOR_CONSTANT &&
            (is_outside || (own.most == 0 && has_level)))
            all->faults[i] = CONSTANT;
    }
}

/* Darks are lit if they stand out from the darkest by a good part of the beam, or if all are
 * brighter than the projections. */
static void judge_darks(screening *work, ogmct_ranked *scratch)
{
    const series *darks = &work->darks;
    find_constant_fields(darks, ranked_frame(darks, 0, scratch));
    ogmct_frame_statistics darkest = ranked_frame(darks, 0, scratch),
                           view = ranked_frame(&work->views, BRIGHT_VIEW, scratch);
    double beam = fmax(view.peak, ranked_frame(&work->flats, 1, scratch).mean);
    for (size_t i = 0; i < darks->frames.count; i++) {
        ogmct_frame_statistics own = darks->statistics[i];
        bool stands_out = own.mean - darkest.mean > SOME_BEAM * (beam - darkest.mean) &&
                          is_clearly_above(own, darkest) && beam > (1 + PLAINLY) * darkest.mean,
             outshines = view.count > 0 && own.mean > VIEWS_MEAN * view.mean &&
                         own.peak > VIEWS_PEAK * view.peak &&
                         own.peak > (1 + PLAINLY) * view.trough && own.mean > WEAK_BEAM * beam;
        if (darks->faults[i] == SOUND && varies(own) && own.count >= FEWEST_FOR_LEVEL &&
            (stands_out || outshines))
            darks->faults[i] = LIT;
        if (darks->faults[i] == SOUND && own.most > 0)
            work->dark = own;
    }
}

/* Whether a frame has none of the beam that `lit` has. With no dark, it must be as dim as the
 * darkest part of the other, and plainer than a weaker beam would make it. */
static bool is_unlit(const screening *work, ogmct_frame_statistics own, ogmct_frame_statistics lit)
{
    ogmct_frame_statistics dark = work->dark;
    double fall = lit.peak - own.peak;
    if (own.count < FEWEST_FOR_LEVEL || !(fall > 0) || !is_clearly_above(lit, own))
        return false;
    if (dark.count > 0)
        return lit.mean > dark.mean && own.mean - dark.mean < NO_BEAM * (lit.mean - dark.mean) &&
               own.peak - dark.peak < WEAK_BEAM * (lit.peak - dark.peak);
    double part = fabs(own.peak) / lit.peak, spread = own.peak - own.trough;
    bool is_dim = lit.peak > 0 && part < DIM && spread < FEATURELESS * fall;
    bool is_plain = lit.peak > LEAST_COUNT && spread < PLAIN * part * (lit.peak - lit.trough);
    return (is_dim || is_plain) && own.mean < lit.trough + SOME_BEAM * fall;
}

static void judge_flats(const screening *work, ogmct_ranked *scratch)
{
    const series *flats = &work->flats;
    find_constant_fields(flats, ranked_frame(flats, 1, scratch));
    ogmct_frame_statistics best = ranked_frame(flats, 1, scratch),
                           view = ranked_frame(&work->views, BRIGHT_VIEW, scratch);
    for (size_t i = 0; i < flats->frames.count; i++) {
        ogmct_frame_statistics own = flats->statistics[i];
        bool is_dim = best.count >= FEWEST_FOR_LEVEL && is_clearly_above(best, own) &&
                      best.mean > (1 + PLAINLY) * work->dark.mean &&
                      own.mean - work->dark.mean < WEAK_BEAM * (best.mean - work->dark.mean);
        if (flats->faults[i] == SOUND &&
            (is_dim || (work->dark.count > 0 && varies(own) && is_unlit(work, own, view))))
            flats->faults[i] = DARK;
    }
}

static bool is_surely_counted(const screening *work)
{
    ogmct_kind kind = work->options->reading.kind;
    return kind == OGMCT_UNKNOWN_KIND ? work->flats.stack || work->darks.stack
                                      : !ogmct_is_linear(kind);
}

/* What is wrong with a view, if `other` is a sound one. As a line integral, a dark view lies far
 * above all that the object gives. */
static fault fault_beside(const screening *work, ogmct_frame_statistics own,
                          ogmct_frame_statistics other)
{
    if (!varies(own))
        return own.count >= FEWEST_FOR_CONSTANT ? CONSTANT : SOUND;
    bool is_opaque = !is_surely_counted(work) && own.count >= FEWEST_FOR_LEVEL && other.peak > 0 &&
                     fabs(other.trough) < 0.5 * other.peak && own.trough > 1.5 * other.peak &&
                     own.trough > 2 && own.peak < LEAST_COUNT;
    return is_opaque || is_unlit(work, own, other) ? DARK : SOUND;
}

/* A dense object darkens the views by degrees, and a small one leaves them so, but a fault comes
 * from one view to the next. */
static bool is_sudden(const screening *work, size_t view, size_t neighbour,
                      ogmct_frame_statistics usual)
{
    ogmct_frame_statistics own = work->views.statistics[view],
                           beside = work->views.statistics[neighbour];
    return fault_beside(work, own, beside) != SOUND &&
           fabs(beside.mean - own.mean) > PLAINLY * fabs(usual.mean - own.mean);
}

/* Clears each run of suspects, in the order of their angles, that has no sudden end. */
static void spare_gradual_runs(const screening *work, ogmct_frame_statistics usual,
                               ogmct_ranked *order)
{
    const series *views = &work->views;
    size_t count = 0;
    for (size_t view = 0; view < views->frames.count; view++)
        if (views->faults[view] != MISSING)
            order[count++] = (ogmct_ranked){work->layout->detector.angles[view], view};
    ogmct_sort_ranked(order, count);
    for (size_t first = 0, end = 0; first < count; first = end + 1) {
        for (end = first; end < count && views->faults[order[end].index] != SOUND;)
            end++;
        bool is_fault =
            end > first &&
            ((first > 0 && is_sudden(work, order[first].index, order[first - 1].index, usual)) ||
             (end < count && is_sudden(work, order[end - 1].index, order[end].index, usual)));
        for (size_t i = first; !is_fault && i < end; i++)
            views->faults[order[i].index] = SOUND;
    }
}

/* Made-up data, such as an impulse, may well be blank in most views. Their others have blank parts.
 */
static bool is_made_up(const series *views, ogmct_frame_statistics usual)
{
    size_t constant = 0;
    for (size_t view = 0; view < views->frames.count; view++)
        constant += views->faults[view] == CONSTANT;
    return 2 * constant >= views->frames.count && (usual.least == 0 || usual.most == 0);
}

static void judge_views(const screening *work, ogmct_ranked *scratch)
{
    const series *views = &work->views;
    ogmct_frame_statistics usual =
        ranked_frame(views, is_surely_counted(work) ? BRIGHT_VIEW : 0.5, scratch);
    for (size_t view = 0; usual.count > 0 && view < views->frames.count; view++)
        if (views->faults[view] == SOUND)
            views->faults[view] = fault_beside(work, views->statistics[view], usual);
    spare_gradual_runs(work, usual, scratch);
    bool is_spared = is_made_up(views, usual);
    for (size_t view = 0; is_spared && view < views->frames.count; view++)
        views->faults[view] = views->faults[view] == MISSING ? MISSING : SOUND;
}

static size_t count_of(const series *all, fault kind)
{
    size_t count = 0;
    for (size_t i = 0; i < all->frames.count; i++)
        count += all->faults[i] == kind;
    return count;
}

/* Such as "3, 10 to 14". */
static ogmct_phrase list_frames(const series *all, fault kind)
{
    ogmct_phrase list = {""};
    for (size_t i = 0, end = 0; i < all->frames.count; i = end + 1) {
        for (end = i; end < all->frames.count && all->faults[end] == kind;)
            end++;
        if (end > i && strlen(list.text) > 180)
            return ogmct_phrase_of("%s and more", list.text);
        if (end > i)
            list = ogmct_phrase_of("%s%s%zu", list.text, *list.text ? ", " : "",
                                   ogmct_selected(all->frames, i));
        if (end > i + 1)
            list = ogmct_phrase_of("%s to %zu", list.text, ogmct_selected(all->frames, end - 1));
    }
    return list;
}

static bool name_faults(ogmct_context *context, const series *all)
{
    static const char *const causes[] = {[MISSING] = "empty, with no values",
                                         [CONSTANT] = "empty, with one value throughout",
                                         [DARK] = "dark, with no beam",
                                         [LIT] = "lit by the beam"};
    for (fault kind = MISSING; kind < FAULT_COUNT; kind++) {
        size_t count = count_of(all, kind);
        if (count > 0 &&
            !ogmct_warn(context, "%s: %s%s %s %s %s, and dropped (%zu of %zu)", all->key, all->noun,
                        count > 1 ? "s" : "", list_frames(all, kind).text, count > 1 ? "are" : "is",
                        causes[kind], count, all->frames.count))
            return false;
    }
    return true;
}

/* `*is_dropped` stays NULL if all are sound. */
static bool mark_dropped(ogmct_context *context, const series *all, bool **is_dropped)
{
    if (count_of(all, SOUND) == all->frames.count)
        return true;
    *is_dropped = ogmct_allocate(all->frames.count, sizeof **is_dropped, context->error);
    for (size_t i = 0; *is_dropped && i < all->frames.count; i++)
        (*is_dropped)[i] = all->faults[i] != SOUND;
    return *is_dropped && name_faults(context, all);
}

static bool drop_fields(ogmct_context *context, const series *all, ogmct_dataset **stack,
                        bool **is_dropped)
{
    if (count_of(all, SOUND) == 0) {
        ogmct_dataset_close(*stack);
        *stack = NULL;
    }
    return mark_dropped(context, all, is_dropped);
}

/* A scan with no sound view is refused once it has been read. */
static bool drop_views(const screening *work)
{
    bool *is_dropped = NULL;
    bool is_done =
        count_of(&work->views, SOUND) == 0 ||
        (mark_dropped(work->context, &work->views, &is_dropped) &&
         (!is_dropped || ogmct_layout_drop(work->layout, is_dropped, work->context->error)));
    free(is_dropped);
    return is_done;
}

static bool judge(screening *work)
{
    ogmct_ranked *scratch = ogmct_allocate(work->views.frames.count + work->flats.frames.count +
                                               work->darks.frames.count,
                                           sizeof *scratch, work->context->error);
    if (!scratch)
        return false;
    judge_darks(work, scratch);
    judge_flats(work, scratch);
    judge_views(work, scratch);
    free(scratch);
    return true;
}

static series field_series(const char *key, const char *noun, ogmct_dataset *stack,
                           const ogmct_layout *layout)
{
    return (series){key, noun, stack, stack && !ogmct_has_images(stack, layout),
                    ogmct_select_all(ogmct_exposure_count(stack, layout))};
}

bool ogmct_drop_empty_frames(ogmct_context *context, const ogmct_scan_options *options,
                             ogmct_frames *frames, ogmct_layout *layout)
{
    bool uses_fields = !ogmct_is_linear(options->reading.kind);
    screening work = {
        context,
        options,
        layout,
        {"data.projections", "view", frames->projections,
         ogmct_has_sinogram_pages(&options->frames, frames->projections), layout->views},
        field_series("data.flats", "flat", uses_fields ? frames->flats : NULL, layout),
        field_series("data.darks", "dark", uses_fields ? frames->darks : NULL, layout)};
    bool is_done = measure(&work, &work.views) && measure(&work, &work.flats) &&
                   measure(&work, &work.darks) && judge(&work) && drop_views(&work) &&
                   (!uses_fields ||
                    (drop_fields(context, &work.flats, &frames->flats, &frames->is_flat_dropped) &&
                     drop_fields(context, &work.darks, &frames->darks, &frames->is_dark_dropped)));
    const series *all[] = {&work.views, &work.flats, &work.darks};
    for (size_t i = 0; i < OGMCT_COUNT(all); i++) {
        free(all[i]->statistics);
        free(all[i]->faults);
    }
    return is_done;
}
