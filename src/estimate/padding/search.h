/* The one search for the least that must be solved for to explain a scan: how far beyond the image,
 * whether beyond its ends, and what beyond a mask from a file. Each orbit brings its own quick fit.
 */
#ifndef OGMCT_ESTIMATE_PADDING_SEARCH_H
#define OGMCT_ESTIMATE_PADDING_SEARCH_H

#include "estimate/padding/grid.h"
#include "estimate/padding/quick_fit.h"

typedef struct {
    ogmct_support_kind support;
    size_t margin; /* pixels on each side */
    bool is_long;  /* there are slices beyond the volume's ends */
} ogmct_padding;

/* A part of the data so small that leaving it unexplained does not show in the image. */
#define OGMCT_HARMLESS_MISFIT 0.002

typedef struct {
    void *context;
    bool (*fit)(void *context, ogmct_padding padding, ogmct_quick_fit *fit);
    ogmct_padding least, most; /* their supports are ignored */
    double coarse_misfit;      /* that the coarse pixels leave in any grid */
    double wide_misfit;        /* at least that: what more margin is not worth removing */
    /* What a mask, a slab and a rig may leave unexplained; NaN for one that is ruled out. */
    double harmless[3];
    bool misses_directions;
    const char *reason; /* for a margin */
} ogmct_padding_problem;

/* Whether the mask is to be tested against the data. */
bool ogmct_checks_mask(const ogmct_calibration_options *options);

/* Fills in the grid's margin, support and `is_long`, and tells of them. `accepted` gets the last
 * fit that explained the scan, and has NaN if none was needed. */
bool ogmct_search_padding(ogmct_context *context, const ogmct_calibration_options *options,
                          const ogmct_padding_problem *problem, ogmct_grid *grid,
                          ogmct_quick_fit *accepted);

/* Whether the scan is simulated, and its phantom lies within the image's circle or square. */
bool ogmct_find_phantom_inside(ogmct_context *context, const ogmct_loader *loader, bool *is_inside);

/* The slices beyond the kept ones that the rays through those reach, within a grid as wide as
 * `solved`. */
ogmct_halo ogmct_overhang_of(const ogmct_geometry *kept, const ogmct_geometry *solved);

#endif
