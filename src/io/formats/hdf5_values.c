#include "io/formats/hdf5_values.h"

#include "base/memory.h"
#include "base/numeric.h"

/* The most for the chunks of one frame, unless a single chunk of each open dataset takes more. */
#define CHUNK_CACHE 0x1p28
/* The library's own buffers, and those for each file that it has open. */
#define LIBRARY_BYTES 0x1p22
#define FILE_BYTES 0x1p21
/* What the buffers of past chunks may leave in the heap; larger ones go back to the system. */
#define HEAP_HOLES 0x1p26
enum { CHUNK_SLOTS = 50021, MOST_OPEN = 32 };

#ifdef __has_feature
#if __has_feature(address_sanitizer)
#define IS_SANITIZED
#endif
#endif
#if defined(IS_SANITIZED) || defined(__SANITIZE_ADDRESS__)
/* Where HDF5 1.10 copies part of a selection in this function, it takes bounds for more axes than
 * the part has, and so reads a word or two beyond them. It does not use those. */
/* NOLINTBEGIN(bugprone-reserved-identifier) */
const char *__asan_default_suppressions(void);
const char *__asan_default_suppressions(void)
{
    return "interceptor_via_fun:H5Sselect_project_intersection";
}
/* NOLINTEND(bugprone-reserved-identifier) */
#endif

/* NOLINTBEGIN(misc-no-recursion): no deeper than the tree. */

static bool overlap(ogmct_hdf5_frames a, ogmct_hdf5_frames b)
{
    return a.first <= b.last && b.first <= a.last;
}

/* A cache that is smaller than a chunk would keep nothing. */
static double cache_of(const ogmct_hdf5_tree *tree, double share)
{
    double wanted = (double)ogmct_hdf5_wanted_cache(&tree->storage, tree->frame_axis);
    return wanted > 0 ? ogmct_max(share * wanted, (double)tree->storage.chunk_bytes) : 0;
}

typedef struct {
    double files, cache, chunk;
} load;

static load load_of(const ogmct_hdf5_tree *tree, double share);

/* All the sources of one frame are open together. */
static load load_at(const ogmct_hdf5_tree *tree, hsize_t frame, double share)
{
    load sum = {0};
    for (size_t i = 0; i < tree->source_count; i++) {
        if (!overlap(tree->sources[i]->needed, (ogmct_hdf5_frames){frame, frame}))
            continue;
        load one = load_of(tree->sources[i], share);
        sum = (load){sum.files + one.files, sum.cache + one.cache, ogmct_max(sum.chunk, one.chunk)};
    }
    return sum;
}

static load load_of(const ogmct_hdf5_tree *tree, double share)
{
    double cache = tree->is_virtual ? 0 : cache_of(tree, share);
    load most = {!tree->is_virtual, cache, cache > 0 ? (double)tree->storage.chunk_bytes : 0};
    for (size_t i = 0; i < tree->source_count; i++) {
        hsize_t frame = tree->sources[i]->needed.first;
        if (i > 0 && frame == tree->sources[i - 1]->needed.first)
            continue;
        load here = load_at(tree, frame, share);
        most = (load){ogmct_max(most.files, here.files), ogmct_max(most.cache, here.cache),
                      ogmct_max(most.chunk, here.chunk)};
    }
    return most;
}

/* A filter may leave a chunk in a buffer of twice its size, and one more passes through two
 * filters. */
ogmct_hdf5_values ogmct_hdf5_values_of(ogmct_hdf5_tree *tree)
{
    double share = CHUNK_CACHE / ogmct_max(load_of(tree, 1).cache, CHUNK_CACHE);
    load most = load_of(tree, share);
    double bytes = LIBRARY_BYTES + FILE_BYTES * ogmct_min(most.files, MOST_OPEN + 1) +
                   2 * most.cache + 2 * most.chunk + ogmct_min(most.chunk, HEAP_HOLES);
    return (ogmct_hdf5_values){tree, (size_t)ogmct_min(bytes, 0x1p62), share};
}

/* The cache can only be set when a dataset is opened. */
static bool open_dataset(ogmct_hdf5_values *reader, ogmct_hdf5_tree *tree, ogmct_error *error)
{
    if (tree->dataset >= 0)
        return true;
    hid_t access = H5Pcreate(H5P_DATASET_ACCESS);
    if (cache_of(tree, reader->cache_share) > 0)
        H5Pset_chunk_cache(access, CHUNK_SLOTS, (size_t)cache_of(tree, reader->cache_share), 1);
    tree->dataset = ogmct_hdf5_open_path(tree->path, tree->name, access, error);
    ogmct_hdf5_close(access);
    reader->open_count += tree->dataset >= 0;
    return tree->dataset >= 0;
}

static void close_datasets(ogmct_hdf5_values *reader, ogmct_hdf5_tree *tree)
{
    for (size_t i = 0; i < tree->source_count; i++)
        close_datasets(reader, tree->sources[i]);
    reader->open_count -= tree->dataset >= 0;
    ogmct_hdf5_close(tree->dataset);
    tree->dataset = -1;
}

typedef struct {
    ogmct_hdf5_values *reader;
    double *values; /* NULL to count them only */
    size_t count;
    ogmct_error *error;
} request;

static bool library_failed(const request *work, const ogmct_hdf5_tree *tree)
{
    if (tree == work->reader->tree)
        return ogmct_reject(work->error, "%s", ogmct_hdf5_cause().text);
    return ogmct_reject(work->error, "its source %s:%s fails: %s", tree->path, tree->name,
                        ogmct_hdf5_cause().text);
}

static bool read_written(request *work, ogmct_hdf5_tree *tree, hid_t wanted, hid_t memory)
{
    work->count += (size_t)H5Sget_select_npoints(wanted);
    if (!work->values)
        return true;
    work->reader->fill = tree->storage.fill;
    bool is_read = open_dataset(work->reader, tree, work->error) &&
                   (H5Dread(tree->dataset, H5T_NATIVE_DOUBLE, memory, wanted, H5P_DEFAULT,
                            work->values) >= 0 ||
                    library_failed(work, tree));
    if (work->reader->open_count > MOST_OPEN)
        close_datasets(work->reader, tree);
    return is_read;
}

typedef bool step(request *work, ogmct_hdf5_tree *tree, hid_t wanted, hid_t memory);

/* Takes the next step with the points of `wanted` that the mapping has, as its source counts them.
 */
static bool follow(request *work, ogmct_hdf5_mapping mapping, step *next, ogmct_hdf5_tree *source,
                   hid_t wanted, hid_t memory)
{
    if (H5Sget_select_npoints(mapping.target) == 0)
        return true;
    hid_t from = H5Sselect_project_intersection(mapping.target, mapping.source, wanted), to = -1;
    bool is_done = from >= 0 || library_failed(work, source);
    if (is_done && H5Sget_select_npoints(from) > 0) {
        to = H5Sselect_project_intersection(wanted, memory, mapping.target);
        is_done = to >= 0 ? next(work, source, from, to) : library_failed(work, source);
    }
    ogmct_hdf5_close(to);
    ogmct_hdf5_close(from);
    return is_done;
}

static bool read_stored(request *work, ogmct_hdf5_tree *tree, hid_t wanted, hid_t memory)
{
    hid_t written = ogmct_hdf5_select_written(&tree->storage, wanted);
    if (written == H5S_ALL)
        return read_written(work, tree, wanted, memory);
    bool is_read =
        follow(work, (ogmct_hdf5_mapping){written, written}, read_written, tree, wanted, memory);
    ogmct_hdf5_close(written);
    return is_read;
}

static bool read_tree(request *work, ogmct_hdf5_tree *tree, hid_t wanted, hid_t memory)
{
    if (!tree->is_virtual)
        return read_stored(work, tree, wanted, memory);
    ogmct_hdf5_frames frames = ogmct_hdf5_frames_of(tree, wanted);
    for (size_t i = 0; work->values && i < tree->source_count; i++)
        if (!overlap(tree->sources[i]->needed, frames))
            close_datasets(work->reader, tree->sources[i]);
    for (const ogmct_hdf5_part *part = tree->parts; part < tree->parts + tree->part_count; part++)
        if (overlap(part->frames, frames) &&
            !follow(work, part->selections, read_tree, part->source, wanted, memory))
            return false;
    return true;
}

/* NOLINTEND(misc-no-recursion) */

bool ogmct_hdf5_values_read(ogmct_hdf5_values *reader, hid_t wanted, hid_t memory, double *values,
                            ogmct_error *error)
{
    return read_tree(&(request){reader, values, 0, error}, reader->tree, wanted, memory);
}

bool ogmct_hdf5_values_count(ogmct_hdf5_values *reader, hid_t wanted, hid_t memory, size_t *count,
                             ogmct_error *error)
{
    request work = {reader, NULL, 0, error};
    bool is_counted = read_tree(&work, reader->tree, wanted, memory);
    *count = work.count;
    return is_counted;
}
