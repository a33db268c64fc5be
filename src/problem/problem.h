/* The third step: one slab in memory, with what all its methods share: the data, the cost, the
 * start and L. */
#ifndef OGMCT_PROBLEM_PROBLEM_H
#define OGMCT_PROBLEM_PROBLEM_H

#include "estimate/calibration.h"
#include "estimate/quality/quality.h"
#include "model/cost.h"
#include "problem/draft.h"

typedef struct {
    ogmct_input mask, start; /* either may be none */
    bool starts_at_zero;     /* rather than at the FBP */
} ogmct_problem_options;

/* A voxel stays at 0; or is solved for; or is solved for, and then set to 0 by a mask from a file.
 */
enum { OGMCT_HELD, OGMCT_IN_MASK, OGMCT_HIDDEN };

typedef struct {
    const ogmct_problem_options *options;
    const ogmct_calibration *calibration;
    ogmct_slab slab;
    ogmct_geometry geometry;
    ogmct_measurements rows; /* once built, less the share of any slices beyond the slab */
    float *interior;         /* their data less the exterior's share, if the grid has a window */
    unsigned char *is_free;  /* one of those for each voxel */
    ogmct_draft draft;       /* for a lean slab, once there is one */
    ogmct_rank_extent *extents;
    unsigned char *is_own;
    uint32_t fingerprint; /* of the raw rows, and of a mask and a start from files */
    ogmct_terms terms;
    ogmct_cost *cost;
    float *fbp;          /* all zeros on an orbit that has none */
    float *image, *copy; /* that a method works on: the FBP itself, or the copy */
    float *truth;        /* the phantom in what is written, if there is one */
    double truth_norm, fbp_seconds;
    double lipschitz_data; /* NaN until it is bounded */
    bool is_bound_tight;
    double passes; /* spent on all this */
} ogmct_problem;

/* Checks the files that the options name, before any long work. */
bool ogmct_check_problem_files(const ogmct_problem_options *options, const ogmct_scan *scan,
                               ogmct_error *error);

/* Reads the input of that slab, as far as the fingerprint. It takes over the calibration's sample,
 * or releases it. On failure too, `problem` is to be released; it must not move until then. */
bool ogmct_problem_load(ogmct_context *context, const ogmct_problem_options *options,
                        ogmct_calibration *calibration, const ogmct_slabs *slabs, size_t index,
                        ogmct_problem *problem);
void ogmct_problem_release(ogmct_problem *problem);

/* Then builds the cost and, for a slab that is to be solved, the FBP and the truth. `floor` is
 * borrowed, or NULL. */
bool ogmct_problem_build(ogmct_problem *problem, bool is_solved, const float *floor,
                         ogmct_error *error);

/* Builds it again with the axis at another column, and makes the new FBP its image. */
bool ogmct_problem_move_center(ogmct_problem *problem, double center, ogmct_error *error);

/* The most memory that a slab takes, where its methods and their output take `working` bytes, the
 * images included. */
double ogmct_problem_bytes(const ogmct_calibration *calibration, const ogmct_slab *slab,
                           double working);

/* Overwrites the image, which may be the FBP, with the start. */
bool ogmct_problem_start(const ogmct_problem *problem, float *image, ogmct_error *error);

/* That a built slab still has as they were measured; `data` is left NULL. */
static inline ogmct_held_rows ogmct_rows_held_by(const ogmct_slab *slab)
{
    return ogmct_has_beyond(slab) ? (ogmct_held_rows){0}
                                  : (ogmct_held_rows){slab->rows, slab->views};
}

static inline bool ogmct_starts_at_draft(const ogmct_problem *problem)
{
    return problem->draft.self && !problem->options->starts_at_zero &&
           !problem->options->start.locator;
}

/* Sets all other pixels to 0. */
void ogmct_keep_free_pixels(const ogmct_problem *problem, float *image);

double ogmct_problem_lipschitz(const ogmct_problem *problem);

/* Overwrites `truth` with the phantom in the written part of some kept slices. */
bool ogmct_draw_truth(const ogmct_calibration *calibration, ogmct_range slices, float *truth,
                      ogmct_error *error);

/* Between the written part of an image and the truth, over the whole team; 0 if there is no truth.
 */
double ogmct_distance_to_truth(const ogmct_problem *problem, const float *image);

/* The least and the greatest value that is written, over the whole team. */
void ogmct_find_written_range(const ogmct_problem *problem, const float *image, double *lowest,
                              double *highest);

#endif
