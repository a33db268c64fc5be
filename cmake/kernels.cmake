# The devices' kernels: one source, which OpenCL's driver compiles as it is. For CUDA, clang compiles
# it to PTX that any driver for Maxwell or later takes, and needs no toolkit for that.
set(kernels ${CMAKE_CURRENT_BINARY_DIR}/kernels)
file(WRITE ${kernels}.new "")
foreach(part kernels/dialect.cl parameters.h kernels/sums.cl kernels/steps.cl kernels/cost.cl
        kernels/penalty.cl kernels/surrogate.cl kernels/upright.cl kernels/oblique.cl
        kernels/fbp.cl)
  file(READ device/${part} text)
  file(APPEND ${kernels}.new "#line 1 \"${part}\"\n${text}")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS device/${part})
endforeach()
configure_file(${kernels}.new ${kernels}.cl COPYONLY)
embed(${kernels}.cl ${kernels}.cl.inc)

if(OGMCT_CUDA AND NOT CLANG_PROGRAM)
  message(FATAL_ERROR "OGMCT_CUDA needs clang (Debian: clang)")
elseif(OGMCT_CUDA)
  # A path that holds no toolkit keeps clang from writing the PTX of one that happens to be there.
  execute_process(
    COMMAND ${CLANG_PROGRAM} -x cuda --cuda-device-only -nocudainc -nocudalib --cuda-gpu-arch=sm_50
            --cuda-path=${CMAKE_CURRENT_BINARY_DIR} -O3 -S ${kernels}.cl -o ${kernels}.ptx
    RESULT_VARIABLE has_failed)
  if(has_failed)
    message(FATAL_ERROR "${CLANG_PROGRAM} cannot compile for CUDA; build with -DOGMCT_CUDA=OFF")
  endif()
else()
  file(WRITE ${kernels}.ptx "")
endif()
embed(${kernels}.ptx ${kernels}.ptx.inc)
