/* Finds what is left open of the instrument's geometry, from coarse to fine, and checks that the
 * data can come from some image in it. A correction is made only if the data clearly ask for it. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_ALIGNMENT_H
#define OGMCT_ESTIMATE_GEOMETRY_ALIGNMENT_H

#include "estimate/geometry/center.h"
#include "estimate/geometry/search.h"
#include "preprocess/loader.h"

/* As in residual.h; NaN for a scan that is simulated, or too small to tell. */
typedef struct {
    double before, after;
    bool is_poor; /* as a warning has said */
} ogmct_misfits;

/* Corrects the scan's layout, and tells of it. `match` is what opposite rays say of the centre. Of
 * a long orbit it looks at that segment, and at the others only for their shifts. */
bool ogmct_align(ogmct_context *context, const ogmct_search *finds, const ogmct_center_fit *match,
                 size_t segment, ogmct_loader *loader, ogmct_misfits *misfits);

/* The most memory that it takes. */
double ogmct_alignment_bytes(const ogmct_search *finds, const ogmct_loader *whole);

#endif
