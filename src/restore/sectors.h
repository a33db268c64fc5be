/* Each row's sums over the views, by their direction: all that the search for circles needs. They
 * can be averaged over rows. */
#ifndef OGMCT_RESTORE_SECTORS_H
#define OGMCT_RESTORE_SECTORS_H

#include "model/terms.h"

enum { OGMCT_SECTORS = 24 }; /* in a turn */

/* The profiles of a row, each with a value for each column. */
enum {
    OGMCT_SUM_OF_WEIGHTS,
    OGMCT_ALTERNATING_SUM, /* of W(y - Ax), with opposite signs in neighbouring views */
    OGMCT_RESIDUAL_SECTORS,
    OGMCT_MEASURED_SECTORS = OGMCT_RESIDUAL_SECTORS + OGMCT_SECTORS,
    OGMCT_ROW_SUMS = OGMCT_MEASURED_SECTORS + OGMCT_SECTORS
};

size_t ogmct_sector_of(double angle);

/* Returns [row][profile][column], or NULL. Where `is_deep`, each row has the mean of those around
 * it, and a team's members call it together. */
float *ogmct_sum_sectors(const ogmct_terms *terms, const float *residual, bool is_deep,
                         ogmct_error *error);
double ogmct_sectors_bytes(const ogmct_geometry *geometry);

#endif
