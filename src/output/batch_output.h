/* A batch's output directory: a folder for each scan, and the page that lists them. Until all are
 * finished it also has the archive .ogmct-batch, with a description of the settings. Of a team,
 * only the first member writes, but all make the calls. */
#ifndef OGMCT_OUTPUT_BATCH_OUTPUT_H
#define OGMCT_OUTPUT_BATCH_OUTPUT_H

#include "output/scan_record.h"

/* The caller sets the first two fields and zeroes the rest, and then releases it. */
typedef struct {
    ogmct_context *context;
    const ogmct_output_options *options; /* its directory's operands are the scans */
    size_t count;
    ogmct_batch_row *rows;
    ogmct_scan_record *records;
    char **folders;
    const char *page; /* its name, without the ending */
    ogmct_lock lock;
} ogmct_batch_output;

/* Names the folders, and writes nothing. */
bool ogmct_batch_output_start(ogmct_batch_output *output);
void ogmct_batch_output_release(ogmct_batch_output *output);

/* Those of an unfinished batch, as a new string; or NULL. */
char *ogmct_unfinished_batch_settings(const ogmct_batch_output *output);

/* Keeps other runs out of the directory, and marks it as an unfinished batch's. */
bool ogmct_batch_output_reserve(ogmct_batch_output *output, char *settings);

/* Writes the page as things stand. The second first puts all PNGs on one grey scale, and takes the
 * mark away if the batch is complete. */
bool ogmct_batch_output_update(const ogmct_batch_output *output);
bool ogmct_batch_output_finish(const ogmct_batch_output *output, bool is_complete);

/* The table of scans, and which files are where. */
bool ogmct_batch_output_print(const ogmct_batch_output *output, FILE *printout);

#endif
