/* The methods that a run is to carry out, each with its plan. */
#ifndef OGMCT_JOB_LINEUP_H
#define OGMCT_JOB_LINEUP_H

#include "job/task.h"
#include "optim/minimize.h"

typedef struct {
    ogmct_phrase names[OGMCT_LONGEST_LIST];
    ogmct_plan plans[OGMCT_LONGEST_LIST]; /* FBP's has no method */
    size_t count;
    bool is_iterative;
    size_t extra_images; /* the most that a method keeps of its own */
    ogmct_coefficients h;
} ogmct_lineup;

/* On failure too, `lineup` is to be released; it must not move until then. */
bool ogmct_plan_lineup(ogmct_task *task, ogmct_lineup *lineup);
void ogmct_lineup_release(ogmct_lineup *lineup);

#endif
