/* The learned prior: pairs, and a few filters. */
#ifndef OGMCT_PENALTY_BANK_H
#define OGMCT_PENALTY_BANK_H

#include "penalty/filters.h"
#include "penalty/materials.h"
#include "penalty/pairs.h"

/* All that a penalty sums. */
typedef struct {
    ogmct_pairs pairs;
    ogmct_filters filters;
    ogmct_materials materials;
} ogmct_bank;

/* Its weights are times β. The pairs have that potential, and the filters go by its δ. A blend of 0
 * suits sharp edges between even materials, and one of 1 smooth or blurred objects. */
ogmct_bank ogmct_learned_bank(double beta, const ogmct_potential *potential, double blend,
                              double interslice);

#endif
