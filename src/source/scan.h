/* The first step: a scan's files or phantom, and the geometry that they record.
 *
 * Opening a scan reads only headers and small files, so that bad input shows before any long work.
 * Nothing here is estimated from the readings. */
#ifndef OGMCT_SOURCE_SCAN_H
#define OGMCT_SOURCE_SCAN_H

#include "source/illumination.h"
#include "source/simulated_scan.h"

typedef struct {
    const ogmct_scan_options *options;
    ogmct_layout layout;
    ogmct_frames frames;      /* with no projections for a simulation */
    ogmct_illumination light; /* see estimate/inspection.h */
    ogmct_dataset *weight_file;
    ogmct_selection air_columns;
    float *air_levels; /* from prepare.levels, for each view of the whole scan; or NULL */
    bool has_phantom;
    ogmct_phantom phantom;
} ogmct_scan;

/* Borrows the options. On failure too, `scan` is to be released. */
bool ogmct_scan_open(ogmct_context *context, const ogmct_scan_options *options, ogmct_scan *scan);
void ogmct_scan_release(ogmct_scan *scan);

/* The memory that it holds, open files included. */
double ogmct_scan_bytes(const ogmct_scan *scan);

static inline bool ogmct_is_measured(const ogmct_scan *scan)
{
    return scan->frames.projections != NULL;
}

/* Overwrites `sinograms` with the stored values of the layout's rows and views, from the scan's
 * projections or its weights. */
bool ogmct_read_stack(ogmct_context *context, const ogmct_scan *scan, ogmct_dataset *stack,
                      const ogmct_layout *layout, float *sinograms);

#endif
