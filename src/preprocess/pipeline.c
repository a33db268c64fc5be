#include "preprocess/pipeline.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "io/arrays/pages.h"
#include "preprocess/bad_columns.h"
#include "preprocess/flat_field.h"
#include "preprocess/outliers.h"
#include "preprocess/rings/rings.h"
#include "preprocess/sinogram/gaps.h"
#include "preprocess/starvation.h"
#include "source/fingerprint.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

static float *new_scratch(const ogmct_geometry *geometry, ogmct_error *error)
{
    return ogmct_allocate((size_t)omp_get_max_threads(),
                          (geometry->views + geometry->columns) * sizeof(float), error);
}

static float *own_part(float *scratch, const ogmct_geometry *geometry)
{
    return scratch + (size_t)omp_get_thread_num() * (geometry->views + geometry->columns);
}

static bool is_raw(const ogmct_scan *scan)
{
    return scan->frames.projections && scan->exposure.kind != OGMCT_ATTENUATION;
}

static bool is_counted(const ogmct_scan *scan)
{
    return scan->frames.projections ? is_raw(scan) : scan->options->phantom.photons > 0;
}

/* Line integrals from a file keep the detector's offsets and the beam's level, but no longer tell
 * how many photons were counted. Simulated ones need nothing. */
ogmct_cleaning_options ogmct_cleaning_in_use(const ogmct_scan *scan)
{
    ogmct_cleaning_options used = scan->options->cleaning;
    ogmct_switch usual = is_raw(scan) ? OGMCT_YES : OGMCT_NO;
    ogmct_switch measured = scan->frames.projections ? OGMCT_YES : OGMCT_NO;
    used.outliers = used.outliers == OGMCT_AUTO ? usual : used.outliers;
    used.stripes = used.stripes == OGMCT_AUTO ? measured : used.stripes;
    ogmct_switch reweighs = used.weighting == OGMCT_WEIGHTS_AUTO ? usual : OGMCT_NO;
    used.starvation = used.starvation == OGMCT_AUTO ? reweighs : used.starvation;
    used.metal = used.metal == OGMCT_AUTO && reweighs == OGMCT_NO ? OGMCT_NO : used.metal;
    used.bridges = used.bridges == OGMCT_AUTO ? reweighs : used.bridges;
    used.levelling = used.levelling == OGMCT_AUTO ? measured : used.levelling;
    if (scan->fitted_hardening[0] != 0) {
        used.hardening = scan->fitted_hardening;
        used.hardening_terms = OGMCT_COUNT(scan->fitted_hardening);
    }
    if (used.weighting == OGMCT_WEIGHTS_AUTO)
        used.weighting = is_counted(scan) ? OGMCT_WEIGHTS_TRANSMISSION : OGMCT_WEIGHTS_NONE;
    return used;
}

/* A measurement that is given no weight may hold anything, and must not sway the steps to come. */
static bool read_weight_file(ogmct_context *context, const ogmct_scan *scan, ogmct_selection rows,
                             const ogmct_measurements *raw)
{
    if (!scan->weight_file)
        return true;
    if (!ogmct_read_sinograms(context, scan, scan->weight_file, rows, raw->weights))
        return ogmct_blame(context->error, "data.weights");
    ogmct_fingerprint_readings(scan->tallies, rows, raw->weights, ogmct_ray_count(&raw->geometry));
    for (size_t i = 0; i < ogmct_data_size(&raw->geometry); i++)
        raw->data[i] = raw->weights[i] == 0 ? NAN : raw->data[i];
    return true;
}

bool ogmct_mark_faults(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                       const ogmct_measurements *raw)
{
    const ogmct_geometry *geometry = &raw->geometry;
    ogmct_cleaning_options used = ogmct_cleaning_in_use(scan);
    float *scratch =
        read_weight_file(context, scan, rows, raw) ? new_scratch(geometry, context->error) : NULL;
    if (!scratch)
        return false;
#pragma omp parallel for schedule(dynamic)
    for (size_t row = 0; row < geometry->rows; row++) {
        ogmct_sinogram sinogram = ogmct_sinogram_of(geometry, raw->data, row);
        ogmct_tally *tally = &scan->tallies[ogmct_selected(rows, row)];
        if (scan->air.count > 0)
            ogmct_level_air(sinogram, scan->air, own_part(scratch, geometry));
        if (used.stripes == OGMCT_YES) {
            ogmct_mark_failing_columns(sinogram, tally);
            ogmct_mark_erratic_columns(sinogram, own_part(scratch, geometry), tally);
        }
        if (used.outliers == OGMCT_YES)
            ogmct_mark_outliers(sinogram, geometry, is_counted(scan), tally);
    }
    free(scratch);
    return true;
}

static bool find_weights(ogmct_weighting weighting, const ogmct_measurements *raw,
                         ogmct_error *error)
{
    const ogmct_geometry *geometry = &raw->geometry;
    size_t size = ogmct_data_size(geometry), faulty = size;
#pragma omp parallel for schedule(static) reduction(min : faulty)
    for (size_t i = 0; i < size; i++) {
        float weight = weighting == OGMCT_WEIGHTS_TRANSMISSION ? expf(-raw->data[i])
                       : weighting == OGMCT_WEIGHTS_FILE       ? raw->weights[i]
                                                               : 1;
        raw->weights[i] = isnan(raw->data[i]) ? 0 : weight;
        if (!(raw->weights[i] >= 0 && raw->weights[i] < INFINITY))
            faulty = ogmct_min_size(faulty, i);
    }
    return faulty == size ||
           ogmct_reject_setting(error,
                                "data.weights gives %g at view %zu, column %zu; a weight must be "
                                "finite and not negative",
                                raw->weights[faulty], faulty / geometry->columns % geometry->views,
                                faulty % geometry->columns);
}

static bool correct_hardening(const ogmct_cleaning_options *options, const ogmct_measurements *raw,
                              ogmct_error *error)
{
    size_t size = ogmct_data_size(&raw->geometry);
    ogmct_apply_polynomial(raw->data, size, options->hardening, options->hardening_terms);
    return ogmct_is_all_finite(raw->data, size) ||
           ogmct_reject_setting(error, "prepare.hardening gives values that are not finite");
}

/* On a copy, so that the marks of bad readings stay. */
static bool solve_offsets(ogmct_scan *scan, const ogmct_measurements *raw, ogmct_error *error)
{
    size_t size = ogmct_data_size(&raw->geometry);
    ogmct_measurements filled;
    bool is_solved = ogmct_measurements_allocate(&filled, raw->geometry, error);
    if (is_solved) {
        ogmct_copy_floats(filled.data, raw->data, size);
        ogmct_copy_floats(filled.weights, raw->weights, size);
        is_solved = find_weights(ogmct_cleaning_in_use(scan).weighting, &filled, error);
        ogmct_fill_gaps(&raw->geometry, filled.data);
    }
    is_solved = is_solved && ogmct_remove_rings(&filled, &scan->cleaned.rings, error);
    for (size_t i = 0; is_solved && i < size; i++)
        raw->data[i] = isnan(raw->data[i]) ? NAN : filled.data[i];
    ogmct_measurements_release(&filled);
    return is_solved;
}

/* Paganin's filter would smear the offsets, so then they are solved for here. Otherwise that waits
 * until the gaps are filled, and needs no copy. */
bool ogmct_even_columns(ogmct_scan *scan, const ogmct_measurements *raw, ogmct_error *error)
{
    return ogmct_cleaning_in_use(scan).stripes != OGMCT_YES || !ogmct_retrieves_phase(scan) ||
           solve_offsets(scan, raw, error);
}

bool ogmct_weigh_rows(ogmct_scan *scan, const ogmct_measurements *raw, ogmct_error *error)
{
    ogmct_cleaning_options used = ogmct_cleaning_in_use(scan);
    if ((used.starvation == OGMCT_YES &&
         !ogmct_pool_starved_rays(&raw->geometry, raw->data, &scan->cleaned.pooled_rays, error)) ||
        !find_weights(used.weighting, raw, error))
        return false;
    ogmct_fill_gaps(&raw->geometry, raw->data);
    return (used.stripes != OGMCT_YES || ogmct_retrieves_phase(scan) ||
            ogmct_remove_rings(raw, &scan->cleaned.rings, error)) &&
           (used.hardening_terms == 0 || correct_hardening(&used, raw, error));
}

bool ogmct_finish_cleaning(ogmct_scan *scan, const ogmct_measurements *raw, ogmct_error *error)
{
    return ogmct_even_columns(scan, raw, error) && ogmct_weigh_rows(scan, raw, error);
}
