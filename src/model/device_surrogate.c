#include "model/device_surrogate.h"

#include "base/memory.h"
#include "device/parameters.h"
#include "model/octaves.h"
#include "model/pyramid.h"
#include "penalty/device_penalty.h"

#include <stdlib.h>

struct ogmct_device_surrogate {
    const ogmct_terms *terms;
    ogmct_device *device;
    ogmct_box box;
    ogmct_hessian_model *model;
    const ogmct_tile_curvatures *tiles;
    float *shifts; /* for each tile */
    float *values[OGMCT_MOST_OCTAVES + 1], *products[OGMCT_MOST_OCTAVES + 1];
};

static ogmct_tiling slices_of(const ogmct_device_surrogate *surrogate, size_t width)
{
    return ogmct_slice_tiling(ogmct_projector_processor(surrogate->terms->projector),
                              surrogate->model->geometry, width);
}

static size_t pixels_of(const ogmct_device_surrogate *surrogate, size_t octave)
{
    return ogmct_octave_pixels(&surrogate->model->octaves[octave]);
}

static size_t weights_of(const ogmct_device_surrogate *surrogate, size_t octave)
{
    return surrogate->model->bands * (octave ? OGMCT_OCTAVE_PAIRS : 1) *
           surrogate->model->octaves[octave].shape.width;
}

static size_t tiles_across(const ogmct_hessian_model *model)
{
    return ogmct_pieces(model->geometry->width, OGMCT_TILE);
}

#define PIXELS(access, array, octave)                                                              \
    OGMCT_OPERAND(access, array, slices_of(surrogate, pixels_of(surrogate, octave)), 0)
#define WEIGHTS(octave)                                                                            \
    OGMCT_OPERAND(OGMCT_READS, model->octaves[octave].weights,                                     \
                  slices_of(surrogate, weights_of(surrogate, octave)), 0)
#define TILES(access, array)                                                                       \
    OGMCT_OPERAND(access, array, slices_of(surrogate, model->bands *tiles_across(model)), 0)

static bool move_in(ogmct_device_surrogate *surrogate, ogmct_error *error)
{
    const ogmct_hessian_model *model = surrogate->model;
    ogmct_device *device = surrogate->device;
    size_t tiles = model->slices * model->bands * tiles_across(model),
           binned = ogmct_data_size(&model->binned.geometry) * sizeof(float);
    ogmct_device_keep(device, surrogate->tiles, tiles * sizeof *surrogate->tiles);
    ogmct_device_keep(device, model->binned.weights, binned);
    ogmct_device_keep(device, model->binned.projections, binned);
    surrogate->shifts = ogmct_device_allocate(device, tiles, sizeof(float), error);
    for (size_t i = 0; i <= model->depth; i++) {
        size_t count = i > 0 ? model->slices * pixels_of(surrogate, i) : 0;
        ogmct_device_keep(device, model->octaves[i].weights,
                          model->slices * weights_of(surrogate, i) * sizeof(float));
        surrogate->values[i] = ogmct_device_allocate(device, count, sizeof(float), error);
        surrogate->products[i] = ogmct_device_allocate(device, count, sizeof(float), error);
        if (!surrogate->values[i] || !surrogate->products[i])
            return false;
    }
    return surrogate->shifts && ogmct_device_is_well(device, error);
}

ogmct_device_surrogate *ogmct_device_surrogate_create(const ogmct_terms *terms, ogmct_box box,
                                                      ogmct_hessian_model *model,
                                                      const ogmct_tile_curvatures *tiles,
                                                      ogmct_error *error)
{
    ogmct_device_surrogate *surrogate = ogmct_allocate(1, sizeof *surrogate, error);
    if (!surrogate)
        return NULL;
    *surrogate = (ogmct_device_surrogate){terms, ogmct_device_of(terms), box, model, tiles};
    if (move_in(surrogate, error))
        return surrogate;
    ogmct_device_surrogate_destroy(surrogate);
    return NULL;
}

void ogmct_device_surrogate_destroy(ogmct_device_surrogate *surrogate)
{
    if (!surrogate)
        return;
    const ogmct_hessian_model *model = surrogate->model;
    ogmct_device *device = surrogate->device;
    for (size_t i = 0; i <= model->depth; i++) {
        ogmct_device_forget(device, model->octaves[i].weights);
        ogmct_device_free(device, surrogate->values[i]);
        ogmct_device_free(device, surrogate->products[i]);
    }
    ogmct_device_forget(device, surrogate->tiles);
    ogmct_device_forget(device, model->binned.weights);
    ogmct_device_forget(device, model->binned.projections);
    ogmct_device_free(device, surrogate->shifts);
    free(surrogate);
}

static ogmct_octave_scalars scalars_of(const ogmct_hessian_model *model, size_t own, size_t other,
                                       bool has_other)
{
    ogmct_sides shape = model->octaves[own].shape,
                next = model->octaves[ogmct_min_size(other, model->depth)].shape,
                finer = model->octaves[ogmct_min_size(own, other)].shape;
    return (ogmct_octave_scalars){(int)shape.width,
                                  (int)shape.height,
                                  (int)next.width,
                                  (int)next.height,
                                  (int)ogmct_pyramid_rim(finer.width),
                                  (int)ogmct_pyramid_rim(finer.height),
                                  has_other,
                                  (int)model->geometry->height,
                                  (int)model->bands,
                                  model->octaves[own].gain,
                                  (float)((size_t)1 << own)};
}

/* out = base + M (y - x) */
static void apply_model(const ogmct_device_surrogate *surrogate, const float *y, const float *x,
                        const float *base, float *out)
{
    ogmct_hessian_model *model = surrogate->model;
    float *const *values = surrogate->values, *const *products = surrogate->products;
    ogmct_octave_scalars scalars;
    for (size_t i = 1; i <= model->depth; i++) {
        scalars = scalars_of(model, i, i - 1, i == 1);
        ogmct_device_map(surrogate->device,
                         (ogmct_launch){"halve_octave",
                                        OGMCT_SPAN(scalars),
                                        {PIXELS(OGMCT_WRITES, values[i], i),
                                         PIXELS(OGMCT_READS, i == 1 ? y : values[i - 1], i - 1),
                                         PIXELS(OGMCT_READS, i == 1 ? x : NULL, 0)}});
    }
    ogmct_binned_hessian(&model->binned, values[model->depth], products[model->depth]);
    for (size_t i = model->depth; i > 0; i--) {
        bool is_last = i == model->depth;
        scalars = scalars_of(model, i, i + 1, !is_last);
        ogmct_device_map(
            surrogate->device,
            (ogmct_launch){
                "finish_octave",
                OGMCT_SPAN(scalars),
                {PIXELS(OGMCT_READS, values[i], i), WEIGHTS(i),
                 PIXELS(is_last ? OGMCT_UPDATES : OGMCT_WRITES, products[i], i),
                 is_last ? OGMCT_SCRATCH : PIXELS(OGMCT_READS, products[i + 1], i + 1)}});
    }
    scalars = scalars_of(model, 0, 1, true);
    ogmct_device_map(
        surrogate->device,
        (ogmct_launch){"finish_model",
                       OGMCT_SPAN(scalars),
                       {PIXELS(OGMCT_READS, y, 0), PIXELS(OGMCT_READS, x, 0),
                        PIXELS(OGMCT_READS, base, 0), WEIGHTS(0),
                        PIXELS(OGMCT_READS, products[1], 1), PIXELS(OGMCT_WRITES, out, 0)}});
}

double ogmct_device_surrogate_step(const ogmct_device_surrogate *surrogate,
                                   const ogmct_surrogate_step *step, const float *x)
{
    const ogmct_hessian_model *model = surrogate->model;
    ogmct_device *device = surrogate->device;
    apply_model(surrogate, step->y.image, x, step->gradient, step->next_y);
    ogmct_device_penalty_add_slopes(
        (ogmct_device_penalty){device, ogmct_projector_tiling(surrogate->terms->projector),
                               &step->penalty, &step->y},
        NULL, 1, step->next_y);
    ogmct_surrogate_scalars scalars = {(int)model->geometry->width,
                                       (int)model->geometry->height,
                                       (int)model->bands,
                                       (int)tiles_across(model),
                                       surrogate->box.low,
                                       surrogate->box.high,
                                       step->momentum,
                                       step->overshoot,
                                       (float)step->least_curvature,
                                       (float)step->caution};
    ogmct_operand y = PIXELS(OGMCT_READS, step->y.image, 0),
                  is_free = PIXELS(OGMCT_READS, surrogate->box.is_free, 0),
                  tiles = TILES(OGMCT_READS, surrogate->tiles);
    ogmct_device_map(device, (ogmct_launch){"find_tile_shifts",
                                            OGMCT_SPAN(scalars),
                                            {tiles, y, PIXELS(OGMCT_READS, step->next_y, 0),
                                             is_free, TILES(OGMCT_WRITES, surrogate->shifts)}});
    ogmct_device_map(device, (ogmct_launch){"advance",
                                            OGMCT_SPAN(scalars),
                                            {y, PIXELS(OGMCT_READS, step->last_z, 0), is_free,
                                             tiles, TILES(OGMCT_READS, surrogate->shifts),
                                             PIXELS(OGMCT_UPDATES, step->next_y, 0),
                                             PIXELS(OGMCT_WRITES, step->z, 0)}});
    return ogmct_device_sum(device);
}
