#include "model/circulant.h"

#include "base/fft.h"
#include "base/memory.h"
#include "base/random.h"
#include "base/sum.h"
#include "model/coupling.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

#define MARGIN 1.2

struct ogmct_circulant {
    ogmct_cost *cost;
    const ogmct_terms *terms;
    const ogmct_geometry *geometry;
    ogmct_fft *fft;
    float *scales;   /* S */
    float *response; /* C, for each complex value of the spectrum */
};

/* With few views the gain stays high along their spokes. */
static double data_gain(const ogmct_geometry *geometry, double frequency)
{
    double bin = geometry->pitch / ogmct_magnification(geometry);
    return ogmct_max(ogmct_data_gain(geometry, frequency),
                     pow(geometry->pixel, 3) / bin * (double)ogmct_longest_side(geometry));
}

/* Finds the mean weight of the rays through each pixel, and returns the mean of those. */
static bool find_scales(ogmct_circulant *circulant, double *mean_weight, ogmct_error *error)
{
    const ogmct_geometry *geometry = circulant->geometry;
    const ogmct_terms *terms = circulant->terms;
    size_t size = ogmct_image_size(geometry);
    float *scales = circulant->scales = ogmct_allocate(size, sizeof(float), error);
    if (!scales)
        return false;
    ogmct_back_project(terms->projector, terms->weights, scales);
    double per_weight = (double)geometry->views * pow(geometry->pixel, 2) / geometry->pitch *
                        ogmct_magnification(geometry),
           sum = 0;
    for (size_t j = 0; j < size; j++)
        sum += scales[j];
    *mean_weight = ogmct_team_sum(terms->subdomain.team, sum) /
                   ogmct_team_sum(terms->subdomain.team, (double)size) / per_weight;
    double gain = data_gain(geometry, 0.25), penalty = 4 * terms->penalty.beta,
           usual = *mean_weight * gain + penalty;
    for (size_t j = 0; j < size; j++) {
        double own = ogmct_max(scales[j] / per_weight * gain + penalty, 1e-3 * usual);
        scales[j] = !terms->is_free || terms->is_free[j] ? (float)sqrt(usual / own) : 0;
    }
    ogmct_apply_mask(geometry, scales);
    return true;
}

static void find_response(const ogmct_circulant *circulant, double mean_weight)
{
    const ogmct_penalty *penalty = &circulant->terms->penalty;
    size_t length = circulant->fft->length, width = length / 2 + 1;
    for (size_t row = 0; row < length; row++)
        for (size_t column = 0; column < width; column++) {
            double u = (double)column / (double)length,
                   v = (double)ogmct_min_size(row, length - row) / (double)length;
            double down = 2 * OGMCT_PI * (double)row / (double)length;
            double gain = mean_weight * data_gain(circulant->geometry, hypot(u, v)) +
                          ogmct_penalty_stiffness(penalty, 2 * OGMCT_PI * u, down);
            circulant->response[row * width + column] =
                (float)(1 / (gain * (double)(length * length)));
        }
}

ogmct_circulant *ogmct_circulant_create(ogmct_cost *cost, ogmct_error *error)
{
    ogmct_circulant *circulant = ogmct_allocate(1, sizeof *circulant, error);
    if (!circulant)
        return NULL;
    const ogmct_terms *terms = ogmct_cost_terms(cost);
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    /* Padded, so that opposite edges hardly act on each other. */
    size_t side = ogmct_longest_side(geometry), length = ogmct_fft_length(side + side / 4);
    *circulant = (ogmct_circulant){
        cost,     terms,
        geometry, ogmct_fft_create(length, length, error),
        NULL,     ogmct_allocate(length, (length / 2 + 1) * sizeof(float), error)};
    double mean_weight;
    if (!circulant->fft || !circulant->response || !find_scales(circulant, &mean_weight, error)) {
        ogmct_circulant_destroy(circulant);
        return NULL;
    }
    find_response(circulant, mean_weight);
    return circulant;
}

void ogmct_circulant_destroy(ogmct_circulant *circulant)
{
    if (!circulant)
        return;
    ogmct_fft_destroy(circulant->fft);
    free(circulant->scales);
    free(circulant->response);
    free(circulant);
}

void ogmct_circulant_precondition(void *context, const float *gradient, float *direction)
{
    const ogmct_circulant *circulant = context;
    size_t width = circulant->geometry->width, height = circulant->geometry->height,
           length = circulant->fft->length, stride = length + 2;
    size_t bytes = ogmct_image_size(circulant->geometry) * sizeof *gradient;
    ogmct_device_fetch(ogmct_device_of(circulant->terms), gradient, bytes);
    ogmct_device_reclaim(ogmct_device_of(circulant->terms), direction, bytes);
#pragma omp parallel for schedule(static) num_threads(circulant->fft->threads)
    for (size_t slice = 0; slice < ogmct_slice_count(circulant->geometry); slice++) {
        float *values = ogmct_fft_buffer(circulant->fft, omp_get_thread_num());
        memset(values, 0, length * stride * sizeof *values);
        for (size_t row = 0, j = slice * height * width; row < height; row++)
            for (size_t column = 0; column < width; column++, j++)
                values[row * stride + column] = circulant->scales[j] * gradient[j];
        ogmct_fft_forward(circulant->fft, values);
        for (size_t i = 0; i < length * stride; i++)
            values[i] *= circulant->response[i / 2];
        ogmct_fft_inverse(circulant->fft, values);
        for (size_t row = 0, j = slice * height * width; row < height; row++)
            for (size_t column = 0; column < width; column++, j++)
                direction[j] = circulant->scales[j] * values[row * stride + column];
    }
}

/* With H the Hessian at its largest and v = P u, the ratio ⟨Hv, PHv⟩ / ⟨v, Hv⟩ rises towards L. */
bool ogmct_circulant_lipschitz(ogmct_circulant *circulant, double *lipschitz, ogmct_error *error)
{
    size_t size = ogmct_image_size(circulant->geometry);
    float *v = ogmct_allocate(2 * size, sizeof *v, error);
    if (!v)
        return false;
    float *product = v + size;
    ogmct_penalty quadratic = ogmct_quadratic_likeness(circulant->terms->penalty);
    const ogmct_subdomain *subdomain = &circulant->terms->subdomain;
    size_t slices = ogmct_slice_count(circulant->geometry),
           pixels = ogmct_pixel_count(circulant->geometry);
    for (size_t slice = 0; slice < slices; slice++) {
        ogmct_random random = ogmct_random_stream(1, subdomain->first_slice + slice);
        for (size_t j = slice * pixels; j < (slice + 1) * pixels; j++)
            v[j] = circulant->scales[j] * (float)(ogmct_random_uniform(&random) - 0.4);
    }
    for (int pass = 0; pass < OGMCT_CIRCULANT_PASSES; pass++) {
        ogmct_cost_data_hessian(circulant->cost, v, product);
        ogmct_neighbourhood around = ogmct_cost_surround(circulant->cost, v);
        around.below = subdomain->floor ? NULL : around.below;
        ogmct_penalty_evaluate(&quadratic, &around, (ogmct_range){0, slices}, product);
        double before = ogmct_team_sum(subdomain->team, ogmct_dot(size, v, product));
        ogmct_circulant_precondition(circulant, product, v);
        double ratio = ogmct_team_sum(subdomain->team, ogmct_dot(size, v, product)) / before;
        for (size_t j = 0; j < size; j++)
            v[j] /= (float)ratio;
        *lipschitz = MARGIN * ratio;
    }
    free(v);
    return true;
}
