#include "calibrate/sample.h"

#include "align/axis.h"
#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "calibrate/hardening.h"
#include "scan/phase.h"

ogmct_selection ogmct_sample_of(size_t rows)
{
    size_t step = ogmct_pieces(rows, OGMCT_SAMPLE_ROWS), count = ogmct_pieces(rows, step);
    return (ogmct_selection){(rows - 1 - (count - 1) * step) / 2, count, step};
}

static bool reload(ogmct_context *context, ogmct_scan *scan, ogmct_measurements *sample)
{
    ogmct_measurements_release(sample);
    return ogmct_load_rows(context, scan, ogmct_sample_of(scan->layout.geometry.rows), sample);
}

bool ogmct_load_sample(ogmct_context *context, const ogmct_calibration_options *options,
                       ogmct_scan *scan, ogmct_measurements *sample, ogmct_misfits *misfits)
{
    const ogmct_layout *layout = &scan->layout;
    ogmct_center_fit match;
    if (!ogmct_read_raw_rows(context, scan, ogmct_sample_of(layout->detector.rows), sample) ||
        !ogmct_check_usable(scan, context->error) ||
        !ogmct_match_center(context, options->finds.center, scan, sample, &match) ||
        !ogmct_align(context, &options->finds, &match, scan, misfits))
        return false;
    sample->geometry = ogmct_select_rows(layout->detector, ogmct_sample_of(layout->detector.rows));
    if ((ogmct_retrieves_phase(scan) || layout->detector.shifts) &&
        !ogmct_foresee_noise(scan, sample, context->error))
        return false;
    if (!(ogmct_is_rectified(layout) || ogmct_retrieves_phase(scan)
              ? reload(context, scan, sample)
              : ogmct_finish_cleaning(scan, sample, context->error)))
        return false;
    if (!(ogmct_norm(ogmct_data_size(&sample->geometry), sample->weights) > 0))
        return ogmct_reject_setting(context->error, "data.weights gives 0 to every measurement");
    return ogmct_settle_hardening(context, scan, sample) &&
           (scan->fitted_hardening[0] == 0 || reload(context, scan, sample));
}

/* The search for the centre takes a copy of the rows, or half as many again and their copy. */
double ogmct_sample_bytes(const ogmct_calibration_options *options, const ogmct_scan *scan)
{
    const ogmct_layout *layout = &scan->layout;
    double raw = ogmct_raw_rows_bytes(scan, (double)ogmct_sample_of(layout->detector.rows).count),
           matching = 2 * raw + 4096 * (double)layout->detector.columns;
    double trials =
        ogmct_max(ogmct_alignment_bytes(&options->finds, scan), ogmct_hardening_bytes(scan));
    return ogmct_max(raw + ogmct_max(matching, trials),
                     ogmct_rows_bytes(scan, ogmct_sample_of(layout->geometry.rows).count));
}
