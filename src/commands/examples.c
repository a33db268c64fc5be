/* Lists the configs that come with ogmct, or copies some with the tables that they need. */
#include "base/memory.h"
#include "base/numeric.h"
#include "commands/commands.h"
#include "io/system/file.h"
#include "io/system/shipped.h"
#include "io/text/text.h"

#include <dirent.h>
#include <errno.h>
#include <fnmatch.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

/* An example's own table has its name. */
static const char *const endings[] = {".ini", ".txt"};

static int is_config(const struct dirent *entry)
{
    return fnmatch("*.ini", entry->d_name, FNM_PERIOD) == 0;
}

/* The first line of each config says what it is. */
static bool describe(ogmct_task *task, const char *file)
{
    ogmct_path path;
    ogmct_text text = {0};
    bool is_read = (ogmct_find_shipped("configs", file, "", &path) ||
                    ogmct_fail(task->error, "the example %s cannot be read", file)) &&
                   ogmct_text_read(&text, path.text, task->error);
    const char *line = is_read ? ogmct_text_line(&text) : NULL;
    if (line)
        fprintf(task->printout, "%-16.*s %s\n", (int)(strlen(file) - strlen(*endings)), file,
                line + strspn(line, "; "));
    ogmct_text_release(&text);
    return is_read;
}

static bool list_examples(ogmct_task *task)
{
    ogmct_path folder;
    struct dirent **entries;
    int count = ogmct_find_nearby("share/ogmct/configs", &folder)
                    ? scandir(folder.text, &entries, is_config, alphasort)
                    : -1;
    if (count < 0)
        return ogmct_fail(task->error, "the examples are not installed beside this program");
    bool is_listed = true;
    for (int i = 0; i < count; i++) {
        is_listed = is_listed && describe(task, entries[i]->d_name);
        free(entries[i]);
    }
    free((void *)entries);
    fputs("\nogmct run NAME runs one, and ogmct examples NAME copies it here.\n", task->printout);
    return is_listed;
}

static bool write_copy(FILE *stream, const void *path, ogmct_error *error)
{
    FILE *original = fopen(path, "re");
    if (!original)
        return ogmct_fail(error, "cannot read %s: %s", (const char *)path, strerror(errno));
    for (int byte; (byte = fgetc(original)) != EOF;)
        fputc(byte, stream);
    bool is_read = !ferror(original);
    fclose(original);
    return is_read || ogmct_fail(error, "cannot read %s", (const char *)path);
}

typedef bool file_action(ogmct_task *task, const char *original);

static bool check_room(ogmct_task *task, const char *original)
{
    char *path = ogmct_output_path(&task->output.directory, ogmct_base_name(original), "");
    struct stat status;
    bool is_free =
        path &&
        (lstat(path, &status) != 0 ||
         ogmct_reject(task->error,
                      "%s exists already; move it, or choose another folder with --out", path));
    free(path);
    return is_free;
}

static bool copy_file(ogmct_task *task, const char *original)
{
    const ogmct_directory *directory = &task->output.directory;
    const char *name = ogmct_base_name(original);
    return ogmct_reserve_output(directory, name, "") &&
           ogmct_write_output(directory, name, "", write_copy, original) &&
           ogmct_print_outputs(directory, task->printout, name);
}

static bool for_each_file(ogmct_task *task, file_action *act)
{
    for (size_t i = 0; i < task->operand_count; i++) {
        const char *name = task->operands[i];
        int stem = (int)(strlen(name) - (fnmatch("*.ini", name, 0) == 0 ? strlen(*endings) : 0));
        for (size_t kind = 0; kind < OGMCT_COUNT(endings); kind++) {
            ogmct_path original;
            ogmct_phrase file = ogmct_phrase_of("%.*s%s", stem, name, endings[kind]);
            if (ogmct_find_shipped("configs", file.text, "", &original)) {
                if (!act(task, original.text))
                    return false;
            } else if (kind == 0) {
                return ogmct_reject(task->error,
                                    "there is no example %s; ogmct examples lists them", name);
            }
        }
    }
    return true;
}

bool ogmct_command_examples(ogmct_task *task)
{
    if (task->operand_count == 0)
        return list_examples(task);
    ogmct_open_directory(task);
    if (!task->output.has_given_directory)
        task->output.directory.path = ".";
    return for_each_file(task, check_room) && for_each_file(task, copy_file);
}
