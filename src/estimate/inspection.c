#include "estimate/inspection.h"

#include "estimate/geometry/translations.h"
#include "estimate/radiometry/empty_frames.h"
#include "preprocess/phase.h"

bool ogmct_inspect_scan(ogmct_context *context, const ogmct_scan_options *options, ogmct_scan *scan)
{
    if (!ogmct_scan_open(context, options, scan) || !ogmct_check_phase(context, scan))
        return false;
    return !ogmct_is_measured(scan) ||
           ((!options->reading.drops_empty ||
             ogmct_drop_empty_frames(context, options, &scan->frames, &scan->layout)) &&
            ogmct_find_illumination(context, options, &scan->frames, &scan->layout, &scan->light) &&
            (!options->layout.takes_translations ||
             ogmct_apply_translations(context, options, &scan->frames, &scan->layout)));
}
