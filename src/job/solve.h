/* One method of a run, from the start to its image and its log on disk. */
#ifndef OGMCT_JOB_SOLVE_H
#define OGMCT_JOB_SOLVE_H

#include "job/records.h"

/* The image is the start, and becomes the result. The record's label names the files. An
 * interrupted method leaves its image so far as LABEL.partial.tif. */
bool ogmct_solve(ogmct_task *task, ogmct_setup *setup, const ogmct_entry *entry, float *image,
                 ogmct_record *record);

#endif
