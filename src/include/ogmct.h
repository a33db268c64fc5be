/* ogmct: model-based CT reconstruction.
 *
 * A job holds settings, given by key as in docs/configuration.md, and carries out commands. The
 * library never prints or exits. It uses as many threads as OpenMP gives the calling thread. A job
 * serves one call at a time. */
#ifndef OGMCT_H
#define OGMCT_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The values are the program's exit statuses. */
typedef enum {
    OGMCT_OK = 0,
    OGMCT_FAILED = 1,
    OGMCT_BAD_INPUT = 2,
    OGMCT_CANCELLED = 130
} ogmct_status;

typedef enum { OGMCT_EVENT_NOTE, OGMCT_EVENT_WARNING, OGMCT_EVENT_PROGRESS } ogmct_event_kind;

/* Later releases may add kinds, and fields at the end. */
typedef struct {
    ogmct_event_kind kind;
    const char *text; /* one line of printable UTF-8, valid during the call */
} ogmct_event;

/* Called on the thread that gave the command. Returning other than 0 cancels it. */
typedef int ogmct_observer(void *context, const ogmct_event *event);

typedef struct ogmct_job ogmct_job;

const char *ogmct_version(void);

/* Every key starts at its default. Returns NULL if memory has run out. */
ogmct_job *ogmct_job_create(void);
void ogmct_job_destroy(ogmct_job *job);

void ogmct_job_observe(ogmct_job *job, ogmct_observer *observer, void *context);

/* Takes a config, whose input paths are relative to it, or a Data Exchange or NXtomo file. On
 * failure no setting changes. */
ogmct_status ogmct_job_read_config(ogmct_job *job, const char *path);

/* `key` is "section.key". Paths are relative to the working directory; "" restores the default. */
ogmct_status ogmct_job_set(ogmct_job *job, const char *key, const char *value);

/* The commands of the same names. They write into output.directory or the printout, and leave the
 * settings as they were. */
ogmct_status ogmct_job_run(ogmct_job *job);
ogmct_status ogmct_job_simulate(ogmct_job *job);
ogmct_status ogmct_job_project(ogmct_job *job, const char *image_path);
ogmct_status ogmct_job_matrix(ogmct_job *job);
ogmct_status ogmct_job_compare(ogmct_job *job, size_t count, const char *const *log_paths);
ogmct_status ogmct_job_bounds(ogmct_job *job);
ogmct_status ogmct_job_coefficients(ogmct_job *job, const char *method);
ogmct_status ogmct_job_prepare(ogmct_job *job);
ogmct_status ogmct_job_info(ogmct_job *job, const char *data_path);
ogmct_status ogmct_job_init(ogmct_job *job, const char *data_path); /* which may be NULL */

/* What the last call has to show, such as a table of results, and why it failed. Either may be "",
 * and both are valid until the next call. */
const char *ogmct_job_printout(const ogmct_job *job);
const char *ogmct_job_error(const ogmct_job *job);

#ifdef __cplusplus
}
#endif

#endif
