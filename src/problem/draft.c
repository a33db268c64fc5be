#include "problem/draft.h"

#include "base/memory.h"
#include "base/sum.h"
#include "geometry/visibility.h"

#include <stdlib.h>

bool ogmct_read_draft(ogmct_draft draft, const ogmct_grid *grid, ogmct_range slices, float *image,
                      ogmct_error *error)
{
    size_t pixels = ogmct_pixel_count(&grid->solved);
    for (size_t slice = slices.begin; slice < slices.end; slice++) {
        const float *values = draft.slice_at(draft.self, slice, error);
        if (!values)
            return false;
        ogmct_copy_floats(image + (slice - slices.begin) * pixels, values, pixels);
    }
    return true;
}

/* Fewer than the solve will hold. */
static size_t slices_at_once(const ogmct_slab *slab)
{
    return 2 * ogmct_length(slab->slices);
}

static bool subtract_slices(ogmct_draft draft, const ogmct_calibration *calibration,
                            const ogmct_slab *slab, ogmct_range slices, float *sinograms,
                            ogmct_error *error)
{
    const ogmct_geometry *solved = &calibration->grid.solved;
    ogmct_range rows = ogmct_intersect(ogmct_rows_seeing(solved, slices), slab->rows);
    if (ogmct_length(rows) == 0)
        return true;
    ogmct_geometry part = ogmct_geometry_part(solved, slices, rows);
    float *image = ogmct_allocate(ogmct_image_size(&part), sizeof *image, error),
          *shadows = ogmct_allocate(ogmct_data_size(&part), sizeof *shadows, error);
    ogmct_projector *projector = ogmct_solving_projector(calibration, &part, error);
    bool is_ready = image && shadows && projector &&
                    ogmct_read_draft(draft, &calibration->grid, slices, image, error);
    if (is_ready) {
        ogmct_project(projector, image, shadows);
        ogmct_add_scaled(ogmct_data_size(&part),
                         sinograms + (rows.begin - slab->rows.begin) * ogmct_ray_count(&part), -1,
                         shadows);
    }
    ogmct_projector_destroy(projector);
    free(image);
    free(shadows);
    return is_ready;
}

bool ogmct_subtract_draft(ogmct_draft draft, const ogmct_calibration *calibration,
                          const ogmct_slab *slab, float *sinograms, ogmct_error *error)
{
    const ogmct_range ends[] = {{slab->slices.begin - slab->beyond.before, slab->slices.begin},
                                {slab->slices.end, slab->slices.end + slab->beyond.after}};
    size_t most = slices_at_once(slab);
    for (const ogmct_range *end = ends; end < ends + 2; end++)
        for (size_t first = end->begin; first < end->end; first += most)
            if (!subtract_slices(draft, calibration, slab,
                                 (ogmct_range){first, ogmct_min_size(first + most, end->end)},
                                 sinograms, error))
                return false;
    return true;
}

double ogmct_draft_bytes(const ogmct_calibration *calibration, const ogmct_slab *slab)
{
    ogmct_geometry most = ogmct_geometry_part(&calibration->grid.solved,
                                              (ogmct_range){0, slices_at_once(slab)}, slab->rows);
    return ogmct_image_bytes(&most) + ogmct_data_bytes(&most) +
           ogmct_projector_bytes(&most, ogmct_solving_kind(calibration), 1);
}
