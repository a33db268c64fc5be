#include "mock.h"

#include <dlfcn.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { OUT_OF_MEMORY = 2, NO_DEVICE = 100, NOT_FOUND = 500, LAUNCH_FAILED = 719 };
enum { BUFFERS = 8, MOST_PENDING = 64, MOST_PARAMETER_BYTES = 1024, HEADER = 64 };

typedef struct {
    const mock_kernel *kernel;
    unsigned count, threads;
    char parameters[MOST_PARAMETER_BYTES];
    void *buffers[BUFFERS];
} launch;

static struct {
    int device, depth, objects;
    size_t used, peak, calls;
    size_t launched, finished, copies, hidden_copies;
    bool is_lost;
    const char *ptx;
    launch pending[MOST_PENDING];
} mock;

static void demand(bool is_so, const char *what)
{
    if (!is_so) {
        fprintf(stderr, "mock CUDA: %s\n", what);
        abort();
    }
}

static size_t setting(const char *name, size_t otherwise)
{
    const char *text = getenv(name);
    return text ? strtoul(text, NULL, 10) : otherwise;
}

static bool fails(const char *function)
{
    const char *text = getenv("MOCK_CUDA_FAIL");
    size_t length = strlen(function);
    if (text && strncmp(text, function, length) == 0 && text[length] == ' ')
        mock.is_lost |= ++mock.calls == strtoul(text + length, NULL, 10);
    return mock.is_lost;
}

#define MAY_FAIL                                                                                   \
    if (fails(__func__))                                                                           \
    return LAUNCH_FAILED
#define IN_CONTEXT demand(mock.depth == 1, "no context is current")

static void *pointer_to(uint64_t address)
{
    void *pointer;
    memcpy((void *)&pointer, &address, sizeof pointer);
    return pointer;
}

static void finish(size_t launches)
{
    const char *broken = getenv("MOCK_CUDA_BREAK");
    for (; mock.finished < launches; mock.finished++) {
        const launch *own = &mock.pending[mock.finished % MOST_PENDING];
        bool is_broken = broken && strcmp(broken, own->kernel->name) == 0;
        if (!mock.is_lost && mock.finished < setting("MOCK_CUDA_RUNS", SIZE_MAX))
            own->kernel->run(own->count / (is_broken ? 2 : 1), own->threads, own->parameters,
                             own->buffers);
    }
}

static int create(void **object, size_t bytes)
{
    *object = calloc(1, bytes);
    mock.objects++;
    return 0;
}

static int destroy(void *object)
{
    IN_CONTEXT;
    free(object);
    mock.objects--;
    return 0;
}

int cuInit(unsigned flags)
{
    memset(&mock, 0, sizeof mock);
    MAY_FAIL;
    return flags == 0 && setting("MOCK_CUDA_DEVICES", 1) > 0 ? 0 : NO_DEVICE;
}

int cuGetErrorString(int code, const char **text)
{
    *text = code == OUT_OF_MEMORY ? "out of memory"
            : code == NO_DEVICE   ? "no device"
                                  : "mock failure";
    return 0;
}

int cuDeviceGetCount(int *count)
{
    MAY_FAIL;
    *count = (int)setting("MOCK_CUDA_DEVICES", 1);
    return 0;
}

int cuDeviceGet(int *device, int ordinal)
{
    MAY_FAIL;
    *device = ordinal;
    return 0;
}

int cuDeviceGetName(char *name, int length, int device)
{
    MAY_FAIL;
    snprintf(name, (size_t)length, "Mock <GPU> %d", device);
    return 0;
}

int cuDeviceGetAttribute(int *value, int attribute, int device)
{
    MAY_FAIL;
    demand(attribute == 16 && device >= 0, "unknown attribute");
    *value = 1;
    return 0;
}

int cuDeviceTotalMem_v2(size_t *bytes, int device)
{
    (void)device;
    MAY_FAIL;
    *bytes = setting("MOCK_CUDA_KIB", 1 << 26) << 10;
    return 0;
}

int cuDevicePrimaryCtxRetain(void **context, int device)
{
    MAY_FAIL;
    mock.device = device;
    *context = &mock;
    return 0;
}

int cuDevicePrimaryCtxRelease_v2(int device)
{
    demand(device == mock.device && mock.depth == 0, "the context is still current");
    demand(mock.used == 0 && mock.objects == 0, "something was not freed");
    const char *path = getenv("MOCK_CUDA_LOG");
    FILE *log = path ? fopen(path, "a") : NULL;
    if (log) {
        fprintf(log, "%d %zu %zu %zu %zu\n", device, mock.launched, mock.peak, mock.copies,
                mock.hidden_copies);
        fclose(log);
    }
    return 0;
}

int cuCtxPushCurrent_v2(void *context)
{
    demand(context == &mock && mock.depth++ == 0, "a context was pushed twice");
    return 0;
}

int cuCtxPopCurrent_v2(void **context)
{
    demand(mock.depth-- == 1, "no context was pushed");
    *context = &mock;
    return 0;
}

int cuModuleLoadData(void **module, const void *image)
{
    IN_CONTEXT;
    MAY_FAIL;
    mock.ptx = image;
    return create(module, 1);
}

int cuModuleUnload(void *module)
{
    return destroy(module);
}

int cuModuleGetFunction(void **function, void *module, const char *name)
{
    IN_CONTEXT;
    MAY_FAIL;
    char entry[128], symbol[128];
    snprintf(entry, sizeof entry, ".entry %s(", name);
    snprintf(symbol, sizeof symbol, "mock_%s", name);
    void *self = dlopen("libcuda.so.1", RTLD_NOW | RTLD_NOLOAD);
    *function = self ? dlsym(self, symbol) : NULL;
    return module && *function && strstr(mock.ptx, entry) ? 0 : NOT_FOUND;
}

int cuStreamCreate(void **stream, unsigned flags)
{
    IN_CONTEXT;
    MAY_FAIL;
    demand(flags == 1, "the stream would wait for others");
    return create(stream, 1);
}

int cuStreamSynchronize(void *stream)
{
    (void)stream;
    IN_CONTEXT;
    MAY_FAIL;
    mock.copies++;
    mock.hidden_copies += mock.finished < mock.launched;
    return 0;
}

int cuStreamDestroy_v2(void *stream)
{
    return destroy(stream);
}

int cuEventCreate(void **event, unsigned flags)
{
    (void)flags;
    IN_CONTEXT;
    MAY_FAIL;
    return create(event, sizeof(size_t));
}

int cuEventRecord(void *event, void *stream)
{
    (void)stream;
    IN_CONTEXT;
    MAY_FAIL;
    *(size_t *)event = mock.launched;
    return 0;
}

int cuEventSynchronize(void *event)
{
    IN_CONTEXT;
    bool has_failed = fails(__func__);
    finish(*(size_t *)event);
    return has_failed ? LAUNCH_FAILED : 0;
}

int cuEventDestroy_v2(void *event)
{
    return destroy(event);
}

/* New memory is full of NaN. Its size stands before it. */
int cuMemAlloc_v2(uint64_t *address, size_t bytes)
{
    IN_CONTEXT;
    MAY_FAIL;
    demand(bytes > 0 && bytes < (size_t)1 << 31, "a buffer is empty, or has 2 GiB");
    char *block =
        mock.used + bytes > setting("MOCK_CUDA_FREE_KIB", setting("MOCK_CUDA_KIB", 1 << 26)) << 10
            ? NULL
            : malloc(HEADER + bytes);
    if (!block)
        return OUT_OF_MEMORY;
    memcpy(memset(block, 0xFF, HEADER + bytes), &bytes, sizeof bytes);
    *address = (uintptr_t)block + HEADER;
    mock.used += bytes;
    mock.peak = mock.used > mock.peak ? mock.used : mock.peak;
    return 0;
}

int cuMemFree_v2(uint64_t address)
{
    IN_CONTEXT;
    for (size_t i = mock.finished * BUFFERS; !mock.is_lost && i < mock.launched * BUFFERS; i++)
        demand(mock.pending[i / BUFFERS % MOST_PENDING].buffers[i % BUFFERS] != pointer_to(address),
               "a buffer was freed while in use");
    size_t *block = pointer_to(address - HEADER);
    mock.used -= *block;
    free(block);
    return 0;
}

int cuMemcpyHtoDAsync_v2(uint64_t to, const void *from, size_t bytes, void *stream)
{
    (void)stream;
    IN_CONTEXT;
    MAY_FAIL;
    memcpy(pointer_to(to), from, bytes);
    return 0;
}

int cuMemcpyDtoHAsync_v2(void *to, uint64_t from, size_t bytes, void *stream)
{
    (void)stream;
    IN_CONTEXT;
    MAY_FAIL;
    memcpy(to, pointer_to(from), bytes);
    return 0;
}

int cuLaunchKernel(void *function, unsigned grid_x, unsigned grid_y, unsigned grid_z,
                   unsigned block_x, unsigned block_y, unsigned block_z, unsigned shared,
                   void *stream, void **arguments, void **extra)
{
    IN_CONTEXT;
    MAY_FAIL;
    demand(grid_x > 0 && grid_y * grid_z * block_y * block_z == 1 && shared == 0 && stream &&
               !extra && mock.launched - mock.finished < MOST_PENDING,
           "a launch is malformed");
    launch *own = &mock.pending[mock.launched++ % MOST_PENDING];
    *own = (launch){function, *(unsigned *)arguments[0], grid_x * block_x};
    memcpy(own->parameters, arguments[1], own->kernel->parameter_bytes);
    for (size_t i = 0; i < BUFFERS; i++)
        own->buffers[i] = pointer_to(*(uint64_t *)arguments[2 + i]);
    return 0;
}
