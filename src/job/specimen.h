/* The phantom that the settings name, be it shapes or an image, and its simulated scan. */
#ifndef OGMCT_JOB_SPECIMEN_H
#define OGMCT_JOB_SPECIMEN_H

#include "job/task.h"
#include "phantom/shapes.h"

typedef struct {
    ogmct_shapes shapes;
    float *picture; /* padded to a square; NULL for shapes */
    size_t side;
    double pixel;
} ogmct_specimen;

/* On failure too, `specimen` is to be released. */
bool ogmct_specimen_read(ogmct_task *task, ogmct_specimen *specimen);
void ogmct_specimen_release(ogmct_specimen *specimen);

/* Gives it its size and values. To be called once, before the two below. */
bool ogmct_specimen_fit(ogmct_task *task, ogmct_specimen *specimen, const ogmct_geometry *geometry);

/* All slices show the same phantom, each with its own noise. */
bool ogmct_specimen_draw(ogmct_task *task, const ogmct_specimen *specimen,
                         const ogmct_geometry *geometry, float *image);
bool ogmct_specimen_scan(ogmct_task *task, const ogmct_specimen *specimen,
                         const ogmct_geometry *geometry, float *sinograms);

#endif
