/* What an imperfect instrument records of exact line integrals. */
#ifndef OGMCT_PHANTOM_INSTRUMENT_H
#define OGMCT_PHANTOM_INSTRUMENT_H

#include "geometry/geometry.h"

#include <stdint.h>

/* In the order of simulate.faults's words. */
typedef enum {
    OGMCT_NO_FAULT,
    OGMCT_FAULT_GAINS, /* that have changed since the flats */
    OGMCT_FAULT_DEAD,
    OGMCT_FAULT_HITS,
    OGMCT_FAULT_DRIFT, /* of the beam */
    OGMCT_FAULT_JITTER,
    OGMCT_FAULT_HARDENING,
    OGMCT_FAULT_COUNT
} ogmct_fault;

typedef struct {
    const ogmct_geometry *detector;
    const float *sinograms; /* with no noise */
    double photons;
    uint64_t seed;
    bool has[OGMCT_FAULT_COUNT];
} ogmct_simulated_instrument;

typedef enum { OGMCT_PROJECTION_FRAME, OGMCT_FLAT_FRAME, OGMCT_DARK_FRAME } ogmct_frame_kind;

/* Overwrites frame[row][column] with whole numbers that fit 16 bits. */
void ogmct_record_frame(const ogmct_simulated_instrument *instrument, ogmct_frame_kind kind,
                        size_t index, float *frame);

#endif
