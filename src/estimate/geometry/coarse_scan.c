#include "estimate/geometry/coarse_scan.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "preprocess/sinogram/gaps.h"
#include "preprocess/sinogram/rebin.h"
#include "preprocess/sinogram/statistics.h"

#include <stdlib.h>

#define USUAL_SHADOW 2.0F

ogmct_coarse_scan ogmct_plan_coarse_scan(const ogmct_geometry *detector, ogmct_binning binning)
{
    binning.across = ogmct_min_size(binning.across, detector->columns);
    binning.down = ogmct_min_size(binning.down, detector->rows);
    return (ogmct_coarse_scan){binning, ogmct_pieces(detector->views, binning.view_step),
                               detector->rows / binning.down, detector->columns / binning.across};
}

void ogmct_coarse_scan_release(ogmct_coarse_scan *coarse)
{
    free(coarse->data);
    free(coarse->weights);
    coarse->data = coarse->weights = NULL;
}

static bool allocate(ogmct_coarse_scan *coarse, ogmct_error *error)
{
    coarse->data = ogmct_allocate(ogmct_coarse_size(coarse), sizeof(float), error);
    coarse->weights = ogmct_allocate(ogmct_coarse_size(coarse), sizeof(float), error);
    return coarse->data && coarse->weights;
}

/* Fills a row's gaps, gives it its weights, and returns the mean variance of what counts. */
static double weigh_row(const ogmct_measurements *raw, size_t row, bool is_counted)
{
    ogmct_geometry one = raw->geometry;
    one.rows = 1;
    ogmct_sinogram sinogram = ogmct_sinogram_of(&raw->geometry, raw->data, row);
    float *weights = raw->weights + row * ogmct_ray_count(&one);
    double noise = ogmct_sinogram_statistics(sinogram, is_counted).noise, growth = 0, count = 0;
    for (size_t i = 0; i < ogmct_ray_count(&one); i++) {
        float y = is_counted ? sinogram.values[i] : 0 * sinogram.values[i];
        weights[i] = isnan(y)                     ? 0
                     : y <= OGMCT_DARKEST_TRUSTED ? 1
                                                  : expf((OGMCT_DARKEST_TRUSTED - y) / 2);
        if (i % 7 == 0 && !isnan(y)) {
            growth += expf(fminf(y, OGMCT_DARKEST_TRUSTED));
            count++;
        }
    }
    ogmct_fill_gaps(&one, sinogram.values);
    return count > 0 ? noise * noise * growth / count : 0;
}

static bool add_rows(ogmct_context *context, const ogmct_loader *loader, ogmct_selection rows,
                     size_t read_step, ogmct_coarse_scan *coarse, size_t count)
{
    bool is_counted = loader->corrections.weighting == OGMCT_WEIGHTS_TRANSMISSION;
    size_t rays = ogmct_ray_count(&loader->layout.detector);
    double *variances = ogmct_allocate(rows.count, sizeof *variances, context->error);
    ogmct_measurements raw = {0};
    bool is_read = variances && ogmct_read_rows(context, loader, rows, OGMCT_RAW, &raw);
#pragma omp parallel for schedule(dynamic)
    for (size_t row = 0; row < (is_read ? rows.count : 0); row++)
        variances[row] = weigh_row(&raw, row, is_counted);
    for (size_t row = 0; is_read && row < rows.count; row++)
        for (ogmct_coarse_scan *one = coarse; is_read && one < coarse + count; one++) {
            ogmct_fine_row fine = {ogmct_selected(rows, row) - rows.step / 2,
                                   loader->layout.detector.rows,
                                   raw.geometry.columns,
                                   one->binning.view_step / read_step,
                                   raw.data + row * rays,
                                   raw.weights + row * rays,
                                   rows.step - 1};
            if (fine.index + 2 * rows.step > fine.rows)
                fine.skipped = fine.rows - 1 - fine.index;
            ogmct_measurements target = {
                {.views = one->views, .rows = one->rows, .columns = one->columns},
                one->data,
                one->weights};
            is_read = ogmct_downsample_row(&fine, one->binning.across, one->binning.down, &target,
                                           context->error);
            one->variance +=
                variances[row] *
                (double)(rows.step * ogmct_min_size(rows.step, one->binning.down)) /
                (double)(loader->layout.detector.rows * one->binning.across * one->binning.down);
        }
    ogmct_measurements_release(&raw);
    free(variances);
    return is_read;
}

/* A compressed frame is decoded again for each band of rows, so the bands are as thick as the
 * memory allows. That changes no value. */
double ogmct_coarse_reading_bytes(const ogmct_loader *loader)
{
    const ogmct_budget *budget = &loader->scan->options->budget;
    double row = ogmct_reading_bytes(loader, 1);
    return ogmct_max(row, ogmct_min((double)loader->layout.detector.rows * row / 4,
                                    (budget->wanted - budget->base) / 4));
}

/* An odd number, so that a row lies in the middle of those that it stands for. Where rays cross
 * slices, each bin needs a row of its own. */
static size_t row_step_of(const ogmct_loader *loader, const ogmct_coarse_scan *coarse, size_t count)
{
    const ogmct_geometry *detector = &loader->layout.detector;
    double most = loader->scan->options->reading.most_searched;
    size_t step = most > 0 ? (size_t)((double)ogmct_data_size(detector) / most) : 1;
    for (size_t i = 0; ogmct_crosses_slices(detector) && i < count; i++)
        step = ogmct_min_size(step, coarse[i].binning.down - 1);
    return ogmct_min_size(step, detector->rows - 1) | 1;
}

static bool load_together(ogmct_context *context, const ogmct_loader *loader,
                          ogmct_coarse_scan *coarse, size_t count)
{
    size_t read_step = count > 1 ? 1 : coarse->binning.view_step;
    ogmct_loader thinned;
    bool is_read = ogmct_thin_loader(loader, read_step, &thinned, context->error);
    for (size_t i = 0; is_read && i < count; i++) {
        coarse[i].loader = loader;
        is_read = allocate(&coarse[i], context->error);
    }
    size_t band =
        is_read ? (size_t)(ogmct_coarse_reading_bytes(loader) / ogmct_reading_bytes(&thinned, 1))
                : 0;
    size_t step = row_step_of(&thinned, coarse, count), rows = loader->layout.detector.rows / step;
    for (size_t row = 0; is_read && row < rows; row += band)
        is_read = add_rows(
            context, &thinned,
            (ogmct_selection){row * step + step / 2, ogmct_min_size(band, rows - row), step},
            read_step, coarse, count);
    ogmct_layout_release(&thinned.layout);
    return is_read;
}

/* A signal's unit is arbitrary, but the search allows for an uneven response in line integrals. */
static void scale_as_line_integrals(ogmct_coarse_scan *coarse, size_t count)
{
    float highest = ogmct_highest(coarse->data, ogmct_coarse_size(coarse)),
          factor = highest > 0 ? USUAL_SHADOW / highest : 1;
    for (ogmct_coarse_scan *one = coarse; one < coarse + count; one++) {
        for (size_t i = 0; i < ogmct_coarse_size(one); i++)
            one->data[i] *= factor;
        one->variance *= (double)factor * factor;
    }
}

/* Where rows are skipped, the first, which has few views, can afford more of them. */
bool ogmct_load_coarse_scans(ogmct_context *context, const ogmct_loader *loader,
                             ogmct_coarse_scan *coarse, size_t count)
{
    size_t together =
        count == 1 || row_step_of(loader, coarse, count) <= coarse->binning.view_step ? count : 1;
    bool is_loaded = load_together(context, loader, coarse, together) &&
                     (together == count || load_together(context, loader, coarse + 1, count - 1));
    if (is_loaded && loader->corrections.exposure.kind == OGMCT_SIGNAL)
        scale_as_line_integrals(coarse, count);
    return is_loaded;
}
