/* From a profile along the detector to the round object that would cast it: Abel's inversion, by
 * peeling discs off from the outside, on each side of the axis by itself.
 *
 * The result has a step for each column: the attenuation of the disc that ends with that column.
 * Between the two sides stands one more, the seam, which is how far they disagree at the axis. So
 * a column before the axis has the step of its own number, and the others have the next. */
#ifndef OGMCT_PREPROCESS_RINGS_ABEL_H
#define OGMCT_PREPROCESS_RINGS_ABEL_H

#include "base/error.h"
#include "geometry/geometry.h"

/* A step depends next to nothing on columns more than so many further out. */
enum { OGMCT_ABEL_REACH = 16 };

typedef struct {
    size_t columns, seam;
    const double *distances;
    double *rims;                         /* of each column: its end away from the axis */
    double (*band)[OGMCT_ABEL_REACH + 1]; /* for each step, from the first column that it uses */
} ogmct_abel;

/* Borrows each column's distance from the axis. They rise, from a negative one to a positive one.
 * On failure too, `abel` is to be released. */
bool ogmct_abel_open(ogmct_abel *abel, const double *distances, size_t columns, ogmct_error *error);
void ogmct_abel_release(ogmct_abel *abel);

static inline size_t ogmct_step_of(const ogmct_abel *abel, size_t column)
{
    return column + (column >= abel->seam);
}

/* The columns that a step's band has. */
ogmct_range ogmct_columns_used(const ogmct_abel *abel, size_t step);

/* Overwrites columns + 1 steps, exactly. */
void ogmct_abel_invert(const ogmct_abel *abel, const double *profile, double *steps);

/* The same for a disc on the axis, with attenuation 1 and that radius. `values` gets only
 * the steps that are returned, of which there are at most 2 × radius + 5. */
ogmct_range ogmct_abel_invert_wire(const ogmct_abel *abel, double radius, double *values);

/* Adds the steps of a profile by the band alone; and overwrites a profile by that map's
 * transpose. */
void ogmct_abel_add_inverse(const ogmct_abel *abel, const double *profile, double *steps);
void ogmct_abel_transpose(const ogmct_abel *abel, const double *steps, double *profile);

/* What a column adds to a step, by the band. */
double ogmct_abel_entry(const ogmct_abel *abel, size_t step, size_t column);

#endif
