/* The Mellin transform along z, which takes a circular cone apart into problems of one plane each.
 *
 * A point at the height z and the depth d lands at v = z R / d, where R is the source's radius and
 * v is scaled to the axis. So in ln z, projecting is a shift by ln(d / R). After a Fourier
 * transform along ln z, each frequency μ is a fan's projection with the weight (d / R)^(iμ).
 *
 * A slice is narrower in ln z the higher it lies. So each side of the orbit's plane is cut into
 * zones, each with the frequencies that its own top needs. Voxels and rows are
 * boxes along z. Lengths are in pixels. */
#ifndef OGMCT_OPERATORS_FOURIER_MELLIN_H
#define OGMCT_OPERATORS_FOURIER_MELLIN_H

#include "geometry/geometry.h"

enum { OGMCT_MOST_ZONES = 48 };

typedef struct {
    double side;      /* 1 above the plane, and -1 below */
    double near, far; /* distances from the plane at which it blends into the next; or infinite */
    ogmct_range slices, rows;
    double period;      /* in ln z */
    size_t frequencies; /* m stands for μ = 2π m / period, and for its negative */
} ogmct_zone;

/* Returns how many there are. Slices that no row sees may be in none. */
size_t ogmct_find_zones(const ogmct_geometry *geometry, ogmct_zone zones[OGMCT_MOST_ZONES]);

double ogmct_zone_frequency(const ogmct_zone *zone, size_t m);

/* Both overwrite two rows of factors, for the real and the imaginary part of a frequency's plane.
 * Those of the zone's slices make that plane. Those of its rows give what they get of the plane's
 * projection: the mean over their height, if it had no slope. */
void ogmct_factors_of_slices(const ogmct_geometry *geometry, const ogmct_zone *zone, size_t m,
                             float *factors);
void ogmct_factors_of_rows(const ogmct_geometry *geometry, const ogmct_zone *zone, size_t m,
                           float *factors);

/* Of a row, at the axis. */
double ogmct_row_height(const ogmct_geometry *geometry);

#endif
