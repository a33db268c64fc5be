#include "estimate/geometry/fit_check.h"

#include "base/memory.h"
#include "estimate/geometry/orbit_fit.h"
#include "estimate/geometry/view_shifts.h"
#include "estimate/inspection.h"
#include "estimate/radiometry/exposure.h"

#include <stdlib.h>

/* On sound scans, hardening, scatter and a restless beam leave up to about 4%. */
#define NOTABLE_MISFIT 0.008
#define LARGE_MISFIT 0.055
/* Reading the frames again takes a while. */
#define MISFIT_FOR_REREADING 0.015
#define CLEAR_RATIO 0.7
/* In columns: an axis that the user gave is not questioned for less. */
#define LEAST_SUGGESTED_MOVE 0.75
#define LEAST_SUGGESTED_SHIFTS 0.25
#define LEAST_SUGGESTED_TILT (1 * OGMCT_DEGREE)
/* A tilt or a row moves only on clear evidence, and never explains much. */
#define RATIO_FOR_TILT 0.85
/* Other frames are other data, and other steps may interleave opposite views, which lets an image
 * take up more. So those need a wider margin. */
#define WIDE_RATIO 0.5
/* Above this, other frames may fit better only because these are tilted and shaken. */
#define SURE_RATIO 0.3

/* Half a turn has no opposite rays to disagree, so it takes up more of any fault. */
#define CLEAR_RATIO_FOR_HALVING 0.35

/* Frames that are misread into fewer views than this would fit anything. */
enum { LEAST_VIEWS = 24 };

/* What noise leaves is known only to within this factor. */
#define NOISE_MARGIN 1.3

/* A rival may fit this much worse once the views are free to move, since that fit is cut short. */
#define SHIFTED_MARGIN 1.1

bool ogmct_is_misfit_notable(double misfit, double noise)
{
    return misfit > NOTABLE_MISFIT && misfit > NOISE_MARGIN * noise;
}

bool ogmct_is_misfit_large(double misfit, double noise)
{
    return misfit * misfit > LARGE_MISFIT * LARGE_MISFIT + 2 * noise * noise;
}

/* The centre is refined on a copy, so that every geometry is seen at its best. */
static bool measure(ogmct_fit_check *check, bool frees_views)
{
    ogmct_error *error = check->context->error;
    ogmct_axis_search search = {{check->finds_center}};
    if (!ogmct_fit_axis(check->resolution, check->kernel, &search, &check->detector, error))
        return false;
    check->misfit = search.misfit;
    check->noise = search.noise;
    check->is_cut = search.is_cut;
    check->shifted_misfit = NAN;
    return !frees_views ||
           ogmct_misfit_with_shifts(check->resolution, check->kernel, &check->detector,
                                    &check->shifted_misfit, &(double){0}, error);
}

bool ogmct_measure_fit(ogmct_fit_check *check)
{
    if (!measure(check, false))
        return false;
    double shifted = NAN;
    if (ogmct_is_misfit_notable(check->misfit, check->noise) &&
        !ogmct_misfit_with_shifts(check->resolution, check->kernel, &check->detector, &shifted,
                                  &check->shift_spread, check->context->error))
        return false;
    check->shifted_misfit = shifted < OGMCT_CLEAR_SHIFTS * check->misfit ? shifted : NAN;
    return true;
}

/* Views that shake add to every geometry's misfit, so then they are also compared without that. */
static bool compare(const ogmct_fit_check *check, ogmct_fit_check *other, double clear_ratio,
                    ogmct_phrase setting, ogmct_cause *best)
{
    if ((other->finds_center &&
         !ogmct_guess_center(other->resolution, &other->detector, check->context->error)) ||
        !measure(other, !isnan(check->shifted_misfit)))
        return false;
    double ratio =
        fmin(other->misfit / check->misfit, other->shifted_misfit / check->shifted_misfit);
    /* Frames that are misread as blank, or as noise, leave little that an image could miss. */
    if (other->loader != check->loader && (other->misfit == 0 || other->noise > check->misfit))
        return true;
    /* An object that fits the detector would not be cut off by a mistake. */
    if (ratio < clear_ratio && (check->is_cut || !other->is_cut) &&
        !(other->shifted_misfit > SHIFTED_MARGIN * check->shifted_misfit) &&
        (!*best->setting.text || ratio < best->ratio))
        *best = (ogmct_cause){setting, ratio, other->detector.center};
    return true;
}

ogmct_geometry ogmct_scale_turn(const ogmct_fit_check *check, double factor)
{
    ogmct_geometry detector = check->detector;
    detector.zero_angle *= factor;
    detector.feed *= copysign(1, factor);
    detector.axis_tilt *= check->finds_axis_tilt ? copysign(1, factor) : 1;
    return detector;
}

static bool try_angles(const ogmct_fit_check *check, double factor, double clear_ratio,
                       ogmct_phrase setting, ogmct_cause *best)
{
    if (check->loader->layout.is_tabled)
        return true;
    ogmct_fit_check other = *check;
    other.detector = ogmct_scale_turn(check, factor);
    double *angles = ogmct_allocate(other.detector.views, sizeof *angles, check->context->error);
    for (size_t view = 0; angles && view < other.detector.views; view++)
        angles[view] = factor * other.detector.angles[view];
    other.detector.angles = angles;
    bool is_tried = angles && compare(check, &other, clear_ratio, setting, best);
    free(angles);
    return is_tried;
}

/* In parallel beam the wrong direction only mirrors the image. */
bool ogmct_try_reversal(const ogmct_fit_check *check, ogmct_cause *cause)
{
    return check->detector.beam == OGMCT_PARALLEL ||
           try_angles(
               check, -1, CLEAR_RATIO,
               ogmct_phrase_of("geometry.direction = %s, if the scan turns the other way",
                               check->loader->layout.alignment.is_reversed ? "given" : "reversed"),
               cause);
}

static ogmct_phrase name_range(const ogmct_angles *angles, double factor)
{
    return isnan(angles->range)
               ? ogmct_phrase_of("angles that span %s as much as geometry.angles, as "
                                 "geometry.angle_range would give",
                                 factor > 1 ? "twice" : "half")
               : ogmct_phrase_of("geometry.angle_range = %.9g", factor * angles->range);
}

static bool try_detector(const ogmct_fit_check *check, ogmct_geometry detector,
                         ogmct_phrase setting, ogmct_cause *best)
{
    ogmct_fit_check other = *check;
    other.detector = detector;
    return compare(check, &other, CLEAR_RATIO, setting, best);
}

static bool try_feed(const ogmct_fit_check *check, double factor, int digits, ogmct_cause *best)
{
    ogmct_geometry other = check->detector;
    other.feed *= factor;
    return factor == 1 ||
           try_detector(check, other,
                        ogmct_phrase_of("geometry.feed = %.*g", digits,
                                        factor * check->loader->scan->options->layout.feed),
                        best);
}

static bool try_axis_tilt(const ogmct_fit_check *check, bool looks_far, ogmct_cause *best)
{
    ogmct_geometry tipped = check->detector;
    if (check->loader->layout.is_tabled || tipped.axis_tilt == 0 || check->finds_axis_tilt)
        return true;
    if (!(looks_far ? ogmct_guess_axis_tilt : ogmct_refine_axis_tilt)(
            check->resolution, check->kernel, &tipped, check->context->error))
        return false;
    return fabs(tipped.axis_tilt - check->detector.axis_tilt) < LEAST_SUGGESTED_TILT ||
           try_detector(check, tipped,
                        ogmct_phrase_of("geometry.axis_tilt = auto, which is about %.0f degrees",
                                        tipped.axis_tilt / OGMCT_DEGREE),
                        best);
}

/* Conventions differ on the sign of a feed, and on where it is measured. */
static bool try_feeds(const ogmct_fit_check *check, ogmct_cause *best)
{
    double factor;
    return check->loader->layout.is_tabled || check->detector.feed == 0 ||
           (try_feed(check, -1, 9, best) &&
            ogmct_guess_feed(check->resolution, check->kernel, &check->detector, &factor,
                             check->context->error) &&
            try_feed(check, factor, 3, best));
}

bool ogmct_try_orbits(const ogmct_fit_check *check, ogmct_cause *cause)
{
    return try_feeds(check, cause) && try_axis_tilt(check, false, cause);
}

/* Fewer directions fit any data better, so only a whole turn is ever halved. */
static bool try_turns(const ogmct_fit_check *check, ogmct_cause *best)
{
    const ogmct_angles *angles = &check->loader->layout.angles;
    ogmct_angle_span span = ogmct_angle_span_of(check->detector.angles, check->detector.views);
    double factor = span.most - span.least > 1.5 * OGMCT_PI ? 0.5 : 2,
           steps = (double)angles->count - 1,
           ratio = factor < 1 ? CLEAR_RATIO_FOR_HALVING : CLEAR_RATIO;
    bool is_inclusive = check->loader->scan->options->layout.angles.is_inclusive;
    ogmct_phrase range = name_range(angles, factor);
    return try_angles(check, factor, ratio, range, best) &&
           (check->detector.beam == OGMCT_PARALLEL ||
            try_angles(check, -factor, ratio,
                       ogmct_phrase_of("%s and the other geometry.direction", range.text), best)) &&
           (isnan(angles->range) ||
            try_angles(
                check, is_inclusive ? steps / (steps + 1) : (steps + 1) / steps, WIDE_RATIO,
                ogmct_phrase_of("geometry.angle_inclusive = %s", is_inclusive ? "no" : "yes"),
                best));
}

/* An eighth of a circle's rows, from the middle. */
static bool open_middle_rows(ogmct_context *context, ogmct_scan_options *options, ogmct_scan *scan)
{
    bool drops_empty = options->reading.drops_empty;
    options->reading.drops_empty = drops_empty && options->layout.rows.text;
    bool is_open = ogmct_inspect_scan(context, options, scan);
    options->reading.drops_empty = drops_empty;
    size_t rows = scan->layout.whole.rows, count = ogmct_min_size(rows, 8 + rows / 8);
    if (!is_open || options->layout.rows.text || !ogmct_is_circle(&scan->layout.detector))
        return is_open;
    ogmct_scan_release(scan);
    options->layout.rows =
        (ogmct_subrange){"data.rows", "", (rows - count) / 2, (rows + count) / 2, 1};
    return ogmct_inspect_scan(context, options, scan);
}

static bool read_coarsely(ogmct_context *context, ogmct_loader *loader, ogmct_coarse_scan *coarse)
{
    const ogmct_geometry *detector = &loader->layout.detector;
    if (detector->views < LEAST_VIEWS || detector->columns < OGMCT_FEWEST_COLUMNS)
        return false;
    ogmct_measurements first;
    bool is_exposed = ogmct_estimate_exposure(
        context, loader, ogmct_spread_over(detector->rows, OGMCT_FEW_ROWS), &first);
    ogmct_measurements_release(&first);
    return is_exposed &&
           ogmct_load_coarse_scans(context, loader, coarse,
                                   ogmct_plan_reading(&(ogmct_search){0}, detector, coarse));
}

/* Frames that cannot be read that way are no cause, and no error. */
static bool try_reading(const ogmct_fit_check *check, ogmct_scan_options options,
                        const char *setting, ogmct_cause *best)
{
    ogmct_context quiet = {&(ogmct_error){0}};
    ogmct_scan scan;
    ogmct_loader loader = {0};
    ogmct_coarse_scan coarse = {0};
    bool is_tried = true;
    if (open_middle_rows(&quiet, &options, &scan) &&
        ogmct_loader_open(&scan, &loader, quiet.error) && read_coarsely(&quiet, &loader, &coarse)) {
        const ogmct_geometry *detector = &loader.layout.detector;
        ogmct_fit_check other = {
            check->context, &loader,
            check->kernel,  ogmct_resolution_of(detector, &coarse, OGMCT_COARSEST, OGMCT_FEW_ROWS),
            *detector,      .finds_center = true};
        is_tried = compare(check, &other, WIDE_RATIO, ogmct_phrase_of("%s", setting), best);
    }
    ogmct_coarse_scan_release(&coarse);
    ogmct_loader_release(&loader);
    ogmct_scan_release(&scan);
    ogmct_context_release(&quiet);
    return is_tried;
}

/* Whatever counts rows, columns or views would mean something else in frames of another shape. */
static ogmct_scan_options with_open_shape(const ogmct_loader *loader)
{
    ogmct_scan_options options = *loader->scan->options;
    const ogmct_layout_options *given = &loader->scan->options->layout;
    options.layout = (ogmct_layout_options){
        given->beam,
        .angles = given->angles,
        .pitch = given->pitch,
        .source_origin = given->source_origin,
        .source_detector = given->source_detector,
        .center = NAN,
        .center_row = NAN,
        .is_reversed = loader->layout.alignment.is_reversed,
        .feed = given->feed,
        .axis_tilt = loader->layout.is_tabled ? 0 : loader->layout.alignment.axis_tilt,
        .vectors = given->vectors,
        .is_beam_given = true,
        .binning = 1};
    options.corrections = (ogmct_correction_options){0};
    options.phantom.file.locator = NULL;
    options.reading.kind = loader->corrections.exposure.kind;
    return options;
}

static bool try_readings(const ogmct_fit_check *check, ogmct_cause *best)
{
    ogmct_scan_options transposed = with_open_shape(check->loader), paged = transposed,
                       other_kind = *check->loader->scan->options;
    bool was_logged = check->loader->corrections.exposure.kind == OGMCT_ATTENUATION;
    transposed.frames.is_transposed ^= true;
    paged.frames.has_sinogram_pages ^= true;
    other_kind.reading.kind = was_logged ? OGMCT_COUNTS : OGMCT_ATTENUATION;
    return try_reading(check, transposed,
                       transposed.frames.is_transposed ? "data.axis = horizontal"
                                                       : "data.axis = vertical",
                       best) &&
           try_reading(check, paged,
                       paged.frames.has_sinogram_pages ? "data.layout = sinograms"
                                                       : "data.layout = projections",
                       best) &&
           (check->loader->corrections.exposure.has_flat ||
            !ogmct_is_misfit_large(check->misfit, check->noise) ||
            try_reading(check, other_kind,
                        was_logged ? "data.kind = counts" : "data.kind = attenuation", best));
}

static bool try_center(const ogmct_fit_check *check, ogmct_cause *cause)
{
    ogmct_error *error = check->context->error;
    ogmct_geometry moved = check->detector;
    ogmct_axis_search search = {{true}};
    if (!ogmct_guess_center(check->resolution, &moved, error) ||
        !ogmct_fit_axis(check->resolution, check->kernel, &search, &moved, error))
        return false;
    if (search.misfit < CLEAR_RATIO * check->misfit &&
        fabs(moved.center - check->detector.center) > LEAST_SUGGESTED_MOVE)
        *cause = (ogmct_cause){
            ogmct_phrase_of("geometry.center = auto, which is about %.1f",
                            ogmct_alignment_at(&check->loader->layout, moved.center, 0).center),
            search.misfit / check->misfit};
    return true;
}

/* A long orbit is not read again. */
bool ogmct_find_cause(const ogmct_fit_check *check, ogmct_cause *cause)
{
    ogmct_cause center = {.ratio = 1};
    if (!ogmct_tell(check->context, OGMCT_EVENT_PROGRESS, "looking for the cause of a misfit") ||
        (!check->finds_center && !try_center(check, &center)))
        return false;
    /* Other settings would take up some of a wrong centre, which is named after the search. */
    if (center.ratio < SURE_RATIO && !*cause->setting.text)
        return true;
    if (!try_axis_tilt(check, true, cause) || !try_turns(check, cause))
        return false;
    /* Frames on their side that the object fills can fit for showing next to nothing, and where
     * these are cut off too, only their shifts speak against that. */
    bool only_shakes = check->is_cut && check->shifted_misfit < WIDE_RATIO * check->misfit;
    if (*cause->setting.text || only_shakes || check->misfit < MISFIT_FOR_REREADING ||
        check->detector.views < check->loader->layout.views.count / 2)
        return true;
    bool is_tried = try_readings(check, cause);
    cause->is_unsure = *cause->setting.text && cause->ratio > SURE_RATIO;
    return is_tried;
}

static bool try_tilt_and_row(const ogmct_fit_check *check, ogmct_search open, ogmct_cause *cause)
{
    ogmct_geometry moved = check->detector;
    ogmct_axis_search search = {{false, open.tilt, open.center_row}};
    if (!ogmct_fit_axis(check->resolution, check->kernel, &search, &moved, check->context->error))
        return false;
    double lean = fabs(moved.tilt - check->detector.tilt) * (double)moved.rows / 2 *
                  moved.row_pitch / moved.pitch;
    if (search.misfit < RATIO_FOR_TILT * check->misfit &&
        (search.is_moving[OGMCT_AXIS_ROW] || lean > LEAST_SUGGESTED_MOVE))
        *cause = (ogmct_cause){
            search.is_moving[OGMCT_AXIS_ROW]
                ? ogmct_phrase_of(
                      "geometry.center_row = auto, which is about %.1f",
                      ogmct_alignment_at(&check->loader->layout, 0, moved.center_row).center_row)
                : ogmct_phrase_of("geometry.tilt = auto, which is about %.2f degrees",
                                  moved.tilt / OGMCT_DEGREE),
            search.misfit / check->misfit};
    return true;
}

bool ogmct_try_alignment(const ogmct_fit_check *check, const ogmct_search *searched,
                         ogmct_cause *cause)
{
    if (!ogmct_is_misfit_notable(check->misfit, check->noise))
        return true;
    ogmct_search open = ogmct_findable(
        (ogmct_search){false, !searched->tilt, !searched->center_row}, &check->detector);
    if ((!searched->center && !try_center(check, cause)) ||
        (!*cause->setting.text && (open.tilt || open.center_row) &&
         !try_tilt_and_row(check, open, cause)))
        return false;
    if (!*cause->setting.text && !searched->shifts &&
        check->shift_spread > LEAST_SUGGESTED_SHIFTS &&
        check->shifted_misfit < CLEAR_RATIO * check->misfit)
        *cause = (ogmct_cause){{"geometry.shifts = auto"}, check->shifted_misfit / check->misfit};
    return true;
}
