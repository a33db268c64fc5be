/* The values along the middle row of some pictures, as SVG. */
#ifndef OGMCT_REPORT_PROFILE_PLOT_H
#define OGMCT_REPORT_PROFILE_PLOT_H

#include "report/picture.h"

/* `truth` may be NULL. All the pictures have one shape. */
void ogmct_profile_plot(FILE *stream, const ogmct_exhibit *exhibits, size_t count,
                        const ogmct_picture *truth, const char *unit);

#endif
