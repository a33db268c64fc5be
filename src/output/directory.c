#include "output/directory.h"

#include "base/memory.h"
#include "base/utf8.h"
#include "io/locator.h"
#include "io/system/input.h"

#include <dirent.h>
#include <fnmatch.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

char *ogmct_output_path(ogmct_task *task, const char *stem, const char *ending)
{
    return ogmct_format(task->error, "%s/%s%s",
                        ogmct_text_of(&task->settings, OGMCT_OUTPUT_DIRECTORY), stem, ending);
}

static bool holds_only(const char *path, const char *pattern)
{
    DIR *folder = pattern ? opendir(path) : NULL;
    if (!folder)
        return false;
    const struct dirent *entry;
    do
        entry = readdir(folder);
    while (entry && (fnmatch(pattern, entry->d_name, 0) == 0 ||
                     strspn(entry->d_name, ".") == strlen(entry->d_name)));
    closedir(folder);
    return entry == NULL;
}

/* Whether an input is that file, or a file or series in that folder. */
static bool is_at(const char *input, const char *path)
{
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s.", (int)(ogmct_base_name(input) - input), input);
    return ogmct_is_same_file(ogmct_locate(input).file, path) || ogmct_is_same_file(folder, path);
}

/* `pattern` is NULL for a file. */
static bool is_free_to_replace(const ogmct_task *task, const char *path, const char *pattern)
{
    static const char clash[] =
        "%s is %s, which this command would overwrite; choose another output directory";
    struct stat status;
    if (stat(path, &status) == 0 && (pattern || S_ISDIR(status.st_mode)) &&
        !holds_only(path, pattern))
        return ogmct_reject(task->error, "%s: cannot write: %s", path,
                            pattern ? "it is not a folder of slices alone" : "it is a directory");
    for (ogmct_key key = 0; key < OGMCT_KEY_COUNT; key++) {
        const char *input = ogmct_path_of(&task->settings, key);
        if (ogmct_key_info_of(key)->type == OGMCT_INPUT_PATH && input && is_at(input, path))
            return ogmct_reject_setting(task->error, clash, ogmct_key_info_of(key)->name, path);
    }
    for (size_t i = 0; i < task->operand_count; i++)
        if (ogmct_is_same_file(task->operands[i], path))
            return ogmct_reject(task->error, clash, "the input", path);
    return true;
}

static bool reserve(ogmct_task *task, const char *stem, const char *ending, const char *pattern)
{
    if (!ogmct_prepare_directory(ogmct_text_of(&task->settings, OGMCT_OUTPUT_DIRECTORY),
                                 task->error))
        return ogmct_blame(task->error, "output.directory");
    char *path = ogmct_output_path(task, stem, ending);
    bool is_reserved = path && is_free_to_replace(task, path, pattern);
    free(path);
    return is_reserved;
}

bool ogmct_reserve_output(ogmct_task *task, const char *stem, const char *ending)
{
    return reserve(task, stem, ending, NULL);
}

bool ogmct_reserve_folder(ogmct_task *task, const char *name, const char *pattern)
{
    return reserve(task, name, "", pattern);
}

bool ogmct_write_output(ogmct_task *task, const char *stem, const char *ending, ogmct_writer *write,
                        const void *content)
{
    char *path = ogmct_output_path(task, stem, ending);
    bool is_written = path && ogmct_write_file(path, write, content, task->error);
    free(path);
    return is_written;
}

bool ogmct_remove_output(ogmct_task *task, const char *stem, const char *ending)
{
    char *path = ogmct_output_path(task, stem, ending);
    if (!path)
        return false;
    unlink(path);
    free(path);
    return true;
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
