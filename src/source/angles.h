/* The angle of every view of a scan. */
#ifndef OGMCT_SOURCE_ANGLES_H
#define OGMCT_SOURCE_ANGLES_H

#include "source/frames.h"

typedef struct {
    double *radians; /* for the caller to free, on failure too */
    size_t count;
    bool were_in_radians, has_own_unit; /* the second, if the list's file named it */
    double range;                       /* in that unit; NaN for a list */
    double start, steps;                /* in that unit; and how many steps make up the range */
    size_t period; /* the views of each part, after which the angles start again; or 0 */
} ogmct_angles;

/* Of evenly spaced views, in their unit. */
static inline double ogmct_even_angle(const ogmct_angles *angles, size_t view)
{
    return angles->start +
           angles->range * (double)(angles->period ? view % angles->period : view) / angles->steps;
}

/* `views` is the number that the scan has, or 0 if the list is to tell. */
bool ogmct_find_angles(ogmct_context *context, const ogmct_layout_options *options,
                       const ogmct_frames *frames, size_t views, ogmct_angles *angles);

#endif
