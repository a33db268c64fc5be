/* Paganin's phase retrieval: each view's transmission is filtered by 1 / (1 + π λ D (δ/β) |f|²).
 *
 * A slab holds only some rows, and they must come out the same in any company. So only the rows are
 * transformed. Along the axis, each of their frequencies is convolved with the filter's own kernel,
 * which is shorter the higher the frequency. Rows are added as they are read, in any batches.
 *
 * As in nabu, a frame is extended by its edges to twice its size, and then repeats. */
#ifndef OGMCT_PREPROCESS_PAGANIN_H
#define OGMCT_PREPROCESS_PAGANIN_H

#include "base/error.h"
#include "base/selection.h"

typedef struct {
    size_t views, rows, columns; /* of the whole detector */
    double across, along;        /* the blur, √(λ D (δ/β) / 4π), in columns and in rows */
} ogmct_paganin_shape;

typedef struct ogmct_paganin ogmct_paganin;

/* For some of the detector's rows. */
ogmct_paganin *ogmct_paganin_create(ogmct_paganin_shape shape, ogmct_selection wanted,
                                    ogmct_error *error);
void ogmct_paganin_destroy(ogmct_paganin *filter);
double ogmct_paganin_bytes(ogmct_paganin_shape shape, double wanted);

/* What the filter leaves of white noise's deviation. */
double ogmct_paganin_noise_gain(ogmct_paganin_shape shape);

/* The rows to each side that bear on a row. */
size_t ogmct_paganin_reach(ogmct_paganin_shape shape);
bool ogmct_paganin_needs(const ogmct_paganin *filter, size_t row);

/* Takes in the line integrals [row][view][column] of rows that follow each other, and spoils them.
 * All that it needs must come once, in order. Bad values are NaN: they are interpolated, and a row
 * with no good one is left out. */
void ogmct_paganin_add(ogmct_paganin *filter, size_t first, size_t count, float *sinograms);

/* Overwrites the line integrals of the rows wanted, except those that are NaN. Where no light is
 * left, they become NaN. */
void ogmct_paganin_finish(const ogmct_paganin *filter, float *sinograms);

#endif
