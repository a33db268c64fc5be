/* What the user has fixed, of all that could be found from the data. */
#ifndef OGMCT_CALIBRATE_OPTIONS_H
#define OGMCT_CALIBRATE_OPTIONS_H

#include "align/search.h"
#include "model/penalty.h"
#include "projector/ramp.h"
#include "scan/options.h"

typedef struct {
    ogmct_search finds;
    bool has_mask_file;
    double margin; /* pixels; NaN to find it */
    ogmct_switch overhang;
    ogmct_window window;   /* of the FBP */
    ogmct_penalty penalty; /* a β or a δ of NaN is to be chosen */
    const char *potential_name;
    double sharpness;
} ogmct_calibration_options;

#endif
