/* The weight of each ray in the cost. */
#ifndef OGMCT_PREPROCESS_WEIGHTS_H
#define OGMCT_PREPROCESS_WEIGHTS_H

#include "preprocess/corrections.h"
#include "preprocess/sinogram/sinogram.h"

/* Overwrites the weights, or checks those from a file. A line integral that is NaN gets 0. */
bool ogmct_find_weights(ogmct_weighting weighting, const ogmct_measurements *raw,
                        ogmct_error *error);

/* Turns the weights of rows, as they were loaded, into those that they are solved with:
 * - A narrow run of dead columns has no residual, and would show as a thin arc. So its interpolated
 *   values get their neighbours' weight, or less where the view is not smooth.
 * - Where an offset detector ends within the object, a step in the weights would show as a ring. So
 * they fade.
 * - At the edge of a metal's shadow, pixels miss the line integrals by far more than the noise, and
 *   the misfit would streak. So those rays weigh less. */
void ogmct_refine_weights(const ogmct_corrections *corrections, const ogmct_measurements *rows);

/* Where the parts of a stack overlap, they share the weight that one would have. Else the image
 * would be sharper and noisier at each join. `rows` are some of those of `whole`. */
void ogmct_share_overlaps(const ogmct_geometry *whole, const ogmct_measurements *rows);

#endif
