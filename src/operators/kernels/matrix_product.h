/* An ogmct_matrix_operation. A tile of the output stays in registers while the input, packed in
 * strips as wide as that, goes by. */
#ifndef OGMCT_OPERATORS_KERNELS_MATRIX_PRODUCT_H
#define OGMCT_OPERATORS_KERNELS_MATRIX_PRODUCT_H

#include "operators/kernels/depth.h"
#include "operators/kernels/matrix.h"

#include <string.h>

enum { TILE_ROWS = 6, TILE_VECTORS = LANES == 16 ? 4 : 2, STRIP_VALUES = TILE_VECTORS * LANES };
/* Values: in a cache line, and by which prefetching leads. */
enum { LINE_VALUES = 16, AHEAD = 128 };

static void pack_strips(const ogmct_matrix_product *given)
{
    size_t whole = given->length / STRIP_VALUES, rest = given->length % STRIP_VALUES;
    for (size_t k = 0; k < given->inputs; k++) {
        const float *row = given->from + k * given->from_stride;
        float *packed = given->room + k * STRIP_VALUES;
        for (size_t strip = 0; strip < whole; strip++, packed += given->inputs * STRIP_VALUES) {
            for (size_t i = 0; i < STRIP_VALUES; i += LINE_VALUES)
                ogmct_prefetch(row, (ptrdiff_t)(given->from_stride + strip * STRIP_VALUES + i));
            memcpy(packed, row + strip * STRIP_VALUES, STRIP_VALUES * sizeof *row);
        }
        if (rest > 0)
            memcpy(memset(packed, 0, STRIP_VALUES * sizeof *row), row + whole * STRIP_VALUES,
                   rest * sizeof *row);
    }
}

INLINE void multiply_tile(size_t inputs, const float (*factors)[TILE_ROWS], const floats *strip,
                          bool adds, float *const rows[TILE_ROWS])
{
    floats sums[TILE_ROWS][TILE_VECTORS];
#pragma GCC unroll 32
    for (size_t i = 0; i < (size_t)TILE_ROWS * TILE_VECTORS; i++) {
        floats held = {0};
        if (adds)
            memcpy(&held, rows[i / TILE_VECTORS] + i % TILE_VECTORS * LANES, sizeof held);
        sums[i / TILE_VECTORS][i % TILE_VECTORS] = held;
    }
    for (size_t k = 0; k < inputs; k++, strip += TILE_VECTORS) {
#pragma GCC unroll 32
        for (size_t i = 0; i < (size_t)TILE_ROWS * TILE_VECTORS; i++)
            sums[i / TILE_VECTORS][i % TILE_VECTORS] +=
                factors[k][i / TILE_VECTORS] * strip[i % TILE_VECTORS];
    }
#pragma GCC unroll 32
    for (size_t i = 0; i < (size_t)TILE_ROWS * TILE_VECTORS; i++) {
        floats found = sums[i / TILE_VECTORS][i % TILE_VECTORS];
        memcpy(rows[i / TILE_VECTORS] + i % TILE_VECTORS * LANES, &found, sizeof found);
    }
}

/* What a tile has beyond the output's last row or value goes to a spare one. */
static void multiply_rows(const ogmct_matrix_product *given, size_t first, size_t count)
{
    float factors[OGMCT_PRODUCT_DEPTH][TILE_ROWS] = {{0}}, spare[TILE_ROWS][STRIP_VALUES] = {{0}};
    for (size_t k = 0; k < given->inputs; k++)
        for (size_t i = 0; i < count; i++)
            factors[k][i] =
                given->factors[(first + i) * given->output_step + k * given->input_step];
    for (size_t done = 0; done < given->length; done += STRIP_VALUES) {
        size_t values = ogmct_min_size(STRIP_VALUES, given->length - done),
               ahead = done + AHEAD < given->length
                           ? AHEAD
                           : TILE_ROWS * given->to_stride + AHEAD - given->length,
               copied = values < STRIP_VALUES ? count : 0;
        float *to = given->to + first * given->to_stride + done, *rows[TILE_ROWS];
        for (size_t i = 0; i < TILE_ROWS; i++)
            rows[i] = i < count && !copied ? to + i * given->to_stride : spare[i];
        for (size_t i = 0; given->adds && i < copied; i++)
            memcpy(spare[i], to + i * given->to_stride, values * sizeof *to);
        for (size_t i = 0; i < (size_t)TILE_ROWS * STRIP_VALUES; i += LINE_VALUES)
            ogmct_prefetch(
                to, (ptrdiff_t)(i / STRIP_VALUES * given->to_stride + i % STRIP_VALUES + ahead));
        multiply_tile(given->inputs, (const float(*)[TILE_ROWS])factors,
                      (const floats *)(given->room + done * given->inputs), given->adds, rows);
        for (size_t i = 0; i < copied; i++)
            memcpy(to + i * given->to_stride, spare[i], values * sizeof *to);
    }
}

static void multiply_matrix(const ogmct_matrix_product *given)
{
    pack_strips(given);
    for (size_t first = 0; first < given->outputs; first += TILE_ROWS)
        multiply_rows(given, first, ogmct_min_size(TILE_ROWS, given->outputs - first));
}

#endif
