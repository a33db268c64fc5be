/* One solve of one slab: from its start, or from a saved state, to its image and its log. It logs
 * each iteration, tells of it, and saves the state when that is due or the run is interrupted. */
#ifndef OGMCT_VOLUME_SLAB_SOLVE_H
#define OGMCT_VOLUME_SLAB_SOLVE_H

#include "problem/problem.h"
#include "volume/checkpoint.h"
#include "volume/log_writer.h"
#include "volume/time_left.h"

typedef struct {
    ogmct_context *context;
    ogmct_checkpoint *checkpoint; /* NULL to save nothing */
    ogmct_problem *problem;
    const ogmct_solve *solve;
    const ogmct_position *position;
    ogmct_log_writer *writer;
} ogmct_slab_solve;

/* What the log's errors are relative to. One slab of several may have no part of the phantom. */
double ogmct_error_unit(const ogmct_position *position, double truth_norm);

/* The problem's image is the start, and becomes the result. The totals are the slab's alone. If the
 * solve is interrupted between iterations, this fails, and the image is the one so far. */
bool ogmct_solve_slab(const ogmct_slab_solve *given, ogmct_totals *totals, bool *is_interrupted);

#endif
