#include "operators/fourier/mellin.h"

#include "base/numeric.h"

#include <complex.h>

/* Cycles for each slice or row at a zone's top, as a box has some beyond one half; and more in
 * each unit of ln z, since near the plane a ray stays within a slice and no ringing averages out.
 */
#define BAND 0.56
#define NEAR_PLANE 2
/* Of a zone in √z, at most. Thin ones cost more for their margins, and thick ones for their
 * matrices, and for the frequencies that only their top needs. */
#define THICKNESS 4
/* Zones blend over so many slices, or their ringing would leave a seam. Ringing reaches so far. */
#define BLEND 4.0
#define RINGING 2
/* The top of the innermost zone. */
#define INNERMOST 12
/* The logarithm has no end towards the plane. So what lies within CORE of it is taken to be even,
 * and is not magnified. It is a plateau in ln z, on which rows stay this far from either end. */
#define CORE 0.25
#define PLATEAU 0.25

typedef struct {
    double low, high;
} interval;

double ogmct_row_height(const ogmct_geometry *geometry)
{
    return geometry->row_pitch / ogmct_magnification(geometry) / geometry->pixel;
}

/* Of ln(d / R). */
static interval shifts_of(const ogmct_geometry *geometry)
{
    double part = ogmct_image_radius(geometry) / geometry->source_origin;
    return (interval){log1p(-part), part};
}

/* Where in ln z the rows have their part within the core. */
static interval core_of_rows(const ogmct_geometry *geometry)
{
    double high = log(CORE) - shifts_of(geometry).high - PLATEAU;
    return (interval){high - PLATEAU, high};
}

static interval core_of_slices(const ogmct_geometry *geometry)
{
    return (interval){core_of_rows(geometry).low + shifts_of(geometry).low - PLATEAU, log(CORE)};
}

/* A line of slices or rows, by their distance from the plane on one side. */
typedef struct {
    size_t count;
    double center, step;
} ladder;

static ladder slices_of(const ogmct_geometry *geometry, double side)
{
    return (ladder){geometry->slices, geometry->center_slice, side};
}

static ladder rows_of(const ogmct_geometry *geometry, double side)
{
    return (ladder){geometry->rows, geometry->center_row, side * ogmct_row_height(geometry)};
}

static interval extent_of(ladder cells, ogmct_range some)
{
    double one = ((double)some.begin - 0.5 - cells.center) * cells.step,
           other = ((double)some.end - 0.5 - cells.center) * cells.step;
    return (interval){ogmct_max(ogmct_min(one, other), 0), ogmct_max(ogmct_max(one, other), 0)};
}

static ogmct_range cells_within(ladder cells, interval distances)
{
    double one = ogmct_max(distances.low, 0) / cells.step + cells.center + 0.5,
           other = distances.high / cells.step + cells.center + 0.5, count = (double)cells.count;
    return (ogmct_range){(size_t)ogmct_clamp(floor(ogmct_min(one, other)), 0, count),
                         (size_t)ogmct_clamp(ceil(ogmct_max(one, other)), 0, count)};
}

static interval logarithm_of(interval distances, interval core)
{
    return (interval){distances.low < CORE ? core.low : log(distances.low),
                      log(ogmct_max(distances.high, CORE))};
}

/* The period keeps the zone's copies clear of its rows. Returns false if it has none. */
static bool lay_out(const ogmct_geometry *geometry, ogmct_zone *zone)
{
    ladder slices = slices_of(geometry, zone->side), rows = rows_of(geometry, zone->side);
    zone->slices = cells_within(slices, (interval){zone->near - BLEND / 2, zone->far + BLEND / 2});
    interval own = extent_of(slices, zone->slices), shifts = shifts_of(geometry);
    double cell = ogmct_max(fabs(rows.step), 1), margin = RINGING * cell;
    zone->rows = cells_within(
        rows, (interval){own.low / exp(shifts.high) - 1, own.high / exp(shifts.low) + margin});
    interval from = logarithm_of(own, core_of_slices(geometry)),
             to = logarithm_of(extent_of(rows, zone->rows), core_of_rows(geometry));
    zone->period = ogmct_max(to.high + shifts.high - from.low, from.high - shifts.low - to.low) +
                   margin / ogmct_max(own.high, INNERMOST);
    zone->frequencies =
        (size_t)ceil((BAND * ogmct_max(own.high / cell, INNERMOST) + NEAR_PLANE) * zone->period) +
        1;
    return ogmct_length(zone->slices) > 0 && ogmct_length(zone->rows) > 0;
}

static size_t find_on_side(const ogmct_geometry *geometry, double side, ogmct_zone *zones)
{
    interval all = extent_of(slices_of(geometry, side), (ogmct_range){0, geometry->slices});
    bool has_innermost = all.low < INNERMOST / 2.0 && all.high > 2 * INNERMOST;
    double low = sqrt(has_innermost ? INNERMOST : all.low), span = sqrt(all.high) - low,
           others = all.high > 2 * INNERMOST
                        ? ogmct_clamp(ceil(span / THICKNESS), 1, OGMCT_MOST_ZONES / 2.0 - 1)
                        : 1;
    size_t count = 0;
    for (int i = -has_innermost; all.high > 0 && i < (int)others; i++) {
        zones[count] =
            (ogmct_zone){side, i > -has_innermost ? pow(low + span * i / others, 2) : -INFINITY,
                         i + 1 < others ? pow(low + span * (i + 1) / others, 2) : INFINITY};
        count += lay_out(geometry, &zones[count]);
    }
    return count;
}

size_t ogmct_find_zones(const ogmct_geometry *geometry, ogmct_zone zones[OGMCT_MOST_ZONES])
{
    size_t below = find_on_side(geometry, -1, zones);
    return below + find_on_side(geometry, 1, zones + below);
}

double ogmct_zone_frequency(const ogmct_zone *zone, size_t m)
{
    return 2 * OGMCT_PI * (double)m / zone->period;
}

/* Of exp(rate × ln z), over ln z. */
static double complex integral(interval logarithms, double complex rate)
{
    return rate == 0 ? logarithms.high - logarithms.low
                     : (cexp(rate * logarithms.high) - cexp(rate * logarithms.low)) / rate;
}

static interval beyond_core(interval cell)
{
    return (interval){log(ogmct_max(cell.low, CORE)), log(ogmct_max(cell.high, CORE))};
}

static double within_core(interval cell)
{
    return ogmct_min(cell.high, CORE) - ogmct_min(cell.low, CORE);
}

static double share_beyond(double cut, double distance)
{
    return (1 + sin(OGMCT_PI * ogmct_clamp((distance - cut) / BLEND, -0.5, 0.5))) / 2;
}

void ogmct_factors_of_slices(const ogmct_geometry *geometry, const ogmct_zone *zone, size_t m,
                             float *factors)
{
    double complex rate = -ogmct_zone_frequency(zone, m) * I,
                   of_core = integral(core_of_slices(geometry), rate) / CORE;
    for (size_t slice = zone->slices.begin; slice < zone->slices.end; slice++, factors++) {
        interval cell = extent_of(slices_of(geometry, zone->side), (ogmct_range){slice, slice + 1});
        double middle = cell.high - 0.5,
               share = share_beyond(zone->near, middle) - share_beyond(zone->far, middle);
        double complex factor = share / zone->period *
                                (integral(beyond_core(cell), rate) + within_core(cell) * of_core);
        factors[0] = (float)creal(factor);
        factors[ogmct_length(zone->slices)] = (float)cimag(factor);
    }
}

void ogmct_factors_of_rows(const ogmct_geometry *geometry, const ogmct_zone *zone, size_t m,
                           float *factors)
{
    double complex rate = ogmct_zone_frequency(zone, m) * I,
                   of_core = integral(core_of_rows(geometry), rate) / PLATEAU;
    double scale = (m ? 2 : 1) / ogmct_row_height(geometry);
    for (size_t row = zone->rows.begin; row < zone->rows.end; row++, factors++) {
        interval cell = extent_of(rows_of(geometry, zone->side), (ogmct_range){row, row + 1});
        double complex factor =
            scale * (integral(beyond_core(cell), 1 + rate) + within_core(cell) * of_core);
        factors[0] = (float)creal(factor);
        factors[ogmct_length(zone->rows)] = (float)-cimag(factor);
    }
}
