/* How far the penalty carries a change in one slice through the slices beyond it. */
#ifndef OGMCT_MODEL_COUPLING_H
#define OGMCT_MODEL_COUPLING_H

#include "penalty/penalty.h"

/* AᵀA's gain at a frequency in cycles per pixel, if the views were dense. */
double ogmct_data_gain(const ogmct_geometry *geometry, double frequency);

/* The slices in which such a change falls to 1 / e, where rays have that weight. */
double ogmct_coupling_length(const ogmct_geometry *scan, const ogmct_penalty *penalty,
                             double weight);

#endif
