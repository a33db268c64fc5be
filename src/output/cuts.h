/* Three orthogonal cuts through the middle of a volume, gathered as its slices pass by. */
#ifndef OGMCT_OUTPUT_CUTS_H
#define OGMCT_OUTPUT_CUTS_H

#include "estimate/padding/grid.h"
#include "report/picture.h"

/* A longer side is averaged down to at most this. */
enum { OGMCT_LONGEST_PICTURE = 1024 };

typedef struct {
    ogmct_image_shape shape;   /* of the volume, as it is written */
    ogmct_picture pictures[3]; /* as in ogmct_exhibit */
} ogmct_cuts;

/* On failure too, `cuts` is to be released. */
bool ogmct_cuts_start(ogmct_cuts *cuts, const ogmct_grid *grid, ogmct_error *error);
void ogmct_cuts_release(ogmct_cuts *cuts);
double ogmct_cuts_bytes(const ogmct_grid *grid);

/* Each slice is to be taken once. */
void ogmct_cuts_take(ogmct_cuts *cuts, size_t index, const float *slice);

/* Adds what the team's other members have taken to the first member's cuts. */
bool ogmct_cuts_join(ogmct_cuts *cuts, const ogmct_team *team, ogmct_error *error);

/* The picture of an array, with no values yet, and with its lengths in the array's pixels. */
ogmct_picture ogmct_picture_of(size_t rows, size_t columns);

/* Adds an array's row, whose values are `stride` apart, to the means in its picture. */
void ogmct_shrink_row(const ogmct_picture *picture, size_t rows, size_t columns, size_t row,
                      const float *values, size_t stride);

/* One row through its views, as a square picture. The caller frees its values. */
bool ogmct_picture_sinogram(const ogmct_geometry *row, const float *sinogram,
                            ogmct_picture *picture, ogmct_error *error);

#endif
