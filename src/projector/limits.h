/* The geometries that the projector can take. */
#ifndef OGMCT_PROJECTOR_LIMITS_H
#define OGMCT_PROJECTOR_LIMITS_H

#include "geometry/geometry.h"

/* Rejects any other, and names the setting at fault. */
bool ogmct_check_geometry(const ogmct_geometry *geometry, ogmct_error *error);

#endif
