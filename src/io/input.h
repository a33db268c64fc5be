/* What a setting names as input: a file, a series, or a caller's array. */
#ifndef OGMCT_IO_INPUT_H
#define OGMCT_IO_INPUT_H

#include "base/context.h"
#include "base/phrase.h"
#include "io/formats/raw.h"
#include "io/text/columns.h"

/* Everything in it is borrowed. */
typedef struct {
    const char *key;     /* the setting's name, for errors */
    const char *locator; /* NULL if there is no such input */
    const void *values;  /* of an array in memory; else NULL */
    ogmct_sample sample;
    size_t shape[3];
    const unsigned char *is_masked; /* for each of its values; NULL if none is missing */
} ogmct_input;

/* Whether it is an array of any kind, rather than text. */
bool ogmct_is_array_input(const ogmct_input *input);

/* `raw` is as for ogmct_dataset_open. */
ogmct_dataset *ogmct_input_open(const ogmct_input *input, const ogmct_raw_layout *raw,
                                ogmct_error *error);

/* Warns of what is odd about the source's open dataset, unless that has been said already. */
bool ogmct_tell_caveat(ogmct_context *context, const ogmct_input *input,
                       const ogmct_dataset *dataset);

/* The same for a source that is read elsewhere, where its errors show. It may be none, or text. */
bool ogmct_tell_input_caveat(ogmct_context *context, const ogmct_input *input);

/* A table from a text file or from an array: [row][form's column], for the caller to free; or NULL.
 * Unless it is NULL, `unit` gets the one that the file names, or "". */
double *ogmct_read_numbers(const ogmct_input *input, const ogmct_table_form *form, size_t *rows,
                           ogmct_phrase *unit, ogmct_error *error);

#endif
