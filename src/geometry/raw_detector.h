/* A raw detector may be tilted, slanted and shifted, and have gaps. Projectors take only an
 * upright one, which has none of those. */
#ifndef OGMCT_GEOMETRY_RAW_DETECTOR_H
#define OGMCT_GEOMETRY_RAW_DETECTOR_H

#include "geometry/geometry.h"

static inline bool ogmct_is_warped(const ogmct_geometry *raw)
{
    return raw->tilt != 0 || raw->slant != 0 || raw->gaps.count > 0 || raw->shifts;
}

/* The upright detector with as many columns, from the same first one. */
ogmct_geometry ogmct_unwarped(ogmct_geometry raw);

/* The same with the gaps put back in, and binned. */
ogmct_geometry ogmct_rectified(const ogmct_geometry *raw, size_t binning);

/* From the upright detector to the raw one. It borrows that. */
typedef struct {
    const ogmct_geometry *raw;
    double center; /* of the upright one */
    double tilt_sine, tilt_cosine, slant_sine, slant_cosine;
} ogmct_warp;

ogmct_warp ogmct_warp_of(const ogmct_geometry *raw);

typedef struct {
    double row, column;
    bool is_in_gap;
} ogmct_raw_point;

/* Where the raw detector measures the ray of an upright row and column, in a view of that shift. */
ogmct_raw_point ogmct_warp_point(const ogmct_warp *warp, double row, double column,
                                 ogmct_shift shift);

#endif
