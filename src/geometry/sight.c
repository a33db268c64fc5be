#include "geometry/sight.h"

#include "base/numeric.h"

#include <math.h>

/* The rows that a slice spans at the pixels nearest to the source, or furthest from it. */
static double rows_per_slice(const ogmct_geometry *geometry, double towards_source)
{
    double radius = ogmct_corner_radius(geometry) * (geometry->is_masked ? sqrt(0.5) : 1);
    return geometry->pixel / geometry->row_pitch * geometry->source_detector /
           (geometry->source_origin - towards_source * radius);
}

static ogmct_reach magnify(ogmct_range range, double center, double least, double most,
                           double new_center)
{
    double low = (double)range.begin - 0.5 - center, high = (double)range.end - 0.5 - center;
    return (ogmct_reach){floor(new_center + 0.5 + low * (low < 0 ? most : least)),
                         ceil(new_center + 0.5 + high * (high > 0 ? most : least))};
}

ogmct_reach ogmct_rows_reached(const ogmct_geometry *geometry, ogmct_range slices)
{
    if (geometry->beam != OGMCT_CONE)
        return (ogmct_reach){(double)slices.begin, (double)slices.end};
    return magnify(slices, geometry->center_slice, rows_per_slice(geometry, -1),
                   rows_per_slice(geometry, 1), geometry->center_row);
}

ogmct_reach ogmct_slices_reached(const ogmct_geometry *geometry, ogmct_range rows)
{
    if (geometry->beam != OGMCT_CONE)
        return (ogmct_reach){(double)rows.begin, (double)rows.end};
    return magnify(rows, geometry->center_row, 1 / rows_per_slice(geometry, 1),
                   1 / rows_per_slice(geometry, -1), geometry->center_slice);
}

static ogmct_range among(ogmct_reach reach, size_t count)
{
    double begin = ogmct_clamp(reach.begin, 0, (double)count - 1);
    return (ogmct_range){(size_t)begin, (size_t)ogmct_clamp(reach.end, begin + 1, (double)count)};
}

ogmct_range ogmct_rows_seeing(const ogmct_geometry *geometry, ogmct_range slices)
{
    return among(ogmct_rows_reached(geometry, slices), geometry->rows);
}

ogmct_range ogmct_slices_seen(const ogmct_geometry *geometry, ogmct_range rows)
{
    return among(ogmct_slices_reached(geometry, rows), ogmct_slice_count(geometry));
}

double ogmct_squared_climb(const ogmct_geometry *geometry, double column)
{
    double u = (column - geometry->center) * geometry->pitch, distance = geometry->source_detector;
    return geometry->beam == OGMCT_CONE
               ? geometry->row_pitch * geometry->row_pitch / (distance * distance + u * u)
               : 0;
}
