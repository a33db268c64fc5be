#include "source/segments.h"

#include "base/numeric.h"

/* Rings and air cannot be found in a segment of fewer views. */
enum { LEAST_SEGMENT_VIEWS = 64 };

size_t ogmct_count_segments(const ogmct_geometry *detector)
{
    if (ogmct_is_circle(detector))
        return 1;
    size_t parts = 0;
    for (size_t view = 0; detector->lifts && view < detector->views; parts++)
        view = ogmct_part_from(detector, view).end;
    if (parts > 0)
        return parts;
    ogmct_travel travel = ogmct_travel_of(detector);
    double count = (travel.high - travel.low) / ogmct_max(travel.height, fabs(detector->feed));
    return (size_t)ogmct_max(ogmct_min(count, (double)detector->views / LEAST_SEGMENT_VIEWS), 1);
}

ogmct_range ogmct_segment_at(const ogmct_layout *layout, size_t index)
{
    size_t views = layout->detector.views;
    if (!layout->lifts)
        return (ogmct_range){index * views / layout->segments,
                             (index + 1) * views / layout->segments};
    ogmct_range part = {0};
    for (size_t i = 0; i <= index; i++)
        part = ogmct_part_from(&layout->detector, part.end);
    return part;
}

size_t ogmct_longest_segment(const ogmct_layout *layout)
{
    size_t longest = layout->segments - 1;
    for (size_t index = 0; index < layout->segments; index++)
        if (ogmct_length(ogmct_segment_at(layout, index)) >
            ogmct_length(ogmct_segment_at(layout, longest)))
            longest = index;
    return longest;
}

ogmct_layout ogmct_layout_of_segment(const ogmct_layout *layout, size_t index)
{
    ogmct_range views = ogmct_segment_at(layout, index);
    ogmct_layout part = *layout;
    part.detector = ogmct_select_views(layout->detector, views);
    part.geometry = ogmct_select_views(layout->geometry, views);
    part.detector.lifts = part.geometry.lifts = part.lifts = NULL;
    part.segments = 1;
    return part;
}
