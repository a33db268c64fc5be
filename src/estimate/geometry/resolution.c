#include "estimate/geometry/resolution.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "geometry/visibility.h"

enum {
    MOST_COLUMNS = 512,
    MOST_ROWS = 256,
    LEAST_FRAME = 4608,
    AXIS_VIEWS = 128,
    AXIS_CONE_VIEWS = 64
};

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

size_t ogmct_plan_reading(const ogmct_search *finds, const ogmct_geometry *detector,
                          ogmct_coarse_scan *read)
{
    size_t columns = ogmct_min_size(2 * ogmct_finest_columns(detector), MOST_COLUMNS / 2),
           frame = (size_t)ogmct_max(LEAST_FRAME, 16 * (double)detector->columns);
    /* A tilted view takes longer, and a long orbit has many segments. */
    if (!ogmct_is_circle(detector))
        frame = ogmct_min_size(
            frame,
            (size_t)ogmct_max(LEAST_FRAME / 8.0, (double)(detector->rows * detector->columns) / 3));
    bool crosses = ogmct_crosses_slices(detector), leans = finds->tilt || detector->tilt != 0;
    ogmct_binning binnings[OGMCT_MOST_READ] = {
        {column_step(detector, columns),
         ogmct_pieces(detector->rows, leans ? columns : OGMCT_AXIS_ROWS),
         ogmct_pieces(detector->views, AXIS_VIEWS)},
        {column_step(detector, MOST_COLUMNS), ogmct_pieces(detector->rows, OGMCT_AXIS_ROWS), 1},
        {nearest_step(detector->columns, OGMCT_COARSEST), ogmct_pieces(detector->rows, MOST_ROWS),
         1}};
    if (crosses) {
        binnings[OGMCT_FOR_AXIS] =
            cubic_bins(detector, binnings[OGMCT_FOR_AXIS].across, 2 * frame,
                       ogmct_pieces((size_t)ogmct_views_per_voxel(detector), AXIS_CONE_VIEWS));
        binnings[OGMCT_FOR_ACROSS] =
            cubic_bins(detector, binnings[OGMCT_FOR_ACROSS].across, frame, 1);
    }
    size_t count = !finds->shifts ? 1 : crosses || detector->rows < OGMCT_LEAST_ROWS ? 2 : 3;
    for (size_t i = 0; i < count; i++)
        read[i] = ogmct_plan_coarse_scan(detector, binnings[i]);
    return count;
}

ogmct_resolution ogmct_resolution_of(const ogmct_geometry *detector,
                                     const ogmct_coarse_scan *source, size_t columns, size_t rows)
{
    size_t across = nearest_step(source->columns, columns);
    return (ogmct_resolution){source, across,
                              ogmct_crosses_slices(detector) ? ogmct_min_size(across, source->rows)
                                                             : ogmct_pieces(source->rows, rows)};
}

size_t ogmct_finest_columns(const ogmct_geometry *detector)
{
    double columns = (double)detector->columns;
    return (size_t)(ogmct_crosses_slices(detector)
                        ? ogmct_clamp(columns / 6, OGMCT_COARSEST, 96)
                        : ogmct_clamp(columns / 4, 2 * OGMCT_COARSEST, 256));
}

/* On other orbits than a circle, another center_row does little but move the object along z. */
ogmct_search ogmct_findable(ogmct_search finds, const ogmct_geometry *detector)
{
    finds.tilt &= detector->rows >= OGMCT_LEAST_ROWS && !ogmct_is_curved(detector->beam);
    finds.center_row &= detector->rows >= OGMCT_LEAST_ROWS && ogmct_is_cone(detector->beam) &&
                        ogmct_is_circle(detector);
    return finds;
}
