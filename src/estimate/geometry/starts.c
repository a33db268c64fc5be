#include "estimate/geometry/starts.h"

#include "base/memory.h"
#include "estimate/geometry/fit.h"
#include "estimate/geometry/residual.h"

/* A start that leaves more than this part of the stated one's misfit is no rival. */
#define RIVAL_RATIO 0.95

typedef struct {
    const ogmct_segment *segment;
    const ogmct_search *finds;
    const ogmct_instrument *stated;
    ogmct_misfit misfit; /* of that */
    ogmct_rivals *rivals;
    double shortest; /* of the factors on the range that may be tried */
} survey;

/* The expected misfit takes another solve, so it is measured only for the stated instrument. */
static bool measure(survey *work, const ogmct_instrument *instrument, double *ratio)
{
    const ogmct_segment *segment = work->segment;
    ogmct_reprojection coarse;
    bool is_done = ogmct_reproject(&coarse, ogmct_across_at(segment, OGMCT_COARSEST), instrument,
                                   segment->kernel, OGMCT_FULL_STEPS, segment->context->error) &&
                   (instrument != work->stated ||
                    ogmct_measure_misfit(&coarse, &work->misfit, segment->context->error));
    *ratio = is_done ? ogmct_relative_norm(&coarse, coarse.residual) / work->misfit.left : NAN;
    ogmct_reprojection_release(&coarse);
    return is_done;
}

/* A centre that is sought makes no difference, since each start has its own. */
static bool is_same(const survey *work, const ogmct_instrument *a, const ogmct_instrument *b)
{
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        if (fabs(ogmct_parameter_change(a, b, i)) > OGMCT_LEAST_QUESTIONED &&
            !(i == OGMCT_FIT_CENTER && ogmct_is_sought(work->finds->of[i])))
            return false;
    return true;
}

static void enter(const survey *work, ogmct_start start)
{
    ogmct_rivals *rivals = work->rivals;
    double span = ogmct_range_covered(&work->stated->detector), turn = 2 * OGMCT_PI;
    start.rank =
        start.ratio *
        pow(ogmct_min(span, turn) / ogmct_min(fabs(start.instrument.range) * span, turn), 2);
    bool is_new = ogmct_min(start.rank, start.ratio) < RIVAL_RATIO &&
                  !is_same(work, &start.instrument, work->stated);
    for (size_t i = 0; i < rivals->count; i++)
        is_new &= !is_same(work, &start.instrument, &rivals->of[i].instrument);
    for (size_t i = 0; is_new && i < rivals->count; i++)
        if (start.rank < rivals->of[i].rank) {
            ogmct_start worse = rivals->of[i];
            rivals->of[i] = start;
            start = worse;
        }
    if (is_new && rivals->count < OGMCT_MOST_RIVALS)
        rivals->of[rivals->count++] = start;
}

static ogmct_misfit best_misfit(const survey *work)
{
    ogmct_misfit best = work->misfit;
    best.left *= work->rivals->count > 0 ? ogmct_min(work->rivals->of[0].ratio, 1) : 1;
    return best;
}

/* Other angles make other rays opposite, so they get their own centre if it is sought. A shorter
 * range fits any data better, so it is tried only for more misfit than a sound scan can leave. */
static bool try_start(survey *work, const ogmct_instrument *from, ogmct_instrument *start,
                      double *ratio)
{
    *ratio = INFINITY;
    if (fabs(start->range) < work->shortest)
        return true;
    return (!ogmct_is_sought(work->finds->of[OGMCT_FIT_CENTER]) ||
            fabs(start->range - from->range) < OGMCT_ROUNDING ||
            ogmct_guess_center(work->segment, start)) &&
           measure(work, start, ratio);
}

/* Only the bottom of each valley counts. The shortest range always seems to be one, so the next
 * need not beat it. */
static bool sweep(survey *work, const ogmct_instrument *from, ogmct_parameter parameter)
{
    ogmct_instrument copies[OGMCT_MOST_STARTS];
    double ratios[OGMCT_MOST_STARTS];
    for (size_t i = 0; i < OGMCT_MOST_STARTS; i++)
        copies[i] = *from;
    size_t count = ogmct_row_of(parameter).starts(copies);
    for (size_t i = 0; i < count; i++)
        if (!try_start(work, from, &copies[i], &ratios[i]))
            return false;
    for (size_t i = 0; i < count; i++)
        if ((i == 0 || ratios[i] <= ratios[i - 1] ||
             (i > 1 && isinf(ratios[i - 2]) && ratios[i] < 2 * ratios[i - 1])) &&
            (i + 1 == count || ratios[i] <= ratios[i + 1]))
            enter(work, (ogmct_start){copies[i], ratios[i]});
    return true;
}

static bool try_center(survey *work)
{
    ogmct_start centred = {*work->stated};
    bool is_tried = ogmct_guess_center(work->segment, &centred.instrument) &&
                    measure(work, &centred.instrument, &centred.ratio);
    if (is_tried)
        enter(work, centred);
    return is_tried;
}

/* The wrong direction and a mere guess may leave too little misfit to be noticed, and a volume is
 * slow to try. */
static bool is_due(const survey *work, ogmct_parameter parameter)
{
    ogmct_standing standing = work->finds->of[parameter];
    ogmct_parameter_row row = ogmct_row_of(parameter);
    return standing != OGMCT_IGNORED && row.starts &&
           (standing == OGMCT_ASKED ||
            (standing == OGMCT_UNSAID && parameter == OGMCT_FIT_DIRECTION) ||
            (!work->segment->has_planes && !row.is_subtle ? !ogmct_is_tolerable(best_misfit(work))
                                                          : ogmct_is_notable(best_misfit(work))));
}

/* From the best start so far, if that is clearly better or there is only a guess to beat. To
 * parallel rays, the other direction is the other axis_tilt; and it shows only once the range is
 * right. */
static bool try_parameter(survey *work, ogmct_parameter parameter)
{
    const ogmct_rivals *rivals = work->rivals;
    bool seeks_tilt = work->finds->of[OGMCT_FIT_AXIS_TILT] == OGMCT_ASKED;
    ogmct_instrument from = rivals->count > 0 && parameter != OGMCT_FIT_AXIS_TILT &&
                                    (seeks_tilt || rivals->of[0].ratio < OGMCT_CLEAR_RATIO)
                                ? rivals->of[0].instrument
                                : *work->stated;
    from.detector.axis_tilt *= parameter == OGMCT_FIT_DIRECTION && seeks_tilt ? -1 : 1;
    work->shortest = parameter != OGMCT_FIT_RANGE || work->finds->of[parameter] == OGMCT_ASKED ? 0
                     : ogmct_is_tolerable(best_misfit(work)) ? 1 - OGMCT_ROUNDING
                                                             : ogmct_least_range(work->misfit);
    if (!sweep(work, &from, parameter))
        return false;
    from.range *= -1;
    return parameter != OGMCT_FIT_RANGE || work->finds->of[OGMCT_FIT_DIRECTION] == OGMCT_IGNORED ||
           sweep(work, &from, parameter);
}

/* Each parameter is swept by itself, and those with a mere guess go first. */
bool ogmct_find_rivals(const ogmct_segment *segment, const ogmct_search *finds,
                       const ogmct_instrument *stated, ogmct_rivals *rivals)
{
    survey work = {segment, finds, stated, .rivals = rivals};
    rivals->count = 0;
    bool is_going = measure(&work, stated, &(double){0}) &&
                    (finds->of[OGMCT_FIT_CENTER] != OGMCT_GIVEN || !ogmct_is_notable(work.misfit) ||
                     try_center(&work));
    for (int pass = 0; pass < 2; pass++)
        for (ogmct_parameter i = 0; is_going && i < OGMCT_PARAMETER_COUNT; i++) {
            bool is_guess = finds->of[i] == OGMCT_ASKED && ogmct_row_of(i).has_no_default;
            is_going = is_guess != (pass == 0) || !is_due(&work, i) || try_parameter(&work, i);
        }
    return is_going;
}
