/* SerialEM's .mdoc files, which have a section [ZValue = N] for each frame of a tilt series. */
#ifndef OGMCT_IO_TEXT_MDOC_H
#define OGMCT_IO_TEXT_MDOC_H

#include "base/error.h"

#include <stddef.h>

/* Each frame's TiltAngle, for the caller to free; or NULL. */
double *ogmct_read_mdoc_angles(const char *path, size_t *count, ogmct_error *error);

#endif
