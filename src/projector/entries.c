#include "projector/entries.h"

#include "projector/bundle.h"

static void visit_bin(const ogmct_geometry *geometry, const ogmct_bundle *bundle, size_t bin,
                      ogmct_entry_visitor *visit, void *context)
{
    /* Where a bin's edge meets a pixel's, rounding leaves slivers. They are not entries. */
    const double sliver = 1e-10;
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
            if (overlap > sliver)
                visit(context, ray, bundle->crosses_columns ? i * size + line : line * size + i,
                      bundle->gain_scale * bundle->gains[bin] * overlap / depth);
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
