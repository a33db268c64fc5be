/* A scan's geometry from the settings: defaults worked out, and everything checked. */
#ifndef OGMCT_JOB_LAYOUT_H
#define OGMCT_JOB_LAYOUT_H

#include "base/selection.h"
#include "geometry/geometry.h"
#include "job/source.h"

/* The sizes of a whole scan, before any selection. */
typedef struct {
    size_t views, rows, columns;
} ogmct_extent;

typedef struct {
    ogmct_geometry geometry; /* of the views and rows selected */
    ogmct_extent whole;
    ogmct_selection views, rows;
    double *angles;
} ogmct_layout;

/* `found` has the sizes that the input files fix, or 0s, and `image_size` is the default for
 * image.size, or 0. On failure too, `layout` is to be released. */
bool ogmct_plan_layout(ogmct_task *task, const ogmct_source *source, ogmct_extent found,
                       size_t image_size, ogmct_layout *layout);
void ogmct_layout_release(ogmct_layout *layout);

/* The part of `count` things that a range selects; all of them if it is one of its key's words. */
bool ogmct_select_part(ogmct_task *task, ogmct_key key, size_t count, ogmct_selection *selection);

/* Rejects a geometry that the projector cannot take. */
bool ogmct_check_geometry(ogmct_task *task, const ogmct_geometry *geometry);

/* Rejects a problem that, with a projector and so many images and sets of sinograms, would not fit
 * in memory. */
bool ogmct_check_footprint(ogmct_task *task, const ogmct_geometry *geometry, double images,
                           double sinograms);

#endif
