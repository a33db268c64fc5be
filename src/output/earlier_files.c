#include "output/earlier_files.h"

#include "output/image_writer.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { HEAD = 1024 };

/* Whether a file is ours, going by its first bytes. Zeros follow them. */
typedef bool recogniser(const char *head);

static bool is_report(const char *head)
{
    return strstr(head, "color:#1a1a1a;background:#fff;max-width:76rem;") != NULL;
}

static bool is_sweep(const char *head)
{
    return strstr(head, "fill=\"#fff\"/>\n<image x=\"8\" y=\"8\" width=\"384\"") != NULL;
}

/* Eight bits of grey, and no chunk but sRGB between the header and the pixels. */
static bool is_preview(const char *head)
{
    return memcmp(head + 1, "PNG", 3) == 0 && head[24] == 8 && head[25] == 0 &&
           memcmp(head + 37, "sRGB", 4) == 0 && memcmp(head + 50, "IDAT", 4) == 0;
}

static bool is_recognised(const char *path, recogniser *is_ours)
{
    struct stat status;
    char head[HEAD + 1] = "";
    FILE *stream = lstat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "re") : NULL;
    if (!stream)
        return false;
    bool is_read = fread(head, 1, HEAD, stream) > 0;
    fclose(stream);
    return is_read && is_ours(head);
}

static bool remove_temporary(const ogmct_directory *directory, const char *stem, const char *ending)
{
    char *path = ogmct_output_path(directory, stem, ending);
    if (!path)
        return false;
    ogmct_remove_leftovers(path);
    free(path);
    return true;
}

/* `is_ours` is NULL where the name is proof enough. */
static bool remove_own(const ogmct_directory *directory, const char *stem, const char *ending,
                       recogniser *is_ours)
{
    char *path = ogmct_output_path(directory, stem, ending);
    if (!path)
        return false;
    if (!ogmct_is_input(directory, path) && (!is_ours || is_recognised(path, is_ours)))
        unlink(path);
    ogmct_remove_leftovers(path);
    free(path);
    return true;
}

bool ogmct_remove_earlier_overview(const ogmct_directory *directory)
{
    ogmct_remove_probes(directory->path);
    return remove_own(directory, "report", ".html", is_report) &&
           remove_own(directory, "sweep", ".svg", is_sweep) &&
           remove_temporary(directory, "levels", ".txt") &&
           remove_temporary(directory, "shifts", ".txt") &&
           remove_temporary(directory, "config", ".ini") &&
           remove_temporary(directory, "summary", ".json") &&
           remove_temporary(directory, "convergence", ".svg");
}

bool ogmct_remove_earlier_preview(const ogmct_directory *directory, const char *label)
{
    return remove_own(directory, label, ".png", is_preview);
}

bool ogmct_remove_unfinished(const ogmct_directory *directory, const char *label)
{
    for (ogmct_image_format format = OGMCT_TIFF; format < OGMCT_FORMAT_COUNT; format++)
        if (!remove_temporary(directory, label, ogmct_format_info_of(format)->ending))
            return false;
    return remove_own(directory, label, OGMCT_PARTIAL, NULL) &&
           remove_own(directory, label, OGMCT_OTHER_PARTIAL, NULL) &&
           remove_own(directory, label, ".partial.csv", NULL);
}

static bool warn_of_image(ogmct_context *context, const ogmct_directory *directory,
                          const char *label, const ogmct_format_info *other)
{
    char *path = ogmct_output_path(directory, label,
                                   ogmct_phrase_of("%s%s", other->ending, other->proof).text);
    bool is_told = path && (access(path, F_OK) != 0 || ogmct_is_input(directory, path) ||
                            ogmct_warn(context,
                                       "%s/%s%s is not this run's image, but an earlier one in "
                                       "another format; delete it if it is out of date",
                                       directory->path, label, other->ending));
    free(path);
    return is_told;
}

bool ogmct_warn_of_earlier_images(ogmct_context *context, const ogmct_directory *directory,
                                  const char *label, const ogmct_format_info *own)
{
    for (ogmct_image_format format = OGMCT_TIFF; format < OGMCT_FORMAT_COUNT; format++)
        if (ogmct_format_info_of(format) != own &&
            !warn_of_image(context, directory, label, ogmct_format_info_of(format)))
            return false;
    return true;
}
