/* Rows of pictures as lines, in SVG. */
#ifndef OGMCT_REPORT_PROFILE_PLOT_H
#define OGMCT_REPORT_PROFILE_PLOT_H

#include "report/picture.h"

/* The middle rows. `truth` may be NULL. All the pictures have one shape. */
void ogmct_profile_plot(FILE *stream, const ogmct_exhibit *exhibits, size_t count,
                        const ogmct_picture *truth, const char *unit);

/* The two rows have each view's shift in columns, and in rows. */
void ogmct_shift_plot(FILE *stream, const ogmct_picture *shifts);

#endif
