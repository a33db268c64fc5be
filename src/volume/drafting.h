/* The first of two sweeps through a cone's lean slabs. Each is solved roughly, with what lies
 * beyond it in wide pixels, and is kept in the checkpoint. Together they are the draft, from which
 * each then takes its start and what lies beyond it at the image's own pixel. */
#ifndef OGMCT_VOLUME_DRAFTING_H
#define OGMCT_VOLUME_DRAFTING_H

#include "volume/plan.h"
#include "volume/solved_image.h"

/* Makes the parts that the checkpoint lacks; none unless the slabs are lean. */
bool ogmct_make_draft(const ogmct_workload *work, const ogmct_slabs *slabs,
                      ogmct_checkpoint *checkpoint);

/* Gives the problem, which is that slab, the draft through `image`. That is to be released, on
 * failure too. */
bool ogmct_lend_draft(const ogmct_workload *work, const ogmct_checkpoint *checkpoint,
                      const ogmct_slabs *slabs, size_t index, ogmct_solved_image *image,
                      ogmct_problem *problem);

#endif
