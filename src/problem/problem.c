#include "problem/problem.h"

#include "base/memory.h"
#include "base/sum.h"
#include "io/formats/archive.h"
#include "io/image_file.h"
#include "optim/box.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Takes a slice of an image that has the kept shape, for that slice of the slab. */
typedef void slice_taker(const ogmct_problem *problem, size_t slice, const float *given,
                         void *context);

/* A mask may have one slice for all. */
static bool check_shape(const ogmct_problem_options *options, const ogmct_source *source,
                        const ogmct_dataset *file, ogmct_geometry shape, ogmct_error *error)
{
    if (source == &options->mask && file->frames == 1)
        shape.rows = shape.slices = 1;
    return ogmct_check_image(file, &shape, error) || ogmct_blame(error, source->key);
}

/* The image's size is final only if it was given. */
static bool check_file(const ogmct_problem_options *options, const ogmct_source *source,
                       const ogmct_scan *scan, ogmct_error *error)
{
    if (!source->locator)
        return true;
    ogmct_dataset *file = ogmct_source_open(source, NULL, error);
    bool is_sound = file && (scan->options->layout.size == 0 ||
                             check_shape(options, source, file, scan->layout.geometry, error));
    ogmct_dataset_close(file);
    return is_sound;
}

bool ogmct_check_problem_files(const ogmct_problem_options *options, const ogmct_scan *scan,
                               ogmct_error *error)
{
    return check_file(options, &options->start, scan, error) &&
           check_file(options, &options->mask, scan, error);
}

/* In an overhang, the nearest slice stands in. */
static bool read_slices(const ogmct_problem *problem, const ogmct_source *source, slice_taker *take,
                        void *context, ogmct_error *error)
{
    const ogmct_grid *grid = &problem->calibration->grid;
    ogmct_dataset *file = ogmct_source_open(source, NULL, error);
    float *given =
        file ? ogmct_allocate(ogmct_pixel_count(&grid->kept), sizeof *given, error) : NULL;
    bool is_read = given && check_shape(problem->options, source, file, grid->kept, error);
    for (size_t slice = 0; is_read && slice < ogmct_length(problem->slab.slices); slice++) {
        double kept = (double)(problem->slab.slices.begin + slice) - (double)grid->overhang.before;
        is_read = ogmct_read_slice(file, (size_t)ogmct_clamp(kept, 0, (double)file->frames - 1),
                                   given, error) ||
                  ogmct_blame(error, source->key);
        if (is_read)
            take(problem, slice, given, context);
    }
    ogmct_dataset_close(file);
    free(given);
    return is_read;
}

/* Beyond a mask, in a margin, nothing is free. */
static void take_mask(const ogmct_problem *problem, size_t slice, const float *given, void *count)
{
    const ogmct_grid *grid = &problem->calibration->grid;
    unsigned char *is_free = problem->is_free + slice * ogmct_pixel_count(&grid->solved);
    for (size_t row = 0; row < grid->kept.size; row++)
        for (size_t column = 0; column < grid->kept.size; column++)
            *(size_t *)count += is_free[ogmct_solved_index(grid, row) + column] =
                given[row * grid->kept.size + column] != 0;
}

/* A margin keeps the FBP. */
static void take_start(const ogmct_problem *problem, size_t slice, const float *given, void *image)
{
    ogmct_grid_insert(&problem->calibration->grid, given,
                      (float *)image + slice * ogmct_pixel_count(&problem->geometry));
}

static void take_fingerprint(const ogmct_problem *problem, size_t slice, const float *given,
                             void *fingerprint)
{
    (void)slice;
    *(uint32_t *)fingerprint =
        ogmct_checksum(*(uint32_t *)fingerprint, given,
                       ogmct_pixel_count(&problem->calibration->grid.kept) * sizeof *given);
}

static bool find_free_pixels(ogmct_context *context, bool may_be_empty, ogmct_problem *problem)
{
    const ogmct_geometry *geometry = &problem->geometry;
    size_t size = geometry->size, count = 0;
    problem->is_free = ogmct_allocate(ogmct_slice_count(geometry), size * size, context->error);
    if (!problem->is_free)
        return false;
    if (problem->options->mask.locator)
        return read_slices(problem, &problem->options->mask, take_mask, &count, context->error) &&
               (ogmct_team_any(context->team, count > 0) || may_be_empty ||
                ogmct_reject_setting(context->error, "image.mask is 0 everywhere"));
    for (size_t row = 0; row < ogmct_slice_count(geometry) * size; row++) {
        ogmct_range used = ogmct_support(geometry, row % size);
        memset(problem->is_free + row * size + used.begin, 1, ogmct_length(used));
    }
    return true;
}

static bool load_rows(ogmct_context *context, ogmct_calibration *calibration,
                      ogmct_problem *problem)
{
    if (calibration->sample.data) {
        problem->rows = calibration->sample;
        problem->fbp = calibration->fbp;
        problem->fbp_seconds = calibration->fbp_seconds;
        calibration->sample.data = calibration->sample.weights = calibration->fbp = NULL;
        return true;
    }
    ogmct_selection rows = {calibration->grid.first_row + problem->slab.rows.begin,
                            ogmct_length(problem->slab.rows), 1};
    if (!ogmct_load_rows(context, calibration->scan, rows, &problem->rows))
        return false;
    ogmct_fade_weights(&calibration->grid, &problem->rows);
    return true;
}

static ogmct_fringe fringe_of(ogmct_range all, ogmct_range own)
{
    return (ogmct_fringe){own.begin - all.begin, all.end - own.end};
}

bool ogmct_problem_load(ogmct_context *context, const ogmct_problem_options *options,
                        ogmct_calibration *calibration, const ogmct_slabs *slabs, size_t index,
                        ogmct_problem *problem)
{
    ogmct_slab slab = ogmct_slab_at(slabs, index);
    *problem =
        (ogmct_problem){options,
                        calibration,
                        slab,
                        ogmct_geometry_part(&calibration->grid.solved, slab.slices, slab.rows),
                        .rows_held = ogmct_allocate(ogmct_team_size(context->team),
                                                    sizeof(ogmct_range), context->error),
                        .lipschitz_data = NAN};
    if (slabs->count > 1)
        ogmct_calibration_release(calibration);
    if (!problem->rows_held || !load_rows(context, calibration, problem) ||
        !find_free_pixels(context, ogmct_is_in_turn(slabs), problem))
        return false;
    for (size_t rank = 0; context->team && rank < context->team->size; rank++)
        problem->rows_held[rank] = ogmct_slab_at(slabs, rank).rows;
    problem->terms =
        (ogmct_terms){NULL,
                      problem->rows.data,
                      problem->rows.weights,
                      calibration->penalty,
                      problem->is_free,
                      {fringe_of(slab.rows, slab.own_rows), fringe_of(slab.slices, slab.own_slices),
                       slab.slices.begin, NULL, context->team, problem->rows_held}};

    size_t bytes = ogmct_data_size(&problem->geometry) * sizeof(float);
    problem->fingerprint =
        ogmct_checksum(ogmct_checksum(0, problem->rows.data, bytes), problem->rows.weights, bytes);
    problem->fingerprint = ogmct_checksum(problem->fingerprint, problem->is_free,
                                          ogmct_image_size(&problem->geometry));
    return !options->start.locator || read_slices(problem, &options->start, take_fingerprint,
                                                  &problem->fingerprint, context->error);
}

void ogmct_problem_release(ogmct_problem *problem)
{
    ogmct_cost_destroy(problem->cost);
    ogmct_projector_destroy(problem->terms.projector);
    ogmct_measurements_release(&problem->rows);
    free(problem->fbp);
    free(problem->copy);
    free(problem->truth);
    free(problem->is_free);
    free(problem->rows_held);
}

static ogmct_fbp_options fbp_options(const ogmct_calibration *calibration, const ogmct_slab *slab)
{
    const ogmct_grid *grid = &calibration->grid;
    ogmct_fbp_options options = ogmct_fbp_options_of(calibration);
    options.goes_on[0] = grid->is_long || slab->rows.begin > 0;
    options.goes_on[1] = grid->is_long || slab->rows.end < grid->solved.rows;
    return options;
}

static void keep_free_pixels(const ogmct_problem *problem, float *image)
{
    ogmct_confine_all((ogmct_box){-INFINITY, INFINITY, problem->is_free},
                      ogmct_image_size(&problem->geometry), image);
}

static bool draw_truth(ogmct_problem *problem, ogmct_error *error)
{
    const ogmct_scan *scan = problem->calibration->scan;
    const ogmct_grid *grid = &problem->calibration->grid;
    ogmct_range kept = {problem->slab.kept.begin - grid->overhang.before,
                        problem->slab.kept.end - grid->overhang.before};
    size_t size = ogmct_length(kept) * ogmct_pixel_count(&grid->kept);
    problem->truth = ogmct_allocate(size, sizeof(float), error);
    if (!problem->truth ||
        !ogmct_phantom_draw(&scan->phantom, &scan->layout, kept, problem->truth, error))
        return false;
    problem->truth_norm =
        ogmct_team_norm(problem->terms.share.team, ogmct_norm(size, problem->truth));
    return true;
}

/* The FBP comes first, since it needs room that the cost will take. */
bool ogmct_problem_build(ogmct_problem *problem, bool is_solved, const float *floor,
                         ogmct_error *error)
{
    const ogmct_calibration *calibration = problem->calibration;
    problem->terms.share.floor = floor;
    problem->terms.projector =
        ogmct_projector_create(&problem->geometry, calibration->kernel, error);
    if (!problem->terms.projector)
        return false;
    if (is_solved) {
        if (!problem->fbp)
            problem->fbp =
                ogmct_timed_fbp(problem->terms.projector, fbp_options(calibration, &problem->slab),
                                problem->rows.data, &problem->fbp_seconds, error);
        if (!problem->fbp || (calibration->scan->has_phantom && !draw_truth(problem, error)))
            return false;
        keep_free_pixels(problem, problem->fbp);
        problem->passes += 0.5;
    }
    problem->cost = ogmct_cost_create(&problem->terms, error);
    return problem->cost != NULL;
}

/* It holds y, w, the mask, the truth and the projector throughout, and the cost two more sets of
 * sinograms after the FBP. */
double ogmct_problem_bytes(const ogmct_calibration *calibration, const ogmct_slab *slab,
                           double working)
{
    const ogmct_grid *grid = &calibration->grid;
    ogmct_geometry part = ogmct_geometry_part(&grid->solved, slab->slices, slab->rows);
    double image = ogmct_image_bytes(&part), data = ogmct_data_bytes(&part);
    double truth =
        calibration->scan->has_phantom
            ? sizeof(float) * (double)(ogmct_length(slab->kept) * ogmct_pixel_count(&grid->kept))
            : 0;
    double held = 2 * data + image / 4 + truth + ogmct_projector_bytes(&part, 1),
           fbp = image + ogmct_fbp_bytes(&part, fbp_options(calibration, slab));
    return ogmct_max(ogmct_rows_bytes(calibration->scan, part.rows),
                     held + ogmct_max(fbp, 2 * data + working));
}

bool ogmct_problem_start(const ogmct_problem *problem, float *image, ogmct_error *error)
{
    size_t size = ogmct_image_size(&problem->geometry);
    if (problem->options->starts_at_zero)
        memset(image, 0, size * sizeof *image);
    else if (image != problem->fbp)
        ogmct_copy_floats(image, problem->fbp, size);
    if (!problem->options->start.locator)
        return true;
    bool is_read = read_slices(problem, &problem->options->start, take_start, image, error);
    keep_free_pixels(problem, image);
    return is_read;
}

double ogmct_problem_lipschitz(const ogmct_problem *problem)
{
    return problem->lipschitz_data + ogmct_penalty_lipschitz(&problem->terms.penalty);
}

typedef struct {
    const ogmct_problem *problem;
    const float *image; /* from the first kept slice */
} comparison;

/* The items are the kept rows, through all slices. */
OGMCT_CLONED static double squared_errors(const void *context, size_t begin, size_t end)
{
    const comparison *work = context;
    const ogmct_grid *grid = &work->problem->calibration->grid;
    size_t size = grid->kept.size;
    double sum = 0;
    for (size_t row = begin; row < end; row++) {
        const float *pixels = work->image + row / size * ogmct_pixel_count(&grid->solved) +
                              ogmct_solved_index(grid, row % size),
                    *truth = work->problem->truth + row * size;
        ogmct_range used = ogmct_support(&grid->kept, row % size);
#pragma omp simd reduction(+ : sum)
        for (size_t i = 0; i < size; i++) {
            float pixel = pixels[i];
            double difference = (i - used.begin < ogmct_length(used) ? pixel : 0) - truth[i];
            sum += difference * difference;
        }
    }
    return sum;
}

double ogmct_distance_to_truth(const ogmct_problem *problem, const float *image)
{
    if (!problem->truth)
        return 0;
    ogmct_range kept = problem->slab.kept;
    size_t skipped = ogmct_length(kept) ? kept.begin - problem->slab.slices.begin : 0;
    comparison work = {problem, image + skipped * ogmct_pixel_count(&problem->geometry)};
    return sqrt(ogmct_team_sum(problem->terms.share.team,
                               ogmct_sum(ogmct_length(kept) * problem->calibration->grid.kept.size,
                                         16, squared_errors, &work)));
}
