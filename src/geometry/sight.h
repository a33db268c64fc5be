/* Which detector rows see which slices. Only in a cone is that more than one for one. */
#ifndef OGMCT_GEOMETRY_SIGHT_H
#define OGMCT_GEOMETRY_SIGHT_H

#include "geometry/geometry.h"

/* Whole numbers, which may lie beyond the detector or the volume. */
typedef struct {
    double begin, end;
} ogmct_reach;

ogmct_reach ogmct_rows_reached(const ogmct_geometry *geometry, ogmct_range slices);
ogmct_reach ogmct_slices_reached(const ogmct_geometry *geometry, ogmct_range rows);

/* The same, among those that there are. Where that leaves none, they give the nearest. */
ogmct_range ogmct_rows_seeing(const ogmct_geometry *geometry, ogmct_range slices);
ogmct_range ogmct_slices_seen(const ogmct_geometry *geometry, ogmct_range rows);

/* How much longer a cone's ray is than its shadow on the plane of the orbit is √(1 + (k h)²), for
 * the row that is h rows from the centre. Returns k². */
double ogmct_squared_climb(const ogmct_geometry *geometry, double column);

#endif
