/* Takes each slab through the problem and every solve, and hands on the whole images. On resuming,
 * it passes over what is finished. */
#ifndef OGMCT_VOLUME_VOLUME_H
#define OGMCT_VOLUME_VOLUME_H

#include "volume/log_writer.h"
#include "volume/plan.h"
#include "volume/solved_image.h"

/* A solve that has been through all slabs. */
typedef struct {
    const ogmct_solve *solve;
    const ogmct_totals *totals;
    ogmct_solved_image *image;
    ogmct_log_writer *log;        /* to be finished once the image is safe */
    const ogmct_problem *problem; /* the slab that is in memory */
} ogmct_solution;

/* Every member of a team is handed each solution, but only the first has its log. */
typedef struct {
    void *self;
    bool (*take)(void *self, const ogmct_solution *solution);
    /* The image so far, of an interrupted solve in one piece. The error has been set. */
    void (*take_unfinished)(void *self, ogmct_solved_image *image);
} ogmct_receiver;

/* `checkpoint` is all zeros for a volume that stays in memory. */
bool ogmct_solve_volume(const ogmct_workload *work, const ogmct_slabs *slabs,
                        ogmct_checkpoint *checkpoint, ogmct_receiver receiver);

#endif
