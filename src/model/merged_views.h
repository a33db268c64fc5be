/* A circle's views, gathered into groups of nearly one angle. */
#ifndef OGMCT_MODEL_MERGED_VIEWS_H
#define OGMCT_MODEL_MERGED_VIEWS_H

#include "base/error.h"
#include "geometry/geometry.h"

typedef struct {
    size_t count;
    double *angles; /* each group's mean */
    size_t *views;  /* group i is those from starts[i] to starts[i + 1] */
    size_t *starts;
} ogmct_merged_views;

/* A group spans at most `arc` radians. On failure too, `merged` is to be released. */
bool ogmct_merge_views(const ogmct_geometry *geometry, double arc, ogmct_merged_views *merged,
                       ogmct_error *error);
void ogmct_merged_views_release(ogmct_merged_views *merged);

/* No more groups than this. */
size_t ogmct_most_merged_views(const ogmct_geometry *geometry, double arc);

#endif
