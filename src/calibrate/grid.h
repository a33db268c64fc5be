/* The grid that a reconstruction is solved on. Whatever attenuates outside it would pile up on its
 * rim as a bright halo, so it may be wider than the image that is kept and, in a cone, longer. */
#ifndef OGMCT_CALIBRATE_GRID_H
#define OGMCT_CALIBRATE_GRID_H

#include "calibrate/options.h"
#include "model/share.h"
#include "scan/scan.h"

typedef struct {
    ogmct_geometry kept, solved;
    size_t margin;         /* pixels on each side */
    ogmct_fringe overhang; /* slices at each end */
    size_t first_row;      /* of those solved with, among the layout's */
    bool is_long;          /* the object goes on beyond the volume or the detector */
    bool is_offset_cut;    /* an offset detector ends within the object */
    double cut_radius; /* a guess at that of an object whose shadow runs off the detector; else 0 */
} ogmct_grid;

/* From the scan's sample. It may widen the scan's own image. */
bool ogmct_plan_grid(ogmct_context *context, const ogmct_calibration_options *options,
                     ogmct_scan *scan, const ogmct_measurements *sample, ogmct_grid *grid);

/* Where an offset detector ends within the object, a step in the weights would show as a ring. */
void ogmct_fade_weights(const ogmct_grid *grid, const ogmct_measurements *rows);

/* Among the solved slices. */
static inline ogmct_range ogmct_kept_slices(const ogmct_grid *grid)
{
    return (ogmct_range){grid->overhang.before,
                         grid->overhang.before + ogmct_slice_count(&grid->kept)};
}

/* Where a kept row starts in a solved slice. */
static inline size_t ogmct_solved_index(const ogmct_grid *grid, size_t row)
{
    return (row + grid->margin) * grid->solved.size + grid->margin;
}

/* Copy the part that is kept, out of a solved slice and into one. */
void ogmct_grid_crop(const ogmct_grid *grid, const float *solved, float *kept);
void ogmct_grid_insert(const ogmct_grid *grid, const float *kept, float *solved);

#endif
