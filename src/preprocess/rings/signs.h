/* The two signs by which large offsets are told from an object around the axis, in the mean profile
 * of a row. An offset begins and ends from one column to the next, where an edge's shadow tails off
 * towards the axis. And an object shows on both sides of the axis. */
#ifndef OGMCT_PREPROCESS_RINGS_SIGNS_H
#define OGMCT_PREPROCESS_RINGS_SIGNS_H

#include "preprocess/rings/abel.h"

/* A band of up to so many columns could be mistaken for a wall. */
enum { OGMCT_NARROW_BAND = 3 };

/* Each array has a value for each column. */
typedef struct {
    const ogmct_abel *abel;
    double center, deviation;
    double *jumps;          /* by how much more the profile rises towards it than nearby */
    double *sizes, *hidden; /* working memory */
    bool *is_one_sided;     /* near something that the other side lacks */
    bool *has_twin;         /* near a spike that the other side has too */
} ogmct_ring_signs;

/* Borrows the Abel inversion. `center` is the column of the axis. On failure too, `signs` is to be
 * released. */
bool ogmct_signs_open(ogmct_ring_signs *signs, const ogmct_abel *abel, double center,
                      ogmct_error *error);
void ogmct_signs_release(ogmct_ring_signs *signs);

/* From a profile whose columns stray by that deviation, and from the object's steps and the narrow
 * bands that an earlier fit found; those may be all 0. `unbanded` is the profile less that fit's
 * wide bands, whose ends could pass for twins. A mark once made stays. */
void ogmct_read_signs(ogmct_ring_signs *signs, const double *profile, const double *unbanded,
                      double deviation, const double *steps, const double *narrow);

/* Whether a wire could cast that band: it is narrow, and at the axis. */
bool ogmct_is_on_axis(const ogmct_ring_signs *signs, ogmct_range band);

/* The largest offset in just those columns that the signs allow; 0 if neither speaks for one. */
double ogmct_largest_offset(const ogmct_ring_signs *signs, ogmct_range band);

#endif
