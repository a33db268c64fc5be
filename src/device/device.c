#include "device/device.h"

#include "base/numeric.h"
#include "base/utf8.h"
#include "device/parameters.h"

#include <math.h>
#include <omp.h>
#include <signal.h>
#include <stdlib.h>

/* The driver and a display take some of the memory. */
#define USABLE_PART 0.85
/* Some drivers count a buffer's bytes in 31 bits. */
#define LARGEST_BUFFER (((size_t)2 << 30) - ((size_t)1 << 20))
/* About 20 ms of a unit's time. */
#define WORK_OF_A_UNIT 0x1p27
/* A launch needs up to 8 buffers, and the rest lets copies run ahead. */
enum { LEAST_BUFFERS = 12, THREADS_OF_A_UNIT = 2048 };

static bool choose_index(const ogmct_device_request *request, const ogmct_device_facts *devices,
                         size_t count, size_t *index, size_t *sharers, ogmct_error *error)
{
    size_t gpus[OGMCT_MOST_DEVICES], gpu_count = 0;
    for (size_t i = 0; i < count; i++)
        if (devices[i].is_gpu)
            gpus[gpu_count++] = i;
    *sharers = request->sharers;
    *index = request->has_index ? request->index : 0;
    if (!request->has_index && gpu_count > 0) {
        *index = gpus[request->place % gpu_count];
        *sharers = ogmct_pieces(request->sharers, gpu_count);
    }
    if (count == 0)
        return ogmct_fail(error, "it has no device");
    if (*index >= count)
        return ogmct_fail(error, "it has no device %zu; its last is %zu", *index, count - 1);
    return devices[*index].is_gpu || !request->needs_gpu ||
           ogmct_fail(error, "%s is not a GPU", devices[*index].name.text);
}

void ogmct_device_limit(ogmct_device *device, size_t memory)
{
    device->limits.memory = device->cache.limit = memory;
    device->limits.buffer = ogmct_min_size(device->limits.buffer, memory / LEAST_BUFFERS);
}

static void set_limits(ogmct_device *device, const ogmct_device_facts *facts, size_t sharers)
{
    size_t units = facts->units > 0 ? facts->units : 1;
    device->limits =
        (ogmct_device_limits){0, ogmct_min_size(LARGEST_BUFFER, facts->largest_buffer),
                              units * THREADS_OF_A_UNIT, (double)units * WORK_OF_A_UNIT};
    ogmct_device_limit(
        device, (size_t)(USABLE_PART * (double)facts->memory / ogmct_max((double)sharers, 1)));
}

/* The sums of all threads, and then those of the fold. */
static void prepare_sums(ogmct_device *device)
{
    size_t count = device->limits.threads + OGMCT_FOLDED_SUMS;
    ogmct_cache_reserve(&device->cache, &device->sums, count * sizeof(double));
    ogmct_device_reserve(device, 1);
    ogmct_device_launch(device,
                        &(ogmct_launch){"clear_sums", OGMCT_SPAN((int){0}), .count = count});
    ogmct_device_end(device);
}

static bool start(ogmct_device *device, const ogmct_device_request *request, ogmct_error *error)
{
    ogmct_queue *queue = &device->queue;
    ogmct_device_facts devices[OGMCT_MOST_DEVICES];
    size_t count = 0, index, sharers;
    device->name = ogmct_phrase_of("%s", request->driver->name);
    queue->driver = request->driver;
    queue->session = queue->driver->connect(devices, &count, error);
    if (!queue->session || !choose_index(request, devices, count, &index, &sharers, error))
        return false;
    device->name = ogmct_phrase_of("%s: %s", queue->driver->name, devices[index].name.text);
    ogmct_make_printable(device->name.text);
    device->cache = (ogmct_cache){queue, .random = ogmct_random_stream(1, 0)};
    set_limits(device, &devices[index], sharers);
    if (!queue->driver->open(queue->session, index, error))
        return false;
    prepare_sums(device);
    return !queue->has_failed || ogmct_fail(error, "%s", queue->error.message);
}

/* The compiler in some drivers takes over the signals that the program acts on, or ignores. */
static bool start_and_keep_signals(ogmct_device *device, const ogmct_device_request *request,
                                   ogmct_error *error)
{
    static const int signals[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGPIPE, SIGTERM,
                                  SIGUSR1, SIGUSR2, SIGXCPU, SIGXFSZ};
    struct sigaction actions[OGMCT_COUNT(signals)];
    for (size_t i = 0; i < OGMCT_COUNT(signals); i++)
        sigaction(signals[i], NULL, &actions[i]);
    bool is_started = start(device, request, error);
    for (size_t i = 0; i < OGMCT_COUNT(signals); i++)
        sigaction(signals[i], &actions[i], NULL);
    return is_started;
}

ogmct_device *ogmct_device_open(const ogmct_device_request *request, ogmct_error *error)
{
    ogmct_device *device = ogmct_allocate(1, sizeof *device, error);
    if (!device || start_and_keep_signals(device, request, error))
        return device;
    ogmct_error_prefix(error, "%s: ", device->name.text);
    ogmct_device_close(device);
    return NULL;
}

void ogmct_device_close(ogmct_device *device)
{
    if (device && device->cache.queue) {
        ogmct_cache_vacate(&device->cache, &device->sums);
        ogmct_cache_vacate(&device->cache, &device->scratch);
        ogmct_cache_release(&device->cache);
    }
    if (device && device->queue.session)
        ogmct_queue_release(&device->queue);
    free(device);
}

bool ogmct_device_is_well(const ogmct_device *device, ogmct_error *error)
{
    return !device || !device->queue.has_failed ||
           ogmct_fail(error, "%s failed while %s", device->name.text, device->queue.error.message);
}

void ogmct_device_keep(ogmct_device *device, const void *at, size_t bytes)
{
    if (device && at)
        ogmct_cache_keep(&device->cache, (ogmct_span){(void *)at, bytes});
}

void ogmct_device_forget(ogmct_device *device, const void *at)
{
    if (device)
        ogmct_cache_forget(&device->cache, at);
}

void ogmct_device_fetch(ogmct_device *device, const void *at, size_t bytes)
{
    if (device && at)
        ogmct_cache_fetch(&device->cache, (ogmct_span){(void *)at, bytes}, false);
}

void ogmct_device_reclaim(ogmct_device *device, void *at, size_t bytes)
{
    if (device)
        ogmct_cache_fetch(&device->cache, (ogmct_span){at, bytes}, true);
}

void *ogmct_device_allocate(ogmct_device *device, size_t count, size_t bytes, ogmct_error *error)
{
    if (!device)
        return ogmct_allocate(count, bytes, error);
    void *array = ogmct_allocate_lazily(count, bytes, error);
    ogmct_device_keep(device, array, count * bytes);
    return array;
}

void ogmct_device_free(ogmct_device *device, void *array)
{
    ogmct_device_forget(device, array);
    free(array);
}

/* What is only written is bound last, since it may also be read under another name. */
static void bind_operands(ogmct_device *device, const ogmct_launch *launch, ogmct_buffer *buffers)
{
    for (int is_written = 0; is_written < 2; is_written++)
        for (size_t i = 0; i < OGMCT_COUNT(launch->operands); i++) {
            const ogmct_operand *operand = &launch->operands[i];
            if (!operand->at)
                buffers[i] = device->scratch.buffer;
            else if ((operand->access == OGMCT_WRITES) == is_written)
                buffers[i] = ogmct_cache_bind(&device->cache, operand);
        }
}

void ogmct_device_launch(ogmct_device *device, const ogmct_launch *launch)
{
    if (launch->count == 0 || device->queue.has_failed)
        return;
    size_t threads =
        launch->is_heavy ? launch->count : ogmct_min_size(launch->count, device->limits.threads);
    ogmct_dispatch dispatch = {.groups = ogmct_pieces(threads, OGMCT_GROUP_THREADS),
                               .count = (uint32_t)launch->count,
                               .parameters = launch->parameters,
                               .buffers = {device->sums.buffer}};
    bind_operands(device, launch, dispatch.buffers + 1);
    ogmct_queue_launch(&device->queue, launch->kernel, &dispatch);
    device->sums.last_use = device->scratch.last_use = device->queue.launched;
    if (!launch->is_heavy && threads > device->summing_threads)
        device->summing_threads = threads;
}

void ogmct_device_map(ogmct_device *device, ogmct_launch launch)
{
    for (size_t piece = 0; piece < ogmct_piece_count(&launch.operands->tiling); piece++) {
        for (size_t i = 0; i < OGMCT_COUNT(launch.operands); i++)
            launch.operands[i].piece = piece;
        launch.count = ogmct_entries_in(&launch.operands->tiling, piece);
        ogmct_device_launch(device, &launch);
    }
}

void ogmct_device_clear(ogmct_device *device, float *array, ogmct_tiling tiling)
{
    ogmct_launch launch = {"fill", OGMCT_SPAN((float){0})};
    launch.operands[0] = OGMCT_OPERAND(OGMCT_WRITES, array, tiling, 0);
    ogmct_device_map(device, launch);
}

void ogmct_device_reserve(ogmct_device *device, size_t bytes)
{
    ogmct_cache_reserve(&device->cache, &device->scratch, bytes);
}

double ogmct_device_clock(ogmct_device *device)
{
    if (device)
        ogmct_queue_await(&device->queue, device->queue.launched);
    return omp_get_wtime();
}

void ogmct_device_end(ogmct_device *device)
{
    ogmct_cache_settle(&device->cache);
    device->summing_threads = 0;
}

double ogmct_device_sum(ogmct_device *device)
{
    double folded[OGMCT_FOLDED_SUMS] = {0}, sum = 0;
    ogmct_folding folding = {(int)device->summing_threads, (int)device->limits.threads};
    ogmct_device_launch(
        device, &(ogmct_launch){"fold_sums", OGMCT_SPAN(folding), .count = OGMCT_FOLDED_SUMS});
    ogmct_queue_await(&device->queue, device->queue.launched);
    ogmct_queue_copy(&device->queue, device->sums.buffer,
                     (ogmct_transfer){(char *)folded, sizeof folded, 1,
                                      .offset = device->limits.threads * sizeof(double)},
                     false);
    ogmct_device_end(device);
    for (size_t i = 0; i < OGMCT_FOLDED_SUMS; i++)
        sum += folded[i];
    return device->queue.has_failed ? NAN : sum;
}
