#include "problem/slabs.h"

#include "base/memory.h"
#include "geometry/visibility.h"
#include "model/hessian_model.h"
#include "model/plane_means.h"

#include <math.h>
#include <string.h>

ogmct_slabs ogmct_slabs_in_turn(const ogmct_grid *grid, size_t core, size_t overlap,
                                bool has_floors)
{
    /* The last slab needs no overlap beyond it, and finishes those slices instead. */
    size_t slices = ogmct_slice_count(&grid->kept),
           spare = ogmct_crosses_slices(&grid->kept) ? 0 : ogmct_min_size(overlap, slices - 1);
    return (ogmct_slabs){grid, ogmct_pieces(slices - spare, core), core, overlap, has_floors};
}

ogmct_slabs ogmct_lean_slabs(const ogmct_grid *grid, size_t core, size_t overlap)
{
    return (ogmct_slabs){grid, ogmct_pieces(ogmct_slice_count(&grid->solved), core), core, overlap,
                         .is_lean = true};
}

static size_t first_slice(const ogmct_slabs *slabs, size_t index)
{
    size_t slices = ogmct_slice_count(&slabs->grid->solved);
    if (slabs->is_team || index == 0 || index == slabs->count)
        return index * slices / slabs->count;
    return (slabs->is_lean ? 0 : slabs->grid->overhang.before) + index * slabs->core;
}

/* The row on which the axis has that slab's first slice. */
static size_t first_row(const ogmct_slabs *slabs, size_t index)
{
    const ogmct_geometry *whole = &slabs->grid->whole;
    if (!ogmct_crosses_slices(whole))
        return first_slice(slabs, index);
    if (index == 0 || index == slabs->count)
        return index ? whole->rows : 0;
    double z = ogmct_slice_height(whole, (double)first_slice(slabs, index) - 0.5);
    return (size_t)ogmct_clamp(
        round(whole->center_row + 0.5 + z * ogmct_magnification(whole) / whole->row_pitch), 0,
        (double)whole->rows);
}

/* A ray that sees the wanted slices goes only a little beyond them, while its view may see far
 * more. */
static void follow_views(const ogmct_slabs *slabs, ogmct_slab *slab)
{
    const ogmct_grid *grid = slabs->grid;
    const ogmct_geometry *whole = &grid->whole;
    ogmct_range needed = grid->is_long ? ogmct_kept_slices(grid) : (ogmct_range){0, 0};
    slab->wanted = !ogmct_is_in_turn(slabs) ? needed
                   : grid->is_long          ? ogmct_intersect(slab->slices, needed)
                                            : slab->slices;
    slab->rows = (ogmct_range){0, whole->rows};
    if (slabs->count > 1) {
        ogmct_visibility visible =
            ogmct_visibility_of(whole, slabs->is_team ? slab->slices : slab->wanted);
        slab->views = visible.views;
        slab->rows = visible.rows;
        if (!slabs->is_team)
            slab->slices = ogmct_join(
                slab->slices,
                (ogmct_range){(size_t)ogmct_max(visible.slices.begin, 0),
                              (size_t)ogmct_min(visible.slices.end, (double)whole->slices)});
    }
    slab->own_rows = slab->rows;
}

/* A cone's member also needs those of the Hessian model, and those that restoring averages over. */
static ogmct_range rows_in_team(const ogmct_geometry *whole, const ogmct_slab *slab)
{
    size_t reach = ogmct_crosses_slices(whole) ? OGMCT_SMOOTHINGS : 0;
    ogmct_range averaged = {slab->rows.begin - ogmct_min_size(reach, slab->rows.begin),
                            ogmct_min_size(slab->rows.end + reach, whole->rows)};
    return ogmct_join(averaged, ogmct_rows_modelled(whole, slab->slices));
}

ogmct_slab ogmct_slab_at(const ogmct_slabs *slabs, size_t index)
{
    const ogmct_geometry *whole = &slabs->grid->whole;
    ogmct_slab slab = {.own_slices = {first_slice(slabs, index), first_slice(slabs, index + 1)},
                       .own_rows = {first_row(slabs, index), first_row(slabs, index + 1)},
                       .views = {0, whole->views}};
    slab.kept = ogmct_intersect(slab.own_slices, ogmct_kept_slices(slabs->grid));
    slab.slices = slab.own_slices;
    slab.slices.begin -= slabs->has_floors ? 0 : ogmct_min_size(slabs->overlap, slab.slices.begin);
    slab.slices.end = ogmct_min_size(slab.slices.end + slabs->overlap, ogmct_slice_count(whole));
    if (!ogmct_is_circle(whole)) {
        follow_views(slabs, &slab);
        return slab;
    }
    slab.rows = ogmct_join(ogmct_rows_seeing(whole, slab.slices), slab.own_rows);
    ogmct_range crossed = ogmct_join(slab.slices, ogmct_slices_seen(whole, slab.rows));
    if (slabs->is_team)
        slab.rows = rows_in_team(whole, &slab);
    else if (slabs->is_lean)
        slab.beyond =
            (ogmct_halo){slab.slices.begin - crossed.begin, crossed.end - slab.slices.end};
    else
        slab.slices = crossed;
    return slab;
}

ogmct_geometry ogmct_slab_geometry(const ogmct_grid *grid, const ogmct_slab *slab)
{
    return ogmct_select_views(ogmct_geometry_part(&grid->solved, slab->slices, slab->rows),
                              slab->views);
}

/* A row of a view belongs to the slab in which it passes the axis, or to the nearest. */
void ogmct_claim_rows(const ogmct_grid *grid, const ogmct_slab *slab, float *weights,
                      unsigned char *is_own)
{
    const ogmct_geometry *whole = &grid->whole;
    size_t views = ogmct_length(slab->views);
#pragma omp parallel for schedule(static)
    for (size_t view = slab->views.begin; view < slab->views.end; view++) {
        ogmct_range used = ogmct_length(slab->wanted)
                               ? ogmct_rows_seeing_in(whole, view, slab->wanted)
                               : slab->rows;
        for (size_t row = slab->rows.begin; row < slab->rows.end; row++) {
            size_t line = (row - slab->rows.begin) * views + view - slab->views.begin,
                   slice = (size_t)ogmct_clamp(ogmct_slice_aimed_at(whole, view, (double)row) + 0.5,
                                               0, (double)whole->slices - 1);
            is_own[line] = slice >= slab->own_slices.begin && slice < slab->own_slices.end;
            if (row < used.begin || row >= used.end)
                memset(weights + line * whole->columns, 0, whole->columns * sizeof *weights);
        }
    }
}
