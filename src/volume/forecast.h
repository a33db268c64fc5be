/* About how long the solves will take, from a trial on a few slices and views. */
#ifndef OGMCT_VOLUME_FORECAST_H
#define OGMCT_VOLUME_FORECAST_H

#include "volume/plan.h"

/* That the methods are likely to take. `fast_passes` is that of fast, or 0 if it is not known. */
double ogmct_likely_passes(const ogmct_workload *work, double fast_passes);

/* On the calibration's device if it has one, and else on the CPU; for each of a team's members. */
bool ogmct_forecast_solves(const ogmct_workload *work, const ogmct_slabs *slabs, double fast_passes,
                           double *seconds);

#endif
