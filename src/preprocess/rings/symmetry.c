#include "preprocess/rings/symmetry.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "geometry/geometry.h"

#include <string.h>

/* Logarithms of the likelihood ratio: where belief begins, where it is whole, and the prices of a
 * middle that is not the axis and of a band. */
#define FAINT 2.5
#define CLEAR 4
#define OFF_AXIS_PRICE 2
#define BAND_PRICE 1
/* Columns. With less blur, the two sides would differ by where their samples fall. */
#define BLUR 0.7
/* Columns for each independent value, over the blur. */
#define GRAIN 2.7
/* A band's blur for each column of its period. It then passes about an octave. */
#define BAND_BLUR 0.55
/* In deviations: where a Gaussian is cut off, and the most that an odd value counts for. */
#define TAIL 2.7
/* The sure part's detail counts up to so many deviations, so that many faint layers outweigh one
 * strong wall. Its filter doubles the waves that it passes best. */
#define LARGEST_DETAIL 1.5
#define DETAIL_GAIN 2

/* The middle is tried in quarters of a column. */
enum { QUARTERS = 8, MOST_TAPS = 44, NARROWEST_WINDOW = 16 };

/* Layers that repeat have their power in a few waves, where it stands far clearer of the offsets
 * than in all waves together. These are the periods of the bands that are tested, in columns. */
static const double periods[] = {5, 7, 10, 14};

/* A Gaussian of that deviation, in columns, times a cosine of so many cycles for each column. */
typedef struct {
    double blur, frequency;
} band;

static const band all_waves = {BLUR, 0};

double ogmct_detail_at(const double *values, size_t columns, size_t column)
{
    const double *at = values + column;
    return column < 4 || column + 4 >= columns
               ? 0
               : (6 * at[0] - 4 * (at[-2] + at[2]) + at[-4] + at[4]) / sqrt(70);
}

typedef struct {
    ptrdiff_t first, taps;
    double shares[MOST_TAPS];
} kernel;

/* Mirroring between columns blurs, so both sides are blurred alike. White noise comes out of any
 * band as large as out of all waves. */
static kernel kernel_at(double column, band of)
{
    ptrdiff_t reach = (ptrdiff_t)ceil(TAIL * of.blur);
    kernel made = {(ptrdiff_t)floor(column) - reach, 2 * reach + 2};
    double gain = sqrt((of.frequency > 0 ? 2 : 1) / (2 * OGMCT_PI * of.blur * BLUR));
    for (ptrdiff_t i = 0; i < made.taps; i++) {
        double place = (double)(made.first + i) - column;
        made.shares[i] =
            gain * exp(-pow(place / of.blur, 2) / 2) * cos(2 * OGMCT_PI * of.frequency * place);
    }
    return made;
}

static double smoothed(const double *values, size_t columns, const kernel *by, ptrdiff_t shift)
{
    ptrdiff_t first = by->first + shift, room = (ptrdiff_t)columns - first,
              end = by->taps < room ? by->taps : room;
    double sum = 0;
    for (ptrdiff_t i = first < 0 ? -first : 0; i < end; i++)
        sum += by->shares[i] * values[first + i];
    return sum;
}

/* Returns the columns whose mirror image is measured. */
static ogmct_range split(ogmct_profile profile, band of, ogmct_even_part parts)
{
    double end = (double)profile.columns, twice = 2 * profile.center;
    ogmct_range paired = {(size_t)ogmct_clamp(ceil(twice - end + 1), 0, end),
                          (size_t)ogmct_clamp(floor(twice) + 1, 0, end)};
    kernel direct = kernel_at(0, of), mirrored = kernel_at(twice, of);
    memset(parts.even, 0, profile.columns * sizeof *parts.even);
    for (size_t c = paired.begin; c < paired.end; c++) {
        double own = smoothed(profile.doubtful, profile.columns, &direct, (ptrdiff_t)c),
               other = smoothed(profile.doubtful, profile.columns, &mirrored, -(ptrdiff_t)c);
        parts.even[c] = (own + other) / 2;
        parts.odd[c] = (own - other) / 2;
    }
    return paired;
}

/* A few columns may be odd by less than usual by chance, so that is a floor. */
static double even_over_odd(ogmct_even_part parts, ogmct_range window, double usual)
{
    double even = 0, odd = 0;
    for (size_t c = window.begin; c < window.end; c++) {
        even += parts.even[c] * parts.even[c];
        odd += parts.odd[c] * parts.odd[c];
    }
    return even / ogmct_max(odd, (double)ogmct_length(window) * usual * usual);
}

/* The median keeps a few defects from counting, and the mean then uses nearly all values. */
static double usual_odd(ogmct_profile profile, ogmct_even_part parts)
{
    ogmct_range paired = split(profile, all_waves, parts);
    size_t count = ogmct_length(paired);
    if (count == 0)
        return profile.least_deviation;
    for (size_t c = paired.begin; c < paired.end; c++)
        parts.gains[c] = (float)fabs(parts.odd[c]);
    double most =
               TAIL * OGMCT_DEVIATION_PER_MEDIAN * ogmct_median(parts.gains + paired.begin, count),
           sum = 0;
    for (size_t c = paired.begin; c < paired.end; c++)
        sum += pow(ogmct_min(fabs(parts.odd[c]), most), 2);
    return ogmct_max(sqrt(sum / (double)count),
                     profile.least_deviation * sqrt(OGMCT_EVEN_VARIANCE));
}

/* The log likelihood ratio for two variances against one, from n and m independent values. */
static double evidence_for(double ratio, double n, double m)
{
    return ((n + m) * log((n * ratio + m) / (n + m)) - n * log(ratio)) / 2;
}

/* Tests windows of all widths, and gives each column the largest of their Wiener gains. The more
 * windows there are of a width, the more each must show. The odd variance is known from the window,
 * and from all pairs. Returns the strongest
 * evidence. */
static double test_windows(ogmct_profile profile, band of, double usual, ogmct_even_part parts)
{
    ogmct_range paired = split(profile, of, parts);
    size_t count = ogmct_length(paired);
    double grain = GRAIN * of.blur / (of.frequency > 0 ? 2 : 1), strongest = 0,
           known = (double)count / 2 / (GRAIN * BLUR);
    for (size_t width = NARROWEST_WINDOW; width < count; width *= 2)
        for (size_t first = paired.begin + count / 2; first + width / 2 <= paired.end;
             first += width / 2) {
            ogmct_range window = {first, ogmct_min_size(first + width, paired.end)};
            double ratio = even_over_odd(parts, window, usual),
                   n = (double)ogmct_length(window) / grain;
            if (!(ratio > 1))
                continue;
            double evidence = evidence_for(ratio, n, n + known) - profile.price -
                              log((double)count / (double)width),
                   gain = (1 - 1 / ratio) * ogmct_clamp((evidence - FAINT) / (CLEAR - FAINT), 0, 1);
            strongest = ogmct_max(strongest, evidence);
            for (size_t c = window.begin; gain > 0 && c < window.end; c++)
                parts.gains[c] = parts.gains[paired.begin + paired.end - 1 - c] =
                    fmaxf(parts.gains[c], (float)gain);
        }
    return strongest;
}

static double test_bands(ogmct_profile profile, ogmct_even_part parts)
{
    double usual = usual_odd(profile, parts);
    memset(parts.gains, 0, profile.columns * sizeof *parts.gains);
    double strongest = test_windows(profile, all_waves, usual, parts);
    profile.price += BAND_PRICE;
    for (size_t i = 0; i < OGMCT_COUNT(periods); i++) {
        band octave = {BAND_BLUR * periods[i], 1 / periods[i]};
        strongest = ogmct_max(strongest, test_windows(profile, octave, usual, parts));
    }
    return strongest;
}

static ogmct_profile moved_by(ogmct_profile profile, int quarters)
{
    profile.center += quarters / 4.0;
    profile.price += quarters ? OFF_AXIS_PRICE : 0;
    return profile;
}

static double least_odd_deviation(ogmct_profile profile, ogmct_even_part parts)
{
    double least = INFINITY;
    for (int quarters = -QUARTERS; quarters <= QUARTERS; quarters++)
        least = ogmct_min(least, usual_odd(moved_by(profile, quarters), parts));
    return least / sqrt(OGMCT_EVEN_VARIANCE);
}

static ogmct_profile whitened(ogmct_profile profile, double *room)
{
    for (size_t c = 0; c < profile.columns; c++)
        room[c] = profile.doubtful[c] * (profile.whitening ? profile.whitening[c] : 1);
    profile.doubtful = room;
    return profile;
}

static void add_sure_detail(ogmct_profile profile, double deviation, double *sums)
{
    double limit = LARGEST_DETAIL * deviation;
    for (size_t c = 0; c < profile.columns; c++) {
        double sure = ogmct_detail_at(profile.whole, profile.columns, c) -
                      ogmct_detail_at(profile.doubtful, profile.columns, c);
        sums[c] += ogmct_clamp(sure, -limit, limit) / DETAIL_GAIN;
    }
}

double ogmct_find_even_part(ogmct_profile profile, ogmct_even_part found)
{
    ogmct_profile tested = whitened(profile, found.tested);
    double deviation = least_odd_deviation(tested, found), strongest = 0;
    add_sure_detail(profile, deviation, found.tested);
    int best = 0;
    for (int quarters = -QUARTERS; quarters <= QUARTERS; quarters++) {
        double evidence = test_bands(moved_by(tested, quarters), found);
        best = evidence > strongest ? quarters : best;
        strongest = ogmct_max(strongest, evidence);
    }
    test_bands(moved_by(tested, best), found);
    split(moved_by(profile, best), all_waves, found);
    return deviation;
}
