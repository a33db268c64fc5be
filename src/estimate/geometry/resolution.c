#include "estimate/geometry/resolution.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "geometry/visibility.h"

/* Of the scans that have all views; the others have half as many columns and rows, and so many
 * views. */
enum { MOST_COLUMNS = 512, MOST_ROWS = 256, PLANE_VIEWS = 256, VOLUME_VIEWS = 64 };

/* The bins that a frame of a volume may always have, and the most columns with which one is
 * searched. */
enum { LEAST_FRAME = 4608, FINEST_VOLUME = 96 };

static size_t nearest_step(size_t count, size_t wanted)
{
    return (size_t)ogmct_max(round((double)count / (double)wanted), 1);
}

/* As high as they are wide, since a cone's voxels are cubes, and so large that a frame has at most
 * `most` of them. */
static ogmct_binning cubic_bins(const ogmct_geometry *detector, size_t across, size_t most,
                                size_t view_step)
{
    for (;; across++) {
        size_t down =
            (size_t)ogmct_max(round((double)across * detector->pitch / detector->row_pitch), 1);
        if (ogmct_pieces(detector->columns, across) * ogmct_pieces(detector->rows, down) <= most)
            return (ogmct_binning){across, down, view_step};
    }
}

/* With far more columns than views, an image can take up any misfit. */
static size_t column_step(const ogmct_geometry *detector, size_t most)
{
    return ogmct_pieces(
        detector->columns,
        ogmct_min_size(most, (size_t)ogmct_max(1.5 * (double)detector->views, OGMCT_COARSEST)));
}

/* A tilted view takes longer, and a long orbit has many segments. */
static size_t bins_in_frame(const ogmct_geometry *detector)
{
    size_t bins = (size_t)ogmct_max(LEAST_FRAME, 16 * (double)detector->columns);
    return ogmct_is_circle(detector)
               ? bins
               : ogmct_min_size(
                     bins, (size_t)ogmct_max(LEAST_FRAME / 8.0,
                                             (double)(detector->rows * detector->columns) / 3));
}

size_t ogmct_plan_reading(const ogmct_geometry *detector, bool has_all_views,
                          ogmct_coarse_scan *read)
{
    bool crosses = ogmct_crosses_slices(detector);
    size_t across = column_step(detector, has_all_views ? MOST_COLUMNS : MOST_COLUMNS / 2),
           count = 0;
    if (!has_all_views && ogmct_is_circle(detector))
        read[count++] = ogmct_plan_coarse_scan(
            detector, (ogmct_binning){across, ogmct_pieces(detector->rows, MOST_ROWS / 2),
                                      ogmct_pieces(detector->views, PLANE_VIEWS)});
    if (crosses)
        read[count++] = ogmct_plan_coarse_scan(
            detector,
            has_all_views
                ? cubic_bins(detector, across, bins_in_frame(detector), 1)
                : cubic_bins(detector,
                             column_step(detector, 2 * ogmct_finest_columns(detector, true)),
                             2 * bins_in_frame(detector),
                             ogmct_pieces((size_t)ogmct_views_per_voxel(detector), VOLUME_VIEWS)));
    if (crosses || !has_all_views)
        return count;
    read[count++] = ogmct_plan_coarse_scan(
        detector, (ogmct_binning){across, ogmct_pieces(detector->rows, OGMCT_AXIS_ROWS), 1});
    if (detector->rows >= OGMCT_LEAST_ROWS)
        read[count++] = ogmct_plan_coarse_scan(
            detector, (ogmct_binning){nearest_step(detector->columns, OGMCT_COARSEST),
                                      ogmct_pieces(detector->rows, MOST_ROWS), 1});
    return count;
}

ogmct_resolution ogmct_resolution_of(const ogmct_geometry *detector,
                                     const ogmct_coarse_scan *source, size_t columns, size_t rows)
{
    size_t across = nearest_step(source->columns, columns);
    double cubic = (double)(across * source->binning.across) * detector->pitch /
                   ((double)source->binning.down * detector->row_pitch);
    return (ogmct_resolution){source, across,
                              ogmct_crosses_slices(detector)
                                  ? (size_t)ogmct_clamp(round(cubic), 1, (double)source->rows)
                                  : ogmct_pieces(source->rows, rows)};
}

size_t ogmct_finest_columns(const ogmct_geometry *detector, bool is_volume)
{
    double columns = (double)detector->columns / 6;
    return (size_t)(is_volume && ogmct_crosses_slices(detector)
                        ? ogmct_clamp(columns, OGMCT_COARSEST, FINEST_VOLUME)
                        : ogmct_clamp(columns, 2 * OGMCT_COARSEST, MOST_COLUMNS / 2.0));
}
