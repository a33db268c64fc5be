/* Finds spots and lines in the image of a residual, slice by slice. */
#ifndef OGMCT_RESTORE_MATCHED_FILTER_H
#define OGMCT_RESTORE_MATCHED_FILTER_H

#include "base/error.h"
#include "geometry/geometry.h"

/* Three images on one grid. */
typedef struct {
    const float *kept;  /* the reconstruction */
    const float *lost;  /* the image of its residual */
    const float *noise; /* like that, with no features; 0 where nothing is solved for */
    bool is_last;       /* no other search follows */
    size_t pixels;      /* in a slice of all that may be searched */
} ogmct_evidence;

/* Overwrites `found` with what is lost of each feature that stands clear of the noise. The last
 * search adds a little of all the rest. It changes continuously with the evidence. */
bool ogmct_find_features(const ogmct_geometry *geometry, ogmct_evidence evidence, float *found,
                         ogmct_error *error);

double ogmct_matched_filter_bytes(const ogmct_geometry *geometry);

#endif
