/* A scan's geometry: defaults worked out, and everything checked. */
#ifndef OGMCT_SCAN_LAYOUT_H
#define OGMCT_SCAN_LAYOUT_H

#include "scan/angles.h"
#include "scan/shifts.h"

/* Where the axis and the orbit lie on the whole raw detector, as the settings would say it. */
typedef struct {
    double center, center_row;
    double tilt; /* in the unit of the angles */
    bool is_reversed;
} ogmct_alignment;

typedef struct {
    ogmct_geometry detector; /* the views and rows selected, as they were measured */
    ogmct_geometry geometry; /* the same, untilted and binned */
    size_t binning;
    ogmct_extent whole;
    double whole_row_pitch;
    ogmct_selection views, rows; /* as selected; the detector may have fewer views */
    size_t *kept_views;          /* see ogmct_view_at; NULL if none was dropped */
    ogmct_angles angles;
    ogmct_alignment alignment;
    ogmct_shifts shifts;
    ogmct_shift *selected_shifts; /* the detector's */
} ogmct_layout;

/* `found` has the sizes that the frames fix, or 0s. On failure too, `layout` is to be released. */
bool ogmct_plan_layout(ogmct_context *context, const ogmct_layout_options *options,
                       const ogmct_frames *frames, ogmct_extent found, ogmct_layout *layout);
void ogmct_layout_release(ogmct_layout *layout);

/* Checks the geometry again. */
bool ogmct_layout_align(ogmct_layout *layout, ogmct_alignment alignment, ogmct_error *error);

/* Takes views out of the detector and the geometry, once. `is_dropped` has a flag for each view
 * selected. */
bool ogmct_layout_drop(ogmct_layout *layout, const bool *is_dropped, ogmct_error *error);

/* Which view of the whole scan one of the detector's is. */
static inline size_t ogmct_view_at(const ogmct_layout *layout, size_t view)
{
    return layout->kept_views ? layout->kept_views[view] : ogmct_selected(layout->views, view);
}

/* Takes over a shift for each view of the whole scan, on failure too. */
bool ogmct_layout_shift(ogmct_layout *layout, ogmct_shift *shifts, ogmct_error *error);

/* The layout of some of its detector's rows. It borrows the angles and the shifts. */
ogmct_layout ogmct_narrow_layout(const ogmct_layout *layout, ogmct_selection rows);

/* The same for all the rows that were measured, whatever is selected. */
ogmct_layout ogmct_widen_layout(const ogmct_layout *layout);

static inline bool ogmct_is_rectified(const ogmct_layout *layout)
{
    return layout->binning > 1 || layout->detector.tilt != 0 || layout->detector.shifts;
}

#endif
