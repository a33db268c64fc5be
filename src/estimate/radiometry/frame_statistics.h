/* A few numbers for each frame, by which a dark or empty one shows. */
#ifndef OGMCT_ESTIMATE_RADIOMETRY_FRAME_STATISTICS_H
#define OGMCT_ESTIMATE_RADIOMETRY_FRAME_STATISTICS_H

#include "base/context.h"
#include "io/arrays/dataset.h"

/* Of the finite values. */
typedef struct {
    double count, mean;
    double mean_error; /* its deviation, at most: from the steps between neighbours */
    double least, most;
    double trough, peak; /* the same for runs of a few columns, which a bad pixel does not sway */
} ogmct_frame_statistics;

/* Overwrites the statistics of the frames selected, from those rows of the detector. With
 * `is_page_a_row`, the stack is [row][frame][column]. */
bool ogmct_measure_frames(ogmct_context *context, ogmct_dataset *stack, bool is_page_a_row,
                          ogmct_selection frames, ogmct_selection rows,
                          ogmct_frame_statistics *statistics);

#endif
