#include "source/frames.h"

#include "base/memory.h"
#include "io/arrays/flipped.h"
#include "io/arrays/joined.h"
#include "io/arrays/keyed_frames.h"
#include "io/arrays/transposed.h"
#include "io/formats/archive.h"
#include "io/locator.h"
#include "io/text/forms.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const ogmct_raw_layout *raw_layout(const ogmct_frame_options *options)
{
    return options->raw.rank ? &options->raw : NULL;
}

static ogmct_dataset *open_stack(ogmct_context *context, const ogmct_input *input,
                                 const ogmct_raw_layout *raw)
{
    ogmct_dataset *stack = ogmct_input_open(input, raw, context->error);
    if (!stack || ogmct_tell_caveat(context, input, stack))
        return stack;
    ogmct_dataset_close(stack);
    return NULL;
}

static ogmct_dataset *open_later_part(ogmct_context *context, const ogmct_frame_options *options,
                                      size_t part, const ogmct_dataset *earlier)
{
    ogmct_locator name = ogmct_name_of_part(options->projections.locator, part);
    ogmct_dataset *own =
        open_stack(context, &(ogmct_input){options->projections.key, name.text}, NULL);
    if (!own || (own->frames * part == earlier->frames && own->rows == earlier->rows &&
                 own->columns == earlier->columns))
        return own;
    ogmct_error_set(context->error, true,
                    "%s: the shape is %s, but the scan's first part has %zu x %zu x %zu", own->name,
                    ogmct_dataset_shape(own).text, earlier->frames / part, earlier->rows,
                    earlier->columns);
    ogmct_dataset_close(own);
    return NULL;
}

static ogmct_dataset *open_projections(ogmct_context *context, const ogmct_frame_options *options)
{
    ogmct_dataset *all = open_stack(context, &options->projections, raw_layout(options));
    for (size_t part = 1; all && part < options->parts; part++)
        all = ogmct_joined(all, open_later_part(context, options, part, all), context->error);
    return all;
}

/* A list, such as a single row's flat, lies neither way. */
static ogmct_dataset *transpose(const ogmct_frame_options *options, ogmct_dataset *stack,
                                ogmct_error *error)
{
    if (!stack || !options->is_transposed || stack->rank == 1)
        return stack;
    if (!options->rows.text || options->has_sinogram_pages)
        return ogmct_transposed(stack, 0, SIZE_MAX, error);
    size_t rows = stack->columns, first = ogmct_min_size(options->rows.start, rows),
           end = ogmct_min_size(options->rows.stop, rows);
    return options->flips_rows ? ogmct_transposed(stack, rows - end, rows - first, error)
                               : ogmct_transposed(stack, first, end, error);
}

static ogmct_dataset *flip(const ogmct_frame_options *options, ogmct_dataset *stack,
                           bool is_page_a_row, ogmct_error *error)
{
    return ogmct_flipped(stack,
                         (ogmct_flips){options->flips_rows && is_page_a_row,
                                       options->flips_rows && !is_page_a_row,
                                       options->flips_columns},
                         error);
}

static ogmct_dataset *orient_views(const ogmct_frame_options *options, ogmct_dataset *stack,
                                   ogmct_error *error)
{
    stack = transpose(options, stack, error);
    return flip(options, stack, stack && ogmct_has_sinogram_pages(options, stack), error);
}

static bool check_stated_shape(const ogmct_frame_options *options, const ogmct_dataset *found,
                               ogmct_error *error)
{
    const size_t sizes[] = {found->frames, found->rows, found->columns};
    for (int axis = 0; axis < options->raw.rank; axis++)
        if (options->raw.shape[axis] != sizes[axis + 3 - options->raw.rank])
            return ogmct_reject_setting(error, "data.shape is %s, but %s holds %s",
                                        options->raw_shape, found->name,
                                        ogmct_dataset_shape(found).text);
    return true;
}

static bool has_key(const ogmct_frames *frames, int key)
{
    for (size_t frame = 0; frame < frames->key_count; frame++)
        if (frames->keys[frame] == key)
            return true;
    return false;
}

static bool pick_projections(const ogmct_input *image_key, ogmct_frames *frames, ogmct_error *error)
{
    if (!image_key->locator)
        return true;
    frames->keys = ogmct_read_numbers(image_key, &ogmct_key_form, &frames->key_count, NULL, error);
    if (!frames->keys)
        return false;
    if (frames->key_count != frames->projections->frames)
        return ogmct_reject_setting(
            error, "data.image_key has %zu values, but data.projections has %zu frames",
            frames->key_count, frames->projections->frames);
    if (!has_key(frames, OGMCT_KEY_PROJECTION))
        return ogmct_reject_setting(error, "data.image_key has no 0, which marks a projection");
    frames->projections =
        ogmct_keyed_frames(frames->projections, frames->keys, OGMCT_KEY_PROJECTION, error);
    return frames->projections != NULL;
}

/* From their own file or, failing that, from among the projections. */
static bool open_field(ogmct_context *context, const ogmct_frame_options *options, int key,
                       ogmct_frames *frames)
{
    ogmct_error *error = context->error;
    bool is_flat = key == OGMCT_KEY_FLAT;
    const ogmct_input *own = is_flat ? &options->flats : &options->darks;
    if (!own->locator &&
        ((is_flat ? options->drops_flats : options->drops_darks) || !has_key(frames, key)))
        return true;
    ogmct_dataset *field =
        open_stack(context, own->locator ? own : &options->projections, raw_layout(options));
    if (field && !own->locator)
        field = ogmct_keyed_frames(field, frames->keys, key, error);
    field = transpose(options, field, error);
    size_t rows = ogmct_extent_of(options, frames->projections).rows;
    field = flip(options, field, field && field->rows != rows, error);
    *(is_flat ? &frames->flats : &frames->darks) = field;
    return field != NULL;
}

bool ogmct_frames_open(ogmct_context *context, const ogmct_frame_options *options,
                       ogmct_frames *frames)
{
    ogmct_error *error = context->error;
    *frames = (ogmct_frames){open_projections(context, options)};
    if (!frames->projections || !check_stated_shape(options, frames->projections, error) ||
        !pick_projections(&options->image_key, frames, error))
        return false;
    frames->projections = orient_views(options, frames->projections, error);
    return frames->projections && ogmct_tell_input_caveat(context, &options->image_key) &&
           open_field(context, options, OGMCT_KEY_FLAT, frames) &&
           open_field(context, options, OGMCT_KEY_DARK, frames);
}

ogmct_dataset *ogmct_open_like_projections(ogmct_context *context,
                                           const ogmct_frame_options *options,
                                           const ogmct_input *input)
{
    return orient_views(options, open_stack(context, input, NULL), context->error);
}

void ogmct_frames_release(ogmct_frames *frames)
{
    ogmct_dataset_close(frames->projections);
    ogmct_dataset_close(frames->flats);
    ogmct_dataset_close(frames->darks);
    free(frames->keys);
    free(frames->is_flat_dropped);
    free(frames->is_dark_dropped);
}

bool ogmct_is_recorded(const ogmct_input *input, const ogmct_locator *recorded)
{
    if (!input->locator || input->values)
        return false;
    ogmct_location own = ogmct_locate(input->locator), other = ogmct_locate(recorded->text);
    struct stat a, b;
    if (strcmp(input->locator, recorded->text) == 0)
        return true;
    return stat(own.file, &a) == 0 && stat(other.file, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino &&
           strcmp(own.inner ? own.inner : "", other.inner ? other.inner : "") == 0;
}

double *ogmct_values_for(const ogmct_frames *frames, const ogmct_locator *list, int key,
                         size_t count, ogmct_phrase *unit, ogmct_error *error)
{
    size_t listed = 0, found = 0;
    double *values = ogmct_read_numbers(&(ogmct_input){"data.projections", list->text},
                                        &ogmct_angle_form, &listed, unit, error);
    for (size_t frame = 0; values && listed == frames->key_count && frame < listed; frame++)
        if (frames->keys[frame] == key)
            values[found++] = values[frame];
    if (!values || found == count || (listed == count && key == OGMCT_KEY_PROJECTION))
        return values;
    ogmct_error_set(error, true, "%s has %zu values, but there are %zu frames", list->text, listed,
                    frames->keys ? frames->key_count : count);
    free(values);
    return NULL;
}

bool ogmct_has_sinogram_pages(const ogmct_frame_options *options, const ogmct_dataset *stack)
{
    return stack->frames == 1 || options->has_sinogram_pages;
}

ogmct_extent ogmct_extent_of(const ogmct_frame_options *options, const ogmct_dataset *stack)
{
    return ogmct_has_sinogram_pages(options, stack)
               ? (ogmct_extent){stack->rows, stack->frames, stack->columns}
               : (ogmct_extent){stack->frames, stack->rows, stack->columns};
}

/* Enough to tell two scans apart, and quick to read. */
enum { IDENTIFYING_ROWS = 8 };

bool ogmct_identify_scan(ogmct_dataset *projections, uint32_t *identity, ogmct_error *error)
{
    size_t step = ogmct_pieces(projections->rows, IDENTIFYING_ROWS);
    ogmct_selection rows = {0, ogmct_pieces(projections->rows, step), step};
    float *values = ogmct_allocate(rows.count, projections->columns * sizeof *values, error);
    bool is_read = values && ogmct_dataset_read_floats(projections, projections->frames / 2, rows,
                                                       values, projections->columns, error);
    if (is_read)
        *identity = ogmct_checksum(0, values, rows.count * projections->columns * sizeof *values);
    free(values);
    return is_read;
}
