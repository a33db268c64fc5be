/* Whether a scan fits an instrument, by what its own noise and the grid would leave. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_VERDICT_H
#define OGMCT_ESTIMATE_GEOMETRY_VERDICT_H

#include "estimate/geometry/descent.h"
#include "report/picture.h"
#include "report/summary.h"

typedef struct {
    ogmct_judgement outcome;
    ogmct_misfit misfit; /* with the readings' response taken as linear */
    ogmct_picture
        residual;      /* of the row that has most; the caller frees its values, on failure too */
    bool is_negative;  /* they do not fit for that reason alone */
    bool is_of_volume; /* rather than of a few rows */
} ogmct_verdict;

/* The pixels' offsets are left out of it, since rings are removed later. */
bool ogmct_judge(const ogmct_segment *segment, const ogmct_instrument *instrument,
                 ogmct_verdict *verdict);

/* The misfit of another instrument, to compare with that of a verdict. */
bool ogmct_measure_like(const ogmct_segment *segment, const ogmct_verdict *like,
                        const ogmct_instrument *instrument, ogmct_misfit *misfit);

#endif
