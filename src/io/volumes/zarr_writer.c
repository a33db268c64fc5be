#include "io/volumes/zarr_writer.h"

#include "base/memory.h"
#include "io/system/file.h"
#include "io/system/output.h"
#include "io/volumes/zarr_metadata.h"

#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

/* One slice of a chunk. */
typedef struct {
    char path[PATH_MAX + 64];
    size_t offset, bytes, chunk_bytes;
    size_t top, left, rows, columns; /* the part of the level's slice that it holds */
} tile;

static size_t count_chunks(const ogmct_level *level, int axis)
{
    return ogmct_pieces(level->shape[axis], level->chunk[axis]);
}

static size_t count_tiles(const ogmct_level *level)
{
    return count_chunks(level, 1) * count_chunks(level, 2);
}

/* A level, and where it is stored. */
typedef struct {
    const char *path;
    size_t index, sample_size;
    ogmct_level level;
} stored_level;

static tile tile_at(const stored_level *store, size_t z, size_t index)
{
    const size_t *chunk = store->level.chunk, *shape = store->level.shape;
    size_t y = index / count_chunks(&store->level, 2), x = index % count_chunks(&store->level, 2),
           bytes = chunk[1] * chunk[2] * store->sample_size;
    tile found = {"",
                  z % chunk[0] * bytes,
                  bytes,
                  chunk[0] * bytes,
                  y * chunk[1],
                  x * chunk[2],
                  ogmct_min_size(chunk[1], shape[1] - y * chunk[1]),
                  ogmct_min_size(chunk[2], shape[2] - x * chunk[2])};
    snprintf(found.path, sizeof found.path, "%s/%zu/%zu/%zu/%zu", store->path, store->index,
             z / chunk[0], y, x);
    return found;
}

typedef struct {
    const char *path;
    const ogmct_pages *pages;
    ogmct_pyramid pyramid;
    size_t begin, end;                /* of this process's pages */
    float *slices[OGMCT_MOST_LEVELS]; /* the one under way in each level */
    float *values;                    /* of a tile */
    ogmct_error *error;
} zarr_writer;

static stored_level level_at(const zarr_writer *writer, size_t index)
{
    return (stored_level){writer->path, index, ogmct_stored_size(writer->pages),
                          writer->pyramid.levels[index]};
}

/* Whether other processes write into the chunks that hold that slice. */
static bool is_shared(const zarr_writer *writer, const ogmct_level *level, size_t z)
{
    size_t depth = level->chunk[0] * level->binning[0], first = z / level->chunk[0] * depth;
    return first < writer->begin ||
           ogmct_min_size(first + depth, writer->pages->count) > writer->end;
}

static void cut_tile(const zarr_writer *writer, const stored_level *store, const tile *part)
{
    const ogmct_level *level = &store->level;
    const float *corner = writer->slices[store->index] + part->top * level->shape[2] + part->left;
    size_t size = level->chunk[1] * level->chunk[2];
    if (part->rows * part->columns < size)
        memset(writer->values, 0, size * sizeof(float));
    for (size_t row = 0; row < part->rows; row++)
        memcpy(writer->values + row * level->chunk[2], corner + row * level->shape[2],
               part->columns * sizeof(float));
    ogmct_encode_values(writer->pages->calibration, writer->values, size);
}

/* The last chunks along z must be as long as any. */
static bool write_tile(const zarr_writer *writer, const stored_level *store, size_t z, size_t index)
{
    tile part = tile_at(store, z, index);
    int sharing = is_shared(writer, &store->level, z) ? OGMCT_SHARED_WRITES : 0,
        file = open(part.path, O_WRONLY | O_CREAT | O_CLOEXEC | sharing, 0666);
    if (file < 0)
        return ogmct_cannot_write(writer->error);
    cut_tile(writer, store, &part);
    bool is_written =
        (z + 1 < store->level.shape[0] || ftruncate(file, (off_t)part.chunk_bytes) == 0 ||
         ogmct_cannot_write(writer->error)) &&
        ogmct_write_at(file, part.offset, part.bytes, writer->values, writer->error);
    return (close(file) == 0 || !is_written || ogmct_cannot_write(writer->error)) && is_written;
}

/* Writes the page that has been fetched, and each coarser slice that it completes. */
static bool write_slices(const zarr_writer *writer, size_t page)
{
    bool is_whole = true;
    for (size_t i = 0; is_whole && i < writer->pyramid.count; i++) {
        stored_level store = level_at(writer, i);
        size_t z = page / store.level.binning[0];
        for (size_t index = 0; index < count_tiles(&store.level); index++)
            if (!write_tile(writer, &store, z, index))
                return false;
        is_whole = i + 1 < writer->pyramid.count &&
                   ogmct_add_to_coarser(&writer->pyramid.levels[i], z, writer->slices[i],
                                        writer->slices[i + 1]);
        if (i > 0)
            memset(writer->slices[i], 0,
                   store.level.shape[1] * store.level.shape[2] * sizeof(float));
    }
    return true;
}

/* Level 0 need not have the widest chunks. */
static size_t largest_tile(const ogmct_pyramid *pyramid)
{
    size_t largest = 0;
    for (const ogmct_level *level = pyramid->levels; level < pyramid->levels + pyramid->count;
         level++)
        largest = level->chunk[1] * level->chunk[2] > largest ? level->chunk[1] * level->chunk[2]
                                                              : largest;
    return largest;
}

double ogmct_zarr_bytes(const ogmct_pages *pages)
{
    ogmct_pyramid pyramid = ogmct_plan_pyramid(pages);
    double floats = (double)largest_tile(&pyramid);
    for (size_t i = 1; i < pyramid.count; i++)
        floats += (double)pyramid.levels[i].shape[1] * (double)pyramid.levels[i].shape[2];
    return sizeof(float) * floats;
}

static bool allocate_slices(zarr_writer *writer)
{
    writer->values = ogmct_allocate(largest_tile(&writer->pyramid), sizeof(float), writer->error);
    for (size_t i = 0; writer->values && i < writer->pyramid.count; i++) {
        const size_t *shape = writer->pyramid.levels[i].shape;
        writer->slices[i] = ogmct_allocate(shape[1], shape[2] * sizeof(float), writer->error);
        if (!writer->slices[i])
            return false;
    }
    return writer->values != NULL;
}

/* The first page from this one on that starts both a chunk of level 0 and a slice of every level.
 */
static size_t next_boundary(const ogmct_pyramid *pyramid, size_t page)
{
    size_t depth = pyramid->levels->chunk[0],
           binning = pyramid->levels[pyramid->count - 1].binning[0],
           unit = depth > binning ? depth : binning;
    return ogmct_min_size(ogmct_pieces(page, unit) * unit, pyramid->levels->shape[0]);
}

bool ogmct_zarr_fill(const ogmct_pages *pages, size_t first, size_t count, const char *path,
                     ogmct_error *error)
{
    zarr_writer writer = {path, pages, ogmct_plan_pyramid(pages), .error = error};
    writer.begin = next_boundary(&writer.pyramid, first);
    writer.end = next_boundary(&writer.pyramid, first + count);
    bool is_written = allocate_slices(&writer);
    for (size_t page = writer.begin; is_written && page < writer.end; page++)
        is_written =
            ogmct_fetch_page(pages, page, writer.slices[0], error) && write_slices(&writer, page);
    for (size_t i = 0; i < writer.pyramid.count; i++)
        free(writer.slices[i]);
    free(writer.values);
    return is_written && ogmct_sync_folder(path, error);
}

static bool make_folder(const char *path, ogmct_phrase inner, ogmct_error *error)
{
    char *folder = ogmct_format(error, "%s/%s", path, inner.text);
    bool is_made = folder && (mkdir(folder, 0777) == 0 || ogmct_cannot_write(error));
    free(folder);
    return is_made;
}

static bool make_folders(const char *path, const ogmct_level *level, size_t index,
                         ogmct_error *error)
{
    bool is_made = make_folder(path, ogmct_phrase_of("%zu", index), error);
    for (size_t z = 0; is_made && z < count_chunks(level, 0); z++) {
        is_made = make_folder(path, ogmct_phrase_of("%zu/%zu", index, z), error);
        for (size_t y = 0; is_made && y < count_chunks(level, 1); y++)
            is_made = make_folder(path, ogmct_phrase_of("%zu/%zu/%zu", index, z, y), error);
    }
    return is_made;
}

bool ogmct_zarr_make(const char *path, const void *content, ogmct_error *error)
{
    const ogmct_pages *pages = content;
    ogmct_pyramid pyramid = ogmct_plan_pyramid(pages);
    bool is_made = mkdir(path, 0777) == 0 || ogmct_cannot_write(error);
    for (size_t i = 0; is_made && i < pyramid.count; i++)
        is_made = make_folders(path, &pyramid.levels[i], i, error);
    return is_made && ogmct_zarr_describe(path, pages, &pyramid, error) &&
           (pages->room_at || ogmct_zarr_fill(pages, 0, pages->count, path, error));
}

bool ogmct_is_zarr_part(const char *name)
{
    return ogmct_is_numbered(name) || strcmp(name, ".zarray") == 0 ||
           strcmp(name, ".zgroup") == 0 || strcmp(name, ".zattrs") == 0;
}

typedef struct {
    ogmct_dataset base;
    stored_level store;
    unsigned char *bytes; /* of a tile */
} zarr_dataset;

static bool read_tile(const zarr_dataset *zarr, const tile *part, ogmct_error *error)
{
    int file = ogmct_open_file(part->path, &(size_t){0}, error);
    bool is_read =
        file >= 0 && ogmct_read_at(file, part->path, part->offset, part->bytes, zarr->bytes, error);
    if (file >= 0)
        close(file);
    return is_read;
}

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    const zarr_dataset *zarr = (zarr_dataset *)base;
    size_t size = zarr->store.sample_size, row_bytes = zarr->store.level.chunk[2] * size;
    for (size_t index = 0; index < count_tiles(&zarr->store.level); index++) {
        tile part = tile_at(&zarr->store, frame, index);
        if (part.top + part.rows <= rows.start || part.top > ogmct_selected(rows, rows.count - 1))
            continue;
        if (!read_tile(zarr, &part, error))
            return false;
        for (size_t i = 0; i < rows.count; i++) {
            size_t row = ogmct_selected(rows, i);
            if (row >= part.top && row < part.top + part.rows)
                ogmct_decode_samples(base->sample, zarr->bytes + (row - part.top) * row_bytes, size,
                                     part.columns, values + i * base->columns + part.left);
        }
    }
    return true;
}

static void release(ogmct_dataset *base)
{
    free(((zarr_dataset *)base)->bytes);
}

ogmct_dataset *ogmct_zarr_reopen(const char *path, const ogmct_pages *pages, ogmct_error *error)
{
    zarr_dataset *zarr = ogmct_dataset_create(sizeof *zarr, path, error);
    if (!zarr)
        return NULL;
    zarr->store = (stored_level){zarr->base.name, 0, ogmct_stored_size(pages),
                                 ogmct_plan_pyramid(pages).levels[0]};
    zarr->base.sample = ogmct_stored_sample(pages);
    zarr->base.read = read_rows;
    zarr->base.release = release;
    zarr->bytes = ogmct_allocate(tile_at(&zarr->store, 0, 0).bytes, 1, error);
    if (zarr->bytes && ogmct_dataset_set_shape(&zarr->base, 3, zarr->store.level.shape, error))
        return &zarr->base;
    ogmct_dataset_close(&zarr->base);
    return NULL;
}
