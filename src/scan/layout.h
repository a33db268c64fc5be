/* A scan's geometry: defaults worked out, and everything checked. */
#ifndef OGMCT_SCAN_LAYOUT_H
#define OGMCT_SCAN_LAYOUT_H

#include "scan/angles.h"

typedef struct {
    ogmct_geometry detector; /* the views and rows selected, as they were measured */
    ogmct_geometry geometry; /* the same, untilted and binned */
    size_t binning;
    ogmct_extent whole;
    double whole_row_pitch;
    ogmct_selection views, rows;
    ogmct_angles angles;
} ogmct_layout;

/* `found` has the sizes that the frames fix, or 0s. On failure too, `layout` is to be released. */
bool ogmct_plan_layout(ogmct_context *context, const ogmct_layout_options *options,
                       const ogmct_frames *frames, ogmct_extent found, ogmct_layout *layout);
void ogmct_layout_release(ogmct_layout *layout);

/* Moves the axis to that column of the detector, and checks the geometry again. */
bool ogmct_layout_move_center(ogmct_layout *layout, double column, ogmct_error *error);

/* The layout of some of its detector's rows. It borrows the angles. */
ogmct_layout ogmct_narrow_layout(const ogmct_layout *layout, ogmct_selection rows);

static inline bool ogmct_is_rectified(const ogmct_layout *layout)
{
    return layout->binning > 1 || layout->detector.tilt != 0;
}

#endif
