#include "base/memory.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64 };
#define HUGE_PAGE ((size_t)2 << 20)

size_t ogmct_product(size_t a, size_t b)
{
    return b != 0 && a > SIZE_MAX / b ? SIZE_MAX : a * b;
}

static void *out_of_memory(size_t bytes, ogmct_error *error)
{
    ogmct_error_set(error, false, "out of memory: cannot allocate %.4g MB", (double)bytes / 1e6);
    return NULL;
}

/* They spare most of the faults, and of the misses in walks across slices. */
static void ask_for_huge_pages(char *array, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    size_t lead = -(uintptr_t)array % HUGE_PAGE;
    madvise(array + lead, (bytes - lead) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
#endif
}

/* On a machine with several sockets, a page lives beside the thread that touches it first. */
static void *clear_large(char *array, size_t bytes)
{
    ask_for_huge_pages(array, bytes);
#pragma omp parallel for schedule(static)
    for (size_t start = 0; start < bytes; start += HUGE_PAGE)
        memset(array + start, 0, ogmct_min_size(HUGE_PAGE, bytes - start));
    return array;
}

void *ogmct_allocate(size_t count, size_t element_size, ogmct_error *error)
{
    size_t bytes = ogmct_product(count, element_size);
    void *array = NULL;
    if (bytes > PTRDIFF_MAX || posix_memalign(&array, CACHE_LINE, bytes ? bytes : 1) != 0)
        return out_of_memory(bytes, error);
    return bytes < 2 * HUGE_PAGE ? memset(array, 0, bytes) : clear_large(array, bytes);
}

void *ogmct_allocate_lazily(size_t count, size_t element_size, ogmct_error *error)
{
    size_t bytes = ogmct_product(count, element_size);
    void *array = bytes > PTRDIFF_MAX ? NULL : calloc(bytes ? bytes : 1, 1);
    if (array && bytes >= 2 * HUGE_PAGE)
        ask_for_huge_pages(array, bytes);
    return array ? array : out_of_memory(bytes, error);
}

void *ogmct_grow(void *array, size_t count, size_t element_size, ogmct_error *error)
{
    /* The capacity doubles at each power of two, so it need not be stored. */
    if ((count & (count - 1)) != 0)
        return array;
    size_t bytes = ogmct_product(count ? count : 1, 2 * element_size);
    void *grown = bytes == 0 || bytes > PTRDIFF_MAX ? NULL : realloc(array, bytes);
    return grown ? grown : out_of_memory(bytes, error);
}

char *ogmct_format(ogmct_error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);

    size_t size = length < 0 ? SIZE_MAX : (size_t)length + 1;
    char *text = ogmct_allocate(size, 1, error);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, size, format, arguments);
        va_end(arguments);
    }
    return text;
}

void ogmct_copy_floats(float *to, const float *from, size_t count)
{
    const size_t piece = HUGE_PAGE / sizeof *to;
#pragma omp parallel for schedule(static) if (count > piece)
    for (size_t start = 0; start < count; start += piece)
        memcpy(to + start, from + start, ogmct_min_size(piece, count - start) * sizeof *to);
}

void ogmct_clear_floats(float *values, size_t count)
{
    const size_t piece = HUGE_PAGE / sizeof *values;
#pragma omp parallel for schedule(static) if (count > piece)
    for (size_t start = 0; start < count; start += piece)
        memset(values + start, 0, ogmct_min_size(piece, count - start) * sizeof *values);
}
