/* Finds the angle of a laminography: the one at which an image best explains the scan. */
#ifndef OGMCT_ALIGN_AXIS_TILT_H
#define OGMCT_ALIGN_AXIS_TILT_H

#include "align/reprojection.h"

/* Both move the raw detector's axis_tilt. The first looks everywhere, and the second nearby. */
bool ogmct_guess_axis_tilt(ogmct_level level, const ogmct_kernel *kernel, ogmct_geometry *detector,
                           ogmct_error *error);
bool ogmct_refine_axis_tilt(ogmct_level level, const ogmct_kernel *kernel, ogmct_geometry *detector,
                            ogmct_error *error);

#endif
