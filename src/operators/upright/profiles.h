/* The input of Aᵀ in the form that the kernels read: see ogmct_group. */
#ifndef OGMCT_OPERATORS_UPRIGHT_PROFILES_H
#define OGMCT_OPERATORS_UPRIGHT_PROFILES_H

#include "operators/kernels/kernel.h"

typedef struct ogmct_profiles ogmct_profiles;

/* Borrows the geometry and the bundles. */
ogmct_profiles *ogmct_profiles_create(const ogmct_geometry *geometry, const ogmct_bundles *bundles,
                                      ogmct_error *error);
void ogmct_profiles_destroy(ogmct_profiles *profiles);

typedef struct {
    const ogmct_group *items;
    size_t count;
} ogmct_groups;

ogmct_groups ogmct_profiles_groups(const ogmct_profiles *profiles);

/* Integrates the groups' projections, with the gains of A or those of ogmct_fbp_back_project. */
void ogmct_profiles_fill(ogmct_profiles *profiles, ogmct_groups groups, bool for_fbp,
                         const float *projections);

#endif
