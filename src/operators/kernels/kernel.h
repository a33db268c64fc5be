/* The inner loops of A and Aᵀ, of which there is one set for each instruction set.
 *
 * A sum of overlaps is a difference of an integral. So in both directions a kernel evaluates the
 * input's running integral, which is piecewise linear, at the 16 edges of 15 outputs, adds up over
 * several lines or bundles, and takes differences. That is one look-up for each output whatever the
 * ratio of pixel to pitch, and nothing is scattered.
 *
 * An integral is kept in overlapping panels, each counted from its own middle. Its floats stay
 * small that way, and the differences keep their digits however large the image. */
#ifndef OGMCT_OPERATORS_KERNELS_KERNEL_H
#define OGMCT_OPERATORS_KERNELS_KERNEL_H

#include "operators/kernels/block.h"
#include "operators/kernels/gridding.h"
#include "operators/kernels/matrix.h"
#include "operators/kernels/plane.h"
#include "operators/upright/bundle.h"

enum {
    OGMCT_EDGES = 16,
    OGMCT_CELLS = OGMCT_EDGES - 1, /* bins in a block; pixels along each side of a tile */
    OGMCT_STRIP_LINES = 32,
    OGMCT_SPARE_VECTORS = 16, /* how far a kernel may read ahead */
    OGMCT_GROUP_BUNDLES = 32,
    OGMCT_WIDEST_WINDOW = 32 /* the most values that a kernel loads at once, or past an array */
};

/* The integrals along each line of a strip, over part of its length, at every pixel edge. */
typedef struct {
    const float *integrals; /* [OGMCT_STRIP_LINES][width] */
    size_t width;
    double first_position;
} ogmct_strip_panel;

/* A bundle on its way through a strip. Its bins come in blocks of 15, and the 16 edges of a block
 * in vectors of the kernel's `lanes`. The last block is filled up with the bundle's last edge. */
typedef struct {
    float depths[OGMCT_STRIP_LINES];
    float weights[OGMCT_STRIP_LINES]; /* 1 / depth; 0 where no ray meets the image */
    double base, depth;               /* on the first line */
    const ogmct_bundle *bundle;
    double *starts;              /* for each vector, the t of its first edge; then spares */
    float *spans;                /* from there to its last edge; then spares */
    float *offsets;              /* from there to each of its edges */
    double (*sums)[OGMCT_EDGES]; /* for each block, its bins and one value to ignore */
} ogmct_crossing;

/* Bundles that cross the same lines, with their profiles: their measurements integrated over t.
 * Within bin k a profile is, up to a constant for each panel p,
 *
 *     intercepts[p][k] + slopes[k] (t - origins[p]).
 *
 * Panel p serves the rays that land near a bin with ogmct_panel_of(bin) = p, and holds `margin`
 * more bins on each side. */
typedef struct {
    const ogmct_bundle *bundles;
    size_t count;
    float *values;
    int panel_shift, margin;
    /* Where in `values` each profile has bin 0 of panel 0. */
    int slopes_at[OGMCT_GROUP_BUNDLES], intercepts_at[OGMCT_GROUP_BUNDLES];
    int origins_at[OGMCT_GROUP_BUNDLES];
    /* The bundles' fields again, so that a kernel can place a tile in all of them with vector
     * arithmetic. Unused places repeat the last bundle. */
    double base[OGMCT_GROUP_BUNDLES], base_step[OGMCT_GROUP_BUNDLES];
    double depth[OGMCT_GROUP_BUNDLES], depth_step[OGMCT_GROUP_BUNDLES];
    double first_edge[OGMCT_GROUP_BUNDLES], last_edge[OGMCT_GROUP_BUNDLES];
    double sine[OGMCT_GROUP_BUNDLES], cosine[OGMCT_GROUP_BUNDLES], center[OGMCT_GROUP_BUNDLES];
} ogmct_group;

/* A bin may lie up to OGMCT_EDGES beyond either end of its bundle. */
static inline int ogmct_panel_of(const ogmct_group *group, int bin)
{
    return (bin + OGMCT_EDGES) >> group->panel_shift;
}

static inline int ogmct_intercepts_at(const ogmct_group *group, size_t member, int panel)
{
    return group->intercepts_at[member] + panel * 2 * group->margin;
}

/* One panel of one profile; its arrays are indexed by bin. */
typedef struct {
    float *slopes, *intercepts, *origin;
} ogmct_profile_panel;

static inline ogmct_profile_panel ogmct_group_panel(const ogmct_group *group, size_t member,
                                                    int panel)
{
    return (ogmct_profile_panel){group->values + group->slopes_at[member],
                                 group->values + ogmct_intercepts_at(group, member, panel),
                                 group->values + group->origins_at[member] + panel};
}

/* For each of 15 lines, 15 pixels and one value to ignore. */
typedef struct {
    double sums[OGMCT_CELLS][OGMCT_EDGES];
} ogmct_tile;

/* Tiles that follow each other along the same lines. */
typedef struct {
    ogmct_tile *tiles;
    size_t count, first_line, first_position;
    bool divides_by_depth; /* a second time, as fan-beam FBP needs */
} ogmct_tile_run;

typedef struct {
    const char *name;
    size_t lanes;
    /* Adds Σ overlap × pixel over the strip to the sums of each of the blocks. */
    void (*project)(const ogmct_strip_panel *panel, const ogmct_crossing *crossing,
                    ogmct_range blocks);
    /* Adds Σ overlap × slope over the group to each pixel of the tiles. */
    void (*back_project)(const ogmct_group *group, const ogmct_tile_run *run);
    /* Of 16 × 16 values. The strides are in floats. */
    void (*transpose)(const float *from, ptrdiff_t from_stride, float *to, ptrdiff_t to_stride);
    ogmct_block_kernel stack, cone;
    /* The first overwrites the runs' samples. The second is its transpose, and adds to the cells.
     */
    ogmct_gridding_operation *gather, *spread;
    ogmct_gridding_operation *gather_bunches, *spread_bunches; /* with no conjugates */
    ogmct_turning_operation *gather_turn, *spread_turn;        /* likewise */
    ogmct_matrix_operation *multiply_matrix;
    ogmct_plane_operation *resample_plane;
} ogmct_kernel;

extern const ogmct_kernel ogmct_kernel_portable, ogmct_kernel_avx2, ogmct_kernel_avx512;

/* The kernel of that name or, for NULL or "", the fastest that this processor can run. */
const ogmct_kernel *ogmct_kernel_find(const char *name, ogmct_error *error);

#endif
