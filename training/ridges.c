/* Σ pull × ψ(t) / δ over the responses t of any filters, on a periodic volume. It is the
 * training's inner loop, which ridges.py compiles and calls. */
#include <math.h>
#include <stddef.h>
#include <string.h>

/* A side is a multiple of BLOCK. A filter spans two slices, and WINDOW pixels each way. */
enum { BLOCK = 32, LARGEST_SIDE = 64, WINDOW = 4, TAPS = 2 * WINDOW * WINDOW };
enum { PAD = 8, STRIDE = LARGEST_SIDE + 2 * PAD };

typedef struct {
    float taps[2][WINDOW][WINDOW];
    float pull, delta;
    float is_huber; /* or else ψ is the hyperbola */
} ridge;

/* A slice, with copies of the opposite rim around it. */
typedef float padded[STRIDE][STRIDE];

static void wrap(size_t side, padded slice)
{
    for (size_t row = PAD; row < PAD + side; row++) {
        memcpy(slice[row], slice[row] + side, PAD * sizeof(float));
        memcpy(slice[row] + PAD + side, slice[row] + PAD, PAD * sizeof(float));
    }
    memcpy(slice[0], slice[side], PAD * sizeof *slice);
    memcpy(slice[PAD + side], slice[PAD], PAD * sizeof *slice);
}

/* Adds one slice's part of a block of responses; or with a way of -1, of the transpose. */
static inline void correlate(const float taps[WINDOW][WINDOW], ptrdiff_t way, const float *first,
                             float *restrict sums)
{
    for (ptrdiff_t down = 0; down < WINDOW; down++)
        for (ptrdiff_t right = 0; right < WINDOW; right++)
            if (taps[down][right] != 0)
                for (ptrdiff_t j = 0; j < BLOCK; j++)
                    sums[j] += taps[down][right] * first[way * (down * STRIDE + right) + j];
}

/* ψ / δ is t s + δ w, where s is its slope and w its derivative by δ. */
static void add_by_shape(const ridge *own, const float *t, const float *s, ridge *by)
{
    float value = 0, widening = 0;
    for (size_t j = 0; j < BLOCK; j++) {
        float w = own->is_huber != 0
                      ? -s[j] * s[j] / 2
                      : own->delta / sqrtf(own->delta * own->delta + t[j] * t[j]) - 1;
        value += t[j] * s[j] + own->delta * w;
        widening += w;
    }
    by->pull += value;
    by->delta += own->pull * widening;
}

/* Adds to the derivatives by the pull and δ, unless `by` is NULL. */
static void find_slopes(const ridge *own, size_t side, padded slices[2], padded slopes, ridge *by)
{
    float delta = own->delta, pull = own->pull;
    for (size_t row = PAD; row < PAD + side; row++)
        for (size_t column = PAD; column < PAD + side; column += BLOCK) {
            float t[BLOCK] = {0};
            correlate(own->taps[0], 1, &slices[0][row][column], t);
            correlate(own->taps[1], 1, &slices[1][row][column], t);
            float *found = &slopes[row][column];
            for (size_t j = 0; j < BLOCK; j++)
                found[j] = own->is_huber != 0 ? fmaxf(fminf(t[j] / delta, 1), -1)
                                              : t[j] / sqrtf(delta * delta + t[j] * t[j]);
            if (by)
                add_by_shape(own, t, found, by);
            for (size_t j = 0; j < BLOCK; j++)
                found[j] *= pull;
        }
    wrap(side, slopes);
}

static void add_gradient(const float taps[WINDOW][WINDOW], size_t side, padded slopes,
                         float *gradient)
{
    for (size_t row = 0; row < side; row++)
        for (size_t column = 0; column < side; column += BLOCK) {
            float sums[BLOCK] = {0};
            correlate(taps, -1, &slopes[PAD + row][PAD + column], sums);
            for (size_t j = 0; j < BLOCK; j++)
                gradient[row * side + column + j] += sums[j];
        }
}

static float overlap(size_t side, padded slopes, padded slice, size_t down, size_t right)
{
    float sums[BLOCK] = {0}, sum = 0;
    for (size_t row = PAD; row < PAD + side; row++)
        for (size_t column = PAD; column < PAD + side; column += BLOCK)
            for (size_t j = 0; j < BLOCK; j++)
                sums[j] += slopes[row][column + j] * slice[row + down][column + right + j];
    for (size_t j = 0; j < BLOCK; j++)
        sum += sums[j];
    return sum;
}

/* Adds the derivatives by the voxels, or else those by each ridge's numbers within the slice. */
void differentiate(size_t depth, size_t side, const float *volume, size_t count,
                   const ridge *ridges, float *by_voxels, ridge *by_ridges);

void differentiate(size_t depth, size_t side, const float *volume, size_t count,
                   const ridge *ridges, float *by_voxels, ridge *by_ridges)
{
    padded slices[2], slopes;
    for (size_t z = 0; z < depth; z++) {
        const size_t firsts[] = {z * side * side, (z + 1) % depth * side * side};
        for (size_t i = 0; i < 2; i++) {
            for (size_t row = 0; row < side; row++)
                memcpy(&slices[i][PAD + row][PAD], volume + firsts[i] + row * side,
                       side * sizeof *volume);
            wrap(side, slices[i]);
        }
        for (size_t k = 0; k < count; k++) {
            find_slopes(&ridges[k], side, slices, slopes, by_voxels ? NULL : &by_ridges[k]);
            for (size_t i = 0; by_voxels && i < (depth > 1 ? 2 : 1); i++)
                add_gradient(ridges[k].taps[i], side, slopes, by_voxels + firsts[i]);
            for (size_t tap = 0; !by_voxels && tap < TAPS / 2; tap++)
                by_ridges[k].taps[0][tap / WINDOW][tap % WINDOW] +=
                    overlap(side, slopes, slices[0], tap / WINDOW, tap % WINDOW);
        }
    }
}
