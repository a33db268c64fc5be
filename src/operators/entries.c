#include "operators/entries.h"

#include "geometry/pose.h"
#include "operators/oblique/entries.h"
#include "operators/upright/bundle.h"

/* Where a bin's edge meets a pixel's, rounding leaves slivers. They are not entries. */
#define SLIVER 1e-10

typedef struct {
    const ogmct_geometry *geometry;
    ogmct_entry_visitor *visit;
    void *context;
} visitor;

/* At the centre of a pixel, which is `along` its line from the source. */
static double rows_per_slice(const ogmct_bundle *bundle, double along, double depth)
{
    return bundle->focal_rows / (bundle->beam == OGMCT_PARALLEL ? 1
                                 : bundle->beam == OGMCT_CONE
                                     ? along * bundle->sine + depth * bundle->cosine
                                     : hypot(along, depth));
}

/* Takes an entry of the plane of the orbit through the slices. */
static void visit_slices(const visitor *to, const ogmct_bundle *bundle, size_t bin, size_t line,
                         size_t position, double length)
{
    const ogmct_geometry *geometry = to->geometry;
    size_t rays = ogmct_ray_count(geometry), pixels = ogmct_pixel_count(geometry),
           ray = ogmct_bundle_ray(bundle, bin),
           pixel = bundle->crosses_columns ? position * geometry->width + line
                                           : line * geometry->width + position;
    if (!ogmct_crosses_slices(geometry)) {
        for (size_t row = 0; row < geometry->rows; row++)
            to->visit(to->context, row * rays + ray, row * pixels + pixel, length);
        return;
    }
    double scale = rows_per_slice(bundle,
                                  (double)position + 0.5 - ogmct_bundle_base(bundle, (double)line),
                                  ogmct_bundle_depth(bundle, (double)line)),
           climb = ogmct_bundle_climb(bundle, bin);
    for (size_t slice = 0; slice < geometry->slices; slice++) {
        double start =
            bundle->center_row + 0.5 + scale * ((double)slice - 0.5 - bundle->center_slice);
        double low = ogmct_clamp(start, 0, (double)geometry->rows),
               high = ogmct_clamp(start + scale, 0, (double)geometry->rows);
        for (size_t row = (size_t)low; (double)row < high; row++) {
            double overlap = ogmct_min(high, (double)row + 1) - ogmct_max(low, (double)row);
            if (overlap > SLIVER)
                to->visit(to->context, row * rays + ray, slice * pixels + pixel,
                          length * overlap *
                              sqrt(1 + climb * pow((double)row - bundle->center_row, 2)));
        }
    }
}

static void visit_bin(const visitor *to, const ogmct_bundle *bundle, size_t bin)
{
    const ogmct_geometry *geometry = to->geometry;
    for (size_t line = 0; line < ogmct_line_count(geometry, bundle->crosses_columns); line++) {
        double base = ogmct_bundle_base(bundle, (double)line);
        double depth = ogmct_bundle_depth(bundle, (double)line);
        if (depth < bundle->least_depth)
            continue;
        ogmct_range used = ogmct_line_support(geometry, bundle->crosses_columns, line);
        double begin = (double)used.begin, end = (double)used.end;
        double left = ogmct_clamp(base + bundle->edges[bin] * depth, begin, end);
        double right = ogmct_clamp(base + bundle->edges[bin + 1] * depth, begin, end);
        for (size_t i = (size_t)left; (double)i < right; i++) {
            double overlap = ogmct_min(right, (double)i + 1) - ogmct_max(left, (double)i);
            if (overlap > SLIVER)
                visit_slices(to, bundle, bin, line, i,
                             bundle->gain_scale * bundle->gains[bin] * overlap / depth);
        }
    }
}

bool ogmct_visit_entries(const ogmct_geometry *geometry, ogmct_entry_visitor *visit, void *context,
                         ogmct_error *error)
{
    if (!ogmct_is_upright(geometry))
        return ogmct_visit_oblique_entries(geometry, visit, context, error);
    ogmct_bundles bundles;
    bool is_built = ogmct_bundles_build(&bundles, geometry, NULL, error);
    for (size_t i = 0; is_built && i < bundles.count; i++)
        for (size_t bin = 0; bin < bundles.items[i].bins; bin++)
            visit_bin(&(visitor){geometry, visit, context}, &bundles.items[i], bin);
    ogmct_bundles_release(&bundles);
    return is_built;
}
