file(GLOB support CONFIGURE_DEPENDS support/*.c)
add_library(test_support STATIC ${support})
target_include_directories(test_support PUBLIC .)
target_link_libraries(test_support PUBLIC ogmct_library PkgConfig::CMOCKA)
target_compile_definitions(test_support PUBLIC
  SOURCE_DIR="${PROJECT_SOURCE_DIR}" PROGRAM="$<TARGET_FILE:ogmct>")
add_dependencies(test_support ogmct)
if(OGMCT_SANITIZE)
  target_compile_definitions(test_support PUBLIC OGMCT_SANITIZED)
endif()

# The kernels' own warnings are those of their real compilers, and Oclgrind checks their memory.
if(OGMCT_CUDA)
  add_library(mock_cuda SHARED device/mock/cuda.c device/mock/kernels.c)
  target_include_directories(mock_cuda SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/src)
  target_compile_options(mock_cuda PRIVATE -O2 -fno-sanitize=all -Wno-missing-prototypes
                         -Wno-unused-parameter)
  target_link_libraries(mock_cuda PRIVATE m ${CMAKE_DL_LIBS})
  set(mock_folder ${CMAKE_CURRENT_BINARY_DIR}/mock)
  set_target_properties(mock_cuda PROPERTIES
    OUTPUT_NAME cuda SOVERSION 1 LIBRARY_OUTPUT_DIRECTORY ${mock_folder})
  add_dependencies(test_support mock_cuda)
endif()
target_compile_definitions(test_support PUBLIC
  MOCK_CUDA_DIR="${mock_folder}" KERNEL_SOURCE="${PROJECT_BINARY_DIR}/src/kernels.cl")

# One program for each file, run in a scratch directory of its own. One that needs the measured
# scans exits with 77 where they are absent, which ctest reports as skipped.
file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */test_*.c)
foreach(file IN LISTS files)
  string(REGEX REPLACE "(.*)/test_(.*)\\.c" "\\1_\\2" name ${file})
  add_executable(${name} ${file})
  target_link_libraries(${name} PRIVATE test_support)
  if(TARGET ogmct_sanitized_kernels AND name MATCHES "^operators_")
    target_link_libraries(${name} PRIVATE ogmct_sanitized_kernels)
  endif()
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  add_test(NAME ${name} COMMAND ${name})
  # Some tests run more threads than there are cores, where spinning would starve them.
  set_tests_properties(${name} PROPERTIES
    SKIP_RETURN_CODE 77 TIMEOUT 1800 ENVIRONMENT OMP_WAIT_POLICY=passive)
  # A long run loads OpenCL's libraries to look for a GPU. The leak checker misreads the
  # thread-local data of a library that is loaded so late, and crashes.
  if(OGMCT_SANITIZE)
    set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT ASAN_OPTIONS=intercept_tls_get_addr=0)
  endif()
endforeach()

# A program as it was built for release 0.1: with that header, and nothing but the shared library.
add_executable(release_client release/client.c)
target_include_directories(release_client BEFORE PRIVATE fixtures/release-0.1)
target_link_libraries(release_client PRIVATE ogmct_shared)
set_target_properties(release_client PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
set(client_scratch ${CMAKE_CURRENT_BINARY_DIR}/client-scratch)
file(MAKE_DIRECTORY ${client_scratch})
add_test(NAME release_client COMMAND release_client WORKING_DIRECTORY ${client_scratch})

add_executable(device_grind device/grind.c)
target_link_libraries(device_grind PRIVATE ogmct_library)
find_library(OCLGRIND_DRIVER oclgrind-rt-icd PATH_SUFFIXES oclgrind)
if(OCLGRIND_DRIVER AND NOT OGMCT_SANITIZE)
  add_test(NAME device_grind COMMAND device_grind)
  # It prints each fault that it finds, and nothing else.
  set_tests_properties(device_grind PROPERTIES FAIL_REGULAR_EXPRESSION "[a-z]" ENVIRONMENT
    "OCL_ICD_VENDORS=${OCLGRIND_DRIVER};OCLGRIND_DATA_RACES=1;OCLGRIND_UNIFORM_WRITES=1;OCLGRIND_CHECK_API=1")
endif()

if(OGMCT_MPI)
  add_dependencies(cli_ranks ogmct-mpi)
  set(mpi_program $<TARGET_FILE:ogmct-mpi>)
endif()
target_compile_definitions(cli_ranks PRIVATE
  MPI_LAUNCHER="${MPIEXEC_EXECUTABLE}" MPI_PROGRAM="${mpi_program}")
# The ranks stay on this host, and may outnumber its cores. Open MPI does not free all that it takes.
set_property(TEST cli_ranks APPEND PROPERTY ENVIRONMENT
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
  OMPI_MCA_mpi_yield_when_idle=1 ASAN_OPTIONS=detect_leaks=0)

# On their tiny problems, threads would spend most of the time waking each other.
set_property(TEST estimate_instrument estimate_alignment estimate_fit_check estimate_hardening estimate_strength
  estimate_limited_angles config_saved_choices source_shifts volume_resume bounds_dual
  estimate_orbits cli_orbits cli_preview cli_first_steps cli_fast cli_run cli_cone cli_grid cli_artefacts release_checkpoints
  release_client release_commands release_keys release_outputs release_stored_files device_cuda
  device_runs
  APPEND PROPERTY ENVIRONMENT OMP_NUM_THREADS=1)
# The longest start first.
set_tests_properties(estimate_orbits estimate_instrument estimate_alignment estimate_fit_check
  cli_ranks cli_run cli_volumes cli_fast operators_projector PROPERTIES COST 100)

# These tests change the number of threads. Only the slow unwinder reaches the suppressed frame.
set_property(TEST operators_projector operators_fourier operators_orbits APPEND PROPERTY ENVIRONMENT
  LSAN_OPTIONS=fast_unwind_on_malloc=0:suppressions=${CMAKE_CURRENT_SOURCE_DIR}/support/leaks.txt)

if(CMAKE_C_COMPILER_ID MATCHES Clang)
  add_executable(fuzzer EXCLUDE_FROM_ALL fuzz/fuzzer.c)
  target_include_directories(fuzzer PRIVATE .)
  target_link_libraries(fuzzer PRIVATE ogmct_library -fsanitize=fuzzer)
endif()
