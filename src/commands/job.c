/* The public interface: it keeps the settings, and runs each command as a task. */
#include "commands/commands.h"
#include "config/config.h"

#include "base/memory.h"
#include "commands/ranks.h"
#include "io/system/threads.h"
#include "settings/array_mask.h"

#include <locale.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

struct ogmct_job {
    ogmct_settings settings;
    char *config_path;
    ogmct_observer *observer;
    void *context;
    const ogmct_team *team;
    locale_t plain_locale, callers_locale; /* numbers have a decimal point whatever the caller's */
    char *printout;
    ogmct_results results;
    ogmct_error error;
};

int ogmct_use_threads(int count)
{
    ogmct_fit_threads("");
    int before = omp_get_max_threads();
    if (count > 0)
        omp_set_num_threads(count);
    return before;
}

ogmct_job *ogmct_job_create(void)
{
    ogmct_job *job = calloc(1, sizeof *job);
    if (!job)
        return NULL;
    job->plain_locale = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (job->plain_locale) {
        locale_t callers = uselocale(job->plain_locale);
        bool is_preset = ogmct_settings_preset(&job->settings, &job->error);
        uselocale(callers);
        if (is_preset)
            return job;
    }
    ogmct_job_destroy(job);
    return NULL;
}

void ogmct_job_destroy(ogmct_job *job)
{
    if (!job)
        return;
    ogmct_settings_release(&job->settings);
    if (job->plain_locale)
        freelocale(job->plain_locale);
    free(job->config_path);
    free(job->printout);
    ogmct_results_release(&job->results);
    free(job);
}

void ogmct_job_observe(ogmct_job *job, ogmct_observer *observer, void *context)
{
    job->observer = observer;
    job->context = context;
}

void ogmct_job_allow_sweep(ogmct_job *job)
{
    job->settings.sweep.is_allowed = true;
}

void ogmct_job_join(ogmct_job *job, const ogmct_team *team)
{
    job->team = team->size > 1 ? team : NULL;
}

const char *ogmct_job_printout(const ogmct_job *job)
{
    return job->printout ? job->printout : "";
}

const char *ogmct_job_error(const ogmct_job *job)
{
    return job->error.message;
}

const ogmct_result *ogmct_job_result(const ogmct_job *job, size_t index)
{
    return index < job->results.count ? &job->results.items[index].shown : NULL;
}

static void begin_call(ogmct_job *job)
{
    free(job->printout);
    job->printout = NULL;
    ogmct_results_release(&job->results);
    job->callers_locale = uselocale(job->plain_locale);
}

static ogmct_status end_call(ogmct_job *job, bool is_done)
{
    uselocale(job->callers_locale);
    if (is_done)
        job->error = (ogmct_error){0};
    return is_done ? OGMCT_OK : job->error.is_input ? OGMCT_BAD_INPUT : OGMCT_FAILED;
}

ogmct_status ogmct_job_read_config(ogmct_job *job, const char *path)
{
    begin_call(job);
    char *copy = ogmct_locate_config(path, &job->error);
    bool is_read = copy && ogmct_config_read(&job->settings, copy, &job->error);
    free(is_read ? job->config_path : copy);
    if (is_read)
        job->config_path = copy;
    return end_call(job, is_read);
}

ogmct_status ogmct_job_set(ogmct_job *job, const char *key, const char *value)
{
    begin_call(job);
    ogmct_key found;
    char *text = ogmct_find_key(key, &found, &job->error)
                     ? ogmct_locate_value(found, value, "", 0, &job->error)
                     : NULL;
    bool is_set = text && ogmct_settings_set(&job->settings, found, text, "", &job->error);
    free(text);
    return end_call(job, is_set);
}

ogmct_status ogmct_job_set_array(ogmct_job *job, const char *key, const char *type,
                                 const void *values, size_t frames, size_t rows, size_t columns)
{
    begin_call(job);
    if (type && strcmp(type, "mask") == 0)
        return end_call(job,
                        ogmct_settings_mask_array(&job->settings, key, values,
                                                  (size_t[]){frames, rows, columns}, &job->error));
    ogmct_key found;
    ogmct_value word;
    return end_call(
        job, ogmct_find_key(key, &found, &job->error) &&
                 ogmct_value_parse(ogmct_key_info_of(OGMCT_DATA_TYPE), type, &word, &job->error) &&
                 ogmct_settings_set_array(
                     &job->settings, found,
                     (ogmct_given_array){values, word.word, {frames, rows, columns}}, &job->error));
}

static ogmct_status serve(ogmct_job *job, ogmct_command *command, size_t count,
                          const char *const *operands, void *request)
{
    begin_call(job);
    ogmct_fit_threads("");
    size_t printed;
    bool is_shared = command == ogmct_command_run || command == ogmct_command_batch;
    ogmct_context context = {&job->error, is_shared ? job->team : NULL, job->observer,
                             job->context};
    ogmct_task task = {.config_path = job->config_path,
                       .operands = operands,
                       .operand_count = count,
                       .context = &context,
                       .request = request,
                       .results = &job->results,
                       .printout = open_memstream(&job->printout, &printed),

                       .error = &job->error};
    bool is_done =
        (task.printout || ogmct_fail(task.error, "out of memory")) &&
        (command == ogmct_command_preview || ogmct_refuse_sweep(&job->settings, task.error)) &&
        ogmct_settings_copy(&task.settings, &job->settings, task.error) && command(&task);
    if (task.printout)
        fclose(task.printout);
    ogmct_cite_origin(&task.settings, &job->error);
    ogmct_settings_release(&task.settings);
    ogmct_context_release(&context);
    ogmct_status status = end_call(job, is_done);
    return !is_done && context.is_cancelled ? OGMCT_CANCELLED : status;
}

static ogmct_status carry_out(ogmct_job *job, ogmct_command *command, size_t count,
                              const char *const *operands)
{
    return serve(job, command, count, operands, NULL);
}

ogmct_status ogmct_job_reconstruct(ogmct_job *job)
{
    return carry_out(job, ogmct_command_reconstruct, 0, NULL);
}

ogmct_status ogmct_job_minimize(ogmct_job *job, ogmct_function *function, void *context,
                                double lipschitz, size_t size, float *x)
{
    return serve(job, ogmct_command_minimize, 0, NULL,
                 &(ogmct_minimization){function, context, lipschitz, size, x});
}

ogmct_status ogmct_job_create_system(ogmct_job *job, ogmct_system **system)
{
    *system = NULL;
    return serve(job, ogmct_command_system, 0, NULL, (void *)system);
}

ogmct_status ogmct_job_run(ogmct_job *job)
{
    return carry_out(job, ogmct_command_run, 0, NULL);
}

ogmct_status ogmct_job_run_batch(ogmct_job *job, size_t count, const char *const *scans)
{
    return carry_out(job, count > 0 ? ogmct_command_batch : ogmct_command_run, count, scans);
}

ogmct_status ogmct_job_simulate(ogmct_job *job)
{
    return carry_out(job, ogmct_command_simulate, 0, NULL);
}

ogmct_status ogmct_job_project(ogmct_job *job, const char *image_path)
{
    return carry_out(job, ogmct_command_project, 1, &image_path);
}

ogmct_status ogmct_job_matrix(ogmct_job *job)
{
    return carry_out(job, ogmct_command_matrix, 0, NULL);
}

ogmct_status ogmct_job_compare(ogmct_job *job, size_t count, const char *const *log_paths)
{
    return carry_out(job, ogmct_command_compare, count, log_paths);
}

ogmct_status ogmct_job_bounds(ogmct_job *job)
{
    return carry_out(job, ogmct_command_bounds, 0, NULL);
}

ogmct_status ogmct_job_coefficients(ogmct_job *job, const char *method)
{
    return carry_out(job, ogmct_command_coefficients, 1, &method);
}

ogmct_status ogmct_job_prepare(ogmct_job *job)
{
    return carry_out(job, ogmct_command_prepare, 0, NULL);
}

ogmct_status ogmct_job_info(ogmct_job *job, const char *data_path)
{
    return carry_out(job, ogmct_command_info, 1, &data_path);
}

ogmct_status ogmct_job_init(ogmct_job *job, const char *data_path)
{
    return carry_out(job, ogmct_command_init, data_path != NULL, &data_path);
}

ogmct_status ogmct_job_preview(ogmct_job *job)
{
    return carry_out(job, ogmct_command_preview, 0, NULL);
}

ogmct_status ogmct_job_examples(ogmct_job *job, size_t count, const char *const *names)
{
    return carry_out(job, ogmct_command_examples, count, names);
}
