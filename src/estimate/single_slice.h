/* A few slices of a helix, each as the sinogram that a circle would give. A slice takes from each
 * view of one turn the row that sees it on the axis. That is near enough to calibrate by. */
#ifndef OGMCT_ESTIMATE_SINGLE_SLICE_H
#define OGMCT_ESTIMATE_SINGLE_SLICE_H

#include "preprocess/loader.h"

/* Whether it is a circle, a stack, or a helix whose views are in order. */
bool ogmct_has_slice_sinograms(const ogmct_geometry *geometry);

/* The size of the sum of their good line integrals. */
double ogmct_mass_in_views(const ogmct_measurements *raw, ogmct_range views);

/* They lie whole turns apart, so that they have the same angles. */
typedef struct {
    size_t count;
    double first, spacing; /* along z */
} ogmct_ssrb_slices;

/* Over the part of the volume in which some raw rows of all views show a shadow. */
ogmct_ssrb_slices ogmct_choose_ssrb_slices(const ogmct_geometry *helix,
                                           const ogmct_measurements *raw);

/* On failure too, `sample` is to be released. */
bool ogmct_load_ssrb(ogmct_context *context, const ogmct_loader *loader, ogmct_ssrb_slices slices,
                     ogmct_measurements *sample);

/* The sizes of the largest such sample, and the memory that loading it takes. */
ogmct_geometry ogmct_largest_ssrb(const ogmct_geometry *helix);
double ogmct_ssrb_bytes(const ogmct_loader *loader);

#endif
