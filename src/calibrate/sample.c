#include "calibrate/sample.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "calibrate/axis.h"

ogmct_selection ogmct_sample_of(size_t rows)
{
    size_t step = ogmct_pieces(rows, OGMCT_SAMPLE_ROWS), count = ogmct_pieces(rows, step);
    return (ogmct_selection){(rows - 1 - (count - 1) * step) / 2, count, step};
}

bool ogmct_load_sample(ogmct_context *context, const ogmct_calibration_options *options,
                       ogmct_scan *scan, ogmct_measurements *sample)
{
    const ogmct_layout *layout = &scan->layout;
    if (!ogmct_read_raw_rows(context, scan, ogmct_sample_of(layout->detector.rows), sample) ||
        !ogmct_check_usable(scan, context->error) ||
        !ogmct_settle_center(context, options->finds_center, scan, sample))
        return false;
    sample->geometry.center = layout->detector.center;
    if (ogmct_is_rectified(layout))
        ogmct_measurements_release(sample);
    if (!(sample->data
              ? ogmct_finish_cleaning(scan, sample, context->error)
              : ogmct_load_rows(context, scan, ogmct_sample_of(layout->geometry.rows), sample)))
        return false;
    return ogmct_norm(ogmct_data_size(&sample->geometry), sample->weights) > 0 ||
           ogmct_reject_setting(context->error, "data.weights gives 0 to every measurement");
}

/* The search for the centre takes a copy of the data, and may take half as many rows again. */
double ogmct_sample_bytes(const ogmct_scan *scan)
{
    const ogmct_layout *layout = &scan->layout;
    return ogmct_max(
        2.5 * ogmct_raw_rows_bytes(scan, (double)ogmct_sample_of(layout->detector.rows).count) +
            4096 * (double)layout->detector.columns,
        ogmct_rows_bytes(scan, ogmct_sample_of(layout->geometry.rows).count));
}
