#include "projector/entries.h"

#include "geometry/sight.h"
#include "projector/bundle.h"

/* Where a bin's edge meets a pixel's, rounding leaves slivers. They are not entries. */
#define SLIVER 1e-10

/* Takes an entry of the plane of the orbit through the slices. */
static void visit_slices(const ogmct_geometry *geometry, size_t ray, size_t pixel, double length,
                         ogmct_entry_visitor *visit, void *context)
{
    size_t rays = ogmct_ray_count(geometry), pixels = ogmct_pixel_count(geometry),
           image_row = pixel / geometry->size;
    if (geometry->beam != OGMCT_CONE) {
        for (size_t row = 0; row < geometry->rows; row++)
            visit(context, row * rays + ray, row * pixels + pixel, length);
        return;
    }
    double angle = geometry->angles[ray / geometry->columns],
           middle = ((double)geometry->size - 1) / 2;
    double x = ((double)(pixel % geometry->size) - middle) * geometry->pixel,
           y = (middle - (double)image_row) * geometry->pixel;
    double rows_per_z = geometry->source_detector / geometry->row_pitch /
                        (geometry->source_origin - x * sin(angle) + y * cos(angle));
    double climb = ogmct_squared_climb(geometry, (double)(ray % geometry->columns));
    for (size_t slice = 0; slice < geometry->slices; slice++) {
        double start = geometry->center_row + 0.5 +
                       rows_per_z * ogmct_slice_height(geometry, (double)slice - 0.5);
        double low = ogmct_clamp(start, 0, (double)geometry->rows),
               high = ogmct_clamp(start + rows_per_z * geometry->pixel, 0, (double)geometry->rows);
        for (size_t row = (size_t)low; (double)row < high; row++) {
            double overlap = ogmct_min(high, (double)row + 1) - ogmct_max(low, (double)row);
            if (overlap > SLIVER)
                visit(context, row * rays + ray, slice * pixels + pixel,
                      length * overlap *
                          sqrt(1 + climb * pow((double)row - geometry->center_row, 2)));
        }
    }
}

static void visit_bin(const ogmct_geometry *geometry, const ogmct_bundle *bundle, size_t bin,
                      ogmct_entry_visitor *visit, void *context)
{
    size_t size = geometry->size, ray = ogmct_bundle_ray(bundle, bin);
    for (size_t line = 0; line < size; line++) {
        double base = ogmct_bundle_base(bundle, (double)line);
        double depth = ogmct_bundle_depth(bundle, (double)line);
        if (depth < bundle->least_depth)
            continue;
        ogmct_range used = ogmct_support(geometry, line);
        double begin = (double)used.begin, end = (double)used.end;
        double left = ogmct_clamp(base + bundle->edges[bin] * depth, begin, end);
        double right = ogmct_clamp(base + bundle->edges[bin + 1] * depth, begin, end);
        for (size_t i = (size_t)left; (double)i < right; i++) {
            double overlap = ogmct_min(right, (double)i + 1) - ogmct_max(left, (double)i);
            if (overlap > SLIVER)
                visit_slices(
                    geometry, ray, bundle->crosses_columns ? i * size + line : line * size + i,
                    bundle->gain_scale * bundle->gains[bin] * overlap / depth, visit, context);
        }
    }
}

bool ogmct_visit_entries(const ogmct_geometry *geometry, ogmct_entry_visitor *visit, void *context,
                         ogmct_error *error)
{
    ogmct_bundles bundles;
    bool is_built = ogmct_bundles_build(&bundles, geometry, NULL, error);
    for (size_t i = 0; is_built && i < bundles.count; i++)
        for (size_t bin = 0; bin < bundles.items[i].bins; bin++)
            visit_bin(geometry, &bundles.items[i], bin, visit, context);
    ogmct_bundles_release(&bundles);
    return is_built;
}
