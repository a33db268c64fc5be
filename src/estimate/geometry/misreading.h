/* Whether the frames would fit if they were read another way. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_MISREADING_H
#define OGMCT_ESTIMATE_GEOMETRY_MISREADING_H

#include "estimate/geometry/verdict.h"

/* Leaves `setting` alone unless they then really fit. `finding` and `misfit` are of the scan as it
 * is read now. */
bool ogmct_find_misreading(const ogmct_segment *segment, const ogmct_finding *finding,
                           ogmct_phrase *setting, double *misfit);

#endif
