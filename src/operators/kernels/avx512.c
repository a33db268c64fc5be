/* The vector kernels, compiled for AVX-512. */
#define OGMCT_VECTOR_KERNEL
#include "operators/kernels/bunches.h"
#include "operators/kernels/cone.h"
#include "operators/kernels/matrix_product.h"
#include "operators/kernels/plane_resampling.h"
#include "operators/kernels/spoke.h"
#include "operators/kernels/stack.h"
#include "operators/kernels/vector_back.h"
#include "operators/kernels/vector_project.h"

const ogmct_kernel ogmct_kernel_avx512 = {"avx512",
                                          LANES,
                                          project,
                                          back_project,
                                          transpose,
                                          {project_stack, back_project_stack},
                                          {project_cone, back_project_cone},
                                          gather_spokes,
                                          spread_spokes,
                                          gather_bunches,
                                          spread_bunches,
                                          gather_turn,
                                          spread_turn,
                                          multiply_matrix,
                                          resample_plane};
