#include "device/cache.h"

#include <stdlib.h>
#include <string.h>

typedef struct ogmct_cached_piece {
    ogmct_operand of;
    ogmct_slot slot;
    bool is_newer; /* than the host's */
} piece;

static ogmct_span array_of(const ogmct_operand *operand)
{
    const ogmct_tiling *tiling = &operand->tiling;
    return (ogmct_span){(void *)operand->at,
                        tiling->runs * tiling->planes * tiling->width * operand->entry_bytes};
}

static ogmct_transfer transfer_of(const ogmct_operand *operand)
{
    const ogmct_tiling *tiling = &operand->tiling;
    size_t plane = tiling->width * operand->entry_bytes;
    ogmct_transfer runs = {(char *)operand->at + ogmct_first_plane(tiling, operand->piece) * plane,
                           ogmct_planes_in(tiling, operand->piece) * plane, tiling->runs,
                           tiling->planes * plane};
    return runs.bytes == runs.stride ? (ogmct_transfer){runs.at, runs.bytes * runs.runs, 1} : runs;
}

static bool overlap(ogmct_span a, ogmct_span b)
{
    return (uintptr_t)a.at < (uintptr_t)b.at + b.bytes &&
           (uintptr_t)b.at < (uintptr_t)a.at + a.bytes;
}

static bool fail_for_memory(ogmct_cache *cache, const void *grown)
{
    cache->queue->has_failed |= !grown;
    return !grown;
}

void ogmct_cache_vacate(ogmct_cache *cache, ogmct_slot *slot)
{
    ogmct_queue *queue = cache->queue;
    ogmct_queue_await(queue, slot->last_use);
    if (slot->capacity > 0)
        queue->driver->release(queue->session, slot->buffer);
    cache->used -= slot->capacity;
    *slot = (ogmct_slot){0};
}

static void write_back(ogmct_cache *cache, piece *own)
{
    if (!own->is_newer)
        return;
    ogmct_queue_await(cache->queue, own->slot.last_use);
    ogmct_queue_copy(cache->queue, own->slot.buffer, transfer_of(&own->of), false);
    own->is_newer = false;
}

/* The last piece takes its place. */
static ogmct_slot remove_piece(ogmct_cache *cache, size_t index)
{
    ogmct_slot slot = cache->pieces[index].slot;
    cache->pieces[index] = cache->pieces[--cache->piece_count];
    return slot;
}

static void drop(ogmct_cache *cache, size_t index, bool is_wanted)
{
    if (is_wanted)
        write_back(cache, &cache->pieces[index]);
    ogmct_slot slot = remove_piece(cache, index);
    ogmct_cache_vacate(cache, &slot);
}

/* Solvers walk their arrays in a cycle, in which the least recently used piece is the next one
 * needed. So the choice is random, among those that need the least waiting. Returns the count if
 * all are bound to the next launch. */
static size_t choose_victim(ogmct_cache *cache)
{
    const ogmct_queue *queue = cache->queue;
    size_t count = cache->piece_count, best = count, soonest = queue->launched + 1,
           start = (size_t)(ogmct_random_uniform(&cache->random) * (double)count);
    for (size_t i = 0; i < count; i++) {
        size_t index = (start + i) % count, last_use = cache->pieces[index].slot.last_use;
        if (last_use <= queue->finished)
            return index;
        best = last_use < soonest ? index : best;
        soonest = ogmct_min_size(last_use, soonest);
    }
    return best;
}

/* Other programs may hold part of the memory, so a refusal only lowers the limit. Taking over a
 * victim's buffer spares a release, at which CUDA waits for all kernels. */
static ogmct_slot take_slot(ogmct_cache *cache, size_t bytes)
{
    ogmct_queue *queue = cache->queue;
    while (!queue->has_failed) {
        ogmct_slot slot = {.capacity = bytes};
        size_t victim =
            cache->used + bytes > cache->limit ? choose_victim(cache) : cache->piece_count;
        if (victim == cache->piece_count) {
            int code = queue->driver->allocate(queue->session, bytes, &slot.buffer);
            cache->used += code ? 0 : bytes;
            if (!code)
                return slot;
            cache->limit = cache->used;
            if (choose_victim(cache) == cache->piece_count)
                ogmct_queue_check(queue, code, "allocating its memory");
            continue;
        }
        write_back(cache, &cache->pieces[victim]);
        slot = remove_piece(cache, victim);
        ogmct_queue_await(queue, slot.last_use);
        if (slot.capacity >= bytes && slot.capacity <= 2 * bytes)
            return slot;
        ogmct_cache_vacate(cache, &slot);
    }
    return (ogmct_slot){0};
}

bool ogmct_cache_reserve(ogmct_cache *cache, ogmct_slot *slot, size_t bytes)
{
    if (slot->capacity >= bytes)
        return false;
    ogmct_cache_vacate(cache, slot);
    *slot = take_slot(cache, bytes);
    return true;
}

static bool is_same_array(const ogmct_operand *a, const ogmct_operand *b)
{
    return a->at == b->at && a->entry_bytes == b->entry_bytes &&
           memcmp(&a->tiling, &b->tiling, sizeof a->tiling) == 0;
}

/* Memory may be used again in another shape. Its old pieces then go, and are lost if the new array
 * starts there and is being overwritten. */
static piece *find_piece(ogmct_cache *cache, const ogmct_operand *operand)
{
    for (size_t i = cache->piece_count; i-- > 0;) {
        const ogmct_operand *other = &cache->pieces[i].of;
        if (!is_same_array(other, operand) && overlap(array_of(other), array_of(operand)))
            drop(cache, i, other->at != operand->at || operand->access != OGMCT_WRITES);
        else if (other->at == operand->at && other->piece == operand->piece)
            return &cache->pieces[i];
    }
    return NULL;
}

static piece *add_piece(ogmct_cache *cache, const ogmct_operand *operand)
{
    ogmct_transfer transfer = transfer_of(operand);
    ogmct_slot slot = take_slot(cache, transfer.bytes * transfer.runs + (transfer.bytes == 0));
    piece *pieces = cache->queue->has_failed ? NULL
                                             : ogmct_grow(cache->pieces, cache->piece_count,
                                                          sizeof *pieces, &cache->queue->error);
    if (fail_for_memory(cache, pieces)) {
        ogmct_cache_vacate(cache, &slot);
        return NULL;
    }
    if (operand->access & OGMCT_READS)
        ogmct_queue_copy(cache->queue, slot.buffer, transfer, true);
    (cache->pieces = pieces)[cache->piece_count] = (piece){*operand, slot};
    return &pieces[cache->piece_count++];
}

ogmct_buffer ogmct_cache_bind(ogmct_cache *cache, const ogmct_operand *operand)
{
    piece *own = find_piece(cache, operand);
    own = own ? own : add_piece(cache, operand);
    if (!own)
        return (ogmct_buffer){0};
    own->slot.last_use = cache->queue->launched + 1;
    own->is_newer |= (operand->access & OGMCT_WRITES) != 0;
    return own->slot.buffer;
}

void ogmct_cache_keep(ogmct_cache *cache, ogmct_span memory)
{
    ogmct_span *kept =
        ogmct_grow(cache->kept, cache->kept_count, sizeof *kept, &cache->queue->error);
    if (!fail_for_memory(cache, kept))
        (cache->kept = kept)[cache->kept_count++] = memory;
}

static bool is_kept(const ogmct_cache *cache, const piece *own)
{
    for (size_t i = 0; i < cache->kept_count; i++)
        if (overlap(cache->kept[i], array_of(&own->of)))
            return true;
    return false;
}

static void drop_unkept(ogmct_cache *cache, bool are_wanted)
{
    for (size_t i = cache->piece_count; i-- > 0;)
        if (!is_kept(cache, &cache->pieces[i]))
            drop(cache, i, are_wanted);
}

void ogmct_cache_settle(ogmct_cache *cache)
{
    drop_unkept(cache, true);
}

void ogmct_cache_forget(ogmct_cache *cache, const void *at)
{
    for (size_t i = 0; i < cache->kept_count; i++)
        if (cache->kept[i].at == at) {
            cache->kept[i] = cache->kept[--cache->kept_count];
            drop_unkept(cache, false);
            return;
        }
}

/* Of a piece that is one run, only what the memory covers is copied, and the rest stays newer. */
static void read_part(ogmct_cache *cache, piece *own, ogmct_span memory)
{
    ogmct_transfer run = transfer_of(&own->of);
    uintptr_t start = (uintptr_t)run.at, wanted = (uintptr_t)memory.at;
    if (run.runs > 1 || (wanted <= start && wanted + memory.bytes >= start + run.bytes)) {
        write_back(cache, own);
    } else if (own->is_newer && overlap(memory, (ogmct_span){run.at, run.bytes})) {
        size_t begin = wanted > start ? wanted - start : 0,
               end = ogmct_min_size(wanted + memory.bytes - start, run.bytes);
        ogmct_queue_await(cache->queue, own->slot.last_use);
        ogmct_queue_copy(cache->queue, own->slot.buffer,
                         (ogmct_transfer){run.at + begin, end - begin, 1, .offset = begin}, false);
    }
}

void ogmct_cache_fetch(ogmct_cache *cache, ogmct_span memory, bool will_change)
{
    for (size_t i = cache->piece_count; memory.bytes > 0 && i-- > 0;) {
        if (!overlap(memory, array_of(&cache->pieces[i].of)))
            continue;
        if (will_change)
            drop(cache, i, true);
        else
            read_part(cache, &cache->pieces[i], memory);
    }
}

void ogmct_cache_release(ogmct_cache *cache)
{
    cache->kept_count = 0;
    drop_unkept(cache, false);
    free(cache->pieces);
    free(cache->kept);
}
