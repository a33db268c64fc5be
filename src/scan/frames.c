#include "scan/frames.h"

#include "io/arrays/keyed_frames.h"

#include <stdlib.h>

static ogmct_dataset *open_stack(const ogmct_frame_options *options, const ogmct_source *source,
                                 ogmct_error *error)
{
    return ogmct_source_open(source, options->raw.rank ? &options->raw : NULL, error);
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

static bool pick_projections(const ogmct_source *image_key, ogmct_frames *frames,
                             ogmct_error *error)
{
    if (!image_key->locator)
        return true;
    frames->keys = ogmct_read_list(image_key, &frames->key_count, &(ogmct_phrase){""}, error);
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
static bool open_field(const ogmct_frame_options *options, int key, ogmct_frames *frames,
                       ogmct_error *error)
{
    bool is_flat = key == OGMCT_KEY_FLAT;
    const ogmct_source *own = is_flat ? &options->flats : &options->darks;
    ogmct_dataset **field = is_flat ? &frames->flats : &frames->darks;
    if (own->locator)
        return (*field = open_stack(options, own, error)) != NULL;
    if ((is_flat ? options->drops_flats : options->drops_darks) || !has_key(frames, key))
        return true;
    ogmct_dataset *all = open_stack(options, &options->projections, error);
    *field = all ? ogmct_keyed_frames(all, frames->keys, key, error) : NULL;
    return *field != NULL;
}

bool ogmct_frames_open(ogmct_context *context, const ogmct_frame_options *options,
                       ogmct_frames *frames)
{
    ogmct_error *error = context->error;
    *frames = (ogmct_frames){open_stack(options, &options->projections, error)};
    const ogmct_dataset *found = frames->projections;
    return found && check_stated_shape(options, found, error) &&
           (!*found->doubt || ogmct_warn(context, "data.projections: %s", found->doubt)) &&
           pick_projections(&options->image_key, frames, error) &&
           open_field(options, OGMCT_KEY_FLAT, frames, error) &&
           open_field(options, OGMCT_KEY_DARK, frames, error);
}

void ogmct_frames_release(ogmct_frames *frames)
{
    ogmct_dataset_close(frames->projections);
    ogmct_dataset_close(frames->flats);
    ogmct_dataset_close(frames->darks);
    free(frames->keys);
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
