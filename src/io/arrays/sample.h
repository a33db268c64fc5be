/* How a file stores one number. */
#ifndef OGMCT_IO_ARRAYS_SAMPLE_H
#define OGMCT_IO_ARRAYS_SAMPLE_H

#include <stdbool.h>
#include <stddef.h>

typedef enum { OGMCT_UNSIGNED, OGMCT_SIGNED, OGMCT_FLOAT } ogmct_sample_kind;

typedef struct {
    ogmct_sample_kind kind;
    size_t bits;
    bool is_swapped; /* its byte order is not this machine's */
} ogmct_sample;

/* Integers of 8, 16, 32 or 64 bits and floats of 16, 32 or 64. */
bool ogmct_sample_is_standard(ogmct_sample sample);

/* Decodes `count` standard samples that lie `stride` bytes apart. */
void ogmct_decode_samples(ogmct_sample sample, const void *bytes, size_t stride, size_t count,
                          double *values);

static inline bool ogmct_is_big_endian(void)
{
    return __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__;
}

#endif
