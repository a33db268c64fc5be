#include "io/input.h"

#include "base/memory.h"
#include "io/arrays/masked_array.h"
#include "io/arrays/memory_array.h"
#include "io/locator.h"
#include "io/text/angle_list.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool ogmct_is_array_input(const ogmct_input *source)
{
    return source->values || ogmct_is_data_file(source->locator) ||
           ogmct_locate(source->locator).inner;
}

ogmct_dataset *ogmct_input_open(const ogmct_input *source, const ogmct_raw_layout *raw,
                                ogmct_error *error)
{
    ogmct_dataset *dataset = source->values
                                 ? ogmct_memory_array_open(source->locator, source->values,
                                                           source->sample, source->shape, error)
                                 : ogmct_dataset_open(source->locator, raw, error);
    dataset = ogmct_masked_array(dataset, source->is_masked, error);
    if (!dataset)
        ogmct_error_blame(error, source->key);
    return dataset;
}

bool ogmct_tell_caveat(ogmct_context *context, const ogmct_input *source,
                       const ogmct_dataset *dataset)
{
    ogmct_phrase start = ogmct_phrase_of("%s: %.100s", source->key, dataset->caveat);
    for (size_t i = 0; i < context->warning_count; i++)
        if (strncmp(context->warnings[i], start.text, strlen(start.text)) == 0)
            return true;
    return !*dataset->caveat || ogmct_warn(context, "%s: %s", source->key, dataset->caveat);
}

bool ogmct_tell_input_caveat(ogmct_context *context, const ogmct_input *source)
{
    ogmct_dataset *dataset =
        source->locator ? ogmct_input_open(source, NULL, &(ogmct_error){0}) : NULL;
    bool is_told = !dataset || ogmct_tell_caveat(context, source, dataset);
    ogmct_dataset_close(dataset);
    return is_told;
}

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

double *ogmct_read_list(const ogmct_input *source, const ogmct_quantity *quantity, size_t *count,
                        ogmct_phrase *unit, ogmct_error *error)
{
    *unit = (ogmct_phrase){""};
    ogmct_dataset *array = NULL;
    if (ogmct_is_array_input(source)) {
        array = ogmct_input_open(source, NULL, error);
        if (!array)
            return NULL;
    }
    double *values = array ? read_vector(array, count, unit, error)
                           : ogmct_angle_list_read(source->locator, quantity, count, error);
    if (!values)
        ogmct_error_blame(error, source->key);
    return values;
}
