/* Tells from the values themselves what a scan holds. */
#ifndef OGMCT_ESTIMATE_RADIOMETRY_KIND_H
#define OGMCT_ESTIMATE_RADIOMETRY_KIND_H

#include "preprocess/sinogram/statistics.h"
#include "source/options.h"

typedef struct {
    ogmct_kind kind;
    const char *reason;
} ogmct_verdict;

/* It goes by the detector's ends, which see air or at least the object's thinnest part. */
ogmct_verdict ogmct_guess_kind(ogmct_sinogram sinogram, bool is_integer, bool may_be_signal);

/* What a signal reads with nothing in the beam: the median of the dimmer end. */
bool ogmct_guess_signal_level(ogmct_sinogram sinogram, double *level, ogmct_error *error);

/* How the values plainly contradict that kind; or NULL. */
const char *ogmct_object_to_kind(ogmct_sinogram sinogram, bool is_integer, ogmct_kind kind);

/* Whether the object lies well below 0, and the detector's ends do not. */
bool ogmct_is_inverted(ogmct_sinogram line_integrals);

#endif
