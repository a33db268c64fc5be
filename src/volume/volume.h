/* One slab's turn in a run: each solve is carried out or, on resuming, found finished; is added to
 * the slabs before; and is kept on disk. The last slab's turn also writes the results. */
#ifndef OGMCT_VOLUME_VOLUME_H
#define OGMCT_VOLUME_VOLUME_H

#include "output/run_summary.h"
#include "problem/slabs.h"
#include "volume/time_left.h"

typedef struct {
    ogmct_task *task;
    ogmct_lineup lineup;
    ogmct_survey survey;
    ogmct_slabs slabs;
    ogmct_checkpoint checkpoint;
    ogmct_records records;
    ogmct_pace pace;
    bool has_caught_up; /* no later part on disk is to be trusted */
} ogmct_run;

/* For the pace's slab or, in a team, for the member's own. */
bool ogmct_run_stage(ogmct_run *run);

#endif
