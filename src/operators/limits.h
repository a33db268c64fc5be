/* The geometries that the projector can take. */
#ifndef OGMCT_OPERATORS_LIMITS_H
#define OGMCT_OPERATORS_LIMITS_H

#include "geometry/geometry.h"

/* Rejects any other, and names the setting at fault. */
bool ogmct_check_geometry(const ogmct_geometry *geometry, ogmct_error *error);

/* The check leaves this to the caller, where the rays are not horizontal. */
bool ogmct_has_source_inside(const ogmct_geometry *geometry, size_t view);

#endif
