/* The kernels are a subset of C with OpenCL's names for arithmetic. This makes them CUDA or OpenCL;
 * any other compiler must bring the same names.
 *
 * No kernel has barriers, local memory or atomics, and no two items write one value. */
#if defined(__OPENCL_VERSION__)

#pragma OPENCL EXTENSION cl_khr_fp64 : enable
#define GLOBAL __global
#define FUNCTION static inline __attribute__((always_inline))
#define KERNEL(name, type, ...)                                                                    \
    __kernel void name(uint count, type p, GLOBAL double *sums, __VA_ARGS__)
#define THREAD ((uint)get_global_id(0))
#define THREADS ((uint)get_global_size(0))

FUNCTION float reciprocal(float x)
{
    return 1 / x;
}

FUNCTION float saturate(float x)
{
    return fmin(fmax(x, 0.0F), 1.0F);
}

#elif defined(__CUDA__)

typedef unsigned uint;
typedef unsigned long ulong;
#define GLOBAL
#define FUNCTION static inline __attribute__((device, always_inline))
/* Without a least number of groups, the assembler saves registers by waiting for each load. */
#define KERNEL(name, type, ...)                                                                    \
    extern "C" __attribute__((global, launch_bounds(128, 5))) void name(uint count, type p,        \
                                                                        double *sums, __VA_ARGS__)
#define THREAD                                                                                     \
    ((uint)__nvvm_read_ptx_sreg_ctaid_x() * __nvvm_read_ptx_sreg_ntid_x() +                        \
     __nvvm_read_ptx_sreg_tid_x())
#define THREADS ((uint)__nvvm_read_ptx_sreg_nctaid_x() * __nvvm_read_ptx_sreg_ntid_x())

#define fabs __builtin_fabsf
#define floor __builtin_floorf
#define fma __builtin_fmaf
#define fmax __builtin_fmaxf
#define fmin __builtin_fminf
#define saturate __nvvm_saturate_f
#define as_int __nvvm_bitcast_f2i
#define as_float __nvvm_bitcast_i2f
/* These are the hardware's own, and right to a few parts in 10⁷. */
#define sqrt __nvvm_sqrt_approx_f
#define rsqrt __nvvm_rsqrt_approx_f
#define log2 __nvvm_lg2_approx_f
#define exp2 __nvvm_ex2_approx_f

FUNCTION float reciprocal(float x)
{
    float inverse;
    asm("rcp.approx.ftz.f32 %0, %1;" : "=f"(inverse) : "f"(x));
    return inverse;
}

#endif

#define FOR_EACH(item) for (uint item = THREAD; item < count; item += THREADS)
#define UNROLLED _Pragma("unroll")

/* NaN becomes `low`. */
FUNCTION float between(float value, float low, float high)
{
    return fmin(fmax(value, low), high);
}

FUNCTION int least(int a, int b)
{
    return a < b ? a : b;
}

FUNCTION int most(int a, int b)
{
    return a > b ? a : b;
}

/* Into a box. NaN stays, so that a method that has diverged is seen to. */
FUNCTION float within(float value, float low, float high)
{
    value = value < low ? low : value;
    return value > high ? high : value;
}
