/* A stand-in for libcuda.so.1, which runs the real kernels as plain C. It runs each as late as a
 * driver may, and aborts on any misuse. These variables steer it:
 *
 *     MOCK_CUDA_DEVICES    how many devices there are
 *     MOCK_CUDA_KIB        the memory of each
 *     MOCK_CUDA_FREE_KIB   how much of that other programs have left
 *     MOCK_CUDA_FAIL       "cuLaunchKernel 7" fails that call, and loses the context
 *     MOCK_CUDA_BREAK      a kernel that leaves out half of its items
 *     MOCK_CUDA_RUNS       how many launches run; later ones take no time
 *     MOCK_CUDA_LOG        a file that gets a line for each device that is closed */
#ifndef TESTS_DEVICE_MOCK_MOCK_H
#define TESTS_DEVICE_MOCK_MOCK_H

#include <stddef.h>

/* The library exports one as mock_NAME for each kernel. */
typedef struct {
    const char *name;
    size_t parameter_bytes;
    void (*run)(unsigned count, unsigned threads, const void *parameters, void *const *buffers);
} mock_kernel;

#endif
