/* The vector kernels, compiled for AVX2 and FMA. */
#include "projector/kernels/vector_back.h"
#include "projector/kernels/vector_project.h"

const ogmct_kernel ogmct_kernel_avx2 = {"avx2", LANES, project, back_project};
