/* A scan's geometry, and the changes that calibration makes to it, each checked. */
#ifndef OGMCT_SOURCE_LAYOUT_H
#define OGMCT_SOURCE_LAYOUT_H

#include "base/numeric.h"
#include "geometry/raw_detector.h"
#include "geometry/visibility.h"
#include "source/angles.h"
#include "source/view_tables.h"

/* All of the geometry that the data can show, as the settings would say it. */
typedef struct {
    double center, center_row;
    double tilt; /* in the unit of the angles */
    bool is_reversed;
    double axis_tilt, slant, range; /* likewise; the range is NaN for a list of angles */
    double source_detector, feed;
    ogmct_gaps gaps;
} ogmct_alignment;

typedef struct {
    ogmct_geometry detector; /* the views and rows selected, as they were measured */
    ogmct_geometry geometry; /* the same, upright and binned */
    size_t binning;
    ogmct_extent whole;
    double whole_row_pitch;
    ogmct_selection views, rows; /* as selected; the detector may have fewer views */
    size_t *kept_views;          /* see ogmct_view_at; NULL if none was dropped */
    ogmct_angles angles;
    ogmct_alignment alignment;
    ogmct_shifts shifts;
    ogmct_shift *selected_shifts; /* the detector's */
    ogmct_travel travel;          /* of the views selected, on other orbits than a circle */
    size_t fixed_slices;          /* 0 if they go by what the scan sees */
    double fixed_middle;          /* their z; likewise NaN */
    bool has_fixed_pixel, may_add_slices;
    double own_pixel;       /* that the scan would have by itself, over the image's */
    bool is_slant_unsigned; /* it comes from a stage that stands aside, and so follows the centre */
    /* A scan that travels along the axis is read and cleaned in so many runs of views, each by
     * itself. Those of a stack are its parts. */
    size_t segments;
    /* With geometry.vectors, the alignment is on top of what they say. */
    bool is_tabled;
    ogmct_shift tabled_center; /* columns and rows from the detector's middle */
    ogmct_pose *poses;         /* the detector's */
    double *lifts;             /* likewise */
} ogmct_layout;

void ogmct_layout_release(ogmct_layout *layout);

/* Keeps the views and rows that the options select, once. */
bool ogmct_layout_select(const ogmct_layout_options *options, ogmct_layout *layout,
                         ogmct_error *error);

static inline double ogmct_radians_in_unit(const ogmct_layout *layout)
{
    return layout->angles.were_in_radians ? 1 : OGMCT_DEGREE;
}

/* Checks the geometry again. */
bool ogmct_layout_align(ogmct_layout *layout, ogmct_alignment alignment, ogmct_error *error);

/* Takes views out of the detector and the geometry, once. `is_dropped` has a flag for each view
 * selected. */
bool ogmct_layout_drop(ogmct_layout *layout, const bool *is_dropped, ogmct_error *error);

/* Which view of the whole scan one of the detector's is. */
static inline size_t ogmct_view_at(const ogmct_layout *layout, size_t view)
{
    view += layout->detector.first_view;
    return layout->kept_views ? layout->kept_views[view] : ogmct_selected(layout->views, view);
}

/* Takes over a shift for each view of the whole scan, on failure too. */
bool ogmct_layout_shift(ogmct_layout *layout, ogmct_shift *shifts, ogmct_error *error);

/* The root mean squares over the views in use, in columns, rows and degrees. */
ogmct_shift ogmct_typical_shift(const ogmct_layout *layout);

/* The layout of some of its detector's rows. It borrows the angles and the shifts. */
ogmct_layout ogmct_narrow_layout(const ogmct_layout *layout, ogmct_selection rows);

/* Gives each part of a stack that height, less their middle. */
bool ogmct_layout_restack(ogmct_layout *layout, const double *heights, ogmct_error *error);

/* What the settings would have to say, to put the centre there on the selected rows. */
ogmct_alignment ogmct_alignment_at(const ogmct_layout *layout, double center, double center_row);

/* The same for all the rows that were measured, whatever is selected. */
ogmct_layout ogmct_widen_layout(const ogmct_layout *layout);

/* In parallel beam, a slant only narrows the columns. */
static inline bool ogmct_can_slant(const ogmct_layout *layout)
{
    ogmct_beam beam = layout->detector.beam;
    return beam != OGMCT_PARALLEL && !ogmct_is_curved(beam) && !layout->is_tabled;
}

static inline bool ogmct_is_rectified(const ogmct_layout *layout)
{
    return layout->binning > 1 || ogmct_is_warped(&layout->detector);
}

/* A copy with every so many of the views, which owns its arrays. On failure too, `copy` is to be
 * released. */
bool ogmct_layout_copy(const ogmct_layout *layout, size_t view_step, ogmct_layout *copy,
                       ogmct_error *error);

#endif
