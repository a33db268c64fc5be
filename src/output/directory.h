/* One command being carried out: its settings, what it tells the user, and its output directory. */
#ifndef OGMCT_OUTPUT_DIRECTORY_H
#define OGMCT_OUTPUT_DIRECTORY_H

#include "base/context.h"
#include "commands/results.h"
#include "io/system/output.h"
#include "ogmct.h"
#include "settings/settings.h"

typedef struct {
    ogmct_settings settings; /* its own copy, in which it resolves what was left open */
    const char *config_path; /* NULL if no config was read */
    const char *const *operands;
    size_t operand_count;
    ogmct_context *context;
    void *request; /* what else the command takes or gives */
    FILE *printout;
    ogmct_results *results;

    ogmct_error *error;
} ogmct_task;

/* A new string: the path of the file `stem` + `ending` in the output directory. */
char *ogmct_output_path(ogmct_task *task, const char *stem, const char *ending);

/* Makes sure, before any long work, that the file can be written and is none of the inputs. */
bool ogmct_reserve_output(ogmct_task *task, const char *stem, const char *ending);

/* Likewise for a folder, which may exist if it holds only files that match the pattern. */
bool ogmct_reserve_folder(ogmct_task *task, const char *name, const char *pattern);

bool ogmct_write_output(ogmct_task *task, const char *stem, const char *ending, ogmct_writer *write,
                        const void *content);

/* If it is there. */
bool ogmct_remove_output(ogmct_task *task, const char *stem, const char *ending);

/* Ends the printout by saying which files are where. */
bool ogmct_print_outputs(ogmct_task *task, const char *files);

#endif
