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
enum { OGMCT_PEELING_REACH = 16 };

typedef struct {
    size_t columns, seam;
    const double *distances;
    double *rims;                            /* of each column: its end away from the axis */
    double (*band)[OGMCT_PEELING_REACH + 1]; /* for each step, from the first column that it uses */
} ogmct_peeling;

/* Borrows each column's distance from the axis. They rise, from a negative one to a positive one.
 * On failure too, `peeling` is to be released. */
bool ogmct_peeling_open(ogmct_peeling *peeling, const double *distances, size_t columns,
                        ogmct_error *error);
void ogmct_peeling_release(ogmct_peeling *peeling);

static inline size_t ogmct_step_of(const ogmct_peeling *peeling, size_t column)
{
    return column + (column >= peeling->seam);
}

/* Those within a reach of i, among some. */
static inline ogmct_range ogmct_around(size_t i, size_t reach, ogmct_range among)
{
    return ogmct_intersect((ogmct_range){i > reach ? i - reach : 0, i + reach + 1}, among);
}

/* The columns that a step's band has. */
ogmct_range ogmct_columns_used(const ogmct_peeling *peeling, size_t step);

/* Overwrites columns + 1 steps, exactly. */
void ogmct_peel(const ogmct_peeling *peeling, const double *profile, double *steps);

/* The same for a disc on the axis, with attenuation 1 and a radius of at most 3. `values` gets only
 * the steps that are returned, of which there are at most OGMCT_PEELING_REACH. */
ogmct_range ogmct_peel_wire(const ogmct_peeling *peeling, double radius, double *values);

/* Adds the steps of a profile by the band alone; and overwrites a profile by that map's
 * transpose. */
void ogmct_add_peeled(const ogmct_peeling *peeling, const double *profile, double *steps);
void ogmct_peel_transposed(const ogmct_peeling *peeling, const double *steps, double *profile);

/* What a column adds to a step, by the band. */
double ogmct_peeling_entry(const ogmct_peeling *peeling, size_t step, size_t column);

#endif
