#include "support/devices.h"

#include "support/files.h"

#include <dlfcn.h>

bool use_mock_cuda(void)
{
    const char *names[] = {"MOCK_CUDA_DEVICES", "MOCK_CUDA_KIB",   "MOCK_CUDA_FREE_KIB",
                           "MOCK_CUDA_FAIL",    "MOCK_CUDA_BREAK", "MOCK_CUDA_RUNS",
                           "MOCK_CUDA_LOG"};
    for (size_t i = 0; i < OGMCT_COUNT(names); i++)
        unsetenv(names[i]);
    return *MOCK_CUDA_DIR && setenv("LD_LIBRARY_PATH", MOCK_CUDA_DIR, 1) == 0 &&
           dlopen(MOCK_CUDA_DIR "/libcuda.so.1", RTLD_NOW) != NULL;
}

static ogmct_device *try_test_device(void)
{
    bool is_mock = strcmp(TEST_DEVICE, "cuda") == 0;
    return is_mock && !use_mock_cuda()
               ? NULL
               : ogmct_device_open(&(ogmct_device_request){is_mock ? &ogmct_cuda : &ogmct_opencl},
                                   &problem);
}

bool has_test_device(void)
{
    ogmct_device *device = try_test_device();
    bool has_device = device || strstr(problem.message, "cannot compile");
    ogmct_device_close(device);
    return has_device;
}

ogmct_device *open_test_device(void)
{
    ogmct_device *device = try_test_device();
    assert_succeeds(device);
    return device;
}

mock_record read_mock_log(const char *path, size_t line)
{
    char *at = read_bytes(path, NULL);
    size_t numbers[5];
    for (size_t i = 0; i < (line + 1) * OGMCT_COUNT(numbers); i++)
        numbers[i % OGMCT_COUNT(numbers)] = strtoul(at, &at, 10);
    return (mock_record){numbers[0], numbers[1], numbers[2], numbers[3], numbers[4]};
}
