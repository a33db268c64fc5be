/* One command being carried out: its settings, what it tells the user, and its output directory. */
#ifndef OGMCT_OUTPUT_DIRECTORY_H
#define OGMCT_OUTPUT_DIRECTORY_H

#include "base/team.h"
#include "commands/results.h"
#include "io/system/output.h"
#include "ogmct.h"
#include "settings/settings.h"

typedef struct {
    ogmct_settings settings; /* its own copy, in which it resolves what was left open */
    const char *config_path; /* NULL if no config was read */
    const char *const *operands;
    size_t operand_count;
    ogmct_observer *observer;
    void *context;
    void *request; /* what else the command takes or gives */
    FILE *printout;
    ogmct_results *results;
    char **warnings;
    size_t warning_count;
    bool is_cancelled;
    const ogmct_team *team; /* NULL for a process that is alone */
    ogmct_error *error;
} ogmct_task;

/* Tells the observer. Returns false, with the error set, once the task is cancelled. */
bool ogmct_tell(ogmct_task *task, ogmct_event_kind kind, const char *format, ...)
    OGMCT_PRINTF(3, 4);

/* The same for any event, whose text is printable. */
bool ogmct_announce(ogmct_task *task, const ogmct_event *event);

#define ogmct_note(task, ...) ogmct_tell(task, OGMCT_EVENT_NOTE, __VA_ARGS__)
#define ogmct_warn(task, ...) ogmct_tell(task, OGMCT_EVENT_WARNING, __VA_ARGS__)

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
