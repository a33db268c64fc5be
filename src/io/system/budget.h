/* solver.memory: how much a process may take, and the refusal of what needs more. */
#ifndef OGMCT_IO_SYSTEM_BUDGET_H
#define OGMCT_IO_SYSTEM_BUDGET_H

#include "geometry/geometry.h"
#include "output/directory.h"

/* The bytes that a task takes before its first array. */
double ogmct_base_bytes(const ogmct_task *task);

/* What a plan may fill, and what is the most that it may take if it cannot do with less. The
 * members of a team get the least that any of them has. */
typedef struct {
    double wanted, most;
    double available; /* whatever solver.memory says */
} ogmct_budget;

ogmct_budget ogmct_find_budget(const ogmct_task *task);

/* Rejects a task that needs more than the most. `what` says what takes it. */
bool ogmct_check_budget(ogmct_task *task, ogmct_budget budget, double bytes, const char *what);
bool ogmct_check_memory(ogmct_task *task, double bytes, const char *what);

/* The same for a problem that is held whole: a projector, and so many images and sets of sinograms.
 */
bool ogmct_check_footprint(ogmct_task *task, const ogmct_geometry *geometry, double images,
                           double sinograms);

ogmct_phrase ogmct_describe_size(const ogmct_geometry *geometry);

static inline double ogmct_image_bytes(const ogmct_geometry *geometry)
{
    return sizeof(float) * (double)ogmct_slice_count(geometry) *
           (double)ogmct_pixel_count(geometry);
}

static inline double ogmct_data_bytes(const ogmct_geometry *geometry)
{
    return sizeof(float) * (double)geometry->rows * (double)ogmct_ray_count(geometry);
}

#endif
