#include "base/random.h"

#include "base/numeric.h"

#include <math.h>

/* The SplitMix64 generator of Steele, Lea and Flood (2014). */
static uint64_t next_bits(ogmct_random *random)
{
    random->state += 0x9E3779B97F4A7C15U;
    uint64_t bits = random->state;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
    return bits ^ bits >> 31;
}

ogmct_random ogmct_random_stream(uint64_t seed, uint64_t stream)
{
    ogmct_random random = {seed};
    random.state = next_bits(&random) ^ stream;
    return (ogmct_random){next_bits(&random)};
}

double ogmct_random_uniform(ogmct_random *random)
{
    return ((double)(next_bits(random) >> 12) + 0.5) * 0x1p-52;
}

static double poisson_by_inversion(ogmct_random *random, double mean)
{
    double probability = exp(-mean), rest = ogmct_random_uniform(random), count = 0;
    while (rest > probability && probability > 0) {
        rest -= probability;
        count++;
        probability *= mean / count;
    }
    return count;
}

/* Stirling's series replaces lgamma, which writes a global and loses digits at large counts. */
static double log_probability(double count, double mean)
{
    if (count < 10) {
        double factorial = 1;
        for (int i = 2; i <= (int)count; i++)
            factorial *= i;
        return count * log(mean) - mean - log(factorial);
    }
    double correction = (1.0 / 12 - 1 / (360 * count * count)) / count;
    return count - mean - count * log1p((count - mean) / mean) - log(2 * OGMCT_PI * count) / 2 -
           correction;
}

/* Hörmann's transformed rejection (PTRS, 1993), which holds for a mean of 10 or more. */
static double poisson_by_rejection(ogmct_random *random, double mean)
{
    double b = 0.931 + 2.53 * sqrt(mean), a = -0.059 + 0.02483 * b;
    double hat_area = 1.1239 + 1.1328 / (b - 3.4), sure_below = 0.9277 - 3.6224 / (b - 2);
    for (;;) {
        double u = ogmct_random_uniform(random) - 0.5, v = ogmct_random_uniform(random);
        double tail = 0.5 - fabs(u);
        double count = floor((2 * a / tail + b) * u + mean + 0.43);
        if (tail >= 0.07 && v <= sure_below)
            return count;
        if (count >= 0 &&
            log(v * hat_area / (a / (tail * tail) + b)) <= log_probability(count, mean))
            return count;
    }
}

double ogmct_random_poisson(ogmct_random *random, double mean)
{
    return mean < 10 ? poisson_by_inversion(random, mean) : poisson_by_rejection(random, mean);
}
