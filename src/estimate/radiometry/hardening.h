/* Measures beam hardening by the cupping that it leaves. FBP is linear, so the image of y + c y² is
 * that of y plus c times that of y², and c is what makes the object's main material flat. */
#ifndef OGMCT_ESTIMATE_RADIOMETRY_HARDENING_H
#define OGMCT_ESTIMATE_RADIOMETRY_HARDENING_H

#include "preprocess/loader.h"

/* With prepare.hardening = auto, sets c if the uncorrected sample clearly needs one. With no
 * polynomial at all, it only warns. */
bool ogmct_estimate_hardening(ogmct_context *context, const ogmct_scan *scan,
                              const ogmct_measurements *sample, double *coefficient);

/* The most memory that it takes. */
double ogmct_hardening_bytes(const ogmct_geometry *sample);

#endif
