#include "preprocess/sliding_beam.h"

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
    double count = 0, change = 0, slope = 0, changes = 0, slopes = 0, products = 0, bends = 0;
    trend at;
    for (size_t i = REACH; i + REACH < flats->columns; i++)
        if (trend_at(flats, i, &at)) {
            count++;
            change += at.change;
            slope += at.mean_slope;
            changes += at.change * at.change;
            slopes += at.mean_slope * at.mean_slope;
            products += at.change * at.mean_slope;
            bends += at.change_slope * at.change_slope;
        }
    if (count < LEAST_COLUMNS)
        return 0;
    changes -= change * change / count;
    slopes -= slope * slope / count;
    products -= change * slope / count;
    if (!(changes > 0 && slopes > 0 && products * products > LEAST_EXPLAINED * changes * slopes))
        return 0;
    double distance = -changes / products;
    return fabs(distance) * sqrt(bends / changes) <= MOST_PHASE ? distance : 0;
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
