/* A rough image of a whole cone, from which a lean slab takes what lies beyond it. */
#ifndef OGMCT_PROBLEM_DRAFT_H
#define OGMCT_PROBLEM_DRAFT_H

#include "estimate/calibration.h"
#include "problem/slabs.h"

typedef struct {
    void *self;
    /* Returns a solved slice, which is valid until the next call; or NULL. */
    const float *(*slice_at)(void *self, size_t slice, ogmct_error *error);
    bool spares_fbp; /* no method gives that, and the draft is the start */
} ogmct_draft;

/* Overwrites `image` with some of its slices. */
bool ogmct_read_draft(ogmct_draft draft, const ogmct_grid *grid, ogmct_range slices, float *image,
                      ogmct_error *error);

/* Takes the projections of the slices beyond the slab from its sinograms. */
bool ogmct_subtract_draft(ogmct_draft draft, const ogmct_calibration *calibration,
                          const ogmct_slab *slab, float *sinograms, ogmct_error *error);

/* The most memory that it takes. */
double ogmct_draft_bytes(const ogmct_calibration *calibration, const ogmct_slab *slab);

#endif
