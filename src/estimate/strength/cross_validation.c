#include "estimate/strength/cross_validation.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "base/sum.h"
#include "estimate/padding/hull.h"
#include "estimate/sample.h"
#include "model/rough_solve.h"

#include <stdlib.h>
#include <string.h>

/* One view in so many is left out. */
enum { PERIOD = 8, LEAST_VIEWS = 2 * PERIOD, LEAST_SIZE = 24 };
/* Small slices are tried several at once, so that chance matters less. */
enum { AMPLE_PIXELS = 1 << 16, MOST_ROWS = 4 };
enum { TAPS = 16 };
/* Times the typical squared error. A held-out view with more counts for less and less. */
#define MOST_SHARE 2

/* Some of the views. */
typedef struct {
    ogmct_measurements rows;
    double *angles;
    ogmct_projector *projector;
} part;

struct ogmct_validation {
    part training, held_out;
    ogmct_terms terms;
    ogmct_cost *cost;
    ogmct_box box;
    unsigned char *is_free;
    float *image;
    float *shares; /* for each held-out view of each row, from the first prediction; then scratch */
};

bool ogmct_allows_validation(const ogmct_geometry *geometry)
{
    return !ogmct_crosses_slices(geometry) && geometry->views >= LEAST_VIEWS &&
           ogmct_pixel_count(geometry) >= (size_t)LEAST_SIZE * LEAST_SIZE &&
           geometry->columns >= LEAST_SIZE;
}

static bool is_held_out(size_t view)
{
    return view % PERIOD == PERIOD / 2;
}

static ogmct_geometry part_of(ogmct_geometry geometry, bool holds_out)
{
    size_t held_out = (geometry.views + PERIOD / 2 - 1) / PERIOD;
    geometry.views = holds_out ? held_out : geometry.views - held_out;
    geometry.rows = ogmct_min_size(ogmct_min_size(geometry.rows, MOST_ROWS),
                                   ogmct_pieces(AMPLE_PIXELS, ogmct_pixel_count(&geometry)));
    return geometry;
}

size_t ogmct_held_out_rays(const ogmct_geometry *geometry)
{
    ogmct_geometry held_out = part_of(*geometry, true);
    return ogmct_data_size(&held_out);
}

double ogmct_training_fraction(const ogmct_geometry *geometry)
{
    return (double)part_of(*geometry, false).views / (double)geometry->views;
}

static double shadow_of(const ogmct_measurements *sample, size_t row)
{
    size_t rays = ogmct_ray_count(&sample->geometry);
    double sum = 0;
    for (size_t i = row * rays; i < (row + 1) * rays; i++)
        sum += sample->weights[i] > 0 ? sample->data[i] : 0;
    return fabs(sum);
}

/* Each row stands for an equal part of the object, so rows of air are passed over. */
static void choose_rows(const ogmct_measurements *sample, size_t count, size_t chosen[MOST_ROWS])
{
    size_t rows = sample->geometry.rows;
    double shadows[OGMCT_SAMPLE_ROWS] = {0}, total = 0, before = 0;
    for (size_t row = 0; rows > count && row < rows; row++)
        total += shadows[row] = shadow_of(sample, row);
    for (size_t i = 0, row = 0; i < count; i++) {
        while (row + count - i < rows &&
               before + shadows[row] < total * ((double)i + 0.5) / (double)count)
            before += shadows[row++];
        chosen[i] = row;
        before += shadows[row++];
    }
}

size_t ogmct_validated_row(const ogmct_measurements *sample)
{
    size_t rows[MOST_ROWS] = {0};
    choose_rows(sample, 1, rows);
    return rows[0];
}

void ogmct_keep_validated_rows(const ogmct_geometry *geometry, ogmct_measurements *sample)
{
    size_t rows[MOST_ROWS] = {0}, count = part_of(*geometry, true).rows,
           rays = ogmct_ray_count(&sample->geometry);
    choose_rows(sample, count, rows);
    for (size_t i = 0; i < count; i++) {
        memmove(sample->data + i * rays, sample->data + rows[i] * rays, rays * sizeof(float));
        memmove(sample->weights + i * rays, sample->weights + rows[i] * rays, rays * sizeof(float));
    }
    sample->geometry.rows = count;
}

static bool take_part(const ogmct_validation_input *input, const size_t *rows, bool holds_out,
                      part *own, ogmct_error *error)
{
    const ogmct_geometry *whole = input->geometry;
    ogmct_geometry geometry = part_of(*whole, holds_out);
    geometry.angles = own->angles = ogmct_allocate(geometry.views, sizeof(double), error);
    if (!own->angles || !ogmct_measurements_allocate(&own->rows, geometry, error))
        return false;
    size_t columns = whole->columns;
    for (size_t view = 0, taken = 0; view < whole->views; view++) {
        if (is_held_out(view) != holds_out)
            continue;
        for (size_t i = 0; i < geometry.rows; i++) {
            size_t from = (rows[i] * whole->views + view) * columns,
                   to = (i * geometry.views + taken) * columns;
            memcpy(own->rows.data + to, input->sample->data + from, columns * sizeof(float));
            memcpy(own->rows.weights + to, input->sample->weights + from, columns * sizeof(float));
        }
        own->angles[taken++] = whole->angles[view];
    }
    own->projector = ogmct_projector_create_of_kind(&own->rows.geometry, input->kernel,
                                                    input->fbp.projector, error);
    return own->projector != NULL;
}

static void release_part(part *own)
{
    ogmct_projector_destroy(own->projector);
    ogmct_measurements_release(&own->rows);
    free(own->angles);
}

static bool start(const ogmct_validation_input *input, ogmct_validation *validation,
                  ogmct_error *error)
{
    const part *training = &validation->training;
    const ogmct_geometry *geometry = &training->rows.geometry;
    validation->image = ogmct_allocate(ogmct_image_size(geometry), sizeof(float), error);
    validation->is_free = ogmct_allocate(ogmct_image_size(geometry), 1, error);
    if (!validation->image || !validation->is_free ||
        !ogmct_fbp(training->projector, input->fbp, training->rows.data, validation->image, error))
        return false;
    ogmct_mark_support(geometry, validation->is_free);
    for (size_t row = 0; row < geometry->rows; row++) {
        ogmct_shadows shadows = ogmct_shadows_in(input->grid, &training->rows, row);
        ogmct_keep_to_shadows(&shadows, validation->is_free + row * ogmct_pixel_count(geometry));
    }
    validation->box = (ogmct_box){input->low, input->high, validation->is_free};
    validation->terms = (ogmct_terms){training->projector, training->rows.data,
                                      training->rows.weights, .is_free = validation->is_free};
    validation->cost = ogmct_cost_create(&validation->terms, error);
    return validation->cost != NULL;
}

ogmct_validation *ogmct_validation_create(const ogmct_validation_input *input, ogmct_error *error)
{
    size_t rows[MOST_ROWS] = {0};
    choose_rows(input->sample, part_of(*input->geometry, true).rows, rows);
    ogmct_validation *validation = ogmct_allocate(1, sizeof *validation, error);
    if (validation && take_part(input, rows, false, &validation->training, error) &&
        take_part(input, rows, true, &validation->held_out, error) &&
        start(input, validation, error))
        return validation;
    ogmct_validation_destroy(validation);
    return NULL;
}

void ogmct_validation_destroy(ogmct_validation *validation)
{
    if (!validation)
        return;
    ogmct_cost_destroy(validation->cost);
    release_part(&validation->training);
    release_part(&validation->held_out);
    free(validation->is_free);
    free(validation->image);
    free(validation->shares);
    free(validation);
}

double ogmct_validation_bytes(const ogmct_geometry *geometry, ogmct_fbp_options fbp)
{
    ogmct_geometry training = part_of(*geometry, false), held_out = part_of(*geometry, true);
    return ogmct_image_bytes(&training) + (double)ogmct_image_size(&training) +
           2 * (ogmct_data_bytes(&training) + ogmct_data_bytes(&held_out)) +
           ogmct_projector_bytes(&training, fbp.projector, 1) +
           ogmct_projector_bytes(&held_out, fbp.projector, 1) +
           ogmct_max(ogmct_rough_solve_bytes(&training), ogmct_fbp_bytes(&training, fbp));
}

/* An image is to hold each pixel's mean, which is blurred by the pixel, and A blurs it by the pixel
 * again. Judged as it is, the best image would be one whose edges overshoot. The two blurs have a
 * variance of 1/6, which a twelfth of the Laplacian takes back. */
static void undo_blur(const ogmct_geometry *geometry, const float *image, float *sharper)
{
    size_t size = geometry->width, height = geometry->height;
    if (height == 0)
        return;
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < geometry->rows * height; row++) {
        const float *own = image + row * size, *above = row % height > 0 ? own - size : own,
                    *below = row % height + 1 < height ? own + size : own;
        for (size_t j = 0; j < size; j++)
            sharper[row * size + j] = own[j] + (4 * own[j] - above[j] - below[j] -
                                                own[j - (j > 0)] - own[j + (j + 1 < size)]) /
                                                   12;
    }
    ogmct_apply_mask(geometry, sharper);
}

/* A view shows an image's waves in proportion to the root of their length. Half a derivative along
 * the detector evens that out, so that the misses add up as the image's errors do. It is taken of
 * the sums of two columns, since the shortest waves are mostly aliases. */
static void take_half_derivative(const ogmct_geometry *geometry, float *views)
{
    float taps[TAPS] = {1};
    for (size_t i = 1; i < TAPS; i++)
        taps[i] = taps[i - 1] * ((float)i - 1.5F) / (float)i;
    for (size_t i = TAPS - 1; i > 0; i--)
        taps[i] += taps[i - 1];
#pragma omp parallel for schedule(static)
    for (size_t view = 0; view < geometry->rows * geometry->views; view++) {
        float *values = views + view * geometry->columns;
        for (size_t j = geometry->columns - 1; j > 0; j--)
            for (size_t i = 1; i < TAPS && i <= j; i++)
                values[j] += taps[i] * values[j - i];
    }
}

bool ogmct_validation_solve(ogmct_validation *validation, const ogmct_penalty *penalty,
                            ogmct_error *error)
{
    validation->terms.penalty = *penalty;
    validation->terms.penalty.interslice = 0;
    return ogmct_solve_roughly(validation->cost, validation->box, 0, validation->image, error);
}

const float *ogmct_validation_image(const ogmct_validation *validation, size_t *count)
{
    *count = ogmct_image_size(&validation->training.rows.geometry);
    return validation->image;
}

/* The others cannot predict a view that looks along a plate, whatever the penalty. Its error would
 * outweigh all theirs. */
static bool find_shares(ogmct_validation *validation, const float *errors, ogmct_error *error)
{
    const ogmct_geometry *geometry = &validation->held_out.rows.geometry;
    size_t views = geometry->views, lines = geometry->rows * views;
    float *shares = validation->shares = ogmct_allocate(lines + views, sizeof *shares, error);
    for (size_t first = 0; shares && first < lines; first += views) {
        float *sorted = shares + lines;
        for (size_t i = 0; i < views; i++)
            sorted[i] = shares[first + i] =
                (float)ogmct_norm(geometry->columns, errors + (first + i) * geometry->columns);
        float most = sqrtf(MOST_SHARE) * ogmct_median(sorted, views);
        for (size_t i = first; i < first + views; i++)
            shares[i] = shares[i] > most ? powf(most / shares[i], 2) : 1;
    }
    return shares != NULL;
}

bool ogmct_validation_predict(ogmct_validation *validation, float *errors, ogmct_error *error)
{
    const ogmct_measurements *measured = &validation->held_out.rows;
    float *sharper = ogmct_allocate(ogmct_image_size(&measured->geometry), sizeof *sharper, error);
    if (!sharper)
        return false;
    undo_blur(&measured->geometry, validation->image, sharper);
    ogmct_project(validation->held_out.projector, sharper, errors);
    free(sharper);
    for (size_t i = 0; i < ogmct_data_size(&measured->geometry); i++)
        errors[i] = sqrtf(measured->weights[i]) * (errors[i] - measured->data[i]);
    take_half_derivative(&measured->geometry, errors);
    if (!validation->shares && !find_shares(validation, errors, error))
        return false;
    for (size_t line = 0, columns = measured->geometry.columns;
         line < measured->geometry.rows * measured->geometry.views; line++)
        for (size_t i = line * columns; i < (line + 1) * columns; i++)
            errors[i] *= validation->shares[line];
    return true;
}
