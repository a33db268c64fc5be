#include "preprocess/rings/abel.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <stdlib.h>
#include <string.h>

enum { REACH = OGMCT_PEELING_REACH, EXACT_REACH = 3 };

/* The column so many further from the axis. */
static size_t further(const ogmct_peeling *peeling, size_t column, size_t count)
{
    return column < peeling->seam ? column - count : column + count;
}

static size_t count_beyond(const ogmct_peeling *peeling, size_t column)
{
    return column < peeling->seam ? column : peeling->columns - 1 - column;
}

/* Of a disc, between its middle and a line. */
static double area_up_to(double radius, double distance)
{
    double sine = ogmct_clamp(distance / radius, -1, 1);
    return radius * radius * (sine * sqrt(1 - sine * sine) + asin(sine));
}

static double mean_chord(const ogmct_peeling *peeling, size_t column, double radius)
{
    double outer = peeling->rims[column], inner = 2 * fabs(peeling->distances[column]) - outer;
    return (area_up_to(radius, outer) - area_up_to(radius, inner)) / (outer - inner);
}

/* The mean chord that a column sees of the disc that ends so many columns further out. */
static double chord(const ogmct_peeling *peeling, size_t column, size_t apart)
{
    double radius = peeling->rims[further(peeling, column, apart)],
           middle = fabs(peeling->distances[column]);
    return apart > EXACT_REACH ? 2 * sqrt(radius * radius - middle * middle)
                               : mean_chord(peeling, column, radius);
}

static void place_rims(ogmct_peeling *peeling)
{
    for (size_t c = 0; c < peeling->columns; c++) {
        size_t other = count_beyond(peeling, c) ? further(peeling, c, 1) : c ? c - 1 : 1;
        peeling->rims[c] = fabs(peeling->distances[c]) +
                           fabs(peeling->distances[other] - peeling->distances[c]) / 2;
    }
}

ogmct_range ogmct_columns_used(const ogmct_peeling *peeling, size_t step)
{
    if (step == peeling->seam)
        return (ogmct_range){step - 1, step + 1};
    return step < peeling->seam
               ? (ogmct_range){step > REACH ? step - REACH : 0, step + 1}
               : (ogmct_range){step - 1, ogmct_min_size(step + REACH, peeling->columns)};
}

double ogmct_peeling_entry(const ogmct_peeling *peeling, size_t step, size_t column)
{
    ogmct_range used = ogmct_columns_used(peeling, step);
    return column >= used.begin && column < used.end ? peeling->band[step][column - used.begin] : 0;
}

/* Inverts a row of the triangle of chords, from the rows further out. */
static void find_band(ogmct_peeling *peeling, size_t column)
{
    size_t step = ogmct_step_of(peeling, column);
    ogmct_range used = ogmct_columns_used(peeling, step);
    double *band = peeling->band[step], own = chord(peeling, column, 0);
    band[column - used.begin] = 1 / own;
    for (size_t apart = 1; apart < ogmct_length(used); apart++) {
        size_t outer = ogmct_step_of(peeling, further(peeling, column, apart));
        ogmct_range theirs = ogmct_columns_used(peeling, outer),
                    both = ogmct_intersect(used, theirs);
        double factor = chord(peeling, column, apart) / own;
        for (size_t c = both.begin; c < both.end; c++)
            band[c - used.begin] -= factor * peeling->band[outer][c - theirs.begin];
    }
}

bool ogmct_peeling_open(ogmct_peeling *peeling, const double *distances, size_t columns,
                        ogmct_error *error)
{
    *peeling =
        (ogmct_peeling){columns, 1, distances, ogmct_allocate(columns, sizeof(double), error),
                        ogmct_allocate(columns + 1, sizeof *peeling->band, error)};
    if (!peeling->rims || !peeling->band)
        return false;
    while (distances[peeling->seam] < 0)
        peeling->seam++;
    place_rims(peeling);
    for (size_t c = 0; c < peeling->seam; c++)
        find_band(peeling, c);
    for (size_t c = columns; c-- > peeling->seam;)
        find_band(peeling, c);
    peeling->band[peeling->seam][0] = -1;
    peeling->band[peeling->seam][1] = 1;
    return true;
}

void ogmct_peeling_release(ogmct_peeling *peeling)
{
    free(peeling->rims);
    free(peeling->band);
}

static void peel_column(const ogmct_peeling *peeling, const double *profile, size_t column,
                        double *steps)
{
    double rest = profile[column];
    for (size_t apart = count_beyond(peeling, column); apart > 0; apart--)
        rest -= chord(peeling, column, apart) *
                steps[ogmct_step_of(peeling, further(peeling, column, apart))];
    steps[ogmct_step_of(peeling, column)] = rest / chord(peeling, column, 0);
}

void ogmct_peel(const ogmct_peeling *peeling, const double *profile, double *steps)
{
    for (size_t c = 0; c < peeling->seam; c++)
        peel_column(peeling, profile, c, steps);
    for (size_t c = peeling->columns; c-- > peeling->seam;)
        peel_column(peeling, profile, c, steps);
    steps[peeling->seam] = profile[peeling->seam] - profile[peeling->seam - 1];
}

ogmct_range ogmct_peel_wire(const ogmct_peeling *peeling, double radius, double *values)
{
    size_t seam = peeling->seam, reach = (size_t)radius + 2;
    ogmct_range columns = {seam > reach ? seam - reach : 0,
                           ogmct_min_size(seam + reach, peeling->columns)};
    for (size_t step = columns.begin; step <= columns.end; step++) {
        double sum = 0;
        for (size_t c = columns.begin; c < columns.end; c++)
            sum += ogmct_peeling_entry(peeling, step, c) * mean_chord(peeling, c, radius);
        values[step - columns.begin] = sum;
    }
    return (ogmct_range){columns.begin, columns.end + 1};
}

void ogmct_add_peeled(const ogmct_peeling *peeling, const double *profile, double *steps)
{
    for (size_t step = 0; step <= peeling->columns; step++) {
        ogmct_range used = ogmct_columns_used(peeling, step);
        double sum = 0;
        for (size_t c = used.begin; c < used.end; c++)
            sum += peeling->band[step][c - used.begin] * profile[c];
        steps[step] += sum;
    }
}

void ogmct_peel_transposed(const ogmct_peeling *peeling, const double *steps, double *profile)
{
    memset(profile, 0, peeling->columns * sizeof *profile);
    for (size_t step = 0; step <= peeling->columns; step++) {
        ogmct_range used = ogmct_columns_used(peeling, step);
        for (size_t c = used.begin; c < used.end; c++)
            profile[c] += peeling->band[step][c - used.begin] * steps[step];
    }
}
