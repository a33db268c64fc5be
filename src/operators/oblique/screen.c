#include "operators/oblique/screen.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <string.h>

enum { RUN = 64 };

/* Two neighbouring cells. */
typedef float couple __attribute__((vector_size(8), aligned(4), may_alias));

/* One ray in each of some pixels that follow each other in a row. One that misses has no weight. */
typedef struct {
    int cells[RUN]; /* the first of the four that it lies between */
    float shares[4][RUN];
} rays;

/* Of a linear form along the run. */
typedef struct {
    float first, step;
} series;

/* NaN becomes 0. */
static inline float within(float value, float most)
{
    value = value > 0 ? value : 0;
    return value < most ? value : most;
}

static series series_of(ogmct_linear form, double row, double column, double unit)
{
    return (series){(float)(ogmct_linear_at(form, row, column) / unit), (float)(form.b / unit)};
}

OGMCT_CLONED_WITH_FMA static void place_rays(const ogmct_patch *patch, double length, double row,
                                             double column, size_t count, rays *placed)
{
    double unit = ogmct_linear_at(patch->divisor, row, column);
    series divisor = series_of(patch->divisor, row, column, unit),
           fast = series_of(patch->places[0], row, column, unit),
           slow = series_of(patch->places[1], row, column, unit);
    float fast_end = (float)patch->cells[0] - 1.25F, slow_end = (float)patch->cells[1] - 1.25F,
          fast_lean = (float)patch->start_steps[0], slow_lean = (float)patch->start_steps[1],
          spread = (float)patch->width_step, gain = (float)length;
    int stride = (int)patch->stride, padded = ((int)count + 15) & -16;
#pragma omp simd
    for (int i = 0; i < padded; i++) {
        float scale = 1 / (divisor.first + (float)i * divisor.step),
              p = (fast.first + (float)i * fast.step) * scale,
              q = (slow.first + (float)i * slow.step) * scale, across = fast_lean + p * spread,
              along = slow_lean + q * spread;
        float x = within(p - 0.5F, fast_end), y = within(q - 0.5F, slow_end),
              weight = (fabsf(x - (p - 0.5F)) + fabsf(y - (q - 0.5F)) > 0 ? 0 : gain) *
                       sqrtf(1 + across * across + along * along);
        float right = x - (float)(int)x, lower = weight * (y - (float)(int)y),
              upper = weight - lower;
        placed->cells[i] = (int)y * stride + (int)x;
        placed->shares[0][i] = upper * (1 - right);
        placed->shares[1][i] = upper * right;
        placed->shares[2][i] = lower * (1 - right);
        placed->shares[3][i] = lower * right;
    }
}

/* Whether the pixels' rays may meet the screen. They do not if their four corners lie beyond one of
 * its edges. */
static bool may_hit(const ogmct_patch *patch, size_t row, size_t column, size_t count)
{
    int beyond = 15;
    for (int corner = 0; corner < 4 && beyond; corner++) {
        double v = (double)row + (corner & 1 ? 0.5 : -0.5),
               u = (double)(corner & 2 ? column + count : column) - 0.5,
               scale = 1 / ogmct_linear_at(patch->divisor, v, u),
               p = ogmct_linear_at(patch->places[0], v, u) * scale,
               q = ogmct_linear_at(patch->places[1], v, u) * scale;
        beyond &= (p < 0) | (p > (double)patch->cells[0]) << 1 | (q < 0) << 2 |
                  (q > (double)patch->cells[1]) << 3;
    }
    return !beyond;
}

static int rays_to_follow(const ogmct_patch *patch, size_t row, size_t column, size_t count)
{
    return may_hit(patch, row, column, count) ? patch->rays_across * patch->rays_up : 0;
}

static void place_ray(const ogmct_geometry *geometry, const ogmct_patch *patch, size_t row,
                      size_t column, size_t count, int ray, rays *placed)
{
    int up = ray / patch->rays_across, across = ray % patch->rays_across;
    place_rays(patch, geometry->pixel / (patch->rays_across * patch->rays_up),
               (double)row - 0.5 + (up + 0.5) / patch->rays_up,
               (double)column - 0.5 + (across + 0.5) / patch->rays_across, count, placed);
}

static inline couple shares_of(const rays *placed, size_t line, size_t i)
{
    return (couple){placed->shares[2 * line][i], placed->shares[2 * line + 1][i]};
}

void ogmct_read_screen(const ogmct_geometry *geometry, const ogmct_view_subsets *subsets,
                       const ogmct_patch *patch, const float *screen, float *sinograms)
{
    rays placed;
    ogmct_view_layout view = ogmct_view_layout_of(subsets, patch->view, geometry->columns);
    for (size_t row = patch->rows.begin; row < patch->rows.end; row++)
        for (size_t column = patch->columns.begin; column < patch->columns.end; column += RUN) {
            size_t count = ogmct_min_size(RUN, patch->columns.end - column);
            couple sums[RUN] = {0};
            for (int ray = rays_to_follow(patch, row, column, count); ray-- > 0;) {
                place_ray(geometry, patch, row, column, count, ray, &placed);
                for (size_t i = 0; i < count; i++) {
                    const float *first = screen + placed.cells[i];
                    sums[i] += shares_of(&placed, 0, i) * *(const couple *)first +
                               shares_of(&placed, 1, i) * *(const couple *)(first + patch->stride);
                }
            }
            float *pixels = sinograms + view.first + row * view.row_stride + column;
            for (size_t i = 0; i < count; i++)
                pixels[i] = sums[i][0] + sums[i][1];
        }
}

void ogmct_fill_screen(const ogmct_geometry *geometry, const ogmct_view_subsets *subsets,
                       const ogmct_patch *patch, const float *sinograms, float *screen)
{
    rays placed;
    ogmct_view_layout view = ogmct_view_layout_of(subsets, patch->view, geometry->columns);
    size_t stride = patch->stride;
    memset(screen, 0, ogmct_screen_size(patch) * sizeof *screen);
    for (size_t row = patch->rows.begin; row < patch->rows.end; row++)
        for (size_t column = patch->columns.begin; column < patch->columns.end; column += RUN) {
            size_t count = ogmct_min_size(RUN, patch->columns.end - column);
            const float *pixels = sinograms + view.first + row * view.row_stride + column;
            for (int ray = rays_to_follow(patch, row, column, count); ray-- > 0;) {
                place_ray(geometry, patch, row, column, count, ray, &placed);
                for (size_t i = 0; i < count; i++) {
                    float *first = screen + placed.cells[i], value = pixels[i];
                    *(couple *)first += value * shares_of(&placed, 0, i);
                    *(couple *)(first + stride) += value * shares_of(&placed, 1, i);
                }
            }
        }
}
