/* What ogmct needs of CUDA or OpenCL. Their libraries are opened at run time, so the program needs
 * neither. A function that returns an int returns 0, or the driver's own code for a failure. */
#ifndef OGMCT_DEVICE_DRIVER_H
#define OGMCT_DEVICE_DRIVER_H

#include "base/error.h"
#include "base/phrase.h"
#include "base/span.h"

#include <stdint.h>

enum {
    OGMCT_MOST_DEVICES = 64,
    OGMCT_MOST_BUFFERS = 8,    /* of a kernel */
    OGMCT_GROUP_THREADS = 128, /* in a block, or work-group */
    OGMCT_LAUNCHES_IN_FLIGHT = 16
};

typedef struct {
    ogmct_phrase name;
    bool is_gpu;
    size_t units;                  /* multiprocessors, or compute units */
    size_t memory, largest_buffer; /* bytes */
} ogmct_device_facts;

typedef union {
    uint64_t address; /* CUDA's */
    void *object;     /* OpenCL's */
} ogmct_buffer;

/* Runs of bytes that lie `stride` apart on the host, and follow each other in a buffer. */
typedef struct {
    char *at;
    size_t bytes, runs, stride;
    size_t offset; /* in the buffer */
} ogmct_transfer;

/* Every kernel takes a count, one struct, and buffers. It ignores the buffers that it lacks. */
typedef struct {
    void *kernel;
    size_t groups;
    uint32_t count;
    ogmct_span parameters;
    ogmct_buffer buffers[OGMCT_MOST_BUFFERS];
    size_t slot; /* below OGMCT_LAUNCHES_IN_FLIGHT, and free */
} ogmct_dispatch;

typedef struct {
    const char *name;
    /* Returns a session, and fills in up to OGMCT_MOST_DEVICES devices; or returns NULL. */
    void *(*connect)(ogmct_device_facts *devices, size_t *count, ogmct_error *error);
    void (*disconnect)(void *session);
    /* Takes one of them for the session, and compiles the kernels for it. */
    bool (*open)(void *session, size_t index, ogmct_error *error);
    int (*find_kernel)(void *session, const char *name, void **kernel);
    void (*release_kernel)(void *session, void *kernel);
    int (*allocate)(void *session, size_t bytes, ogmct_buffer *buffer);
    void (*release)(void *session, ogmct_buffer buffer);
    /* It has ended on return, but runs beside the kernels, and waits for none. */
    int (*copy)(void *session, ogmct_buffer buffer, ogmct_transfer transfer, bool is_upload);
    /* Returns at once. Kernels run in order. */
    int (*launch)(void *session, ogmct_dispatch *dispatch);
    /* Waits for the launch in a slot, and frees the slot. */
    int (*await)(void *session, size_t slot);
    ogmct_phrase (*describe)(void *session, int code);
} ogmct_driver;

extern const ogmct_driver ogmct_cuda, ogmct_opencl;

#endif
