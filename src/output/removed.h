/* Which corrections acted on a scan, and pictures of what they took from it. */
#ifndef OGMCT_OUTPUT_REMOVED_H
#define OGMCT_OUTPUT_REMOVED_H

#include "estimate/calibration.h"
#include "report/corrections.h"
#include "report/picture.h"

/* It knows of the rows that ogmct_report_faults has counted, and of the sample. */
void ogmct_list_corrections(const ogmct_calibration *calibration,
                            bool acted[OGMCT_CORRECTION_COUNT]);

/* The middle row of the raw detector, cleaned without each correction, less the same with it. One
 * that changes no value, or that left this row alone, has no values. */
typedef struct {
    size_t row; /* of the whole detector */
    ogmct_picture pictures[OGMCT_CORRECTION_COUNT];
} ogmct_removed;

/* On failure too, `removed` is to be released. */
bool ogmct_picture_removed(ogmct_context *context, const ogmct_calibration *calibration,
                           ogmct_removed *removed);
void ogmct_removed_release(ogmct_removed *removed);

/* The most memory that it takes, the result included. */
double ogmct_removed_bytes(const ogmct_loader *loader);

#endif
