/* What has been read in one row of the detector, and what was wrong with it. */
#ifndef OGMCT_SOURCE_TALLY_H
#define OGMCT_SOURCE_TALLY_H

#include <stdint.h>

enum { OGMCT_TALLY_COUNTS = 10 };

typedef struct {
    union {
        struct {
            double all;
            double not_finite, not_positive, saturated, dead, outliers; /* marked bad */
            double no_photon; /* simulated rays that counted none; they are not marked */
            double pooled;    /* starved rays */
            /* The rows that were searched for rings, and the sum of their mean squared offsets. */
            double ring_rows, ring_squares;
        };
        double counts[OGMCT_TALLY_COUNTS];
    };
    uint32_t checksum; /* of the values as they are stored, so it outlasts any change of numerics */
} ogmct_tally;

#endif
