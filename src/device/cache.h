/* A device's memory, as a cache of pieces of the host's arrays. When it is full, pieces go back to
 * their arrays, so a problem of any size streams through it. Copies wait only for the kernels that
 * use their own piece, and so run beside the others. */
#ifndef OGMCT_DEVICE_CACHE_H
#define OGMCT_DEVICE_CACHE_H

#include "base/random.h"
#include "device/array.h"
#include "device/queue.h"

/* A buffer, and the last launch that uses it. */
typedef struct {
    ogmct_buffer buffer;
    size_t capacity; /* bytes; 0 if there is no buffer */
    size_t last_use;
} ogmct_slot;

typedef struct {
    ogmct_queue *queue;
    size_t limit, used; /* bytes */
    struct ogmct_cached_piece *pieces;
    size_t piece_count;
    ogmct_span *kept;
    size_t kept_count;
    ogmct_random random;
} ogmct_cache;

/* The buffer that holds a piece for the next launch. */
ogmct_buffer ogmct_cache_bind(ogmct_cache *cache, const ogmct_operand *operand);

/* For the device's own buffers, which are never evicted. The first loses the slot's contents if it
 * has to grow, and then returns true. */
bool ogmct_cache_reserve(ogmct_cache *cache, ogmct_slot *slot, size_t bytes);
void ogmct_cache_vacate(ogmct_cache *cache, ogmct_slot *slot);

/* As in device.h. */
void ogmct_cache_keep(ogmct_cache *cache, ogmct_span memory);
void ogmct_cache_forget(ogmct_cache *cache, const void *at);
void ogmct_cache_fetch(ogmct_cache *cache, ogmct_span memory, bool will_change);

/* Gives back the pieces of all arrays that are not kept. */
void ogmct_cache_settle(ogmct_cache *cache);

void ogmct_cache_release(ogmct_cache *cache);

#endif
