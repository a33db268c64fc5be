/* What depth.h asks for, in plain C. */
#ifndef OGMCT_OPERATORS_KERNELS_PORTABLE_DEPTH_H
#define OGMCT_OPERATORS_KERNELS_PORTABLE_DEPTH_H

#define INLINE static inline __attribute__((always_inline))

typedef float floats __attribute__((vector_size(16), may_alias));
enum { LANES = 4 };

static void transpose(const float *from, ptrdiff_t from_stride, float *to, ptrdiff_t to_stride)
{
    for (ptrdiff_t i = 0; i < OGMCT_DEPTH; i++)
        for (ptrdiff_t j = 0; j < OGMCT_DEPTH; j++)
            to[j * to_stride + i] = from[i * from_stride + j];
}

INLINE void resample(axial_map map, const float *in, outlet out)
{
    for (ptrdiff_t o = (ptrdiff_t)map.begin; o < (ptrdiff_t)map.end; o++) {
        double start = map.start + (double)o * map.scale, sum = 0;
        double low = ogmct_clamp(start, 0, (double)map.inputs),
               high = ogmct_clamp(start + map.scale, 0, (double)map.inputs);
        for (ptrdiff_t i = (ptrdiff_t)low; (double)i < high; i++)
            sum += (ogmct_min(high, (double)i + 1) - ogmct_max(low, (double)i)) * in[i];
        for (int i = 0; i < out.count; i++)
            out.arrays[i][o] += out.weights[i] * (float)sum;
    }
}

#endif
