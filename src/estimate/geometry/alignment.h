/* Finds what is left open of the instrument, and checks that the data can come from some image in
 * it. What was given stays; a warning names the value that would fit. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_ALIGNMENT_H
#define OGMCT_ESTIMATE_GEOMETRY_ALIGNMENT_H

#include "estimate/center/center.h"
#include "estimate/geometry/verdict.h"

typedef struct {
    ogmct_verdict verdict; /* unchecked for a scan that is simulated, or too small to tell */
    double misfit_before;  /* of the instrument as it was stated; likewise NaN */
} ogmct_fit_report;

/* Corrects the loader's layout and lag, and tells of it. `match` is what opposite rays say of the
 * centre, and `sample` has raw rows. Of a long orbit it looks at that segment, and at the others
 * only for their shifts. The caller frees the verdict's picture, on failure too. */
bool ogmct_align(ogmct_context *context, const ogmct_search *finds, const ogmct_center_fit *match,
                 const ogmct_measurements *sample, size_t index, ogmct_loader *loader,
                 ogmct_fit_report *report);

/* The most memory that it takes. */
double ogmct_alignment_bytes(const ogmct_search *finds, const ogmct_loader *whole);

#endif
