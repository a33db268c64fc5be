#include "io/arrays/sample.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

bool ogmct_sample_is_standard(ogmct_sample sample)
{
    return sample.bits == 16 || sample.bits == 32 || sample.bits == 64 ||
           (sample.bits == 8 && sample.kind != OGMCT_FLOAT);
}

static double from_half(uint16_t bits)
{
    int exponent = bits >> 10 & 31, fraction = bits & 1023;
    double size = exponent == 31  ? (fraction ? NAN : INFINITY)
                  : exponent == 0 ? ldexp(fraction, -24)
                                  : ldexp(1024 + fraction, exponent - 25);
    return bits >> 15 ? -size : size;
}

/* Inlined for each width, so that the copy and the swap become single instructions. */
static inline __attribute__((always_inline)) double decode(ogmct_sample sample, size_t width,
                                                           const unsigned char *bytes)
{
    union {
        uint8_t u8;
        uint16_t u16;
        uint32_t u32;
        uint64_t u64;
        int8_t i8;
        int16_t i16;
        int32_t i32;
        int64_t i64;
        float f32;
        double f64;
    } value;
    memcpy(&value, bytes, width);
    bool is_float = sample.kind == OGMCT_FLOAT, is_signed = sample.kind == OGMCT_SIGNED;
    switch (width) {
    case 1:
        return is_signed ? value.i8 : value.u8;
    case 2:
        value.u16 = sample.is_swapped ? __builtin_bswap16(value.u16) : value.u16;
        return is_float ? from_half(value.u16) : is_signed ? value.i16 : value.u16;
    case 4:
        value.u32 = sample.is_swapped ? __builtin_bswap32(value.u32) : value.u32;
        return is_float ? value.f32 : is_signed ? (double)value.i32 : (double)value.u32;
    default:
        value.u64 = sample.is_swapped ? __builtin_bswap64(value.u64) : value.u64;
        return is_float ? value.f64 : is_signed ? (double)value.i64 : (double)value.u64;
    }
}

static inline __attribute__((always_inline)) void decode_all(ogmct_sample sample, size_t width,
                                                             const unsigned char *bytes,
                                                             size_t stride, size_t count,
                                                             double *values)
{
    for (size_t i = 0; i < count; i++)
        values[i] = decode(sample, width, bytes + i * stride);
}

void ogmct_decode_samples(ogmct_sample sample, const void *bytes, size_t stride, size_t count,
                          double *values)
{
    if (sample.bits == 8)
        decode_all(sample, 1, bytes, stride, count, values);
    else if (sample.bits == 16)
        decode_all(sample, 2, bytes, stride, count, values);
    else if (sample.bits == 32)
        decode_all(sample, 4, bytes, stride, count, values);
    else
        decode_all(sample, 8, bytes, stride, count, values);
}
