#include "io/text/mdoc.h"

#include "base/memory.h"
#include "base/number.h"
#include "io/text/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    double frame, angle;
} section;

typedef struct {
    ogmct_text text;
    section *sections;
    size_t count;
    bool is_in_frame; /* and not in a title's or a montage's section */
} mdoc;

static bool parse(const mdoc *file, const char *key, char *value, double *number,
                  ogmct_error *error)
{
    value[strcspn(value, "]")] = '\0';
    return ogmct_parse_number(ogmct_trim(value), number) ||
           ogmct_reject(error, "%s:%zu: %s is '%.60s', which is not a number", file->text.path,
                        file->text.line, key, ogmct_trim(value));
}

static bool add_section(mdoc *file, char *value, ogmct_error *error)
{
    section *sections = ogmct_grow(file->sections, file->count, sizeof *sections, error);
    if (!sections)
        return false;
    file->sections = sections;
    sections[file->count].angle = NAN;
    return parse(file, "ZValue", value, &sections[file->count++].frame, error);
}

static bool take_line(mdoc *file, char *line, ogmct_error *error)
{
    ogmct_plain_punctuation(line);
    char *value = strchr(line, '=');
    if (!value)
        return true;
    *value++ = '\0';
    char *key = ogmct_trim(line);
    if (*key == '[') {
        file->is_in_frame = strcasecmp(ogmct_trim(key + 1), "ZValue") == 0;
        return !file->is_in_frame || add_section(file, value, error);
    }
    return !file->is_in_frame || strcasecmp(key, "TiltAngle") != 0 ||
           parse(file, "TiltAngle", value, &file->sections[file->count - 1].angle, error);
}

/* A frame that was taken again has a second section, which counts. */
static double *order_by_frame(const mdoc *file, size_t *count, ogmct_error *error)
{
    double *angles = ogmct_allocate(file->count + 1, sizeof *angles, error), last = 0;
    for (size_t i = 0; angles && i <= file->count; i++)
        angles[i] = NAN;
    for (size_t i = 0; angles && i < file->count; i++) {
        const section *own = &file->sections[i];
        last = fmax(last, own->frame);
        if (own->frame >= 0 && own->frame < (double)file->count)
            angles[(size_t)own->frame] = own->angle;
    }
    for (*count = 0; angles && !isnan(angles[*count]);)
        ++*count;
    if (!angles || (double)*count > last)
        return angles;
    ogmct_error_set(error, true, "%s: there is no TiltAngle under [ZValue = %zu]", file->text.path,
                    *count);
    return free(angles), NULL;
}

double *ogmct_read_mdoc_angles(const char *path, size_t *count, ogmct_error *error)
{
    mdoc file = {0};
    bool is_read = ogmct_text_read(&file.text, path, error);
    for (char *line; is_read && (line = ogmct_text_line(&file.text));)
        is_read = take_line(&file, line, error);
    double *angles = is_read ? order_by_frame(&file, count, error) : NULL;
    free(file.sections);
    ogmct_text_release(&file.text);
    return angles;
}
