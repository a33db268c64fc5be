/* The sizes on which the instrument is tried. They depend on the scan's shape alone, and keep the
 * search to a small part of the solve. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_RESOLUTION_H
#define OGMCT_ESTIMATE_GEOMETRY_RESOLUTION_H

#include "estimate/geometry/coarse_scan.h"

/* Fewer rows than this show nothing along the axis. */
enum { OGMCT_LEAST_ROWS = 8 };

/* Two coarse scans are read at a time. The first is fine across the axis. The second, which a stack
 * may lack, is for what lies along it. Only the fit of each view's shift needs all views. */
enum { OGMCT_ACROSS, OGMCT_ALONG, OGMCT_MOST_READ };

/* Plans the first few, and returns how many. */
size_t ogmct_plan_reading(const ogmct_geometry *detector, bool has_all_views,
                          ogmct_coarse_scan *read);

/* A coarse scan, to be straightened and then binned further. */
typedef struct {
    const ogmct_coarse_scan *source;
    size_t across, down;
    bool is_in_plane; /* only one row, around a cone's orbit, as a fan, which is far quicker */
} ogmct_resolution;

/* One with about so many columns. In a stack it has at most so many rows, since each is a slice. */
ogmct_resolution ogmct_resolution_of(const ogmct_geometry *detector,
                                     const ogmct_coarse_scan *source, size_t columns, size_t rows);

/* The columns that every search starts on, and the rows for what lies across the axis and for a
 * stack's tilt. */
enum { OGMCT_COARSEST = 32, OGMCT_FEW_ROWS = 3, OGMCT_AXIS_ROWS = 16 };

/* The most columns with which a fault is looked for. One that is found is followed further. */
size_t ogmct_finest_columns(const ogmct_geometry *detector, bool is_volume);

#endif
