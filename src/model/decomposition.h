/* Domain decomposition: a problem that is one slab of a larger volume. Slabs are solved either one
 * after the other, each with some slices of its neighbours, or all at once by a team. All zeros
 * make a whole problem. */
#ifndef OGMCT_MODEL_DECOMPOSITION_H
#define OGMCT_MODEL_DECOMPOSITION_H

#include "base/team.h"
#include "operators/projector.h"

/* How many at each end. */
typedef struct {
    size_t before, after;
} ogmct_halo;

/* Among the whole scan's. */
typedef struct {
    ogmct_range rows, views;
} ogmct_rank_extent;

typedef struct {
    ogmct_halo rows, slices; /* those whose cost another slab counts */
    size_t first_slice;      /* in the volume */
    const float *floor;      /* the finished slice before the first, which is held fixed; or NULL */
    const ogmct_team *team;
    const ogmct_rank_extent *extents; /* of each member */
    const unsigned char *is_own;      /* [row][view], in place of the halo of rows; or NULL */
} ogmct_subdomain;

/* What a team's members send each other. */
typedef struct {
    const ogmct_subdomain *subdomain;
    const ogmct_geometry *geometry;
    ogmct_device *device;       /* or NULL; what is traded goes through the host */
    const float *below, *above; /* the slices next to the slab, or NULL */
    float *halos, *outbox, *inbox;
} ogmct_exchange;

/* Borrows both. On failure too, `exchange` is to be released. */
bool ogmct_exchange_open(ogmct_exchange *exchange, const ogmct_subdomain *subdomain,
                         const ogmct_projector *projector, ogmct_error *error);
void ogmct_exchange_release(ogmct_exchange *exchange);

/* Sends a member's first and last plane to its neighbours. `halos` gets theirs: the one below, and
 * then the one above. */
void ogmct_trade_ends(const ogmct_team *team, const float *first, const float *last, size_t size,
                      float *halos);

/* Brings `below` and `above` up to date with the neighbours' parts of the same image. */
void ogmct_exchange_trade_slices(ogmct_exchange *exchange, const float *image);

/* A subset of A image, with what the other members' slices add to
 * the same rays.
 */
void ogmct_exchange_project(ogmct_exchange *exchange, ogmct_projector *projector, size_t subset,
                            const float *image, float *sinograms);

#endif
