/* The finished image of a solve, a slice at a time from its slabs. */
#ifndef OGMCT_VOLUME_SOLVED_IMAGE_H
#define OGMCT_VOLUME_SOLVED_IMAGE_H

#include "estimate/padding/mask.h"
#include "problem/slabs.h"
#include "volume/checkpoint.h"

/* The caller sets the first five fields and zeroes the rest, and then releases it. */
typedef struct {
    const ogmct_checkpoint *checkpoint;
    const ogmct_slabs *slabs;
    const char *label;
    const float *held; /* one slab's solved slices, or NULL if they too are on disk */
    size_t held_index;
    size_t index; /* of the slab that was read last */
    ogmct_archive part;
    float *slice;
    ogmct_slice_reader mask;
} ogmct_solved_image;

void ogmct_solved_image_release(ogmct_solved_image *image);

/* A whole solved slice, which is valid until the next call; or NULL. */
const float *ogmct_solved_slice(ogmct_solved_image *image, size_t slice, ogmct_error *error);

/* Overwrites `pixels` with a slice of the part that is written. */
bool ogmct_read_kept_slice(ogmct_solved_image *image, size_t slice, float *pixels,
                           ogmct_error *error);

#endif
