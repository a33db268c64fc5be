#include "problem/problem.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "estimate/padding/hull.h"
#include "estimate/padding/mask.h"
#include "estimate/padding/window.h"
#include "io/formats/archive.h"
#include "optim/box.h"
#include "preprocess/tally_log.h"
#include "preprocess/weights.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Takes a slice of an image that has the kept shape, for that slice of the slab. */
typedef void slice_taker(const ogmct_problem *problem, size_t slice, const float *given,
                         void *context);

/* The image's size is final only if it was given. */
static bool check_file(const ogmct_input *input, bool is_mask, const ogmct_scan *scan,
                       ogmct_error *error)
{
    if (!input->locator)
        return true;
    ogmct_slice_reader reader = {0};
    bool is_sound =
        scan->options->layout.size.width == 0
            ? (reader.file = ogmct_input_open(input, NULL, error)) != NULL
            : ogmct_slice_reader_open(&reader, input, is_mask, scan->layout.geometry, error);
    ogmct_slice_reader_close(&reader);
    return is_sound;
}

bool ogmct_check_problem_files(const ogmct_problem_options *options, const ogmct_scan *scan,
                               ogmct_error *error)
{
    return check_file(&options->start, false, scan, error) &&
           check_file(&options->mask, true, scan, error);
}

/* In an overhang, the nearest slice stands in. */
static bool read_slices(const ogmct_problem *problem, const ogmct_input *input, slice_taker *take,
                        void *context, ogmct_error *error)
{
    const ogmct_grid *grid = &problem->calibration->grid;
    ogmct_slice_reader reader;
    bool is_read = ogmct_slice_reader_open(&reader, input, input == &problem->options->mask,
                                           grid->kept, error);
    for (size_t slice = 0; is_read && slice < ogmct_length(problem->slab.slices); slice++) {
        size_t solved = problem->slab.slices.begin + slice;
        is_read = ogmct_slice_reader_seek(
            &reader, solved - ogmct_min_size(solved, grid->overhang.before), error);
        if (is_read)
            take(problem, slice, reader.slice, context);
    }
    ogmct_slice_reader_close(&reader);
    return is_read;
}

static void free_beyond_mask(const ogmct_grid *grid, const float *mask, unsigned char *is_free)
{
    const ogmct_geometry *solved = &grid->solved;
    ogmct_outline outline = ogmct_outline_of(&grid->kept, mask);
    for (size_t row = 0; row < solved->height; row++)
        for (size_t column = 0; column < solved->width; column++)
            if (ogmct_adds_point(grid->support, &outline,
                                 (double)column - ogmct_axis_column(solved),
                                 (double)row - ogmct_axis_row(solved), 0))
                is_free[row * solved->width + column] = OGMCT_HIDDEN;
}

static void take_mask(const ogmct_problem *problem, size_t slice, const float *given, void *count)
{
    const ogmct_grid *grid = &problem->calibration->grid;
    unsigned char *is_free = problem->is_free + slice * ogmct_pixel_count(&grid->solved);
    if (ogmct_goes_beyond_mask(grid->support))
        free_beyond_mask(grid, given, is_free);
    ogmct_region from = ogmct_shared_region(&grid->kept, &grid->solved),
                 to = ogmct_shared_region(&grid->solved, &grid->kept);
    for (size_t row = 0; row < ogmct_length(from.rows); row++)
        for (size_t i = 0; i < ogmct_length(from.columns); i++)
            if (given[(from.rows.begin + row) * grid->kept.width + from.columns.begin + i] != 0)
                is_free[(to.rows.begin + row) * grid->solved.width + to.columns.begin + i] =
                    OGMCT_IN_MASK;
    for (size_t j = 0; j < ogmct_pixel_count(&grid->kept); j++)
        *(size_t *)count += given[j] != 0;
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
    size_t pixels = ogmct_pixel_count(geometry), count = 0;
    problem->is_free = ogmct_allocate(ogmct_slice_count(geometry), pixels, context->error);
    if (!problem->is_free)
        return false;
    if (problem->options->mask.locator)
        return read_slices(problem, &problem->options->mask, take_mask, &count, context->error) &&
               (ogmct_team_any(context->team, count > 0) || may_be_empty ||
                ogmct_reject_setting(context->error, "image.mask is 0 everywhere"));
    for (size_t slice = 0; slice < ogmct_slice_count(geometry); slice++)
        ogmct_mark_solved(&problem->calibration->grid, problem->is_free + slice * pixels);
    return true;
}

static void hold_beyond_field(const ogmct_grid *grid, unsigned char *is_free)
{
    const ogmct_geometry *solved = &grid->solved;
    double axis_column = ogmct_axis_column(solved), axis_row = ogmct_axis_row(solved);
#pragma omp parallel for schedule(static)
    for (size_t row = 0; row < solved->height; row++)
        for (size_t column = 0; column < solved->width; column++)
            if (!ogmct_is_in_field(&grid->field, (double)column - axis_column,
                                   axis_row - (double)row))
                is_free[row * solved->width + column] = OGMCT_HELD;
}

static bool keep_to_field(const ogmct_problem *problem, ogmct_error *error)
{
    const ogmct_grid *grid = &problem->calibration->grid;
    for (size_t slice = 0; slice < ogmct_slice_count(&problem->geometry); slice++) {
        bool is_within;
        if (!ogmct_find_within_field(grid, &problem->rows, slice, &is_within, error))
            return false;
        if (is_within)
            hold_beyond_field(grid, problem->is_free + slice * ogmct_pixel_count(&grid->solved));
    }
    return true;
}

static void keep_to_shadows(const ogmct_problem *problem)
{
    const ogmct_grid *grid = &problem->calibration->grid;
    size_t slices = ogmct_goes_by_shadows(grid->support) ? problem->geometry.rows : 0;
#pragma omp parallel for schedule(dynamic) if (slices > 1)
    for (size_t slice = 0; slice < slices; slice++) {
        ogmct_shadows shadows = ogmct_shadows_in(grid, &problem->rows, slice);
        ogmct_keep_to_shadows(&shadows,
                              problem->is_free + slice * ogmct_pixel_count(&grid->solved));
    }
}

static bool load_rows(ogmct_context *context, ogmct_calibration *calibration,
                      ogmct_problem *problem)
{
    if (calibration->sample.data) {
        problem->rows = calibration->sample;
        problem->fbp = calibration->fbp;
        problem->fbp_seconds = calibration->fbp_seconds;
        problem->interior = calibration->interior;
        calibration->sample.data = calibration->sample.weights = calibration->fbp =
            calibration->interior = NULL;
        return true;
    }
    ogmct_selection rows = {calibration->grid.first_row + problem->slab.rows.begin,
                            ogmct_length(problem->slab.rows), 1};
    const ogmct_geometry *geometry = &problem->geometry;
    ogmct_range views = {geometry->first_view, geometry->first_view + geometry->views};
    if (!(calibration->store.is_kept && rows.count < calibration->grid.solved.rows
              ? ogmct_load_stored_rows(context, &calibration->loader, &calibration->store,
                                       (ogmct_range){rows.start, rows.start + rows.count},
                                       &problem->rows)
              : ogmct_load_part(context, &calibration->loader, rows, views, &problem->rows)))
        return false;
    ogmct_refine_weights(&calibration->loader.corrections, &problem->rows);
    if (ogmct_is_circle(geometry))
        return true;
    ogmct_share_overlaps(&calibration->loader.layout.geometry, &problem->rows);
    problem->is_own = ogmct_allocate(geometry->rows, geometry->views, context->error);
    if (problem->is_own)
        ogmct_claim_rows(&calibration->grid, &problem->slab, problem->rows.weights,
                         problem->is_own);
    return problem->is_own != NULL;
}

static bool find_fingerprint(ogmct_problem *problem, ogmct_error *error)
{
    const ogmct_input *mask = &problem->options->mask, *start = &problem->options->start;
    const ogmct_loader *loader = &problem->calibration->loader;
    size_t row = problem->calibration->grid.first_row + problem->slab.rows.begin,
           view = problem->geometry.first_view,
           binning = ogmct_row_binning(&loader->layout.detector, loader->layout.binning);
    uint32_t *sum = &problem->fingerprint;
    *sum = ogmct_fingerprint_rows(
        loader, (ogmct_selection){row * binning, ogmct_length(problem->slab.rows) * binning, 1},
        (ogmct_range){view, view + problem->geometry.views});
    return (!mask->locator || read_slices(problem, mask, take_fingerprint, sum, error)) &&
           (!start->locator || read_slices(problem, start, take_fingerprint, sum, error));
}

static ogmct_halo halo_of(ogmct_range all, ogmct_range own)
{
    return (ogmct_halo){own.begin - all.begin, all.end - own.end};
}

bool ogmct_problem_load(ogmct_context *context, const ogmct_problem_options *options,
                        ogmct_calibration *calibration, const ogmct_slabs *slabs, size_t index,
                        ogmct_problem *problem)
{
    ogmct_slab slab = ogmct_slab_at(slabs, index);
    *problem = (ogmct_problem){options,
                               calibration,
                               slab,
                               ogmct_slab_geometry(&calibration->grid, &slab),
                               .extents = ogmct_allocate(ogmct_team_size(context->team),
                                                         sizeof(ogmct_rank_extent), context->error),
                               .lipschitz_data = NAN};
    if (slabs->count > 1)
        ogmct_drop_sample(calibration);
    if (!problem->extents || !load_rows(context, calibration, problem) ||
        !find_free_pixels(context, ogmct_is_in_turn(slabs), problem) ||
        !keep_to_field(problem, context->error))
        return false;
    keep_to_shadows(problem);
    for (size_t rank = 0; context->team && rank < context->team->size; rank++) {
        ogmct_slab other = ogmct_slab_at(slabs, rank);
        problem->extents[rank] = (ogmct_rank_extent){other.rows, other.views};
    }
    problem->terms =
        (ogmct_terms){NULL,
                      problem->rows.data,
                      problem->rows.weights,
                      calibration->penalty,
                      problem->is_free,
                      {halo_of(slab.rows, slab.own_rows), halo_of(slab.slices, slab.own_slices),
                       slab.slices.begin, NULL, context->team, problem->extents, problem->is_own}};
    return find_fingerprint(problem, context->error);
}

void ogmct_problem_release(ogmct_problem *problem)
{
    ogmct_cost_destroy(problem->cost);
    ogmct_projector_destroy(problem->terms.projector);
    ogmct_measurements_release(&problem->rows);
    free(problem->fbp);
    free(problem->copy);
    free(problem->interior);
    free(problem->truth);
    free(problem->is_free);
    free(problem->extents);
    free(problem->is_own);
}

static ogmct_fbp_options fbp_options(const ogmct_calibration *calibration, const ogmct_slab *slab)
{
    const ogmct_grid *grid = &calibration->grid;
    ogmct_fbp_options options = ogmct_fbp_options_of(calibration);
    options.projector = ogmct_solving_kind(calibration);
    if (!ogmct_is_circle(&grid->solved))
        return options;
    options.goes_on[0] = grid->is_long || slab->rows.begin > 0;
    options.goes_on[1] = grid->is_long || slab->rows.end < grid->solved.rows;
    return options;
}

void ogmct_keep_free_pixels(const ogmct_problem *problem, float *image)
{
    ogmct_host_steps.confine(&ogmct_host_steps, (ogmct_box){-INFINITY, INFINITY, problem->is_free},
                             ogmct_image_size(&problem->geometry), image);
}

bool ogmct_draw_truth(const ogmct_calibration *calibration, ogmct_range slices, float *truth,
                      ogmct_error *error)
{
    ogmct_layout written = calibration->loader.layout;
    written.geometry = ogmct_written_geometry(&calibration->grid);
    return ogmct_phantom_draw(&calibration->scan->phantom, &written, slices, truth, error);
}

static bool draw_truth(ogmct_problem *problem, ogmct_error *error)
{
    const ogmct_grid *grid = &problem->calibration->grid;
    ogmct_range kept = {problem->slab.kept.begin - grid->overhang.before,
                        problem->slab.kept.end - grid->overhang.before};
    size_t size = ogmct_length(kept) * ogmct_written_pixels(grid);
    problem->truth = ogmct_allocate(size, sizeof(float), error);
    if (!problem->truth || !ogmct_draw_truth(problem->calibration, kept, problem->truth, error))
        return false;
    problem->truth_norm =
        ogmct_team_norm(problem->terms.subdomain.team, ogmct_norm(size, problem->truth));
    return true;
}

static bool subtract_exterior(ogmct_problem *problem, ogmct_error *error)
{
    const ogmct_calibration *calibration = problem->calibration;
    const ogmct_team *team = problem->terms.subdomain.team;
    problem->terms.data = problem->rows.data;
    if (calibration->grid.coarsening == 0 ||
        !ogmct_team_any(team,
                        problem->interior || ogmct_has_exterior(&problem->geometry, &problem->rows,
                                                                calibration->noise)))
        return true;
    ogmct_exterior exterior = ogmct_exterior_of(calibration);
    exterior.fbp = fbp_options(calibration, &problem->slab);
    if (team)
        exterior.subdomain = problem->terms.subdomain;
    if (!problem->interior)
        problem->interior =
            ogmct_subtract_exterior(&exterior, &problem->geometry, &problem->rows, error);
    problem->terms.data = problem->interior;
    return problem->interior != NULL;
}

/* Until there is a draft, what lies beyond a lean slab is solved coarsely. */
static bool subtract_beyond(ogmct_problem *problem, ogmct_error *error)
{
    const ogmct_calibration *calibration = problem->calibration;
    if (problem->draft.self)
        return ogmct_subtract_draft(problem->draft, calibration, &problem->slab, problem->rows.data,
                                    error);
    ogmct_exterior exterior = ogmct_exterior_of(calibration);
    exterior.fbp = fbp_options(calibration, &problem->slab);
    exterior.beyond = problem->slab.beyond;
    float *rest = ogmct_subtract_exterior(&exterior, &problem->geometry, &problem->rows, error);
    if (!rest)
        return false;
    free(problem->rows.data);
    problem->terms.data = problem->rows.data = rest;
    return true;
}

static bool take_fbp(ogmct_problem *problem, ogmct_error *error)
{
    const ogmct_calibration *calibration = problem->calibration;
    if (problem->draft.spares_fbp) {
        problem->fbp = ogmct_allocate(ogmct_image_size(&problem->geometry), sizeof(float), error);
        return problem->fbp != NULL;
    }
    if (!problem->fbp)
        problem->fbp =
            ogmct_timed_fbp(problem->terms.projector, fbp_options(calibration, &problem->slab),
                            problem->rows.data, &problem->fbp_seconds, error);
    if (!ogmct_device_is_well(calibration->device, error) || !problem->fbp)
        return false;
    ogmct_keep_free_pixels(problem, problem->fbp);
    problem->passes += ogmct_fbp_passes(&problem->geometry);
    return true;
}

/* The FBP comes first, since it needs room that the cost will take. */
bool ogmct_problem_build(ogmct_problem *problem, bool is_solved, const float *floor,
                         ogmct_error *error)
{
    const ogmct_calibration *calibration = problem->calibration;
    if (is_solved && !subtract_exterior(problem, error))
        return false;
    problem->terms.subdomain.floor = floor;
    problem->terms.projector = ogmct_solving_projector(calibration, &problem->geometry, error);
    if (!problem->terms.projector)
        return false;
    if (is_solved &&
        (!take_fbp(problem, error) ||
         (ogmct_has_beyond(&problem->slab) && !subtract_beyond(problem, error)) ||
         (calibration->scan->has_phantom && !problem->truth && !draw_truth(problem, error))))
        return false;
    problem->cost = ogmct_cost_create(&problem->terms, error);
    return problem->cost != NULL;
}

bool ogmct_problem_move_center(ogmct_problem *problem, double center, ogmct_error *error)
{
    ogmct_cost_destroy(problem->cost);
    ogmct_projector_destroy(problem->terms.projector);
    free(problem->fbp);
    free(problem->interior);
    problem->cost = NULL;
    problem->terms.projector = NULL;
    problem->fbp = problem->interior = NULL;
    problem->geometry.center = center;
    problem->is_bound_tight = false;
    bool is_built = ogmct_problem_build(problem, true, problem->terms.subdomain.floor, error);
    problem->image = problem->fbp;
    return is_built;
}

/* It holds y, w, the mask, the truth and the projector throughout, and the cost one more set of
 * sinograms after the FBP. */
double ogmct_problem_bytes(const ogmct_calibration *calibration, const ogmct_slab *slab,
                           double working)
{
    const ogmct_grid *grid = &calibration->grid;
    ogmct_geometry part = ogmct_slab_geometry(grid, slab);
    double image = ogmct_image_bytes(&part), data = ogmct_data_bytes(&part);
    double truth =
        calibration->scan->has_phantom
            ? sizeof(float) * (double)(ogmct_length(slab->kept) * ogmct_written_pixels(grid))
            : 0;
    double mask =
        ogmct_hides_pixels(grid) ? sizeof(float) * (double)ogmct_pixel_count(&grid->kept) : 0;
    double loaded = 2 * data + image / 4,
           held = loaded + (grid->coarsening ? data : 0) + truth + mask +
                  ogmct_projector_bytes(&part, ogmct_solving_kind(calibration), 1),
           fbp = image + ogmct_fbp_bytes(&part, fbp_options(calibration, slab));
    double beyond = ogmct_has_beyond(slab)
                        ? image + ogmct_max(ogmct_exterior_bytes(grid, &part, slab->beyond),
                                            ogmct_draft_bytes(calibration, slab))
                        : 0,
           loading = ogmct_part_bytes(&calibration->loader, part.rows, part.views);
    if (ogmct_is_cone_on_circle(&part) && part.rows < grid->solved.rows)
        loading = ogmct_max(loading, ogmct_stored_rows_bytes(&calibration->loader, part.rows));
    return ogmct_max(loading, ogmct_max(loaded + ogmct_exterior_bytes(grid, &part, (ogmct_halo){0}),
                                        held + ogmct_max(ogmct_max(fbp, beyond), data + working)));
}

bool ogmct_problem_start(const ogmct_problem *problem, float *image, ogmct_error *error)
{
    size_t size = ogmct_image_size(&problem->geometry);
    if (problem->options->starts_at_zero)
        memset(image, 0, size * sizeof *image);
    else if (problem->draft.self) {
        if (!ogmct_read_draft(problem->draft, &problem->calibration->grid, problem->slab.slices,
                              image, error))
            return false;
    } else if (image != problem->fbp)
        ogmct_copy_floats(image, problem->fbp, size);
    if (!problem->options->start.locator)
        return true;
    bool is_read = read_slices(problem, &problem->options->start, take_start, image, error);
    ogmct_keep_free_pixels(problem, image);
    return is_read;
}

double ogmct_problem_lipschitz(const ogmct_problem *problem)
{
    return problem->lipschitz_data + ogmct_penalty_lipschitz(&problem->terms.penalty);
}
