#include "geometry/raw_detector.h"

#include "base/numeric.h"

/* Counts the pixels that the gaps leave out. */
static double open_gaps(const ogmct_gaps *gaps, double column)
{
    double opened = column;
    for (size_t i = 0; i < gaps->count; i++)
        opened += gaps->widths[i] * ogmct_clamp(column - gaps->columns[i] + 1, 0, 1);
    return opened;
}

/* The inverse. A gap is spanned by the step between the two columns beside it. */
static ogmct_raw_point close_gaps(const ogmct_gaps *gaps, ogmct_raw_point point)
{
    for (size_t i = 0; i < gaps->count && point.column > gaps->columns[i] - 1; i++) {
        double width = gaps->widths[i], within = point.column - (gaps->columns[i] - 1);
        point.is_in_gap |= within > 0.5 && within < width + 0.5;
        point.column -= within < width + 1 ? width * within / (width + 1) : width;
    }
    return point;
}

ogmct_geometry ogmct_unwarped(ogmct_geometry raw)
{
    raw.center = open_gaps(&raw.gaps, raw.center);
    raw.tilt = raw.slant = 0;
    raw.gaps.count = 0;
    raw.shifts = NULL;
    return raw;
}

ogmct_geometry ogmct_rectified(const ogmct_geometry *raw, size_t binning)
{
    ogmct_geometry upright = ogmct_unwarped(*raw);
    upright.columns = (size_t)round(open_gaps(&raw->gaps, (double)raw->columns));
    return ogmct_rebinned(upright, binning, ogmct_row_binning(raw, binning));
}

ogmct_warp ogmct_warp_of(const ogmct_geometry *raw)
{
    return (ogmct_warp){raw,
                        open_gaps(&raw->gaps, raw->center),
                        sin(raw->tilt),
                        cos(raw->tilt),
                        sin(raw->slant),
                        cos(raw->slant)};
}

/* The moves are added to the row and the column, so that those stay exact where nothing moves. */
ogmct_raw_point ogmct_warp_point(const ogmct_warp *warp, double row, double column,
                                 ogmct_shift shift)
{
    const ogmct_geometry *raw = warp->raw;
    double u = (column - warp->center) * raw->pitch, v = (row - raw->center_row) * raw->row_pitch;
    /* How much further the ray runs to the slanted plane. One that misses it lands far outside. */
    double further =
        raw->slant == 0
            ? 1
            : 1 / ogmct_max(warp->slant_cosine - u * warp->slant_sine / raw->source_detector, 1e-3);
    double across = u * further, up = v * further * warp->slant_cosine;
    return close_gaps(
        &raw->gaps,
        (ogmct_raw_point){
            row + (up * warp->tilt_cosine - across * warp->tilt_sine - v + shift.along) /
                      raw->row_pitch,
            column + (across * warp->tilt_cosine + up * warp->tilt_sine - u + shift.across) /
                         raw->pitch});
}
