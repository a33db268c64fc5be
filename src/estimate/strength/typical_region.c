#include "estimate/strength/typical_region.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <stdlib.h>

/* Pixels along a block, whose mean has little of the FBP's noise; and blocks along the square. In a
 * smaller one, chance would move the strength by over a tenth. */
enum { BLOCK = 8, SIDE = 52, STRIDE = 4 };
/* A slice has at least so many times the square's pixels. */
enum { LEAST_RATIO = 6 };
/* The square saves about the time of one slice, and asks for a somewhat stronger penalty than the
 * best. With more slices than this, that is a poor trade. */
enum { MOST_SLICES = 4 };

/* Sums over some blocks within the field. */
typedef struct {
    double blocks, matter, edges;
} content;

typedef struct {
    size_t across, down;
    float *means; /* NaN outside the field */
} blocks;

static void average_blocks(const ogmct_geometry *geometry, const float *fbp, blocks made)
{
    double radius = ogmct_field_radius(geometry);
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < made.across * made.down; i++) {
        ogmct_range columns = {i % made.across * BLOCK, (i % made.across + 1) * BLOCK};
        double sum = 0;
        for (size_t row = i / made.across * BLOCK, end = row + BLOCK; row < end; row++) {
            ogmct_range seen = ogmct_intersect(ogmct_columns_within(geometry, row, radius),
                                               ogmct_support(geometry, row));
            sum += ogmct_length(ogmct_intersect(seen, columns)) == BLOCK ? 0 : NAN;
            for (size_t column = columns.begin; column < columns.end; column++)
                sum += fbp[row * geometry->width + column];
        }
        made.means[i] = (float)(sum / (BLOCK * BLOCK));
    }
}

static content content_of(blocks all, ogmct_region part)
{
    content sum = {0};
    for (size_t row = part.rows.begin; row + 1 < part.rows.end; row++)
        for (size_t i = part.columns.begin; i + 1 < part.columns.end; i++) {
            const float *own = all.means + row * all.across + i;
            double steps = pow(own[1] - own[0], 2) + pow(own[all.across] - own[0], 2);
            if (!isnan(steps))
                sum = (content){sum.blocks + 1, sum.matter + fabsf(own[0]), sum.edges + steps};
        }
    return sum;
}

/* A square that leaves the field has less of both. */
static double unlikeness(content part, content whole)
{
    double share = (SIDE - 1) * (SIDE - 1) / whole.blocks;
    return fabs(log(part.matter / (share * whole.matter))) +
           fabs(log(part.edges / (share * whole.edges)));
}

bool ogmct_find_typical_region(const ogmct_geometry *geometry, size_t slices, const float *fbp,
                               ogmct_region *region, ogmct_error *error)
{
    blocks all = {geometry->width / BLOCK, geometry->height / BLOCK};
    *region = (ogmct_region){0};
    if (slices > MOST_SLICES || all.across * all.down < (size_t)LEAST_RATIO * SIDE * SIDE)
        return true;
    all.means = ogmct_allocate(all.across, all.down * sizeof *all.means, error);
    if (!all.means)
        return false;
    average_blocks(geometry, fbp, all);
    content whole = content_of(all, (ogmct_region){{0, all.across}, {0, all.down}});
    double least = INFINITY;
    for (size_t top = 0; top + SIDE <= all.down; top += STRIDE)
        for (size_t left = 0; left + SIDE <= all.across; left += STRIDE) {
            double own = unlikeness(
                content_of(all, (ogmct_region){{left, left + SIDE}, {top, top + SIDE}}), whole);
            if (own < least)
                *region = (ogmct_region){{left * BLOCK, (left + SIDE) * BLOCK},
                                         {top * BLOCK, (top + SIDE) * BLOCK}};
            least = ogmct_min(own, least);
        }
    free(all.means);
    return true;
}
