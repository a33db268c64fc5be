#include "align/half_turn.h"

#include "base/fft.h"
#include "base/memory.h"
#include "base/numeric.h"

#include <complex.h>
#include <stdlib.h>
#include <string.h>

/* Harmonics count whole up to this part of what an object as wide as the detector can have, and
 * fade out by twice that. */
#define PASSED 0.8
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
    const ogmct_orbit *orbit;
    ogmct_fft *fft;
    size_t count;            /* of frequencies */
    double complex *spectra; /* [frequency][angle] */
    double complex *joints;  /* for each frequency, weighted; its phase is -2 k center */
} consistency;

static double wavenumber(const consistency *work, size_t frequency)
{
    return 2 * OGMCT_PI * (double)frequency / (double)work->fft->length;
}

static double harmonics_of(const consistency *work, size_t frequency)
{
    return PASSED * wavenumber(work, frequency) * (double)work->orbit->columns / 2 + 2;
}

/* A change of the beam is the same at both ends, and so cancels. */
static double end_difference(const ogmct_orbit *orbit, size_t angle)
{
    const float *view = orbit->values + angle * orbit->columns;
    return ((double)view[0] + view[1] - view[orbit->columns - 2] - view[orbit->columns - 1]) / 2;
}

/* Noise changes as much from one angle to the next as over all of them. */
static bool has_steady_ends(const ogmct_orbit *orbit)
{
    double count = (double)orbit->angles, mean = 0, variance = 0, steps = 0, largest = 0;
    for (size_t i = 0; i < orbit->angles * orbit->columns; i++)
        largest = ogmct_max(largest, fabsf(orbit->values[i]));
    for (size_t i = 0; i < orbit->angles; i++)
        mean += end_difference(orbit, i) / count;
    for (size_t i = 0; i < orbit->angles; i++) {
        variance += pow(end_difference(orbit, i) - mean, 2) / count;
        steps += i ? pow(end_difference(orbit, i) - end_difference(orbit, i - 1), 2) / count : 0;
    }
    return variance <= steps + pow(STEADY * largest, 2);
}

/* Between those columns. It is the slopes that fade, so that a level makes no edge. */
static void transform_views(const consistency *work, double first, double last)
{
    const ogmct_orbit *orbit = work->orbit;
    float *buffer = ogmct_fft_buffer(work->fft, 0);
    for (size_t angle = 0; angle < orbit->angles; angle++) {
        const float *view = orbit->values + angle * orbit->columns;
        memset(buffer, 0, (work->fft->length + 2) * sizeof *buffer);
        for (size_t c = 0; c + 1 < orbit->columns; c++) {
            double inside = ogmct_min((double)c + 0.5 - first, last - (double)c - 0.5);
            buffer[c] = (view[c + 1] - view[c]) * (float)ogmct_clamp(inside / TAPER, 0, 1);
        }
        ogmct_fft_forward(work->fft, buffer);
        for (size_t f = 1; f < work->count; f++)
            work->spectra[f * orbit->angles + angle] =
                (buffer[2 * f] + I * buffer[2 * f + 1]) / (cexp(I * wavenumber(work, f)) - 1);
    }
}

static double complex harmonic(const consistency *work, size_t frequency, int n)
{
    size_t angles = work->orbit->angles;
    const double complex *values = work->spectra + frequency * angles;
    double complex turn = cexp(I * (n * work->orbit->step)), sum = values[angles - 1] / 2;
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

static power power_in(const consistency *work, size_t begin, size_t end)
{
    size_t angles = work->orbit->angles;
    power sum = {0};
    for (const double complex *at = work->spectra + begin * angles;
         at < work->spectra + end * angles; at += angles)
        for (size_t i = 0; i < NEAR; i++) {
            double complex first = at[i], last = at[angles - 1 - i];
            sum.whole += creal(first * conj(first) + last * conj(last)) / 2;
            sum.shared += creal(first * conj(last));
        }
    double count = (double)((end - begin) * NEAR);
    return (power){sum.whole / count, ogmct_clamp(sum.shared, 0, sum.whole) / count};
}

/* The shortest waves show the noise; what all views share of it is the detector's offsets. */
static void weigh_joints(const consistency *work)
{
    power floor = power_in(work, 3 * work->count / 4, work->count);
    double angles = (double)work->orbit->angles;
#pragma omp parallel for schedule(dynamic, 8)
    for (size_t f = 1; f < work->count; f++) {
        double limit = harmonics_of(work, f),
               near = power_in(work, f > POOLED ? f - POOLED : 1,
                               ogmct_min_size(f + POOLED + 1, work->count))
                          .whole,
               signal = near - floor.whole,
               noise = floor.shared + JOINT_NOISE * (floor.whole - floor.shared) * limit / angles;
        work->joints[f] = signal > 0 && 3 * limit < 2 * angles
                              ? joint_of(work, f) * signal / (signal + noise) /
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

/* The second search has only the columns whose mirror image is measured. */
static double search(const consistency *work, double low, double high)
{
    double end = (double)work->orbit->columns - 1;
    transform_views(work, 0, end);
    weigh_joints(work);
    double center = best_between(work, low, high, 2 * work->orbit->columns);
    if (isnan(center))
        return NAN;
    transform_views(work, ogmct_max(2 * center - end, 0), ogmct_min(2 * center, end));
    weigh_joints(work);
    center = best_between(work, center - TAPER / 2.0, center + TAPER / 2.0, CANDIDATES);
    return best_between(work, center - (double)TAPER / CANDIDATES,
                        center + (double)TAPER / CANDIDATES, CANDIDATES);
}

bool ogmct_center_half_turn(const ogmct_orbit *orbit, double low, double high, double *center,
                            ogmct_error *error)
{
    if (orbit->angles < FEWEST_ANGLES ||
        fabs(orbit->step * (double)(orbit->angles - 1) - OGMCT_PI) > 1e-6 ||
        !has_steady_ends(orbit))
        return true;
    size_t length = ogmct_fft_length(2 * orbit->columns);
    consistency work = {orbit, ogmct_fft_create(1, length, error), length / 2,
                        ogmct_allocate(length / 2, orbit->angles * sizeof(double complex), error),
                        ogmct_allocate(length / 2, sizeof(double complex), error)};
    bool is_ready = work.fft && work.spectra && work.joints;
    double found = is_ready ? search(&work, low, high) : NAN;
    *center = isnan(found) ? *center : found;
    ogmct_fft_destroy(work.fft);
    free(work.spectra);
    free(work.joints);
    return is_ready;
}
