#include "estimate/geometry/misreading.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "estimate/inspection.h"
#include "estimate/radiometry/exposure.h"

#include <stdlib.h>

/* Frames that are misread into fewer views than this would fit anything. */
enum { LEAST_VIEWS = 24 };

/* An eighth of a circle's rows, from the middle. */
static bool open_middle_rows(ogmct_context *context, ogmct_scan_options *options, ogmct_scan *scan)
{
    bool drops_empty = options->reading.drops_empty;
    options->reading.drops_empty = drops_empty && options->layout.rows.text;
    bool is_open = ogmct_inspect_scan(context, options, scan);
    options->reading.drops_empty = drops_empty;
    size_t rows = scan->layout.whole.rows, count = ogmct_min_size(rows, 8 + rows / 8);
    if (!is_open || options->layout.rows.text || !ogmct_is_circle(&scan->layout.detector))
        return is_open;
    ogmct_scan_release(scan);
    options->layout.rows =
        (ogmct_subrange){"data.rows", "", (rows - count) / 2, (rows + count) / 2, 1};
    return ogmct_inspect_scan(context, options, scan);
}

static bool read_exposure(ogmct_context *context, ogmct_loader *loader)
{
    const ogmct_geometry *detector = &loader->layout.detector;
    if (detector->views < LEAST_VIEWS || detector->columns < OGMCT_FEWEST_COLUMNS)
        return false;
    ogmct_measurements first;
    bool is_exposed = ogmct_estimate_exposure(
        context, loader, ogmct_spread_over(detector->rows, OGMCT_FEW_ROWS), &first);
    ogmct_measurements_release(&first);
    return is_exposed;
}

/* Frames that show next to nothing but noise fit too, so they must also leave far less than
 * `misfit`. And an object that fits the detector would not be cut off by a mistake. */
static bool fits_clearly(const ogmct_segment *segment, bool was_cut, double *misfit)
{
    ogmct_search finds = ogmct_ignore_all();
    finds.of[OGMCT_FIT_CENTER] = finds.of[OGMCT_FIT_TILT] = finds.of[OGMCT_FIT_DIRECTION] =
        finds.of[OGMCT_FIT_SHIFTS] = OGMCT_UNSAID;
    finds = ogmct_findable(finds, &segment->loader.layout);
    ogmct_instrument stated = ogmct_stated_instrument(segment);
    ogmct_finding finding = {0};
    ogmct_verdict verdict = {0};
    bool fits = ogmct_guess_center(segment, &stated) &&
                ogmct_search_instrument(segment, &finds, &stated, OGMCT_COARSEST, &finding) &&
                ogmct_judge(segment, &finding.fit.found, &verdict) &&
                verdict.outcome != OGMCT_DOES_NOT_FIT && verdict.misfit.left > 0 &&
                verdict.misfit.left < *misfit / 2 && (was_cut || !finding.fit.is_cut);
    *misfit = fits ? verdict.misfit.left : *misfit;
    free(finding.views.shifts);
    free(verdict.residual.values);
    return fits;
}

/* Frames that cannot be read that way are no cause, and no error. */
static bool fits_if_read(ogmct_scan_options options, bool was_cut, double *misfit)
{
    ogmct_context quiet = {&(ogmct_error){0}};
    ogmct_scan scan;
    ogmct_loader loader = {0};
    ogmct_segment segment = {0};
    bool fits = open_middle_rows(&quiet, &options, &scan) &&
                ogmct_loader_open(&scan, &loader, quiet.error) && read_exposure(&quiet, &loader) &&
                ogmct_read_segment(&quiet, &loader, 0, false, &segment) &&
                fits_clearly(&segment, was_cut, misfit);
    ogmct_segment_release(&segment);
    ogmct_loader_release(&loader);
    ogmct_scan_release(&scan);
    ogmct_context_release(&quiet);
    return fits;
}

/* Whatever counts rows, columns or views would mean something else in frames of another shape. */
static ogmct_scan_options with_open_shape(const ogmct_loader *loader)
{
    ogmct_scan_options options = *loader->scan->options;
    const ogmct_layout_options *given = &loader->scan->options->layout;
    options.layout = (ogmct_layout_options){
        given->beam,
        .angles = given->angles,
        .pitch = given->pitch,
        .source_origin = given->source_origin,
        .source_detector = given->source_detector,
        .center = NAN,
        .center_row = NAN,
        .is_reversed = loader->layout.alignment.is_reversed,
        .feed = given->feed,
        .axis_tilt = loader->layout.is_tabled ? 0 : loader->layout.alignment.axis_tilt,
        .vectors = given->vectors,
        .is_beam_given = true,
        .binning = 1};
    options.corrections = (ogmct_correction_options){0};
    options.phantom.file.locator = NULL;
    options.reading.kind = loader->corrections.exposure.kind;
    return options;
}

/* A long orbit is not read again. */
bool ogmct_find_misreading(const ogmct_segment *segment, const ogmct_finding *finding,
                           ogmct_phrase *setting, double *misfit)
{
    const ogmct_loader *loader = &segment->loader;
    if (loader->layout.detector.views < loader->layout.views.count / 2)
        return true;
    if (!ogmct_tell(segment->context, OGMCT_EVENT_PROGRESS, "looking for the cause of a misfit"))
        return false;
    ogmct_scan_options transposed = with_open_shape(loader), paged = transposed;
    transposed.frames.is_transposed ^= true;
    paged.frames.has_sinogram_pages ^= true;
    if (fits_if_read(transposed, finding->fit.is_cut, misfit))
        *setting = ogmct_phrase_of("data.axis = %s",
                                   transposed.frames.is_transposed ? "horizontal" : "vertical");
    if (fits_if_read(paged, finding->fit.is_cut, misfit))
        *setting = ogmct_phrase_of("data.layout = %s",
                                   paged.frames.has_sinogram_pages ? "sinograms" : "projections");
    return true;
}
