/* From a whole turn of complex parallel views to a fan's, at any angles. The ray at the fan angle γ
 * of the view β is the parallel one at β - γ. The parallel views already have the fan's columns. */
#ifndef OGMCT_OPERATORS_FOURIER_TURN_H
#define OGMCT_OPERATORS_FOURIER_TURN_H

#include "base/statistics.h"
#include "operators/kernels/kernel.h"

/* Parallel view i lies at i + ½ steps. The arrays are as ogmct_turning has them. */
typedef struct {
    const ogmct_geometry *geometry;
    size_t count, padded, taps;
    size_t *rows; /* the caller fills in the first `count`, and then closes the turn */
    size_t *firsts;
    float *weights;       /* for each phase that a view may have between two parallel ones */
    ogmct_ranked *places; /* of the fan's views, in phases, rising */
} ogmct_turn;

/* It has no arrays yet. */
ogmct_turn ogmct_lay_out_turn(const ogmct_geometry *geometry, size_t count);
double ogmct_turn_bytes(const ogmct_turn *turn);

/* On failure too, `turn` is to be released. */
bool ogmct_build_turn(ogmct_turn *turn, ogmct_error *error);
void ogmct_close_turn(const ogmct_turn *turn);
void ogmct_turn_release(ogmct_turn *turn);

/* The parallel views, and room for one more row. */
static inline size_t ogmct_turn_room(const ogmct_turn *turn)
{
    return 2 * (turn->count + 1) * turn->padded;
}

/* The first overwrites the real and the imaginary sinogram, and its transpose the room. */
void ogmct_turn_to_fan(const ogmct_turn *turn, const ogmct_kernel *kernel, float *room,
                       float *const parts[2]);
void ogmct_turn_from_fan(const ogmct_turn *turn, const ogmct_kernel *kernel, float *const parts[2],
                         float *room);

#endif
