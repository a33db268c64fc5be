#include "align/coarse_scan.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "prepare/downsample.h"
#include "prepare/gaps.h"

#include <stdlib.h>

/* Beyond this line integral, rays are starved and hardened, and count for less and less. */
#define DARKEST_TRUSTED 3.0F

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
    double noise = ogmct_measure_levels(sinogram, is_counted).noise, growth = 0, count = 0;
    for (size_t i = 0; i < ogmct_ray_count(&one); i++) {
        float y = is_counted ? sinogram.values[i] : 0 * sinogram.values[i];
        weights[i] = isnan(y) ? 0 : y <= DARKEST_TRUSTED ? 1 : expf((DARKEST_TRUSTED - y) / 2);
        if (i % 7 == 0 && !isnan(y)) {
            growth += expf(fminf(y, DARKEST_TRUSTED));
            count++;
        }
    }
    ogmct_fill_gaps(&one, sinogram.values);
    return count > 0 ? noise * noise * growth / count : 0;
}

static bool add_rows(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                     size_t read_step, ogmct_coarse_scan *coarse, size_t count)
{
    bool is_counted = ogmct_cleaning_in_use(scan).weighting == OGMCT_WEIGHTS_TRANSMISSION;
    size_t rays = ogmct_ray_count(&scan->layout.detector);
    double *variances = ogmct_allocate(rows.count, sizeof *variances, context->error);
    ogmct_measurements raw = {0};
    bool is_read = variances && ogmct_read_raw_rows(context, scan, rows, &raw);
#pragma omp parallel for schedule(dynamic)
    for (size_t row = 0; row < (is_read ? rows.count : 0); row++)
        variances[row] = weigh_row(&raw, row, is_counted);
    for (size_t row = 0; is_read && row < rows.count; row++)
        for (ogmct_coarse_scan *one = coarse; is_read && one < coarse + count; one++) {
            ogmct_fine_row fine = {rows.start + row,      scan->layout.detector.rows,
                                   raw.geometry.columns,  one->binning.view_step / read_step,
                                   raw.data + row * rays, raw.weights + row * rays};
            ogmct_measurements target = {
                {.views = one->views, .rows = one->rows, .columns = one->columns},
                one->data,
                one->weights};
            is_read = ogmct_downsample_row(&fine, one->binning.across, one->binning.down, &target,
                                           context->error);
            one->variance += variances[row] / (double)(scan->layout.detector.rows *
                                                       one->binning.across * one->binning.down);
        }
    ogmct_measurements_release(&raw);
    free(variances);
    return is_read;
}

/* A compressed frame is decoded again for each band of rows, so the bands are as thick as the
 * memory allows. That changes no value. */
double ogmct_coarse_reading_bytes(const ogmct_scan *scan)
{
    const ogmct_budget *budget = &scan->options->budget;
    double row = ogmct_raw_rows_bytes(scan, 1);
    return ogmct_max(row, ogmct_min((double)scan->layout.detector.rows * row / 4,
                                    (budget->wanted - budget->base) / 4));
}

bool ogmct_load_coarse_scans(ogmct_context *context, ogmct_scan *scan, ogmct_coarse_scan *coarse,
                             size_t count)
{
    size_t rows = scan->layout.detector.rows, read_step = count > 1 ? 1 : coarse->binning.view_step;
    ogmct_scan thinned;
    bool is_read = ogmct_thin_scan(scan, read_step, &thinned, context->error);
    for (size_t i = 0; is_read && i < count; i++)
        is_read = allocate(&coarse[i], context->error);
    size_t band =
        is_read ? (size_t)(ogmct_coarse_reading_bytes(scan) / ogmct_raw_rows_bytes(&thinned, 1))
                : 0;
    for (size_t row = 0; is_read && row < rows; row += band)
        is_read =
            add_rows(context, &thinned, (ogmct_selection){row, ogmct_min_size(band, rows - row), 1},
                     read_step, coarse, count);
    scan->levels = thinned.levels;
    ogmct_thinned_scan_release(&thinned);
    return is_read;
}
