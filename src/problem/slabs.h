/* How a volume is cut along its axis. One process solves the slabs in turn, each with an overlap
 * that it throws away. A team has a slab for each member, and solves them as one problem. */
#ifndef OGMCT_PROBLEM_SLABS_H
#define OGMCT_PROBLEM_SLABS_H

#include "estimate/padding/grid.h"

typedef struct {
    const ogmct_grid *grid;
    size_t count;
    size_t core; /* the kept slices that each finishes, if they are solved in turn */
    size_t overlap;
    /* A slab rests on the last slice of the one before, in place of an overlap on that side. That
     * slice is right only if the methods converge, and only if no ray crosses between slices. */
    bool has_floors;
    bool is_team;
    /* A cone's slab does not take in the slices that its rays cross beyond the overlap. Their share
     * is taken from its data: see volume/drafting.h. */
    bool is_lean;
} ogmct_slabs;

/* All among the grid's solved slices and rows. */
typedef struct {
    ogmct_range slices, rows;         /* that it works with */
    ogmct_range own_slices, own_rows; /* whose cost it counts; the slabs share them out */
    ogmct_range kept;                 /* of its own slices; it may be empty */
    ogmct_range views;                /* that it works with */
    /* On other orbits than a circle, rows of views take the place of rows: see ogmct_claim_rows.
     * It uses only those that see these slices, unless they are none. */
    ogmct_range wanted;
    ogmct_halo beyond; /* the slices that a lean slab's rays cross besides its own */
} ogmct_slab;

ogmct_slabs ogmct_slabs_in_turn(const ogmct_grid *grid, size_t core, size_t overlap,
                                bool has_floors);
/* These share out an overhang too, which may be thicker than any of them. */
ogmct_slabs ogmct_lean_slabs(const ogmct_grid *grid, size_t core, size_t overlap);
ogmct_slab ogmct_slab_at(const ogmct_slabs *slabs, size_t index);

ogmct_geometry ogmct_slab_geometry(const ogmct_grid *grid, const ogmct_slab *slab);

/* Clears the weights of the rows of views that the slab does not use. Overwrites `is_own`,
 * [row][view], with whether it counts their cost. */
void ogmct_claim_rows(const ogmct_grid *grid, const ogmct_slab *slab, float *weights,
                      unsigned char *is_own);

static inline bool ogmct_is_in_turn(const ogmct_slabs *slabs)
{
    return slabs->count > 1 && !slabs->is_team;
}

static inline bool ogmct_has_beyond(const ogmct_slab *slab)
{
    return slab->beyond.before + slab->beyond.after > 0;
}

/* Whether rays cross slices, and each slab reads some rows in all views. */
static inline bool ogmct_is_cone_on_circle(const ogmct_geometry *geometry)
{
    return ogmct_crosses_slices(geometry) && ogmct_is_circle(geometry);
}

#endif
