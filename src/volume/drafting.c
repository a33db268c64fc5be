#include "volume/drafting.h"

/* No method has this name. */
static const char label[] = "draft";

static bool fill_part(ogmct_archive *archive, void *self, ogmct_error *error)
{
    const ogmct_problem *problem = self;
    ogmct_totals totals = {problem->fingerprint};
    return ogmct_archive_transfer(archive, &totals, sizeof totals, error) &&
           ogmct_archive_transfer(archive, problem->fbp,
                                  ogmct_image_size(&problem->geometry) * sizeof(float), error);
}

/* An FBP needs nothing from beyond the slab, and is its own draft. */
static bool draw(ogmct_problem *problem, bool iterates, ogmct_error *error)
{
    if (!iterates)
        problem->slab.beyond = (ogmct_halo){0};
    return ogmct_problem_build(problem, true, NULL, error) &&
           (!iterates || ogmct_solve_draft(problem, error));
}

static bool draft_slab(const ogmct_workload *work, const ogmct_slabs *slabs, size_t index,
                       ogmct_checkpoint *checkpoint)
{
    ogmct_context *context = work->context;
    ogmct_problem problem = {0};
    bool is_done =
        ogmct_tell(context, OGMCT_EVENT_PROGRESS, "drafting slab %zu of %zu", index + 1,
                   slabs->count) &&
        ogmct_problem_load(context, work->problem, work->calibration, slabs, index, &problem) &&
        draw(&problem, work->methods->iterates, context->error) &&
        ogmct_save_part(checkpoint, label, index, fill_part, &problem);
    ogmct_problem_release(&problem);
    return is_done;
}

bool ogmct_make_draft(const ogmct_workload *work, const ogmct_slabs *slabs,
                      ogmct_checkpoint *checkpoint)
{
    for (size_t index = 0; slabs->is_lean && index < slabs->count; index++)
        if (!ogmct_has_part(checkpoint, label, index) &&
            !draft_slab(work, slabs, index, checkpoint))
            return false;
    return true;
}

static const float *slice_at(void *image, size_t slice, ogmct_error *error)
{
    return ogmct_solved_slice(image, slice, error);
}

static bool has_fbp(const ogmct_method_list *list)
{
    for (size_t i = 0; i < list->count; i++)
        if (list->methods[i].is_direct)
            return true;
    return false;
}

bool ogmct_lend_draft(const ogmct_workload *work, const ogmct_checkpoint *checkpoint,
                      const ogmct_slabs *slabs, size_t index, ogmct_solved_image *image,
                      ogmct_problem *problem)
{
    *image = (ogmct_solved_image){checkpoint, slabs, label, .index = index};
    if (!slabs->is_lean)
        return true;
    problem->draft = (ogmct_draft){image, slice_at, !has_fbp(work->methods)};
    ogmct_totals totals;
    return ogmct_open_part(checkpoint, label, index, &image->part, &totals) &&
           ogmct_check_same_data(checkpoint, image->part.version, totals.fingerprint,
                                 problem->fingerprint);
}
