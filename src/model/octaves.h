/* The inside of the Hessian model, for those who apply it. */
#ifndef OGMCT_MODEL_OCTAVES_H
#define OGMCT_MODEL_OCTAVES_H

#include "model/binned_scan.h"

/* Each octave but the image has a weight for each of so many pairs of neighbours. */
enum { OGMCT_MOST_OCTAVES = 12, OGMCT_OCTAVE_PAIRS = 4 };

typedef struct {
    ogmct_sides shape;
    float gain;
    float *weights;          /* K: [slice][band of the image][column] */
    float *values, *product; /* the level's y - x, and its own and all coarser levels' part of M */
} ogmct_octave;

static inline size_t ogmct_octave_pixels(const ogmct_octave *octave)
{
    return octave->shape.width * octave->shape.height;
}

struct ogmct_hessian_model {
    const ogmct_geometry *geometry;
    size_t slices, bands, depth;
    ogmct_octave octaves[OGMCT_MOST_OCTAVES + 1]; /* from the image to levels[depth] */
    ogmct_binned_scan binned;
    const float *y, *x;
    float *own_scratch; /* for an image so small that the levels do not fit into one */
    float *rows;        /* one for each thread */
};

#endif
