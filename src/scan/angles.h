/* The angle of every view of a scan, from the settings. */
#ifndef OGMCT_SCAN_ANGLES_H
#define OGMCT_SCAN_ANGLES_H

#include "scan/frames.h"

/* Returns radians, for the caller to free; or NULL. `views` comes in as the number that the data
 * have, or 0, and goes out as the number of angles. */
double *ogmct_find_angles(ogmct_task *task, const ogmct_source *source, size_t *views);

#endif
