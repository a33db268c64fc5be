#include "preprocess/rings/abel.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <stdlib.h>
#include <string.h>

/* Within the second, a chord is averaged over its column; further out, its middle will do. */
enum { REACH = OGMCT_ABEL_REACH, EXACT_REACH = 3 };

/* The column so many further from the axis. */
static size_t further(const ogmct_abel *abel, size_t column, size_t count)
{
    return column < abel->seam ? column - count : column + count;
}

static size_t count_beyond(const ogmct_abel *abel, size_t column)
{
    return column < abel->seam ? column : abel->columns - 1 - column;
}

/* Of a disc, between its middle and a line. */
static double area_up_to(double radius, double distance)
{
    double sine = ogmct_clamp(distance / radius, -1, 1);
    return radius * radius * (sine * sqrt(1 - sine * sine) + asin(sine));
}

static double mean_chord(const ogmct_abel *abel, size_t column, double radius)
{
    double outer = abel->rims[column], inner = 2 * fabs(abel->distances[column]) - outer;
    return (area_up_to(radius, outer) - area_up_to(radius, inner)) / (outer - inner);
}

/* The mean chord that a column sees of the disc that ends so many columns further out. */
static double chord(const ogmct_abel *abel, size_t column, size_t apart)
{
    double radius = abel->rims[further(abel, column, apart)],
           middle = fabs(abel->distances[column]);
    return apart > EXACT_REACH ? 2 * sqrt(radius * radius - middle * middle)
                               : mean_chord(abel, column, radius);
}

static void place_rims(ogmct_abel *abel)
{
    for (size_t c = 0; c < abel->columns; c++) {
        size_t other = count_beyond(abel, c) ? further(abel, c, 1) : c ? c - 1 : 1;
        abel->rims[c] =
            fabs(abel->distances[c]) + fabs(abel->distances[other] - abel->distances[c]) / 2;
    }
}

ogmct_range ogmct_columns_used(const ogmct_abel *abel, size_t step)
{
    if (step == abel->seam)
        return (ogmct_range){step - 1, step + 1};
    return step < abel->seam ? (ogmct_range){step > REACH ? step - REACH : 0, step + 1}
                             : (ogmct_range){step - 1, ogmct_min_size(step + REACH, abel->columns)};
}

double ogmct_abel_entry(const ogmct_abel *abel, size_t step, size_t column)
{
    ogmct_range used = ogmct_columns_used(abel, step);
    return column >= used.begin && column < used.end ? abel->band[step][column - used.begin] : 0;
}

/* Inverts a row of the triangle of chords, from the rows further out. */
static void find_band(ogmct_abel *abel, size_t column)
{
    size_t step = ogmct_step_of(abel, column);
    ogmct_range used = ogmct_columns_used(abel, step);
    double *band = abel->band[step], own = chord(abel, column, 0);
    band[column - used.begin] = 1 / own;
    for (size_t apart = 1; apart < ogmct_length(used); apart++) {
        size_t outer = ogmct_step_of(abel, further(abel, column, apart));
        ogmct_range theirs = ogmct_columns_used(abel, outer), both = ogmct_intersect(used, theirs);
        double factor = chord(abel, column, apart) / own;
        for (size_t c = both.begin; c < both.end; c++)
            band[c - used.begin] -= factor * abel->band[outer][c - theirs.begin];
    }
}

bool ogmct_abel_open(ogmct_abel *abel, const double *distances, size_t columns, ogmct_error *error)
{
    *abel = (ogmct_abel){columns, 1, distances, ogmct_allocate(columns, sizeof(double), error),
                         ogmct_allocate(columns + 1, sizeof *abel->band, error)};
    if (!abel->rims || !abel->band)
        return false;
    while (distances[abel->seam] < 0)
        abel->seam++;
    place_rims(abel);
    for (size_t c = 0; c < abel->seam; c++)
        find_band(abel, c);
    for (size_t c = columns; c-- > abel->seam;)
        find_band(abel, c);
    abel->band[abel->seam][0] = -1;
    abel->band[abel->seam][1] = 1;
    return true;
}

void ogmct_abel_release(ogmct_abel *abel)
{
    free(abel->rims);
    free(abel->band);
}

static void invert_column(const ogmct_abel *abel, const double *profile, size_t column,
                          double *steps)
{
    double rest = profile[column];
    for (size_t apart = count_beyond(abel, column); apart > 0; apart--)
        rest -=
            chord(abel, column, apart) * steps[ogmct_step_of(abel, further(abel, column, apart))];
    steps[ogmct_step_of(abel, column)] = rest / chord(abel, column, 0);
}

void ogmct_abel_invert(const ogmct_abel *abel, const double *profile, double *steps)
{
    for (size_t c = 0; c < abel->seam; c++)
        invert_column(abel, profile, c, steps);
    for (size_t c = abel->columns; c-- > abel->seam;)
        invert_column(abel, profile, c, steps);
    steps[abel->seam] = profile[abel->seam] - profile[abel->seam - 1];
}

ogmct_range ogmct_abel_invert_wire(const ogmct_abel *abel, double radius, double *values)
{
    size_t seam = abel->seam, reach = (size_t)radius + 2;
    ogmct_range columns = {seam > reach ? seam - reach : 0,
                           ogmct_min_size(seam + reach, abel->columns)};
    for (size_t step = columns.begin; step <= columns.end; step++) {
        double sum = 0;
        for (size_t c = columns.begin; c < columns.end; c++)
            sum += ogmct_abel_entry(abel, step, c) * mean_chord(abel, c, radius);
        values[step - columns.begin] = sum;
    }
    return (ogmct_range){columns.begin, columns.end + 1};
}

void ogmct_abel_add_inverse(const ogmct_abel *abel, const double *profile, double *steps)
{
    for (size_t step = 0; step <= abel->columns; step++) {
        ogmct_range used = ogmct_columns_used(abel, step);
        double sum = 0;
        for (size_t c = used.begin; c < used.end; c++)
            sum += abel->band[step][c - used.begin] * profile[c];
        steps[step] += sum;
    }
}

void ogmct_abel_transpose(const ogmct_abel *abel, const double *steps, double *profile)
{
    memset(profile, 0, abel->columns * sizeof *profile);
    for (size_t step = 0; step <= abel->columns; step++) {
        ogmct_range used = ogmct_columns_used(abel, step);
        for (size_t c = used.begin; c < used.end; c++)
            profile[c] += abel->band[step][c - used.begin] * steps[step];
    }
}
