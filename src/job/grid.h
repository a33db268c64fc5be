/* The grid that a reconstruction is solved on. Whatever attenuates outside it would pile up on its
 * rim as a bright halo, so it may be wider than the image that is kept. */
#ifndef OGMCT_JOB_GRID_H
#define OGMCT_JOB_GRID_H

#include "job/scan.h"

typedef struct {
    ogmct_geometry kept, solved;
    size_t margin;     /* pixels on each side */
    double cut_radius; /* a guess at that of an object whose shadow runs off the detector; else 0 */
} ogmct_grid;

/* Settles image.size and image.margin for a loaded scan. Where an offset detector ends within the
 * object, it also fades the weights out. */
bool ogmct_plan_grid(ogmct_task *task, ogmct_scan *scan, ogmct_grid *grid);

/* Copy the part that is kept, out of a solved image and into one. */
void ogmct_grid_crop(const ogmct_grid *grid, const float *solved, float *kept);
void ogmct_grid_insert(const ogmct_grid *grid, const float *kept, float *solved);

#endif
