/* What the kernels for many slices work on. Here z runs fastest, in the image and in the
 * projections, so one weight serves a whole vector. */
#ifndef OGMCT_OPERATORS_KERNELS_BLOCK_H
#define OGMCT_OPERATORS_KERNELS_BLOCK_H

#include "operators/upright/bundle.h"

enum {
    OGMCT_DEPTH = 16,      /* every depth is a multiple of it; a stack's is once or twice it */
    OGMCT_STACK_SIDE = 48, /* of a block, which stays in the second-level cache */
    OGMCT_CONE_SIDE = 16,
    OGMCT_CONE_GAP =
        48 /* zeros before and after a cone's values along z, which windows reach into */
};

/* A square of the image, through some slices. Pixels that are not in use hold 0. */
typedef struct {
    const ogmct_geometry *geometry;
    ogmct_range rows, columns; /* of the image */
    float *values;             /* [side][side][pixel_stride] */
    size_t pixel_stride, bin_stride;
    bool for_fbp;   /* see ogmct_fbp_back_project */
    float *along_z; /* a cone's scratch, for the detector's rows */
    /* Of a layer, in steps of OGMCT_DEPTH. The values of the others are left from before. */
    ogmct_range slices;
} ogmct_block;

/* A bundle's measurements without their gains: [bin][bin_stride]. */
typedef struct {
    const ogmct_bundle *bundle;
    float *bins;
} ogmct_staged;

/* Adds the block's projections to the bundles, or their back projection to the block. The bundles
 * cross the same lines. */
typedef void ogmct_block_operation(const ogmct_block *block, const ogmct_staged *bundles,
                                   size_t count);

typedef struct {
    ogmct_block_operation *project, *back_project;
} ogmct_block_kernel;

#endif
