/* OpenCL 1.2, through its loader. The driver compiles the kernels' source. */
#include "base/memory.h"
#include "base/numeric.h"
#include "device/driver.h"
#include "device/library.h"

#include <stdlib.h>

static const unsigned char source[] = {
#include "kernels.cl.inc"
};

/* From CL/cl.h. */
enum {
    TYPE_GPU = 4,
    READ_WRITE = 1,
    DEVICE_TYPE = 0x1000,
    COMPUTE_UNITS = 0x1002,
    LARGEST_ALLOCATION = 0x1010,
    GLOBAL_MEMORY = 0x101F,
    DEVICE_NAME = 0x102B,
    DOUBLE_CONFIG = 0x1032,
    BUILD_LOG = 0x1183,
    ARGUMENT_COUNT = 0x1191
};
#define TYPE_ALL 0xFFFFFFFF

enum { MOST_PLATFORMS = 16 };

typedef int info_getter(void *object, uint32_t name, size_t size, void *value, size_t *needed);
typedef int buffer_copier(void *queue, void *buffer, uint32_t is_blocking, size_t offset,
                          size_t bytes, void *at, uint32_t waits, void **events, void **event);
typedef int object_function(void *object);

typedef struct {
    int (*clGetPlatformIDs)(uint32_t most, void **platforms, uint32_t *count);
    int (*clGetDeviceIDs)(void *platform, uint64_t type, uint32_t most, void **devices,
                          uint32_t *count);
    void *(*clCreateContext)(const intptr_t *properties, uint32_t count, void **devices,
                             void (*notify)(void), void *listener, int *code);
    void *(*clCreateCommandQueue)(void *context, void *device, uint64_t properties, int *code);
    void *(*clCreateProgramWithSource)(void *context, uint32_t count, const char **texts,
                                       const size_t *lengths, int *code);
    int (*clBuildProgram)(void *program, uint32_t count, void **devices, const char *options,
                          void (*notify)(void), void *listener);
    int (*clGetProgramBuildInfo)(void *program, void *device, uint32_t name, size_t size,
                                 void *value, size_t *needed);
    void *(*clCreateKernel)(void *program, const char *name, int *code);
    void *(*clCreateBuffer)(void *context, uint64_t flags, size_t bytes, void *at, int *code);
    int (*clSetKernelArg)(void *kernel, uint32_t index, size_t size, const void *value);
    int (*clEnqueueNDRangeKernel)(void *queue, void *kernel, uint32_t dimensions,
                                  const size_t *offsets, const size_t *threads, const size_t *group,
                                  uint32_t waits, void **events, void **event);
    int (*clWaitForEvents)(uint32_t count, void **events);
    info_getter *clGetDeviceInfo, *clGetKernelInfo;
    buffer_copier *clEnqueueWriteBuffer, *clEnqueueReadBuffer;
    object_function *clFlush, *clFinish, *clReleaseEvent, *clReleaseMemObject, *clReleaseKernel,
        *clReleaseProgram, *clReleaseCommandQueue, *clReleaseContext;
    void *devices[OGMCT_MOST_DEVICES];
    void *context, *program, *kernels, *copies; /* the last two are queues */
    void *events[OGMCT_LAUNCHES_IN_FLIGHT];
} session;

#define SYMBOL(name) ((ogmct_symbol){#name, (void *)&cl->name})

static bool load(session *cl, ogmct_error *error)
{
    const ogmct_symbol symbols[] = {SYMBOL(clGetPlatformIDs),
                                    SYMBOL(clGetDeviceIDs),
                                    SYMBOL(clCreateContext),
                                    SYMBOL(clCreateCommandQueue),
                                    SYMBOL(clCreateProgramWithSource),
                                    SYMBOL(clBuildProgram),
                                    SYMBOL(clGetProgramBuildInfo),
                                    SYMBOL(clCreateKernel),
                                    SYMBOL(clCreateBuffer),
                                    SYMBOL(clSetKernelArg),
                                    SYMBOL(clEnqueueNDRangeKernel),
                                    SYMBOL(clWaitForEvents),
                                    SYMBOL(clGetDeviceInfo),
                                    SYMBOL(clGetKernelInfo),
                                    SYMBOL(clEnqueueWriteBuffer),
                                    SYMBOL(clEnqueueReadBuffer),
                                    SYMBOL(clFlush),
                                    SYMBOL(clFinish),
                                    SYMBOL(clReleaseEvent),
                                    SYMBOL(clReleaseMemObject),
                                    SYMBOL(clReleaseKernel),
                                    SYMBOL(clReleaseProgram),
                                    SYMBOL(clReleaseCommandQueue),
                                    SYMBOL(clReleaseContext)};
    return ogmct_load_symbols("libOpenCL.so.1", symbols, OGMCT_COUNT(symbols), error);
}

static ogmct_phrase describe(void *self, int code)
{
    (void)self;
    return ogmct_phrase_of("OpenCL error %d", code);
}

/* Of a number of 32 or 64 bits; 0 if the device does not say. */
static size_t read_number(const session *cl, void *device, uint32_t name, bool is_long)
{
    uint32_t brief = 0;
    uint64_t whole = 0;
    cl->clGetDeviceInfo(device, name, is_long ? sizeof whole : sizeof brief,
                        is_long ? (void *)&whole : (void *)&brief, NULL);
    return whole + brief;
}

static ogmct_device_facts read_facts(const session *cl, void *device)
{
    char name[1024] = "";
    cl->clGetDeviceInfo(device, DEVICE_NAME, sizeof name - 1, name, NULL);
    return (ogmct_device_facts){
        ogmct_phrase_of("%s", name), read_number(cl, device, DEVICE_TYPE, true) & TYPE_GPU,
        read_number(cl, device, COMPUTE_UNITS, false), read_number(cl, device, GLOBAL_MEMORY, true),
        read_number(cl, device, LARGEST_ALLOCATION, true)};
}

/* A platform that has no device, or fails, adds none. */
static size_t list_devices(session *cl)
{
    void *platforms[MOST_PLATFORMS];
    uint32_t platform_count = 0, found = 0;
    size_t count = 0;
    cl->clGetPlatformIDs(MOST_PLATFORMS, platforms, &platform_count);
    for (size_t i = 0; i < ogmct_min_size(platform_count, MOST_PLATFORMS); i++)
        if (cl->clGetDeviceIDs(platforms[i], TYPE_ALL, (uint32_t)(OGMCT_MOST_DEVICES - count),
                               cl->devices + count, &found) == 0)
            count = ogmct_min_size(count + found, OGMCT_MOST_DEVICES);
    return count;
}

static void *connect(ogmct_device_facts *devices, size_t *count, ogmct_error *error)
{
    session *cl = ogmct_allocate(1, sizeof *cl, error);
    if (!cl || !load(cl, error)) {
        free(cl);
        return NULL;
    }
    *count = list_devices(cl);
    for (size_t i = 0; i < *count; i++)
        devices[i] = read_facts(cl, cl->devices[i]);
    return cl;
}

static bool build(const session *cl, void *device, ogmct_error *error)
{
    int code = cl->clBuildProgram(cl->program, 1, &device, "-cl-std=CL1.2 -w", NULL, NULL);
    if (!code)
        return true;
    size_t size = 0;
    cl->clGetProgramBuildInfo(cl->program, device, BUILD_LOG, 0, NULL, &size);
    char *log = ogmct_allocate(size + 1, 1, error);
    if (log) {
        cl->clGetProgramBuildInfo(cl->program, device, BUILD_LOG, size, log, NULL);
        ogmct_error_set(error, false, "it cannot compile the kernels (error %d): %.600s", code,
                        log);
    }
    free(log);
    return false;
}

static bool open_device(void *self, size_t index, ogmct_error *error)
{
    session *cl = self;
    void *device = cl->devices[index];
    if (!read_number(cl, device, DOUBLE_CONFIG, true))
        return ogmct_fail(error, "it has no double precision, which the sums need");
    int code = 0;
    cl->context = cl->clCreateContext(NULL, 1, &device, NULL, NULL, &code);
    cl->kernels = code ? NULL : cl->clCreateCommandQueue(cl->context, device, 0, &code);
    cl->copies = code ? NULL : cl->clCreateCommandQueue(cl->context, device, 0, &code);
    const char *text = (const char *)source;
    cl->program = code ? NULL : cl->clCreateProgramWithSource(cl->context, 1, &text, NULL, &code);
    return code ? ogmct_fail(error, "%s", describe(cl, code).text) : build(cl, device, error);
}

static void release_object(object_function *function, void *object)
{
    if (object)
        function(object);
}

static void disconnect(void *self)
{
    session *cl = self;
    for (size_t i = 0; i < OGMCT_LAUNCHES_IN_FLIGHT; i++)
        release_object(cl->clReleaseEvent, cl->events[i]);
    release_object(cl->clReleaseProgram, cl->program);
    release_object(cl->clReleaseCommandQueue, cl->copies);
    release_object(cl->clReleaseCommandQueue, cl->kernels);
    release_object(cl->clReleaseContext, cl->context);
    free(cl);
}

static int find_kernel(void *self, const char *name, void **kernel)
{
    const session *cl = self;
    int code = 0;
    *kernel = cl->clCreateKernel(cl->program, name, &code);
    return code;
}

static void release_kernel(void *self, void *kernel)
{
    ((session *)self)->clReleaseKernel(kernel);
}

static int allocate(void *self, size_t bytes, ogmct_buffer *buffer)
{
    const session *cl = self;
    int code = 0;
    buffer->object = cl->clCreateBuffer(cl->context, READ_WRITE, bytes, NULL, &code);
    return code;
}

static void release(void *self, ogmct_buffer buffer)
{
    ((session *)self)->clReleaseMemObject(buffer.object);
}

static int copy(void *self, ogmct_buffer buffer, ogmct_transfer transfer, bool is_upload)
{
    const session *cl = self;
    buffer_copier *copier = is_upload ? cl->clEnqueueWriteBuffer : cl->clEnqueueReadBuffer;
    int code = 0;
    for (size_t i = 0; !code && i < transfer.runs; i++)
        code = copier(cl->copies, buffer.object, false, transfer.offset + i * transfer.bytes,
                      transfer.bytes, transfer.at + i * transfer.stride, 0, NULL, NULL);
    int awaited = cl->clFinish(cl->copies);
    return code ? code : awaited;
}

static int set_arguments(const session *cl, const ogmct_dispatch *dispatch)
{
    void *kernel = dispatch->kernel;
    uint32_t count = 0;
    int code = cl->clGetKernelInfo(kernel, ARGUMENT_COUNT, sizeof count, &count, NULL);
    code = code ? code : cl->clSetKernelArg(kernel, 0, sizeof dispatch->count, &dispatch->count);
    code = code
               ? code
               : cl->clSetKernelArg(kernel, 1, dispatch->parameters.bytes, dispatch->parameters.at);
    for (uint32_t i = 0; !code && i + 2 < count && i < OGMCT_MOST_BUFFERS; i++)
        code = cl->clSetKernelArg(kernel, i + 2, sizeof(void *), &dispatch->buffers[i]);
    return code;
}

static int launch(void *self, ogmct_dispatch *dispatch)
{
    session *cl = self;
    size_t group = OGMCT_GROUP_THREADS, threads = dispatch->groups * group;
    int code = set_arguments(cl, dispatch);
    code = code ? code
                : cl->clEnqueueNDRangeKernel(cl->kernels, dispatch->kernel, 1, NULL, &threads,
                                             &group, 0, NULL, &cl->events[dispatch->slot]);
    return code ? code : cl->clFlush(cl->kernels);
}

static int await(void *self, size_t slot)
{
    session *cl = self;
    int code = cl->clWaitForEvents(1, &cl->events[slot]);
    release_object(cl->clReleaseEvent, cl->events[slot]);
    cl->events[slot] = NULL;
    return code;
}

const ogmct_driver ogmct_opencl = {"opencl",    connect,        disconnect, open_device,
                                   find_kernel, release_kernel, allocate,   release,
                                   copy,        launch,         await,      describe};
