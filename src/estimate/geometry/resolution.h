/* The sizes on which the geometry is tried. They depend on the scan's shape alone, and keep the
 * search to a small part of the solve. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_RESOLUTION_H
#define OGMCT_ESTIMATE_GEOMETRY_RESOLUTION_H

#include "estimate/geometry/coarse_scan.h"
#include "estimate/geometry/search.h"

/* What a detector can show of those. Fewer rows than this show nothing along the axis. */
enum { OGMCT_LEAST_ROWS = 8 };
ogmct_search ogmct_findable(ogmct_search finds, const ogmct_geometry *detector);

/* The coarse scans that are read: one with some of the views, for the axis and the check; and with
 * all views, for shifts, one that is fine across the axis and, except in a cone, one along it. */
enum { OGMCT_FOR_AXIS, OGMCT_FOR_ACROSS, OGMCT_FOR_ALONG, OGMCT_MOST_READ };

/* Plans the first few, and returns how many. */
size_t ogmct_plan_reading(const ogmct_search *finds, const ogmct_geometry *detector,
                          ogmct_coarse_scan *read);

/* A coarse scan, to be straightened and then binned further. */
typedef struct {
    const ogmct_coarse_scan *source;
    size_t across, down;
} ogmct_resolution;

/* One with about so many columns. In a stack it has at most so many rows, since each is a slice. */
ogmct_resolution ogmct_resolution_of(const ogmct_geometry *detector,
                                     const ogmct_coarse_scan *source, size_t columns, size_t rows);

/* The columns that every search starts on, and a stack's rows for the check and for the axis. */
enum { OGMCT_COARSEST = 32, OGMCT_FEW_ROWS = 3, OGMCT_AXIS_ROWS = 16 };

/* The most columns with which a fault is looked for. One that is found is followed further. */
size_t ogmct_finest_columns(const ogmct_geometry *detector);

#endif
