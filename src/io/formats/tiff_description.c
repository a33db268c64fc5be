#include "io/formats/tiff_description.h"

#include "base/memory.h"

#include <jansson.h>
#include <stdlib.h>
#include <string.h>

static double number_after(const char *text, const char *key, double absent)
{
    const char *at = strstr(text, key);
    return at ? strtod(at + strlen(key) + strspn(at + strlen(key), "\"'"), NULL) : absent;
}

static size_t as_count(double number)
{
    return number >= 1 && number < 1e15 ? (size_t)number : 1;
}

static size_t count_after(const char *text, const char *key)
{
    return as_count(number_after(text, key, 1));
}

/* cf is the number of the calibration's function, of which 0 is c0 + c1 n. */
static void read_imagej(const char *text, ogmct_tiff_description *stack)
{
    stack->writer = "ImageJ";
    stack->is_contiguous = true;
    stack->images = count_after(text, "\nimages=");
    stack->channels = count_after(text, "\nchannels=");
    stack->outer = count_after(text, "\nslices=") > 1 ? count_after(text, "\nframes=") : 1;
    stack->has_curve = number_after(text, "\ncf=", 0) != 0;
    stack->is_hounsfield = strstr(text, "\nvunit=HU\n") != NULL;
    if (strstr(text, "\ncf=") && !stack->has_curve) {
        stack->offset = number_after(text, "\nc0=", 0);
        stack->scale = number_after(text, "\nc1=", 1);
    }
}

static void read_ome(const char *text, ogmct_tiff_description *stack)
{
    size_t slices = count_after(text, " SizeZ="), times = count_after(text, " SizeT=");
    const char *first = strstr(text, " SizeZ=");
    stack->writer = "OME";
    stack->channels = count_after(text, " SizeC=");
    stack->outer = slices > 1 ? times : 1;
    stack->images = ogmct_product(stack->channels, ogmct_product(slices, times));
    stack->spans_files = strstr(text, " FileName=") != NULL;
    stack->has_several_stacks = first && strstr(first + 1, " SizeZ=");
    double width = number_after(text, " PhysicalSizeX=", 0);
    stack->aspect = width > 0 ? number_after(text, " PhysicalSizeY=", width) / width : 1;
}

/* The last sizes of the shape make up a page. If they do not, the description is another file's. */
static void read_shape(const json_t *shape, const char *axes, size_t pixels,
                       ogmct_tiff_description *stack)
{
    size_t axis = json_array_size(shape), page = 1, inner = 1;
    bool is_named = axes && strlen(axes) == axis;
    while (axis > 0 && page < pixels)
        page = ogmct_product(page, as_count(json_number_value(json_array_get(shape, --axis))));
    while (page == pixels && axis-- > 0) {
        size_t size = as_count(json_number_value(json_array_get(shape, axis)));
        size_t *role = is_named && axes[axis] == 'C' ? &stack->channels
                       : inner == 1                  ? &inner
                                                     : &stack->outer;
        *role = ogmct_product(*role, size);
        stack->images = ogmct_product(stack->images, size);
    }
}

static void read_tifffile(const char *text, size_t pixels, ogmct_tiff_description *stack)
{
    json_t *fields = json_loads(text, 0, NULL);
    const json_t *shape = json_object_get(fields, "shape");
    if (json_is_array(shape)) {
        stack->writer = "tifffile";
        stack->is_truncated = json_is_true(json_object_get(fields, "truncated"));
        read_shape(shape, json_string_value(json_object_get(fields, "axes")), pixels, stack);
    }
    json_decref(fields);
}

ogmct_tiff_description ogmct_tiff_describe(const char *text, size_t pixels)
{
    ogmct_tiff_description stack = {
        .images = 1, .channels = 1, .outer = 1, .scale = 1, .aspect = 1};
    if (strncmp(text, "ImageJ=", 7) == 0 || strncmp(text, "SCIFIO=", 7) == 0)
        read_imagej(text, &stack);
    else if (*text == '{')
        read_tifffile(text, pixels, &stack);
    else if (strstr(text, "<OME") || strstr(text, ":OME "))
        read_ome(text, &stack);
    return stack;
}
