/* What the host passes to the kernels. This is part of their source too, so it has only int, float
 * and double, which every compiler lays out alike. Indices count within one piece of an array. */
#ifndef OGMCT_DEVICE_PARAMETERS_H
#define OGMCT_DEVICE_PARAMETERS_H

enum { OGMCT_FOLDED_SUMS = 512 };

typedef struct {
    int threads; /* that have summed */
    int first;   /* where the results go */
} ogmct_folding;

/* For the steps of optim/steps.h. */
typedef struct {
    float low, high;
    int has_box, has_lengths;
    float step, momentum, overshoot;
    float conjugacy, factor;
} ogmct_step_scalars;

typedef struct {
    int begin, end;
} ogmct_item_range;

/* One term of a combination. */
typedef struct {
    double keep, scale, weight;
    int is_first, is_last;
} ogmct_term_scalars;

/* The rays that a sum is over: a slab's own, or else the others. */
typedef struct {
    int columns, views;
    int first_row, end_row, has_flags; /* flags for each row and view stand in for the rows */
    int is_own;
    float old_x, old_y; /* of a mix */
} ogmct_ray_scalars;

/* Views that follow each other in a subset, and lie in one piece of the whole scan. */
typedef struct {
    int columns, views;
    int first_place, places;     /* in the subset's piece */
    int first_view, whole_views; /* of the whole scan's piece */
    float scale;
    int has_data, has_anchor;
} ogmct_weighing_scalars;

/* As ogmct_twins. */
typedef struct {
    float first[3], second[3];
    float weight, twin_weight, delta;
} ogmct_device_twins;

enum { OGMCT_DEVICE_TWINS = 5, OGMCT_DEVICE_MATERIALS = 8, OGMCT_CORNER_SLOPES = 9 };

/* Some slices of a piece, and an ogmct_bank. */
typedef struct {
    int width, height, first_slice, slices;
    int below, above; /* where the slices next to the piece start in their buffers, or -1 */
    int has_gradient, has_value, has_anchor;
    float scale; /* of the gradient so far, before the anchor's is added */
    int potential;
    float delta, per_delta, exponent;
    float straight, diagonal, across;
    int twin_count;
    ogmct_device_twins slopes[OGMCT_DEVICE_TWINS], twists;
    int material_count;
    float material_weight, materials[OGMCT_DEVICE_MATERIALS];
} ogmct_penalty_scalars;

/* One octave of the Hessian model, and the one next to it. */
typedef struct {
    int width, height, other_width, other_height;
    int side_rim, top_rim; /* of the finer of the two */
    int has_other;         /* an origin to take from the finer, or a coarser one to add */
    int image_height, bands;
    float gain, pixel; /* in the image's pixels */
} ogmct_octave_scalars;

/* A step on the surrogate. */
typedef struct {
    int width, height, bands, tiles_across;
    float low, high, momentum, overshoot;
    float least_curvature, caution;
} ogmct_surrogate_scalars;

/* A running integral at the middle of a plane, and the plane's value. */
typedef struct {
    float integral, value;
} __attribute__((aligned(8))) ogmct_integral;

/* A bin's first edge meets line l at position + l × lean. Lines and positions count from the middle
 * pixel, to keep their digits. A bundle ends with its last edge twice. */
typedef struct {
    float position, lean;
    float gain, climb; /* of the bin */
} __attribute__((aligned(16))) ogmct_device_edge;

/* The positions in use on a line. */
typedef struct {
    float begin, end;
} __attribute__((aligned(8))) ogmct_device_support;

/* As ogmct_bundle, in floats. A voxel's centre lies `ahead` of the source and `aside` from the
 * central ray; these are a + b × position + c × line, over the middle's distance. */
typedef struct {
    float ahead[3], depth;
    float aside[3], depth_step;
    float center, focal_length, rows_per_slice, center_row;
    float slice_fraction; /* center_slice is the sum of these two */
    int whole_slice;
    int first_line, end_line;
    int first_edge, bins;
    float fbp_gain;
    int view, first_column, column_step;
} __attribute__((aligned(16))) ogmct_device_bundle;

/* The planes that one item works out, and the columns and rows of pixels that a group takes. */
enum { OGMCT_DEVICE_DEPTH = 16, OGMCT_GROUP_COLUMNS = 16, OGMCT_GROUP_ROWS = 8 };

/* Some bundles, a piece of the image, and the rows that it reaches in them. */
typedef struct {
    int width, height, first_slice, slices;
    int views, columns, first_row, rows;
    int first_bundle, bundles, lanes; /* items for each bundle's bins */
    int first_edge, stride;           /* from one plane of the integrals to the next */
    int crosses_columns, is_fan, is_curved, for_fbp;
} ogmct_upright_scalars;

typedef struct {
    int columns, views, first_ray;
} ogmct_filter_scalars;

/* As ogmct_patch, in floats. Its linear forms count from the corner of its first pixel, and its
 * cells from the middle of its screen, which is [cells[0]][cells[1]]. */
typedef struct {
    int view, axis;
    int first_row, rows, first_column, columns, rays_across, rays_up;
    int cells[2], screen; /* where it starts in the scratch */
    float places[2][3], divisor[3];
    int origin[3]; /* the voxel that the rest counts from, along each axis */
    float starts[2], start_steps[2], width, width_step;
    float length; /* of a square ray in a plane, over the rays in a pixel */
} ogmct_device_patch;

/* Some patches, and a piece of the image. */
typedef struct {
    int width, height, first_slice, slices;
    int views, columns;
    int first_patch, patches, lanes; /* items for each patch */
} ogmct_oblique_scalars;

#endif
