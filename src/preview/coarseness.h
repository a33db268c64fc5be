/* How much a scan is thinned out, so that a preview of it takes seconds. */
#ifndef OGMCT_PREVIEW_COARSENESS_H
#define OGMCT_PREVIEW_COARSENESS_H

#include "estimate/calibration.h"
#include "solve/method_list.h"

typedef struct {
    size_t binning, view_step; /* on top of the scan's own */
} ogmct_coarseness;

static inline bool ogmct_is_coarse(ogmct_coarseness coarseness)
{
    return coarseness.binning > 1 || coarseness.view_step > 1;
}

/* For one slice of a stack, or the whole volume where rays cross slices. The calibration has only
 * been started. */
ogmct_coarseness ogmct_choose_coarseness(const ogmct_calibration *calibration,
                                         const ogmct_listed_method *method);

#endif
