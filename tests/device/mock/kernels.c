/* The kernels, in a third dialect: plain C, with one thread after the other. */
#include "mock.h"

#include <math.h>
#include <string.h>

typedef unsigned uint;
typedef unsigned long ulong;

static uint thread, thread_count;

#define GLOBAL
#define FUNCTION static inline
#define THREAD thread
#define THREADS thread_count
/* As a driver does, it passes all the buffers, and a kernel takes those that it has. */
#define KERNEL(name, type, ...)                                                                    \
    static void kernel_##name(uint count, type p, double *sums, __VA_ARGS__);                      \
    static void run_##name(uint count, uint threads, const void *given, void *const *b)            \
    {                                                                                              \
        typedef void general(uint, type, void *, void *, void *, void *, void *, void *, void *,   \
                             void *);                                                              \
        general *volatile body = (general *)(void (*)(void))kernel_##name;                         \
        type p;                                                                                    \
        memcpy(&p, given, sizeof p);                                                               \
        for (thread_count = threads, thread = threads; thread-- > 0;)                              \
            body(count, p, b[0], b[1], b[2], b[3], b[4], b[5], b[6], b[7]);                        \
    }                                                                                              \
    const mock_kernel mock_##name = {#name, sizeof(type), run_##name};                             \
    static void kernel_##name(uint count, type p, double *sums, __VA_ARGS__)

#define exp2 exp2f
#define fabs fabsf
#define floor floorf
#define fma(a, b, c) ((float)((double)(a) * (b) + (c)))
#define fmax fmaxf
#define fmin fminf
#define log2 log2f
#define sqrt sqrtf
#define rsqrt(x) (1 / sqrtf(x))
#define saturate(x) fminf(fmaxf(x, 0), 1)
#define reciprocal(x) (1 / (x))

typedef union {
    float number;
    int bits;
} word;

#define as_int(x) ((word){.number = (x)}.bits)
#define as_float(x) ((word){.bits = (x)}.number)

#include "kernels.cl"
