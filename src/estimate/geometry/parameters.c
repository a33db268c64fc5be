#include "estimate/geometry/parameters.h"

#include "base/numeric.h"
#include "estimate/geometry/resolution.h"

#include <stddef.h>

/* Starts lie within the width of the misfit's valley from each other. */
#define RANGE_SPACING (30 * OGMCT_DEGREE)
#define TILT_SPACING (15 * OGMCT_DEGREE)
enum {

    SHORTEST_RANGE = 3,
    LONGEST_RANGE = 15,
    TILT_STARTS = 10,

    FEEDS_PER_OCTAVE = 3,
    FEED_OCTAVES = 2
};

static bool has_rows(const ogmct_layout *layout)
{
    return layout->detector.rows >= OGMCT_LEAST_ROWS;
}

static bool can_tilt(const ogmct_layout *layout)
{
    return has_rows(layout) && !ogmct_is_curved(layout->detector.beam);
}

/* On other orbits, another center_row does little but move the object along z. */
static bool is_circular_cone(const ogmct_layout *layout)
{
    return has_rows(layout) && ogmct_is_cone(layout->detector.beam) &&
           ogmct_is_circle(&layout->detector);
}

static bool has_angles(const ogmct_layout *layout)
{
    return !layout->is_tabled;
}

/* In parallel beam, the wrong direction only mirrors the image. */
static bool has_source(const ogmct_layout *layout)
{
    return has_angles(layout) && layout->detector.beam != OGMCT_PARALLEL;
}

static bool could_curve(const ogmct_layout *layout)
{
    return has_source(layout) && layout->detector.axis_tilt == 0 && layout->detector.tilt == 0 &&
           layout->detector.slant == 0;
}

static bool has_feed(const ogmct_layout *layout)
{
    return has_angles(layout) && layout->detector.feed != 0;
}

static bool has_axis_tilt(const ogmct_layout *layout)
{
    return has_angles(layout) && layout->detector.axis_tilt != 0;
}

static bool is_circle(const ogmct_layout *layout)
{
    return has_angles(layout) && ogmct_is_circle(&layout->detector);
}

/* In columns, to the detector's further end. */
static double reach_of(const ogmct_instrument *instrument)
{
    const ogmct_geometry *detector = &instrument->detector;
    return ogmct_max(detector->center, (double)detector->columns - detector->center);
}

static double one_column(const ogmct_instrument *instrument)
{
    (void)instrument;
    return 1;
}

/* The plane of the orbit moves rays only by the cone's angle, so its row may take long steps. */
static double row_unit(const ogmct_instrument *instrument)
{
    return 4 * instrument->detector.pitch / instrument->detector.row_pitch;
}

static double tilt_unit(const ogmct_instrument *instrument)
{
    const ogmct_geometry *detector = &instrument->detector;
    return 2 * detector->pitch / ((double)detector->rows * detector->row_pitch);
}

static double angle_unit(const ogmct_instrument *instrument)
{
    return 1 / reach_of(instrument);
}

/* Both a slant and the cone's angle move a ray by the square of its distance from the axis. */
static double cone_unit(const ogmct_instrument *instrument)
{
    const ogmct_geometry *detector = &instrument->detector;
    return detector->source_detector / (detector->pitch * pow(reach_of(instrument), 2));
}

static double slant_unit(const ogmct_instrument *instrument)
{
    return cone_unit(instrument) / instrument->cone;
}

/* Views that see the same rays lie about a turn apart at most. */
static double range_unit(const ogmct_instrument *instrument)
{
    return copysign(2 * angle_unit(instrument) /
                        ogmct_min(ogmct_range_covered(&instrument->detector), 2 * OGMCT_PI),
                    instrument->range);
}

static double feed_unit(const ogmct_instrument *instrument)
{
    return instrument->detector.pitch / ogmct_magnification(&instrument->detector);
}

static double lag_views_unit(const ogmct_instrument *instrument)
{
    return 4 * instrument->lag.views * angle_unit(instrument);
}

static double lag_start_unit(const ogmct_instrument *instrument)
{
    return 4 * angle_unit(instrument);
}

static size_t other_curve(ogmct_instrument *copies)
{
    static const ogmct_beam others[] = {OGMCT_PARALLEL, OGMCT_FAN_ARC, OGMCT_FAN, OGMCT_CONE_ARC,
                                        OGMCT_CONE};
    copies->detector.beam = others[copies->detector.beam];
    return 1;
}

static size_t other_direction(ogmct_instrument *copies)
{
    copies->range *= -1;
    return 1;
}

/* The round ranges up to a little over a turn, and half and twice as far where those are longer. */
static size_t other_ranges(ogmct_instrument *copies)
{
    double span = ogmct_range_covered(&copies->detector), sign = copysign(1, copies->range);
    size_t count = 0;
    for (int i = SHORTEST_RANGE; copies->detector.feed == 0 && i <= LONGEST_RANGE; i++)
        copies[count++].range = sign * i * RANGE_SPACING / span;
    for (int octave = -1; octave <= 1; octave++)
        if (copies->detector.feed != 0 || exp2(octave) * span > LONGEST_RANGE * RANGE_SPACING)
            copies[count++].range = sign * exp2(octave);
    return count;
}

/* Conventions differ on the sign of a feed, and on where it is measured. */
static size_t other_feeds(ogmct_instrument *copies)
{
    size_t count = 0;
    for (int sign = -1; sign <= 1; sign += 2)
        for (int i = -FEED_OCTAVES * FEEDS_PER_OCTAVE; i <= FEEDS_PER_OCTAVE; i++)
            copies[count++].detector.feed *= sign * exp2((double)i / FEEDS_PER_OCTAVE);
    return count;
}

static size_t other_axis_tilts(ogmct_instrument *copies)
{
    for (int i = 0; i < TILT_STARTS; i++)
        copies[i].detector.axis_tilt = (i - (TILT_STARTS - 1) / 2.0) * TILT_SPACING;
    return TILT_STARTS;
}

#define AT(field) offsetof(ogmct_instrument, field)
#define DEGREES(most) -(most)*OGMCT_DEGREE, (most)*OGMCT_DEGREE
#define ANY -INFINITY, INFINITY

/* The row of a gap or a drift also serves those that follow it. */
static const ogmct_parameter_row rows[OGMCT_PARAMETER_COUNT] = {
    [OGMCT_FIT_CENTER] = {"geometry.center", OGMCT_WARPS_DETECTOR, AT(detector.center), NULL,
                          one_column, ANY, .is_well_known = true, .is_subtle = true},
    [OGMCT_FIT_CENTER_ROW] = {"geometry.center_row", OGMCT_MOVES_ORBIT, AT(detector.center_row),
                              is_circular_cone, row_unit, ANY, .is_subtle = true,
                              .needs_rows = true},
    [OGMCT_FIT_TILT] = {"geometry.tilt", OGMCT_WARPS_DETECTOR, AT(detector.tilt), can_tilt,
                        tilt_unit, DEGREES(19), .is_subtle = true, .needs_rows = true},
    [OGMCT_FIT_SLANT] = {"geometry.slant", OGMCT_WARPS_DETECTOR, AT(detector.slant),
                         ogmct_can_slant, slant_unit, DEGREES(30)},
    [OGMCT_FIT_CURVE] = {"geometry.type", .shows = could_curve, .starts = other_curve},
    [OGMCT_FIT_DIRECTION] = {"geometry.direction", .shows = has_source, .starts = other_direction,
                             .is_subtle = true},
    [OGMCT_FIT_RANGE] = {"geometry.angle_range", OGMCT_MOVES_ORBIT, AT(range), has_angles,
                         range_unit, ANY, other_ranges, .is_well_known = true,
                         .hides_faults = true},
    [OGMCT_FIT_CONE] = {"geometry.source_detector", OGMCT_MOVES_ORBIT, AT(cone), has_source,
                        cone_unit, 1 / 256.0, 4, .has_no_default = true},
    [OGMCT_FIT_FEED] = {"geometry.feed", OGMCT_MOVES_ORBIT, AT(detector.feed), has_feed, feed_unit,
                        ANY, other_feeds, .has_no_default = true, .is_subtle = true},
    [OGMCT_FIT_AXIS_TILT] = {"geometry.axis_tilt", OGMCT_MOVES_ORBIT, AT(detector.axis_tilt),
                             has_axis_tilt, angle_unit, DEGREES(85), other_axis_tilts,
                             .has_no_default = true, .is_subtle = true},
    [OGMCT_FIT_GAP] = {"data.gaps", OGMCT_WARPS_DETECTOR, AT(detector.gaps.widths), NULL,
                       one_column, 0, INFINITY},
    [OGMCT_FIT_DRIFT] = {"geometry.shifts", OGMCT_WARPS_DETECTOR, AT(drifts), is_circle, one_column,
                         ANY, .is_subtle = true, .is_of_half_turn = true},
    [OGMCT_FIT_SHIFTS] = {"geometry.shifts", .is_subtle = true},
    [OGMCT_FIT_LAG] = {"prepare.lag", OGMCT_CHANGES_READINGS, AT(lag.fraction), NULL, angle_unit, 0,
                       0.5, .negligible = 0.005},
    [OGMCT_FIT_LAG_VIEWS] = {"prepare.lag", OGMCT_CHANGES_READINGS, AT(lag.views), NULL,
                             lag_views_unit, 1.5, 1e6, .shapes_lag = true},
    [OGMCT_FIT_LAG_START] = {"prepare.lag", OGMCT_CHANGES_READINGS, AT(lag.start), NULL,
                             lag_start_unit, 0, 1, .shapes_lag = true},
    [OGMCT_FIT_HARDENING] = {NULL, OGMCT_CHANGES_READINGS, AT(hardening), NULL, angle_unit, 0, 1},
    [OGMCT_FIT_SCATTER] = {NULL, OGMCT_CHANGES_READINGS, AT(scatter), NULL, angle_unit, 0, 1}};

ogmct_parameter_row ogmct_row_of(ogmct_parameter parameter)
{
    ogmct_parameter first = parameter;
    while (!rows[first].key && !rows[first].unit)
        first--;
    ogmct_parameter_row row = rows[first];
    row.offset += (parameter - first) * sizeof(double);
    return row;
}

static double value_of(const ogmct_instrument *instrument, ogmct_parameter parameter)
{
    return *(const double *)((const char *)instrument + ogmct_row_of(parameter).offset);
}

void ogmct_move_parameter(ogmct_instrument *instrument, ogmct_parameter parameter, double columns)
{
    ogmct_parameter_row row = ogmct_row_of(parameter);
    double *field = ogmct_field_of(instrument, parameter);
    *field = ogmct_clamp(*field + columns * row.unit(instrument), row.least, row.most);
    instrument->detector.center =
        parameter == OGMCT_FIT_CENTER
            ? ogmct_clamp(*field, -0.5, (double)instrument->detector.columns - 0.5)
            : instrument->detector.center;
}

double ogmct_parameter_change(const ogmct_instrument *from, const ogmct_instrument *to,
                              ogmct_parameter parameter)
{
    if (ogmct_row_of(parameter).shapes_lag && from->lag.fraction == 0 && to->lag.fraction == 0)
        return 0;
    switch (parameter) {
    case OGMCT_FIT_CURVE:
        return to->detector.beam != from->detector.beam ? INFINITY : 0;
    case OGMCT_FIT_DIRECTION:
        return to->range * from->range < 0 ? INFINITY : 0;
    case OGMCT_FIT_SHIFTS:
        return to->detector.shifts != from->detector.shifts ? INFINITY : 0;
    case OGMCT_FIT_RANGE:
        return (fabs(to->range) - fabs(from->range)) / fabs(range_unit(to));
    default:
        return value_of(to, parameter) == value_of(from, parameter)
                   ? 0
                   : (value_of(to, parameter) - value_of(from, parameter)) /
                         ogmct_row_of(parameter).unit(to);
    }
}

void ogmct_copy_parameter(ogmct_instrument *to, const ogmct_instrument *from,
                          ogmct_parameter parameter)
{
    switch (parameter) {
    case OGMCT_FIT_CURVE:
        to->detector.beam = from->detector.beam;
        break;
    case OGMCT_FIT_DIRECTION:
        to->range = copysign(to->range, from->range);
        break;
    case OGMCT_FIT_SHIFTS:
        to->detector.shifts = from->detector.shifts;
        break;
    case OGMCT_FIT_RANGE:
        to->range = copysign(from->range, to->range);
        break;
    default:
        *ogmct_field_of(to, parameter) = value_of(from, parameter);
    }
}

ogmct_search ogmct_findable(ogmct_search finds, const ogmct_layout *layout)
{
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++) {
        ogmct_parameter_row row = ogmct_row_of(i);
        finds.of[i] = row.shows && !row.shows(layout) ? OGMCT_IGNORED : finds.of[i];
    }
    return finds;
}

const char *ogmct_asked_key(const ogmct_search *finds)
{
    for (ogmct_parameter i = 0; i < OGMCT_PARAMETER_COUNT; i++)
        if (finds->of[i] == OGMCT_ASKED)
            return ogmct_row_of(i).key;
    return NULL;
}
