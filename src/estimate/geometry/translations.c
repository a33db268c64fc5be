/* No file says from which side its frames are seen, nor whether a stage sits below the rotation or
 * turns with it. So the frames are asked which way a translation moves their picture. */
#include "estimate/geometry/translations.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "base/units.h"
#include "io/arrays/keyed_frames.h"

#include <math.h>
#include <stdlib.h>

/* Each pair costs the reading of two frames. */
enum { MOST_PAIRS = 16 };

/* In pixels: a smaller step between two views does not show. */
#define LEAST_STEP 0.3

/* The votes, each of at most 1, must add up to so many times the root of their number, which chance
 * seldom does, and to this part of their sizes. */
#define CLEAR_VOTE 0.6
#define AGREEMENT 0.8

typedef struct {
    ogmct_context *context;
    const ogmct_scan_options *options;
    const ogmct_frames *frames;
    const ogmct_layout *layout;
    bool is_upward;
    size_t length;  /* of the detector, in that direction */
    double *pixels; /* the translation, for each view of the whole scan */
} motion;

static double place_of(const motion *work, size_t view)
{
    return work->pixels[ogmct_view_at(work->layout, view)];
}

/* Overwrites `profile` with a frame's sums across the motion. Missing values repeat the last. */
static bool read_profile(const motion *work, size_t view, double *profile, double *line)
{
    ogmct_dataset *stack = work->frames->projections;
    double last = 0;
    for (size_t i = 0; i < work->length; i++)
        profile[i] = 0;
    for (size_t row = 0; row < stack->rows; row++) {
        if (!stack->read(stack, ogmct_view_at(work->layout, view), (ogmct_selection){row, 1, 1},
                         line, work->context->error))
            return ogmct_blame(work->context->error, "data.projections");
        for (size_t column = 0; column < stack->columns; column++) {
            last = isfinite(line[column]) ? line[column] : last;
            profile[work->is_upward ? row : column] += last;
        }
    }
    return true;
}

/* The variance of b[i + step] - a[i], so that a brighter beam counts for nothing. */
static double mismatch(const double *a, const double *b, size_t length, double step)
{
    size_t rim = (size_t)fabs(step) + 1;
    ogmct_moments differences = {0};
    for (size_t i = rim; i + rim < length; i++) {
        double at = (double)i + step, part = at - floor(at);
        ogmct_add_value(&differences, (1 - part) * b[(size_t)at] + part * b[(size_t)at + 1] - a[i]);
    }
    return pow(ogmct_deviation(differences), 2);
}

/* The sums along rows hardly change as the object turns, so views far apart can be compared. */
static size_t partner_of(const motion *work, size_t view)
{
    size_t views = work->layout->detector.views;
    return work->is_upward ? (view + views / 2) % views : ogmct_min_size(view + 1, views - 1);
}

static double step_of(const motion *work, size_t view)
{
    return place_of(work, partner_of(work, view)) - place_of(work, view);
}

static size_t largest_step_in(const motion *work, ogmct_range views)
{
    size_t best = views.begin;
    for (size_t view = views.begin; view < views.end; view++)
        best = fabs(step_of(work, view)) > fabs(step_of(work, best)) ? view : best;
    return best;
}

/* From 1, if the picture moves as the translation does, to -1 if it moves against it. */
static bool compare_pair(const motion *work, size_t view, double *scratch, double *vote)
{
    double *own = scratch, *other = own + work->length, *line = other + work->length;
    if (!read_profile(work, view, own, line) ||
        !read_profile(work, partner_of(work, view), other, line))
        return false;
    double with = mismatch(own, other, work->length, step_of(work, view)),
           against = mismatch(own, other, work->length, -step_of(work, view));
    *vote = with + against > 0 ? (against - with) / (against + with) : 0;
    return true;
}

/* `*sign` is 0 if pairs of views from all parts of the scan do not agree on one. */
static bool find_sign(const motion *work, double *sign)
{
    size_t views = work->layout->detector.views, part = ogmct_pieces(views, MOST_PAIRS);
    double *scratch = ogmct_allocate(2 * work->length + work->layout->whole.columns,
                                     sizeof *scratch, work->context->error);
    double sum = 0, sizes = 0, pairs = 0;
    bool is_read = scratch != NULL;
    for (size_t first = 0; is_read && first < views; first += part) {
        size_t view =
            largest_step_in(work, (ogmct_range){first, ogmct_min_size(first + part, views)});
        double vote = 0;
        if (fabs(step_of(work, view)) < LEAST_STEP)
            continue;
        is_read = compare_pair(work, view, scratch, &vote);
        sum += vote;
        sizes += fabs(vote);
        pairs++;
    }
    *sign = fabs(sum) > CLEAR_VOTE * sqrt(pairs) && fabs(sum) > AGREEMENT * sizes ? copysign(1, sum)
                                                                                  : 0;
    free(scratch);
    return is_read;
}

/* Turns lengths into pixels from their mean, and returns the farthest; NaN if one is unknown. */
static double take_varying_part(const motion *work, double pixels_per_unit)
{
    size_t views = work->layout->detector.views;
    double mean = 0, farthest = 0;
    for (size_t view = 0; view < views; view++)
        mean += place_of(work, view) / (double)views;
    for (size_t view = 0; view < work->layout->whole.views; view++) {
        double place = (work->pixels[view] - mean) * pixels_per_unit;
        work->pixels[view] = isfinite(place) ? place : 0;
    }
    for (size_t view = 0; view < views; view++)
        farthest = ogmct_max(farthest, fabs(place_of(work, view)));
    return isfinite(mean * pixels_per_unit) ? farthest : NAN;
}

static const char *find_obstacle(const motion *work, const char *unit)
{
    const ogmct_geometry *detector = &work->layout->detector;
    double pixel = (work->is_upward ? work->layout->whole_row_pitch : detector->pitch) /
                   ogmct_magnification(detector) * work->options->layout.metres,
           pixels = work->options->file.has_pixel_corrections ? 1 : ogmct_metres_in(unit) / pixel,
           farthest = take_varying_part(work, pixels);
    return isnan(pixels) && isnan(ogmct_metres_in(unit)) ? "it has no known unit"
           : !(pixels > 0 && pixels < INFINITY)          ? "the size of a pixel is not known"
           : isnan(farthest)                             ? "some of its values are not finite"
           : farthest > (double)work->length / 4
               ? "it takes the sample a long way across the detector, as in a helix or a mosaic"
           : work->options->frames.is_transposed ||
                   ogmct_has_sinogram_pages(&work->options->frames, work->frames->projections)
               ? "the frames are not upright images"
               : NULL;
}

/* Where the frames leave it open, an upright picture has its first row on top, and a
 * correction undoes the move. */
static double usual_sign(const motion *work)
{
    const ogmct_frame_options *frames = &work->options->frames;
    if (work->options->file.has_pixel_corrections)
        return (work->is_upward ? frames->flips_rows : frames->flips_columns) ? 1 : -1;
    bool is_upright = frames->flips_rows == work->options->file.flips_rows;
    return !work->is_upward ? 0 : is_upright ? -1 : 1;
}

static bool settle_sign(const motion *work, const char *name, const char *unit, double *sign)
{
    const char *obstacle = find_obstacle(work, unit);
    if (!obstacle && !find_sign(work, sign))
        return false;
    *sign = obstacle || *sign != 0 ? *sign : usual_sign(work);
    if (*sign != 0)
        return ogmct_note(work->context, "%s is applied: more means %s %s", name,
                          *sign > 0 ? "later" : "earlier", work->is_upward ? "rows" : "columns");
    return ogmct_warn(
        work->context, "%s varies, and is not applied, as %s; see geometry.shifts", name,
        obstacle ? obstacle : "neither the file nor the frames tell which way it moves them");
}

static bool add_translation(motion work, const ogmct_locator *list, ogmct_shift *shifts,
                            bool *has_moved)
{
    if (!*list->text)
        return true;
    ogmct_error error;
    ogmct_phrase unit;
    double sign = 0;
    work.length = work.is_upward ? work.layout->whole.rows : work.layout->whole.columns;
    work.pixels = ogmct_values_for(work.frames, list, OGMCT_KEY_PROJECTION,
                                   work.layout->whole.views, &unit, &error);
    if (!work.pixels)
        return ogmct_warn(work.context, "a translation is not applied: %s", error.message);
    bool is_done = settle_sign(&work, list->text, unit.text, &sign);
    for (size_t view = 0; sign != 0 && view < work.layout->whole.views; view++)
        *(work.is_upward ? &shifts[view].along : &shifts[view].across) = sign * work.pixels[view];
    *has_moved |= sign != 0;
    free(work.pixels);
    return is_done;
}

bool ogmct_apply_translations(ogmct_context *context, const ogmct_scan_options *options,
                              const ogmct_frames *frames, ogmct_layout *layout)
{
    ogmct_shift *shifts = ogmct_allocate(layout->whole.views, sizeof *shifts, context->error);
    bool has_moved = false;
    bool is_found = shifts &&
                    add_translation((motion){context, options, frames, layout, false},
                                    &options->file.sideways, shifts, &has_moved) &&
                    add_translation((motion){context, options, frames, layout, true},
                                    &options->file.upward, shifts, &has_moved);
    if (is_found && has_moved)
        return ogmct_layout_shift(layout, shifts, context->error);
    free(shifts);
    return is_found;
}
