/* A scan's geometry from the settings: defaults worked out, and everything checked. */
#ifndef OGMCT_SCAN_LAYOUT_H
#define OGMCT_SCAN_LAYOUT_H

#include "base/selection.h"
#include "geometry/geometry.h"
#include "scan/frames.h"

/* The sizes of a whole scan, before any selection. */
typedef struct {
    size_t views, rows, columns;
} ogmct_extent;

typedef struct {
    ogmct_geometry detector; /* the views and rows selected, as they were measured */
    ogmct_geometry geometry; /* the same, untilted and binned */
    size_t binning;
    ogmct_extent whole;
    ogmct_selection views, rows;
    double *angles;
} ogmct_layout;

/* The defaults for image.size and image.slices, or 0s. */
typedef struct {
    size_t size, slices;
} ogmct_image_extent;

/* `found` has the sizes that the input files fix, or 0s. On failure too, `layout` is to be
 * released. */
bool ogmct_plan_layout(ogmct_task *task, const ogmct_source *source, ogmct_extent found,
                       ogmct_image_extent image, ogmct_layout *layout);
void ogmct_layout_release(ogmct_layout *layout);

/* Moves the axis to that column of the detector, and checks the geometry again. */
bool ogmct_layout_move_center(ogmct_task *task, ogmct_layout *layout, double column);

/* The scan of some of a geometry's rows, each with a slice of its own. */
ogmct_geometry ogmct_select_rows(ogmct_geometry geometry, ogmct_selection rows);

/* The layout of some of its detector's rows. It borrows the angles. */
ogmct_layout ogmct_narrow_layout(const ogmct_layout *layout, ogmct_selection rows);

/* The part of `count` things that a range selects; all of them if it is one of its key's words. */
bool ogmct_select_part(ogmct_task *task, ogmct_key key, size_t count, ogmct_selection *selection);

/* Rejects a geometry that the projector cannot take. */
bool ogmct_check_geometry(ogmct_task *task, const ogmct_geometry *geometry);

#endif
