/* One command being carried out, and what the commands share. */
#ifndef OGMCT_COMMANDS_TASK_H
#define OGMCT_COMMANDS_TASK_H

#include "config/options.h"
#include "output/results.h"
#include "preprocess/corrections.h"

typedef struct {
    ogmct_context *context;
    ogmct_error *error;      /* the context's */
    ogmct_settings settings; /* its own copy, in which it records what was left open */
    const char *config_path; /* NULL if no config was read */
    const char *const *operands;
    size_t operand_count;
    void *request; /* what else the command takes or gives */
    FILE *printout;
    ogmct_results *results;
    /* Read from the settings by the two functions below. */
    ogmct_scan_options scan;
    ogmct_output_options output;
} ogmct_task;

/* `image` is one that the command was given to work on, or NULL. On failure too, `scan` is to be
 * released. */
bool ogmct_open_scan(ogmct_task *task, const ogmct_dataset *image, ogmct_scan *scan);

/* Comes after the scan is opened, if there is one. */
const ogmct_directory *ogmct_open_directory(ogmct_task *task);

/* Rejects a problem that is too large to hold whole: a projector, and so many images and sets of
 * sinograms. */
bool ogmct_check_footprint(const ogmct_task *task, const ogmct_geometry *geometry, double images,
                           double sinograms);

/* Gives `loader` the geometry that a run would find, for commands that need nothing else of the
 * data. On failure too, it is to be released. */
bool ogmct_find_geometry(ogmct_task *task, const ogmct_scan *scan, ogmct_loader *loader);

#endif
