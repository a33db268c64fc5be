#include "estimate/center/half_turn.h"

#include "base/fft.h"
#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"

#include <complex.h>
#include <stdlib.h>
#include <string.h>

/* Harmonics count whole up to this part of what an object as wide as the detector can have, and
 * fade out by twice that. */
#define PASSED 0.8
/* A small object near the axis has fewer, so more views can be averaged. That is tried if the
 * centre stands out by less than so many deviations. */
static const double radii[] = {1, 1 / 4.0, 1 / 16.0, 1 / 64.0};
#define CLEAR_CENTER 5
/* Columns. */
#define SAME_CENTER 2
/* The variance that the views' noise leaves at the joint, over that of a mean of the views for each
 * harmonic. */
#define JOINT_NOISE 2.5
/* However strong a wave is, an uneven beam may be this part of it. */
#define MODEL_ERROR 0.03
/* Of the largest line integral: a change at the detector's ends that does no harm. */
#define STEADY 0.01

/* Columns that fade at an end; angles that count as near the joint, on each side; and frequencies
 * over which power is averaged, on each side. */
enum { TAPER = 8, NEAR = 5, POOLED = 2, FEWEST_ANGLES = 4 * NEAR, CANDIDATES = 64 };

typedef struct {
    const ogmct_even_scan *even;
    ogmct_fft *fft;
    size_t count;            /* of frequencies */
    double complex *spectra; /* [frequency][angle] */
    double complex *joints;  /* for each frequency, weighted; its phase is -2 k center */
    double *signals;         /* for each frequency, the part that is not noise */
    double radius;           /* that the object is taken to have, over the detector's */
} consistency;

static double wavenumber(const consistency *work, size_t frequency)
{
    return 2 * OGMCT_PI * (double)frequency / (double)work->fft->length;
}

static double harmonics_of(const consistency *work, size_t frequency)
{
    return ogmct_max(
        work->radius * (PASSED * wavenumber(work, frequency) * (double)work->even->columns / 2 + 2),
        0.5);
}

/* A change of the beam is the same at both ends, and so cancels. */
static double end_difference(const ogmct_even_scan *even, size_t angle)
{
    const float *view = even->values + angle * even->columns;
    return ((double)view[0] + view[1] - view[even->columns - 2] - view[even->columns - 1]) / 2;
}

/* Noise changes about as much from one angle to the next as over all of them. */
static bool has_steady_ends(const ogmct_even_scan *even)
{
    ogmct_moments ends = {0};
    double steps = 0, largest = 0;
    for (size_t i = 0; i < even->angles * even->columns; i++)
        largest = ogmct_max(largest, fabsf(even->values[i]));
    for (size_t i = 0; i < even->angles; i++) {
        ogmct_add_value(&ends, end_difference(even, i));
        steps += i ? pow(end_difference(even, i) - end_difference(even, i - 1), 2) : 0;
    }
    return pow(ogmct_deviation(ends), 2) <= 2 * steps / ends.count + pow(STEADY * largest, 2);
}

/* Between those columns. It is the slopes that fade, so that a constant makes no edge. */
static void transform_views(const consistency *work, double first, double last)
{
    const ogmct_even_scan *even = work->even;
    float *buffer = ogmct_fft_buffer(work->fft, 0);
    for (size_t angle = 0; angle < even->angles; angle++) {
        const float *view = even->values + angle * even->columns;
        memset(buffer, 0, (work->fft->length + 2) * sizeof *buffer);
        for (size_t c = 0; c + 1 < even->columns; c++) {
            double inside = ogmct_min((double)c + 0.5 - first, last - (double)c - 0.5);
            buffer[c] = (view[c + 1] - view[c]) * (float)ogmct_clamp(inside / TAPER, 0, 1);
        }
        ogmct_fft_forward(work->fft, buffer);
        for (size_t f = 1; f < work->count; f++)
            work->spectra[f * even->angles + angle] =
                (buffer[2 * f] + I * buffer[2 * f + 1]) / (cexp(I * wavenumber(work, f)) - 1);
    }
}

static double complex harmonic(const consistency *work, size_t frequency, int n)
{
    size_t angles = work->even->angles;
    const double complex *values = work->spectra + frequency * angles;
    double complex turn = cexp(I * (n * work->even->step)), sum = values[angles - 1] / 2;
    for (size_t i = angles - 1; i-- > 0;)
        sum = sum * turn + (i ? values[i] : values[i] / 2);
    return sum;
}

/* About the product of the wave's two values at the joint. */
static double complex joint_of(const consistency *work, size_t frequency)
{
    double limit = harmonics_of(work, frequency);
    double complex sum = 0;
    for (int n = 0; n < 2 * limit; n++) {
        double part = ogmct_min(2 - n / limit, 1), share = part * part * (3 - 2 * part);
        sum += (n == 0  ? 1
                : n % 2 ? -2
                        : 2) *
               share * harmonic(work, frequency, n) * harmonic(work, frequency, -n);
    }
    return limit * sum;
}

/* The mean power of some frequencies near the joint, and the part that both sides share. */
typedef struct {
    double whole, shared;
} power;

/* In means of so many angles. */
static power power_in(const consistency *work, size_t begin, size_t end, size_t run)
{
    size_t angles = work->even->angles, runs = ogmct_min_size(NEAR, angles / 2 / run);
    power sum = {0};
    for (size_t i = 0; i < (end - begin) * runs; i++) {
        const double complex *at = work->spectra + (begin + i / runs) * angles;
        double complex first = 0, last = 0;
        for (size_t angle = i % runs * run; angle < (i % runs + 1) * run; angle++) {
            first += at[angle] / (double)run;
            last += at[angles - 1 - angle] / (double)run;
        }
        sum.whole += creal(first * conj(first) + last * conj(last)) / 2;
        sum.shared += creal(first * conj(last));
    }
    double count = (double)((end - begin) * runs);
    return (power){sum.whole / count, ogmct_clamp(sum.shared, 0, sum.whole) / count};
}

/* The shortest waves show the noise; what all views share of it is the detector's offsets. */
static void weigh_joints(const consistency *work)
{
    power floor = power_in(work, 3 * work->count / 4, work->count, 1);
    double angles = (double)work->even->angles, varying = floor.whole - floor.shared;
#pragma omp parallel for schedule(dynamic, 8)
    for (size_t f = 1; f < work->count; f++) {
        double limit = harmonics_of(work, f), run = ceil(angles / ogmct_max(limit, 1) / 4),
               near = power_in(work, f > POOLED ? f - POOLED : 1,
                               ogmct_min_size(f + POOLED + 1, work->count), (size_t)run)
                          .whole,
               signal = near - floor.shared - varying / run,
               noise = floor.shared + JOINT_NOISE * varying * limit / angles;
        bool counts = signal > 0 && 3 * limit < 2 * angles;
        work->signals[f] = counts ? signal / (signal + noise) : 0;
        work->joints[f] = counts ? joint_of(work, f) * work->signals[f] /
                                       (noise + MODEL_ERROR * MODEL_ERROR * signal)
                                 : 0;
    }
}

static double agreement_at(const consistency *work, double center)
{
    double complex turn = cexp(2 * I * wavenumber(work, 1) * center), sum = 0;
    for (size_t f = work->count - 1; f > 0; f--)
        sum = (sum + work->joints[f]) * turn;
    return creal(sum);
}

/* NaN if no centre agrees at all. */
static double best_between(const consistency *work, double low, double high, size_t steps)
{
    double best = NAN, most = 0;
    for (size_t i = 0; i <= steps; i++) {
        double center = low + (high - low) * (double)i / (double)steps,
               agreement = agreement_at(work, center);
        best = agreement > most ? center : best;
        most = ogmct_max(agreement, most);
    }
    return best;
}

/* How far the frequencies' phases agree on it, over what random ones would give. */
static double deviations_at(const consistency *work, double center)
{
    double sum = 0, squares = 0;
    for (size_t f = 1; f < work->count; f++) {
        sum += work->signals[f] * cos(carg(work->joints[f]) + 2 * wavenumber(work, f) * center);
        squares += work->signals[f] * work->signals[f] / 2;
    }
    return sum / sqrt(squares);
}

/* Leaves the radius that showed it. One that is too small moves the centre a little, so where two
 * agree, the larger stays. */
static double search_coarsely(consistency *work, double low, double high)
{
    double best = NAN, most = 0, radius = 1;
    for (size_t i = 0; i < OGMCT_COUNT(radii) && most < CLEAR_CENTER; i++) {
        work->radius = radii[i];
        weigh_joints(work);
        double center = best_between(work, low, high, 2 * work->even->columns),
               deviations = deviations_at(work, center);
        bool confirms = fabs(center - best) < SAME_CENTER;
        if (!confirms && deviations > most) {
            best = center;
            radius = radii[i];
        }
        most = ogmct_max(deviations, most);
    }
    work->radius = radius;
    return best;
}

/* The second search has only the columns whose mirror image is measured. */
static double search(consistency *work, double low, double high)
{
    double end = (double)work->even->columns - 1;
    transform_views(work, 0, end);
    double center = search_coarsely(work, low, high);
    if (isnan(center))
        return NAN;
    transform_views(work, ogmct_max(2 * center - end, 0), ogmct_min(2 * center, end));
    weigh_joints(work);
    center = best_between(work, center - TAPER / 2.0, center + TAPER / 2.0, CANDIDATES);
    return best_between(work, center - (double)TAPER / CANDIDATES,
                        center + (double)TAPER / CANDIDATES, CANDIDATES);
}

bool ogmct_center_half_turn(const ogmct_even_scan *even, double low, double high, double *center,
                            ogmct_error *error)
{
    if (even->angles < FEWEST_ANGLES ||
        fabs(even->step * (double)(even->angles - 1) - OGMCT_PI) > 1e-6 || !has_steady_ends(even))
        return true;
    size_t length = ogmct_fft_length(2 * even->columns);
    consistency work = {even,
                        ogmct_fft_create(1, length, error),
                        length / 2,
                        ogmct_allocate(length / 2, even->angles * sizeof(double complex), error),
                        ogmct_allocate(length / 2, sizeof(double complex), error),
                        ogmct_allocate(length / 2, sizeof(double), error)};
    bool is_ready = work.fft && work.spectra && work.joints && work.signals;
    double found = is_ready ? search(&work, low, high) : NAN;
    *center = isnan(found) ? *center : found;
    ogmct_fft_destroy(work.fft);
    free(work.spectra);
    free(work.joints);
    free(work.signals);
    return is_ready;
}
