/* An array of the host's, and how it is cut into pieces that each fit a device's buffer. */
#ifndef OGMCT_DEVICE_ARRAY_H
#define OGMCT_DEVICE_ARRAY_H

#include "base/memory.h"

/* The array is [run][plane][width], and a piece is some of the planes, in the same order. An image
 * is one run of slices. Sinograms have a run for each row, and their planes are the views. */
typedef struct {
    size_t runs, planes, width;
    size_t planes_in_piece;
} ogmct_tiling;

static inline size_t ogmct_piece_count(const ogmct_tiling *tiling)
{
    return ogmct_pieces(tiling->planes, tiling->planes_in_piece);
}

static inline size_t ogmct_first_plane(const ogmct_tiling *tiling, size_t piece)
{
    return piece * tiling->planes_in_piece;
}

static inline size_t ogmct_planes_in(const ogmct_tiling *tiling, size_t piece)
{
    return ogmct_min_size(tiling->planes_in_piece,
                          tiling->planes - ogmct_first_plane(tiling, piece));
}

static inline size_t ogmct_entries_in(const ogmct_tiling *tiling, size_t piece)
{
    return tiling->runs * ogmct_planes_in(tiling, piece) * tiling->width;
}

/* To write is to overwrite the whole piece. */
typedef enum { OGMCT_READS = 1, OGMCT_WRITES, OGMCT_UPDATES } ogmct_access;

/* A kernel's use of one piece. Where `at` is NULL, the kernel gets the device's scratch. */
typedef struct {
    const void *at;
    size_t entry_bytes;
    ogmct_tiling tiling;
    size_t piece;
    ogmct_access access;
} ogmct_operand;

#define OGMCT_OPERAND(access, array, tiling, piece)                                                \
    ((ogmct_operand){array, sizeof *(array), tiling, piece, access})

/* A table that is read in one piece. */
#define OGMCT_TABLE(array, count)                                                                  \
    OGMCT_OPERAND(OGMCT_READS, array, ((ogmct_tiling){1, 1, count, 1}), 0)

#define OGMCT_SCRATCH ((ogmct_operand){NULL})

#endif
