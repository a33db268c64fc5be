/* The scan that the settings describe, measured or simulated. Opening it reads only headers and
 * small files, so that bad input shows before any long work. */
#ifndef OGMCT_JOB_SCAN_H
#define OGMCT_JOB_SCAN_H

#include "job/layout.h"
#include "job/specimen.h"

typedef struct {
    ogmct_layout layout;
    ogmct_source source; /* with no projections for a simulation */
    ogmct_selection air; /* columns */
    ogmct_dataset *weight_file;
    bool has_specimen;
    ogmct_specimen specimen;
    float *data, *weights; /* y and w, once loaded: finite, and w not negative */
    float *truth;          /* the phantom, if there is one */
} ogmct_scan;

/* `image` is one that the command was given to work on, or NULL. On failure too, `scan` is to be
 * released; it must not move until then. */
bool ogmct_scan_open(ogmct_task *task, const ogmct_dataset *image, ogmct_scan *scan);
void ogmct_scan_release(ogmct_scan *scan);

/* Fills in the truth, and the data as they would be measured. */
bool ogmct_scan_simulate(ogmct_task *task, ogmct_scan *scan);

/* Fills in the data, the weights and the truth. */
bool ogmct_scan_load(ogmct_task *task, ogmct_scan *scan);

#endif
