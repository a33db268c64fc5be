#include "solve/device_check.h"

#include "base/random.h"
#include "base/sum.h"
#include "model/diagonal.h"
#include "model/surrogate.h"
#include "operators/fbp/fbp.h"

#include <stdlib.h>

/* Rounding leaves about 1e-6, and the CPU's rough slopes 3e-5. */
#define TOLERANCE 3e-4
enum { IMAGES = 6, VIEWS = 16, SUBSETS = 2 };

/* One scan, on the CPU or on the device. Its arrays lie in one block. */
typedef struct {
    ogmct_error *error;
    const ogmct_geometry *geometry;
    size_t voxels, rays;
    float *images[IMAGES], *sinograms;
    ogmct_terms terms;
    ogmct_cost *cost;
    const ogmct_steps *steps;
    ogmct_box box;
    bool has_failed;
} side;

/* Each spoils some of the arrays, and returns a sum or 0. */
typedef struct {
    const char *name;
    double (*run)(side *on);
} operation;

static double project(side *on)
{
    ogmct_project(on->terms.projector, on->images[0], on->sinograms);
    ogmct_back_project(on->terms.projector, on->terms.data, on->images[1]);
    on->has_failed = !ogmct_fbp(on->terms.projector, (ogmct_fbp_options){OGMCT_HANN},
                                on->terms.data, on->images[2], on->error);
    return 0;
}

static double evaluate(side *on)
{
    return ogmct_cost_objective(on->cost).evaluate(on->cost, on->images[0], on->images[1]);
}

static double penalize(side *on)
{
    on->steps->confine(on->steps, on->box, on->voxels, on->images[2]);
    return ogmct_cost_add_penalty(on->cost, on->images[0], 0, on->images[2]);
}

static double mix(side *on)
{
    float **images = on->images;
    double cost_y = 0;
    on->has_failed = !ogmct_cost_allow_mixing(on->cost, on->error);
    ogmct_objective f = ogmct_cost_objective(on->cost);
    for (size_t i = 0; !on->has_failed && i < 2; i++)
        f.evaluate_both(on->cost, images[i], images[2],
                        (ogmct_mix){i ? 0.5 : 1, 0.2 * (double)i, 0.3 * (double)i}, images[3],
                        &cost_y);
    return cost_y;
}

static double estimate(side *on)
{
    ogmct_subsets *subsets = ogmct_subsets_create(on->cost, SUBSETS, on->error);
    ogmct_diagonal diagonal = {0};
    on->has_failed = !subsets || !ogmct_diagonal_measure(on->cost, subsets, &diagonal, on->error);
    if (!on->has_failed) {
        ogmct_objective f = ogmct_subsets_objective(subsets);
        f.evaluate(subsets, on->images[0], on->images[1]);
        f.estimate(subsets, 1, on->images[2], on->images[3]);
        ogmct_diagonal_precondition(&diagonal, on->images[1], on->images[4]);
    }
    ogmct_diagonal_release(&diagonal);
    ogmct_subsets_destroy(subsets);
    return diagonal.largest;
}

static double propose(side *on)
{
    float **images = on->images;
    if (!ogmct_is_circle(on->geometry))
        return 0;
    ogmct_surrogate *surrogate = ogmct_surrogate_create(on->cost, on->box, on->error);
    on->has_failed = !surrogate;
    ogmct_cost_evaluate_data(on->cost, images[0], images[1]);
    if (surrogate)
        ogmct_surrogate_objective(surrogate).propose(
            surrogate,
            &(ogmct_proposal){images[0], images[1], 0, images[2], {images[3], images[4]}});
    ogmct_surrogate_destroy(surrogate);
    /* The CPU and a device leave other things in these. */
    ogmct_clear_floats(images[3], 2 * on->voxels);
    return 0;
}

static double combine(side *on)
{
    const ogmct_steps *steps = on->steps;
    float **images = on->images;
    steps->combine(steps, on->voxels, images[0], 0.5, images[0], 2, 2, (double[]){1, 3}, images[1]);
    return steps->norm(steps, on->voxels, images[0]) *
           steps->distance(steps, on->voxels, images[0], images[1]) *
           steps->slope(steps, on->voxels / 4, on->voxels - on->voxels / 3, images[1], images[2],
                        images[0]);
}

static double accelerate(side *on)
{
    const ogmct_steps *steps = on->steps;
    float **images = on->images;
    ogmct_descent descent = {on->voxels, images[0], images[1], 0.3F, 0.4F, 0.6F};
    steps->accelerate(steps, descent, NULL, images[2]);
    steps->accelerate(steps, descent, &on->box, images[2]);
    steps->accelerate_in_box(steps, descent, on->box, NULL, images[3]);
    double uphill = steps->accelerate_in_box(steps, descent, on->box, images[4], images[3]);
    return uphill * steps->climb(steps, descent, &on->box, images[4], images[5]);
}

static double search_line(side *on)
{
    const ogmct_steps *steps = on->steps;
    float **images = on->images;
    ogmct_history *past = ogmct_allocate(on->voxels, sizeof *past, on->error);
    ogmct_line_search line = {on->voxels, on->box,   images[0], images[1],
                              images[2],  images[3], images[4], past};
    on->has_failed = !past;
    double product = past ? steps->rescale(steps, &line, 0.7F) : 0;
    product *= past ? steps->accept(steps, &line) : 0;
    product *= past ? steps->aim(steps, &line, 0.01F, 0.8F) : 0;
    line.whole_gradient = images[5];
    product *= past ? steps->overlap(steps, &line) : 0;
    free(past);
    return product;
}

static void fill(float *values, size_t count, uint64_t seed)
{
    ogmct_random random = ogmct_random_stream(seed, 0);
    for (size_t i = 0; i < count; i++)
        values[i] = (float)ogmct_random_uniform(&random);
}

/* The block is the images, the sinograms, the data, the weights, the floor and the mask. */
static bool open_side(side *on, ogmct_processor processor, ogmct_penalty penalty)
{
    size_t voxels = on->voxels = ogmct_image_size(on->geometry),
           rays = on->rays = ogmct_data_size(on->geometry);
    float *block = ogmct_allocate((IMAGES + 2) * voxels + 3 * rays, sizeof *block, on->error);
    if (!block)
        return false;
    for (size_t i = 0; i < IMAGES; i++)
        on->images[i] = block + i * voxels;
    on->sinograms = block + IMAGES * voxels;
    float *data = on->sinograms + rays, *floor = data + 2 * rays;
    unsigned char *is_free = (unsigned char *)(floor + voxels);
    fill(data, 2 * rays + voxels, 1);
    for (size_t j = 0; j < voxels; j++)
        is_free[j] = j % 11 > 0;
    on->box = (ogmct_box){0.1F, 0.9F, is_free};
    on->terms = (ogmct_terms){ogmct_projector_create_on(on->geometry, processor, 1, on->error),
                              data,
                              data + rays,
                              penalty,
                              is_free,
                              {{1, 0}, {0, 1}, .floor = floor}};
    on->cost = on->terms.projector ? ogmct_cost_create(&on->terms, on->error) : NULL;
    on->steps = on->cost ? ogmct_cost_image_steps(on->cost) : NULL;
    return on->cost != NULL;
}

static void close_side(side *on)
{
    ogmct_cost_destroy(on->cost);
    ogmct_projector_destroy(on->terms.projector);
    free(on->images[0]);
}

static bool are_close(size_t count, const float *found, const float *expected)
{
    return ogmct_distance(count, found, expected) <= TOLERANCE * ogmct_norm(count, expected);
}

static bool compare(side sides[2], ogmct_device *device, operation tried)
{
    double sums[2];
    for (size_t i = 0; i < 2; i++) {
        fill(sides[i].images[0], IMAGES * sides->voxels + sides->rays, 2);
        sums[i] = tried.run(&sides[i]);
        if (sides[i].has_failed || !ogmct_device_is_well(device, sides->error))
            return false;
    }
    bool is_right = fabs(sums[1] - sums[0]) <= TOLERANCE * fabs(sums[0]) &&
                    are_close(sides->rays, sides[1].sinograms, sides[0].sinograms);
    for (size_t i = 0; i < IMAGES; i++)
        is_right &= are_close(sides->voxels, sides[1].images[i], sides[0].images[i]);
    return is_right || ogmct_fail(sides->error,
                                  "%s gives wrong results for %s, so its driver cannot be trusted",
                                  device->name.text, tried.name);
}

/* The later operations are the same on any scan. */
static bool check_scan(const ogmct_geometry *geometry, ogmct_penalty penalty, size_t count,
                       ogmct_processor processor, ogmct_error *error)
{
    static const operation operations[] = {
        {"the projector", project},     {"the penalty", penalize},
        {"the Hessian model", propose}, {"the cost", evaluate},
        {"ordered subsets", estimate},  {"a mix of costs", mix},
        {"sums of arrays", combine},    {"steps with momentum", accelerate},
        {"a line search", search_line}};
    side sides[2] = {{error, geometry}, {error, geometry}};
    bool is_right = open_side(&sides[0], (ogmct_processor){processor.kernel}, penalty) &&
                    open_side(&sides[1], processor, penalty);
    for (size_t i = 0; is_right && i < ogmct_min_size(count, OGMCT_COUNT(operations)); i++)
        is_right = compare(sides, processor.device, operations[i]);
    close_side(&sides[0]);
    close_side(&sides[1]);
    return is_right;
}

bool ogmct_check_device(ogmct_device *device, const ogmct_kernel *kernel, ogmct_error *error)
{
    /* The fan is wide enough for two octaves. */
    static const struct {
        ogmct_beam beam;
        size_t width, height;
        double axis_tilt;
    } scans[] = {{OGMCT_CONE, 13, 13},
                 {OGMCT_FAN_ARC, 34, 19},
                 {OGMCT_CONE_ARC, 9, 12},
                 {OGMCT_PARALLEL, 9, 9, 0.5},
                 {OGMCT_CONE, 8, 5, 0.4}};
    double angles[VIEWS];
    for (size_t view = 0; view < VIEWS; view++)
        angles[view] = 0.1 + 2 * OGMCT_PI * (double)view / VIEWS;
    for (size_t i = 0; i < OGMCT_COUNT(scans); i++) {
        double size = (double)scans[i].width;
        ogmct_geometry geometry = {scans[i].beam,
                                   VIEWS,
                                   scans[i].width + 3,
                                   3,
                                   angles,
                                   1.3,
                                   1.7,
                                   size / 2 + 0.8,
                                   1.2,
                                   .source_origin = 2 * size,
                                   .source_detector = 3 * size,
                                   .width = scans[i].width,
                                   .height = scans[i].height,
                                   .pixel = 1,
                                   .is_masked = scans[i].width == scans[i].height,
                                   .slices = 3,
                                   .center_slice = 0.9,
                                   .axis_tilt = scans[i].axis_tilt};
        ogmct_penalty penalty = {{(ogmct_potential_kind)i, 0.2, 1.2},
                                 3,
                                 0.8,
                                 i < 2 ? OGMCT_FILTERS : OGMCT_PAIRS,
                                 0.4,
                                 i ? 0 : 0.5,
                                 1,
                                 {i ? 0 : 3, {0.1, 0.4, 0.8}, 2}};
        /* Two slices in a piece, so that each kernel meets a border. */
        if (!check_scan(&geometry, penalty, i ? 3 : SIZE_MAX, (ogmct_processor){kernel, device, 2},
                        error))
            return false;
    }
    return true;
}
