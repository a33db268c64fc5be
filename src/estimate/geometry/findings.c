#include "estimate/geometry/findings.h"

#include "base/numeric.h"

/* Ranges are mostly multiples of so many degrees. */
#define ROUND_RANGE 5

static double rounded(double value, double steps)
{
    return round(steps * value) / steps + 0.0;
}

static double to_digits(double value, int digits)
{
    return value == 0 ? 0 : rounded(value, pow(10, digits - 1 - floor(log10(fabs(value)))));
}

static double in_unit(const ogmct_layout *layout, double degrees)
{
    return degrees * (layout->angles.were_in_radians ? OGMCT_DEGREE : 1);
}

/* The range that a scanner was likely set to, and whether its last view was the other way: at the
 * end of that range, or a step before. */
typedef struct {
    double range;
    bool has_other_end;
} nominal_range;

static double other_steps(const ogmct_angles *angles)
{
    return 2 * (double)angles->count - 1 - angles->steps;
}

static nominal_range find_range(const ogmct_layout *layout, const ogmct_fit *fit)
{
    const ogmct_angles *angles = &layout->angles;
    double degrees = angles->range / in_unit(layout, 1), found = fabs(fit->found.range) * degrees,
           slack = fabs(degrees * ogmct_row_of(OGMCT_FIT_RANGE).unit(&fit->found)) *
                   ogmct_max(fit->uncertainty[OGMCT_FIT_RANGE] / 2, OGMCT_LEAST_MOVE),
           other = found * other_steps(angles) / angles->steps,
           off = fabs(found - rounded(found, 1.0 / ROUND_RANGE)),
           other_off = fabs(other - rounded(other, 1 / 180.0));
    if (other_off < slack && (other_off < fabs(found - rounded(found, 1 / 180.0))))
        return (nominal_range){in_unit(layout, 180 * round(other / 180)), true};
    return (nominal_range){in_unit(layout, off < slack ? ROUND_RANGE * round(found / ROUND_RANGE)
                                                       : rounded(found, 100))};
}

/* Chips mostly lie a whole number of pixels apart, which also needs no interpolation. */
static ogmct_gaps find_gaps(const ogmct_fit *fit)
{
    const ogmct_gaps *all = &fit->found.detector.gaps;
    ogmct_gaps open = {0};
    for (size_t i = 0; i < all->count; i++) {
        double width = all->widths[i],
               slack = i < OGMCT_FITTED_GAPS
                           ? ogmct_max(fit->uncertainty[OGMCT_FIT_GAP + i], OGMCT_LEAST_MOVE)
                           : 0;
        open.columns[open.count] = all->columns[i];
        open.widths[open.count] =
            fabs(width - round(width)) < slack ? round(width) : rounded(width, 100);
        open.count += open.widths[open.count] > 0;
    }
    return open;
}

ogmct_alignment ogmct_alignment_found(const ogmct_layout *layout, const ogmct_instrument *stated,
                                      const ogmct_fit *fit)
{
    const ogmct_instrument *found = &fit->found;
    const ogmct_geometry *detector = &found->detector;
    ogmct_alignment made = layout->alignment,
                    place = ogmct_alignment_at(layout, detector->center, detector->center_row);
    bool moved[OGMCT_PARAMETER_COUNT];
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        moved[i] = ogmct_parameter_change(stated, found, i) != 0;
    made.center = moved[OGMCT_FIT_CENTER] ? rounded(place.center, 100) : made.center;
    made.center_row = moved[OGMCT_FIT_CENTER_ROW] ? rounded(place.center_row, 10) : made.center_row;
    made.tilt = moved[OGMCT_FIT_TILT]
                    ? in_unit(layout, rounded(detector->tilt / OGMCT_DEGREE, 1000))
                    : made.tilt;
    made.slant = moved[OGMCT_FIT_SLANT]
                     ? in_unit(layout, rounded(detector->slant / OGMCT_DEGREE, 1000))
                     : made.slant;
    made.axis_tilt = moved[OGMCT_FIT_AXIS_TILT]
                         ? in_unit(layout, rounded(detector->axis_tilt / OGMCT_DEGREE, 100))
                         : made.axis_tilt;
    made.is_reversed ^= moved[OGMCT_FIT_DIRECTION];
    made.source_detector =
        moved[OGMCT_FIT_CONE]
            ? to_digits(ogmct_max(made.source_detector / found->cone, detector->source_origin), 4)
            : made.source_detector;
    made.feed = moved[OGMCT_FIT_FEED]
                    ? to_digits(made.feed * detector->feed / stated->detector.feed, 4)
                    : made.feed;
    if (moved[OGMCT_FIT_RANGE] && !isnan(made.range)) {
        nominal_range nominal = find_range(layout, fit);
        made.range =
            nominal.range *
            (nominal.has_other_end ? layout->angles.steps / other_steps(&layout->angles) : 1);
    }
    for (size_t i = OGMCT_FIT_GAP; i < OGMCT_FIT_DRIFT; i++)
        made.gaps = moved[i] ? find_gaps(fit) : made.gaps;
    return made;
}

ogmct_lag ogmct_lag_found(const ogmct_instrument *found)
{
    bool is_there = found->lag.fraction >= ogmct_row_of(OGMCT_FIT_LAG).negligible;
    return (ogmct_lag){is_there ? to_digits(found->lag.fraction, 3) : 0,
                       to_digits(found->lag.views, 3), rounded(found->lag.start, 100)};
}

ogmct_phrase ogmct_spell_gaps(const ogmct_gaps *gaps)
{
    ogmct_phrase list = {"none"};
    for (size_t i = 0; i < gaps->count; i++)
        list = ogmct_phrase_of("%s%s%.9g:%.9g", i ? list.text : "", i ? ", " : "", gaps->columns[i],
                               gaps->widths[i]);
    return list;
}

ogmct_phrase ogmct_spell_lag(ogmct_lag lag)
{
    return lag.fraction == 0 ? ogmct_phrase_of("none")
                             : ogmct_phrase_of("%.15g, %.15g, %.15g", lag.fraction, lag.views,
                                               isnan(lag.start) ? 0 : lag.start);
}

static ogmct_phrase name_range(const ogmct_layout *layout, const ogmct_fit *fit)
{
    const ogmct_angles *angles = &layout->angles;
    if (isnan(angles->range))
        return ogmct_phrase_of("angles that span %.4g times as much as geometry.angles, as "
                               "geometry.angle_range would give",
                               fabs(fit->found.range));
    nominal_range nominal = find_range(layout, fit);
    return nominal.has_other_end
               ? ogmct_phrase_of("geometry.angle_range = %.9g and geometry.angle_inclusive = %s",
                                 nominal.range,
                                 angles->steps < (double)angles->count ? "no" : "yes")
               : ogmct_phrase_of("geometry.angle_range = %.9g", nominal.range);
}

ogmct_phrase ogmct_name_setting(const ogmct_loader *loader, const ogmct_instrument *stated,
                                const ogmct_fit *fit, ogmct_parameter parameter)
{
    const char *key = ogmct_row_of(parameter).key;
    ogmct_alignment made = ogmct_alignment_found(&loader->layout, stated, fit);
    double degree = in_unit(&loader->layout, 1);
    switch (parameter) {
    case OGMCT_FIT_CENTER:
        return ogmct_phrase_of("%s = auto, which is about %.1f", key, made.center);
    case OGMCT_FIT_CENTER_ROW:
        return ogmct_phrase_of("%s = auto, which is about %.1f", key, made.center_row);
    case OGMCT_FIT_TILT:
        return ogmct_phrase_of("%s = auto, which is about %.2f degrees", key, made.tilt / degree);
    case OGMCT_FIT_SLANT:
        return ogmct_phrase_of("%s = auto, which is about %.2f degrees", key, made.slant / degree);
    case OGMCT_FIT_AXIS_TILT:
        return ogmct_phrase_of("%s = auto, which is about %.1f degrees", key,
                               made.axis_tilt / degree);
    case OGMCT_FIT_CURVE:
        return ogmct_phrase_of("%s = %s", key, ogmct_beam_name(fit->found.detector.beam));
    case OGMCT_FIT_DIRECTION:
        return ogmct_phrase_of("%s = %s", key, made.is_reversed ? "reversed" : "given");
    case OGMCT_FIT_RANGE:
        return name_range(&loader->layout, fit);
    case OGMCT_FIT_CONE:
        return ogmct_phrase_of("%s = %.9g", key, to_digits(made.source_detector, 3));
    case OGMCT_FIT_FEED:
        return ogmct_phrase_of("%s = %.3g", key, made.feed);
    default:
        return ogmct_phrase_of("%s = %s", key,
                               parameter < OGMCT_FIT_DRIFT ? ogmct_spell_gaps(&made.gaps).text
                               : parameter < OGMCT_FIT_LAG
                                   ? "auto"
                                   : ogmct_spell_lag(ogmct_lag_found(&fit->found)).text);
    }
}
