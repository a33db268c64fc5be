/* The runs of views in which a scan that travels along the axis is read and cleaned. */
#ifndef OGMCT_SOURCE_SEGMENTS_H
#define OGMCT_SOURCE_SEGMENTS_H

#include "source/layout.h"

/* A helix's each take at least a turn, and as far as the detector is high. */
size_t ogmct_count_segments(const ogmct_geometry *detector);

ogmct_range ogmct_segment_at(const ogmct_layout *layout, size_t index);
size_t ogmct_longest_segment(const ogmct_layout *layout);

/* It borrows the angles and the shifts. A stack's is a circle. */
ogmct_layout ogmct_layout_of_segment(const ogmct_layout *layout, size_t index);

#endif
