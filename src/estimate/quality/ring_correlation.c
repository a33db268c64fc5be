#include "estimate/quality/ring_correlation.h"

#include "base/fft.h"
#include "base/memory.h"
#include "base/numeric.h"

/* The correlation of two images whose sum has as much signal as noise. */
#define THRESHOLD (1.0 / 3)
/* The part of the disc's radius over which it fades out. */
#define TAPER 0.2F
/* A ring has so many steps of frequency at least, or chance would pass the threshold. */
enum { THINNEST = 4, MOST_RINGS = 32 };

/* In rings of equal width, from 0 to half a cycle in a pixel. */
typedef struct {
    size_t count;
    double of[MOST_RINGS];
} ring_powers;

typedef struct {
    size_t size;
    const float *one, *other;
    ogmct_fft *fft;
} image_pair;

/* A sharp rim would be the same in both images, at every frequency. */
OGMCT_CLONED static void fade_row(const image_pair *pair, float sign, size_t row, float *faded)
{
    const float *one = pair->one + row * pair->size, *other = pair->other + row * pair->size;
    float step = 2 / (float)pair->size, y = ((float)row + 0.5F) * step - 1;
#pragma omp simd
    for (int i = 0; i < (int)pair->size; i++) {
        float x = ((float)i + 0.5F) * step - 1, depth = (1 - sqrtf(x * x + y * y)) / TAPER,
              rise = depth < 0   ? 0
                     : depth < 1 ? depth
                                 : 1;
        faded[i] = rise * rise * (3 - 2 * rise) * (one[i] + sign * other[i]);
    }
}

static void add_to_rings(size_t length, size_t row, const float *spectrum, ring_powers *powers)
{
    double down = (double)ogmct_min_size(row, length - row),
           width = (double)length / 2 / (double)powers->count;
    for (size_t ring = (size_t)(down / width), begin = 0; ring < powers->count; ring++) {
        double outer = (double)(ring + 1) * width, sum = 0;
        size_t end = 2 * (size_t)ceil(sqrt(ogmct_max(outer * outer - down * down, 0)));
#pragma omp simd reduction(+ : sum)
        for (size_t i = begin; i < end; i++)
            sum += (double)spectrum[i] * spectrum[i];
        powers->of[ring] += sum;
        begin = end;
    }
}

/* Of one + sign × other. */
static ring_powers powers_of(const image_pair *pair, float sign)
{
    size_t length = pair->fft->length;
    float *buffer = ogmct_fft_buffer(pair->fft, 0);
    ogmct_clear_floats(buffer, length * (length + 2));
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < pair->size; row++)
        fade_row(pair, sign, row, buffer + row * (length + 2));
    ogmct_fft_forward(pair->fft, buffer);
    ring_powers powers = {ogmct_min_size(pair->size / 2 / THINNEST, MOST_RINGS)};
    for (size_t row = 0; row < length; row++)
        add_to_rings(length, row, buffer + row * (length + 2), &powers);
    return powers;
}

/* It is linear between the middles of the rings. */
static double correlation_at(const ring_powers *sum, const ring_powers *difference,
                             double frequency)
{
    double place = ogmct_clamp(2 * frequency * (double)sum->count - 0.5, 0, (double)sum->count - 1),
           correlation = 0;
    for (size_t ring = (size_t)place; ring <= (size_t)ceil(place); ring++)
        correlation += (1 - fabs(place - (double)ring)) * (sum->of[ring] - difference->of[ring]) /
                       (sum->of[ring] + difference->of[ring]);
    return correlation;
}

/* A round object's spectrum has zeros, so the first dip below the threshold need not be the end. */
bool ogmct_find_correlated_band(size_t size, const float *one, const float *other, double highest,
                                double *band, ogmct_error *error)
{
    enum { STEPS = 1000 };
    size_t length = ogmct_fastest_fft_length(size), passed = 0;
    image_pair pair = {size, one, other, ogmct_fft_create(length, length, error)};
    if (!pair.fft)
        return false;
    ring_powers sum = powers_of(&pair, 1), difference = powers_of(&pair, -1);
    ogmct_fft_destroy(pair.fft);
    for (int step = 0; step < STEPS; step++)
        passed += correlation_at(&sum, &difference, highest * (step + 0.5) / STEPS) > THRESHOLD;
    *band = highest * (double)passed / STEPS;
    return true;
}

/* Only one thread's buffer is touched. */
double ogmct_ring_correlation_bytes(size_t size)
{
    return sizeof(float) * pow((double)ogmct_fastest_fft_length(size) + 1, 2);
}
