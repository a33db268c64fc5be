/* The methods that a run is to carry out, each with its plan. */
#ifndef OGMCT_SOLVE_METHOD_LIST_H
#define OGMCT_SOLVE_METHOD_LIST_H

#include "optim/minimize.h"
#include "output/directory.h"

typedef struct {
    ogmct_phrase name;
    bool is_fast, is_direct;
    ogmct_plan plan; /* those two have no method in it */
} ogmct_entry;

/* A method with one β. A sweep has several for each method, each from the image of the one before.
 */
typedef struct {
    const ogmct_entry *entry;
    ogmct_phrase label; /* names its files */
    size_t beta;        /* which in the list */
    bool is_swept;
} ogmct_solve;

typedef struct {
    ogmct_entry entries[16];
    size_t count;
    ogmct_solve *solves;
    size_t solve_count;
    ogmct_coefficients h;
    /* The most that any method takes. */
    size_t images;       /* held at once, the FBP included */
    size_t saved_images; /* in its state */
    bool keeps_gradients, has_subsets, has_fft;
    bool needs_lipschitz;
    bool iterates;  /* at all */
    bool converges; /* every method that iterates goes on to a tolerance */
} ogmct_lineup;

/* On failure too, `lineup` is to be released; it must not move until then. */
bool ogmct_plan_lineup(ogmct_task *task, ogmct_lineup *lineup);
void ogmct_lineup_release(ogmct_lineup *lineup);

/* Whether the method steps by 1 / L, rather than by a preconditioner or subsets. */
bool ogmct_steps_by_lipschitz(const ogmct_task *task, const ogmct_entry *entry);

/* image.min and image.max. */
ogmct_box ogmct_box_of(const ogmct_task *task, const unsigned char *is_free);

#endif
