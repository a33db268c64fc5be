/* Measures beam hardening by the cupping that it leaves. FBP is linear, so the image of y + c y² is
 * that of y plus c times that of y², and c is what makes the object's main material flat. */
#ifndef OGMCT_ESTIMATE_RADIOMETRY_HARDENING_H
#define OGMCT_ESTIMATE_RADIOMETRY_HARDENING_H

#include "source/scan.h"

/* With prepare.hardening = auto, gives the scan the polynomial that its uncorrected sample clearly
 * needs, if any. With no polynomial at all, it hints at one. */
bool ogmct_settle_hardening(ogmct_context *context, ogmct_scan *scan,
                            const ogmct_measurements *sample);

/* The most memory that it takes. */
double ogmct_hardening_bytes(const ogmct_scan *scan);

#endif
