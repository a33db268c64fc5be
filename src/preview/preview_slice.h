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
} ogmct_preview_slice;

/* fast, if it is listed; else the last that iterates; else fbp. */
const ogmct_listed_method *ogmct_method_to_show(const ogmct_method_list *methods);

/* Loads and solves. `slice` counts only in a stack. On failure too, `shown` is to be released. */
bool ogmct_solve_preview_slice(const ogmct_workload *work, size_t slice,
                               ogmct_preview_slice *shown);
void ogmct_preview_slice_release(ogmct_preview_slice *shown);

/* Each replaces the image. The first goes on from the image as it is. The second gives the FBP, if
 * the orbit has one; its move is in the geometry's columns, from the calibration's centre. */
bool ogmct_try_strength(ogmct_preview_slice *shown, double beta);
bool ogmct_try_center(ogmct_preview_slice *shown, double move);

/* The data term that the image leaves, scaled up to the whole scan. */
double ogmct_data_term_of(const ogmct_preview_slice *shown);

/* Overwrites `pixels` with a kept slice that it holds, as that would be written. */
void ogmct_copy_preview_slice(const ogmct_preview_slice *shown, size_t slice, float *pixels);

/* The slice that it shows. The caller frees the values, on failure too. */
bool ogmct_picture_preview_slice(const ogmct_preview_slice *shown, ogmct_picture *picture);

#endif
