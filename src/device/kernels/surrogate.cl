/* The Hessian model of model/hessian_model.h, and a step on the surrogate of model/surrogate.h. */

enum { TILE = 16, MOST_TILE_ROUNDS = 12 };
/* A pair of neighbours, by its upper row and its left column. */
enum { RIGHT, DOWN, FALLING, RISING, PAIRS };

typedef struct {
    int slice, row, column;
} voxel;

FUNCTION voxel voxel_at(uint index, int width, int height)
{
    int line = (int)index / width;
    voxel at = {line / height, line % height, (int)index - line * width};
    return at;
}

KERNEL(halve_octave, ogmct_octave_scalars, GLOBAL float *coarse, GLOBAL const float *fine,
       GLOBAL const float *origin)
{
    FOR_EACH (j) {
        voxel at = voxel_at(j, p.width, p.height);
        float sum = 0;
        UNROLLED
        for (int i = 0; i < 16; i++) {
            int row = 2 * at.row + i / 4 - p.top_rim - 1,
                column = 2 * at.column + i % 4 - p.side_rim - 1,
                own = (at.slice * p.other_height + row) * p.other_width + column;
            if ((uint)row < (uint)p.other_height && (uint)column < (uint)p.other_width)
                sum += (i / 4 % 3 ? 3.0F : 1) * (i % 4 % 3 ? 3.0F : 1) *
                       (fine[own] - (p.has_other ? origin[own] : 0));
        }
        coarse[j] = sum / 64;
    }
}

FUNCTION float doubled(ogmct_octave_scalars p, GLOBAL const float *coarse, voxel at)
{
    int row = at.row + p.top_rim, column = at.column + p.side_rim;
    int down = row % 2 ? p.other_width : -p.other_width, right = column % 2 ? 1 : -1;
    GLOBAL const float *near =
        coarse + (at.slice * p.other_height + row / 2) * p.other_width + column / 2;
    return (9 * near[0] + 3 * (near[down] + near[right]) + near[down + right]) / 64;
}

FUNCTION int weights_of_row(ogmct_octave_scalars p, int slice, int row)
{
    float position = ((float)row - (float)(p.height - 1) / 2) * p.pixel + (float)p.image_height / 2;
    int band = (int)between(position, 0, (float)(p.image_height - 1)) / TILE;
    return (slice * p.bands + band) * PAIRS * p.width;
}

/* Adds the octave's Laplacian to the coarser octave's product or, in the last, to its own. */
KERNEL(finish_octave, ogmct_octave_scalars, GLOBAL const float *values, GLOBAL const float *weights,
       GLOBAL float *product, GLOBAL const float *coarse)
{
    FOR_EACH (j) {
        voxel at = voxel_at(j, p.width, p.height);
        int own = weights_of_row(p, at.slice, at.row),
            upper = weights_of_row(p, at.slice, at.row - 1);
        float sum = 0;
        UNROLLED
        for (int i = 0; i < 9; i++) {
            int down = i / 3 - 1, right = i % 3 - 1,
                pair = !down           ? RIGHT
                       : !right        ? DOWN
                       : down == right ? FALLING
                                       : RISING;
            if (i != 4 && (uint)(at.row + down) < (uint)p.height &&
                (uint)(at.column + right) < (uint)p.width)
                sum += weights[(down < 0 ? upper : own) + pair * p.width + at.column +
                               least(right, 0)] *
                       (values[j] - values[(int)j + down * p.width + right]);
        }
        product[j] = (p.has_other ? doubled(p, coarse, at) : product[j]) + p.gain * sum;
    }
}

/* out = base + M (y - x) */
KERNEL(finish_model, ogmct_octave_scalars, GLOBAL const float *y, GLOBAL const float *x,
       GLOBAL const float *base, GLOBAL const float *weights, GLOBAL const float *coarse,
       GLOBAL float *out)
{
    FOR_EACH (j) {
        voxel at = voxel_at(j, p.width, p.height);
        float weight = weights[(at.slice * p.bands + at.row / TILE) * p.width + at.column];
        out[j] = doubled(p, coarse, at) + (base[j] + p.gain * weight * (y[j] - x[j]));
    }
}

/* As ogmct_tile_curvatures. */
typedef struct {
    float detail, mean, free_count;
} curvatures;

FUNCTION float step_length(ogmct_surrogate_scalars p, curvatures tile)
{
    return 1 / (p.least_curvature + p.caution * tile.detail);
}

/* Over the free pixels of a tile: their descents; and what the bounds add to their shifted targets,
 * and how many they hold. */
typedef struct {
    float descent, push;
    int held;
} restraint;

FUNCTION restraint restrain(ogmct_surrogate_scalars p, voxel tile, GLOBAL const float *y,
                            GLOBAL const float *gradient, GLOBAL const unsigned char *is_free,
                            float length, float shift)
{
    restraint sum = {0, 0, 0};
    for (int row = tile.row * TILE; row < least((tile.row + 1) * TILE, p.height); row++)
        for (int column = tile.column * TILE; column < least((tile.column + 1) * TILE, p.width);
             column++) {
            int j = (tile.slice * p.height + row) * p.width + column;
            float descent = -length * gradient[j], target = y[j] + descent - shift,
                  push = is_free[j] ? within(target, p.low, p.high) - target : 0;
            sum.descent += is_free[j] ? descent : 0;
            sum.push += push;
            sum.held += push != 0;
        }
    return sum;
}

/* As ogmct_tile_shift. */
KERNEL(find_tile_shifts, ogmct_surrogate_scalars, GLOBAL const curvatures *tiles,
       GLOBAL const float *y, GLOBAL const float *gradient, GLOBAL const unsigned char *is_free,
       GLOBAL float *shifts)
{
    const float largest = 3.4e38F;
    FOR_EACH (i) {
        voxel tile = voxel_at(i, p.tiles_across, p.bands);
        float length = step_length(p, tiles[i]), free_count = tiles[i].free_count,
              stiffness = tiles[i].mean * length, gain = stiffness / fmax(free_count, 1);
        float descent = restrain(p, tile, y, gradient, is_free, length, 0).descent,
              shift = gain * descent / (1 + stiffness), low = -largest, high = largest;
        int bounds = (p.low > -largest) + (p.high < largest), expected = 0;
        for (int round = 0; bounds > 0 && round < MOST_TILE_ROUNDS; round++) {
            restraint found = restrain(p, tile, y, gradient, is_free, length, shift);
            float excess = gain * (descent + found.push) - (1 + stiffness) * shift,
                  step = excess / (1 + gain * (free_count - (float)found.held));
            if ((found.held == expected && (round == 0 || bounds == 1)) ||
                fabs(step) <= 1e-5F * fabs(shift))
                break;
            low = excess > 0 ? shift : low;
            high = excess > 0 ? high : shift;
            shift = shift + step > low && shift + step < high ? shift + step : (low + high) / 2;
            expected = found.held;
        }
        shifts[i] = shift;
    }
}

/* `next_y` comes with the gradient in it. */
KERNEL(advance, ogmct_surrogate_scalars, GLOBAL const float *y, GLOBAL const float *last_z,
       GLOBAL const unsigned char *is_free, GLOBAL const curvatures *tiles,
       GLOBAL const float *shifts, GLOBAL float *next_y, GLOBAL float *z)
{
    double sum = 0;
    FOR_EACH (j) {
        voxel at = voxel_at(j, p.width, p.height);
        int tile = (at.slice * p.bands + at.row / TILE) * p.tiles_across + at.column / TILE;
        float length = step_length(p, tiles[tile]),
              found =
                  is_free[j] ? within(y[j] - length * next_y[j] - shifts[tile], p.low, p.high) : 0,
              move = found - y[j];
        next_y[j] = found + (p.momentum * (found - last_z[j]) + p.overshoot * move);
        z[j] = found;
        sum += (double)(move / length) * move;
    }
    sums[THREAD] += sum;
}
