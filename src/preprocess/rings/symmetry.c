#include "preprocess/rings/symmetry.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "geometry/geometry.h"

#include <string.h>

/* Logarithms of the likelihood ratio: where belief begins, where it is whole, and the price of a
 * middle that is not the axis. */
#define FAINT 1.5
#define CLEAR 3
#define OFF_AXIS_PRICE 2
/* Columns for each independent value, over the blur. */
#define GRAIN 2.7

/* The middle is tried in quarters of a column. A smoothed value has so many taps. */
enum { QUARTERS = 8, TAPS = 8, NARROWEST_WINDOW = 16 };

double ogmct_detail_at(const double *values, size_t columns, size_t column)
{
    const double *at = values + column;
    return column < 4 || column + 4 >= columns
               ? 0
               : (6 * at[0] - 4 * (at[-2] + at[2]) + at[-4] + at[4]) / sqrt(70);
}

typedef struct {
    ptrdiff_t first;
    double shares[TAPS];
} kernel;

/* Mirroring between columns blurs, so both sides are blurred alike. */
static kernel kernel_at(double column, double blur)
{
    kernel made = {(ptrdiff_t)floor(column) + 1 - TAPS / 2};
    double total = 0;
    for (int i = 0; i < TAPS; i++)
        total += made.shares[i] = exp(-pow(((double)(made.first + i) - column) / blur, 2) / 2);
    for (int i = 0; i < TAPS; i++)
        made.shares[i] /= total;
    return made;
}

static double smoothed(ogmct_profile profile, const kernel *by, ptrdiff_t shift)
{
    double sum = 0;
    for (ptrdiff_t i = 0, c = by->first + shift; i < TAPS; i++, c++)
        sum += c >= 0 && c < (ptrdiff_t)profile.columns ? by->shares[i] * profile.values[c] : 0;
    return sum;
}

/* Leaves the odd part in `spare`, and returns the columns whose mirror image is measured. */
static ogmct_range split(ogmct_profile profile, ogmct_even_part parts)
{
    double end = (double)profile.columns, twice = 2 * profile.center;
    ogmct_range paired = {(size_t)ogmct_clamp(ceil(twice - end + 1), 0, end),
                          (size_t)ogmct_clamp(floor(twice) + 1, 0, end)};
    kernel direct = kernel_at(0, profile.blur), mirrored = kernel_at(twice, profile.blur);
    memset(parts.even, 0, profile.columns * sizeof *parts.even);
    for (size_t c = paired.begin; c < paired.end; c++) {
        double own = smoothed(profile, &direct, (ptrdiff_t)c),
               other = smoothed(profile, &mirrored, -(ptrdiff_t)c);
        parts.even[c] = (own + other) / 2;
        parts.spare[c] = (own - other) / 2;
    }
    return paired;
}

/* A few columns may be odd by less than usual by chance, so that is a floor. */
static double even_over_odd(ogmct_even_part parts, ogmct_range window, double usual)
{
    double even = 0, odd = 0;
    for (size_t c = window.begin; c < window.end; c++) {
        even += parts.even[c] * parts.even[c];
        odd += parts.spare[c] * parts.spare[c];
    }
    return even / ogmct_max(odd, (double)ogmct_length(window) * usual * usual);
}

static double usual_odd(ogmct_even_part parts, ogmct_range paired)
{
    for (size_t c = paired.begin; c < paired.end; c++)
        parts.gains[c] = (float)fabs(parts.spare[c]);
    return OGMCT_DEVIATION_PER_MEDIAN *
           ogmct_median(parts.gains + paired.begin, ogmct_length(paired));
}

/* The log likelihood ratio for two variances against one. The odd one is known from the window, and
 * from a median over all pairs, which is worth a third as many values. */
static double evidence_for(double ratio, size_t window, size_t paired, double blur)
{
    double n = (double)window / (GRAIN * blur), m = n + (double)paired / 2 / 3 / (GRAIN * blur);
    return ((n + m) * log((n * ratio + m) / (n + m)) - n * log(ratio)) / 2;
}

/* Tests windows of all widths, and gives each column the largest of their Wiener gains. The more
 * windows there are of a width, the more each must show. Returns the strongest evidence. */
static double test_windows(ogmct_profile profile, ogmct_even_part parts)
{
    ogmct_range paired = split(profile, parts);
    size_t count = ogmct_length(paired);
    double usual = count ? ogmct_max(usual_odd(parts, paired),
                                     profile.least_deviation / sqrt(2 * GRAIN * profile.blur))
                         : 0,
           strongest = 0;
    memset(parts.gains, 0, profile.columns * sizeof *parts.gains);
    for (size_t width = NARROWEST_WINDOW; width < count; width *= 2)
        for (size_t first = paired.begin + count / 2; first + width / 2 <= paired.end;
             first += width / 2) {
            ogmct_range window = {first, ogmct_min_size(first + width, paired.end)};
            double ratio = even_over_odd(parts, window, usual);
            if (!(ratio > 1))
                continue;
            double evidence = evidence_for(ratio, ogmct_length(window), count, profile.blur) -
                              profile.price - log((double)count / (double)width),
                   gain = (1 - 1 / ratio) * ogmct_clamp((evidence - FAINT) / (CLEAR - FAINT), 0, 1);
            strongest = ogmct_max(strongest, evidence);
            for (size_t c = window.begin; gain > 0 && c < window.end; c++)
                parts.gains[c] = parts.gains[paired.begin + paired.end - 1 - c] =
                    fmaxf(parts.gains[c], (float)gain);
        }
    return strongest;
}

static ogmct_profile moved_by(ogmct_profile profile, int quarters)
{
    profile.center += quarters / 4.0;
    profile.price += quarters ? OFF_AXIS_PRICE : 0;
    return profile;
}

void ogmct_find_even_part(ogmct_profile profile, ogmct_even_part found)
{
    int best = 0;
    double strongest = 0;
    for (int quarters = -QUARTERS; quarters <= QUARTERS; quarters++) {
        double evidence = test_windows(moved_by(profile, quarters), found);
        best = evidence > strongest ? quarters : best;
        strongest = ogmct_max(strongest, evidence);
    }
    test_windows(moved_by(profile, best), found);
}

double ogmct_odd_deviation(ogmct_profile profile, ogmct_even_part room)
{
    double least = INFINITY;
    for (int quarters = -QUARTERS; quarters <= QUARTERS; quarters++) {
        ogmct_range paired = split(moved_by(profile, quarters), room);
        least = ogmct_length(paired) ? ogmct_min(least, usual_odd(room, paired)) : least;
    }
    return least * sqrt(2 * GRAIN * profile.blur);
}
