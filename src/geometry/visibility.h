/* Which views and detector rows see which slices. It may count a few too many, but never too few.
 */
#ifndef OGMCT_GEOMETRY_VISIBILITY_H
#define OGMCT_GEOMETRY_VISIBILITY_H

#include "geometry/geometry.h"

/* Whole numbers, which may lie beyond the detector or the volume. */
typedef struct {
    double begin, end;
} ogmct_reach;

/* In any view. */
ogmct_reach ogmct_rows_reached(const ogmct_geometry *geometry, ogmct_range slices);
ogmct_reach ogmct_slices_reached(const ogmct_geometry *geometry, ogmct_range rows);

/* The same, among those that there are. Where that leaves none, they give the nearest. */
ogmct_range ogmct_rows_seeing(const ogmct_geometry *geometry, ogmct_range slices);
ogmct_range ogmct_slices_seen(const ogmct_geometry *geometry, ogmct_range rows);

/* Of a cone on a circle: those whose shadow stays within the rows in every view. They may be none.
 */
ogmct_range ogmct_slices_always_seen(const ogmct_geometry *geometry);

/* In one view, among those that there are. They may be none. */
ogmct_range ogmct_rows_seeing_in(const ogmct_geometry *geometry, size_t view, ogmct_range slices);
ogmct_range ogmct_slices_seen_in(const ogmct_geometry *geometry, size_t view);

/* The rows that see some slices in each view. */
typedef struct {
    ogmct_range views, rows; /* that hold them all; if there are none, one of each */
    ogmct_reach slices;      /* that those rays pass through */
} ogmct_visibility;

ogmct_visibility ogmct_visibility_of(const ogmct_geometry *geometry, ogmct_range slices);

/* The slice, which may be fractional, in which a row's ray through `center` passes the axis. */
double ogmct_slice_aimed_at(const ogmct_geometry *geometry, size_t view, double row);

/* How far the detector moves along z in the whole scan, and how much of the axis one view sees. */
typedef struct {
    double low, high; /* the z that the detector's middle aims at */
    double height;
} ogmct_travel;

ogmct_travel ogmct_travel_of(const ogmct_geometry *geometry);

/* That see a typical voxel. */
double ogmct_views_per_voxel(const ogmct_geometry *geometry);

/* How much longer a cone's ray is than its shadow on the plane of the orbit is √(1 + (k h)²), for
 * the row that is h rows from the centre. Returns k². */
double ogmct_squared_climb(const ogmct_geometry *geometry, double column);

#endif
