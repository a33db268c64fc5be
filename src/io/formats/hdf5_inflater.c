#include "io/formats/hdf5_inflater.h"

#include "base/memory.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

/* The most bytes for the rows that are held, and again for the threads' chunks. */
#define MOST_BYTES ((size_t)1 << 28)
enum { CHUNKS_PER_THREAD = 8 };

static bool is_gzipped(hid_t dataset, bool *is_shuffled)
{
    hid_t creation = H5Dget_create_plist(dataset);
    int count = H5Pget_nfilters(creation);
    H5Z_filter_t filters[2] = {H5Z_FILTER_NONE, H5Z_FILTER_NONE};
    for (int i = 0; i < count && i < 2; i++)
        filters[i] = H5Pget_filter2(creation, (unsigned)i, NULL, &(size_t){0}, NULL, 0, NULL, NULL);
    unsigned options = 0;
    H5Pget_chunk_opts(creation, &options);
    ogmct_hdf5_close(creation);
    *is_shuffled = count == 2 && filters[0] == H5Z_FILTER_SHUFFLE;
    return options == 0 && count == 1 + *is_shuffled && filters[*is_shuffled] == H5Z_FILTER_DEFLATE;
}

/* Such a type has this machine's byte order, and no bits to ignore. */
static bool is_native(hid_t dataset)
{
    const hid_t natives[] = {H5T_NATIVE_UINT8, H5T_NATIVE_UINT16, H5T_NATIVE_UINT32,
                             H5T_NATIVE_INT8,  H5T_NATIVE_INT16,  H5T_NATIVE_INT32,
                             H5T_NATIVE_FLOAT, H5T_NATIVE_DOUBLE};
    hid_t type = H5Dget_type(dataset);
    bool is_found = false;
    for (size_t i = 0; i < sizeof natives / sizeof *natives; i++)
        is_found |= H5Tequal(type, natives[i]) > 0;
    ogmct_hdf5_close(type);
    return is_found;
}

/* A packed chunk may be a little larger than it is unpacked. */
static size_t packed_room(const ogmct_hdf5_storage *storage)
{
    return storage->chunk_bytes + storage->chunk_bytes / 128 + 64;
}

ogmct_hdf5_inflater ogmct_hdf5_inflater_of(const ogmct_hdf5_tree *tree, hid_t dataset,
                                           ogmct_sample sample)
{
    const ogmct_hdf5_storage *storage = &tree->storage;
    ogmct_hdf5_inflater inflater = {tree, sample};
    size_t layer = ogmct_hdf5_wanted_cache(storage, 0);
    if (tree->is_virtual || storage->shape.rank != 3 || storage->is_written || layer == 0 ||
        layer > MOST_BYTES / 4 || !is_gzipped(dataset, &inflater.is_shuffled) ||
        !is_native(dataset))
        return (ogmct_hdf5_inflater){0};
    size_t own = 2 * packed_room(storage),
           threads = ogmct_min_size((size_t)omp_get_max_threads(), MOST_BYTES / own);
    inflater.threads = (int)threads;
    inflater.room = ogmct_min_size(ogmct_pieces(2 * threads * storage->chunk_bytes, layer),
                                   MOST_BYTES / layer) *
                    layer;
    inflater.bytes = inflater.room + threads * own;
    return inflater;
}

void ogmct_hdf5_inflater_release(ogmct_hdf5_inflater *inflater)
{
    free(inflater->held);
    *inflater = (ogmct_hdf5_inflater){0};
}

static size_t row_bytes(const ogmct_hdf5_inflater *inflater)
{
    return inflater->tree->storage.shape.at[2] * (inflater->sample.bits / 8);
}

/* The members of a selection that lie from `first` on, before `first + count`. */
static ogmct_selection members_within(ogmct_selection all, size_t first, size_t count)
{
    size_t begin = first > all.start ? ogmct_pieces(first - all.start, all.step) : 0,
           end = first + count > all.start
                     ? ogmct_min_size(ogmct_pieces(first + count - all.start, all.step), all.count)
                     : 0;
    return (ogmct_selection){begin, end > begin ? end - begin : 0, 1};
}

static bool read_chunk(hid_t dataset, const hsize_t corner[3], size_t size,
                       uint32_t *skipped_filters, unsigned char *packed)
{
#if H5_VERSION_GE(2, 0, 0)
    return H5Dread_chunk2(dataset, H5P_DEFAULT, corner, skipped_filters, packed, &size) >= 0;
#else
    (void)size;
    return H5Dread_chunk(dataset, H5P_DEFAULT, corner, skipped_filters, packed) >= 0;
#endif
}

static bool unpack(const ogmct_hdf5_inflater *inflater, const hsize_t corner[3],
                   unsigned char *packed, unsigned char *chunk)
{
    const ogmct_hdf5_tree *tree = inflater->tree;
    hsize_t size = 0;
    uint32_t skipped_filters = 0;
    ogmct_hdf5_enter();
    bool is_read = H5Dget_chunk_storage_size(tree->dataset, corner, &size) >= 0 && size > 0 &&
                   size <= packed_room(&tree->storage) &&
                   read_chunk(tree->dataset, corner, size, &skipped_filters, packed);
    ogmct_hdf5_leave();
    uLongf unpacked = tree->storage.chunk_bytes;
    return is_read && skipped_filters == 0 && uncompress(chunk, &unpacked, packed, size) == Z_OK &&
           unpacked == tree->storage.chunk_bytes;
}

/* A shuffled chunk has the first bytes of all its values, then the second, and so on. */
static void copy_values(const ogmct_hdf5_inflater *inflater, const unsigned char *chunk,
                        size_t first, size_t count, unsigned char *to)
{
    size_t width = inflater->sample.bits / 8, plane = inflater->tree->storage.chunk_bytes / width;
    if (!inflater->is_shuffled)
        memcpy(to, chunk + first * width, count * width);
    for (size_t byte = 0; inflater->is_shuffled && byte < width; byte++)
        for (size_t i = 0; i < count; i++)
            to[i * width + byte] = chunk[byte * plane + first + i];
}

/* Does nothing if the chunk has none of the frames and rows. `buffer` is the thread's. */
static bool take_chunk(const ogmct_hdf5_inflater *inflater, const hsize_t corner[3],
                       unsigned char *buffer)
{
    const ogmct_hdf5_storage *storage = &inflater->tree->storage;
    const hsize_t *sides = storage->chunk.at;
    ogmct_selection frames = members_within(inflater->frames, corner[0], sides[0]),
                    rows = members_within(inflater->rows, corner[1], sides[1]);
    if (frames.count == 0 || rows.count == 0)
        return true;
    if (!unpack(inflater, corner, buffer + storage->chunk_bytes, buffer))
        return false;
    for (size_t frame = frames.start; frame < frames.start + frames.count; frame++)
        for (size_t row = rows.start; row < rows.start + rows.count; row++) {
            size_t line = (ogmct_selected(inflater->frames, frame) - corner[0]) * sides[1] +
                          ogmct_selected(inflater->rows, row) - corner[1];
            copy_values(inflater, buffer, line * sides[2],
                        ogmct_min_size(sides[2], storage->shape.at[2] - corner[2]),
                        inflater->held +
                            (frame * inflater->rows.count + row) * row_bytes(inflater) +
                            corner[2] * (inflater->sample.bits / 8));
        }
    return true;
}

static bool take_chunks(const ogmct_hdf5_inflater *inflater, unsigned char *buffers)
{
    const ogmct_hdf5_storage *storage = &inflater->tree->storage;
    const hsize_t *sides = storage->chunk.at;
    size_t first = inflater->frames.start / sides[0],
           layers =
               ogmct_selected(inflater->frames, inflater->frames.count - 1) / sides[0] + 1 - first,
           down = ogmct_pieces(storage->shape.at[1], sides[1]),
           across = ogmct_pieces(storage->shape.at[2], sides[2]), failures = 0;
#pragma omp parallel for schedule(dynamic) num_threads(inflater->threads) reduction(+ : failures)
    for (size_t i = 0; i < layers * down * across; i++) {
        const hsize_t corner[] = {(first + i / across / down) * sides[0],
                                  i / across % down * sides[1], i % across * sides[2]};
        failures += !take_chunk(inflater, corner,
                                buffers + (size_t)omp_get_thread_num() * 2 * packed_room(storage));
    }
    return failures == 0;
}

/* Up to the end of a chunk, so that none is unpacked twice. */
static ogmct_selection frames_ahead(const ogmct_hdf5_inflater *inflater, size_t frame)
{
    const ogmct_hdf5_storage *storage = &inflater->tree->storage;
    size_t depth = storage->chunk.at[0], step = inflater->stride,
           fitting = inflater->room / (inflater->rows.count * row_bytes(inflater));
    size_t end =
        frame + ogmct_min_size(fitting * step, CHUNKS_PER_THREAD * (size_t)inflater->threads *
                                                   (depth > step ? depth : step));
    end = ogmct_min_size(end - end % depth, storage->shape.at[0]);
    return (ogmct_selection){frame, ogmct_pieces(end - frame, step), step};
}

static bool read_ahead(ogmct_hdf5_inflater *inflater, size_t frame)
{
    ogmct_error ignored;
    if (!inflater->held)
        inflater->held = ogmct_allocate(inflater->room, 1, &ignored);
    unsigned char *buffers =
        malloc((size_t)inflater->threads * 2 * packed_room(&inflater->tree->storage));
    inflater->frames = frames_ahead(inflater, frame);
    bool is_read = inflater->held && buffers && take_chunks(inflater, buffers);
    free(buffers);
    if (!is_read)
        ogmct_hdf5_inflater_release(inflater);
    return is_read;
}

/* Notes the read, and says whether it goes on as the two before it did. */
static bool keeps_step(ogmct_hdf5_inflater *inflater, size_t frame, ogmct_selection rows)
{
    bool has_same_rows = memcmp(&rows, &inflater->rows, sizeof rows) == 0;
    size_t stride =
        has_same_rows && frame > inflater->last_frame ? frame - inflater->last_frame : 0;
    bool is_in_step = stride > 0 && stride == inflater->stride;
    inflater->frames.count = has_same_rows ? inflater->frames.count : 0;
    inflater->rows = rows;
    inflater->last_frame = frame;
    inflater->stride = stride;
    return is_in_step;
}

bool ogmct_hdf5_inflate(ogmct_hdf5_inflater *inflater, size_t frame, ogmct_selection rows,
                        double *values)
{
    if (!inflater->tree)
        return false;
    bool is_in_step = keeps_step(inflater, frame, rows);
    ogmct_selection place =
        inflater->frames.count ? members_within(inflater->frames, frame, 1) : (ogmct_selection){0};
    if (place.count == 0 &&
        !(is_in_step && inflater->tree->dataset >= 0 && read_ahead(inflater, frame)))
        return false;
    ogmct_decode_samples(
        inflater->sample,
        inflater->held + place.start * place.count * rows.count * row_bytes(inflater),
        inflater->sample.bits / 8, rows.count * inflater->tree->storage.shape.at[2], values);
    return true;
}
