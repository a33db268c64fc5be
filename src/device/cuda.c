/* NVIDIA's driver API. The driver compiles the kernels' PTX, and caches the result. */
#include "base/memory.h"
#include "base/numeric.h"
#include "device/driver.h"
#include "device/library.h"

#include <stdlib.h>

/* Empty in a build without clang. */
static const unsigned char ptx[] = {
#include "kernels.ptx.inc"
};

/* From cuda.h. */
enum { MULTIPROCESSOR_COUNT = 16, STREAM_NON_BLOCKING = 1, EVENT_DISABLE_TIMING = 2 };

typedef struct {
    int (*cuInit)(unsigned flags);
    int (*cuGetErrorString)(int code, const char **text);
    int (*cuDeviceGetCount)(int *count);
    int (*cuDeviceGet)(int *device, int ordinal);
    int (*cuDeviceGetName)(char *name, int length, int device);
    int (*cuDeviceGetAttribute)(int *value, int attribute, int device);
    int (*cuDeviceTotalMem_v2)(size_t *bytes, int device);
    int (*cuDevicePrimaryCtxRetain)(void **context, int device);
    int (*cuDevicePrimaryCtxRelease_v2)(int device);
    int (*cuCtxPushCurrent_v2)(void *context);
    int (*cuCtxPopCurrent_v2)(void **context);
    int (*cuModuleLoadData)(void **module, const void *image);
    int (*cuModuleUnload)(void *module);
    int (*cuModuleGetFunction)(void **function, void *module, const char *name);
    int (*cuStreamCreate)(void **stream, unsigned flags);
    int (*cuStreamSynchronize)(void *stream);
    int (*cuStreamDestroy_v2)(void *stream);
    int (*cuEventCreate)(void **event, unsigned flags);
    int (*cuEventRecord)(void *event, void *stream);
    int (*cuEventSynchronize)(void *event);
    int (*cuEventDestroy_v2)(void *event);
    int (*cuMemAlloc_v2)(uint64_t *address, size_t bytes);
    int (*cuMemFree_v2)(uint64_t address);
    int (*cuMemcpyHtoDAsync_v2)(uint64_t to, const void *from, size_t bytes, void *stream);
    int (*cuMemcpyDtoHAsync_v2)(void *to, uint64_t from, size_t bytes, void *stream);
    int (*cuLaunchKernel)(void *function, unsigned grid_x, unsigned grid_y, unsigned grid_z,
                          unsigned block_x, unsigned block_y, unsigned block_z, unsigned shared,
                          void *stream, void **arguments, void **extra);
    int device;
    void *context, *module, *kernels, *copies; /* the last two are streams */
    void *events[OGMCT_LAUNCHES_IN_FLIGHT];
} session;

#define SYMBOL(name) ((ogmct_symbol){#name, (void *)&cuda->name})

static bool load(session *cuda, ogmct_error *error)
{
    const ogmct_symbol symbols[] = {SYMBOL(cuInit),
                                    SYMBOL(cuGetErrorString),
                                    SYMBOL(cuDeviceGetCount),
                                    SYMBOL(cuDeviceGet),
                                    SYMBOL(cuDeviceGetName),
                                    SYMBOL(cuDeviceGetAttribute),
                                    SYMBOL(cuDeviceTotalMem_v2),
                                    SYMBOL(cuDevicePrimaryCtxRetain),
                                    SYMBOL(cuDevicePrimaryCtxRelease_v2),
                                    SYMBOL(cuCtxPushCurrent_v2),
                                    SYMBOL(cuCtxPopCurrent_v2),
                                    SYMBOL(cuModuleLoadData),
                                    SYMBOL(cuModuleUnload),
                                    SYMBOL(cuModuleGetFunction),
                                    SYMBOL(cuStreamCreate),
                                    SYMBOL(cuStreamSynchronize),
                                    SYMBOL(cuStreamDestroy_v2),
                                    SYMBOL(cuEventCreate),
                                    SYMBOL(cuEventRecord),
                                    SYMBOL(cuEventSynchronize),
                                    SYMBOL(cuEventDestroy_v2),
                                    SYMBOL(cuMemAlloc_v2),
                                    SYMBOL(cuMemFree_v2),
                                    SYMBOL(cuMemcpyHtoDAsync_v2),
                                    SYMBOL(cuMemcpyDtoHAsync_v2),
                                    SYMBOL(cuLaunchKernel)};
    return ptx[0] ? ogmct_load_symbols("libcuda.so.1", symbols, OGMCT_COUNT(symbols), error)
                  : ogmct_fail(error,
                               "this ogmct was built without clang, which compiles its kernels");
}

static ogmct_phrase describe(void *self, int code)
{
    const char *text = NULL;
    ((session *)self)->cuGetErrorString(code, &text);
    return ogmct_phrase_of("%s (error %d)", text ? text : "unknown", code);
}

static int read_facts(const session *cuda, int ordinal, ogmct_device_facts *facts)
{
    *facts = (ogmct_device_facts){.is_gpu = true, .largest_buffer = SIZE_MAX};
    int device = 0, units = 0, code = cuda->cuDeviceGet(&device, ordinal);
    code = code ? code : cuda->cuDeviceGetName(facts->name.text, sizeof facts->name - 1, device);
    code = code ? code : cuda->cuDeviceGetAttribute(&units, MULTIPROCESSOR_COUNT, device);
    facts->units = (size_t)units;
    return code ? code : cuda->cuDeviceTotalMem_v2(&facts->memory, device);
}

static bool list_devices(session *cuda, ogmct_device_facts *devices, size_t *count,
                         ogmct_error *error)
{
    int found = 0, code = cuda->cuInit(0);
    code = code ? code : cuda->cuDeviceGetCount(&found);
    for (*count = 0; !code && *count < ogmct_min_size((size_t)found, OGMCT_MOST_DEVICES); ++*count)
        code = read_facts(cuda, (int)*count, &devices[*count]);
    return !code || ogmct_fail(error, "%s", describe(cuda, code).text);
}

static void *connect(ogmct_device_facts *devices, size_t *count, ogmct_error *error)
{
    session *cuda = ogmct_allocate(1, sizeof *cuda, error);
    if (cuda && load(cuda, error) && list_devices(cuda, devices, count, error))
        return cuda;
    free(cuda);
    return NULL;
}

/* The caller's thread may use CUDA too, so our context is current only within each call. */
static int enter(const session *cuda)
{
    return cuda->cuCtxPushCurrent_v2(cuda->context);
}

static int leave(const session *cuda, int code)
{
    int own = cuda->cuCtxPopCurrent_v2(&(void *){NULL});
    return code ? code : own;
}

static int create_objects(session *cuda)
{
    int code = cuda->cuModuleLoadData(&cuda->module, ptx);
    code = code ? code : cuda->cuStreamCreate(&cuda->kernels, STREAM_NON_BLOCKING);
    code = code ? code : cuda->cuStreamCreate(&cuda->copies, STREAM_NON_BLOCKING);
    for (size_t i = 0; !code && i < OGMCT_LAUNCHES_IN_FLIGHT; i++)
        code = cuda->cuEventCreate(&cuda->events[i], EVENT_DISABLE_TIMING);
    return code;
}

static bool open_device(void *self, size_t index, ogmct_error *error)
{
    session *cuda = self;
    int code = cuda->cuDeviceGet(&cuda->device, (int)index);
    code = code ? code : cuda->cuDevicePrimaryCtxRetain(&cuda->context, cuda->device);
    code = code ? code : enter(cuda);
    code = code ? code : leave(cuda, create_objects(cuda));
    return !code || ogmct_fail(error, "%s", describe(cuda, code).text);
}

static int destroy_objects(const session *cuda)
{
    for (size_t i = 0; i < OGMCT_LAUNCHES_IN_FLIGHT && cuda->events[i]; i++)
        cuda->cuEventDestroy_v2(cuda->events[i]);
    if (cuda->copies)
        cuda->cuStreamDestroy_v2(cuda->copies);
    if (cuda->kernels)
        cuda->cuStreamDestroy_v2(cuda->kernels);
    return cuda->module ? cuda->cuModuleUnload(cuda->module) : 0;
}

static void disconnect(void *self)
{
    session *cuda = self;
    if (cuda->context && !enter(cuda))
        leave(cuda, destroy_objects(cuda));
    if (cuda->context)
        cuda->cuDevicePrimaryCtxRelease_v2(cuda->device);
    free(cuda);
}

static int find_kernel(void *self, const char *name, void **kernel)
{
    const session *cuda = self;
    int code = enter(cuda);
    return code ? code : leave(cuda, cuda->cuModuleGetFunction(kernel, cuda->module, name));
}

/* They go with their module. */
static void release_kernel(void *self, void *kernel)
{
    (void)self, (void)kernel;
}

static int allocate(void *self, size_t bytes, ogmct_buffer *buffer)
{
    const session *cuda = self;
    int code = enter(cuda);
    return code ? code : leave(cuda, cuda->cuMemAlloc_v2(&buffer->address, bytes));
}

static void release(void *self, ogmct_buffer buffer)
{
    const session *cuda = self;
    if (!enter(cuda))
        leave(cuda, cuda->cuMemFree_v2(buffer.address));
}

static int copy_runs(const session *cuda, uint64_t address, ogmct_transfer runs, bool is_upload)
{
    int code = 0;
    for (size_t i = 0; !code && i < runs.runs; i++, address += runs.bytes) {
        char *at = runs.at + i * runs.stride;
        code = is_upload ? cuda->cuMemcpyHtoDAsync_v2(address, at, runs.bytes, cuda->copies)
                         : cuda->cuMemcpyDtoHAsync_v2(at, address, runs.bytes, cuda->copies);
    }
    int awaited = cuda->cuStreamSynchronize(cuda->copies);
    return code ? code : awaited;
}

static int copy(void *self, ogmct_buffer buffer, ogmct_transfer transfer, bool is_upload)
{
    const session *cuda = self;
    int code = enter(cuda);
    return code ? code
                : leave(cuda,
                        copy_runs(cuda, buffer.address + transfer.offset, transfer, is_upload));
}

static int enqueue(const session *cuda, ogmct_dispatch *dispatch)
{
    void *arguments[2 + OGMCT_MOST_BUFFERS] = {&dispatch->count, dispatch->parameters.at};
    for (size_t i = 0; i < OGMCT_MOST_BUFFERS; i++)
        arguments[2 + i] = &dispatch->buffers[i].address;
    int code = cuda->cuLaunchKernel(dispatch->kernel, (unsigned)dispatch->groups, 1, 1,
                                    OGMCT_GROUP_THREADS, 1, 1, 0, cuda->kernels, arguments, NULL);
    return code ? code : cuda->cuEventRecord(cuda->events[dispatch->slot], cuda->kernels);
}

static int launch(void *self, ogmct_dispatch *dispatch)
{
    const session *cuda = self;
    int code = enter(cuda);
    return code ? code : leave(cuda, enqueue(cuda, dispatch));
}

static int await(void *self, size_t slot)
{
    const session *cuda = self;
    int code = enter(cuda);
    return code ? code : leave(cuda, cuda->cuEventSynchronize(cuda->events[slot]));
}

const ogmct_driver ogmct_cuda = {"cuda",      connect,        disconnect, open_device,
                                 find_kernel, release_kernel, allocate,   release,
                                 copy,        launch,         await,      describe};
