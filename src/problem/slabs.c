#include "problem/slabs.h"

#include "base/memory.h"
#include "geometry/sight.h"

#include <math.h>

ogmct_slabs ogmct_slabs_in_turn(const ogmct_grid *grid, size_t core, size_t overlap,
                                bool has_floors)
{
    /* The last slab needs no overlap beyond it, and finishes those slices instead. */
    size_t slices = ogmct_slice_count(&grid->kept),
           spare = grid->kept.beam == OGMCT_CONE ? 0 : ogmct_min_size(overlap, slices - 1);
    return (ogmct_slabs){grid, ogmct_pieces(slices - spare, core), core, overlap, has_floors};
}

static size_t first_slice(const ogmct_slabs *slabs, size_t index)
{
    size_t slices = ogmct_slice_count(&slabs->grid->solved);
    if (slabs->is_team || index == 0 || index == slabs->count)
        return index * slices / slabs->count;
    return slabs->grid->overhang.before + index * slabs->core;
}

/* The row on which the axis has that slab's first slice. */
static size_t first_row(const ogmct_slabs *slabs, size_t index)
{
    const ogmct_geometry *solved = &slabs->grid->solved;
    if (solved->beam != OGMCT_CONE)
        return first_slice(slabs, index);
    if (index == 0 || index == slabs->count)
        return index ? solved->rows : 0;
    double z = ogmct_slice_height(solved, (double)first_slice(slabs, index) - 0.5);
    return (size_t)ogmct_clamp(
        round(solved->center_row + 0.5 + z * ogmct_magnification(solved) / solved->row_pitch), 0,
        (double)solved->rows);
}

static ogmct_range join(ogmct_range a, ogmct_range b)
{
    return (ogmct_range){ogmct_min_size(a.begin, b.begin), a.end > b.end ? a.end : b.end};
}

ogmct_slab ogmct_slab_at(const ogmct_slabs *slabs, size_t index)
{
    const ogmct_geometry *solved = &slabs->grid->solved;
    ogmct_slab slab = {.own_slices = {first_slice(slabs, index), first_slice(slabs, index + 1)},
                       .own_rows = {first_row(slabs, index), first_row(slabs, index + 1)}};
    slab.kept = ogmct_intersect(slab.own_slices, ogmct_kept_slices(slabs->grid));
    slab.slices = slab.own_slices;
    slab.slices.begin -= slabs->has_floors ? 0 : ogmct_min_size(slabs->overlap, slab.slices.begin);
    slab.slices.end = ogmct_min_size(slab.slices.end + slabs->overlap, ogmct_slice_count(solved));
    slab.rows = join(ogmct_rows_seeing(solved, slab.slices), slab.own_rows);
    /* Alone, a slab must hold everything that its rays pass through. */
    if (!slabs->is_team)
        slab.slices = join(slab.slices, ogmct_slices_seen(solved, slab.rows));
    return slab;
}
