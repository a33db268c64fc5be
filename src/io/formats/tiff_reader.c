#include "io/formats/tiff_reader.h"

#include "base/memory.h"
#include "io/formats/raw.h"
#include "io/formats/tiff_page.h"
#include "io/system/input.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct {
    ogmct_dataset base;
    int descriptor;
    size_t size;
    ogmct_tiff_file file;
    uint64_t *directories; /* each frame's offset, since counting from the first takes long */
    size_t pages;
    ogmct_tiff_page page; /* the first */
} tiff_dataset;

static bool damaged(const tiff_dataset *stack, ogmct_error *error)
{
    return ogmct_reject(error, "the TIFF is truncated or damaged: %s", stack->file.cause);
}

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    tiff_dataset *stack = (tiff_dataset *)base;
    ogmct_tiff_page page;
    stack->file.has_failed = false;
    if ((TIFFSetSubDirectory(stack->file.tiff, stack->directories[frame]) ||
         damaged(stack, error)) &&
        ogmct_tiff_page_inspect(&stack->file, stack->size, &page, error) &&
        ogmct_tiff_page_read(&stack->file, &page, rows, values, error))
        return true;
    ogmct_error_prefix(error, "%s: page %zu: ", base->name, frame + 1);
    return false;
}

static void release(ogmct_dataset *base)
{
    tiff_dataset *stack = (tiff_dataset *)base;
    ogmct_tiff_file_close(&stack->file);
    if (stack->descriptor >= 0)
        close(stack->descriptor);
    free(stack->directories);
}

static bool add_page(tiff_dataset *stack, ogmct_error *error)
{
    uint32_t role = 0;
    TIFFGetField(stack->file.tiff, TIFFTAG_SUBFILETYPE, &role);
    if (stack->pages > 0 && (role & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)))
        return true;

    ogmct_tiff_page page;
    if (!ogmct_tiff_page_inspect(&stack->file, stack->size, &page, error))
        return false;
    const ogmct_tiff_page *first = &stack->page;
    if (stack->pages == 0)
        stack->page = page;
    if (page.rows != first->rows || page.columns != first->columns)
        return ogmct_reject(error, "page %zu is %zu x %zu, but the first is %zu x %zu",
                            stack->pages + 1, page.rows, page.columns, first->rows, first->columns);
    uint64_t *directories =
        ogmct_grow(stack->directories, stack->pages, sizeof *directories, error);
    if (!directories)
        return false;
    stack->directories = directories;
    directories[stack->pages++] = TIFFCurrentDirOffset(stack->file.tiff);
    return true;
}

/* libtiff takes a file that ends within the link to the next page to have no more pages. */
static bool has_whole_link(const tiff_dataset *stack, ogmct_error *error)
{
    TIFF *tiff = stack->file.tiff;
    bool is_big = TIFFIsBigTIFF(tiff);
    ogmct_sample count = {OGMCT_UNSIGNED, is_big ? 64 : 16, TIFFIsByteSwapped(tiff)};
    size_t start = TIFFCurrentDirOffset(tiff);
    unsigned char bytes[8];
    double entries = 0;
    if (ogmct_read_at(stack->descriptor, "", start, count.bits / 8, bytes, error))
        ogmct_decode_samples(count, bytes, 0, 1, &entries);
    return (double)start + (is_big ? 16 + 20 * entries : 6 + 12 * entries) <= (double)stack->size ||
           ogmct_reject(error, "the file is truncated after page %zu", stack->pages);
}

static bool list_pages(tiff_dataset *stack, ogmct_error *error)
{
    /* "m": read, rather than map, so that a large file adds nothing to the resident memory. */
    if (!ogmct_tiff_file_open(&stack->file, stack->descriptor, "rm"))
        return damaged(stack, error);
    while (add_page(stack, error)) {
        stack->file.has_failed = false;
        if (TIFFLastDirectory(stack->file.tiff))
            return has_whole_link(stack, error);
        if (!TIFFReadDirectory(stack->file.tiff))
            return damaged(stack, error);
    }
    return false;
}

/* ImageJ writes a large stack as one page, with the other images straight after its data. */
static size_t imagej_images(const tiff_dataset *stack)
{
    const char *description = "";
    TIFFGetField(stack->file.tiff, TIFFTAG_IMAGEDESCRIPTION, &description);
    const char *images = strstr(description, "\nimages=");
    bool is_plain = !stack->page.is_compressed && !stack->page.is_tiled &&
                    ogmct_sample_is_standard(stack->page.sample);
    if (stack->pages > 1 || !is_plain || strncmp(description, "ImageJ=", 7) != 0 || !images)
        return 1;
    return strtoull(images + strlen("\nimages="), NULL, 10);
}

static ogmct_dataset *open_contiguous(const tiff_dataset *stack, size_t images, ogmct_error *error)
{
    ogmct_raw_layout layout = {.rank = 3,
                               .shape = {images, stack->page.rows, stack->page.columns},
                               .sample = stack->page.sample,
                               .offset = TIFFGetStrileOffset(stack->file.tiff, 0)};
    layout.sample.is_swapped = TIFFIsByteSwapped(stack->file.tiff);
    return ogmct_raw_open(stack->base.name, &layout, error);
}

ogmct_dataset *ogmct_tiff_open(const char *path, ogmct_error *error)
{
    tiff_dataset *stack = ogmct_dataset_create(sizeof *stack, path, error);
    if (!stack)
        return NULL;
    stack->base.read = read_rows;
    stack->base.release = release;
    stack->descriptor = ogmct_open_input(path, &stack->size, error);

    ogmct_dataset *other = NULL;
    if (stack->descriptor < 0)
        goto close;
    if (!list_pages(stack, error)) {
        ogmct_error_prefix(error, "%s: ", path);
        goto close;
    }
    if (imagej_images(stack) > 1) {
        other = open_contiguous(stack, imagej_images(stack), error);
        goto close;
    }
    size_t shape[] = {stack->pages, stack->page.rows, stack->page.columns};
    int rank = stack->pages > 1 ? 3 : 2;
    stack->base.sample = stack->page.sample;
    if (ogmct_dataset_set_shape(&stack->base, rank, shape + 3 - rank, error))
        return &stack->base;
close:
    ogmct_dataset_close(&stack->base);
    return other;
}
