#include "operators/kernels/kernel.h"

#include <string.h>

const ogmct_kernel *ogmct_kernel_find(const char *name, ogmct_error *error)
{
    /* From the fastest down; NULL where this processor cannot run it. */
    static const char *const names[] = {"avx512", "avx2", "portable"};
    const ogmct_kernel *kernels[] = {NULL, NULL, &ogmct_kernel_portable};
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        kernels[0] = &ogmct_kernel_avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        kernels[1] = &ogmct_kernel_avx2;
#endif

    for (size_t i = 0; i < OGMCT_COUNT(names); i++) {
        if (name && *name ? strcmp(name, names[i]) != 0 : !kernels[i])
            continue;
        if (!kernels[i])
            ogmct_error_set(error, true, "this processor cannot run the %s kernel", names[i]);
        return kernels[i];
    }
    ogmct_error_set(error, true, "unknown kernel '%s'; choose portable, avx2 or avx512", name);
    return NULL;
}
