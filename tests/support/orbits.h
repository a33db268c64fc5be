/* Scans along other orbits than a circle. */
#ifndef TESTS_SUPPORT_ORBITS_H
#define TESTS_SUPPORT_ORBITS_H

#include "geometry/pose.h"
#include "support/scans.h"

/* A cube of voxels of 1, and a detector that covers it with pixels of 1 at the axis. */
ogmct_geometry plain_volume(ogmct_beam beam, size_t size, size_t views);

/* The same with so many rows and turns, where a turn rises by `pitch` times the detector's height.
 */
ogmct_geometry plain_helix(ogmct_beam beam, size_t size, size_t rows, size_t views_in_a_turn,
                           double turns, double pitch);

/* Gives the geometry a table of its own poses, and returns that. */
ogmct_pose *tabulate(ogmct_geometry *geometry);

/* Turns each view about the origin, in any way at all. */
void tumble(ogmct_geometry *geometry, ogmct_random *random);

/* By turns a helix, a tilted axis, upright views that wander, and views in any position with skewed
 * detectors. */
ogmct_geometry random_orbit(uint64_t seed, size_t largest);

/* As geometry.vectors takes it. */
void write_vectors(const char *path, const ogmct_geometry *geometry);

/* Writes helix.ini, tilted.ini and free.ini with its views.txt: small, noisy scans of the 3D head.
 */
void write_orbit_configs(void);

#endif
