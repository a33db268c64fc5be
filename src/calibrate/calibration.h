/* What holds for the whole volume, however it is cut up: the scan, its centre, the grid and the
 * penalty. A sample of the rows settles them. */
#ifndef OGMCT_CALIBRATE_CALIBRATION_H
#define OGMCT_CALIBRATE_CALIBRATION_H

#include "calibrate/grid.h"
#include "model/penalty.h"
#include "projector/fbp.h"

#include <stdint.h>

typedef struct {
    ogmct_scan scan;
    const ogmct_kernel *kernel;
    ogmct_grid grid;
    ogmct_penalty penalty; /* with a sweep's first β */
    double weight;         /* of a typical ray */
    uint32_t fingerprint;  /* of the sample and the angles */
    /* If the sample is the whole problem, the slab takes these over. Otherwise they are NULL. */
    ogmct_measurements sample;
    float *fbp;
    double fbp_seconds;
} ogmct_survey;

/* Checks the input, with no long work. On failure too, `survey` is to be released; it must not move
 * until then. */
bool ogmct_survey_open(ogmct_task *task, ogmct_survey *survey);
void ogmct_survey_release(ogmct_survey *survey);

bool ogmct_survey_scan(ogmct_task *task, ogmct_survey *survey);
void ogmct_survey_drop_sample(ogmct_survey *survey);

/* The most memory that ogmct_survey_scan takes, for the grid as far as it is known. */
double ogmct_survey_bytes(const ogmct_task *task, const ogmct_survey *survey);

ogmct_fbp_options ogmct_fbp_options_of(const ogmct_task *task, const ogmct_grid *grid);

/* Returns a new image, or NULL; and adds to `*seconds`. */
float *ogmct_reconstruct_directly(ogmct_task *task, ogmct_projector *projector,
                                  ogmct_fbp_options options, const float *data, double *seconds);

#endif
