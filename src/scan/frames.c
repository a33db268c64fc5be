#include "scan/frames.h"

#include "base/memory.h"
#include "config/file_metadata.h"
#include "io/arrays/keyed_frames.h"
#include "io/source.h"
#include "io/text/angle_list.h"

#include <stdlib.h>

static double *read_vector(ogmct_dataset *array, size_t *count, ogmct_phrase *unit,
                           ogmct_error *error)
{
    *count = array->rows * array->columns;
    snprintf(unit->text, sizeof unit->text, "%s", array->unit);
    bool is_vector = (array->frames == 1 && (array->rows == 1 || array->columns == 1)) ||
                     ogmct_reject(error, "%s: the shape is %s, which is no list", array->name,
                                  ogmct_dataset_shape(array).text);
    double *values = is_vector ? ogmct_allocate(*count, sizeof *values, error) : NULL;
    if (values && !array->read(array, 0, ogmct_select_all(array->rows), values, error)) {
        free(values);
        values = NULL;
    }
    ogmct_dataset_close(array);
    return values;
}

double *ogmct_read_list(ogmct_task *task, ogmct_key key, size_t *count, ogmct_phrase *unit)
{
    const char *locator = ogmct_path_of(&task->settings, key);
    *unit = (ogmct_phrase){""};
    ogmct_dataset *array = NULL;
    if (ogmct_names_array(task, key)) {
        array = ogmct_open_setting(task, key);
        if (!array)
            return NULL;
    }
    double *values = array ? read_vector(array, count, unit, task->error)
                           : ogmct_angle_list_read(locator, count, task->error);
    if (!values)
        ogmct_error_blame(task->error, ogmct_key_info_of(key)->name);
    return values;
}

static bool plan_raw(ogmct_task *task, ogmct_raw_layout *raw)
{
    const ogmct_settings *settings = &task->settings;
    const ogmct_value *shape = &settings->of[OGMCT_DATA_SHAPE].value;
    bool has_type = ogmct_text_of(settings, OGMCT_DATA_TYPE) != NULL;
    if (shape->count == 0)
        return !has_type || ogmct_reject_setting(task->error, "data.type needs data.shape");
    if (!has_type || shape->count < 2 || shape->count > 3)
        return ogmct_reject_setting(task->error,
                                    "data.shape needs two or three sizes, and data.type");
    *raw =
        (ogmct_raw_layout){.rank = (int)shape->count,
                           .sample = ogmct_sample_of_type(ogmct_word_of(settings, OGMCT_DATA_TYPE)),
                           .offset = ogmct_count_of(settings, OGMCT_DATA_HEADER)};
    raw->sample.is_swapped =
        ogmct_is(settings, OGMCT_DATA_BYTE_ORDER, "big") != ogmct_is_big_endian();
    for (size_t axis = 0; axis < shape->count; axis++)
        raw->shape[axis] = (size_t)shape->items[axis];
    return true;
}

static ogmct_dataset *open_frames(ogmct_task *task, const ogmct_source *source, ogmct_key key)
{
    return ogmct_open_raw_setting(task, key, source->raw.rank ? &source->raw : NULL);
}

static bool check_stated_shape(ogmct_task *task, const ogmct_source *source)
{
    const ogmct_dataset *found = source->projections;
    const size_t sizes[] = {found->frames, found->rows, found->columns};
    for (int axis = 0; axis < source->raw.rank; axis++)
        if (source->raw.shape[axis] != sizes[axis + 3 - source->raw.rank])
            return ogmct_reject_setting(task->error, "data.shape is %s, but %s holds %s",
                                        ogmct_text_of(&task->settings, OGMCT_DATA_SHAPE),
                                        found->name, ogmct_dataset_shape(found).text);
    return !*found->doubt || ogmct_warn(task->context, "data.projections: %s", found->doubt);
}

static bool has_key(const ogmct_source *source, int key)
{
    for (size_t frame = 0; frame < source->key_count; frame++)
        if (source->keys[frame] == key)
            return true;
    return false;
}

static bool pick_projections(ogmct_task *task, ogmct_source *source)
{
    const ogmct_settings *settings = &task->settings;
    if (!ogmct_path_of(settings, OGMCT_DATA_IMAGE_KEY))
        return true;
    source->keys =
        ogmct_read_list(task, OGMCT_DATA_IMAGE_KEY, &source->key_count, &(ogmct_phrase){""});
    if (!source->keys)
        return false;
    if (source->key_count != source->projections->frames)
        return ogmct_reject_setting(
            task->error, "data.image_key has %zu values, but data.projections has %zu frames",
            source->key_count, source->projections->frames);
    if (!has_key(source, OGMCT_KEY_PROJECTION))
        return ogmct_reject_setting(task->error,
                                    "data.image_key has no 0, which marks a projection");
    source->projections =
        ogmct_keyed_frames(source->projections, source->keys, OGMCT_KEY_PROJECTION, task->error);
    return source->projections != NULL;
}

/* From their own file or, failing that, from among the projections. */
static bool open_field(ogmct_task *task, const ogmct_source *source, ogmct_key key, int image_key,
                       ogmct_dataset **field)
{
    if (ogmct_path_of(&task->settings, key))
        return (*field = open_frames(task, source, key)) != NULL;
    if (ogmct_is(&task->settings, key, "none") || !has_key(source, image_key))
        return true;
    ogmct_dataset *all = open_frames(task, source, OGMCT_DATA_PROJECTIONS);
    *field = all ? ogmct_keyed_frames(all, source->keys, image_key, task->error) : NULL;
    return *field != NULL;
}

bool ogmct_source_open(ogmct_task *task, ogmct_source *source)
{
    *source = (ogmct_source){0};
    if (!plan_raw(task, &source->raw))
        return false;
    source->projections = open_frames(task, source, OGMCT_DATA_PROJECTIONS);
    return source->projections && check_stated_shape(task, source) &&
           ogmct_adopt_description(task, source->projections->frames, &source->layout) &&
           pick_projections(task, source) &&
           open_field(task, source, OGMCT_DATA_FLATS, OGMCT_KEY_FLAT, &source->flats) &&
           open_field(task, source, OGMCT_DATA_DARKS, OGMCT_KEY_DARK, &source->darks);
}

void ogmct_source_release(ogmct_source *source)
{
    ogmct_dataset_close(source->projections);
    ogmct_dataset_close(source->flats);
    ogmct_dataset_close(source->darks);
    free(source->keys);
}
