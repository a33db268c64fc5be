/* One slice of a stack, or the whole of a small volume, solved in memory and then tried in other
 * ways. */
#ifndef OGMCT_PREVIEW_PREVIEW_SLICE_H
#define OGMCT_PREVIEW_PREVIEW_SLICE_H

#include "report/picture.h"
#include "volume/plan.h"

/* It must not move once it is open. */
typedef struct {
    const ogmct_workload *work; /* borrowed */
    const ogmct_listed_method *method;
    ogmct_slabs slabs;
    ogmct_problem problem;
    size_t slice;         /* the kept one that it shows */
    size_t iterations;    /* of the first solve */
    double passes;        /* of the latest */
    const char *activity; /* for the lines of progress */
} ogmct_look;

/* fast, if it is listed; else the last that iterates; else fbp. */
const ogmct_listed_method *ogmct_method_to_show(const ogmct_method_list *methods);

/* Loads and solves. `slice` counts only in a stack. On failure too, `look` is to be released. */
bool ogmct_look_at(const ogmct_workload *work, size_t slice, ogmct_look *look);
void ogmct_look_release(ogmct_look *look);

/* Each replaces the image. The first goes on from the image as it is. The second gives the FBP, if
 * the orbit has one; its move is in the geometry's columns, from the calibration's centre. */
bool ogmct_try_strength(ogmct_look *look, double beta);
bool ogmct_try_center(ogmct_look *look, double move);

/* The data term that the image leaves, scaled up to the whole scan. */
double ogmct_data_term_of(const ogmct_look *look);

/* Overwrites `pixels` with a kept slice that it holds, as that would be written. */
void ogmct_copy_looked_slice(const ogmct_look *look, size_t slice, float *pixels);

/* The slice that it shows. The caller frees the values, on failure too. */
bool ogmct_picture_of_look(const ogmct_look *look, ogmct_picture *picture);

#endif
