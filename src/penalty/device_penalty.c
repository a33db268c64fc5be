#include "penalty/device_penalty.h"

#include "device/parameters.h"

_Static_assert((int)OGMCT_DEVICE_TWINS == (int)OGMCT_MOST_TWINS &&
                   (int)OGMCT_DEVICE_MATERIALS == (int)OGMCT_MOST_MATERIALS,
               "the kernels take a whole bank");

static ogmct_device_twins twins_of(const ogmct_twins *given)
{
    ogmct_device_twins own = {.weight = (float)given->weights[0],
                              .twin_weight = (float)given->weights[1],
                              .delta = (float)given->delta};
    for (size_t i = 0; i < OGMCT_RECTANGLES; i++) {
        own.first[i] = (float)given->first[i];
        own.second[i] = (float)given->second[i];
    }
    return own;
}

static ogmct_penalty_scalars scalars_of(ogmct_device_penalty on)
{
    ogmct_bank bank = ogmct_bank_of(on.penalty);
    const ogmct_pairs *pairs = &bank.pairs;
    ogmct_penalty_scalars own = {
        (int)on.around->geometry->width,
        (int)on.around->geometry->height,
        .potential = (int)pairs->potential.kind,
        .delta = (float)pairs->potential.delta,
        .per_delta = (float)(1 / pairs->potential.delta),
        .exponent = (float)(2 - pairs->potential.p),
        .straight = (float)pairs->straight,
        .diagonal = pairs->straight > 0 ? (float)(pairs->straight * pairs->diagonal) : 0,
        .across = pairs->straight > 0 ? (float)(pairs->straight * pairs->across) : 0,
        .twin_count = (int)bank.filters.count,
        .twists = twins_of(&bank.filters.twists),
        .material_count = (int)bank.materials.count,
        .material_weight = (float)bank.materials.weight};
    for (size_t i = 0; i < bank.filters.count; i++)
        own.slopes[i] = twins_of(&bank.filters.slopes[i]);
    for (size_t i = 0; i < bank.materials.count; i++)
        own.materials[i] = (float)bank.materials.values[i];
    return own;
}

/* The slice next to a piece is in the next piece, or outside the image; or there is none. */
static ogmct_operand neighbour(ogmct_device_penalty on, size_t piece, bool is_above, int *start)
{
    const float *outside = is_above ? on.around->above : on.around->below;
    if (piece == (is_above ? ogmct_piece_count(&on.tiling) - 1 : 0)) {
        *start = outside ? 0 : -1;
        return OGMCT_TABLE(outside, on.tiling.width);
    }
    *start = is_above ? 0 : (int)((on.tiling.planes_in_piece - 1) * on.tiling.width);
    return OGMCT_OPERAND(OGMCT_READS, on.around->image, on.tiling,
                         is_above ? piece + 1 : piece - 1);
}

/* As many slices at a time as the scratch has room for their corners. */
static void penalize_piece(ogmct_device_penalty on, ogmct_penalty_scalars own, size_t piece,
                           ogmct_range slices, const float *anchor, float *gradient)
{
    size_t corner_bytes = on.tiling.width * OGMCT_CORNER_SLOPES * sizeof(float),
           most = on.device->limits.buffer / corner_bytes;
    ogmct_launch launch = {"penalize",
                           OGMCT_SPAN(own),
                           {OGMCT_OPERAND(OGMCT_READS, on.around->image, on.tiling, piece),
                            neighbour(on, piece, false, &own.below),
                            neighbour(on, piece, true, &own.above),
                            OGMCT_OPERAND(OGMCT_UPDATES, gradient, on.tiling, piece),
                            OGMCT_OPERAND(OGMCT_READS, anchor, on.tiling, piece)}};
    own.slices = (int)ogmct_planes_in(&on.tiling, piece);
    own.has_gradient = gradient != NULL;
    own.has_anchor = anchor != NULL;
    for (size_t first = slices.begin; first < slices.end; first += most) {
        size_t count = ogmct_min_size(most, slices.end - first);
        own.first_slice = (int)(first - ogmct_first_plane(&on.tiling, piece));
        launch.count = count * on.tiling.width;
        if (own.twin_count > 0) {
            ogmct_device_reserve(on.device, count * corner_bytes);
            ogmct_device_launch(on.device, &(ogmct_launch){"find_corner_slopes",
                                                           OGMCT_SPAN(own),
                                                           {launch.operands[0]},
                                                           launch.count});
        }
        ogmct_device_launch(on.device, &launch);
    }
}

static void penalize(ogmct_device_penalty on, ogmct_penalty_scalars scalars, ogmct_range slices,
                     const float *anchor, float *gradient)
{
    for (size_t piece = 0; piece < ogmct_piece_count(&on.tiling); piece++) {
        size_t first = ogmct_first_plane(&on.tiling, piece);
        penalize_piece(
            on, scalars, piece,
            ogmct_intersect(slices,
                            (ogmct_range){first, first + ogmct_planes_in(&on.tiling, piece)}),
            anchor, gradient);
    }
}

double ogmct_device_penalty_evaluate(ogmct_device_penalty on, ogmct_range slices, float *gradient)
{
    if (ogmct_length(slices) == 0)
        return 0;
    ogmct_penalty_scalars scalars = scalars_of(on);
    scalars.has_value = true;
    penalize(on, scalars, slices, NULL, gradient);
    return ogmct_device_sum(on.device);
}

double ogmct_device_penalty_below(ogmct_device_penalty on)
{
    ogmct_penalty_scalars scalars = scalars_of(on);
    ogmct_device_launch(on.device,
                        &(ogmct_launch){"penalize_below",
                                        OGMCT_SPAN(scalars),
                                        {OGMCT_OPERAND(OGMCT_READS, on.around->image, on.tiling, 0),
                                         OGMCT_TABLE(on.around->below, on.tiling.width)},
                                        on.tiling.width});
    return ogmct_device_sum(on.device);
}

void ogmct_device_penalty_add_slopes(ogmct_device_penalty on, const float *anchor, float scale,
                                     float *gradient)
{
    ogmct_penalty_scalars scalars = scalars_of(on);
    scalars.scale = scale;
    penalize(on, scalars, (ogmct_range){0, on.tiling.planes}, anchor, gradient);
}
