/* Seeded random numbers that are the same on every machine. */
#ifndef OGMCT_BASE_RANDOM_H
#define OGMCT_BASE_RANDOM_H

#include <stdint.h>

typedef struct {
    uint64_t state;
} ogmct_random;

/* Streams of one seed are independent, so parallel work can take one stream for each item. */
ogmct_random ogmct_random_stream(uint64_t seed, uint64_t stream);

/* Uniform on the open interval (0, 1). */
double ogmct_random_uniform(ogmct_random *random);

/* A Poisson count; `mean` is finite and not negative. */
double ogmct_random_poisson(ogmct_random *random, double mean);

#endif
