#include "io/input.h"

#include "base/memory.h"
#include "io/arrays/masked_array.h"
#include "io/arrays/memory_array.h"
#include "io/locator.h"
#include "io/system/file.h"
#include "io/text/mdoc.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool ogmct_is_array_input(const ogmct_input *input)
{
    return input->values || ogmct_is_data_file(input->locator) ||
           ogmct_locate(input->locator).inner;
}

ogmct_dataset *ogmct_input_open(const ogmct_input *input, const ogmct_raw_layout *raw,
                                ogmct_error *error)
{
    ogmct_dataset *dataset = input->values
                                 ? ogmct_memory_array_open(input->locator, input->values,
                                                           input->sample, input->shape, error)
                                 : ogmct_dataset_open(input->locator, raw, error);
    dataset = ogmct_masked_array(dataset, input->is_masked, error);
    if (!dataset)
        ogmct_error_blame(error, input->key);
    return dataset;
}

bool ogmct_tell_caveat(ogmct_context *context, const ogmct_input *input,
                       const ogmct_dataset *dataset)
{
    ogmct_phrase start = ogmct_phrase_of("%s: %.100s", input->key, dataset->caveat);
    for (size_t i = 0; i < context->warning_count; i++)
        if (strncmp(context->warnings[i], start.text, strlen(start.text)) == 0)
            return true;
    return !*dataset->caveat || ogmct_warn(context, "%s: %s", input->key, dataset->caveat);
}

bool ogmct_tell_input_caveat(ogmct_context *context, const ogmct_input *input)
{
    ogmct_dataset *dataset =
        input->locator ? ogmct_input_open(input, NULL, &(ogmct_error){0}) : NULL;
    bool is_told = !dataset || ogmct_tell_caveat(context, input, dataset);
    ogmct_dataset_close(dataset);
    return is_told;
}

/* The values in each row of the table; 0 if the array has no such rows. */
static size_t width_in(const ogmct_dataset *array, const ogmct_table_form *form)
{
    if (form->count > 1 && array->rows * array->columns == form->count && array->columns > 1)
        return form->count;
    if (array->frames > 1)
        return array->rows * array->columns == 1 && form->required == 1;
    if (array->columns >= form->required && array->columns <= form->count)
        return array->columns;
    return array->rows == 1 && form->required == 1;
}

static double *read_array(ogmct_dataset *array, const ogmct_table_form *form, size_t *rows,
                          ogmct_error *error)
{
    size_t width = width_in(array, form), each = array->rows * array->columns;
    if (width == 0)
        return ogmct_error_set(error, true,
                               "%s: the shape is %s, but the %s need a row of %zu for each view",
                               array->name, ogmct_dataset_shape(array).text, form->plural,
                               form->count - form->extras),
               NULL;
    *rows = ogmct_product(array->frames, each) / width;
    double *values = ogmct_allocate(*rows, form->count * sizeof *values, error);
    for (size_t frame = 0; values && frame < array->frames; frame++)
        if (!array->read(array, frame, ogmct_select_all(array->rows), values + frame * each, error))
            return free(values), NULL;
    for (size_t row = *rows; values && width < form->count && row-- > 0;)
        for (size_t i = form->count; i-- > 0;)
            values[row * form->count + i] = i < width ? values[row * width + i] : 0;
    return values;
}

static double *read_text(const char *path, const ogmct_table_form *form, size_t *rows,
                         ogmct_error *error)
{
    return ogmct_has_ending(path, ".mdoc") && form->count == 1
               ? ogmct_read_mdoc_angles(path, rows, error)
               : ogmct_read_columns(path, form, rows, error);
}

double *ogmct_read_numbers(const ogmct_input *input, const ogmct_table_form *form, size_t *rows,
                           ogmct_phrase *unit, ogmct_error *error)
{
    bool is_array = ogmct_is_array_input(input);
    ogmct_dataset *array = is_array ? ogmct_input_open(input, NULL, error) : NULL;
    if (is_array && !array)
        return NULL;
    if (unit)
        *unit = ogmct_phrase_of("%s", array ? array->unit : "");
    double *values =
        array ? read_array(array, form, rows, error) : read_text(input->locator, form, rows, error);
    ogmct_dataset_close(array);
    if (!values)
        ogmct_error_blame(error, input->key);
    return values;
}
