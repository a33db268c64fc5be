/* The system matrix A for views in any position.
 *
 * Rays are followed across the planes of voxels that they meet most squarely. A patch is a
 * rectangle of one view's pixels that share their planes. It has a screen: a grid of cells that is
 * parallel to those planes, and whose cells are 0.6 voxels wide near the axis. From a plane to
 * the screen, the shadow is only stretched and moved, so
 *
 *     a cell = Σ over the planes of the mean of the voxels in its beam,
 *     a pixel = the mean, over a few rays, of the screen's bilinear value × the ray's length in a
 * plane.
 *
 * Planes, cells and rays depend on the view alone, and not on which rows or slices are in use. So
 * a part of a scan has the same entries as the whole. */
#ifndef OGMCT_OPERATORS_OBLIQUE_PATCH_H
#define OGMCT_OPERATORS_OBLIQUE_PATCH_H

#include "base/error.h"
#include "operators/kernels/plane.h"

/* The volume's axes, in the order of its indices from the fastest: x, -y and z. */
enum { OGMCT_COLUMN_AXIS, OGMCT_ROW_AXIS, OGMCT_SLICE_AXIS, OGMCT_AXES };

/* Within the planes that are square to an axis: the axis that counts their lines, for side 0, and
 * the one that runs along those. */
static inline int ogmct_side_axis(int axis, int side)
{
    if (side == 0)
        return axis == OGMCT_SLICE_AXIS ? OGMCT_ROW_AXIS : OGMCT_SLICE_AXIS;
    return axis == OGMCT_COLUMN_AXIS ? OGMCT_ROW_AXIS : OGMCT_COLUMN_AXIS;
}

static inline size_t ogmct_length_along(const ogmct_geometry *geometry, int axis)
{
    return axis == OGMCT_SLICE_AXIS ? geometry->slices
                                    : ogmct_line_count(geometry, axis == OGMCT_COLUMN_AXIS);
}

/* a + b × column + c × row, of a point on the detector. */
typedef struct {
    double a, b, c;
} ogmct_linear;

/* Its arrays of two are by side. A screen is [cells[1]][stride], and side 0 runs fastest. */
typedef struct {
    size_t view, subset;
    int axis;
    ogmct_range rows, columns;
    int rays_across, rays_up; /* in each pixel */
    size_t cells[2], stride;
    /* A ray meets the screen at places / divisor, where cell i covers i to i + 1. */
    ogmct_linear places[2], divisor;
    /* On plane k the cells start at starts + k × start_steps, and are width + k × width_step wide,
     * all in voxels. */
    double starts[2], start_steps[2], width, width_step;
} ogmct_patch;

/* Every patch whose rays may meet the volume, by subset, and then those together that see the same
 * voxels. */
typedef struct {
    ogmct_patch *items;
    size_t count;
} ogmct_patches;

/* `subsets` gives each view's, or is NULL. The caller frees the items, on failure too. */
bool ogmct_patches_build(ogmct_patches *patches, const ogmct_geometry *geometry,
                         const size_t *subsets, ogmct_error *error);

/* No patch's screen has more floats than this. */
size_t ogmct_largest_screen(const ogmct_geometry *geometry);

static inline size_t ogmct_screen_size(const ogmct_patch *patch)
{
    return patch->cells[1] * patch->stride;
}

static inline double ogmct_linear_at(ogmct_linear form, double row, double column)
{
    return form.a + form.b * column + form.c * row;
}

/* From the cells to the voxels of a plane. Returns false if it is behind the source, or so near
 * that no ray meets a voxel. */
static inline bool ogmct_map_plane(const ogmct_patch *patch, size_t plane, ogmct_stretch maps[2])
{
    double width = patch->width + (double)plane * patch->width_step;
    for (int side = 0; side < 2; side++)
        maps[side] =
            (ogmct_stretch){patch->starts[side] + (double)plane * patch->start_steps[side], width};
    return width > 1e-4;
}

#endif
