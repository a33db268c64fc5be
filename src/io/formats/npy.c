#include "io/formats/npy.h"

#include "io/formats/raw.h"
#include "io/system/file.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LONGEST_HEADER = 16384 };

/* The header is a Python dictionary. Returns where the value of a key starts, or "". */
static const char *value_of(const char *header, const char *key)
{
    const char *found = strstr(header, key);
    if (!found)
        return "";
    found += strlen(key);
    found += strspn(found, "'\" ");
    return *found == ':' ? found + 1 + strspn(found + 1, " ") : "";
}

/* Such as '<f4'. */
static bool parse_type(const char *text, ogmct_sample *sample)
{
    if (strlen(text) < 5 || !strchr("'\"", text[0]) || !strchr("<>|=", text[1]) ||
        !strchr("buif", text[2]) || !isdigit((unsigned char)text[3]) || text[4] != text[0])
        return false;
    sample->kind = text[2] == 'f' ? OGMCT_FLOAT : text[2] == 'i' ? OGMCT_SIGNED : OGMCT_UNSIGNED;
    sample->bits = 8 * (size_t)(text[3] - '0');
    sample->is_swapped = text[1] == (ogmct_is_big_endian() ? '<' : '>');
    return ogmct_sample_is_standard(*sample);
}

/* Such as (720, 768). The rank counts every size, stored or not. */
static bool parse_shape(const char *text, ogmct_raw_layout *layout)
{
    if (*text++ != '(')
        return false;
    for (text += strspn(text, " "); isdigit((unsigned char)*text); layout->rank++) {
        char *end;
        size_t size = strtoull(text, &end, 10);
        if (layout->rank < 3)
            layout->shape[layout->rank] = size;
        text = end + strspn(end, "L, ");
    }
    return *text == ')';
}

static bool parse_header(const char *path, const char *header, ogmct_raw_layout *layout,
                         ogmct_error *error)
{
    const char *type = value_of(header, "descr"), *order = value_of(header, "fortran_order");
    layout->is_fortran = strncmp(order, "True", 4) == 0;
    if (!*type || (!layout->is_fortran && strncmp(order, "False", 5) != 0) ||
        !parse_shape(value_of(header, "shape"), layout))
        return ogmct_reject(error, "%s: the .npy header is damaged", path);
    return parse_type(type, &layout->sample) ||
           ogmct_reject(error, "%s: the type %.*s is not an integer or a float of up to 64 bits",
                        path, (int)strcspn(type, ",}"), type);
}

static bool read_header(int file, const char *path, ogmct_raw_layout *layout, ogmct_error *error)
{
    unsigned char start[12];
    if (!ogmct_read_at(file, path, 0, sizeof start, start, error))
        return false;
    if (memcmp(start, "\x93NUMPY", 6) != 0 || start[6] < 1 || start[6] > 3)
        return ogmct_reject(error, "%s: this is not .npy of version 1, 2 or 3", path);

    size_t header_at = start[6] == 1 ? 10 : 12, length = 0;
    for (size_t i = header_at; i-- > 8;)
        length = length << 8 | start[i];
    if (length > LONGEST_HEADER)
        return ogmct_reject(error, "%s: the .npy header claims %zu bytes; the limit is %d", path,
                            length, LONGEST_HEADER);
    char header[LONGEST_HEADER + 1] = {0};
    layout->offset = header_at + length;
    return ogmct_read_at(file, path, header_at, length, header, error) &&
           parse_header(path, header, layout, error);
}

ogmct_dataset *ogmct_npy_open(const char *path, ogmct_error *error)
{
    size_t size;
    int file = ogmct_open_file(path, &size, error);
    if (file < 0)
        return NULL;
    ogmct_raw_layout layout = {0};
    bool has_header = read_header(file, path, &layout, error);
    close(file);
    return has_header ? ogmct_raw_open(path, &layout, error) : NULL;
}
