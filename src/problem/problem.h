/* One slab in memory, with what all its methods share: the data, the cost, the start and L. */
#ifndef OGMCT_PROBLEM_PROBLEM_H
#define OGMCT_PROBLEM_PROBLEM_H

#include "calibrate/calibration.h"
#include "model/cost.h"
#include "optim/box.h"
#include "problem/slabs.h"
#include "solve/method_list.h"

typedef struct {
    ogmct_survey *survey;
    ogmct_slab slab;
    ogmct_geometry geometry;
    ogmct_measurements band;
    unsigned char *is_free; /* for each voxel */
    ogmct_range *rows_held;
    uint32_t fingerprint; /* of the band, the mask and a start from a file */
    ogmct_problem problem;
    ogmct_cost *cost;
    float *fbp;
    float *image, *copy; /* that a method works on: the FBP itself, or the copy */
    float *truth;        /* the phantom in the kept slices, if there is one */
    double truth_norm, fbp_seconds;
    double lipschitz_data; /* NaN until it is bounded */
    bool is_bound_tight;
    double passes; /* spent on all this */
} ogmct_setup;

/* Reads the slab's input, as far as the fingerprint. On failure too, `setup` is to be released; it
 * must not move until then. */
bool ogmct_setup_load(ogmct_task *task, ogmct_survey *survey, const ogmct_slabs *slabs,
                      size_t index, ogmct_setup *setup);
void ogmct_setup_release(ogmct_setup *setup);

/* Then builds the cost and, for a slab that is to be solved, the FBP and the truth. `floor` is
 * borrowed, or NULL. */
bool ogmct_setup_model(ogmct_task *task, bool is_solved, const float *floor, ogmct_setup *setup);

ogmct_fbp_options ogmct_fbp_options_for(const ogmct_task *task, const ogmct_grid *grid,
                                        const ogmct_slab *slab);

/* Overwrites the image, which may be the FBP, with solver.start. */
bool ogmct_setup_start(ogmct_task *task, const ogmct_setup *setup, float *image);

/* Gives a method its image. One that iterates spoils it, so any but the last gets a copy. */
bool ogmct_setup_begin(ogmct_task *task, ogmct_setup *setup, const ogmct_lineup *lineup,
                       const ogmct_entry *entry);

double ogmct_setup_lipschitz(const ogmct_setup *setup);

/* Between the kept part of an image and the truth, over the whole team; 0 if there is no truth. */
double ogmct_distance_to_truth(const ogmct_setup *setup, const float *image);

#endif
