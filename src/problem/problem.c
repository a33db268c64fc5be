#include "problem/problem.h"

#include "base/memory.h"
#include "base/sum.h"
#include "io/formats/archive.h"
#include "io/image_file.h"
#include "scan/row_range.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Takes a slice of an image that has the kept shape, for that slice of the slab. */
typedef void slice_taker(const ogmct_setup *setup, size_t slice, const float *given, void *context);

/* In an overhang, the nearest slice stands in. */
static bool read_slices(ogmct_task *task, const ogmct_setup *setup, ogmct_key key,
                        slice_taker *take, void *context)
{
    const ogmct_grid *grid = &setup->survey->grid;
    ogmct_dataset *file = ogmct_open_setting(task, key);
    float *given =
        file ? ogmct_allocate(ogmct_pixel_count(&grid->kept), sizeof *given, task->error) : NULL;
    bool is_read = given && ogmct_check_setting_image(task, key, file, &grid->kept);
    for (size_t slice = 0; is_read && slice < ogmct_length(setup->slab.slices); slice++) {
        double kept = (double)(setup->slab.slices.begin + slice) - (double)grid->overhang.before;
        is_read = ogmct_read_slice(task, file,
                                   (size_t)ogmct_clamp(kept, 0, (double)file->frames - 1), given) ||
                  ogmct_blame(task->error, ogmct_key_info_of(key)->name);
        if (is_read)
            take(setup, slice, given, context);
    }
    ogmct_dataset_close(file);
    free(given);
    return is_read;
}

/* Beyond a mask, in a margin, nothing is free. */
static void take_mask(const ogmct_setup *setup, size_t slice, const float *given, void *count)
{
    const ogmct_grid *grid = &setup->survey->grid;
    unsigned char *is_free = setup->is_free + slice * ogmct_pixel_count(&grid->solved);
    for (size_t row = 0; row < grid->kept.size; row++)
        for (size_t column = 0; column < grid->kept.size; column++)
            *(size_t *)count += is_free[ogmct_solved_index(grid, row) + column] =
                given[row * grid->kept.size + column] != 0;
}

/* A margin keeps the FBP. */
static void take_start(const ogmct_setup *setup, size_t slice, const float *given, void *image)
{
    ogmct_grid_insert(&setup->survey->grid, given,
                      (float *)image + slice * ogmct_pixel_count(&setup->geometry));
}

static void take_fingerprint(const ogmct_setup *setup, size_t slice, const float *given,
                             void *fingerprint)
{
    (void)slice;
    *(uint32_t *)fingerprint =
        ogmct_checksum(*(uint32_t *)fingerprint, given,
                       ogmct_pixel_count(&setup->survey->grid.kept) * sizeof *given);
}

static bool find_free_pixels(ogmct_task *task, bool may_be_empty, ogmct_setup *setup)
{
    const ogmct_geometry *geometry = &setup->geometry;
    size_t size = geometry->size, count = 0;
    setup->is_free = ogmct_allocate(ogmct_slice_count(geometry), size * size, task->error);
    if (!setup->is_free)
        return false;
    if (ogmct_path_of(&task->settings, OGMCT_IMAGE_MASK))
        return read_slices(task, setup, OGMCT_IMAGE_MASK, take_mask, &count) &&
               (ogmct_team_any(task->context->team, count > 0) || may_be_empty ||
                ogmct_reject_setting(task->error, "image.mask is 0 everywhere"));
    for (size_t row = 0; row < ogmct_slice_count(geometry) * size; row++) {
        ogmct_range used = ogmct_support(geometry, row % size);
        memset(setup->is_free + row * size + used.begin, 1, ogmct_length(used));
    }
    return true;
}

static bool load_rows(ogmct_task *task, ogmct_setup *setup)
{
    ogmct_survey *survey = setup->survey;
    if (survey->sample.data) {
        setup->band = survey->sample;
        setup->fbp = survey->fbp;
        setup->fbp_seconds = survey->fbp_seconds;
        survey->sample.data = survey->sample.weights = survey->fbp = NULL;
        return true;
    }
    ogmct_selection rows = {survey->grid.first_row + setup->slab.rows.begin,
                            ogmct_length(setup->slab.rows), 1};
    if (!ogmct_load_band(task, &survey->scan, rows, &setup->band))
        return false;
    ogmct_fade_weights(&survey->grid, &setup->band);
    return true;
}

static ogmct_fringe fringe_of(ogmct_range all, ogmct_range own)
{
    return (ogmct_fringe){own.begin - all.begin, all.end - own.end};
}

bool ogmct_setup_load(ogmct_task *task, ogmct_survey *survey, const ogmct_slabs *slabs,
                      size_t index, ogmct_setup *setup)
{
    ogmct_slab slab = ogmct_slab_at(slabs, index);
    *setup = (ogmct_setup){survey, slab,
                           ogmct_geometry_part(&survey->grid.solved, slab.slices, slab.rows),
                           .rows_held = ogmct_allocate(ogmct_team_size(task->context->team),
                                                       sizeof(ogmct_range), task->error),
                           .lipschitz_data = NAN};
    if (slabs->count > 1)
        ogmct_survey_drop_sample(survey);
    if (!setup->rows_held || !load_rows(task, setup) ||
        !find_free_pixels(task, ogmct_is_in_turn(slabs), setup))
        return false;
    for (size_t rank = 0; task->context->team && rank < task->context->team->size; rank++)
        setup->rows_held[rank] = ogmct_slab_at(slabs, rank).rows;
    setup->problem = (ogmct_problem){NULL,
                                     setup->band.data,
                                     setup->band.weights,
                                     survey->penalty,
                                     setup->is_free,
                                     {fringe_of(slab.rows, slab.own_rows),
                                      fringe_of(slab.slices, slab.own_slices), slab.slices.begin,
                                      NULL, task->context->team, setup->rows_held}};

    size_t bytes = ogmct_data_size(&setup->geometry) * sizeof(float);
    setup->fingerprint =
        ogmct_checksum(ogmct_checksum(0, setup->band.data, bytes), setup->band.weights, bytes);
    setup->fingerprint =
        ogmct_checksum(setup->fingerprint, setup->is_free, ogmct_image_size(&setup->geometry));
    return !ogmct_path_of(&task->settings, OGMCT_SOLVER_START) ||
           read_slices(task, setup, OGMCT_SOLVER_START, take_fingerprint, &setup->fingerprint);
}

void ogmct_setup_release(ogmct_setup *setup)
{
    ogmct_cost_destroy(setup->cost);
    ogmct_projector_destroy(setup->problem.projector);
    ogmct_band_release(&setup->band);
    free(setup->fbp);
    free(setup->copy);
    free(setup->truth);
    free(setup->is_free);
    free(setup->rows_held);
}

ogmct_fbp_options ogmct_fbp_options_for(const ogmct_task *task, const ogmct_grid *grid,
                                        const ogmct_slab *slab)
{
    ogmct_fbp_options options = ogmct_fbp_options_of(task, grid);
    options.goes_on[0] = grid->is_long || slab->rows.begin > 0;
    options.goes_on[1] = grid->is_long || slab->rows.end < grid->solved.rows;
    return options;
}

static void keep_free_pixels(const ogmct_setup *setup, float *image)
{
    ogmct_confine_all((ogmct_box){-INFINITY, INFINITY, setup->is_free},
                      ogmct_image_size(&setup->geometry), image);
}

static bool draw_truth(ogmct_task *task, ogmct_setup *setup)
{
    const ogmct_survey *survey = setup->survey;
    size_t before = survey->grid.overhang.before,
           size = ogmct_length(setup->slab.kept) * ogmct_pixel_count(&survey->grid.kept);
    setup->truth = ogmct_allocate(size, sizeof(float), task->error);
    if (!setup->truth || !ogmct_specimen_draw(task, &survey->scan.specimen, &survey->scan.layout,
                                              (ogmct_range){setup->slab.kept.begin - before,
                                                            setup->slab.kept.end - before},
                                              setup->truth))
        return false;
    setup->truth_norm = ogmct_team_norm(task->context->team, ogmct_norm(size, setup->truth));
    return true;
}

/* The FBP comes first, since it needs room that the cost will take. */
bool ogmct_setup_model(ogmct_task *task, bool is_solved, const float *floor, ogmct_setup *setup)
{
    const ogmct_survey *survey = setup->survey;
    setup->problem.share.floor = floor;
    setup->problem.projector =
        ogmct_projector_create(&setup->geometry, survey->kernel, task->error);
    if (!setup->problem.projector)
        return false;
    if (is_solved) {
        if (!setup->fbp)
            setup->fbp =
                ogmct_reconstruct_directly(task, setup->problem.projector,
                                           ogmct_fbp_options_for(task, &survey->grid, &setup->slab),
                                           setup->band.data, &setup->fbp_seconds);
        if (!setup->fbp || (survey->scan.has_specimen && !draw_truth(task, setup)))
            return false;
        keep_free_pixels(setup, setup->fbp);
        setup->passes += 0.5;
    }
    setup->cost = ogmct_cost_create(&setup->problem, task->error);
    return setup->cost != NULL;
}

bool ogmct_setup_start(ogmct_task *task, const ogmct_setup *setup, float *image)
{
    size_t size = ogmct_image_size(&setup->geometry);
    if (ogmct_is(&task->settings, OGMCT_SOLVER_START, "zero"))
        memset(image, 0, size * sizeof *image);
    else if (image != setup->fbp)
        ogmct_copy_floats(image, setup->fbp, size);
    if (!ogmct_path_of(&task->settings, OGMCT_SOLVER_START))
        return true;
    bool is_read = read_slices(task, setup, OGMCT_SOLVER_START, take_start, image);
    keep_free_pixels(setup, image);
    return is_read;
}

bool ogmct_setup_begin(ogmct_task *task, ogmct_setup *setup, const ogmct_lineup *lineup,
                       const ogmct_entry *entry)
{
    free(setup->copy);
    setup->copy = NULL;
    setup->image = setup->fbp;
    if (entry->is_direct)
        return true;
    if (entry + 1 < lineup->entries + lineup->count)
        setup->image = setup->copy =
            ogmct_allocate(ogmct_image_size(&setup->geometry), sizeof(float), task->error);
    return setup->image && ogmct_setup_start(task, setup, setup->image);
}

double ogmct_setup_lipschitz(const ogmct_setup *setup)
{
    return setup->lipschitz_data + ogmct_penalty_lipschitz(&setup->problem.penalty);
}

typedef struct {
    const ogmct_setup *setup;
    const float *image; /* from the first kept slice */
} comparison;

/* The items are the kept rows, through all slices. */
OGMCT_CLONED static double squared_errors(const void *context, size_t begin, size_t end)
{
    const comparison *work = context;
    const ogmct_grid *grid = &work->setup->survey->grid;
    size_t size = grid->kept.size;
    double sum = 0;
    for (size_t row = begin; row < end; row++) {
        const float *pixels = work->image + row / size * ogmct_pixel_count(&grid->solved) +
                              ogmct_solved_index(grid, row % size),
                    *truth = work->setup->truth + row * size;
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

double ogmct_distance_to_truth(const ogmct_setup *setup, const float *image)
{
    if (!setup->truth)
        return 0;
    ogmct_range kept = setup->slab.kept;
    size_t skipped = ogmct_length(kept) ? kept.begin - setup->slab.slices.begin : 0;
    comparison work = {setup, image + skipped * ogmct_pixel_count(&setup->geometry)};
    return sqrt(ogmct_team_sum(
        setup->problem.share.team,
        ogmct_sum(ogmct_length(kept) * setup->survey->grid.kept.size, 16, squared_errors, &work)));
}
