/* The finished image of a solve, a slice at a time from its slabs, and the files that it goes into.
 */
#ifndef OGMCT_OUTPUT_IMAGE_WRITER_H
#define OGMCT_OUTPUT_IMAGE_WRITER_H

#include "io/arrays/pages.h"
#include "output/cuts.h"
#include "problem/slabs.h"
#include "volume/checkpoint.h"

typedef struct {
    const ogmct_checkpoint *checkpoint;
    const ogmct_slabs *slabs;
    const char *label;
    const float *last; /* the last slab's solved slices, or NULL if they too are on disk */
    size_t index;      /* of the slab that was read last */
    ogmct_archive part;
    float *slice;
    ogmct_cuts *cuts; /* take each slice that is fetched; may be NULL */
} ogmct_gallery;

/* The caller sets the gallery's first four fields and zeroes the rest, and then releases it. */
ogmct_pages ogmct_gallery_pages(ogmct_gallery *gallery);
void ogmct_gallery_release(ogmct_gallery *gallery);

/* What follows the label in the name of an image, by output.format; "" for a folder. */
const char *ogmct_image_ending(const ogmct_task *task, const ogmct_geometry *kept);
bool ogmct_reserve_image(ogmct_task *task, const char *label, const ogmct_geometry *kept);

/* A scale of 0, unless output.type is uint16. */
ogmct_calibration ogmct_calibration_of(const ogmct_task *task, const ogmct_totals *totals);

/* A whole solved slice, which is valid until the next call; or NULL. */
const float *ogmct_gallery_slice(ogmct_gallery *gallery, size_t slice);

/* Also fills in the cuts. */
bool ogmct_gallery_write(ogmct_gallery *gallery, ogmct_calibration calibration, ogmct_cuts *cuts);

#endif
