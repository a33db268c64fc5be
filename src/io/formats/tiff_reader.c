#include "io/formats/tiff_reader.h"

#include "base/memory.h"
#include "io/arrays/pages.h"
#include "io/arrays/rescaled.h"
#include "io/formats/tiff_caveats.h"
#include "io/system/file.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A page, which gives a frame for each of its planes. */
typedef struct {
    uint64_t offset; /* of its directory, since counting from the first takes long */
    size_t first_frame, planes, orientation;
} directory;

typedef struct {
    ogmct_dataset base;
    int descriptor;
    size_t size;
    ogmct_tiff_file file;
    directory *directories;
    size_t pages, frames;
    size_t current;       /* the page that was read last */
    ogmct_tiff_page page; /* the first, and its description */
    ogmct_tiff_description description;
    size_t header_bytes; /* that its tags may take */
    bool takes_previews, has_previews;
    uint16_t page_number;
} tiff_dataset;

static bool damaged(const tiff_dataset *stack, ogmct_error *error)
{
    return ogmct_reject(error, "the TIFF is truncated or damaged: %s", stack->file.cause);
}

static const directory *directory_of(tiff_dataset *stack, size_t frame)
{
    const directory *all = stack->directories;
    stack->current = all[stack->current].first_frame <= frame ? stack->current : 0;
    while (all[stack->current].first_frame + all[stack->current].planes <= frame)
        stack->current++;
    return &all[stack->current];
}

static bool enter_page(tiff_dataset *stack, const directory *place, ogmct_tiff_page *page,
                       ogmct_error *error)
{
    TIFF *tiff = stack->file.tiff;
    stack->file.has_failed = false;
    /* A page of many planes is read many times, and nothing in libtiff's state then matters. */
    if (stack->pages == 1 && stack->page.is_contiguous &&
        TIFFCurrentDirOffset(tiff) == place->offset) {
        *page = stack->page;
        return true;
    }
    return (TIFFSetSubDirectory(tiff, place->offset) || damaged(stack, error)) &&
           ogmct_tiff_page_inspect(&stack->file, stack->size, page, error) &&
           (page->planes == place->planes ||
            ogmct_tiff_page_extend(tiff, stack->size, place->planes, page, error));
}

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    tiff_dataset *stack = (tiff_dataset *)base;
    const directory *place = directory_of(stack, frame);
    ogmct_tiff_page page;
    bool is_entered = enter_page(stack, place, &page, error);
    ogmct_tiff_page_orient(&page, place->orientation);
    if (is_entered &&
        ogmct_tiff_page_read(&stack->file, &page, frame - place->first_frame, rows, values, error))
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

/* ImageJ writes a large stack, and tifffile a truncated one, as one page with the other images
 * straight after its data. */
static bool follow_description(tiff_dataset *stack, ogmct_tiff_page *page, ogmct_error *error)
{
    TIFF *tiff = stack->file.tiff;
    const char *text = "";
    TIFFGetField(tiff, TIFFTAG_IMAGEDESCRIPTION, &text);
    ogmct_tiff_description said = ogmct_tiff_describe(text, page->rows * page->columns);
    if (stack->pages == 0) {
        stack->description = said;
        stack->header_bytes = strlen(text) + (16 << 10);
    }
    bool is_alone = stack->pages == 0 && TIFFLastDirectory(tiff);
    bool has_more =
        said.images > page->planes && (said.is_truncated || (said.is_contiguous && is_alone));
    return !has_more || !ogmct_tiff_page_is_plain(tiff, page) ||
           ogmct_tiff_page_extend(tiff, stack->size, said.images, page, error);
}

static bool check_like_first(tiff_dataset *stack, const ogmct_tiff_page *page, ogmct_error *error)
{
    const ogmct_tiff_page *first = &stack->page;
    size_t height = ogmct_tiff_page_height(page), width = ogmct_tiff_page_width(page);
    if (page->sample.kind != first->sample.kind || page->sample.bits != first->sample.bits)
        ogmct_dataset_caveat(&stack->base, "its pages do not all hold the same type of number");
    return (height == ogmct_tiff_page_height(first) && width == ogmct_tiff_page_width(first)) ||
           ogmct_reject(error, "page %zu is %zu x %zu, but the first is %zu x %zu",
                        stack->pages + 1, height, width, ogmct_tiff_page_height(first),
                        ogmct_tiff_page_width(first));
}

static void check_page_number(tiff_dataset *stack)
{
    uint16_t number, total;
    if (!TIFFGetField(stack->file.tiff, TIFFTAG_PAGENUMBER, &number, &total))
        return;
    if (number < stack->page_number)
        ogmct_dataset_caveat(&stack->base, "its pages are read in the order in which they are "
                                           "stored, which is not that of their PageNumber tags");
    stack->page_number = number;
}

/* Of a stack that its first page describes, tifffile may tag that page alone. */
static size_t find_orientation(tiff_dataset *stack)
{
    uint16_t tag = ORIENTATION_TOPLEFT;
    if (TIFFGetField(stack->file.tiff, TIFFTAG_ORIENTATION, &tag) || stack->pages == 0)
        return tag;
    if (stack->frames < stack->description.images)
        return stack->directories->orientation;
    if (stack->directories->orientation != tag)
        ogmct_dataset_caveat(&stack->base, "its first page is turned as its Orientation says, but "
                                           "other pages have no such tag and are read as stored");
    return tag;
}

static bool add_page(tiff_dataset *stack, ogmct_error *error)
{
    uint32_t role = 0;
    TIFFGetField(stack->file.tiff, TIFFTAG_SUBFILETYPE, &role);
    if (!stack->takes_previews && (role & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK))) {
        stack->has_previews = true;
        return true;
    }
    ogmct_tiff_page page;
    if (!ogmct_tiff_page_inspect(&stack->file, stack->size, &page, error) ||
        !follow_description(stack, &page, error))
        return false;
    size_t orientation = find_orientation(stack);
    ogmct_tiff_page_orient(&page, orientation);
    if (stack->pages == 0)
        stack->page = page;
    ogmct_check_tiff_page(stack->file.tiff, &page, &stack->base);
    check_page_number(stack);
    directory *directories =
        check_like_first(stack, &page, error)
            ? ogmct_grow(stack->directories, stack->pages, sizeof *directories, error)
            : NULL;
    if (!directories)
        return false;
    stack->directories = directories;
    directories[stack->pages++] = (directory){TIFFCurrentDirOffset(stack->file.tiff), stack->frames,
                                              page.planes, orientation};
    stack->frames += page.planes;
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

/* Some writers mark every page as a reduced copy. Others keep the real image where we do not look.
 */
static bool list_previews(tiff_dataset *stack, ogmct_error *error)
{
    ogmct_tiff_file_close(&stack->file);
    stack->takes_previews = true;
    ogmct_dataset_caveat(&stack->base, "all its pages are marked as masks or as copies of reduced "
                                       "resolution, so this may be only a preview");
    return lseek(stack->descriptor, 0, SEEK_SET) == 0 ? list_pages(stack, error)
                                                      : damaged(stack, error);
}

/* Other programs too write a stack under one directory, each with its own note of it. */
static void check_spare_room(tiff_dataset *stack)
{
    const ogmct_tiff_page *page = &stack->page;
    size_t bytes = page->rows * ogmct_pieces(page->columns * page->sample.bits, 8);
    size_t room =
        stack->size > stack->header_bytes ? (stack->size - stack->header_bytes) / bytes : 0;
    if (stack->frames == 1 && stack->description.images == 1 && !stack->has_previews &&
        !page->is_tiled && room >= 3)
        ogmct_dataset_caveat(&stack->base,
                             "the TIFF lists one image, but is large enough for %zu; if it is a "
                             "stack, save it again with a page for each",
                             room);
}

static bool inspect(tiff_dataset *stack, ogmct_error *error)
{
    if (!list_pages(stack, error) || (stack->pages == 0 && !list_previews(stack, error)) ||
        !ogmct_check_tiff_stack(&stack->description, stack->frames, &stack->base, error)) {
        ogmct_error_prefix(error, "%s: ", stack->base.name);
        return false;
    }
    const ogmct_tiff_page *page = &stack->page;
    size_t shape[] = {stack->frames, ogmct_tiff_page_height(page), ogmct_tiff_page_width(page)};
    int rank = stack->frames > 1 ? 3 : 2;
    stack->base.sample = page->sample;
    snprintf(stack->base.unit, sizeof stack->base.unit, "%s",
             stack->description.is_hounsfield ? OGMCT_HOUNSFIELD : "");
    if (page->block_planes > 1)
        stack->base.cache_bytes =
            page->block_planes * page->block_rows * page->block_columns * page->sample.bits / 4;
    if (!ogmct_dataset_set_shape(&stack->base, rank, shape + 3 - rank, error))
        return false;
    check_spare_room(stack);
    return true;
}

ogmct_dataset *ogmct_tiff_open(const char *path, ogmct_error *error)
{
    tiff_dataset *stack = ogmct_dataset_create(sizeof *stack, path, error);
    if (!stack)
        return NULL;
    stack->base.read = read_rows;
    stack->base.release = release;
    stack->descriptor = ogmct_open_file(path, &stack->size, error);
    if (stack->descriptor < 0 || !inspect(stack, error)) {
        ogmct_dataset_close(&stack->base);
        return NULL;
    }
    /* ImageJ calibrates only integers. */
    return stack->page.sample.kind == OGMCT_FLOAT
               ? &stack->base
               : ogmct_rescaled(&stack->base, stack->description.scale, stack->description.offset,
                                error);
}
