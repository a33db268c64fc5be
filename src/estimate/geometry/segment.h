/* A segment of a scan in memory, as coarse copies to try the instrument on. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_SEGMENT_H
#define OGMCT_ESTIMATE_GEOMETRY_SEGMENT_H

#include "estimate/geometry/reprojection.h"

/* It must not move. */
typedef struct {
    ogmct_context *context;
    ogmct_loader loader;
    const ogmct_kernel *kernel;
    ogmct_coarse_scan read[OGMCT_MOST_READ];
    bool has_planes; /* a few rows show all that lies across the axis */
} ogmct_segment;

/* On failure too, `segment` is to be released. */
bool ogmct_read_segment(ogmct_context *context, const ogmct_loader *loader, size_t index,
                        bool has_all_views, ogmct_segment *segment);
void ogmct_segment_release(ogmct_segment *segment);

/* With about so many columns, for what lies across the axis and along it. They are the same unless
 * the segment has planes. */
ogmct_resolution ogmct_across_at(const ogmct_segment *segment, size_t columns);
ogmct_resolution ogmct_along_at(const ogmct_segment *segment, size_t columns);

/* The most columns with which faults across the axis are looked for. */
size_t ogmct_finest_across(const ogmct_segment *segment);

/* The most with which one is followed: across the axis and, if the segment has planes, along it. */
size_t ogmct_most_across(const ogmct_segment *segment);
size_t ogmct_most_along(const ogmct_segment *segment);

/* As the segment's loader has it. */
ogmct_instrument ogmct_stated_instrument(const ogmct_segment *segment);

/* A first centre: by opposite rays or, if there are none, by the path of the centre of mass. */
bool ogmct_guess_center(const ogmct_segment *segment, ogmct_instrument *instrument);

/* The most memory that a segment takes with one fit. That has so many patterns while faults are
 * looked for, and so many afterwards. */
double ogmct_segment_bytes(const ogmct_loader *loader, bool has_all_views, size_t looking,
                           size_t refining);

#endif
