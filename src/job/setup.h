/* What all the methods of a run share: the scan, the cost, the start and L. */
#ifndef OGMCT_JOB_SETUP_H
#define OGMCT_JOB_SETUP_H

#include "job/grid.h"
#include "job/lineup.h"
#include "model/cost.h"

typedef struct {
    ogmct_scan scan;
    ogmct_grid grid;
    const ogmct_geometry *geometry; /* the one that is solved on */
    ogmct_appetite appetite;
    unsigned char *is_free; /* for each pixel */
    const ogmct_kernel *kernel;
    ogmct_problem problem;
    ogmct_cost *cost;
    float *fbp;
    float *start; /* NULL to start from the FBP */
    float *kept;  /* room for a cropped image, if there is a margin */
    double fbp_seconds;
    double lipschitz_data; /* NaN until it is bounded */
    bool is_bound_tight;
    double passes; /* spent on all this */
} ogmct_setup;

/* Checks the input, with no long work. On failure too, `setup` is to be released; it must not move
 * until then. */
bool ogmct_setup_open(ogmct_task *task, ogmct_appetite appetite, ogmct_setup *setup);
void ogmct_setup_release(ogmct_setup *setup);

/* Loads the scan, reconstructs it by FBP, and settles the penalty. */
bool ogmct_setup_model(ogmct_task *task, ogmct_setup *setup);

ogmct_box ogmct_setup_box(const ogmct_task *task, const ogmct_setup *setup);

/* The part of a solved image that is kept; valid until the next call. */
const float *ogmct_setup_crop(const ogmct_setup *setup, const float *image);

double ogmct_setup_lipschitz(const ogmct_setup *setup);

static inline const float *ogmct_setup_start(const ogmct_setup *setup)
{
    return setup->start ? setup->start : setup->fbp;
}

#endif
