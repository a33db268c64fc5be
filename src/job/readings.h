/* Reads a measured scan, and turns its readings into line integrals. */
#ifndef OGMCT_JOB_READINGS_H
#define OGMCT_JOB_READINGS_H

#include "job/layout.h"
#include "job/source.h"
#include "prepare/normalise.h"

/* Overwrites the sinograms, with NaN for each bad reading, and resolves data.kind. */
bool ogmct_read_line_integrals(ogmct_task *task, const ogmct_source *source,
                               const ogmct_layout *layout, float *sinograms, ogmct_tally *tally);

#endif
