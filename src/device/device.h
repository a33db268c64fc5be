/* A GPU, or any other device that CUDA or OpenCL drives. It serves one thread at a time.
 *
 * Its work comes in operations: some launches, and then ogmct_device_end or ogmct_device_sum. They
 * take the host's arrays. An array is copied there and back for each operation, unless it is kept.
 *
 * Once a device has failed it does nothing, and its sums are NaN. */
#ifndef OGMCT_DEVICE_DEVICE_H
#define OGMCT_DEVICE_DEVICE_H

#include "device/cache.h"

/* They depend on the device alone, and not on what is free, so that runs repeat. */
typedef struct {
    size_t memory, buffer; /* bytes, in all and in one */
    size_t threads;        /* that fill it */
    double work;           /* voxels times views in one launch, lest a display's watchdog end it */
} ogmct_device_limits;

typedef struct {
    ogmct_phrase name; /* the driver's and its own, as printable text */
    ogmct_device_limits limits;
    ogmct_queue queue;
    ogmct_cache cache;
    ogmct_slot sums, scratch;
    size_t summing_threads; /* the most of any launch in this operation */
} ogmct_device;

typedef struct {
    const ogmct_driver *driver;
    bool has_index, needs_gpu;
    size_t index;          /* among the driver's devices */
    size_t place, sharers; /* with no index, this process's turn among those on its host */
} ogmct_device_request;

/* With no index it takes a GPU, if there is any. On failure, the error names the driver. */
ogmct_device *ogmct_device_open(const ogmct_device_request *request, ogmct_error *error);
void ogmct_device_close(ogmct_device *device);

/* Lowers the memory that it may take, and its buffers with that. No projector may be using it. */
void ogmct_device_limit(ogmct_device *device, size_t memory);

/* From here to the operations, a device of NULL stands for the host, which never fails. */
bool ogmct_device_is_well(const ogmct_device *device, ogmct_error *error);

/* What operations use of that memory stays on the device. Until it is forgotten, the host may read
 * it only after fetching it, and write it only after reclaiming it. Forgetting copies nothing. */
void ogmct_device_keep(ogmct_device *device, const void *at, size_t bytes);
void ogmct_device_forget(ogmct_device *device, const void *at);
void ogmct_device_fetch(ogmct_device *device, const void *at, size_t bytes);
void ogmct_device_reclaim(ogmct_device *device, void *at, size_t bytes);

/* Zeros that are kept, and take none of the host's memory until they are fetched or evicted. */
void *ogmct_device_allocate(ogmct_device *device, size_t count, size_t bytes, ogmct_error *error);
void ogmct_device_free(ogmct_device *device, void *array);

typedef struct {
    const char *kernel;
    ogmct_span parameters;
    ogmct_operand operands[OGMCT_MOST_BUFFERS - 1];
    size_t count; /* of items */
    /* Each item gets a thread of its own, in order. The kernel must then add to no sum. */
    bool is_heavy;
} ogmct_launch;

void ogmct_device_launch(ogmct_device *device, const ogmct_launch *launch);

/* Launches once for each piece of the first operand, with its entries as the items and the same
 * piece of the others. */
void ogmct_device_map(ogmct_device *device, ogmct_launch launch);

void ogmct_device_clear(ogmct_device *device, float *array, ogmct_tiling tiling);

/* Makes the scratch at least so large, which is within the limit of a buffer. It may be spoilt. */
void ogmct_device_reserve(ogmct_device *device, size_t bytes);

/* Waits until it is idle, and returns the time in seconds. The device may be NULL. */
double ogmct_device_clock(ogmct_device *device);

/* The second also returns what the kernels have summed, and must follow those that sum. */
void ogmct_device_end(ogmct_device *device);
double ogmct_device_sum(ogmct_device *device);

#endif
