#include "estimate/padding/clear_rays.h"

#include "base/numeric.h"

enum { RUN = 16 };
/* A faint shadow shows only in the sum of a whole row. That counts for at most so many rays, since
 * the logarithm of noise has a small mean too. */
enum { MOST_POOLED = 1 << 16 };

/* How far a ray passes to one side of the window, or to the other if that is negative; else 0. */
static double clearance_of(const ogmct_geometry *window, size_t view, double column)
{
    ogmct_ray ray = ogmct_ray_at(window, view, column);
    double aside = (ray.x - window->middle_x) * ray.dy - (ray.y - window->middle_y) * ray.dx,
           reach = (fabs(ray.dy) * (double)window->width + fabs(ray.dx) * (double)window->height) *
                   window->pixel / 2;
    return fabs(aside) > reach ? aside : 0;
}

/* The columns whose rays may meet the window. Those before and after pass on either side. */
static ogmct_range shadow_of(const ogmct_geometry *window, size_t view)
{
    size_t ends[2];
    for (int side = 0; side < 2; side++) {
        size_t low = 0, high = window->columns;
        while (low < high) {
            size_t middle = (low + high) / 2;
            double clearance = clearance_of(window, view, (double)middle + (side ? -0.5 : 0.5));
            if (side ? clearance > 0 : clearance >= 0)
                high = middle;
            else
                low = middle + 1;
        }
        ends[side] = low;
    }
    return (ogmct_range){ends[0], ends[1]};
}

typedef struct {
    double largest, squares, count;
    double sum, weight;
} run_sums;

static void add_runs(const float *values, const float *weights, ogmct_range columns, run_sums *sums)
{
    for (size_t first = columns.begin; first + RUN <= columns.end; first += RUN) {
        double weight = 0, sum = 0, squares = 0, count = 0;
#pragma omp simd reduction(+ : weight, sum, squares, count)
        for (size_t i = first; i < first + RUN; i++) {
            weight += weights[i];
            sum += (double)weights[i] * values[i];
            squares += (double)weights[i] * values[i] * values[i];
            count += weights[i] > 0;
        }
        if (count > 0)
            *sums = (run_sums){ogmct_max(sums->largest, sum * sum / weight),
                               sums->squares + squares - sum * sum / weight,
                               sums->count + count - 1, sums->sum + sum, sums->weight + weight};
    }
}

ogmct_clear_rays ogmct_measure_clear_rays(const ogmct_geometry *window, const float *values,
                                          const float *weights)
{
    double shadow = 0, detail = 0;
#pragma omp parallel for schedule(dynamic) reduction(max : shadow, detail)
    for (size_t row = 0; row < window->rows; row++) {
        run_sums sums = {0};
        for (size_t view = 0; view < window->views; view++) {
            size_t first = (row * window->views + view) * window->columns;
            ogmct_range hidden = shadow_of(window, view);
            add_runs(values + first, weights + first, (ogmct_range){0, hidden.begin}, &sums);
            add_runs(values + first, weights + first, (ogmct_range){hidden.end, window->columns},
                     &sums);
        }
        double pooled = sums.count > 0 ? sums.sum * sums.sum / sums.weight *
                                             ogmct_min(MOST_POOLED / sums.count, 1)
                                       : 0;
        shadow = ogmct_max(shadow, ogmct_max(sums.largest, pooled));
        detail = ogmct_max(detail, sums.squares / ogmct_max(sums.count, 1));
    }
    return (ogmct_clear_rays){sqrt(shadow), sqrt(detail)};
}
