#include "preprocess/sliding_beam.h"

#include "base/least_squares.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

/* A slide must explain this part of the difference's variance, in at least so many columns. */
#define LEAST_EXPLAINED 0.6
enum { LEAST_COLUMNS = 32, REACH = 3 };
/* It must be short beside the pattern's waves: this limit on 2 tan(phase / 2) is a third of one. */
#define MOST_PHASE 3.0

/* Of the flats' logarithms, smoothed. The detector's own gains are in neither of the first two. */
typedef struct {
    double change, change_slope, mean_slope;
} trend;

static bool trend_at(const ogmct_flat_pair *flats, size_t column, trend *found)
{
    static const double means[] = {0, 1, 4, 6, 4, 1, 0}, slopes[] = {-1, -4, -5, 0, 5, 4, 1};
    *found = (trend){0};
    for (size_t tap = 0, i = column - REACH; tap <= 2 * (size_t)REACH; tap++, i++) {
        double earlier = log((double)flats->earlier[i] - flats->dark[i]),
               later = log((double)flats->later[i] - flats->dark[i]);
        found->change += means[tap] / 16 * (later - earlier);
        found->change_slope += slopes[tap] / 32 * (later - earlier);
        found->mean_slope += slopes[tap] / 32 * (later + earlier) / 2;
    }
    return isfinite(found->change + found->change_slope + found->mean_slope);
}

/* In columns. A slide by s changes a pattern by -s times its slope; the whole may also fade. */
static double find_distance(const ogmct_flat_pair *flats)
{
    ogmct_small_system slopes = {2};
    double bends = 0;
    trend at;
    for (size_t i = REACH; i + REACH < flats->columns; i++)
        if (trend_at(flats, i, &at)) {
            ogmct_add_point(&slopes, at.change, at.mean_slope);
            bends += at.change_slope * at.change_slope;
        }
    ogmct_small_solution line = ogmct_solve_small(&slopes);
    if (slopes.equations < LEAST_COLUMNS || line.values[1] == 0 ||
        !(ogmct_explained_part(&slopes, &line) > LEAST_EXPLAINED))
        return 0;
    double distance = -1 / line.values[1];
    return fabs(distance) * sqrt(bends / line.stiffness[1]) <= MOST_PHASE ? distance : 0;
}

/* A blend lacks -t (1 - t) s² / 2 times the pattern's second derivative. */
void ogmct_find_slide(const ogmct_flat_pair *flats, float *missed)
{
    memset(missed, 0, flats->columns * sizeof *missed);
    double distance = find_distance(flats);
    trend at;
    for (size_t i = REACH; distance != 0 && i + REACH < flats->columns; i++)
        if (trend_at(flats, i, &at))
            missed[i] = (float)(distance / 2 * at.change_slope *
                                ((flats->earlier[i] + flats->later[i]) / 2 - flats->dark[i]));
}
