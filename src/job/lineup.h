/* The methods that a run is to carry out, each with its plan. */
#ifndef OGMCT_JOB_LINEUP_H
#define OGMCT_JOB_LINEUP_H

#include "job/task.h"
#include "optim/minimize.h"

typedef struct {
    ogmct_phrase name;
    bool is_fast, is_direct;
    ogmct_plan plan; /* those two have no method in it */
} ogmct_entry;

/* What a method needs beyond the plain loop. */
typedef struct {
    size_t images;
    bool keeps_gradients, has_subsets;
} ogmct_appetite;

typedef struct {
    ogmct_entry entries[16];
    size_t count;
    ogmct_appetite appetite; /* the largest */
    ogmct_coefficients h;
} ogmct_lineup;

/* On failure too, `lineup` is to be released; it must not move until then. */
bool ogmct_plan_lineup(ogmct_task *task, ogmct_lineup *lineup);
void ogmct_lineup_release(ogmct_lineup *lineup);

#endif
