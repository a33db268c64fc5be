/* Between a patch's screen and its pixels. */
#ifndef OGMCT_OPERATORS_OBLIQUE_SCREEN_H
#define OGMCT_OPERATORS_OBLIQUE_SCREEN_H

#include "operators/oblique/patch.h"
#include "operators/subset_order.h"

/* Overwrites the patch's pixels in its subset's sinograms. */
void ogmct_read_screen(const ogmct_geometry *geometry, const ogmct_view_subsets *subsets,
                       const ogmct_patch *patch, const float *screen, float *sinograms);

/* The transpose. It overwrites the screen. */
void ogmct_fill_screen(const ogmct_geometry *geometry, const ogmct_view_subsets *subsets,
                       const ogmct_patch *patch, const float *sinograms, float *screen);

#endif
