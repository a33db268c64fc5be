#include "output/directory.h"

#include "base/memory.h"
#include "base/utf8.h"
#include "io/locator.h"
#include "io/system/file.h"

#include <dirent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

char *ogmct_output_path(const ogmct_directory *directory, const char *stem, const char *ending)
{
    return ogmct_format(directory->error, "%s/%s%s", directory->path, stem, ending);
}

/* Whether a folder holds something that fails the test. A link is not followed, as it is not when
 * the folder is removed. */
/* NOLINTNEXTLINE(misc-no-recursion): it goes as deep as the folders do */
static bool holds_stranger(int parent, const char *name, int flags, ogmct_name_test *is_part)
{
    int opened = openat(parent, name, O_RDONLY | O_DIRECTORY | O_CLOEXEC | flags);
    DIR *folder = opened >= 0 ? fdopendir(opened) : NULL;
    if (!folder)
        return errno != ENOTDIR && errno != ELOOP;
    bool is_found = false;
    for (const struct dirent *entry; !is_found && (entry = readdir(folder));)
        is_found = strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0 &&
                   (!is_part(entry->d_name) ||
                    (entry->d_type != DT_REG &&
                     holds_stranger(opened, entry->d_name, O_NOFOLLOW, is_part)));
    closedir(folder);
    return is_found;
}

/* Why what is there must stay, or NULL. */
static const char *find_obstacle(const char *path, ogmct_name_test *is_part)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return NULL;
    if (!is_part)
        return S_ISDIR(status.st_mode) ? "it is a directory" : NULL;
    return S_ISDIR(status.st_mode) && !holds_stranger(AT_FDCWD, path, 0, is_part)
               ? NULL
               : "it is not a folder of slices alone, and replacing it would lose the rest; move "
                 "it, or choose another output directory";
}

/* Whether an input is that file, or a file or series in that folder. */
static bool is_at(const char *input, const char *path)
{
    char folder[PATH_MAX];
    snprintf(folder, sizeof folder, "%.*s.", (int)(ogmct_base_name(input) - input), input);
    return ogmct_is_same_file(ogmct_locate(input).file, path) || ogmct_is_same_file(folder, path);
}

static const ogmct_input *find_input(const ogmct_directory *directory, const char *path)
{
    for (const ogmct_input *input = directory->inputs;
         input < directory->inputs + OGMCT_MOST_INPUTS; input++)
        if (input->locator && is_at(input->locator, path))
            return input;
    return NULL;
}

static bool is_operand(const ogmct_directory *directory, const char *path)
{
    for (size_t i = 0; i < directory->operand_count; i++)
        if (ogmct_is_same_file(directory->operands[i], path))
            return true;
    return false;
}

bool ogmct_is_input(const ogmct_directory *directory, const char *path)
{
    return find_input(directory, path) || is_operand(directory, path);
}

static bool is_free_to_replace(const ogmct_directory *directory, const char *path,
                               ogmct_name_test *is_part)
{
    static const char clash[] =
        "%s is %s, which this command would overwrite; choose another output directory";
    const char *obstacle = find_obstacle(path, is_part);
    if (obstacle)
        return ogmct_reject(directory->error, "%s: cannot write: %s", path, obstacle);
    const ogmct_input *input = find_input(directory, path);
    if (input)
        return ogmct_reject_setting(directory->error, clash, input->key, path);
    return !is_operand(directory, path) || ogmct_reject(directory->error, clash, "the input", path);
}

bool ogmct_reserve_folder(const ogmct_directory *directory, const char *stem, const char *ending,
                          ogmct_name_test *is_part)
{
    if (!ogmct_prepare_directory(directory->path, directory->error))
        return ogmct_blame(directory->error, "output.directory");
    char *path = ogmct_output_path(directory, stem, ending);
    bool is_reserved = path && is_free_to_replace(directory, path, is_part);
    free(path);
    return is_reserved;
}

bool ogmct_reserve_output(const ogmct_directory *directory, const char *stem, const char *ending)
{
    return ogmct_reserve_folder(directory, stem, ending, NULL);
}

bool ogmct_write_output(const ogmct_directory *directory, const char *stem, const char *ending,
                        ogmct_writer *write, const void *content)
{
    char *path = ogmct_output_path(directory, stem, ending);
    bool is_written = path && ogmct_write_file(path, write, content, directory->error);
    free(path);
    return is_written;
}

bool ogmct_remove_output(const ogmct_directory *directory, const char *stem, const char *ending)
{
    char *path = ogmct_output_path(directory, stem, ending);
    if (!path)
        return false;
    unlink(path);
    free(path);
    return true;
}

bool ogmct_print_place(const ogmct_directory *directory, FILE *printout)
{
    char *path = ogmct_output_path(directory, "", "");
    if (!path)
        return false;
    ogmct_make_printable(path);
    fprintf(printout, " in %s\n", path);
    free(path);
    return true;
}

bool ogmct_print_outputs(const ogmct_directory *directory, FILE *printout, const char *files)
{
    fprintf(printout, "Wrote %s", files);
    return ogmct_print_place(directory, printout);
}
