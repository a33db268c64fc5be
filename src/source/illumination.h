/* When each flat was taken, and how much of the beam each frame had. */
#ifndef OGMCT_SOURCE_ILLUMINATION_H
#define OGMCT_SOURCE_ILLUMINATION_H

#include "source/fields.h"

/* Flats that were taken together. View v of the whole scan is at time v. Exposures are relative. */
typedef struct {
    ogmct_range flats;
    double time, exposure;
} ogmct_flat_group;

typedef struct {
    ogmct_flat_group *groups; /* in order of time; at least one, which may have no flats */
    size_t group_count;
    double *exposures; /* for each view of the whole scan */
    bool is_steady;    /* one mean flat serves every view as it is */
} ogmct_illumination;

/* Comes after empty frames are dropped. On failure too, `light` is to be released. */
bool ogmct_find_illumination(ogmct_context *context, const ogmct_scan_options *options,
                             const ogmct_frames *frames, const ogmct_layout *layout,
                             ogmct_illumination *light);
void ogmct_illumination_release(ogmct_illumination *light);

#endif
