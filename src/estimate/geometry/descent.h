/* The whole search for the instrument in one segment of a scan: from the best of several starts,
 * coarse to fine. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_DESCENT_H
#define OGMCT_ESTIMATE_GEOMETRY_DESCENT_H

#include "estimate/geometry/fit.h"
#include "estimate/geometry/segment.h"
#include "estimate/geometry/view_shifts.h"

typedef struct {
    ogmct_fit fit;
    ogmct_shift_search
        views; /* the fit borrows its shifts, which the caller frees, on failure too */
} ogmct_finding;

/* Moves every parameter that is not ignored, and that the data ask to move. Shifts are found only
 * for the views that the segment has. */
bool ogmct_search_instrument(const ogmct_segment *segment, const ogmct_search *finds,
                             const ogmct_instrument *stated, size_t most_columns,
                             ogmct_finding *finding);

/* Follows the kinds of shift that `like` has in a segment with all views, and changes nothing else
 * of the instrument but its centre. */
bool ogmct_search_shifts(const ogmct_segment *segment, const ogmct_finding *like,
                         const ogmct_instrument *stated, ogmct_finding *finding);

/* The most memory that a segment and either search take. */
double ogmct_search_bytes(const ogmct_loader *loader, const ogmct_search *finds);

#endif
