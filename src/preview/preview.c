#include "preview/preview.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "output/slice_deck.h"

#include <stdlib.h>
#include <string.h>

/* A strip has so many pictures on each side of the automatic one. */
enum { SIDE_STEPS = 2, STRIP_LENGTH = 2 * SIDE_STEPS + 1 };

static void release_row(ogmct_picture_row *row)
{
    for (size_t i = 0; i < OGMCT_MOST_SWEPT; i++)
        free(row->pictures[i].values);
}

void ogmct_preview_release(ogmct_preview *preview)
{
    release_row(&preview->slices);
    release_row(&preview->centers);
    release_row(&preview->strengths);
    release_row(&preview->sweep);
    ogmct_cuts_release(&preview->cuts);
    free(preview->volume);
}

/* Returns the picture, which is still to be made. */
static ogmct_picture *place_in(ogmct_picture_row *row, size_t index, ogmct_phrase label)
{
    row->labels[index] = label;
    row->exhibits[index] = (ogmct_exhibit){row->labels[index].text, &row->pictures[index]};
    row->count = index < row->count ? row->count : index + 1;
    return &row->pictures[index];
}

static bool keep_detail(const ogmct_preview_slice *shown, ogmct_detail detail, ogmct_picture *part)
{
    ogmct_picture whole;
    bool is_kept = ogmct_picture_preview_slice(shown, &whole) &&
                   ogmct_cut_out(&whole, detail, part, shown->work->context->error);
    free(whole.values);
    return is_kept;
}

static bool keep_slice(const ogmct_preview_slice *shown, size_t index, ogmct_preview *preview)
{
    const ogmct_layout *layout = &shown->work->calibration->loader.layout;
    ogmct_phrase label =
        layout->whole.rows > 1 ? ogmct_name_row(layout, shown->slice) : shown->method->name;
    ogmct_picture whole;
    bool is_kept =
        ogmct_picture_preview_slice(shown, &whole) &&
        ogmct_shrink(&whole, OGMCT_LONGEST_PICTURE, place_in(&preview->slices, index, label),
                     shown->work->context->error);
    free(whole.values);
    return is_kept;
}

static bool keep_volume(const ogmct_preview_slice *shown, ogmct_preview *preview)
{
    ogmct_error *error = shown->work->context->error;
    ogmct_image_shape shape = ogmct_written_shape(shown->slabs.grid);
    size_t pixels = shape.rows * shape.columns;
    preview->volume = ogmct_allocate(shape.slices, pixels * sizeof(float), error);
    if (!preview->volume || !ogmct_cuts_start(&preview->cuts, shown->slabs.grid, error))
        return false;
    for (size_t slice = 0; slice < shape.slices; slice++) {
        ogmct_copy_preview_slice(shown, slice, preview->volume + slice * pixels);
        ogmct_cuts_take(&preview->cuts, slice, preview->volume + slice * pixels);
    }
    return true;
}

/* Outwards from the automatic one, since each solve starts from the one before. A β that was given
 * takes no notice of the sharpness. */
static bool try_strengths(ogmct_preview_slice *shown, ogmct_preview *preview)
{
    const ogmct_calibration *calibration = shown->work->calibration;
    const ogmct_calibration_options *options = calibration->options;
    for (size_t i = 0; i < STRIP_LENGTH; i++) {
        size_t place = i <= SIDE_STEPS ? SIDE_STEPS - i : i;
        double sharper = (double)place - SIDE_STEPS,
               beta = calibration->penalty.beta * exp2(-sharper);
        ogmct_phrase label = isnan(options->penalty.beta)
                                 ? ogmct_phrase_of("sharpness = %g", options->sharpness + sharper)
                                 : ogmct_phrase_of("beta = %.4g", beta * preview->beta_factor);
        if ((i > 0 && !ogmct_try_strength(shown, beta)) ||
            !keep_detail(shown, preview->detail, place_in(&preview->strengths, place, label)))
            return false;
    }
    return true;
}

static bool try_centers(ogmct_preview_slice *shown, ogmct_preview *preview)
{
    const ogmct_layout *layout = &shown->work->calibration->loader.layout;
    for (size_t i = 0; i < STRIP_LENGTH; i++) {
        double move = (double)i - SIDE_STEPS;
        ogmct_phrase label = ogmct_phrase_of("center = %.7g", layout->alignment.center +
                                                                  move * (double)layout->binning);
        if (!ogmct_try_center(shown, move) ||
            !keep_detail(shown, preview->detail, place_in(&preview->centers, i, label)))
            return false;
    }
    return true;
}

static bool study(ogmct_preview_slice *shown, ogmct_preview *preview)
{
    const ogmct_calibration *calibration = shown->work->calibration;
    ogmct_picture whole;
    if (!ogmct_picture_preview_slice(shown, &whole))
        return false;
    preview->detail = ogmct_find_detail(&whole);
    free(whole.values);
    preview->height =
        ((double)shown->slice + 0.5) / (double)ogmct_slice_count(&calibration->grid.kept);
    preview->method = shown->method;
    preview->passes = shown->passes;
    preview->data_term = ogmct_data_term_of(shown) / calibration->noise_cost;
    return (shown->method->is_direct || calibration->penalty.beta == 0 ||
            try_strengths(shown, preview)) &&
           try_centers(shown, preview);
}

bool ogmct_make_preview(const ogmct_workload *work, ogmct_preview *preview)
{
    bool crosses = ogmct_crosses_slices(&work->calibration->grid.kept);
    ogmct_selection slices = ogmct_select_all(1);
    bool is_going =
        crosses || ogmct_select_slices(work->context, &work->calibration->loader, &slices);
    for (size_t i = 0; is_going && i < slices.count; i++) {
        ogmct_preview_slice shown;
        is_going = ogmct_solve_preview_slice(work, ogmct_selected(slices, i), &shown) &&
                   (crosses ? keep_volume(&shown, preview) : keep_slice(&shown, i, preview)) &&
                   (i != slices.count / 2 || study(&shown, preview));
        ogmct_preview_slice_release(&shown);
    }
    return is_going;
}

bool ogmct_add_to_sweep(const ogmct_workload *work, const char *label, ogmct_preview *preview)
{
    ogmct_preview_slice shown;
    size_t slice =
        (size_t)(preview->height * (double)ogmct_slice_count(&work->calibration->grid.kept));
    ogmct_misfit misfit = work->calibration->survey.fit.verdict.misfit;
    preview->excesses[preview->sweep.count] = isnan(misfit.left) ? NAN : ogmct_excess_of(misfit);
    ogmct_phrase full = isnan(misfit.left)
                            ? ogmct_phrase_of("%s", label)
                            : ogmct_phrase_of("%s, misfit %.2f%%", label, 100 * misfit.left);
    bool is_added =
        ogmct_solve_preview_slice(work, slice, &shown) &&
        keep_detail(&shown, preview->detail, place_in(&preview->sweep, preview->sweep.count, full));
    ogmct_preview_slice_release(&shown);
    return is_added;
}

static bool read_volume(void *self, size_t image, size_t slice, float *pixels, ogmct_error *error)
{
    (void)image;
    (void)error;
    const ogmct_preview *preview = self;
    size_t count = preview->cuts.shape.rows * preview->cuts.shape.columns;
    memcpy(pixels, preview->volume + slice * count, count * sizeof *pixels);
    return true;
}

static ogmct_strip strip_of(const ogmct_picture_row *row, ogmct_phrase title, const char *advice)
{
    return (ogmct_strip){title, advice, row->exhibits, row->count, row->count / 2};
}

static void mark_best_fit(ogmct_preview *preview)
{
    size_t best = 0;
    for (size_t i = 0; i < preview->sweep.count; i++)
        best = preview->excesses[i] < preview->excesses[best] ? i : best;
    if (preview->sweep.count > 1 && !isnan(preview->excesses[best]))
        preview->sweep.labels[best] =
            ogmct_phrase_of("%s, the best", preview->sweep.labels[best].text);
}

bool ogmct_write_preview(const ogmct_directory *directory, const char *stem, ogmct_preview *preview,
                         const ogmct_calibration *calibration, const char *swept_key,
                         ogmct_page page)
{
    mark_best_fit(preview);
    const ogmct_strip all[] = {
        strip_of(&preview->sweep, ogmct_phrase_of("Sweep of %s", swept_key),
                 "Each picture has the geometry that was found, and chooses the rest anew. The "
                 "remainder of this page has the marked value."),
        strip_of(&preview->centers, ogmct_phrase_of("Centres"),
                 "A wrong centre draws arcs from small features, or doubles edges. If another "
                 "picture is cleaner than the marked one, set geometry.center to its value."),
        strip_of(&preview->strengths, ogmct_phrase_of("Strengths"),
                 "Each picture has half the penalty of the one before, and so more detail and more "
                 "noise. To take another than the marked one, set that key in [penalty].")};
    ogmct_strip strips[OGMCT_COUNT(all)];
    for (size_t i = 0; i < OGMCT_COUNT(all); i++)
        if (all[i].count > 0)
            strips[page.strip_count++] = all[i];
    ogmct_exhibit volume = {preview->method->name.text, preview->cuts.pictures};
    ogmct_slice_deck deck = {calibration, 1, preview, read_volume};
    page.strips = strips;
    page.unexplained = &calibration->survey.fit.verdict.residual;
    page.exhibits = preview->volume ? &volume : preview->slices.exhibits;
    page.exhibit_count = preview->volume ? 1 : preview->slices.count;
    page.best = page.exhibit_count / 2;
    page.cuts = preview->cuts.shape.slices > 1 ? 3 : 1;
    page.deck = preview->volume ? ogmct_deck_of(&deck) : (ogmct_deck){0};
    bool is_written = ogmct_write_output(directory, stem, ".html", ogmct_write_page, &page);
    ogmct_slice_deck_release(&deck);
    return is_written;
}
