/* What the Fourier projector's kernels work on: a grid of complex values, and points between its
 * cells. */
#ifndef OGMCT_OPERATORS_KERNELS_GRIDDING_H
#define OGMCT_OPERATORS_KERNELS_GRIDDING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    OGMCT_TAPS = 6,
    OGMCT_TAPS_BEFORE = 2, /* of the cell that a point lies in */
    OGMCT_PHASE_BITS = 11  /* a point is placed to one part in 2¹¹ of a cell */
};

/* Zeros fill each row up to a vector. */
typedef struct {
    _Alignas(32) float taps[1 << OGMCT_PHASE_BITS][8];
} ogmct_window_table;

/* Evenly spaced points. Positions are in cells, with 32 bits after the point. */
typedef struct {
    int64_t line, along, line_step, along_step;
    size_t first; /* among the samples */
    uint32_t count;
    bool is_conjugate;
} ogmct_spoke_run;

/* Complex values are pairs of floats. A point reaches 6 lines, and 8 cells of each. */
typedef struct {
    const ogmct_window_table *window;
    float *cells;
    size_t stride; /* floats from line to line */
    float *samples;
} ogmct_gridding;

typedef void ogmct_gridding_operation(ogmct_gridding grid, const ogmct_spoke_run *runs,
                                      size_t count);

/* A bunch is 16 floats on a cache line. A cone's grids have one in each cell, and in each sample.
 */
enum { OGMCT_BUNCH = 16 };
/* A turning prefetches so many views beyond its last tap. */
enum { OGMCT_VIEWS_AHEAD = 8 };

/* One of a fan's views, between parallel ones. Each bunch of its columns has the same few of those.
 * Every row of values is the real part, and after `padded` floats the imaginary. */
typedef struct {
    float *views;
    const size_t *rows;   /* where each parallel view starts, from this one's place on */
    const size_t *firsts; /* for each bunch, the first of those that it takes */
    const float *weights; /* [bunch][tap][column] */
    size_t taps, padded;
    size_t begin, end; /* the columns to work on */
    float *fan;
} ogmct_turning;

typedef void ogmct_turning_operation(const ogmct_turning *turning);

#endif
