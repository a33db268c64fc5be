#include "estimate/geometry/alignment.h"

#include "base/memory.h"
#include "estimate/center/center_match.h"
#include "estimate/geometry/findings.h"
#include "estimate/geometry/gap_columns.h"
#include "estimate/geometry/misreading.h"
#include "source/segments.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* With fewer views, an image fits any geometry. */
enum { LEAST_VIEWS = 16 };
/* How much better than reprojection the centre of mass shows the axis, on a short arc. */
#define SURER_BY_MASS 10
/* Of the detector's width. */
#define MASS_TOLERANCE 0.03
/* Likewise: a guess is tried so far off. */
#define PROBE 0.06
/* In coarse pixels: a tilt that could be so large unnoticed is not settled. */
#define UNSEEN_TILT 0.25
/* A given value is questioned if its misfit is so many times what is expected, and another's is
 * clearly less. The frames are read another way only for twice that. */
#define QUESTIONED_EXCESS 1.5

typedef struct {
    ogmct_context *context;
    ogmct_loader *loader;
    ogmct_search finds;
    const ogmct_center_fit *match;
    ogmct_segment segment;
    ogmct_instrument stated;
    ogmct_finding finding; /* with every parameter free */
    ogmct_fit kept;        /* the same, with the given ones as they were given */
    ogmct_phrase advice;
    double advised_misfit;
    bool is_unsettled[OGMCT_PARAMETER_COUNT];
} alignment;

static bool is_checkable(const ogmct_loader *loader)
{
    const ogmct_geometry *detector = &loader->layout.detector;
    return ogmct_is_measured(loader->scan) && detector->columns >= OGMCT_FEWEST_COLUMNS &&
           detector->views >= LEAST_VIEWS;
}

/* A list of angles has its own range, and so has a scanner that records its step. A lag is
 * one of counts. */
static ogmct_search possible_search(const ogmct_search *finds, const ogmct_loader *loader)
{
    ogmct_search possible = *finds;
    ogmct_standing *range = &possible.of[OGMCT_FIT_RANGE];
    if (ogmct_is_sought(*range) &&
        (isnan(loader->layout.angles.range) ||
         (*range == OGMCT_UNSAID && fabs(loader->scan->options->layout.angles.recorded_step) > 0)))
        *range = OGMCT_GIVEN;
    if (loader->scan->options->layout.is_feed_unsure && possible.of[OGMCT_FIT_FEED] == OGMCT_GIVEN)
        possible.of[OGMCT_FIT_FEED] = OGMCT_UNSAID;
    for (ogmct_parameter i = OGMCT_FIT_LAG; i <= OGMCT_FIT_LAG_START; i++)
        if (loader->corrections.exposure.kind == OGMCT_SIGNAL)
            possible.of[i] = OGMCT_IGNORED;
    return ogmct_findable(possible, &loader->layout);
}

static bool is_sought(const alignment *work, ogmct_parameter parameter)
{
    return ogmct_is_sought(work->finds.of[parameter]);
}

static bool has_moved(const alignment *work, const ogmct_fit *fit, ogmct_parameter parameter)
{
    return ogmct_parameter_change(&work->stated, &fit->found, parameter) != 0;
}

static bool search(alignment *work, const ogmct_search *finds)
{
    ogmct_instrument start = work->stated;
    free(work->finding.views.shifts);
    work->finding.views.shifts = NULL;
    return (!is_sought(work, OGMCT_FIT_CENTER) || !isnan(work->match->column) ||
            ogmct_guess_center(&work->segment, &start)) &&
           ogmct_search_instrument(&work->segment, finds, &start, SIZE_MAX, &work->finding);
}

static bool state_instrument(alignment *work, const ogmct_measurements *sample)
{
    ogmct_gaps *gaps = &work->stated.detector.gaps;
    work->stated = ogmct_stated_instrument(&work->segment);
    if (gaps->count == 0 && work->finds.of[OGMCT_FIT_GAP] != OGMCT_IGNORED &&
        !ogmct_find_gap_columns(sample, OGMCT_FITTED_GAPS, gaps, work->context->error))
        return false;
    for (size_t i = gaps->count; i < OGMCT_FITTED_GAPS; i++)
        work->finds.of[OGMCT_FIT_GAP + i] = OGMCT_IGNORED;
    return true;
}

/* Puts back what was given, and lists the settings that would keep it as it was found. */
static ogmct_phrase restore_given(alignment *work)
{
    ogmct_phrase list = {""};
    const ogmct_fit *best = &work->finding.fit;
    work->kept = *best;
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++) {
        const char *key = ogmct_row_of(i).key;
        if (!key || work->finds.of[i] != OGMCT_GIVEN)
            continue;
        ogmct_copy_parameter(&work->kept.found, &work->stated, i);
        if (fabs(ogmct_parameter_change(&work->stated, &best->found, i)) >
                OGMCT_LEAST_QUESTIONED * (double)work->loader->layout.binning &&
            !strstr(list.text, ogmct_phrase_of("%s =", key).text))
            list = ogmct_phrase_of("%s%s%s", list.text, *list.text ? " and " : "",
                                   ogmct_name_setting(work->loader, &work->stated, best, i).text);
    }
    return list;
}

/* Advice is given only if the scan then really fits. */
static bool weigh_advice(alignment *work, ogmct_phrase settings, ogmct_verdict *verdict)
{
    ogmct_verdict other = {0};
    bool is_judged = ogmct_judge(&work->segment, &work->finding.fit.found, &other);
    free(other.residual.values);
    double ratio = ogmct_excess_of(other.misfit) / ogmct_excess_of(verdict->misfit);
    if (is_judged && other.outcome != OGMCT_DOES_NOT_FIT && ratio < OGMCT_CLEAR_RATIO &&
        ogmct_excess_of(verdict->misfit) > QUESTIONED_EXCESS) {
        work->advice = settings;
        work->advised_misfit = ratio * verdict->misfit.left;
        verdict->outcome = OGMCT_DOES_NOT_FIT;
    }
    return is_judged;
}

/* The search can go astray, and what it found beside other values need not suit the given ones. So
 * the stated instrument stays if it fits clearly better, with as many rays measured twice. */
static bool judge_kept(alignment *work, ogmct_fit_report *report)
{
    ogmct_verdict *verdict = &report->verdict;
    free(verdict->residual.values);
    verdict->residual.values = NULL;
    if (!ogmct_judge(&work->segment, &work->kept.found, verdict))
        return false;
    bool is_as_stated = true;
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        is_as_stated &= !has_moved(work, &work->kept, i);
    ogmct_misfit before = verdict->misfit;
    if (!is_as_stated && !ogmct_measure_like(&work->segment, verdict, &work->stated, &before))
        return false;
    report->misfit_before = before.left;
    if (!(before.left < OGMCT_CLEAR_RATIO * verdict->misfit.left &&
          before.coverage > OGMCT_CLEAR_RATIO * verdict->misfit.coverage))
        return true;
    work->kept.found = work->stated;
    free(verdict->residual.values);
    return ogmct_judge(&work->segment, &work->stated, verdict);
}

/* What was found beside a value that is neither used nor advised is worth nothing, so it is sought
 * again. */
static bool find_and_judge(alignment *work, ogmct_fit_report *report)
{
    if (!search(work, &work->finds))
        return false;
    ogmct_phrase settings = restore_given(work);
    if (!judge_kept(work, report) ||
        (*settings.text && !weigh_advice(work, settings, &report->verdict)))
        return false;
    if (!*settings.text || *work->advice.text)
        return true;
    ogmct_search sought = work->finds;
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        sought.of[i] = is_sought(work, i) ? sought.of[i] : OGMCT_IGNORED;
    bool is_found = search(work, &sought);
    work->kept = work->finding.fit;
    return is_found && judge_kept(work, report);
}

static bool judge(alignment *work, ogmct_fit_report *report)
{
    ogmct_verdict *verdict = &report->verdict;
    if (!find_and_judge(work, report))
        return false;
    if ((verdict->outcome != OGMCT_DOES_NOT_FIT &&
         ogmct_excess_of(verdict->misfit) < 2 * QUESTIONED_EXCESS) ||
        *work->advice.text || work->finds.of[OGMCT_FIT_CENTER] == OGMCT_IGNORED)
        return true;
    work->advised_misfit = verdict->misfit.left;
    bool is_tried =
        ogmct_find_misreading(&work->segment, &work->finding, &work->advice, &work->advised_misfit);
    verdict->outcome = *work->advice.text ? OGMCT_DOES_NOT_FIT : verdict->outcome;
    return is_tried;
}

/* Writes a segment's shifts into those of the whole scan, in columns and rows. */
static bool keep_shifts(const ogmct_segment *segment, const ogmct_instrument *found,
                        ogmct_shift *whole)
{
    const ogmct_layout *layout = &segment->loader.layout;
    ogmct_placed_views views;
    bool is_placed = ogmct_place_views(found, 1, &views, segment->context->error);
    for (size_t view = 0; is_placed && view < layout->detector.views; view++)
        whole[ogmct_view_at(layout, view)] = (ogmct_shift){
            round(1000 * views.shifts[view].across / layout->detector.pitch) / 1000 + 0.0,
            round(1000 * views.shifts[view].along / layout->whole_row_pitch) / 1000 + 0.0,
            round(1e4 * views.shifts[view].turn) / 1e4 + 0.0};
    ogmct_placed_views_release(&views);
    return is_placed;
}

/* The rest of the instrument is settled by then. A segment's mean shift stays in it, since others
 * need the same centre. */
static bool follow_segment(const alignment *work, size_t index, ogmct_shift *whole)
{
    ogmct_segment segment;
    ogmct_finding finding = {0}, like = work->finding;
    like.views.moves_axis = false;
    bool is_read = ogmct_read_segment(work->context, work->loader, index, true, &segment);
    ogmct_instrument stated = ogmct_stated_instrument(&segment);
    bool is_done = is_read && ogmct_search_shifts(&segment, &like, &stated, &finding) &&
                   keep_shifts(&segment, &finding.fit.found, whole);
    ogmct_segment_release(&segment);
    free(finding.views.shifts);
    return is_done;
}

/* The search has seen only some of the views. */
static bool follow_all_views(alignment *work, size_t index)
{
    ogmct_finding *some = &work->finding, all = {0};
    if (!is_sought(work, OGMCT_FIT_SHIFTS) || !has_moved(work, &work->kept, OGMCT_FIT_SHIFTS))
        return true;
    ogmct_segment_release(&work->segment);
    some->views.moves_axis = is_sought(work, OGMCT_FIT_CENTER);
    bool is_done = ogmct_read_segment(work->context, work->loader, index, true, &work->segment) &&
                   ogmct_search_shifts(&work->segment, some, &work->kept.found, &all);
    free(some->views.shifts);
    some->views.shifts = all.views.shifts;
    work->kept.found = all.fit.found;
    return is_done;
}

static bool has_found_shifts(const alignment *work)
{
    bool has_any = false;
    for (ogmct_parameter i = OGMCT_FIT_DRIFT; i <= OGMCT_FIT_SHIFTS; i++)
        has_any |= has_moved(work, &work->kept, i);
    return has_any;
}

static bool tell_shifts(const alignment *work)
{
    ogmct_shift typical = ogmct_typical_shift(&work->loader->layout);
    return ogmct_note(work->context,
                      "the views have moved by %.2f columns and %.2f rows, as root mean squares",
                      typical.across, typical.along) &&
           (typical.turn == 0 ||
            ogmct_note(work->context, "their angles are off by %.2g degrees", typical.turn));
}

static bool adopt(alignment *work)
{
    ogmct_error *error = work->context->error;
    ogmct_layout *layout = &work->loader->layout;
    ogmct_corrections *corrections = &work->loader->corrections;
    size_t segments = layout->segments;
    ogmct_shift *whole = ogmct_allocate(layout->whole.views, sizeof *whole, error);
    bool is_going = whole && keep_shifts(&work->segment, &work->kept.found, whole) &&
                    ogmct_layout_align(
                        layout, ogmct_alignment_found(layout, &work->stated, &work->kept), error);
    ogmct_segment_release(&work->segment);
    ogmct_lag lag = ogmct_lag_found(&work->kept.found);
    corrections->lag = is_sought(work, OGMCT_FIT_LAG) ? lag : corrections->lag;
    corrections->lag.start =
        is_sought(work, OGMCT_FIT_LAG_START) ? lag.start : corrections->lag.start;
    corrections->applies[OGMCT_STAGE_LAG] = corrections->lag.fraction > 0;
    for (size_t index = 0; is_going && has_found_shifts(work) && index < layout->segments; index++)
        is_going = (layout->segments == segments && index == work->segment.loader.segment) ||
                   follow_segment(work, index, whole);
    if (is_going && has_found_shifts(work))
        return ogmct_layout_shift(layout, whole, error) && tell_shifts(work);
    free(whole);
    return is_going;
}

/* The centre and the shifts are told of by themselves. */
static bool tell_finding(const alignment *work, ogmct_parameter parameter)
{
    const ogmct_layout *layout = &work->loader->layout;
    const ogmct_alignment *found = &layout->alignment;
    const char *key = ogmct_row_of(parameter).key;
    switch (parameter) {
    case OGMCT_FIT_CENTER_ROW:
        return ogmct_note(work->context, "%s is %g", key, found->center_row);
    case OGMCT_FIT_TILT:
        return ogmct_note(work->context, "the axis has a tilt of %g degrees",
                          layout->detector.tilt / OGMCT_DEGREE);
    case OGMCT_FIT_SLANT:
        return ogmct_note(work->context, "%s is %g degrees", key,
                          layout->detector.slant / OGMCT_DEGREE);
    case OGMCT_FIT_AXIS_TILT:
        return ogmct_note(work->context, "%s is %g degrees", key,
                          layout->detector.axis_tilt / OGMCT_DEGREE);
    case OGMCT_FIT_DIRECTION:
        return ogmct_note(work->context, "the scan turns the other way, so %s is reversed", key);
    case OGMCT_FIT_RANGE:
        return ogmct_note(work->context, "%s is %g", key, found->range);
    case OGMCT_FIT_CONE:
        return ogmct_note(work->context, "%s is %g", key, found->source_detector);
    case OGMCT_FIT_FEED:
        return ogmct_note(work->context, "%s is %g", key, found->feed);
    default:
        return true;
    }
}

static bool is_guess(const alignment *work, ogmct_parameter parameter)
{
    return work->finds.of[parameter] == OGMCT_ASKED &&
           (ogmct_row_of(parameter).has_no_default || parameter == OGMCT_FIT_RANGE);
}

/* An offset detector sees only the rays near the axis from both sides, and a tilt shows in no
 * others. */
static bool hides_tilt(const alignment *work)
{
    const ogmct_geometry *detector = &work->kept.found.detector;
    double pixel =
        ogmct_max((double)detector->columns / (double)ogmct_finest_columns(detector, true), 1);
    return is_sought(work, OGMCT_FIT_TILT) && !work->kept.is_supported[OGMCT_FIT_TILT] &&
           work->kept.uncertainty[OGMCT_FIT_TILT] > UNSEEN_TILT * pixel &&
           work->kept.misfit.coverage <
               OGMCT_CLEAR_RATIO * ogmct_range_covered(&work->loader->layout.detector);
}

/* A guess is settled if the fit would be notably worse a little way off. */
static bool check_guesses(alignment *work, const ogmct_verdict *verdict)
{
    work->is_unsettled[OGMCT_FIT_TILT] = hides_tilt(work);
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++) {
        ogmct_instrument moved = work->kept.found;
        ogmct_misfit misfit;
        if (!is_guess(work, i))
            continue;
        ogmct_move_parameter(&moved, i, PROBE * (double)moved.detector.columns);
        if (!ogmct_measure_like(&work->segment, verdict, &moved, &misfit))
            return false;
        work->is_unsettled[i] = misfit.left * OGMCT_CLEAR_RATIO < verdict->misfit.left;
    }
    return true;
}

static bool tell_findings(const alignment *work)
{
    const ogmct_loader *loader = work->loader;
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        if (((has_moved(work, &work->kept, i) || is_guess(work, i)) && !tell_finding(work, i)) ||
            (work->is_unsettled[i] &&
             !ogmct_warn(work->context, "the data cannot settle %s; give it if you know it",
                         ogmct_row_of(i).key)))
            return false;
    return (!is_sought(work, OGMCT_FIT_GAP) || loader->layout.alignment.gaps.count == 0 ||
            ogmct_note(work->context, "data.gaps is %s",
                       ogmct_spell_gaps(&loader->layout.alignment.gaps).text)) &&
           (!is_sought(work, OGMCT_FIT_LAG) || loader->corrections.lag.fraction == 0 ||
            ogmct_note(work->context, "prepare.lag is %s",
                       ogmct_spell_lag(loader->corrections.lag).text));
}

static bool tell_verdict(const alignment *work, const ogmct_verdict *verdict)
{
    if (verdict->outcome != OGMCT_DOES_NOT_FIT)
        return true;
    ogmct_phrase advice =
        *work->advice.text
            ? ogmct_phrase_of("They fit %.1f times better with %s",
                              verdict->misfit.left / work->advised_misfit, work->advice.text)
            : ogmct_phrase_of("None of the usual settings makes them fit. Check the angles and the "
                              "flats, and whether the object moved or stopped the beam");
    ogmct_phrase cause =
        verdict->is_negative
            ? ogmct_phrase_of("%.0f%% of the image that explains them is negative",
                              100 * verdict->misfit.negative_image)
            : ogmct_phrase_of(
                  "%.1f%% of them is left unexplained, where a sound scan would leave %.1f%%",
                  100 * verdict->misfit.left, 100 * ogmct_expected_misfit(verdict->misfit));
    return ogmct_warn(work->context, "the data do not fit this geometry: %s. %s", cause.text,
                      advice.text);
}

/* On a short arc, a wrong centre passes for a move of the object, but for the centre of mass. */
static bool check_center_by_mass(const alignment *work)
{
    ogmct_instrument moved = work->kept.found;
    double given = moved.detector.center;
    if (!isnan(work->match->column) || !ogmct_is_circle(&moved.detector) || work->kept.is_cut ||
        moved.detector.shifts || *work->advice.text)
        return true;
    return ogmct_guess_center(&work->segment, &moved) &&
           (fabs(moved.detector.center - given) < MASS_TOLERANCE * (double)moved.detector.columns ||
            ogmct_warn_of_center(work->context, given, moved.detector.center));
}

static double center_uncertainty(const alignment *work)
{
    return work->kept.uncertainty[OGMCT_FIT_CENTER] /
           (work->kept.is_cut || !isnan(work->match->column) ? 1 : SURER_BY_MASS);
}

/* The middle stays unless the data speak against it. */
static bool prefer_default_center(alignment *work, const ogmct_verdict *verdict)
{
    ogmct_instrument plain = work->kept.found;
    plain.detector.center = work->loader->scan->layout.detector.center;
    double move = fabs(plain.detector.center - work->kept.found.detector.center);
    if (work->finds.of[OGMCT_FIT_CENTER] != OGMCT_UNSAID || has_found_shifts(work) ||
        *work->advice.text)
        return true;
    ogmct_misfit misfit = {0};
    if (move > ogmct_max(center_uncertainty(work), OGMCT_LEAST_MOVE) &&
        (isnan(work->match->column) ||
         !ogmct_measure_like(&work->segment, verdict, &plain, &misfit)))
        return isnan(work->match->column);
    work->kept.found = misfit.left <= verdict->misfit.left ? plain : work->kept.found;
    return true;
}

static bool align(alignment *work, const ogmct_measurements *sample, ogmct_fit_report *report)
{
    if (!state_instrument(work, sample) || !judge(work, report) ||
        (work->finds.of[OGMCT_FIT_CENTER] == OGMCT_GIVEN && !check_center_by_mass(work)) ||
        !check_guesses(work, &report->verdict) || !prefer_default_center(work, &report->verdict) ||
        !follow_all_views(work, work->segment.loader.segment) || !adopt(work) ||
        !tell_findings(work) || !tell_verdict(work, &report->verdict))
        return false;
    return !is_sought(work, OGMCT_FIT_CENTER) ||
           ogmct_tell_center(work->context, &work->loader->layout, work->match,
                             has_found_shifts(work) || *work->advice.text ||
                                 report->verdict.misfit.left < report->misfit_before / 2,
                             center_uncertainty(work));
}

static bool skip(ogmct_context *context, const ogmct_search *finds, const ogmct_center_fit *match,
                 const ogmct_loader *loader)
{
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        if (finds->of[i] == OGMCT_ASKED && ogmct_row_of(i).has_no_default)
            return ogmct_reject_setting(
                context->error,
                "%s is auto, which needs 16 measured views and columns; give its value",
                ogmct_row_of(i).key);
    return finds->of[OGMCT_FIT_CENTER] != OGMCT_ASKED ||
           ogmct_tell_center(context, &loader->layout, match, false, NAN);
}

bool ogmct_align(ogmct_context *context, const ogmct_search *finds, const ogmct_center_fit *match,
                 const ogmct_measurements *sample, size_t index, ogmct_loader *loader,
                 ogmct_fit_report *report)
{
    *report = (ogmct_fit_report){{OGMCT_UNCHECKED, {NAN, NAN, NAN}}, NAN};
    if (finds->is_checked)
        return true;
    if (!is_checkable(loader))
        return skip(context, finds, match, loader);
    alignment work = {context, loader, possible_search(finds, loader), match};
    bool is_aligned = ogmct_read_segment(context, loader, index, false, &work.segment) &&
                      align(&work, sample, report);
    ogmct_segment_release(&work.segment);
    free(work.finding.views.shifts);
    return is_aligned;
}

double ogmct_alignment_bytes(const ogmct_search *finds, const ogmct_loader *whole)
{
    ogmct_loader longest = ogmct_loader_of_segment(whole, ogmct_longest_segment(&whole->layout));
    ogmct_search possible = possible_search(finds, whole);
    return is_checkable(&longest) ? ogmct_search_bytes(&longest, &possible) : 0;
}
