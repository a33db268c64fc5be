/* The vector kernels, compiled for AVX-512. */
#include "projector/kernels/vector_back.h"
#include "projector/kernels/vector_project.h"

const ogmct_kernel ogmct_kernel_avx512 = {"avx512", LANES, project, back_project};
