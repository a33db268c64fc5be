/* Rows from all over the scan stand for the whole wherever one choice is made for all. They depend
 * on nothing but the scan, so neither does the choice. */
#ifndef OGMCT_ESTIMATE_SAMPLE_H
#define OGMCT_ESTIMATE_SAMPLE_H

#include "estimate/geometry/alignment.h"
#include "estimate/options.h"

enum { OGMCT_SAMPLE_ROWS = 16 }; /* at most */
ogmct_selection ogmct_sample_of(size_t rows);

/* What else the sample has shown. */
typedef struct {
    ogmct_fit_report fit;
    uint32_t fingerprint; /* of its stored values */
    /* The deviation that phase retrieval or shifts leave, or 0: afterwards the noise is too smooth
     * to measure. Under transmission weights, it is that of a ray through air. */
    double filtered_noise;
} ogmct_survey;

void ogmct_survey_release(ogmct_survey *survey);

/* Fills in the corrections and the geometry of a loader that has just been opened, and loads the
 * sample with them. On failure too, `sample` and `survey` are to be released. */
bool ogmct_estimate_corrections(ogmct_context *context, const ogmct_search *finds,
                                ogmct_loader *loader, ogmct_measurements *sample,
                                ogmct_survey *survey);

/* The most memory that it takes, the result included. */
double ogmct_sample_bytes(const ogmct_calibration_options *options, const ogmct_loader *loader);

/* With as many views and rows as the sample can have. Those of a circle or a helix each stand for
 * one slice. */
ogmct_geometry ogmct_largest_sample(const ogmct_layout *layout);

#endif
