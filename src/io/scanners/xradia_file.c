#include "io/scanners/xradia_file.h"

#include "base/memory.h"
#include "base/phrase.h"
#include "io/arrays/list.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { UINT16_TYPE = 5, FLOAT32_TYPE = 10, FRAMES_PER_FOLDER = 100 };

typedef struct {
    ogmct_dataset base;
    ogmct_ole *file;
    const char *part; /* NULL, or one of the two with flats */
    ogmct_ole *stream;
    size_t frame; /* that the stream is of */
    unsigned char *row;
} xradia_stack;

static double *read_stream(ogmct_ole *file, const char *name, ogmct_sample_kind kind, size_t count)
{
    ogmct_ole *stream = ogmct_ole_child(file, name);
    bool fits = count > 0 && count <= ogmct_ole_size(stream) / 4;
    double *values = fits ? calloc(count, sizeof *values) : NULL;
    void *bytes = fits ? calloc(count, 4) : NULL;
    bool is_read = values && bytes && ogmct_ole_read(stream, 0, 4 * count, bytes);
    if (is_read)
        ogmct_decode_samples((ogmct_sample){kind, 32, ogmct_is_big_endian()}, bytes, 4, count,
                             values);
    free(bytes);
    ogmct_ole_close(stream);
    return is_read ? values : (free(values), NULL);
}

static double first_of(double *values, double absent)
{
    double first = values ? *values : absent;
    free(values);
    return first;
}

size_t ogmct_xradia_integer(ogmct_ole *file, const char *name)
{
    return (size_t)first_of(read_stream(file, name, OGMCT_UNSIGNED, 1), 0);
}

double ogmct_xradia_number(ogmct_ole *file, const char *name)
{
    return first_of(ogmct_xradia_numbers(file, name, 1), NAN);
}

double *ogmct_xradia_numbers(ogmct_ole *file, const char *name, size_t count)
{
    return read_stream(file, name, OGMCT_FLOAT, count);
}

static bool is_part(const char *part, const char *name)
{
    return part && strcasecmp(part, name) == 0;
}

static ogmct_phrase stream_of(const char *part, size_t frame)
{
    return !part
               ? ogmct_phrase_of("/ImageData%zu/Image%zu", frame / FRAMES_PER_FOLDER + 1, frame + 1)
           : is_part(part, OGMCT_XRADIA_FLAT) ? ogmct_phrase_of("%s/Image", part)
                                              : ogmct_phrase_of("%s/Image%zu", part, frame + 1);
}

static bool has_frame(ogmct_ole *file, const char *part, size_t frame)
{
    ogmct_ole *stream = ogmct_ole_child(file, stream_of(part, frame).text);
    bool is_there = ogmct_ole_size(stream) > 0;
    ogmct_ole_close(stream);
    return is_there;
}

/* A scan that was stopped has taken fewer frames than it planned. */
size_t ogmct_xradia_frames(ogmct_ole *file, const char *part)
{
    size_t count = 0;
    if (!part) {
        size_t taken = ogmct_xradia_integer(file, "/ImageInfo/ImagesTaken");
        count = ogmct_xradia_integer(file, "/ImageInfo/NoOfImages");
        return taken > 0 && taken < count ? taken : count;
    }
    while ((count == 0 || is_part(part, OGMCT_XRADIA_FLATS)) && has_frame(file, part, count))
        count++;
    return count;
}

static bool reject_frame(const xradia_stack *stack, size_t frame, ogmct_error *error)
{
    return ogmct_reject(error,
                        "%s: the file is truncated or damaged: %s does not hold %zu x %zu values",
                        stack->base.name, stream_of(stack->part, frame).text + 1, stack->base.rows,
                        stack->base.columns);
}

static bool read_row(xradia_stack *stack, size_t frame, size_t row, ogmct_error *error)
{
    size_t size = stack->base.columns * stack->base.sample.bits / 8;
    if (!stack->stream || stack->frame != frame) {
        ogmct_ole_close(stack->stream);
        stack->stream = ogmct_ole_child(stack->file, stream_of(stack->part, frame).text);
        stack->frame = frame;
    }
    return (ogmct_ole_size(stack->stream) == size * stack->base.rows &&
            ogmct_ole_read(stack->stream, row * size, size, stack->row)) ||
           reject_frame(stack, frame, error);
}

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    xradia_stack *stack = (xradia_stack *)base;
    for (size_t i = 0; i < rows.count; i++, values += base->columns) {
        if (!read_row(stack, frame, ogmct_selected(rows, i), error))
            return false;
        ogmct_decode_samples(base->sample, stack->row, base->sample.bits / 8, base->columns,
                             values);
    }
    return true;
}

static void release(ogmct_dataset *base)
{
    xradia_stack *stack = (xradia_stack *)base;
    ogmct_ole_close(stack->stream);
    ogmct_ole_close(stack->file);
    free(stack->row);
}

/* Flats have a type of their own, if they say so. */
static bool find_sample(xradia_stack *stack, ogmct_error *error)
{
    size_t own = stack->part ? ogmct_xradia_integer(
                                   stack->file, ogmct_phrase_of("%s/DataType", stack->part).text)
                             : 0,
           type = own ? own : ogmct_xradia_integer(stack->file, "/ImageInfo/DataType");
    stack->base.sample = type == FLOAT32_TYPE
                             ? (ogmct_sample){OGMCT_FLOAT, 32, ogmct_is_big_endian()}
                             : (ogmct_sample){OGMCT_UNSIGNED, 16, ogmct_is_big_endian()};
    return type == UINT16_TYPE || type == FLOAT32_TYPE ||
           ogmct_reject(error,
                        "%s: DataType is %zu, but only 5 (uint16) and 10 (float32) can be read",
                        stack->base.name, type);
}

static bool find_shape(xradia_stack *stack, ogmct_error *error)
{
    size_t shape[] = {ogmct_xradia_frames(stack->file, stack->part),
                      ogmct_xradia_integer(stack->file, "/ImageInfo/ImageHeight"),
                      ogmct_xradia_integer(stack->file, "/ImageInfo/ImageWidth")},
           planned = ogmct_xradia_integer(stack->file, "/ImageInfo/NoOfImages");
    if (planned == 0 || shape[0] == 0)
        return ogmct_reject(error, "%s: this is no Zeiss file, or it is damaged: it has no %s",
                            stack->base.name, planned ? stack->part + 1 : "ImageInfo/NoOfImages");
    if (!stack->part && shape[0] < planned)
        ogmct_dataset_caveat(&stack->base, "the scan was stopped after %zu of its %zu frames",
                             shape[0], planned);
    return ogmct_dataset_set_shape(&stack->base, shape[0] > 1 ? 3 : 2, shape + (shape[0] == 1),
                                   error);
}

/* Takes over the file. The last row shows whether it is whole. */
static ogmct_dataset *open_stack(const char *path, ogmct_ole *file, const char *part,
                                 ogmct_error *error)
{
    xradia_stack *stack = ogmct_dataset_create(sizeof *stack, path, error);
    if (!stack)
        return ogmct_ole_close(file), NULL;
    *stack = (xradia_stack){{stack->base.name, .read = read_rows, .release = release}, file, part};
    const ogmct_dataset *base = &stack->base;
    if (find_shape(stack, error) && find_sample(stack, error) &&
        (stack->row = ogmct_allocate(base->columns, 4, error)) &&
        read_row(stack, base->frames - 1, base->rows - 1, error)) {
        /* libgsf keeps 4 bytes for each sector of the file, which has at least 512. */
        stack->base.cache_bytes = base->frames * base->rows * base->columns / 32;
        return &stack->base;
    }
    ogmct_dataset_close(&stack->base);
    return NULL;
}

static ogmct_dataset *open_list(const char *path, ogmct_ole *file, const char *part,
                                ogmct_error *error)
{
    size_t frames = ogmct_xradia_frames(file, NULL);
    double *values = ogmct_xradia_numbers(file, part, frames);
    if (!values)
        ogmct_error_set(error, true, "%s: %s is missing, or has fewer numbers than the %zu frames",
                        path, part + 1, frames);
    ogmct_ole_close(file);
    return ogmct_list_open(path, values, frames, is_part(part, "/ImageInfo/Angles") ? "deg" : "",
                           error);
}

ogmct_dataset *ogmct_xradia_open(const char *path, const char *part, ogmct_error *error)
{
    const char *flats = is_part(part, OGMCT_XRADIA_FLAT)    ? OGMCT_XRADIA_FLAT
                        : is_part(part, OGMCT_XRADIA_FLATS) ? OGMCT_XRADIA_FLATS
                                                            : NULL;
    ogmct_ole *file = ogmct_ole_open(path, error);
    return !file            ? NULL
           : part && !flats ? open_list(path, file, part, error)
                            : open_stack(path, file, flats, error);
}
