/* Devices for tests: OpenCL on the CPU, and the mock of CUDA in tests/device/mock/. */
#ifndef TESTS_SUPPORT_DEVICES_H
#define TESTS_SUPPORT_DEVICES_H

#include "device/device.h"
#include "support/check.h"

/* What the tests of values run on. Under the sanitizers it is the mock, whose buffers they watch.
 */
#ifdef OGMCT_SANITIZED
#define TEST_DEVICE "cuda"
#else
#define TEST_DEVICE "opencl"
#endif

/* Makes the mock this process's CUDA and that of its children, and clears its settings. Returns
 * false in a build without CUDA. */
bool use_mock_cuda(void);

/* Of TEST_DEVICE. */
bool has_test_device(void);
ogmct_device *open_test_device(void);

/* A line of the mock's log. */
typedef struct {
    size_t device, launches, peak_bytes, copies, hidden_copies;
} mock_record;

mock_record read_mock_log(const char *path, size_t line);

#endif
