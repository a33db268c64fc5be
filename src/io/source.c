#include "io/source.h"

#include "io/arrays/memory_array.h"
#include "io/locator.h"

ogmct_sample ogmct_sample_of_type(int type)
{
    static const ogmct_sample types[] = {
        {OGMCT_UNSIGNED, 8}, {OGMCT_UNSIGNED, 16}, {OGMCT_UNSIGNED, 32}, {OGMCT_UNSIGNED, 64},
        {OGMCT_SIGNED, 8},   {OGMCT_SIGNED, 16},   {OGMCT_SIGNED, 32},   {OGMCT_SIGNED, 64},
        {OGMCT_FLOAT, 16},   {OGMCT_FLOAT, 32},    {OGMCT_FLOAT, 64}};
    return types[type];
}

ogmct_dataset *ogmct_open_raw_setting(ogmct_task *task, ogmct_key key, const ogmct_raw_layout *raw)
{
    const ogmct_setting *setting = &task->settings.of[key];
    const ogmct_given_array *array = &setting->array;
    ogmct_dataset *dataset =
        array->values
            ? ogmct_memory_array_open(setting->text, array->values,
                                      ogmct_sample_of_type(array->type), array->shape, task->error)
            : ogmct_dataset_open(setting->text, raw, task->error);
    if (!dataset)
        ogmct_error_blame(task->error, ogmct_key_info_of(key)->name);
    return dataset;
}

ogmct_dataset *ogmct_open_setting(ogmct_task *task, ogmct_key key)
{
    return ogmct_open_raw_setting(task, key, NULL);
}

bool ogmct_names_array(const ogmct_task *task, ogmct_key key)
{
    const char *locator = ogmct_path_of(&task->settings, key);
    return ogmct_is_array(&task->settings, key) || ogmct_is_data_file(locator) ||
           ogmct_locate(locator).inner;
}
