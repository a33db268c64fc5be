/* ogmct: model-based CT reconstruction.
 *
 * A job holds settings, given by key as in docs/configuration.md, and carries out commands. The
 * library never prints or exits. It uses as many threads as OpenMP gives the calling thread. A job
 * serves one call at a time, and several jobs may run at once on different threads. docs/library.md
 * has examples.
 *
 * Projections are [view][row][column], and images [slice][row][column]. */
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
    /* For the progress of an iteration. Otherwise the method is NULL. */
    const char *method;
    size_t iteration;
    double cost;
} ogmct_event;

/* Called on the thread that gave the command. Returning other than 0 cancels it. */
typedef int ogmct_observer(void *context, const ogmct_event *event);

typedef struct ogmct_job ogmct_job;

const char *ogmct_version(void);

/* Sets how many threads the calling thread's calls use, as omp_set_num_threads would, unless
 * `count` is below 1. Returns the number before. Since 0.2. */
int ogmct_use_threads(int count);

/* Every key starts at its default. Returns NULL if memory has run out. */
ogmct_job *ogmct_job_create(void);
void ogmct_job_destroy(ogmct_job *job);

void ogmct_job_observe(ogmct_job *job, ogmct_observer *observer, void *context);

/* Takes a config, whose input paths are relative to it; the name of an example; or a Data Exchange,
 * NXtomo, .xtekct, .log or .pca file. On failure no setting changes. */
ogmct_status ogmct_job_read_config(ogmct_job *job, const char *path);

/* `key` is "section.key". Paths are relative to the working directory; "" restores the default. */
ogmct_status ogmct_job_set(ogmct_job *job, const char *key, const char *value);

/* An array in place of the file that a key would name, such as data.projections or geometry.angles.
 * `type` is one of data.type's words. The values are in C order, and are borrowed until the key is
 * set again or the job is destroyed. A list has one frame and one row. */
ogmct_status ogmct_job_set_array(ogmct_job *job, const char *key, const char *type,
                                 const void *values, size_t frames, size_t rows, size_t columns);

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

/* Since 0.2. With no names, the second lists the examples. */
ogmct_status ogmct_job_preview(ogmct_job *job);
ogmct_status ogmct_job_examples(ogmct_job *job, size_t count, const char *const *names);

/* Runs each of the scans as data.projections, into a folder of its name; with none, it is
 * ogmct_job_run. If some fail it does the rest, and still has their table as its printout. Since
 * 0.3. */
ogmct_status ogmct_job_run_batch(ogmct_job *job, size_t count, const char *const *scans);

/* From here on, one key that takes a number may be given a list, which ogmct_job_preview sweeps and
 * the other commands refuse. Since 0.2. */
void ogmct_job_allow_sweep(ogmct_job *job);

/* What the last call has to show, such as a table of results, and why it failed. Either may be "",
 * and both are valid until the next call. */
const char *ogmct_job_printout(const ogmct_job *job);
const char *ogmct_job_error(const ogmct_job *job);

/* As ogmct_job_run, but it writes no file: each method leaves a result, and the printout is the
 * text of summary.json. The volume must fit in memory in one piece. */
ogmct_status ogmct_job_reconstruct(ogmct_job *job);

/* Returns f(x), and overwrites `gradient`. A value that is not finite ends the call. */
typedef double ogmct_function(void *context, const float *x, float *gradient);

/* Minimises a smooth convex function of `size` floats, whose gradient has that Lipschitz constant,
 * by the one method in solver.methods. It goes by [solver], image.min and image.max. x is the
 * start, and becomes the minimiser. The result has the log, and no image. */
ogmct_status ogmct_job_minimize(ogmct_job *job, ogmct_function *function, void *context,
                                double lipschitz, size_t size, float *x);

/* Later releases may add fields at the end. */
typedef struct {
    const char *method;
    const char *stop; /* "tolerance", "iterations" or "direct" */
    const float *image;
    size_t slices, size;    /* a slice is size × size; 0 if it is oblong */
    const char *log_header; /* the names of the log's columns, as in METHOD.csv */
    const double *log;      /* [log_rows][log_columns], with NaN for an empty cell */
    size_t log_rows, log_columns;
    size_t rows, columns; /* the image is [slices][rows][columns]; since 0.2 */
} ogmct_result;

/* Of the last call, in the order of the methods; NULL past the last. Valid until the next call. */
const ogmct_result *ogmct_job_result(const ogmct_job *job, size_t index);

/* The system matrix A of a job's geometry, with no mask. It outlives the job, and serves one call
 * at a time. */
typedef struct ogmct_system ogmct_system;

ogmct_status ogmct_job_create_system(ogmct_job *job, ogmct_system **system);
void ogmct_system_destroy(ogmct_system *system);
void ogmct_system_shapes(const ogmct_system *system, size_t image[3], size_t projections[3]);

/* Each overwrites its second array with A, or its transpose, times its first. */
void ogmct_system_project(ogmct_system *system, const float *image, float *projections);
void ogmct_system_back_project(ogmct_system *system, const float *projections, float *image);

#ifdef __cplusplus
}
#endif

#endif
