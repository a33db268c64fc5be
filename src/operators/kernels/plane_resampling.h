/* An ogmct_plane_operation. Each direction in turn blends whole lines, with a transposition between
 * the two, so one weight serves many vectors whatever the scale, and nothing is scattered. */
#ifndef OGMCT_OPERATORS_KERNELS_PLANE_RESAMPLING_H
#define OGMCT_OPERATORS_KERNELS_PLANE_RESAMPLING_H

#include "operators/kernels/depth.h"
#include "operators/kernels/plane.h"

#include <stdint.h>

/* The most values of a line that are blended at once, in registers. */
enum { CHUNK = (LANES == 4 ? 2 : 4) * OGMCT_DEPTH, PLACE_BITS = 32 };
#define WHOLE_INPUT ((int64_t)1 << PLACE_BITS)

/* Some outputs that follow each other, in fixed point from the first input. */
typedef struct {
    int64_t start, step, end;
    size_t count;
    float gain;
} line_blend;

INLINE line_blend blend_of(ogmct_stretch map, ogmct_range outputs, ogmct_range inputs, double gain)
{
    double start =
        map.start + (double)(ptrdiff_t)outputs.begin * map.scale - (double)(ptrdiff_t)inputs.begin;
    return (line_blend){(int64_t)(start * WHOLE_INPUT), (int64_t)(map.scale * WHOLE_INPUT),
                        (int64_t)ogmct_length(inputs) << PLACE_BITS, ogmct_length(outputs),
                        (float)(gain / WHOLE_INPUT)};
}

INLINE void blend_vectors(line_blend blend, const float *in, size_t in_stride, float *out,
                          size_t out_stride, size_t vectors, bool adds)
{
    int64_t at = blend.start > 0 ? blend.start : 0, edge = blend.start;
    for (size_t o = 0; o < blend.count; o++, out += out_stride) {
        floats sums[CHUNK / LANES];
#pragma GCC unroll 8
        for (size_t i = 0; i < vectors; i++)
            sums[i] = adds ? ((const floats *)out)[i] : (floats){0};
        edge += blend.step;
        for (int64_t end = edge < blend.end ? edge : blend.end, next; at < end; at = next) {
            const floats *line = (const floats *)(in + (size_t)(at >> PLACE_BITS) * in_stride);
            next = (at | (WHOLE_INPUT - 1)) + 1;
            next = next < end ? next : end;
            float weight = blend.gain * (float)(next - at);
#pragma GCC unroll 8
            for (size_t i = 0; i < vectors; i++)
                sums[i] += weight * line[i];
        }
#pragma GCC unroll 8
        for (size_t i = 0; i < vectors; i++)
            ((floats *)out)[i] = sums[i];
    }
}

/* Each width is compiled apart, so that its sums stay in registers. */
INLINE void blend_lines(line_blend blend, const float *in, size_t in_stride, float *out,
                        size_t out_stride, size_t width, bool adds)
{
    if (width == CHUNK)
        blend_vectors(blend, in, in_stride, out, out_stride, CHUNK / LANES, adds);
    else if (width == OGMCT_DEPTH)
        blend_vectors(blend, in, in_stride, out, out_stride, OGMCT_DEPTH / LANES, adds);
    else if (width == CHUNK / 2)
        blend_vectors(blend, in, in_stride, out, out_stride, CHUNK / 2 / LANES, adds);
    else
        blend_vectors(blend, in, in_stride, out, out_stride, (CHUNK - OGMCT_DEPTH) / LANES, adds);
}

INLINE ogmct_range covering(double low, double high, ogmct_range among)
{
    double first = (double)(ptrdiff_t)among.begin, last = (double)(ptrdiff_t)among.end;
    return (ogmct_range){(size_t)(ptrdiff_t)ogmct_clamp(low, first, last),
                         (size_t)(ptrdiff_t)ogmct_clamp(high + 1, first, last)};
}

INLINE ogmct_range outputs_meeting(ogmct_stretch map, ogmct_range inputs, ogmct_range among)
{
    return covering(((double)(ptrdiff_t)inputs.begin - map.start) / map.scale,
                    ((double)(ptrdiff_t)inputs.end - map.start) / map.scale, among);
}

INLINE ogmct_range inputs_under(ogmct_stretch map, ogmct_range outputs, ogmct_range among)
{
    return covering(map.start + (double)(ptrdiff_t)outputs.begin * map.scale,
                    map.start + (double)(ptrdiff_t)outputs.end * map.scale, among);
}

INLINE ogmct_range in_whole_squares(ogmct_range range)
{
    return (ogmct_range){range.begin / OGMCT_DEPTH * OGMCT_DEPTH,
                         ogmct_pieces(range.end, OGMCT_DEPTH) * OGMCT_DEPTH};
}

/* `from` and `to` are places along the lines of the input and of the output, in whole squares. */
INLINE void resample_chunk(const ogmct_plane *in, ogmct_range from, const ogmct_stretch maps[2],
                           double gain, const ogmct_plane *out, ogmct_range to)
{
    _Alignas(64) float strip[OGMCT_DEPTH * CHUNK], turned[CHUNK * CHUNK];
    size_t width = ogmct_length(from);
    for (size_t first = to.begin; first < to.end; first += OGMCT_DEPTH) {
        blend_lines(blend_of(maps[0], (ogmct_range){first, first + OGMCT_DEPTH}, in->lines, gain),
                    in->values + in->lines.begin * in->stride + from.begin, in->stride, strip,
                    CHUNK, width, false);
        for (size_t i = 0; i < width; i += OGMCT_DEPTH)
            transpose(strip + i, CHUNK, turned + i * CHUNK + first - to.begin, CHUNK);
    }
    ogmct_range used = ogmct_intersect(from, in->along),
                lines = outputs_meeting(maps[1], used, out->lines);
    blend_lines(blend_of(maps[1], lines, used, 1), turned + (used.begin - from.begin) * CHUNK,
                CHUNK, out->values + lines.begin * out->stride + to.begin, out->stride,
                ogmct_length(to), true);
}

/* Beyond the output's range along its lines, it may add to values out to the next whole square. */
static void resample_plane(const ogmct_plane *in, const ogmct_stretch maps[2], double gain,
                           const ogmct_plane *out)
{
    ogmct_range to = outputs_meeting(maps[0], in->lines, out->along),
                from = inputs_under(maps[1], out->lines, in->along);
    if (ogmct_length(to) == 0 || ogmct_length(from) == 0)
        return;
    to = in_whole_squares(to);
    from = in_whole_squares(from);
    for (size_t i = from.begin; i < from.end; i += CHUNK)
        for (size_t j = to.begin; j < to.end; j += CHUNK)
            resample_chunk(in, (ogmct_range){i, ogmct_min_size(i + CHUNK, from.end)}, maps, gain,
                           out, (ogmct_range){j, ogmct_min_size(j + CHUNK, to.end)});
}

#endif
