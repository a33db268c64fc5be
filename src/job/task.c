#include "job/task.h"

#include "base/memory.h"
#include "base/utf8.h"
#include "io/host.h"
#include "io/input.h"

#include <stdarg.h>
#include <stdlib.h>
#include <sys/stat.h>

static bool keep_warning(ogmct_task *task, const char *text)
{
    char **warnings =
        ogmct_grow(task->warnings, task->warning_count, sizeof *warnings, task->error);
    if (!warnings)
        return false;
    task->warnings = warnings;
    warnings[task->warning_count] = ogmct_format(task->error, "%s", text);
    return warnings[task->warning_count++] != NULL;
}

bool ogmct_tell(ogmct_task *task, ogmct_event_kind kind, const char *format, ...)
{
    char text[OGMCT_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    ogmct_make_printable(text);

    if (kind == OGMCT_EVENT_WARNING && !keep_warning(task, text))
        return false;
    if (task->observer && task->observer(task->context, &(ogmct_event){kind, text}) != 0)
        task->is_cancelled = true;
    return !task->is_cancelled || ogmct_fail(task->error, "interrupted");
}

bool ogmct_check_memory(ogmct_task *task, double bytes, const char *what)
{
    const ogmct_settings *settings = &task->settings;
    const double mebibyte = 1 << 20;
    double available = ogmct_available_memory();
    if (!ogmct_is(settings, OGMCT_SOLVER_MEMORY, "auto") &&
        bytes > ogmct_number_of(settings, OGMCT_SOLVER_MEMORY))
        return ogmct_reject_setting(settings, OGMCT_SOLVER_MEMORY, task->error,
                                    "is %s, but the problem needs %.0f MiB of memory (%s)",
                                    ogmct_text_of(settings, OGMCT_SOLVER_MEMORY),
                                    bytes / mebibyte + 0.5, what);
    return bytes <= available ||
           ogmct_reject(task->error,
                        "the problem needs %.0f MiB of memory, but %.0f MiB is available (%s)",
                        bytes / mebibyte, available / mebibyte, what);
}

char *ogmct_output_path(ogmct_task *task, const char *stem, const char *ending)
{
    return ogmct_format(task->error, "%s/%s%s",
                        ogmct_text_of(&task->settings, OGMCT_OUTPUT_DIRECTORY), stem, ending);
}

static bool is_free_to_replace(const ogmct_task *task, const char *path)
{
    static const char clash[] =
        "is %s, which this command would overwrite; choose another output directory";
    struct stat status;
    if (stat(path, &status) == 0 && S_ISDIR(status.st_mode))
        return ogmct_reject(task->error, "%s: cannot write: it is a directory", path);
    for (ogmct_key key = 0; key < OGMCT_KEY_COUNT; key++) {
        const char *input = ogmct_path_of(&task->settings, key);
        if (ogmct_key_info_of(key)->type == OGMCT_INPUT_PATH && input &&
            ogmct_is_same_file(input, path))
            return ogmct_reject_setting(&task->settings, key, task->error, clash, path);
    }
    for (size_t i = 0; i < task->operand_count; i++)
        if (ogmct_is_same_file(task->operands[i], path)) {
            ogmct_error_set(task->error, true, clash, path);
            ogmct_error_prefix(task->error, "the input ");
            return false;
        }
    return true;
}

bool ogmct_reserve_output(ogmct_task *task, const char *stem, const char *ending)
{
    if (!ogmct_prepare_directory(ogmct_text_of(&task->settings, OGMCT_OUTPUT_DIRECTORY),
                                 task->error))
        return ogmct_blame_file(&task->settings, OGMCT_OUTPUT_DIRECTORY, task->error);
    char *path = ogmct_output_path(task, stem, ending);
    bool is_reserved = path && is_free_to_replace(task, path);
    free(path);
    return is_reserved;
}

bool ogmct_write_output(ogmct_task *task, const char *stem, const char *ending, ogmct_writer *write,
                        const void *content)
{
    char *path = ogmct_output_path(task, stem, ending);
    bool is_written = path && ogmct_write_file(path, write, content, task->error);
    free(path);
    return is_written;
}

bool ogmct_print_outputs(ogmct_task *task, const char *files)
{
    char *directory = ogmct_output_path(task, "", "");
    if (!directory)
        return false;
    ogmct_make_printable(directory);
    fprintf(task->printout, "Wrote %s in %s\n", files, directory);
    free(directory);
    return true;
}
